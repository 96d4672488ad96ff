# A walker is missing. Teams go to sectors, several to one if that pays, so that the chance of missing them is least.
name: Search teams
extends: allocation

data:
  tasks: teams.csv
  resources: sectors.csv # value is the chance, in percent, that the walker is there
  success: detection.csv # by kind of team and terrain

define:
  # Time on the way is lost to a search of six hours.
  chance(t, r): success[t.kind, r.terrain] * (1 - dist(xy(t.x, t.y), xy(r.x, r.y)) / t.speed / 6)

display:
  colour: task.kind
