# A day at a juice bottler, as planned before the shift. morning.csv is the plan that was handed out.
name: Bottling, morning plan
time: {unit: minutes, start: 2027-09-14 06:00}

data:
  tasks: runs.csv
  resources: lines.csv

semantics:
  capability: task.bottle in resource.bottles
  duration: task.cases / resource.cases_per_hour * 1h
  setup: if(previous.juice != task.juice, 15min, 0) + if(previous.bottle != task.bottle, 10min, 0)
  minimize: # in euros
    lorries waiting: 2 * sum(max(0, end(t) - t.lorry) for t in tasks)
    changeovers: sum(preptime(r) for r in resources)

display:
  label: task.juice + " in " + task.bottle
  colour: task.juice
