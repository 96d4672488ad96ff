"""Evaluates the hooks that do not read the schedule, and reports what goes wrong where capability holds.

Checking fills the grids that are cheap and samples the rest. Tabulation takes the survey over and finishes it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from reconf.errors import Fault, SpecError
from reconf.formula import compile_closure, show
from reconf.formula.limits import MAX_STEPS
from reconf.formula.nodes import Formula
from reconf.formula.values import Row, Value
from reconf.schedule.checking.allowed import Allowed
from reconf.schedule.checking.classes import Indexes, Mask
from reconf.schedule.checking.grid import UNKNOWN, Grid, Numbers, fill_by_closures
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.subjects import GATES, LAGS, Subject, static_hook
from reconf.schedule.checking.wording import FEW, about
from reconf.schedule.problem import Link, Lock, Problem

Filler = Callable[[Grid], None]
Rows = tuple[Row, Row | None, Row | None]

_CELLS = 20_000  # a hook may cost checking this many, or two for each of its classes
_STEPS = 1_000_000  # and this much work, or a hundred steps for each
_MOST_CELLS = 250_000_000
_HOPELESS_STEPS = 1e10  # estimated for one cell: running into the limit instead would take many seconds
_SAMPLED_FAILURES = 200
_handed_on: WeakKeyDictionary[Problem, Survey] = WeakKeyDictionary()


class Survey:
    def __init__(self, values: RowValues, hooks: Mapping[str, Formula], locks: Mapping[int, Lock]) -> None:
        self.values, self.spec, self.findings = values, values.spec, values.findings
        self.grids: dict[str, Grid] = {}  # those that are filled
        self.gaps: dict[str, tuple[Grid, Indexes]] = {}  # some cells of each hook that have no value
        self._pins = {task: lock.resource for task, lock in locks.items() if lock.resource is not None}
        resources = len(self.spec.resources.rows) if self.spec.resources else 1
        self.allowed = Allowed.everywhere(len(self.spec.tasks.rows), resources).pinned(self._pins)
        gates = (static_hook(hooks, key, self.spec.multitasking) for key in GATES)
        self.gates = [(gate, self.grid(gate)) for gate in gates if gate]  # those that `allowed` does not yet reflect
        self.capacities = read_capacities(values, hooks.get("capacity"))

    def hand_on(self, problem: Problem) -> None:
        _handed_on[problem] = self

    @classmethod
    def taken_over(cls, problem: Problem, values: RowValues) -> Survey:
        """The one that checking began, for the first to ask, who may then change it. Others get a new one."""
        return _handed_on.pop(problem, None) or cls(values, problem.hooks, problem.locks)

    def grid(self, subject: Subject, links: Sequence[Link] = ()) -> Grid:
        if subject.key in self.grids:
            return self.grids[subject.key]
        lone = subject.key not in ("reload", "groupable") and not subject.key.startswith("needs.")
        return Grid.of(self.spec, subject.formula, self.values.classifier, lone, links if subject.key in LAGS else None)

    def pass_gates(self, fill: Filler | None = None) -> None:
        """Works out `allowed`. Without a filler, only as far as checking can afford."""
        while self.gates and (fill or _affordable(self.gates[0][1])):
            gate, grid = self.gates[0]
            self.fill(gate, grid, fill or fill_by_closures)
            cells = grid.values[:, 0, :].T
            able = cells == 1 if gate.key == "capability" else ~np.isnan(cells)
            self.allowed = self.allowed.narrowed(Allowed.of(grid.tasks, grid.resources, able)).pinned(self._pins)
            del self.gates[0]
        for gate, grid in self.gates:
            self._sample(gate, grid)

    def look_at(self, subject: Subject, grid: Grid) -> None:
        """As closely as checking can afford."""
        if self.gates or not _affordable(grid):
            self._sample(subject, grid)
        else:
            self.fill(subject, grid, fill_by_closures)

    def fill(self, subject: Subject, grid: Grid, fill: Filler) -> None:
        if grid.size > _MOST_CELLS:
            message = f"{subject.key} has {grid.size:,} different values here, and the limit is {_MOST_CELLS:,}"
            hint = "Let it read a column that rows share, such as a type, in place of their ids."
            raise SpecError(about(subject.formula.source, message, hint))
        if subject.key not in self.grids:
            needed = self.needed(grid)
            grid.values = np.where(needed, UNKNOWN, math.nan)
            fill(grid)
            self._judge(subject, grid, grid.values.reshape(-1), needed.reshape(-1), None)
            self.grids[subject.key] = grid

    def needed(self, grid: Grid) -> Mask:
        """The cells in which the resource can do the task, and the other task too if there is one."""
        tasks = self.allowed.anywhere(grid.task_of, grid.tasks, grid.resources)
        others = np.ones(grid.shape[:2], np.bool_)
        if grid.other_table is self.spec.tasks and len(grid.others) > 1:
            others[:, 1:] = self.allowed.anywhere(grid.task_of, grid.others.without_first(), grid.resources)
        others[:, 0] = grid.lone
        return np.ascontiguousarray(others[:, :, None] & (tasks & grid.applies)[:, None, :])

    def _sample(self, subject: Subject, grid: Grid) -> None:
        """Every class in every role, if that can be afforded."""
        if not grid.size:
            return
        if grid.steps > _HOPELESS_STEPS:
            message = f"this formula would go through far more than {MAX_STEPS:,} items, which is the limit"
            raise SpecError(about(subject.formula.source, message, "Narrow its loops, or put the answer in a column."))
        resources, others, tasks = grid.shape
        count = min(max(resources, others, tasks), _CELLS // 2, max(1, int(_STEPS / grid.steps)))
        spread = np.arange(count) * max(resources, others, tasks) // count
        # The shift keeps a task from meeting itself, and the first few also come with no other.
        other = np.append((spread + 2) % others, np.zeros(min(count, resources), np.int64))
        spread = np.append(spread, spread[:resources])
        cells = np.ravel_multi_index((spread % resources, other, spread % tasks), grid.shape)
        cells = cells[((other > 0) | grid.lone) & grid.applies[spread % tasks]]
        parts: list[Numbers] = []
        failures = 0
        while 100 * len(parts) < len(cells) and failures < _SAMPLED_FAILURES:
            parts.append(grid.evaluate(cells[100 * len(parts) :][:100]))
            failures += int(np.count_nonzero(parts[-1] == UNKNOWN))
        values = np.concatenate([np.empty(0), *parts])
        self._judge(subject, grid, values, np.ones(len(values), np.bool_), cells)

    def _judge(self, subject: Subject, grid: Grid, values: Numbers, needed: Mask, cells: Indexes | None) -> None:
        """Reports the first few bad values. Failures that no schedule could meet become cells without a value."""
        failed = values == UNKNOWN
        values[failed] = math.nan
        bad = np.flatnonzero(failed | (_flawed(subject, grid, values) & needed))
        faults: list[Fault] = []
        for cell in self._reachable(grid, bad if cells is None else cells[bad]).tolist():
            if rows := self.witness(grid, cell):
                faults += _faults_at(subject, grid, rows)
            if len(faults) >= FEW:
                break
        self.findings.faults += faults
        if subject.key in ("setup", "wrapup"):
            gaps = np.flatnonzero(np.isnan(values) & needed & ~failed)
            self.gaps[subject.key] = grid, gaps if cells is None else cells[gaps]

    def _reachable(self, grid: Grid, cells: Indexes, chunk: int = 10_000) -> Indexes:
        """Drops the cells of two tasks that share no resource at all, which may be most of a grid."""
        if grid.other_table is not self.spec.tasks or len(self.allowed.tasks) == 1 or not len(cells):
            return cells
        tasks = self.allowed.anywhere(grid.task_of, grid.tasks, self.allowed.resources)
        others = np.ones((len(tasks), len(grid.others)), np.bool_)
        if len(grid.others) > 1:
            others[:, 1:] = self.allowed.anywhere(grid.task_of, grid.others.without_first(), self.allowed.resources)
        _, other, task = np.unravel_index(cells, grid.shape)
        pieces = (slice(first, first + chunk) for first in range(0, len(cells), chunk))
        return cells[np.concatenate([(tasks[:, task[k]] & others[:, other[k]]).any(axis=0) for k in pieces])]

    def witness(self, grid: Grid, cell: int) -> Rows | None:
        """Rows that could meet in a schedule and that the cell stands for."""
        resource, other, task = (int(index) for index in np.unravel_index(cell, grid.shape))
        members, resources = grid.tasks.members(task), grid.resources.members(resource)
        others = grid.others.members(other)
        if self._unsettled(grid):
            members, others, resources = members[:3], others[:3], resources[:20]
        able = self._able(grid, grid.task_of[members], resources)
        paired = other > 0 and grid.other_table is self.spec.tasks
        partners = self._able(grid, others - 1, resources) if paired else np.ones((1, len(resources)), np.bool_)
        for column in np.flatnonzero(able.any(axis=0) & partners.any(axis=0)):
            for member in members[able[:, column]][:2].tolist():
                for partner in others[np.flatnonzero(partners[:, column])[:2]].tolist():
                    if not paired or partner - 1 != member:
                        return grid.rows(member, partner, int(resources[column]))
        return None

    def _unsettled(self, grid: Grid) -> list[tuple[Subject, Grid]]:
        """The gates that come before a grid and that `allowed` does not yet reflect."""
        return self.gates[: next((k for k, (_, own) in enumerate(self.gates) if own is grid), None)]

    def _able(self, grid: Grid, tasks: Indexes, resources: Indexes) -> Mask:
        able = self.allowed.block(tasks, resources)
        for gate, closed in self._unsettled(grid):
            cells = closed.tasks.of[tasks, None] + len(closed.tasks) * closed.resources.of[resources]
            values = closed.evaluate(cells.reshape(-1)).reshape(able.shape)
            able = able & (values == 1 if gate.key == "capability" else ~np.isnan(values) & (values != UNKNOWN))
        return able

    def extremes(self, key: str, default: float) -> tuple[Numbers, Numbers] | None:
        """For each task or link: bounds on a hook over the resources that can take it, if its grid is filled."""
        if (grid := self.grids.get(key)) is None:
            return None
        needed = self.needed(grid)[:, 0, :]
        values = np.where(np.isnan(grid.values[:, 0, :]), default, grid.values[:, 0, :])
        low, high = np.where(needed, values, math.inf).min(axis=0), np.where(needed, values, -math.inf).max(axis=0)
        nowhere = low > high
        return np.where(nowhere, -math.inf, low)[grid.tasks.of], np.where(nowhere, math.inf, high)[grid.tasks.of]


def _affordable(grid: Grid) -> bool:
    classes = sum(grid.shape)
    return grid.size <= max(_CELLS, 2 * classes) and grid.size * grid.steps <= max(_STEPS, 100 * classes)


def _flawed(subject: Subject, grid: Grid, values: Numbers) -> Mask:
    flawed = np.zeros(len(values), np.bool_)
    if grid.gives_lists:
        if subject.demands:
            by_list = np.array([_complaint(subject, items) is not None for items in (*grid.lists, None)])
            flawed = by_list[np.nan_to_num(values, nan=-1).astype(np.int64)]
        return flawed
    for demand in subject.demands:
        flawed |= demand.broken(values)
    return flawed


def _complaint(subject: Subject, value: Value) -> tuple[str, str] | None:
    if subject.width and value is not None and len(value) != subject.width:
        wanted = "one number" if subject.width == 1 else f"{subject.width} numbers"
        return f"must give {wanted}, like {subject.measure}", "Give both one number for each thing that is counted."
    numbers = np.array(value if isinstance(value, list) else [value], np.float64)
    return next(((demand.complaint, demand.hint) for demand in subject.demands if demand.broken(numbers).any()), None)


def _faults_at(subject: Subject, grid: Grid, rows: Rows) -> tuple[Fault, ...]:
    named = grid.named(rows)
    formula = replace(grid.formula, variables=tuple(named))
    try:
        value = compile_closure(formula, grid.spec.scope.epoch)(*named.values())
    except SpecError as error:
        return error.faults
    if (complaint := _complaint(subject, None if value == [] else value)) is None:
        raise AssertionError(f"the back ends disagree about {subject.key} for {rows}")
    where = ", ".join(f"{variable.name} = {row}" for variable, row in named.items() if row)
    message = f"{subject.key.rpartition('.')[2]} {complaint[0]}, but gives {_shown(value)} where {where}"
    return (about(formula.source, message, complaint[1]),)


def _shown(value: Value) -> str:
    return show(next(iter(value), None) if isinstance(value, list) and len(value) < 2 else value)


def read_capacities(values: RowValues, formula: Formula | None) -> Numbers:
    """By resource and dimension. There are no dimensions if no resource has a capacity."""
    table = values.spec.resources
    lists = values.of(formula, table)
    given = [(index, items) for index, items in enumerate(lists) if items]
    capacities = np.full((len(lists), len(given[0][1]) if given else 0), math.inf)
    for index, items in given:
        assert formula is not None and table is not None
        numbers = [math.inf if item is None else item for item in items]
        if len(items) != capacities.shape[1]:
            first = f"{_shown(given[0][1])} for {table.rows[given[0][0]]}"
            complaint = f"must give as many numbers for every resource, but gives {first} and"
        elif min(numbers) < 0:
            complaint = "cannot be negative, but gives"
        else:
            capacities[index] = numbers
            continue
        message = f"capacity {complaint} {_shown(items)} for {table.rows[index]}"
        values.findings.faults.append(about(formula.source, message))
        break
    return capacities
