# A food wholesaler's morning. Which vans go out, where to, and when do they come back for more?
name: Delivery round
time: {unit: minutes, start: 2027-03-16 06:00, end: 2027-03-16 15:00, zone: Europe/London}

metadata:
  tasks: {opens: time of day, closes: time of day}

data:
  tasks: drops.csv
  resources: vans.csv
  depot: {lat: 52.232, long: 0.151}

define:
  # Roads are about 30% longer than the straight line, and the vans average 45 km/h.
  drive(a, b): ceil(1.3 * dist(a, b) / 45 * 1h)

semantics:
  capability: resource.fridge or not task.chilled
  duration: task.unloading
  release: task.opens
  deadline: task.closes
  setup: if(hasvalue(previous), drive(previous, task), drive(depot, task))
  wrapup: if(not hasvalue(next), drive(task, depot))
  load: task.kg
  capacity: resource.payload
  reload: drive(previous, depot) + 20min + drive(depot, task)
  minimize: # in pounds
    vans: sum(r.cost_per_day for r in resources if length(tasksfor(r)) > 0)
    driving and loading: sum(r.cost_per_hour * preptime(r) / 1h for r in resources)

display:
  label: string(task.kg) + " kg"
  colour: resourcefor(task)
  location: latlong(task.lat, task.long)
