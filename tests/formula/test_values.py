"""Formulas with values worked out by hand, on closures and as machine code.

`task` is B, `previous` has no value, and `resource` is 007. `live(x)` is x, but cannot be computed in advance.
"""

import math
from dataclasses import replace

import pytest

from reconf.formula import call, compile_closure, show
from reconf.formula.native import ClosureProgram, Program
from reconf.formula.nodes import Literal
from reconf.formula.types import BOOLEAN, INTERVAL, NUMBER, STRING, ListOf
from reconf.formula.values import Row
from tests.support.formula_world import (
    BERLIN,
    KERNELS,
    PLAN,
    READS,
    RESOURCE,
    RESOURCES,
    TASK,
    TASKS,
    Plan,
    checked,
)

A, B, C, D = TASKS.rows
M1, M007, M7 = RESOURCES.rows

VALUES = [
    # literals and precedence
    ("10 - 4 - 3 + 1.5e3 + .5", 1503.5),
    ("-live(2)^2 + 2^live(3)^2 + 2^-1", 508.5),
    ("1d + 2h + 30min + 45s", 1590.75),
    ("2 days + 1.5 hours - 15 min", 2955),
    ("1 week / 1 day", 7),
    ("mod(0.3, 0.1) = 0 and mod(0.1 * 3, 0.1) = 0 and mod(1e15 + 1, 10) = 1", True),
    ("2 * 1h 30min + 1h30min", 270),
    ("sum(2 h for d in [1, 2] if d > 1)", 120),
    ("2027-03-28 08:00", 23 * 60),
    ("TRUE AND Not false or false", True),
    ("and(true, or(false, live(1) == 1), 1 <> 2)", True),
    ("1 < live(2) <= 2", True),
    ("live(0.1) + 0.2 <= 0.3", True),
    ("live(0.1) + 0.2 > 0.3", False),
    ("live(1e12) = 1e12 + 1", True),
    ("live(inf) = 1e308", False),
    ("task.in + 2 * (live(3) > 2)", 2),
    ("if(task.in, 1, 2)", 2),
    ('task.rush = "no"', True),
    # numbers
    ("[round(live(2.5)), round(live(-2.5)), round(live(2.675), 2), round(live(1250), -2)]", [3, -3, 2.68, 1300]),
    ("[floor(live(-1.5)), ceil(live(1.2)), floor(live(0.3) / 0.1), ceil(live(2.1) / 0.3)]", [-2, 2, 3, 7]),
    ("[mod(live(-1), 3), mod(live(1), -3), abs(live(-2)), sqrt(live(9))]", [2, -2, 2, 3]),
    ("[log(exp(live(2))), exp(live(1000)), live(-10)^401]", [2, math.inf, -math.inf]),
    ("range(live(2), 4) + range(live(1), 0)", [2, 3, 4]),
    # no value
    ("previous.hours + live(1)", None),
    ("not (task.due > live(1))", None),
    ("previous.rush and live(1) > 2", False),
    ("previous.rush and live(1) < 2", None),
    ("previous.rush or live(1) < 2", True),
    ("if(previous.rush, 1, live(2))", 2),
    ("if(live(1) > 2, 1)", None),
    ("if(live(1) > 2, 1 / 0, default(previous.x, 5))", 5),
    ("max(task.due, live(-1))", -1),
    ("[task.due, live(4)][2] + length([task.due, live(4)]) + count([task.due, live(4)])", 7),
    ("task.blank + 1", None),
    ("[sum(tasksfor(previous.home)[1].loads), count([]), product([]), all([]), any([])]", [0, 0, 1, 1, 0]),
    ("mean(end(t) for t in tasks if t.hours > 9)", None),
    # aggregates and repetition
    ("sum(late(t) for t in tasks)", 4),
    ("[mean(end(t) for t in tasks), product(end(t) for t in tasks), min(end(t) for t in tasks)]", [4, 42, 2]),
    ("stdev(2, 4, 4, 4, 5, 5, 7, live(9))", 2),
    ("[count(assigned(t) for t in tasks), count(t for t in tasks), length(tasksfor(resource))]", [3, 4, 1]),
    ("first(t for t in tasks if end(t) > 2)", B),
    ("any(1 / (end(t) - 3) < 0 for t in tasks)", True),
    ("distinct(resourcefor(t) for t in tasks)", [M1, M007]),
    ("length(distinct([t.ink, resourcefor(t).id] for t in tasks))", 3),
    ("end(t) * r.speed for r in resources for t in tasksfor(r)", [4, 14, 12]),
    ("sum(end(t) - max(end(u) for u in tasks) for t in tasks)", -9),
    ("t for t in tasks if t.order = task.order and t.step = task.step - 1", [A]),
    ("t for t in tasks if t.step = live(0.1) * 3 / 0.3", [A, C]),
    ("t for t in tasks if first(tasksfor(resource)).id in t.follows", [C]),
    ("sum(distinct([end(t), 1])) + sum(distinct([end(t), 9, 8])) + max(distinct([end(t), 1])) for t in [task]", [27]),
    ("total(total(live(1)))", 110.25),
    ("pace", 0.75),
    # ids, text and lists in cells
    ("t for t in tasks if t.machine = resource", [A]),
    ("if(live(1) > 0, 007, 7) = resource.id", True),
    ("resources[string(first(c for c in codes if live(c) = 7))]", M007),
    ("end(task.follows) + end('C')", 9),
    ("task.ink in resource.inks", True),
    ("[resourcefor(t).id in ['M1', 'M2'] for t in tasks]", [True, False, True]),
    ("task.ink in resourcefor('A').inks", False),
    ('"dark blue" in resourcefor("A").inks + ";" + task.ink', True),
    ('task.order + "-" + end(task) + "/" + (live(1) > 0)', "o1-3/true"),
    ('string(live(1) / 3) + " " + live(-0.025) + " " + live(1e20)', "0.333333333333333 -0.025 100000000000000000000"),
    ("t for t in tasks if t.id < resourcefor(task).inks and t > task", [C, D]),
    ('sum(tasks["A"].sizes)', 3.5),
    ("[task.hours, live(1)] = [3, 1]", True),
    # maps, records and matrices
    ("task.times[resource]", 1.5),
    ("task.times[resourcefor('A')]", None),
    ("tasks[1].times.M1 + tasks[live(1)].times[7]", 11),
    ("resource in task.times", True),
    ("price[first(tasksfor(resource)).ink]", 20),
    ("changeover[task.ink, 'red'] + changeover['red'][task.ink]", 14),
    ("changeover[previous.ink, task.ink]", None),
    ("changeover[task.ink, first(tasksfor(resource)).ink]", None),
    ("grid[resources[3], live(3)]", 21),
    ("dist(task.at, default(previous.at, depot)) + dist(tasks[1], default(previous, resource))", 15),
    ("round(dist(paris, latlong(live(51.5074), -0.1278)))", 344),
    ("overlap(lunch, interval(live(5), inf)) + overlap(lunch, interval(9, 1))", 1),
    # The schedule starts on Saturday at 08:00, and Sunday has no hour from 02:00.
    ("[weekday(live(0)), weekday(live(16h)), weekday(live(39h))]", [6, 7, 1]),
    ("[hour(live(18h) - 1), hour(live(18h))]", [1, 3]),
    ('[at(live(0), "06:00"), at(live(1d), "06:00")]', [-120, 1260]),
    ("[at(live(1d), resource.opens), at(live(1d), 1h)]", [1350, 1020]),
    # the paper's spelling
    ('sumover (tasks, "t", taskendtime (t)) + maxover (resources, "r", r.speed) - starttime', 16),
    ('mapover (tasksfor ("M1"), "t", list (t.hours, end (t)))', [2, 2, 5, 7]),
    ('loop (3, "i", if (i != 2, i * makespan))', [7, 21]),
    ('andover (tasks, "t", t.hours > 0) and not orover (tasks, "t", t.hours > 5)', True),
    ('find (tasks, "t", t.hours > 2).hours + entry (codes, 2) + matentry (grid, 2, 1) + minover (codes, "c", c)', 15.5),
]  # fmt: skip
CONVERTED = [
    ("task.follows", ListOf(TASK), [A]),
    ("tasks[3].follows", ListOf(TASK), [A, B]),
    ("previous.follows", ListOf(TASK), []),
    ("tasks[live(4)].id + ''", ListOf(TASK), [D]),
    ("[tasks[3].follows + '', '', tasks[live(3)].id + '|A']", ListOf(TASK), [A, B, C, A]),
    ("default(previous.home, resources)", ListOf(RESOURCE), [M1, M007, M7]),
    ("t.machine for t in tasks", ListOf(RESOURCE), [M007, M7, M7]),
    ("if(task.rush, [task, 'C'], 'A')", ListOf(TASK), [A]),
    ("task.hours", ListOf(NUMBER), [3]),
    ("task.hours > 1", NUMBER, 1),
    ("task.in", BOOLEAN, False),
    ("resource", STRING, "007"),
    ("task.at.x", (BOOLEAN, NUMBER), True),
    ("[interval(0, end(task)), interval(task.due, 9), stops]", ListOf(INTERVAL), [0, 3, 1, 2, 7, 9]),
]
CASES = [(text, None, value) for text, value in VALUES] + CONVERTED
IDS = [text for text, _, _ in CASES]


