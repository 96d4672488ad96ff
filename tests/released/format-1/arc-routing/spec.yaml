name: Bin round
extends: arc-routing
data:
  links: streets.csv # id, from, to, cost, one_way, required, demand, both_sides; or a .geojson file of lines
  nodes: junctions.csv # id, with x and y or lat and long, for the map and for angles; demand if it needs service
  turns: turns.csv # link, next, node and cost; inf forbids the turn
  vehicles: lorries.csv # id and capacity. Without this table there is one closed walk
  depot: Yard
semantics:
  turn_cost: default(turn.cost, if(angle = 180, 150, if(angle > 45, 30, 0)))
