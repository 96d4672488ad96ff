name: Errands
extends: gtsp
data:
  nodes: places.csv # id; cluster: its group; and where it is: x and y, or lat and long
