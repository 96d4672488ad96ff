# Jobs that pass through machines step by step, each on a route of its own.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Joinery
extends: jobshop

time: {unit: minutes, start: 2027-03-22 08:00}

data:
  tasks: steps.csv # id, job, machine, duration, and the steps that it comes after
  resources: machines.csv

# The template finishes all the work as early as it can.
# To add a rule or a cost, take away the # before these lines.

# semantics:
#   setup: if(previous.job != task.job, 5min, 0)
#   minimize:
#     door early: 0.5 * max(end(t) for t in tasks if t.job = "Door")
