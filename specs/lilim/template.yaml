# The rounds of vrptw, where goods go from one stop to another.
# A delivery names its pickup, and has the same demand with a minus sign.
extends: vrptw

metadata:
  tasks: {pickup: tasks}

semantics:
  after: task.pickup
  same_resource: task.pickup
  minimize:
    - vehicles: count(length(tasksfor(r)) > 0 for r in resources)
    - travel: sum(preptime(r) for r in resources)
