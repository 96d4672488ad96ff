# Twelve orders for gears and shafts. Four of the machines are old, and one of them may stop on Monday.
# Which plan keeps the penalties for late orders lowest, whichever it is and whenever it happens?
name: Gear shop, week 19
pack: breakdowns

time: {unit: minutes, start: 2027-05-10 06:00}

calendars:
  day: {weekly: [Mon-Fri 06:00-16:00]}

data:
  orders: orders.csv
  routings: routings.csv
  resources: machines.csv # its columns can_break and downtime are read by the pack
  tasks:
    for: o in orders for s in routings if s.part = o.part
    fields:
      id: o.id + "-" + string(s.step)
      order: o
      step: s.step
      process: s.process
      minutes: o.quantity * s.minutes

define:
  done(o): max(end(t) for t in tasks if t.order = o)

semantics:
  capability: task.process = resource.process
  duration: task.minutes / resource.speed
  setup: if(previous.order.part != task.order.part, 15min)
  after: t for t in tasks if t.order = task.order and t.step = task.step - 1
  calendar: day
  pausable: true
  minimize:
    penalties: sum(o.penalty * max(0, done(o) - o.due) / 1h for o in orders)
  break_window: interval(start_time, at(start_time, "16:00"))

display:
  colour: task.order
