# Deliveries from one depot, by vehicles that each carry only so much.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Drinks deliveries
extends: vrplib

data:
  tasks: customers.csv # id, site.x, site.y, and demand (here in crates)
  resources: vehicles.csv # id and capacity
  depot: {id: Warehouse, site: {x: 0, y: 0}}

# The template minimizes travel. To add a cost or a rule, take away the # before these lines.

# semantics:
#   minimize:
#     longest round: 0.5 * makespan
#   require:
#     at most four stops: all(length(tasksfor(r)) <= 4 for r in resources)
