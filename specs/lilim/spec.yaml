# Pickups and deliveries within time windows, with as few vehicles as will do.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Courier runs
extends: lilim

time: {unit: minutes, start: 2027-03-22 08:00, end: 2027-03-22 14:00}

metadata:
  tasks: {earliest: time of day, latest: time of day}

data:
  # A delivery names its pickup, and has the same demand with a minus sign.
  tasks: stops.csv
  resources: vehicles.csv # id and capacity
  depot: {id: Base, site: {x: 0, y: 0}}

define:
  travel(a, b): round(2 * dist(a.site, b.site)) # two minutes a kilometre

# The template uses the fewest vehicles, and then the least travel.
# To keep nothing on board for more than an hour, take away the # before these lines.

# semantics:
#   max_lag: 1h
