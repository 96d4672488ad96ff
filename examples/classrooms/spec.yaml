# The timetable is fixed, and every class needs a room. No rule is about time, so the result only says which room.
name: Classrooms

data:
  tasks: term.xlsx#Classes
  resources: term.xlsx#Rooms
  departments: term.xlsx#Departments
  walk: term.xlsx#Walk # minutes between buildings

semantics:
  capability: task.students <= resource.seats and (not hasvalue(task.needs) or task.needs in resource.equipment)
  different_resource: t for t in tasks if t.slot = task.slot
  minimize:
    empty seats: sum(resourcefor(t).seats - t.students for t in tasks)
    walking: 5 * sum(walk[departments[t.department].building, resourcefor(t).building] for t in tasks)

display:
  label: task.slot + ", " + string(task.students) + " students"
  colour: task.department
