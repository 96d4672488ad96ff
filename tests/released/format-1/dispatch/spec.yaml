name: Claims desk
extends: dispatch
data:
  arrival_rate: 0.2 # jobs a minute
  servers: servers.csv # id; mean: minutes for a job; cv: their standard deviation over the mean, 1 if empty
semantics:
  period: 20 # the sequence repeats after so many jobs. Take this line away to let the search choose.
