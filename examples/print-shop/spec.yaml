# A week of orders for three presses. Which press prints what, and in which order?
name: Print shop
time: {unit: minutes, start: 2027-03-08 07:00}

data:
  tasks: orders.csv
  resources: presses.csv
  changeover: changeovers.csv # minutes from the ink on the left to the ink on top

calendars:
  opening_hours: {weekly: [Mon-Fri 07:00-15:30]}

define:
  hours_late(t): max(0, end(t) - t.due) / 1h

semantics:
  capability: task.ink in resource.inks
  duration: task.sheets / resource.sheets_per_hour * 1h
  setup: changeover[previous.ink, task.ink]
  release: task.ready # empty if the artwork and paper are already here
  calendar: opening_hours
  pausable: true # a run can stop for the night
  minimize: # in euros
    lateness: sum(if(t.rush, 150, 40) * hours_late(t) for t in tasks)
    changeovers: 90 * sum(preptime(r) for r in resources) / 1h

display:
  label: task.customer + " " + task.product
  colour: task.ink

solver: {time: 3} # seconds
