"""The functions through which formulas look at a schedule."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import accumulate

from reconf.formula.values import Row
from reconf.schedule.problem import Problem
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hooks import Closure
from reconf.schedule.verifier.hours import Span
from reconf.spec.calendars import merged


class _BusyTime:
    """Measures how much of any stretch some spans cover."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._spans = merged(spans)
        self._totals = [0.0, *accumulate(end - start for start, end in self._spans)]

    def between(self, start: float, end: float) -> float:
        return max(0.0, self._until(end) - self._until(start))

    def _until(self, time: float) -> float:
        begun = bisect_right(self._spans, (time, math.inf))
        return self._totals[begun] - max(0.0, self._spans[begun - 1][1] - time) if begun else 0.0


def reads_of(problem: Problem, lanes: dict[Row | None, list[Block]], blocks: dict[Row, Block]) -> dict[str, Closure]:
    """Each function by its name. Those that sum up many tasks remember their answers until `forget` is called."""
    window_start = problem.spec.timeline.start

    def of_block(read: Callable[[Block], object]) -> Closure:
        return lambda task: read(blocks[task]) if task in blocks else None

    def time(name: str) -> Closure:
        return of_block(lambda block: None if math.isnan(value := getattr(block, name)) else value)

    def neighbour(side: str) -> Closure:
        return of_block(lambda block: other.leader if (other := getattr(block, side)) else None)

    @cache
    def tasksfor(resource: Row) -> list[Row]:
        return [task for block in lanes.get(resource, ()) for task in block.tasks]

    @cache
    def complete(resource: Row | None) -> float:
        return max([window_start, *(block.wrapup_end for block in lanes.get(resource, ()))])

    @cache
    def preptime(resource: Row) -> float:
        return math.fsum(block.setup + block.wrapup for block in lanes.get(resource, ()))

    @cache
    def reloads(resource: Row) -> float:
        return float(sum(block.reload for block in lanes.get(resource, ())))

    @cache
    def makespan() -> float:
        return max(map(complete, lanes), default=window_start) - window_start

    @cache
    def busy(resource: Row) -> _BusyTime:
        return _BusyTime(span for block in lanes.get(resource, ()) for span in block.working(block.span("task")))

    @cache
    def duties() -> dict[Row, dict[Row, list[Span]]]:
        """For each named row its tasks, by start, and when it works on each."""
        found: dict[Row, dict[Row, list[Span]]] = defaultdict(lambda: defaultdict(list))
        for block in sorted((block for lane in lanes.values() for block in lane), key=lambda block: block.start):
            for member in block.members:
                for need in problem.needs:
                    for row in member.needs.get(need.name, ()):
                        held = block.held(member.task, need.during)
                        found[row][member.task] += [piece for _, span in held for piece in block.working(span)]
        return found

    @cache
    def row_busy(row: Row) -> _BusyTime:
        return _BusyTime(span for spans in duties()[row].values() for span in spans)

    def row_for(task: Row, need: float) -> Row | None:
        members = blocks[task].members if task in blocks else ()
        name = problem.needs[int(need)].name
        return next((row for member in members if member.task is task for row in member.needs.get(name, ())), None)

    def forget() -> None:
        for remembering in (tasksfor, complete, preptime, reloads, makespan, busy, duties, row_busy):
            remembering.cache_clear()

    return {
        **{name: time(name) for name in ("start", "end", "setup_start", "wrapup_end")},
        "assigned": lambda task: task in blocks,
        "resourcefor": of_block(lambda block: block.resource),
        "task_before": neighbour("previous"),
        "task_after": neighbour("next"),
        "groupfor": of_block(lambda block: list(block.tasks)),
        "tasksfor": tasksfor,
        "complete": complete,
        "preptime": preptime,
        "reloads": reloads,
        "busytime": lambda resource: busy(resource).between(-math.inf, math.inf),
        "busy_between": lambda resource, start, end: busy(resource).between(start, end),
        "makespan": makespan,
        "row_for": row_for,
        "row_tasks": lambda row, need: list(duties()[row]),
        "row_busy": lambda row, need, start, end: row_busy(row).between(start, end),
        "forget": forget,
    }
