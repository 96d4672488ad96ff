name: Assembly cell
extends: buffers
data:
  stations: stations.csv
  routes: routes.csv # from, to, and the share of the jobs that go that way
