"""Evaluates a formula of one row for a whole table."""

from __future__ import annotations

from dataclasses import dataclass, field

from reconf.errors import SpecError, suggestion
from reconf.formula import compile_closure, estimate_steps
from reconf.formula.nodes import Formula
from reconf.formula.values import Table, Value
from reconf.schedule.checking.classes import Classifier
from reconf.schedule.checking.wording import FEW, about
from reconf.spec.findings import Findings, quote
from reconf.spec.spec import Spec

_MOST_STEPS = 3e9  # many minutes of closures, before any warning could be shown


@dataclass
class RowValues:
    spec: Spec
    findings: Findings
    classifier: Classifier = field(default_factory=Classifier)

    def of(self, formula: Formula | None, table: Table | None) -> list[Value]:
        """By row, or just one without a table. Rows at fault are reported, and have no value."""
        if formula is None:
            return [None] * (len(table.rows) if table else 1)
        closure = compile_closure(formula, self.spec.scope.epoch)
        if table is None:
            with self.findings.catching():
                return [closure(*(None for _ in formula.variables))]
            return [None]
        classes = self.classifier.of(formula, formula.variables[0], table)
        if estimate_steps(formula.body) * len(classes) > _MOST_STEPS:
            message = f"this formula would take too long for the {len(table.rows):,} rows of {table}"
            hint = "Narrow its loops with an equality, such as if t.order = task.order, or put the answer in a column."
            self.findings.faults.append(about(formula.source, message, hint))
            return [None] * len(table.rows)
        values: list[Value] = [None] * len(classes)
        failures = 0
        for which, first in enumerate(classes.first.tolist()):
            try:
                values[which] = closure(table.rows[first])
            except SpecError as error:
                self.findings.faults += error.faults
                if (failures := failures + 1) == FEW:
                    break
        return [values[which] for which in classes.of.tolist()]

    def tasks(self, formula: Formula | None) -> list[list[int]]:
        """By task: the tasks that a formula names, each once."""
        named = self.of(formula, self.spec.tasks)
        return [list(dict.fromkeys(row.index for row in rows if row is not None)) if rows else [] for rows in named]

    def calendars(self, formula: Formula | None, table: Table | None) -> tuple[str | None, ...]:
        names = [name or None for name in self.of(formula, table)]
        unknown = {name: index for index, name in enumerate(names) if name and name not in self.spec.calendars}
        for name, index in list(unknown.items())[:FEW]:
            assert formula is not None
            whose = f", which {table.rows[index]} should keep" if table else ""
            hint = suggestion(name, self.spec.calendars) or "Describe its hours under calendars."
            self.findings.faults.append(about(formula.source, f"there is no calendar {quote(name)}{whose}", hint))
        return tuple(names)
