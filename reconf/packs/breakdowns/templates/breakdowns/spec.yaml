# A shop plan that suffers least if one machine breaks down.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml -o plan.html
# Any shop spec that you already have can do the same: add `pack: breakdowns` and the three hooks below.
name: Bicycle frames
extends: breakdowns

time: {unit: minutes, start: 2027-03-22 08:00}

data:
  tasks: steps.csv # id, job, machine, duration, and the steps that it comes after
  resources: machines.csv

semantics:
  can_break: resource.age >= 10
  break_window: interval(start_time, start_time + 90min)
  downtime: 40min

# To see what safety costs on a day when nothing breaks, take away the # before these lines.

# solver:
#   front: true