def flat(items):
    present = [item for item in items if item is not None]
    return [part for item in present for part in ((item["start"], item["end"]) if isinstance(item, dict) else (item,))]


@pytest.mark.parametrize(("text", "wanted", "expected"), CASES, ids=IDS)
def test_closures(text, wanted, expected):
    value = compile_closure(checked(text, wanted), BERLIN, READS)(B, None, M007)
    assert (flat(value) if isinstance(value, list) else value) == expected, show(value)
    assert isinstance(value, bool) == isinstance(expected, bool)


@pytest.fixture(scope="module", params=[ClosureProgram, Program])
def bound(request):
    formulas = []
    for text, wanted, expected in CASES:
        formula = checked(text, wanted)
        if isinstance(expected, str):  # a routine gives no text, but can compare it
            formula = replace(formula, body=call("=", formula.body, Literal(STRING, expected)))
        formulas.append(formula)
    return request.param(formulas, BERLIN, Plan, KERNELS).bind(PLAN)


def as_number(value):
    return value.index if isinstance(value, Row) else 1 if isinstance(value, str) else value


@pytest.mark.parametrize("which", range(len(CASES)), ids=IDS)
def test_routines(bound, which):
    expected = CASES[which][2]
    bound.output.failed = 0
    result = bound.routines[which](B.index, -1, M007.index)
    assert not bound.output.failed
    if isinstance(expected, list):
        assert list(bound.output.values[: int(result)]) == list(map(as_number, expected))
    else:
        assert math.isnan(result) if expected is None else result == as_number(expected)
