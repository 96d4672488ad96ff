# A project whose activities wait for one another and share crews or equipment.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Shop refit
extends: psplib

time: {unit: days}

data:
  tasks: activities.csv # id, duration, the activities that it comes after, and a column for each pool

semantics:
  # A pool has a limit, and each activity takes an amount of it while it runs.
  needs:
    fitters: {limit: 4, amount: task.fitters}
    electricians: {limit: 2, amount: task.electricians}

  # The template finishes the project as early as it can. To add a rule, take away the # before this line.
  # release: if(task.id = "Counters", 14)
