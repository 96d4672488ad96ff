name: Morning deliveries
extends: vrptw
time: {unit: minutes, start: 2027-03-22 07:00, end: 2027-03-22 13:00}
metadata:
  tasks: {earliest: time of day, latest: time of day}
data:
  tasks: customers.csv # id, site.x, site.y, demand, service, and when the visit may start: earliest, latest
  resources: vehicles.csv # id and capacity
  depot: {id: Dairy, site: {x: 0, y: 0}}
define:
  travel(a, b): round(2 * dist(a.site, b.site)) # two minutes a kilometre
