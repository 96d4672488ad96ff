# Three houses on one site. There are no machines to choose from: activities draw on shared crews and one digger.
name: Building project
time: {unit: hours, start: 2027-04-05 08:00, zone: Europe/London}

calendars:
  site:
    weekly: [Mon-Fri 08:00-16:00]
    closed: [2027-05-03, 2027-05-31]

data:
  tasks: activities.csv
  handover: {House A: 2027-06-04 16:00, House B: 2027-06-25 16:00, House C: 2027-05-28 16:00}

define:
  crew(trade): if(task.trade = trade, task.people)

semantics:
  duration: task.hours
  calendar: site
  pausable: true
  after: task.after
  lag: before.drying # concrete and plaster also dry at night and at weekends
  needs:
    labourers: {limit: 4, amount: crew("labourers")}
    bricklayers: {limit: 5, amount: crew("bricklayers")}
    carpenters: {limit: 4, amount: crew("carpenters")}
    fitters: {limit: 2, amount: crew("fitters")}
    digger: {limit: 1, amount: task.diggers}
  minimize: # in pounds
    site costs: 400 * makespan / 1d
    late handovers: 250 * sum(max(0, end(t) - handover[t.house]) for t in tasks if t.work = "Paint") / 1d

display:
  label: task.work
  colour: task.house
