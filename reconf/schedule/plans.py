"""Reads a schedule back: our JSON result, or a CSV or XLSX plan that someone may have edited."""

from __future__ import annotations

import math
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from reconf.errors import Fault, Place, SpecError
from reconf.formula.values import Row, Table
from reconf.schedule.checking.combinations import is_timed
from reconf.schedule.plan_tables import PlanTable, read_plan_table
from reconf.schedule.problem import Placement
from reconf.spec import Spec, limits
from reconf.spec.columns import no_such_id
from reconf.spec.findings import Unreadable, quote
from reconf.spec.numerals import parse_truth
from reconf.spec.scalars import CellReader

T = TypeVar("T")
_TIMES = ("setup_start", "start", "end")
_FRACTION = re.compile(r":[0-9]{2}[.,]([0-9]+)")


@dataclass(frozen=True)
class Plan:
    placements: tuple[Placement, ...]  # in order on each resource
    tolerance: float  # how far the writing of dates may have moved two times against each other
    notes: tuple[Fault, ...]  # on what was dropped, or read with doubt
    displaced: tuple[Placement, ...] = ()  # on resources that are gone, whose rows are in no table


def read_plan(spec: Spec, source: str | os.PathLike[str] | Mapping[str, Any], *, lenient: bool = False) -> Plan:
    """With `lenient`, what the spec no longer has is dropped with a note, and is not an error."""
    table = read_plan_table(source if isinstance(source, Mapping) else Path(source), spec)
    return _Reader(spec, table, lenient).plan()


