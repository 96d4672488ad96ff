# The shortest round trip through a list of stops.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Meter readings
extends: tsp

data:
  tasks: stops.csv # id, and where it is: site.x and site.y
  resources: [{id: Reader}]
  depot: {id: Office, site: {x: 0, y: 0}}

# Distances are straight lines. To change that, or to add a rule, take away the # before these lines.

# define:
#   travel(a, b): abs(a.site.x - b.site.x) + abs(a.site.y - b.site.y)

# semantics:
#   latest_start: if(task.id = "School", 15)
