# Deliveries from one depot, each within the hours that the customer asks for.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Morning deliveries
extends: vrptw

# Vans leave at the start at the earliest, and are back by the end.
time: {unit: minutes, start: 2027-03-22 07:00, end: 2027-03-22 13:00}

metadata:
  tasks: {earliest: time of day, latest: time of day}

data:
  tasks: customers.csv # id, site.x, site.y, demand, service, and when the visit may start: earliest, latest
  resources: vehicles.csv # id and capacity
  depot: {id: Dairy, site: {x: 0, y: 0}}

define:
  travel(a, b): round(2 * dist(a.site, b.site)) # two minutes a kilometre

# The template minimizes travel. To add a cost or a rule, take away the # before these lines.

# semantics:
#   minimize:
#     vans: 30 * count(length(tasksfor(r)) > 0 for r in resources)
#   capability: task.demand < 25 or resource.capacity >= 60
