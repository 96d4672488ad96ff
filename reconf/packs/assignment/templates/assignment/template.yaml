# Each task goes to one resource, for a profit and with a load that depend on the pair.
# Both matrices have a row for each task and a column for each resource. An empty load rules the pair out.
pack: assignment

metadata:
  resources: {capacity: number}
  profits: matrix
  loads: matrix

semantics:
  capability: hasvalue(loads[task, resource])
  load: loads[task, resource]
  capacity: resource.capacity
  maximize:
    profit: sum(profits[t, resourcefor(t)] for t in tasks)
