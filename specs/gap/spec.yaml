# Work shared out among people or machines of limited capacity, at the least cost. It has no times.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Translations
extends: gap

data:
  tasks: documents.csv
  resources: translators.csv # id and capacity (here in hours)
  costs: costs.csv # a row for each task, and a column for each resource
  loads: hours.csv # likewise; leave a cell empty where the resource cannot do the task

# To add a rule, take away the # before these lines.

# semantics:
#   require:
#     work for everyone: all(length(tasksfor(r)) >= 2 for r in resources)
