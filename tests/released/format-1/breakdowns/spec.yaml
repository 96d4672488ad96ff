name: Bicycle frames
extends: breakdowns
time: {unit: minutes, start: 2027-03-22 08:00}
data:
  tasks: steps.csv # id, job, machine, duration, and the steps that it comes after
  resources: machines.csv
semantics:
  can_break: resource.age >= 10
  break_window: interval(start_time, start_time + 90min)
  downtime: 40min
