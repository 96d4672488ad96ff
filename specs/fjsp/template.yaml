# Jobs in steps. A step can go on any machine for which it has a time, and waits for the steps named in `after`.
metadata:
  tasks: {job: string, times: map of duration, after: list of tasks}

semantics:
  duration: task.times[resource]
  after: task.after
  minimize:
    makespan: makespan

display:
  colour: task.job
