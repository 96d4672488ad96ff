# A project whose activities wait for one another. The spec adds the pools that they share, under `needs`.
metadata:
  tasks: {duration: duration, after: list of tasks}

semantics:
  duration: task.duration
  after: task.after
  minimize:
    makespan: makespan
