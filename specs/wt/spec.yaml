# Jobs on one machine, in the order that makes lateness cost least.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Laser cutter
extends: wt

time: {unit: minutes, start: 2027-03-22 08:00}

data:
  tasks: jobs.csv # id, duration, due, and weight: the cost of each minute late
  resources: [{id: Laser}]

# To add a cost, take away the # before these lines. late(t) comes from the template.

# semantics:
#   minimize:
#     apologies: 50 * count(late(t) > 0 for t in tasks)
