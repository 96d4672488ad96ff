"""What `reconf eval` shows: a formula worked out row by row."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

from reconf.errors import Fault, Place, SpecError
from reconf.formula import check, compile_closure, free_variables, show
from reconf.formula.nodes import Formula, Read, Source, Variable, walk
from reconf.formula.types import RowOf, Type
from reconf.formula.values import Row, Value
from reconf.report.layout import Lines, and_more, columns, line
from reconf.report.report import Report
from reconf.schedule.checking import schedule_scope, variable_types
from reconf.spec.spec import Spec
from reconf.spec.vocabulary import Vocabulary, installed_pack

_MOST_CASES = 2000
_MOST_ITEMS = 200
_MAY_BE_ABSENT = ("previous", "next")


@dataclass(frozen=True)
class Case:
    rows: tuple[Row | None, ...]  # one for each variable
    value: Value
    error: SpecError | None = None


@dataclass(frozen=True)
class Evaluation:
    variables: tuple[str, ...]
    cases: tuple[Case, ...]  # the first few thousand of `total`
    total: int
    note: str = ""

    @property
    def faults(self) -> list[Fault]:
        return [fault for case in self.cases if case.error for fault in case.error.faults]


def evaluate_formula(spec: Spec, text: str, report: Report | None) -> Evaluation:
    source, types = Source(text, Place(key="the formula")), _row_variables(spec)
    body = check(source, schedule_scope(spec) if _pack(spec).ordinary else spec.scope, types).body
    named = {name: kind for name, kind in types.items() if name in free_variables(body)}
    formula = Formula(body, tuple(Variable(kind, name) for name, kind in named.items()), source)
    if report is None and (read := next((node for node in walk(body) if isinstance(node, Read)), None)):
        raise SpecError(read.origin.fault("this reads a schedule", "Name one to read, as in --on plan.json."))
    closure = report.schedule.compile(formula) if report else compile_closure(formula, spec.timeline.epoch, {})
    choices = [
        [None] * (name in _MAY_BE_ABSENT and kind.table is spec.tasks) + list(kind.table.rows)
        for name, kind in named.items()
    ]
    cases = []
    for rows in itertools.islice(itertools.product(*choices), _MOST_CASES):
        try:
            cases.append(Case(rows, closure(*rows)))
        except SpecError as error:
            cases.append(Case(rows, None, error))
    timeline = spec.timeline
    note = f"In formulas a date is the number of {timeline.unit} since {timeline.show(0)}." if timeline.dated else ""
    return Evaluation(tuple(named), tuple(cases), math.prod(map(len, choices)), note)


def _row_variables(spec: Spec) -> dict[str, RowOf]:
    """The variables of hooks and of needs that stand for one row, unless the data has an entry of that name."""
    types: dict[str, Type] = variable_types(spec) | {need.name: RowOf(need.table) for need in spec.needs if need.table}
    if spec.resources is None:
        del types["resource"]
    if not (pack := _pack(spec)).ordinary:
        tables = {name: table for hook in pack.hooks.values() for name, table in hook.variables.items()}
        types = {name: RowOf(spec.tables[table]) for name, table in tables.items() if table in spec.tables}
    return {name: kind for name, kind in types.items() if isinstance(kind, RowOf) and name not in spec.scope.data}


def _pack(spec: Spec) -> Vocabulary:
    return installed_pack(spec.pack) if spec.pack else Vocabulary()


def _as_read(value: Value) -> Value:
    """Numbers without the spelling that they were typed in, which would hide how a cell was understood."""
    if isinstance(value, list):
        return [_as_read(item) for item in value]
    if isinstance(value, dict):
        return {key: _as_read(item) for key, item in value.items()}
    return float(value) if isinstance(value, float) else value


def evaluation_lines(evaluation: Evaluation) -> Lines:
    def shown(case: Case) -> str:
        return f"error: {case.error.faults[0].message}" if case.error else show(_as_read(case.value), _MOST_ITEMS)

    if not evaluation.variables:
        return [line(shown(case)) for case in evaluation.cases if not case.error]
    rows = ([*(repr(row) if row else "(none)" for row in case.rows), shown(case)] for case in evaluation.cases)
    return columns(rows, (*evaluation.variables, "value")) + and_more(evaluation.total, len(evaluation.cases))
