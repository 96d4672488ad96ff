# Each task, such as a team, is sent to one resource, such as an activity, whose value is lost unless one succeeds.
# The matrix has a row for each task and a column for each resource. An empty chance rules the pair out.
# A resource takes as many tasks as it has places, and any number where that is empty.
pack: allocation

metadata:
  resources: {value: number, places: number}
  success: matrix

define:
  chance(t, r): success[t, r]

semantics:
  capability: hasvalue(chance(task, resource))
  load: 1
  capacity: resource.places
  minimize:
    expected loss: sum(r.value * product(1 - chance(t, r) for t in tasksfor(r)) for r in resources)
