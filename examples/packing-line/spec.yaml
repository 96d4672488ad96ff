# A warehouse plans its packing line. Totes that find the induction full go round by hand, which is to be rare.
# Conveyor costs money by the place, and a station by its speed. Rates are totes a minute.
name: Packing line
pack: buffers

data:
  stations: stations.csv
  routes: routes.csv

semantics:
  arrival_rate: 12
  pareto:
    cost: sum(s.place_cost * buffer(s) + s.speed_cost * rate(s) for s in stations)
    percent turned away: 100 * (1 - throughput / 12)
  require:
    floor space: sum(buffer(s) for s in stations) <= 90
    worth building: throughput >= 10.8
