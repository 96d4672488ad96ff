# The order in which to hand jobs to unequal servers, when their queues cannot be seen.
#
# Put your own rows in the table beside this file, then run:  reconf solve spec.yaml -o sequence.csv
name: Claims desk
extends: dispatch

data:
  arrival_rate: 0.2 # jobs a minute
  servers: servers.csv # id; mean: minutes for a job; cv: their standard deviation over the mean, 1 if empty

semantics:
  period: 20 # the sequence repeats after so many jobs. Take this line away to let the search choose.

  # To even out the work as well, take away the # before these lines. spread comes from the template.

  # minimize:
  #   fairness: 100 * spread
