data:
  tasks:
    - {id: A, ink: red, time: 40, due: 45}
    - {id: B, ink: black, time: 30, due: 100}
    - {id: C, ink: red, time: 20, due: 140}
    - {id: D, ink: black, time: 50, due: 220}
  resources: [{id: press}]
semantics:
  duration: task.time
  setup: if(previous.ink != task.ink, 20)
  pareto:
    lateness: sum(max(0, end(t) - t.due) for t in tasks)
    changeovers: sum(preptime(r) for r in resources)
