"""Checks the further resources that tasks need."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from reconf.errors import Fault
from reconf.formula.nodes import Formula
from reconf.formula.types import RowOf
from reconf.formula.values import Row
from reconf.schedule.checking.catalogue import Gives
from reconf.schedule.checking.formulas import Formulas
from reconf.schedule.checking.relations import read_ties
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.wording import about
from reconf.schedule.problem import CheckedNeed
from reconf.spec.spec import Need, Spec

_ABOUT_ROWS = ("capability", "same_resource", "different_resource")


def read_needs(formulas: Formulas, values: RowValues) -> tuple[CheckedNeed, ...]:
    """Those that are at fault are reported, and may be missing."""
    needs = []
    for need in formulas.spec.needs:
        faults = list(_meaningless(formulas.spec, need))
        formulas.findings.faults += faults
        if not faults:
            needs.append(_checked(need, _formulas(need, formulas), values))
    return _sharing_calendars(needs, values)


def row_name(need: Need) -> str:
    """As a column's heading becomes a field's name."""
    return need.name if need.name.isidentifier() else re.sub(r"\W+", "_", need.name).strip("_").lower()


def _meaningless(spec: Spec, need: Need) -> Iterator[Fault]:
    if need.table is None:
        if "limit" not in need.hooks:
            hint = "Give it a limit to make it a pool, or name a table with from."
            yield Fault(f"the need {need.name} says neither how many there are nor which", need.place, hint)
        for key in need.hooks.keys() & _ABOUT_ROWS:
            hint = "A pool's members are all alike. To tell them apart, list them in a table and name it with from."
            yield Fault(f"{key} has no meaning for the pool {need.name}", need.hooks[key].place, hint)
        return
    if "limit" in need.hooks:
        hint = f"The rows of {need.table} are its limit. Use amount for how many a task takes."
        yield Fault(f"the need {need.name} has both from and limit", need.hooks["limit"].place, hint)
    if need.table in (spec.tasks, spec.resources):
        hint = "List its rows in a table of their own. For two resources at once, use two tasks and starts_with."
        yield Fault(f"the need {need.name} cannot draw on {need.table}, which is being scheduled", need.place, hint)
    elif any(row.id is None for row in need.table.rows):
        yield Fault(
            f"the rows of {need.table} have no id", need.place, "Add a column id, so that results can name them."
        )
    if row_name(need) in ("task", "resource", "previous", "next"):
        hint = "Its formulas know the row by the need's name, and that one is taken."
        yield Fault(f"a need cannot be called {need.name}", need.place, hint)


def _formulas(need: Need, formulas: Formulas) -> dict[str, Formula]:
    row = {row_name(need): RowOf(need.table)} if need.table else {}
    shapes = {
        "limit": ((), Gives.NUMBERS),
        "amount": (("task", "resource"), Gives.NUMBERS),
        "capability": (("task", *row, "resource"), Gives.BOOLEAN),
        "calendar": (tuple(row), Gives.CALENDAR),
        "same_resource": (("task",), Gives.TASKS),
        "different_resource": (("task",), Gives.TASKS),
    }
    checked = {key: formulas.static(source, *shapes[key], row) for key, source in need.hooks.items()}
    return {key: formula for key, formula in checked.items() if formula}


def _checked(need: Need, hooks: dict[str, Formula], values: RowValues) -> CheckedNeed:
    return CheckedNeed(
        name=need.name,
        during=need.during,
        table=need.table,
        limits=_limits(hooks["limit"], values) if "limit" in hooks else (),
        amount=hooks.get("amount"),
        capability=hooks.get("capability"),
        calendars=values.calendars(hooks.get("calendar"), need.table),
        ties=read_ties(values, hooks),
    )


def _limits(formula: Formula, values: RowValues) -> tuple[float, ...]:
    limits = tuple(math.inf if limit is None else float(limit) for limit in values.of(formula, None)[0] or [None])
    if min(limits) < 0:
        values.findings.faults.append(about(formula.source, f"a limit cannot be negative, but this is {min(limits):g}"))
    return limits


def _sharing_calendars(needs: list[CheckedNeed], values: RowValues) -> tuple[CheckedNeed, ...]:
    """A row keeps one calendar, whichever need it serves."""
    kept: dict[Row, str] = {}
    for need in needs:
        for row, name in zip(need.table.rows if need.table else (), need.calendars, strict=False):
            if name and kept.setdefault(row, name) != name:
                source = next(given for given in values.spec.needs if given.name == need.name).hooks["calendar"]
                message = f"{row} keeps the calendar {name} for {need.name}, but {kept[row]} for another need"
                values.findings.faults.append(about(source, message, "Give each row one calendar."))
                break
    return tuple(
        replace(need, calendars=tuple(map(kept.get, need.table.rows))) if need.table else need for need in needs
    )
