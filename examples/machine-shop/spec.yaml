# Orders follow their part's routing through the shop. Machines run by themselves, but only a setter can set one up.
time: {unit: minutes, start: 2027-04-12 06:00, zone: Europe/Berlin}

calendars:
  early: {weekly: [Mon-Fri 06:00-14:00]}
  late: {weekly: [Mon-Fri 14:00-22:00]}
  both: {weekly: [Mon-Fri 06:00-22:00]}

data:
  orders: orders.csv
  routings: routings.csv
  setters: setters.csv
  resources: machines.csv
  tasks: # one for each step of each order
    for: o in orders for s in routings if s.part = o.part
    fields:
      id: o.id + "-" + string(s.step)
      order: o
      step: s.step
      process: s.process
      setup: s.setup
      run: s.minutes_each * o.quantity

define:
  finished(o): max(end(t) for t in tasks if t.order = o)

semantics:
  capability: task.process = resource.process
  duration: task.run
  # A machine that has just made the same part only needs a check.
  setup: if(previous.order.part = task.order.part, 5min, task.setup)
  after: t for t in tasks if t.order = task.order and t.step = task.step - 1
  calendar: resource.hours
  pausable: true
  needs:
    setter:
      from: setters
      during: setup
      capability: task.process in setter.processes
      calendar: setter.shift
  minimize: # in euros
    lateness: 25 * sum(max(0, finished(o) - o.due) for o in orders) / 1h
    setting: 60 * sum(preptime(r) for r in resources) / 1h

display:
  label: string(task.order.quantity) + " × " + task.order.part
  colour: task.order
