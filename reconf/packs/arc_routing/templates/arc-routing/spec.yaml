# Waste collection in a few blocks, by lorries that each carry only so much.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml -o routes.html
# `reconf check spec.yaml` shows how the tables were read, and names any street that cannot be reached.
name: Bin round
extends: arc-routing

data:
  links: streets.csv # id, from, to, cost, one_way, required, demand, both_sides; or a .geojson file of lines
  nodes: junctions.csv # id, with x and y or lat and long, for the map and for angles; demand if it needs service
  turns: turns.csv # link, next, node and cost; inf forbids the turn
  vehicles: lorries.csv # id and capacity. Without this table there is one closed walk
  depot: Yard

semantics:
  # What turns.csv lists comes first. The angle is in degrees: positive to the left, and 180 for a U-turn.
  turn_cost: default(turn.cost, if(angle = 180, 150, if(angle > 45, 30, 0)))

# For compact districts with equal loads, or for several trips by each lorry, take away the # before a line.

#   districts: true
#   trips: 2
