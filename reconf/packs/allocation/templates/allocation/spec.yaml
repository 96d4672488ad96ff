# Teams sent to activities that they may fail at, one or several to each, for the least expected loss.
#
# Put your own rows in the tables beside this file, then run:  reconf solve spec.yaml
# `reconf check spec.yaml` shows how the tables were read, and the rules that the template brings.
name: Bids
extends: allocation

data:
  tasks: teams.csv # whatever you send
  resources: tenders.csv # where you send it: id, value, and places (how many teams it takes; empty for any number)
  success: success.csv # each team's chance at each tender, from 0 to 1; leave a cell empty to rule the pair out

# To let two teams work on any one tender, take away the # before these lines.

# semantics:
#   capacity: 2
