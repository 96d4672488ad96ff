"""How much of something is in use over time."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from reconf.formula.values import Row
from reconf.schedule.problem import CheckedNeed
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import exceeds
from reconf.schedule.verifier.schedule import Schedule

_MOST_NAMED = 100


class Hold(NamedTuple):
    start: float
    end: float
    amount: float
    task: Row


class Excess(NamedTuple):
    start: float
    end: float
    peak: float
    tasks: dict[Row, None]


class Usage:
    """A step function: `levels[i]` holds from `times[i]` until the next time."""

    def __init__(self, holds: Iterable[Hold] = ()) -> None:
        changes: dict[float, float] = defaultdict(float, {-math.inf: 0.0})
        for hold in holds:
            changes[hold.start] += hold.amount
            changes[hold.end] -= hold.amount
        self.times = sorted(changes)
        self.levels = list(accumulate(changes[time] for time in self.times))

    def add(self, hold: Hold) -> None:
        for step in range(self._cut(hold.start), self._cut(hold.end)):
            self.levels[step] += hold.amount

    def _cut(self, time: float) -> int:
        step = bisect_left(self.times, time)
        if self.times[step : step + 1] != [time]:
            self.times.insert(step, time)
            self.levels.insert(step, self.levels[step - 1])
        return step

    def above(self, limit: float, start: float, end: float, tolerance: float) -> Iterator[Excess]:
        """The stretches between two times, longer than rounding, in which more than `limit` is in use."""
        step, last = bisect_right(self.times, start) - 1, len(self.times) - 1
        while step < last and self.times[step] < end:
            first = step
            while step < last and exceeds(self.levels[step], limit):
                step += 1
            if step > first and exceeds(min(end, self.times[step]), max(start, self.times[first]), tolerance):
                yield Excess(self.times[first], self.times[step], max(self.levels[first:step]), {})
            step += 1


def excesses(holds: Sequence[Hold], limit: float, tolerance: float) -> list[Excess]:
    """Each stretch in which the holds add up to more than the limit, with the tasks that take part."""
    found = list(Usage(holds).above(limit, -math.inf, math.inf, tolerance))
    ends = [excess.end for excess in found]
    for hold in sorted(holds, key=lambda hold: hold.start) if found else ():
        first = bisect_right(ends, hold.start)
        for excess in found[first : first + _MOST_NAMED]:
            if excess.start >= hold.end:
                break
            excess.tasks[hold.task] = None
    return found


class Store(NamedTuple):
    """Something that tasks draw on while they run: a resource's room, a pool, or a named row."""

    kind: str  # "load", "pool" or "row"
    holder: Row | str | None
    dimension: int = 0


def holds_of(schedule: Schedule, block: Block) -> Iterator[tuple[Store, Hold]]:
    """Everything that a block draws on."""
    for member in block.members:
        task = member.task
        if schedule.multitasking == "ungrouped" and block.start < block.end:
            for dimension, amount in enumerate(schedule.loads[task]):
                yield Store("load", block.resource, dimension), Hold(block.start, block.end, amount, task)
        for need in schedule.problem.needs:
            if held := block.held(task, need.during):
                for store, amount in draws(schedule, need, block, task, member.needs.get(need.name, ())):
                    yield from ((store, Hold(*span, amount, task)) for _, span in held)


def draws(
    schedule: Schedule, need: CheckedNeed, block: Block, task: Row, rows: Sequence[Row]
) -> list[tuple[Store, float]]:
    """What a task takes for one need, given the rows that were chosen for it."""
    if need.table:
        return [(Store("row", row), 1.0) for row in rows]
    amounts = schedule.hooks.amounts(need, task, block.resource)[: len(need.limits)]
    return [(Store("pool", need.name, dimension), amount) for dimension, amount in enumerate(amounts) if amount]


def holds_by_store(schedule: Schedule) -> dict[Store, list[Hold]]:
    holds: dict[Store, list[Hold]] = defaultdict(list)
    if schedule.problem.needs or (schedule.multitasking == "ungrouped" and "load" in schedule.problem.hooks):
        for block in schedule.all_blocks():
            for store, hold in holds_of(schedule, block):
                holds[store].append(hold)
    return holds
