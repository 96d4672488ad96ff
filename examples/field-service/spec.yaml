# A day of house calls. Engineers start and end at home, and nobody should get a much longer day than the others.
name: Field service
time: {unit: minutes, start: 2027-10-05 07:30, end: 2027-10-05 17:30}

metadata:
  tasks: {earliest: time of day, latest: time of day}

data:
  tasks: visits.csv # sites and homes are in kilometres on the town map
  resources: engineers.csv

define:
  drive(a, b): 3min + round(dist(a, b) / 35 * 1h) # parking, and 35 km/h
  worked(r): busytime(r) + preptime(r)

semantics:
  capability: task.skill in resource.skills
  duration: task.takes
  setup: drive(default(previous.site, resource.home), task.site)
  wrapup: if(not hasvalue(next), drive(task.site, resource.home))
  # The customer was promised an arrival between these times. Both are empty if any time will do.
  release: task.earliest
  latest_start: task.latest
  resource_unavailable: interval(at(start_time, "12:30"), at(start_time, "13:00"), "lunch")
  minimize: # in minutes
    driving: sum(preptime(r) for r in resources)
    uneven days: max(worked(r) for r in resources) - min(worked(r) for r in resources)

display:
  label: task.job
  colour: task.skill
  location: task.site
