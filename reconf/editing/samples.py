"""The values of one formula on a few of the spec's own rows."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from reconf.api import Result
from reconf.editing.form import Field, Form
from reconf.editing.opening import Json, Opened
from reconf.editing.spec_text import Key
from reconf.editing.words import surroundings
from reconf.errors import Place, SpecError
from reconf.formula import check, compile_closure, free_variables, reads_state, show
from reconf.formula.conversions import is_invalid
from reconf.formula.nodes import Formula, Source, Variable, walk
from reconf.formula.scope import Scope
from reconf.formula.types import BOOLEAN, RowOf, Type
from reconf.formula.values import Row, Table, Value
from reconf.kinds import Ordinary
from reconf.report.answer import ScheduleAnswer
from reconf.report.figures import readable
from reconf.schedule.checking import variable_types
from reconf.spec import Spec
from reconf.spec.findings import Findings
from reconf.spec.formulas import FormulaReader

_MOST_SHOWN = 8
_MOST_TRIED = 200
_MAY_BE_ABSENT = ("previous", "next")
_POINTS_IN_TIME = ("release", "latest_start", "deadline", "best_time")
_LENGTHS = ("duration", "setup", "wrapup", "reload", "lag", "max_lag")

Case = tuple[Row | None, ...]


def samples(opened: Opened, key: Key, plan: Callable[[], Result | None]) -> Json:
    """`rows` of `variables` with their values, or else a `note`. `plan` gives one for formulas that read a plan."""
    form, spec = Form(opened), opened.spec
    field = next((field for group in form.groups() for field in group.fields if field.key == key), None)
    if spec is None or field is None:
        return {"note": "Values are shown once the spec can be read."}
    if not (text := form.text(field) or (field.default if spec.pack else "")):
        return {"note": "Type a formula to see its values."}
    source = FormulaReader(spec.timeline, Findings()).source(text, Place(key=".".join(map(str, key))))
    if (found := _checked(opened, spec, field, source)) is None:
        sound = key[0] == "define" and not opened.faults
        return {"note": "Its values depend on where it is used." if sound else "Values are shown once it is right."}
    formula, tables = found
    if tables is None:
        return {"note": "Its variables exist only during a search, so it has no sample values."}
    if not reads_state(formula.body):
        return _table(spec, key, compile_closure(formula, spec.timeline.epoch, {}), tables)
    if opened.kind and type(opened.kind) is not Ordinary:
        return {"note": "This is worked out for each plan that a run tries, so it has no sample values."}
    if (result := plan()) is None or not isinstance(result._answer, ScheduleAnswer):
        return {"note": "This formula reads a plan. Its values are shown once there is one that fits the spec."}
    return _table(spec, key, result._report.schedule.compile(formula), tables) | {"note": "On the latest plan."}


def _checked(
    opened: Opened, spec: Spec, field: Field, source: Source
) -> tuple[Formula, dict[str, Table] | None] | None:
    """The formula over the variables that it uses, and the table of each if they all stand for rows."""
    scope, types = surroundings(opened, spec, field)
    for variables in _definition_variables(spec, scope, field) if field.key[0] == "define" else [types]:
        with contextlib.suppress(SpecError):
            body = check(source, scope, variables).body
            if not any(is_invalid(node.type) for node in walk(body)):
                used = {name: kind for name, kind in variables.items() if name in free_variables(body)}
                tables = {name: kind.table for name, kind in used.items() if isinstance(kind, RowOf)}
                formula = Formula(body, tuple(Variable(kind, name) for name, kind in used.items()), source)
                return formula, tables if len(tables) == len(used) else None
    return None


def _definition_variables(spec: Spec, scope: Scope, field: Field) -> Iterator[dict[str, Type]]:
    """A parameter has no type of its own, so the tables are tried in turn: first those that share its initial."""
    definition = scope.definitions.get(field.label.partition("(")[0].strip())
    parameters = definition.parameters if definition else ()
    hooks = {name: kind for name, kind in variable_types(spec).items() if name not in scope.data}
    tables = dict.fromkeys(filter(None, [spec.tasks, spec.resources, *spec.tables.values()]))
    likely = [sorted(tables, key=lambda table: table.name[0] != name[0]) for name in parameters]
    for chosen in itertools.islice(itertools.product(*likely), _MOST_TRIED):
        yield hooks | dict(zip(parameters, map(RowOf, chosen), strict=True))


def _table(spec: Spec, key: Key, closure: Callable[..., Value], tables: Mapping[str, Table]) -> Json:
    choices = [[None] * (name in _MAY_BE_ABSENT) + list(table.rows) for name, table in tables.items()]
    cases = list(_spread(choices))
    if {"task", "resource"} <= tables.keys() and key[-1] != "capability":
        cases = _capable(spec, list(tables), cases) or cases
    rows = []
    for case in cases[:_MOST_SHOWN]:
        try:
            value: Json = {"text": _shown(spec, key, closure(*case))}
        except SpecError as error:
            value = {"text": error.faults[0].message, "failed": True}
        rows.append({"names": [repr(row) if row else "(none)" for row in case], "value": value})
    return {"variables": list(tables), "rows": rows, "total": math.prod(map(len, choices))}


def _spread(choices: Sequence[Sequence[Row | None]]) -> Iterator[Case]:
    """Every variable changes from case to case, where counting through them would keep the first one still."""
    if math.prod(map(len, choices)) <= _MOST_SHOWN:
        return itertools.product(*choices)
    longest = max(map(len, choices))
    cases = (
        tuple(rows[(number + place * (number // longest)) % len(rows)] for place, rows in enumerate(choices))
        for number in range(_MOST_TRIED)
    )
    return iter(dict.fromkeys(cases))


def _capable(spec: Spec, names: list[str], cases: list[Case]) -> list[Case]:
    """Other hooks are never worked out for a resource that cannot do the task."""
    if "capability" not in spec.hooks:
        return cases
    types = {name: variable_types(spec)[name] for name in ("task", "resource")}
    with contextlib.suppress(SpecError):
        formula = check(spec.hooks["capability"], spec.scope, types, BOOLEAN)
        if not any(is_invalid(node.type) for node in walk(formula.body)):
            capable = compile_closure(formula, spec.timeline.epoch)
            return [case for case in cases if capable(*(case[names.index(name)] for name in types))]
    return cases


def _shown(spec: Spec, key: Key, value: Value) -> str:
    if not isinstance(value, float):
        return show(value, 4)
    hook = key[1] if key[0] == "semantics" and len(key) == 2 else None
    if hook in _POINTS_IN_TIME:
        return spec.timeline.show(value)
    return spec.timeline.show_length(value) if hook in _LENGTHS else readable(value)
