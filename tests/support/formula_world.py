"""A small shop with one fixed schedule, and a host that lets formulas read it."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from reconf.errors import Place
from reconf.formula import check
from reconf.formula.native import Chain
from reconf.formula.nodes import Data, Read, Source
from reconf.formula.scope import Definition, Epoch, Scope
from reconf.formula.types import (
    BOOLEAN,
    INTERVAL,
    INVALID,
    LATLONG,
    MATRIX,
    NOTHING,
    NUMBER,
    STRING,
    XY,
    ListOf,
    MapOf,
    Record,
    RowOf,
)
from reconf.formula.values import Matrix, Row, Table, Typed
from reconf.native import Bundle, Floats, Ints, kernel


def table(name, fields, rows):
    """Rows are tuples in the order of the fields, of which the first is the id."""
    made = Table(name, fields)
    for index, cells in enumerate(rows):
        values = {key: float(cell) if type(cell) is int else cell for key, cell in zip(fields, cells, strict=True)}
        made.rows.append(Row(made, index, values.get("id"), values, Place(f"{name}.csv", row=index + 2)))
    made.by_id = {row.id: row for row in made.rows if row.id is not None}
    return made


def point(x, y):
    return {"x": float(x), "y": float(y)}


RESOURCES = table(
    "resources",
    {"id": STRING, "speed": NUMBER, "inks": STRING, "x": NUMBER, "y": NUMBER, "opens": STRING},
    [
        ("M1", 2, "red; dark blue", 0, 0, "06:00"),
        ("007", 4, "blue|red,black", 6, 8, "7:30"),
        ("7", 0, None, 1, 1, None),
    ],
)
TASKS = table(
    "tasks",
    {
        "id": STRING,
        "hours": NUMBER,
        "due": NUMBER,
        "ink": STRING,
        "machine": NUMBER,
        "follows": STRING,
        "order": STRING,
        "step": NUMBER,
        "rush": BOOLEAN,
        "at": XY,
        "times": MapOf(NUMBER),
        "loads": ListOf(NUMBER),
        "home": RowOf(RESOURCES),
        "sizes": STRING,
        "x": NUMBER,
        "y": NUMBER,
        "blank": NOTHING,
        "in": NUMBER,
    },
    [
        ("A", 2, 1, "red", Typed.of(7, "007"), None, "o1", 1, True, point(3, 4), {"M1": 5.0, "7": 6.0}, [1.0, 2.0],
         RESOURCES.rows[0], "1; 2.5", 3, 4, None, 1),
        ("B", 3, None, "blue", 7, "A", "o1", 2, False, point(6, 8), {"007": 1.5}, [],
         RESOURCES.rows[1], "4", 6, 8, None, 0),
        ("C", 5, 4, "red", 7, "A; B", "o2", 1, None, point(0, 0), {}, None, None, None, 0, 0, None, 0),
        ("D, E", 0.5, 9, "green", None, "Bb", "o1", 3, True, None, None, [4.0, None],
         RESOURCES.rows[0], "big", None, 1, None, 1),
    ],
)  # fmt: skip
STOPS = table("stops", {"start": NUMBER, "end": NUMBER}, [(1, 2), (5, None), (7, 9)])
TASK, RESOURCE = RowOf(TASKS), RowOf(RESOURCES)

# A and C run on M1, B on 007, and the fourth task is left out.
ENDS = [2.0, 3.0, 7.0, math.nan]
ASSIGNED = [0, 1, 0, -1]

# A Saturday, the day before the clocks go forward at 02:00.
BERLIN = Epoch(60.0, datetime(2027, 3, 27, 8, tzinfo=ZoneInfo("Europe/Berlin")).timestamp(), ZoneInfo("Europe/Berlin"))
INKS = {"red": 0, "blue": 1}
_DATA = {
    "tasks": (ListOf(TASK), TASKS.rows),
    "resources": (ListOf(RESOURCE), RESOURCES.rows),
    "stops": (ListOf(RowOf(STOPS)), STOPS.rows),
    "start_time": (NUMBER, 0.0),
    "end_time": (NUMBER, math.inf),
    "depot": (XY, point(0, 0)),
    "paris": (LATLONG, {"lat": 48.8566, "long": 2.3522}),
    "lunch": (INTERVAL, {"start": 4.0, "end": 6.0, "label": "lunch"}),
    "price": (Record.of("price", {"red": NUMBER, "blue": NUMBER}), {"red": 10.0, "blue": 20.0}),
    "changeover": (MATRIX, Matrix("changeover", np.array([[0.0, 5.0], [9.0, math.nan]]), INKS, INKS)),
    "grid": (MATRIX, Matrix("grid", np.arange(1.0, 22.0).reshape(7, 3))),
    "codes": (ListOf(NUMBER), [Typed.of(7, "007"), 7.0, Typed.of(1.5, "1.50")]),
    "broken": (INVALID, None),
}


def _reader(name, result, *parameters):
    def build(arguments):
        if not arguments.expect(len(parameters)):
            return Read(INVALID, name, ())
        nodes = tuple(arguments.take(index, kind) for index, kind in enumerate(parameters))
        return Read(result, name, nodes, origin=arguments.origin)

    return build


SCOPE = Scope(
    data={name: Data(kind, name, value) for name, (kind, value) in _DATA.items()},
    definitions={
        "late": Definition(("t",), Source("max(0, end(t) - t.due)", Place(key="define.late"))),
        "total": Definition(("x",), Source("sum(t.hours * x for t in tasks)")),
        "pace": Definition((), Source("task.hours / resource.speed", Place(key="define.pace"))),
    },
    functions={
        "end": _reader("end", NUMBER, TASK),
        "assigned": _reader("assigned", BOOLEAN, TASK),
        "resourcefor": _reader("resourcefor", RESOURCE, TASK),
        "tasksfor": _reader("tasksfor", ListOf(TASK), RESOURCE),
        "makespan": _reader("makespan", NUMBER),
        "rows": lambda arguments: arguments.take(0, ListOf(TASK)),
        "live": _reader("live", NUMBER, NUMBER),  # gives its argument, but hides from the compiler that it is constant
    },
    epoch=BERLIN,
    absent={"next": "Only wrapup knows the next task."},
)
READS = {
    "end": lambda task: None if ASSIGNED[task.index] < 0 else ENDS[task.index],
    "assigned": lambda task: ASSIGNED[task.index] >= 0,
    "resourcefor": lambda task: None if ASSIGNED[task.index] < 0 else RESOURCES.rows[ASSIGNED[task.index]],
    "tasksfor": lambda resource: [task for task in TASKS.rows if ASSIGNED[task.index] == resource.index],
    "makespan": lambda: 7.0,
    "live": float,
}
VARIABLES = {"task": TASK, "previous": TASK, "resource": RESOURCE}


def checked(text, wanted=None, scope=SCOPE):
    return check(Source(text, Place("spec.yaml", 3, key="semantics.setup")), scope, VARIABLES, wanted)


class Plan(Bundle):
    ends: Floats
    assigned: Ints


@kernel
def end(plan, task):
    return plan.ends[task]


@kernel
def assigned(plan, task):
    return 1.0 if plan.assigned[task] >= 0 else 0.0


@kernel
def resourcefor(plan, task):
    return float(plan.assigned[task]) if plan.assigned[task] >= 0 else math.nan


@kernel
def next_on(plan, resource, after):
    for task in range(after + 1, len(plan.assigned)):
        if plan.assigned[task] == resource:
            return task
    return -1


PLAN = Plan(ends=ENDS, assigned=ASSIGNED)
KERNELS = {
    "end": end,
    "assigned": assigned,
    "resourcefor": resourcefor,
    "tasksfor": Chain(
        kernel(lambda plan, resource: next_on(plan, resource, -1)),
        kernel(lambda plan, task: next_on(plan, plan.assigned[task], task)),
        kernel(lambda plan, task: task),
    ),
    "makespan": kernel(lambda plan: plan.ends[2]),
    "live": kernel(lambda plan, number: number),
}


def outcome(bound, which, arguments, is_list=False):
    """What a routine gives, with every bit of its numbers."""
    bound.output.failed = 0
    result = bound.routines[which](*arguments)
    if bound.output.failed:
        return "failed"
    return repr(list(bound.output.values[: int(result)]) if is_list else result)
