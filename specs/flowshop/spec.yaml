# Jobs that pass down one line of machines, without overtaking.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Bindery
extends: flowshop

time: {unit: minutes, start: 2027-03-22 08:00}

data:
  tasks: steps.csv # id, job, machine, duration, and the step that it comes after
  resources: machines.csv

# The template finishes all the work as early as it can.
# To let no job wait more than half an hour between machines, take away the # before these lines.

# semantics:
#   max_lag: 30min
