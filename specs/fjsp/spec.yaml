# Jobs in steps, where a step has a choice of machines with different speeds.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Machine shop
extends: fjsp

time: {unit: minutes, start: 2027-03-22 06:00}

data:
  tasks: steps.csv # id, job, its time on each machine that can do it, and the steps that it comes after
  resources: machines.csv

# The template finishes all the work as early as it can.
# To add a rule or a cost, take away the # before these lines.

# semantics:
#   lag: 10min
#   minimize:
#     machine time: 0.1 * sum(busytime(r) for r in resources)
