"""Inline and Python data, references, derived tables, needs and frozen work."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.support.reading import DATED, column, faults, rows, sound, spec_file, with_file

PYTHON_ROWS = [
    {"ID": 1, "Due Date": dt.datetime(2027, 3, 23, 12), "takes": dt.timedelta(minutes=90), "kg": 2, "inks": ["a", "b"]},
    {"ID": 2, "Due Date": None, "takes": dt.timedelta(hours=1), "kg": float("nan"), "inks": ["c"]},
]


@pytest.mark.parametrize(
    "given", [PYTHON_ROWS, pd.DataFrame(PYTHON_ROWS), pd.DataFrame(PYTHON_ROWS).set_index("ID")], ids=range(3)
)
def test_rows_from_python_replace_an_entry(given):
    spec = sound({"time": DATED, "data": {"tasks": "absent.csv"}}, data={"tasks": given})
    assert rows(spec) == [
        {"id": "1", "due_date": 36, "takes": 1.5, "kg": 2, "inks": ["a", "b"]},
        {"id": "2", "due_date": None, "takes": 1, "kg": None, "inks": ["c"]},
    ]
    assert isinstance(rows(spec)[0]["kg"], float)


def test_scalars_from_python():
    data = {"a": np.int64(3), "b": Decimal("1.5"), "c": np.datetime64("2027-03-23T00:00", "ns"), "d": np.bool_(True)}
    data |= {"e": np.arange(2), "f": dt.date(2027, 3, 24), "g": np.str_("text")}
    values = sound({"time": DATED, "data": {"tasks": [], **data}}).scope.data
    assert [values[name].value for name in data] == [3, 1.5, 24, True, [0, 1], 48, "text"]


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([{"x": 1, "y": 2}], "xy"),
        ([{"lat": 1, "lng": 2}], "latlong"),
        ([[{"start": 1, "end": 2}]], "list of interval"),
        ([{"start": "depot", "end": "yard"}], "{start: string, end: string}"),
        ([{"M1": 1}, {"M2": 2}], "{M1: number, M2: number}"),
        ([{"line 1": 1}, {"line 2": 2}], "map of number"),
        ([["a"], "b; c", None], "list of string"),
        ([None], "no value"),
    ],
)
def test_nested_types_are_inferred(values, kind):
    spec = sound({"data": {"tasks": [{"id": index, "v": value} for index, value in enumerate(values)]}})
    assert spec.readings[0].fields["v"] == kind


def test_references_and_record_types():
    metadata = {"tasks": {"steps": "list of step", "after": "list of tasks"}, "step": {"on": "resources"}}
    tasks = [{"id": "A", "after": "B", "steps": [{"on": 1, "takes": "2h"}]}, {"id": "B"}]
    spec = sound({"metadata": metadata, "data": {"tasks": tasks, "resources": [{"id": 1}]}})
    assert rows(spec)[0] == {
        "id": "A",
        "after": [spec.tasks.rows[1]],
        "steps": [{"on": spec.resources.rows[0], "takes": 120}],
    }


def test_a_file_as_a_map(tmp_path):
    spec = with_file(tmp_path, "product;rate\nchair;1,5\n007;2\n", entry="rate", metadata={"rate": "map of number"})
    assert sound(spec).scope.data["rate"].value == {"chair": 1.5, "007": 2}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("data: {task: [{id: A}]}", "Did you mean tasks instead of task?"),
        ("data: {tasks: {A: {kg: 1}}}", "must be a table"),
        ("data: {tasks: [{id: A, kg: 1,5}]}", "stands alone"),
        ("data:\n  tasks:\n    - id: A\n      kg: 1,5", "line 4"),
        ("data: {tasks: [{id: [A]}]}", "single value"),
        ("metadata: {tasks: {kg: numbr}}\ndata: {tasks: [{id: A, kg: 1}]}", "Did you mean number?"),
        ("metadata: {tasks: {a: t}, t: {b: t}}\ndata: {tasks: [{id: A, a: {}}]}", "contains itself"),
        ("metadata: {tasks: {on: tasks}}\ndata: {tasks: [{id: 007, on: 7}]}", "Did you mean 007?"),
        ("data: {tasks: [{id: A, at: {x: 1, y: 2}}, {id: B, at: {x: 1}}]}", "has no y"),
    ],
)
def test_faults(tmp_path, text, words):
    assert words in faults(spec_file(tmp_path, text))


DERIVED = """
time: {start: 2027-03-22, unit: days}
metadata:
  tasks: {after: list of tasks}
  pins: {task: tasks}
