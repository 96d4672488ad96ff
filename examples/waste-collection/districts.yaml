# The same town in districts that the crews keep: compact, evenly loaded, and priced at each lorry's hourly rate.
name: Bin districts
extends: spec.yaml

semantics:
  districts: true
  district_cost: vehicle.hourly * length / 60 + 150 * (1 - q) + 2000 * (load / share - 1) ^ 2
