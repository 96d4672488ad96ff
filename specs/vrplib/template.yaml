# Rounds from one depot, each within the capacity of its vehicle.
metadata:
  tasks: {site: xy, demand: number}
  resources: {capacity: number}
  depot: {id: string, site: xy}

define:
  travel(a, b): dist(a.site, b.site)

semantics:
  load: task.demand
  capacity: resource.capacity
  # Travel is the setup before each stop, and the way home is the wrapup after the last.
  setup: if(hasvalue(previous), travel(previous, task), travel(depot, task))
  wrapup: if(hasvalue(next), 0, travel(task, depot))
  minimize:
    travel: sum(preptime(r) for r in resources)

display:
  location: task.site
