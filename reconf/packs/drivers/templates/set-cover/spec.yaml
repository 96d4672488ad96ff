# The cheapest choice among shifts that you list yourself, so that every piece of work is in one.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
name: Ferry crews
extends: set-cover

data:
  pieces: crossings.csv # only id is needed; with start and end, the report has a time line
  shifts: crews.csv # id, pieces and cost

# To have each piece in only one shift, take away the # before these lines.

# semantics:
#   exactly_once: true
