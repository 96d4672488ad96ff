# Tuesday's bins in an invented town on both banks of a river. Costs are minutes, and loads are kilograms.
name: Bin rounds, Tuesday
pack: arc-routing

data:
  links: streets.geojson # a line for each street, cut where it meets another
  nodes: banks.csv # the yard, and the places with large shared bins
  turns: turns.csv
  vehicles: lorries.csv
  depot: Yard
  speed: {bypass: 50, main: 30, bridge: 20, residential: 20, close: 10, access: 20} # km/h

define:
  driving(l): l.length / 1000 / speed[l.kind] * 60

semantics:
  cost: driving(link)
  demand: 13 * link.bins
  both_sides: link.kind = "main" # too busy for the crew to cross
  service_cost: >-
    if(link.kind = "close" and link.bins > 14 and not vehicle.narrow, inf,
       driving(link) + 0.9 * link.bins / vehicle.loaders)
  # Traffic keeps left, so a right turn waits for a gap.
  turn_cost: default(turn.cost, if(angle = 180, 1.5, if(angle < -45, 0.3, 0)))
