"""What checking makes of a spec, and what it refuses."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from reconf.errors import SpecError
from reconf.formula import compile_closure
from reconf.formula.nodes import Read, walk
from reconf.schedule.checking import HOOKS, check_problem
from reconf.schedule.problem import Link, LinkKind, Lock, Placement
from reconf.spec import load_spec
from reconf.spec.schema import Semantics

TASKS = [
    {"id": "A", "takes": 2, "ink": "red", "job": "J"},
    {"id": "B", "takes": 3, "ink": "blue", "job": "J", "follows": "A"},
    {"id": "C", "takes": 4, "ink": "red", "job": "K", "follows": "B"},
]
RESOURCES = [{"id": "M1", "speed": 1, "inks": ["red", "blue"]}, {"id": "M2", "speed": 0, "inks": ["green"]}]
CREW = [{"id": "Ann", "shift": "day"}, {"id": "Bo", "shift": "night"}]
CALENDARS = {"day": {"weekly": "Mon-Fri 08:00-16:00"}, "night": {"weekly": "Mon-Fri 22:00-06:00"}}


def spec_with(tasks=TASKS, resources=RESOURCES, data=None, top=None, **semantics):
    """A hook given as None is left out."""
    hooks = {key: value for key, value in {"duration": "task.takes", **semantics}.items() if value is not None}
    tables = {"tasks": tasks, "crew": CREW, **({"resources": resources} if resources else {}), **(data or {})}
    return load_spec({"data": tables, "semantics": hooks, **(top or {})})


def problem_with(**parts):
    return check_problem(spec_with(**parts))


def faults_of(**parts):
    with pytest.raises(SpecError) as caught:
        problem_with(**parts)
    return caught.value.faults


def frozen(*entries):
    return {"top": {"frozen": list(entries)}}


def need(**keys):
    return {"needs": {"hand": keys}}


def test_the_catalogue_and_the_reference_have_every_hook():
    not_formulas = {"minimize", "maximize", "pareto", "multitasking", "needs", "require"}
    assert HOOKS.keys() == Semantics.model_fields.keys() - not_formulas
    page = (Path(__file__).parents[2] / "docs" / "spec.md").read_text(encoding="utf-8")
    for key, hook in HOOKS.items():
        assert hook.meaning
        assert f"| `{key}` | {', '.join(f'`{name}`' for name in hook.variables)} | {hook.default} |" in page


def test_checking_loads_no_compiler():
    code = (
        "import sys; from reconf.spec import load_spec; from reconf.schedule.checking import check_problem;"
        "check_problem(load_spec({'data': {'tasks': [{'id': 'A'}]}, 'semantics': {'duration': 1}}));"
        "print([name for name in ('numba', 'llvmlite', 'scipy') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"


def test_relations_become_links_groups_and_keys():
    problem = problem_with(
        after="task.follows",
        starts_after='if(task.id = "C", "A")',
        same_resource="t for t in tasks if t.job = task.job",
        different_resource='if(task.id != "B", [t for t in tasks if t.ink = task.ink])',
        same_order="task.job",
        optional="task.takes > 2",
        **frozen({"order": ["A", "C"]}, {"task": "C", "resource": "M2"}),
    )
    after, starts, promised = LinkKind.AFTER, LinkKind.STARTS_AFTER, LinkKind.PROMISED
    assert set(problem.links) == {Link(0, 1, after), Link(1, 2, after), Link(0, 2, starts), Link(0, 2, promised)}
    assert (problem.ties.same, problem.ties.different) == (((0, 1),), ((0, 2),))
    assert problem.order_keys == ("J", "J", "K")
    assert problem.locks == {2: Lock(1)}
    assert problem.optional == (False, True, False)


def test_a_spec_without_hooks_about_time_is_an_assignment():
    assert not problem_with(duration=None, load=1, capacity=2).timed
    assert problem_with(duration=None, setup=1).timed


def test_without_resources_tasks_overlap_under_one_calendar():
    problem = problem_with(resources=None, calendar="day", top={"calendars": CALENDARS})
    assert (problem.multitasking, problem.calendars) == ("ungrouped", ("day",))
    assert [variable.name for variable in problem.hooks["duration"].variables] == ["task", "resource"]


@pytest.mark.parametrize(
    ("formula", "reads"),
    [
        ("makespan", {"makespan"}),
        ('taskendtime("A") + busytime("M1")', {"end", "busytime"}),
        ("sum(busytime(r, 0, 5) for r in resources)", {"busy_between"}),
        ("sum(busytime(c) + length(tasksfor(c)) for c in crew)", {"row_busy", "row_tasks"}),
        ('count(resourcefor(t, "hand").shift = "day" for t in tasks)', {"row_for"}),
        ("sum(was(t).start for t in tasks)", set()),
    ],
)
def test_the_schedule_is_read_through_these_nodes(formula, reads):
    body = problem_with(minimize=formula, **need(**{"from": "crew"})).ranks[0][0].formula.body
    assert {node.function for node in walk(body) if isinstance(node, Read)} == reads


REFUSED = {
    "variable of another hook": ({"release": "previous.takes"}, "previous exists only in setup and reload"),
    "task in the objective": ({"minimize": "task.takes"}, "for t in tasks"),
    "previous while overlapping": ({"multitasking": "ungrouped", "setup": "previous.takes"}, "have no order"),
    "resource without resources": ({"resources": None, "release": "resource.speed"}, "no table resources"),
    "capability without resources": ({"resources": None, "capability": True}, "no meaning without resources"),
    "capacity without resources": ({"resources": None, "load": 1, "capacity": 1}, "use a pool under needs"),
    "batches without resources": ({"resources": None, "multitasking": "grouped"}, "no meaning without resources"),
    "reload without capacity": ({"reload": 1, "load": 1}, "both load and capacity"),
    "reload in batches": ({"reload": 1, "load": 1, "capacity": 1, "multitasking": "grouped"}, "under multitasking"),
    "groupable alone": ({"groupable": True}, "multitasking: grouped"),
    "lag alone": ({"lag": 1, "prerequisites": "task.follows"}, "lag has nothing to apply to"),
    "pausable without time": ({"duration": None, "pausable": True}, "without time"),
    "need without time": ({"duration": None, **need(limit=1)}, "without time"),
    "start without time": ({"duration": None, **frozen({"task": "A", "resource": "M1", "start": 1})}, "without time"),
    "unused definition": ({"top": {"define": {"slip": "1 + nowhere"}}}, "nowhere"),
    "previousdelta elsewhere": ({"minimize": 'previousdelta("M1")'}, "only in delta"),
    "schedule in capability": ({"capability": "complete(resource) < 5"}, "cannot look at the schedule"),
    "resource's state in a time": ({"release": "complete(resource)"}, "not known yet"),
    "own start": ({"duration": "if(start(task) > 5, 1, 2)"}, "its own task"),
    "unrelated task": ({"deadline": 'if(task.id = "B", end("C"))', "after": "task.follows"}, "does not have to follow"),
    "read behind a branch": (
        {"after": "task.follows", "deadline": 'if(task.id = "B" and end(task.follows) > 50, end("C"))'},
        "schedule of C",
    ),
    "next task's time": ({"wrapup": "start(next) - 1"}, "does not have to follow"),
    "unknown need": ({"minimize": 'count(resourcefor(t, "hnad") for t in tasks)', **need(**{"from": "crew"})}, "hand"),
    "need of resources": (need(**{"from": "resources"}), "cannot draw on resources"),
    "need of nothing": (need(amount=1), "neither how many"),
    "limit of rows": (need(limit=1, **{"from": "crew"}), "both from and limit"),
    "capability of a pool": (need(limit=1, capability=True), "no meaning for the pool"),
    "half a row": (need(amount=0.5, **{"from": "crew"}), "whole number"),
    "negative amount": (need(limit=1, amount="-task.takes"), "cannot be negative"),
    "one amount, two limits": (need(limit="[1, 2]", amount=1), "must give 2 numbers"),
    "two calendars for a row": (
        {
            "top": {"calendars": CALENDARS},
            "needs": {"a": {"from": "crew", "calendar": "a.shift"}, "b": {"from": "crew", "calendar": "day"}},
        },
        "Bo keeps the calendar day",
    ),
    "unknown calendar": ({"calendar": '"dya"', "top": {"calendars": CALENDARS}}, "Did you mean day"),
    "dangling id": ({"after": '"Z"'}, "Z"),
    "own predecessor": ({"after": 'if(task.id = "B", task)'}, "waits for itself: B is after B"),
    "order against after": ({"after": "task.follows", **frozen({"order": ["B", "A"]})}, "A is frozen behind B"),
    "together and apart": ({"same_resource": "task.follows", "different_resource": '"A"'}, "keeps them together"),
    "negative duration": ({"duration": "task.takes - 3"}, "gives -1 where task = A"),
    "endless duration": ({"duration": "inf"}, "must be finite"),
    "negative setup": ({"setup": "task.takes - previous.takes"}, "cannot be negative"),
    "delta that fails": ({"delta": "1 / resource.speed"}, "division by zero"),
    "division by zero": ({"duration": "task.takes / resource.speed"}, "M2"),
    "load without a value": (
        {"load": "task.follows.takes", "capacity": 9, "top": {"metadata": {"tasks": {"follows": "tasks"}}}},
        "must have a value",
    ),
    "one load, two capacities": ({"load": 1, "capacity": "[1, 2]"}, "must give 2 numbers"),
    "two loads, one capacity": ({"load": "[1, 2]", "capacity": 3}, "must give one number"),
    "uneven capacities": ({"load": 1, "capacity": "range(0, resource.speed)"}, "as many numbers"),
    "unloading a batch": ({"load": -1, "capacity": 3, "multitasking": "grouped"}, "only under multitasking: none"),
    "max_lag below lag": ({"after": "task.follows", "lag": 5, "max_lag": "task.takes"}, "allows at most 3"),
    "starting with a successor": ({"after": "task.follows", "starts_with": 'if(task.id = "C", "A")'}, "5 short"),
    "a step too long between": (
        {"after": '[task.follows, if(task.id = "C", "A")]', "max_lag": 2},
        "C starts at most 2 after A ends",
    ),
    "together on one machine": ({"starts_with": "task.follows", "same_resource": "task.follows"}, "one task at a time"),
    "frozen twice": (frozen({"task": "A", "resource": "M1"}, {"order": ["A", "B"], "resource": "M2"}), "also frozen"),
    "frozen to overlap": (
        frozen({"task": "A", "resource": "M1", "start": 1}, {"task": "B", "resource": "M1", "start": 2}),
        "A runs from 1 to 3, and B starts at 2",
    ),
    "frozen without a duration": (
        {"duration": "if(resource.speed > 0, 1)", **frozen({"task": "A", "resource": "M2"})},
        "no value there",
    ),
    "links that would take hours": (
        {
            "tasks": [{"id": k, "takes": k} for k in range(2000)],
            "after": "a for a in tasks for b in tasks if a.takes + b.takes < task.takes",
        },
        "would take too long",
    ),
    "location": ({"top": {"display": {"location": "task.ink"}}}, "xy or a latlong"),
    "label that fails": ({"top": {"display": {"label": "1 / (task.takes - 2)"}}}, "division by zero"),
}


@pytest.mark.parametrize(("parts", "words"), REFUSED.values(), ids=REFUSED)
def test_refused(parts, words):
    faults = faults_of(**parts)
    assert words in str(faults[0])
    assert all(fault.place.key for fault in faults)


ACCEPTED = {
    "error where capability fails": {"capability": "task.ink in resource.inks", "duration": "1 / resource.speed"},
    "error where duration has no value": {"duration": "if(resource.speed > 0, 1)", "release": "1 / resource.speed"},
    "error only for a task after itself": {"setup": "1 / abs(task.takes - previous.takes)"},
    "error only across machines": {
        "capability": '(task.job = "J") = (resource.id = "M1")',
        "setup": "1 / (task.job = previous.job)",
    },
    "a predecessor's predecessor": {"after": "task.follows", "deadline": 'if(task.id = "C", start("A") + 20)'},
    "the previous task's end": {"setup": "if(end(previous) > 5, 2, 1)"},
    "a lag by where the step before ran": {"after": "task.follows", "lag": "if(resourcefor(before) = resource, 0, 3)"},
    "a wait that just fits": {"after": '[task.follows, if(task.id = "C", "A")]', "max_lag": 3},
    "frozen back to back": frozen(*({"task": t, "resource": "M1", "start": s} for t, s in (("A", 0.1), ("B", 2.1)))),
    "frozen as a batch": {
        "multitasking": "grouped",
        **frozen(*({"task": t, "resource": "M1", "start": 1} for t in "AB")),
    },
    "prerequisites on one machine": {"prerequisites": "task.follows", "capability": "resource.speed > 0"},
    "a text that no row has this time": {"capability": 'task.ink != "silver"'},
    "a row as a location": {
        "tasks": [{"id": "A", "takes": 1, "x": 1, "y": 2}],
        "top": {"display": {"location": "task"}},
    },
    "a blank that means no": {"setup": 'if(task.follows = "A", 5)'},
    "no setup on purpose": {"setup": "if(previous.ink != task.ink, 5)", "wrapup": "if(not hasvalue(next), 1)"},
}


@pytest.mark.parametrize("parts", ACCEPTED.values(), ids=ACCEPTED)
def test_accepted_without_a_warning(parts):
    assert problem_with(**parts).warnings == ()


DATED = {"top": {"time": {"start": "2027-03-22 08:00"}}, "tasks": [{"id": "A", "takes": 1, "due": "2027-03-24"}]}
GAPPED = {"change": {"red": {"red": 0, "blue": None}, "blue": {"red": 1, "blue": 0}}}
WARNED = {
    "prerequisites across machines": ({"prerequisites": "task.follows"}, "write after"),
    "empty field": ({"tasks": [*TASKS, {"id": "D", "takes": 1}], "setup": "if(previous.ink != task.ink, 5)"}, "for D"),
    "unanswered comparison": (
        {"tasks": [*TASKS, {"id": "D", "takes": 1}], "setup": "1 + if(previous.ink != task.ink, 5, 0)"},
        "empty for D, so D after A may get too little setup",
    ),
    "empty matrix cell": ({"data": GAPPED, "setup": "change[previous.ink, task.ink]"}, "B after A gets no setup"),
    "bare date": ({**DATED, "deadline": "task.due"}, "task.due + 1d"),
    "misspelt text": ({"capability": 'task.ink != "Red"'}, 'Did you mean "red"?'),
    "misspelt item": ({"capability": '"gren" in resource.inks or resource.speed > 0'}, 'Did you mean "green"?'),
    "no such id": ({"minimize": 'count(resourcefor(t) = "lathe" for t in tasks)'}, 'resources.id is never "lathe"'),
    "words for a number": ({"minimize": 'count(weekday(end(t)) in ["Sat"] for t in tasks)'}, 'a number with "Sat"'),
    "capitals in two columns": (
        {"tasks": [*TASKS, {"id": "D", "takes": 1, "ink": "Green"}], "capability": "task.ink in resource.inks"},
        '"Green" in tasks.ink does not match "green" in resources.inks',
    ),
    "capitals in one column": (
        {"tasks": [*TASKS, {"id": "D", "takes": 1, "ink": "RED"}], "setup": "if(previous.ink != task.ink, 5)"},
        '"red" in tasks.ink does not match "RED"',
    ),
    "a list compared whole": (
        {"resources": [{"id": "M", "inks": "red; blue"}], "capability": "task.ink = resource.inks"},
        "item in list",
    ),
    "load alone": ({"load": 1}, "no effect without capacity"),
    "nothing to pause for": ({"pausable": True}, "no effect"),
    "calendar nobody keeps": ({"top": {"calendars": CALENDARS}}, "calendar: day"),
    "need for no setup": (need(limit=1, during="setup"), "held for no time"),
    "makespan of nothing": ({"duration": None, "minimize": "makespan"}, "Add a duration"),
    "costly objective": (
        {
            "tasks": [{"id": k, "takes": 1} for k in range(300)],
            "minimize": "count(end(a) + end(b) < end(c) for a in tasks for b in tasks for c in tasks)",
        },
        "time limit",
    ),
}


@pytest.mark.parametrize(("parts", "words"), WARNED.values(), ids=WARNED)
def test_warned_once(parts, words):
    (warning,) = problem_with(**parts).warnings
    assert words in str(warning)


def test_a_deadline_that_includes_its_day_needs_no_warning():
    assert problem_with(**DATED, deadline="task.due + 1d").warnings == ()


def test_faults_of_all_kinds_come_in_one_run():
    faults = faults_of(release="task.tkaes", lag=1, setup="-1", prerequisites='"A"', minimize="nothing")
    assert {fault.place.key.removeprefix("semantics.") for fault in faults} == {
        *("release", "lag", "setup", "prerequisites", "minimize")
    }


def test_a_fault_in_every_row_is_reported_a_few_times():
    assert len(faults_of(tasks=[{"id": k, "takes": -k} for k in range(50)])) == 3


def test_a_cycle_is_named_without_the_tasks_behind_it():
    follows = {"pack": "paint", "cut": "paint", "weld": "cut", "paint": "weld", "order": None}
    (fault,) = faults_of(tasks=[{"id": k, "takes": 1, "follows": v} for k, v in follows.items()], after="task.follows")
    assert set(re.findall(r"(\w+) is after (\w+)", fault.message)) == {
        (k, follows[k]) for k in ("cut", "weld", "paint")
    }


def test_a_cycle_far_longer_than_the_stack_is_shown_in_short():
    tasks = [{"id": f"T{k}", "takes": 1, "follows": f"T{(k + 1) % 5000}"} for k in range(5000)]
    (fault,) = faults_of(tasks=tasks, after="task.follows")
    assert "4,989 more" in fault.message and len(fault.message) < 400


def test_a_missing_name_is_found_in_a_table_too_large_to_check_whole():
    names = [f"S{k}" for k in range(200)]
    miles = {row: dict.fromkeys(names, 1) for row in names[:-1]}
    tasks = [{"id": name, "takes": 1} for name in names]
    assert "S199" in str(faults_of(tasks=tasks, data={"miles": miles}, setup="miles[previous, task]")[0])


def replanned(now, **parts):
    spec = spec_with(**parts)
    (a, b, c), machine = spec.tasks.rows, spec.resources.rows[0]
    earlier = [Placement(a, machine, 0, 2), Placement(b, machine, 4, 7, setup_start=2), Placement(c, machine, 7, 11)]
    return check_problem(spec, earlier=earlier, now=now)


@pytest.mark.parametrize(("now", "locked"), [(None, []), (0, []), (2, [0]), (3, [0, 1]), (7.5, [0, 1, 2])])
def test_now_locks_the_tasks_whose_setup_has_begun(now, locked):
    assert replanned(now).locks == {task: Lock(0, (0, 4, 7)[task], started=True) for task in locked}


def test_freezing_a_started_task_elsewhere_is_refused():
    with pytest.raises(SpecError, match="A is frozen on M2, but has already begun on M1 at 0"):
        replanned(1, **frozen({"task": "A", "resource": "M2"}))


def test_was_gives_the_earlier_schedule_and_nothing_for_a_new_task():
    parts = {"tasks": TASKS, "minimize": 'sum(was(t).end + 100 * (was(t).resource = "M1") for t in tasks)'}
    spec = spec_with(**parts)
    earlier = [Placement(spec.tasks.rows[0], spec.resources.rows[0], 1, 3)]
    for given, expected in ((earlier, 103), ((), 0)):
        term = check_problem(spec, earlier=given).ranks[0][0]
        assert compile_closure(term.formula, spec.scope.epoch)() == expected


def test_a_cheap_setup_with_too_many_pairs_to_table_is_not_called_costly():
    stops = [{"id": f"S{n}", "x": n, "y": n % 97} for n in range(6000)]
    leg = "dist(xy(previous.x, previous.y), xy(task.x, task.y))"
    data = {"tasks": stops, "resources": [{"id": "van"}]}
    spec = load_spec({"data": data, "semantics": {"setup": " + ".join([leg] * 8)}})
    assert not [warning for warning in check_problem(spec).warnings if "time limit" in warning.message]


def test_a_column_refers_to_the_table_that_is_named_after_it():
    inks = [{"id": "red", "dries": 5}, {"id": "blue", "dries": 7}]
    spec = spec_with(data={"inks": inks}, duration="task.ink.dries")
    duration = compile_closure(check_problem(spec).hooks["duration"], spec.scope.epoch)
    assert [duration(task, spec.resources.rows[0]) for task in spec.tasks.rows] == [5, 7, 5]
    with pytest.raises(SpecError, match=r"inks.*blue|blue.*inks"):
        check_problem(spec_with(data={"inks": inks[:1]}, duration="task.ink.dries"))
