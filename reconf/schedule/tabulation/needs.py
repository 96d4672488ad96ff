"""Lays out pools, named rows and overlapping load as lanes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reconf.formula.values import Row, Table
from reconf.native import ints
from reconf.schedule.checking.allowed import Allowed
from reconf.schedule.checking.classes import Classes, Indexes, Mask, common
from reconf.schedule.checking.grid import Grid, Numbers
from reconf.schedule.checking.subjects import need_key
from reconf.schedule.problem import CheckedNeed, Problem
from reconf.schedule.rules import SETUP, TASK, WRAPUP, Hook, Lists, Needs
from reconf.schedule.tabulation.layout import (
    HookMaker,
    both_ways,
    counting_from_zero,
    lists_by,
    lists_of,
    number_lists,
)
from reconf.schedule.tabulation.spans import ClosedTime

_PHASES = {"setup": SETUP, "task": TASK, "wrapup": WRAPUP}


@dataclass
class _Table:
    """Numbers by class of resource and of task."""

    values: Numbers
    resources: Classes
    tasks: Classes

    def over(self, resources: Classes, tasks: Classes) -> Numbers:
        return self.values[self.resources.of[resources.first]][:, self.tasks.of[tasks.first]]


@dataclass
class _Need:
    """One dimension of a pool, or one choice of rows."""

    declared: CheckedNeed
    lane: int
    amount: _Table
    choice: _Table
    least: Numbers  # by task: bounds on its amount over the resources that can do it
    most: Numbers

    @property
    def slots(self) -> int:
        table = self.declared.table
        return int(min(self.most.max(initial=0), len(table.rows))) if table else 0


class Lanes:
    def __init__(self, problem: Problem, grids: Mapping[str, Grid], allowed: Allowed, capacities: Numbers) -> None:
        """`capacities` has those that are lanes, by resource and dimension."""
        self.problem, self.grids, self.allowed = problem, grids, allowed
        self.tasks, self.resources = len(allowed.tasks.of), len(allowed.resources.of)
        self.rows: list[Row | None] = []  # by lane
        self.first_lane: dict[Table, int] = {}
        self._limits: list[float] = []
        self._calendars: list[str | None] = []
        self._candidates: dict[tuple[int, ...], int] = {(): 0}
        self._declared: list[int] = []
        self._needs: list[_Need] = []
        for need in problem.needs:
            self._declared.append(len(self._needs))
            self._needs += [self._named(need, need.table)] if need.table else self._pools(need)
        self._load_lane, self._dimensions = len(self.rows), capacities.shape[1]
        for limit in capacities.reshape(-1).tolist():
            self._new_lane(None, limit, None)

    def _new_lane(self, row: Row | None, limit: float, calendar: str | None) -> int:
        self.rows.append(row)
        self._limits.append(limit)
        self._calendars.append(calendar)
        return len(self.rows) - 1

    def _uniform(self, value: float) -> _Table:
        return _Table(np.full((1, 1), value), Classes.one(self.resources), Classes.one(self.tasks))

    def _amounts(self, need: CheckedNeed, width: int) -> list[_Table]:
        if need.amount is None:
            return [self._uniform(1.0)] * width
        grid = self.grids[need_key(need, "amount")]
        values = number_lists(grid, width)
        return [_Table(values[:, place, :], grid.resources, grid.tasks) for place in range(width)]

    def _need(self, need: CheckedNeed, lane: int, amount: _Table, choice: _Table) -> _Need:
        able = self.allowed.anywhere(np.arange(self.tasks), amount.tasks, amount.resources)
        least, most = np.where(able, amount.values, math.inf).min(axis=0), np.where(able, amount.values, 0).max(axis=0)
        return _Need(need, lane, amount, choice, least[amount.tasks.of], most[amount.tasks.of])

    def _pools(self, need: CheckedNeed) -> list[_Need]:
        return [
            self._need(need, self._new_lane(None, limit, need.calendars[0]), amount, self._uniform(0.0))
            for limit, amount in zip(need.limits, self._amounts(need, len(need.limits)), strict=True)
        ]

    def _named(self, need: CheckedNeed, table: Table) -> _Need:
        if table not in self.first_lane:
            self.first_lane[table] = len(self.rows)
            for row, calendar in zip(table.rows, need.calendars, strict=True):
                self._new_lane(row, 1.0, calendar)
        named = self._need(need, self.first_lane[table], self._amounts(need, 1)[0], self._uniform(0.0))
        if need.capability is None:
            named.choice = self._uniform(self._list_of(named.lane, np.ones(len(table.rows), np.bool_)))
            return named
        grid = self.grids[need_key(need, "capability")]
        able = (grid.values == 1)[:, grid.others.of[1:], :].transpose(2, 0, 1)  # by task class, resource class and row
        tasks, able = self._shared(named, grid.tasks, able)
        choice = [[self._list_of(named.lane, rows) for rows in by_resource] for by_resource in able]
        named.choice = _Table(np.array(choice, np.float64).reshape(able.shape[:2]).T, grid.resources, tasks)
        return named

    def _list_of(self, lane: int, able: Mask) -> int:
        return self._candidates.setdefault(tuple((lane + np.flatnonzero(able)).tolist()), len(self._candidates))

    def _shared(self, need: _Need, tasks: Classes, able: Mask) -> tuple[Classes, Mask]:
        """A task's rows lie within those of each required task that is tied to it and takes at least as many."""
        if not need.declared.ties.same:
            return tasks, able
        somewhere: Mask = np.logical_or.reduce(able, axis=1)
        keep = np.ones((self.tasks, able.shape[2]), np.bool_)
        required = ~np.array(self.problem.optional, np.bool_) & np.isfinite(need.least)
        for group in map(np.array, need.declared.ties.same):
            for amount in np.unique(need.most[group]):
                larger = group[required[group] & (need.least[group] >= max(amount, 1))]
                keep[group[need.most[group] == amount]] = somewhere[tasks.of[larger]].all(axis=0)
        split = tasks.split_by(Classes.by_key(rows.tobytes() for rows in keep))
        return split, able[tasks.of[split.first]] & keep[split.first, None, :]

    def distinctions(self) -> list[tuple[Numbers, Classes]]:
        """The tables that may tell resources apart."""
        return [(table.values, table.resources) for need in self._needs for table in (need.amount, need.choice)]

    def bundle(self, hooks: HookMaker, closed: ClosedTime) -> Needs:
        needs = self._needs
        slots = np.array([need.slots for need in needs], np.int64)
        first_slot = np.cumsum(slots) - slots
        locked = self._locked(first_slot, int(slots.sum()))
        return Needs(
            count=len(needs),
            slots=int(slots.sum()),
            declared=self._declared,
            during=[sum({_PHASES[phase] for phase in need.declared.during}) for need in needs],
            named=[need.declared.table is not None for need in needs],
            lane=[need.lane for need in needs],
            slot=first_slot,
            width=slots,
            amount=self._hook(hooks, [need.amount for need in needs]),
            choice=self._hook(hooks, [need.choice for need in needs]),
            candidates=lists_of(list(self._candidates)),
            same=self._same(),
            different=self._different(),
            limit=self._limits,
            users=self._users(locked),
            closed=closed.spans(self._calendars),
            load_lane=self._load_lane,
            locked=locked,
        )

    def _hook(self, hooks: HookMaker, tables: list[_Table]) -> Hook:
        if not tables:
            return hooks.absent(0.0)
        tasks = common(self.tasks, (table.tasks for table in tables))
        resources = common(self.resources, (table.resources for table in tables))
        values = np.stack([table.over(resources, tasks) for table in tables], axis=1)
        return hooks.tabled(values, tasks, counting_from_zero(len(tables)), resources, 0.0)

    def _same(self) -> Lists:
        group_of = np.full((self.tasks, len(self._needs)), -1)
        groups: list[tuple[int, ...]] = []
        for place, need in enumerate(self._needs):
            for group in need.declared.ties.same:
                group_of[list(group), place] = len(groups)
                groups.append(group)
        return lists_of(groups, group_of.reshape(-1))

    def _different(self) -> Lists:
        count = len(self._needs)
        pairs = [both_ways(need.declared.ties.different) for need in self._needs]
        owners = np.concatenate([ints(0), *(tasks * count + place for place, (tasks, _) in enumerate(pairs))])
        return lists_by(owners, np.concatenate([ints(0), *(others for _, others in pairs)]), self.tasks * count)

    def _locked(self, first_slot: Indexes, slots: int) -> Indexes:
        locked = np.full((self.tasks, slots), -1)
        for need, first in zip(self._needs, first_slot.tolist(), strict=True):
            for task, lock in self.problem.locks.items():
                rows = [row for row in lock.needs.get(need.declared.name, ()) if row.table is need.declared.table]
                lanes = [need.lane + row.index for row in rows[: int(need.most[task])]][: need.slots]
                locked[task, first : first + len(lanes)] = lanes
        return locked.reshape(-1)

    def _users(self, locked: Indexes) -> Indexes:
        users = np.bincount(locked[locked >= 0], minlength=len(self.rows))
        candidates = list(self._candidates)
        for need in self._needs:
            if need.declared.table is None:
                users[need.lane] = np.count_nonzero(need.most)
                continue
            takers = np.bincount(need.choice.tasks.of[need.most > 0], minlength=len(need.choice.tasks))
            for lists, count in zip(need.choice.values.T.astype(np.int64).tolist(), takers.tolist(), strict=False):
                users[list({lane for which in set(lists) for lane in candidates[which]})] += count
        if self._dimensions:
            able = np.bincount(self.allowed.tasks.of, minlength=len(self.allowed.tasks)) @ self.allowed.table
            users[self._load_lane :] = np.repeat(able[self.allowed.resources.of], self._dimensions)
        return users