class _Reader:
    def __init__(self, spec: Spec, table: PlanTable, lenient: bool) -> None:
        self._spec, self._table, self._lenient = spec, table, lenient
        self._timed = is_timed(spec)
        self._stamps = list(dict.fromkeys(row[key] for row in table.rows for key in _TIMES if key in row))
        self._times = CellReader(self._stamps, table.notation, spec.timeline)
        self._groups: dict[str, int] = {}
        self._seen: set[Row] = set()
        self._gone: dict[str, Row] = {}
        # By kind, and put into words only if they are among the few that are shown: finding a near id is slow.
        self._faults: dict[str, list[Callable[[], Fault]]] = defaultdict(list)
        self._notes: dict[str, list[Callable[[], Fault]]] = defaultdict(list)

    def plan(self) -> Plan:
        found = [self._placement(index, row) for index, row in enumerate(self._table.rows)]
        if self._faults:
            raise SpecError(*_first_few(self._faults))
        tolerance = self._tolerance()
        lanes: dict[Row | None, list[Placement]] = defaultdict(list)
        for placement in filter(None, found):
            lanes[placement.resource].append(placement)
        displaced = tuple(placement for resource in self._gone.values() for placement in lanes.pop(resource, ()))
        for lane in lanes.values():
            # Tasks of no length may start together but for rounding, and then the file has their order.
            if any(a.start > b.start + 1e-6 for a, b in pairwise(lane)):
                lane.sort(key=lambda placement: placement.start)
        placements = tuple(placement for lane in lanes.values() for placement in lane)
        notes = (*self._table.warnings, *_first_few(self._notes), *self._past(placements))
        return Plan(placements, tolerance, notes, displaced)

    def _placement(self, index: int, cells: dict[str, str]) -> Placement | None:
        spec = self._spec
        if "task" not in cells:
            if cells.keys() & {"resource", "start"}:
                self._complain(self._faults, index, "task", "this row names no task", "Fill it in, or delete the row.")
            return None
        wanted = [key for key, needed in (("resource", spec.resources), ("start", self._timed)) if needed]
        missing = [key for key in wanted if key not in cells]
        if missing == wanted and (wanted or "reason" in cells):
            if not self._lenient:
                self._row(spec.tasks, cells["task"], index, "task")
            return None
        task = self._row(spec.tasks, cells["task"], index, "task")
        if missing:
            hint = f"Fill it in, or empty both resource and start to leave {cells['task']} out."
            self._complain(self._doubts, index, missing[0], f"{cells['task']} has no {missing[0]}", hint)
            return None
        resource = self._resource(index, cells)
        setup_start, start, end = (self._cell(index, key, self._time) if self._timed else None for key in _TIMES)
        if task is None or self._is_repeat(task, index):
            return None
        group = self._groups.setdefault(cells["group"], len(self._groups) + 1) if "group" in cells else None
        reload = bool(self._cell(index, "reload", parse_truth))
        start = spec.timeline.start if start is None else start
        return Placement(task, resource, start, end, group, reload, self._needs(index), setup_start)

    @property
    def _doubts(self) -> dict[str, list[Callable[[], Fault]]]:
        return self._notes if self._lenient else self._faults

    def _complain(
        self, into: dict[str, list[Callable[[], Fault]]], index: int, key: str, message: str, hint: str = ""
    ) -> None:
        into[key].append(lambda: Fault(message, self._table.place(index, key), hint))

    def _resource(self, index: int, cells: dict[str, str]) -> Row | None:
        if table := self._spec.resources:
            name = cells["resource"]
            return self._row(table, name, index, "resource") or self._gone.setdefault(name, Row(table, -1, name, {}))
        if "resource" in cells and not self._lenient:
            message = f"{cells['task']} is on {cells['resource']}, but the spec has no resources"
            self._complain(self._faults, index, "resource", message, "Leave the resource empty.")
        return None

    def _is_repeat(self, task: Row, index: int) -> bool:
        """Only an earlier schedule loses its repeats here: in a plan to be checked they are broken rules."""
        repeat = self._lenient and task in self._seen
        if repeat:
            self._complain(self._notes, index, "task", f"{task} is there twice, and only its first row is used")
        self._seen.add(task)
        return repeat

    def _row(self, table: Table, text: str, index: int, key: str) -> Row | None:
        row = table.by_id.get(text)
        if row is None:

            def fault() -> Fault:
                found = no_such_id(table, text, self._table.place(index, key))
                if self._lenient:
                    fate = "its work is planned anew" if key == "resource" else "that part of the plan is dropped"
                    return replace(found, message=f"{found.message}, so {fate}")
                return found if found.hint.startswith("Did") else replace(found, hint="")

            self._doubts[key].append(fault)
        return row

    def _needs(self, index: int) -> dict[str, tuple[Row, ...]]:
        chosen = {}
        for need in self._spec.needs:
            if need.table and (ids := self._table.needs[index].get(need.name)):
                rows = (self._row(need.table, text, index, need.name) for text in ids)
                chosen[need.name] = tuple(dict.fromkeys(filter(None, rows)))
        return {name: rows for name, rows in chosen.items() if rows}

    def _cell(self, index: int, key: str, parse: Callable[[str], T]) -> T | None:
        text = self._table.rows[index].get(key)
        try:
            return None if text is None else parse(text)
        except Unreadable as error:
            # The advice for a spec's own tables is to state their notation, which a plan has no place for.
            ambiguous = "ambiguous" in error.message
            hint = "Write dates like 2027-03-22 08:00, and numbers like 1234.5." if ambiguous else error.hint
            self._complain(self._faults, index, key, error.message, hint)
            return None

    def _time(self, text: str) -> float:
        time = self._times.moment(text)
        if not math.isfinite(time):
            raise Unreadable(f"{quote(text)} is not a time that a task can have")
        return time

    def _tolerance(self) -> float:
        line = self._spec.timeline
        if not (line.dated and self._timed):
            return 0.0
        digits = max(
            (len(found[1].rstrip("0")) for text in self._stamps if (found := _FRACTION.search(text))), default=0
        )
        # Just under a second, so that work which overlaps by a whole second is still caught.
        seconds = 2e-6 if self._table.exact or digits > 3 else 2e-3 if digits else 0.999
        return seconds / line.unit_seconds

    def _past(self, placements: Sequence[Placement]) -> Iterable[Fault]:
        line = self._spec.timeline
        early = [placement.task for placement in placements if placement.start < line.start - 1e-6]
        if early and self._lenient:
            others = f" and {len(early) - 1:,} more" if early[1:] else ""
            message = f"the earlier schedule has {early[0]}{others} before time.start, {line.show(line.start)}"
            hint = "Remove tasks that are done, or move time.start back: --now would lock them outside the window."
            yield Fault(message, Place(self._table.source.file), hint)


def _first_few(by_kind: Mapping[str, Sequence[Callable[[], Fault]]]) -> list[Fault]:
    faults = []
    for makers in by_kind.values():
        faults += [make() for make in makers[: limits.FAULTS_A_COLUMN]]
        if (rest := len(makers) - limits.FAULTS_A_COLUMN) > 0:
            faults.append(Fault(f"{rest:,} more like this follow", faults[-1].place))
    return faults
