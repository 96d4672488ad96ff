# Processes placed on servers of limited capacity, for the most profit. It has no times.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Processes
extends: assignment

data:
  tasks: processes.csv
  resources: servers.csv # id and capacity (here in cores)
  profits: profits.csv # a row for each task, and a column for each resource
  loads: cores.csv # likewise; leave a cell empty where the resource cannot take the task

# To add a rule, take away the # before these lines.

# semantics:
#   require:
#     no idle server: all(length(tasksfor(r)) >= 1 for r in resources)
