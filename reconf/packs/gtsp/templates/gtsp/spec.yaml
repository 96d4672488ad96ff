# The shortest round trip that visits one place out of each group.
#
# Put your own rows in the table beside this file, then run:  reconf solve spec.yaml -o tour.html
# The trip starts in the cluster that is listed first. A place that must be visited gets a cluster of its own.
name: Errands
extends: gtsp

data:
  nodes: places.csv # id; cluster: its group; and where it is: x and y, or lat and long

# Distances are straight lines, unless data has a matrix named distances.
# To go along a grid of streets, and count the queue at each place too, take away the # before these lines.

# semantics:
#   distance: abs(a.x - b.x) + abs(a.y - b.y) + b.queue