define:
  name(o, n): o.id + "-" + string(n)
data:
  pins: [{task: O1-2}]
  tasks:
    for: o in big for n in range(1, o.steps) if count(x for x in orders) > 0
    fields:
      id: name(o, n)
      after: if(n > 1, name(o, n - 1))
      due: o.due
  big:
    for: o in orders if o.steps > 1
    fields: {id: o, steps: o.steps, due: o.due}
  orders: [{id: O1, steps: 2, due: 2027-03-25}, {id: O2, steps: 1}]
"""


def test_derived_tables_use_definitions_and_each_other(tmp_path):
    spec = sound(spec_file(tmp_path, DERIVED))
    first, second = spec.tasks.rows
    assert rows(spec) == [{"id": "O1-1", "after": None, "due": 3}, {"id": "O1-2", "after": [first], "due": 3}]
    assert column(spec, "task", "pins") == [second]
    assert spec.times["tasks.due"].date_only is not None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("o in orders if", "o in tasks if", ["derived from itself", "big", "tasks"]),
        ("o in orders if", "o in ordrs if", ["line 16", "Did you mean orders?", "    o in ordrs", "\n         ^^^^^"]),
        ("id: name(o, n)", "id: o.id", ['"O1" is repeated']),
        ("due: o.due\n", "due: 1 / (n - 1)\n", ["line 14", "zero"]),
        ("n - 1))", "n + 1))", ['no row with the id "O1-3"']),
        ("    fields: {id: o,", "    field: {id: o,", ["Did you mean fields?"]),
    ],
)
def test_faults_of_derived_tables(tmp_path, old, new, words):
    message = faults(spec_file(tmp_path, DERIVED.replace(old, new)))
    assert all(word in message for word in words), message


SHOP = {"tasks": [{"id": "A"}, {"id": "007"}], "resources": [{"id": 1}], "crew": [{"id": "O"}]}


def test_needs_and_frozen_work():
    needs = {"crane": {"limit": 2}, "operator": {"from": "crew", "during": ["task", "setup"], "amount": 2}}
    frozen = [{"task": "A", "resource": 1, "start": "2027-03-22 05:00"}, {"order": ["007", "A"]}]
    spec = sound({"time": DATED, "data": SHOP, "semantics": {"needs": needs}, "frozen": frozen})
    assert [(need.during, need.table and need.table.name, list(need.hooks)) for need in spec.needs] == [
        (("task",), None, ["limit"]),
        (("setup", "task"), "crew", ["amount"]),
    ]
    assert [(work.tasks, work.resource, work.start) for work in spec.frozen] == [
        (("A",), "1", 5),
        (("007", "A"), None, None),
    ]


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"frozen": [{"task": 7, "resource": 1}]}, "Did you mean 007?"),
        ({"frozen": [{"task": "A", "resource": 2}]}, "resources has no row"),
        ({"frozen": [{"task": "A"}]}, "fixes nothing"),
        ({"frozen": [{"order": ["A", "A"]}]}, "once"),
        ({"frozen": [{"order": ["A"], "start": 1}]}, "no start"),
        ({"semantics": {"needs": {"o": {"from": "crews"}}}}, "Did you mean crew?"),
        ({"semantics": {"needs": {"o": {"limit": 1, "during": "setpu"}}}}, "Did you mean setup?"),
    ],
)
def test_faults_of_needs_and_frozen_work(section, words):
    assert words in faults({"data": SHOP, **section})
