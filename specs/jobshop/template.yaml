# Jobs in steps. Each step has its one machine, and waits for the steps named in `after`.
metadata:
  tasks: {job: string, machine: resources, duration: duration, after: list of tasks}

semantics:
  capability: task.machine = resource
  duration: task.duration
  after: task.after
  minimize:
    makespan: makespan

display:
  colour: task.job
