# How much waiting room and speed each station of a line or network needs.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml -o front.html
name: Assembly cell
extends: buffers

data:
  # id; arrival_rate: jobs an hour from outside; scv: 0 for fixed times, 1 for exponential ones;
  # max_buffer and max_rate: the most that it may have
  stations: stations.csv
  routes: routes.csv # from, to, and the share of the jobs that go that way

# As it stands, the result is the trade-off between places, speed and blocking, which the template defines.
# For the one cheapest design that lets enough jobs through, take away the # before these lines.

# semantics:
#   minimize: 200 * places + 50 * speed
#   require:
#     output: throughput >= 19.5
