# A library van calls once at each of 26 villages. Each offers a few places to stop, and some take longer to park at.
name: Mobile library
pack: gtsp

data:
  nodes: stops.csv # the cluster is the village; parking is in minutes
  speed: 40 # km/h
  winding: 1.3 # a road's length over the straight line

semantics:
  distance: 60 * winding * dist(a, b) / speed + b.parking # in minutes

display:
  label: node.place
