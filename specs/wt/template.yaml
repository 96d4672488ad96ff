# Jobs with due dates. Each unit of time that a job is late costs its weight.
metadata:
  tasks: {duration: duration, due: datetime, weight: number}

define:
  late(t): max(0, end(t) - t.due)

semantics:
  duration: task.duration
  minimize:
    tardiness: sum(t.weight * late(t) for t in tasks)
