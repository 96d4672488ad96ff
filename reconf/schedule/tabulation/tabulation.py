"""Builds the arrays of `Rules` from a problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from reconf.errors import SpecError
from reconf.formula import reads_state
from reconf.formula.nodes import Formula
from reconf.formula.output import Output
from reconf.formula.values import Row
from reconf.native import Routine, view
from reconf.schedule.checking.classes import Classes, Mask
from reconf.schedule.checking.grid import UNKNOWN, Grid, Numbers, arranged
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.subjects import MOST_TABLED, TIMES, subjects_of
from reconf.schedule.checking.survey import Survey
from reconf.schedule.problem import Problem
from reconf.schedule.rules import GROUPED, INF, ONE_AT_A_TIME, UNGROUPED, Hook, Rules, Spans
from reconf.schedule.tabulation import relations, twins
from reconf.schedule.tabulation.filling import filler
from reconf.schedule.tabulation.grain import grain_of
from reconf.schedule.tabulation.layout import HookMaker, counting_from_zero, dense, lists_where, number_lists
from reconf.schedule.tabulation.needs import Lanes
from reconf.schedule.tabulation.spans import ClosedTime, Span, barred, horizon, intervals, spans_of
from reconf.spec.findings import Findings

MOST_CELLS = MOST_TABLED
MOST_LISTS = 300_000  # cells of `task_unavailable`, each of which costs a list

_MULTITASKING = {"none": ONE_AT_A_TIME, "ungrouped": UNGROUPED, "grouped": GROUPED}
_DEFAULTS = {
    "duration": 0.0,
    "setup": 0.0,
    "wrapup": 0.0,
    "reload": INF,
    "best_time": -INF,
    "release": -INF,
    "latest_start": INF,
    "deadline": INF,
    "groupable": 1.0,
    "lag": 0.0,
    "max_lag": INF,
    "task_unavailable": 0.0,
}
_FIELDS = {"task_unavailable": "barred"}
_LENGTHS = ("duration", "setup", "wrapup", "reload", "lag")


class Tabulation:
    """Raises a SpecError for the faults that checking could not afford to find.

    `live` has the formulas that are left to routines, each with the variables (task, other, resource).
    """

    def __init__(self, problem: Problem, native: bool) -> None:
        self.problem, self._fill = problem, filler(native)
        self._tasks, self._resources = len(problem.tasks), max(1, len(problem.resources))
        self._survey = survey = Survey.taken_over(problem, RowValues(problem.spec, Findings()))
        self._fill_grids()
        self._allowed = relations.with_ties(survey.allowed, problem)
        self._capacities = survey.capacities[:, : survey.capacities.shape[1] * ("load" in problem.hooks)]
        lane_capacities = self._capacities[:, : self._capacities.shape[1] * (problem.multitasking == "ungrouped")]
        self._lanes = Lanes(problem, survey.grids, self._allowed, lane_capacities)
        longest = max(
            self._tasks, self._resources, len(problem.links), len(self._lanes.rows), self._capacities.shape[1]
        )
        self._maker = HookMaker(longest + len(problem.needs))
        self._live_keys = [key for key in _DEFAULTS if key in problem.hooks and key not in survey.grids]
        self.live: list[Formula] = [arranged(problem.hooks[key], problem.spec) for key in self._live_keys]
        self._barred_spans = self._gather_barred()
        self._hooks = {key: self._hook(key, default) for key, default in _DEFAULTS.items()}
        self._load = self._load_hook()
        stops = survey.values.of(problem.hooks.get("resource_unavailable"), problem.spec.resources)
        self._stops = [intervals(stop) for stop in stops]
        self._closed_time = ClosedTime(problem.spec, self._horizon())
        self.closed = self._closed_time.spans(problem.calendars, self._stops)
        self.needs = self._lanes.bundle(self._maker, self._closed_time)

    def rules(self, routines: Sequence[Routine], output: Output) -> Rules:
        """The rules of one thread, given its routines for `live`. All arrays are shared."""
        bound = {
            _FIELDS.get(key, key): self._hooks[key].replace(routine=routine)
            for key, routine in zip(self._live_keys, routines, strict=True)
        }
        return Rules(**{**self._shared, **bound, "output": output})  # type: ignore[arg-type]  # fields by name

    def cells(self, formula: Formula) -> int:
        """How large `tabulate` would make its table."""
        return Grid.of(self.problem.spec, formula, self._survey.values.classifier).size

    def tabulate(self, formula: Formula, default: float = 0.0, failed: float = INF) -> Hook:
        """A table of a formula that does not read the schedule, for an engine's costs.

        Its variables go by their types: the first task is the task, the second (or one named other, previous, next or
        before) the other. A cell holds `default` for no value, and `failed` for an error where capability holds.
        """
        grid = Grid.of(self.problem.spec, formula, self._survey.values.classifier)
        grid.values = np.full(grid.shape, UNKNOWN)
        self._fill(grid)
        broken = grid.values == UNKNOWN
        grid.values[broken] = np.where(self._survey.needed(grid)[broken], failed, default)
        return self._maker.of_grid(grid, default)

    def by_resource(self, hook: Hook, other: int = -1) -> Numbers:
        """A tabled hook by task and resource. Only the cells of `capable_array` mean anything."""
        return dense(hook, np.arange(self._tasks)[:, None], other, np.arange(self._resources))

    def by_pair(self, hook: Hook, resource: int = 0) -> Numbers:
        """A tabled hook by other + 1 and task."""
        return dense(hook, np.arange(self._tasks), np.arange(-1, self._tasks)[:, None], resource)

    def capable_array(self) -> Mask:
        """`Rules.capable` by task and resource."""
        return self._allowed.block(np.arange(self._tasks), np.arange(self._resources))

    def row_of(self, lane: int) -> Row:
        row = self._lanes.rows[lane]
        if row is None:
            raise ValueError(f"lane {lane} is not a named row")
        return row

    def lane_of(self, row: Row) -> int:
        return self._lanes.first_lane[row.table] + row.index

    def _fill_grids(self) -> None:
        survey = self._survey
        survey.pass_gates(self._fill)
        for key, subject in subjects_of(self.problem, survey.capacities.shape[1]).items():
            grid = survey.grid(subject, self.problem.links)
            if key not in _DEFAULTS or grid.size <= (MOST_LISTS if grid.gives_lists else MOST_CELLS):
                survey.fill(subject, grid, self._fill)
        survey.gaps.clear()
        survey.grids.pop("capability", None)
        if survey.findings.faults:
            raise SpecError(*survey.findings.faults)

    def _gather_barred(self) -> Spans:
        """Puts places in the result where the grid of `task_unavailable` has its lists."""
        distinct: dict[tuple[Span, ...], int] = {(): 0}
        if grid := self._survey.grids.get("task_unavailable"):
            lists = (tuple(barred(intervals(given), self.problem.spec.timeline.start)) for given in grid.lists)
            places = np.array([*(distinct.setdefault(spans, len(distinct)) for spans in lists), 0], np.float64)
            grid.values = places[np.nan_to_num(grid.values, nan=-1).astype(np.int64)]
        return spans_of(list(distinct))

    def _hook(self, key: str, default: float) -> Hook:
        if key in self._survey.grids:
            return self._maker.of_grid(self._survey.grids[key], default)
        if key not in self.problem.hooks:
            return self._maker.absent(default)
        reads = reads_state(self.problem.hooks[key].body)
        return self._maker.live(math.nan if key == "duration" else default, reads)

    def _load_hook(self) -> Hook:
        dimensions = self._capacities.shape[1]
        if not dimensions:
            return self._maker.absent(0.0)
        grid = self._survey.grids["load"]
        grid.values = number_lists(grid, dimensions)
        return self._maker.tabled(grid.values, grid.tasks, counting_from_zero(dimensions), grid.resources, 0.0)

    def _values(self, keys: Sequence[str]) -> list[Numbers]:
        return [view(self._hooks[key].values) for key in keys]

    def _fixed_times(self) -> Numbers:
        problem = self.problem
        starts = (lock.start for lock in problem.locks.values() if lock.start is not None)
        stops = (edge for spans in self._stops for span in spans for edge in span)
        times = np.array([problem.spec.timeline.start, self._now, *starts, *stops])
        return np.concatenate([times, view(self._barred_spans.start), view(self._barred_spans.end)])

    @property
    def _now(self) -> float:
        return max(self.problem.spec.timeline.start, -INF if self.problem.now is None else self.problem.now)

    def _horizon(self) -> float:
        problem, spec = self.problem, self.problem.spec
        names = {*problem.calendars, *(name for need in problem.needs for name in need.calendars)}
        calendars = [calendar for name, calendar in spec.calendars.items() if name in names]
        if not calendars:
            return spec.timeline.end
        work = 0.0
        for key in _LENGTHS:
            if grid := self._survey.grids.get(key):
                longest = np.max(grid.values, axis=(0, 1), where=np.isfinite(grid.values), initial=0.0)
                work += float(longest[grid.tasks.of].sum())
            elif key in problem.hooks:
                return horizon(spec, calendars, self._tasks, INF, -INF)
        times = np.concatenate([self._fixed_times(), *self._values(("release", "best_time"))])
        return horizon(spec, calendars, self._tasks, work, float(times[np.isfinite(times)].max()))

    def _grain(self) -> float:
        edges = np.concatenate([view(side) for s in (self.closed, self.needs.closed) for side in (s.start, s.end)])
        edges = np.append(edges[edges != self._closed_time.until], self.problem.spec.timeline.end)
        given = self._values((*_LENGTHS, "max_lag", *TIMES))
        return grain_of([*given, edges, self._fixed_times()], self._values(_LENGTHS))

    def _distinctions(self) -> Iterator[Classes]:
        problem, table = self.problem, self.problem.spec.resources
        assert table is not None
        yield twins.by_values(self._allowed.table.T, self._allowed.resources)
        pinned = {lock.resource for lock in problem.locks.values()}
        yield Classes.by_key(k if k in pinned else -1 for k in range(self._resources))
        yield Classes.by_key(map(tuple, self._capacities.tolist()))
        yield Classes.by_key(zip(self.closed.first, self.closed.stop, strict=True))
        for key, grid in self._survey.grids.items():
            if key in _DEFAULTS or (key == "load" and self._load.given):
                yield twins.by_values(grid.values, grid.resources)
        for values, resources in self._lanes.distinctions():
            yield twins.by_values(values, resources)
        untabled = [problem.hooks[key] for key in (*self._live_keys, "delta") if key in problem.hooks]
        yield from twins.by_formulas([*untabled, *problem.require.values()], table, self._survey.values.classifier)

    @cached_property
    def _shared(self) -> dict[str, object]:
        problem, line, allowed = self.problem, self.problem.spec.timeline, self._allowed
        return {
            "tasks": self._tasks,
            "resources": self._resources,
            "multitasking": _MULTITASKING[problem.multitasking],
            "timed": problem.timed,
            "start_time": line.start,
            "end_time": line.end,
            "now": self._now,
            "grain": self._grain(),
            "capable": lists_where(allowed.table[:, allowed.resources.of], allowed.tasks.of),
            "twin": twins.twins(self._resources, self._distinctions()),
            **{_FIELDS.get(key, key): hook for key, hook in self._hooks.items()},
            "barred_spans": self._barred_spans,
            "closed": self.closed,
            "dimensions": self._capacities.shape[1],
            "load": self._load,
            "capacity": np.ascontiguousarray(self._capacities),
            "unloads": bool(view(self._load.values).min() < 0),
            **relations.fields(problem),
            "needs": self.needs,
        }
