# Each task goes to one resource, at a cost and with a load that depend on the pair.
# Both matrices have a row for each task and a column for each resource. An empty load rules the pair out.
metadata:
  resources: {capacity: number}
  costs: matrix
  loads: matrix

semantics:
  capability: hasvalue(loads[task, resource])
  load: loads[task, resource]
  capacity: resource.capacity
  minimize:
    cost: sum(costs[t, resourcefor(t)] for t in tasks)
