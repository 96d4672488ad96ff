# A week on a ward. Every post is filled every day, within the working rules, and as kindly and evenly as can be.
time: {unit: hours, start: 2027-06-07 00:00, end: 2027-06-14 06:00}

metadata:
  posts: {begins: duration} # after midnight
  wishes: {nurse: resources}

data:
  resources: nurses.csv
  posts: posts.csv
  wishes: wishes.csv
  day_names: [Mon, Tue, Wed, Thu, Fri, Sat, Sun]
  tasks: # one for each post on each day
    for: d in range(1, 7) for p in posts
    fields:
      id: day_names[d] + " " + p.id
      shift: p.shift
      senior: p.senior
      day: (d - 1) * 1d
      begins: (d - 1) * 1d + p.begins

define:
  nights(r): count(t.shift = "night" for t in tasksfor(r))

semantics:
  capability: (resource.senior or not task.senior) and (resource.nights or task.shift != "night")
  duration: 8h
  release: task.begins
  latest_start: task.begins
  wrapup: if(hasvalue(next), 11h) # the rest between two shifts
  require:
    contract hours: all(busytime(r) <= r.hours for r in resources)
    at most three nights: all(nights(r) <= 3 for r in resources)
  minimize:
    wishes refused: 10 * count(t.day = w.day_off for w in wishes for t in tasksfor(w.nurse))
    uneven hours: sum((r.hours - busytime(r))^2 for r in resources) / 64
    uneven nights: sum(nights(r)^2 for r in resources)

display:
  label: task.shift
  colour: task.shift
