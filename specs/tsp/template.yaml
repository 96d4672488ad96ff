# One round from the depot, through every stop, and back.
metadata:
  tasks: {site: xy}
  depot: {id: string, site: xy}

define:
  travel(a, b): dist(a.site, b.site)

semantics:
  # Travel is the setup before each stop, and the way home is the wrapup after the last.
  setup: if(hasvalue(previous), travel(previous, task), travel(depot, task))
  wrapup: if(hasvalue(next), 0, travel(task, depot))
  minimize:
    travel: sum(preptime(r) for r in resources)

display:
  location: task.site
