"""Small plans, given by hand, that between them have everything a report can show."""

from reconf.report.answer import ScheduleAnswer
from reconf.report.report import Report
from reconf.report.result import Result
from reconf.schedule.checking import check_problem
from tests.support.hand_plans import placements_from, spec_from, verdict_for

# Monday. B pauses over lunch, C has no machine, and Ann sets up both tasks on M1.
SHOP = """
name: Shop
time: {start: 2027-03-22 08:00, zone: Europe/Berlin}
calendars: {day: {weekly: [Mon-Fri 08:00-12:00, Mon-Fri 13:00-17:00]}}
data:
  tasks:
    - {id: "007", takes: 60, ink: red, customer: Acme, crane: 1}
    - {id: B, takes: 180, ink: blue, customer: Bolt, crane: 1}
    - {id: C, takes: 30, ink: gold, customer: Crown, crane: 0}
    - {id: D, takes: 120, ink: red, customer: Dune, crane: 1}
  resources: [{id: M1}, {id: M2}, {id: M3}]
  setters: [{id: Ann}, {id: Bob}]
semantics:
  capability: task.ink != "gold"
  duration: task.takes
  setup: 30
  calendar: day
  pausable: true
  needs:
    setter: {from: setters, during: setup}
    crane: {limit: 2, amount: task.crane}
  minimize:
    finish: makespan
    changeovers: sum(preptime(r) for r in resources)
frozen: [{task: D, resource: M2, start: 2027-03-22 09:00}]
display: {label: task.customer, colour: task.ink}
"""
SHOP_PLAN = "007 M1 30 setter=Ann, B M1 120 setter=Ann, D M2 60 setter=Bob"

ROUND = """
metadata: {tasks: {site: xy}, depot: {site: xy}}
data:
  tasks:
    - {id: north, site: {x: 0, y: 10}, kg: 6}
    - {id: east, site: {x: 10, y: 0}, kg: 3}
    - {id: west, site: {x: -10, y: 0}, kg: 7}
  resources: [{id: van}]
  depot: {site: {x: 0, y: 0}}
semantics:
  duration: 5
  setup: dist(default(previous.site, depot.site), task.site)
  wrapup: if(hasvalue(next), 0, dist(task.site, depot.site))
  reload: dist(previous.site, depot.site) + dist(depot.site, task.site)
  load: task.kg
  capacity: 10
display: {location: task.site}
"""
ROUND_PLAN = "north van 10, east van 30, west van 55 reload"

ROOMS = """
data:
  tasks: [{id: maths, size: 30}, {id: art, size: 12}, {id: music, size: 9}]
  resources: [{id: hall}, {id: studio}]
semantics:
  load: task.size
  capacity: if(resource = "hall", 50, 20)
  minimize: count(length(tasksfor(r)) > 0 for r in resources)
"""
ROOMS_PLAN = "maths hall 0, art studio 0, music studio 0"

OVEN = """
data:
  tasks: [{id: rye, trays: 2}, {id: buns, trays: 3}, {id: tart, trays: 4}]
  resources: [{id: oven}]
semantics: {duration: 20, load: task.trays, capacity: 5, multitasking: grouped}
"""
OVEN_PLAN = "rye oven 0, buns oven 0, tart oven 20"

AWKWARD_TEXTS = [
    "007",
    "1e3",
    "=1+1",
    "{=A1}",
    "+x",
    "@x",
    "'quoted",
    "TRUE",
    "2027-03-22",
    "https://example.invalid/",
    "<r><t>x</t></r>",
    "_x0041_",
    "<b id=marked>bold</b>",
    "</script><i id=marked>",
    "<!--<script>",
    '"><u id=marked>',
    "{{ 7 * 7 }}",
    "__proto__",
    "Größe 😀",
]


def report_of(spec, plan, earlier=None, now=None):
    loaded = spec_from(spec)
    problem = check_problem(loaded, earlier=placements_from(loaded, earlier or ""), now=now)
    return Report(problem, verdict_for(problem, plan), replanned=earlier is not None)


def result_of(spec, plan, **replan):
    return Result(ScheduleAnswer(report_of(spec, plan, **replan)))


def awkward_case():
    """A spec and a plan in which each of the texts is a task, a resource, a person, a label, a colour and a term."""
    rows = [{"id": text} for text in AWKWARD_TEXTS]
    spec = {
        "name": "</title><b id=marked>",
        "data": {"tasks": rows, "resources": rows, "people": rows},
        "semantics": {
            "duration": 10,
            "needs": {"person": {"from": "people"}},
            "minimize": dict.fromkeys(AWKWARD_TEXTS, "makespan"),
            "require": {"<b id=marked>": "makespan < 1"},
        },
        "display": {"label": "task.id", "colour": "task.id"},
    }
    plan = [{"task": text, "resource": text, "start": 0, "needs": {"person": [text]}} for text in AWKWARD_TEXTS]
    return spec, {"assignments": plan}
