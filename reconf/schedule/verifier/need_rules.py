"""The rules on what tasks share while they run: pools, named rows, and a resource's room under `ungrouped`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from reconf.formula.values import Row
from reconf.schedule.problem import CheckedNeed
from reconf.schedule.verdict import Violation
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import Stop
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.time_rules import stopped
from reconf.schedule.verifier.usage import Excess, Store, draws, excesses, holds_by_store
from reconf.schedule.verifier.wording import figure, listing, measure, on
from reconf.spec.spec import Phase


def limits_of(schedule: Schedule, store: Store) -> tuple[float, ...]:
    """The limits on all the dimensions of a store."""
    if store.kind == "row":
        return (1.0,)
    if isinstance(store.holder, str):
        return next(need.limits for need in schedule.problem.needs if need.name == store.holder)
    return schedule.capacity(store.holder)


def sharing(schedule: Schedule) -> Iterator[Violation]:
    for store, holds in holds_by_store(schedule).items():
        limits = limits_of(schedule, store)
        if store.dimension < len(limits):
            for excess in excesses(holds, limits[store.dimension], schedule.tolerance):
                yield _overdrawn(schedule, store, limits, excess)


def _overdrawn(schedule: Schedule, store: Store, limits: tuple[float, ...], excess: Excess) -> Violation:
    tasks, holder = tuple(excess.tasks), store.holder
    when = f"from {schedule.timeline.show(excess.start)} to {schedule.timeline.show(excess.end)}"
    peak, limit = figure(excess.peak), figure(limits[store.dimension])
    which = measure(store.dimension, len(limits))
    if isinstance(holder, str):
        detail = f"{when}, {peak} of {holder}{which} is needed for {listing(tasks)}, but the limit is {limit}"
        return Violation(holder, detail, tasks)
    if store.kind == "load":
        detail = (
            f"{when}, the load{which}{on(holder)} reaches {peak} with {listing(tasks)}, but the capacity is {limit}"
        )
        return Violation("capacity", detail, tasks)
    name = next(name for name, rows in schedule.placements[tasks[-1]].needs.items() if holder in rows)
    return Violation(name, f"{when}, {holder} is booked more than once, for {listing(tasks)}", tasks)


def off_duty(
    schedule: Schedule, need: CheckedNeed, row: Row | None, block: Block, task: Row
) -> tuple[Phase, Stop] | None:
    """The first phase in which a task is worked on while a named row or a pool is closed."""
    hours = schedule.need_hours(need, row)
    for phase, span in block.held(task, need.during):
        for piece in block.working(span):
            if stop := hours.clash(*piece):
                return phase, stop
    return None


def calendars(schedule: Schedule) -> Iterator[Violation]:
    line = schedule.timeline
    for need in schedule.problem.needs:
        for task, block in schedule.blocks.items() if any(need.calendars) else ():
            rows = schedule.placements[task].needs.get(need.name, ())
            pooled = need.table is None and any(amount > 0 for _, amount in draws(schedule, need, block, task, ()))
            for row in (None,) if pooled else rows:
                if met := off_duty(schedule, need, row, block, task):
                    start, end = map(line.show, block.span(met[0]))
                    what = task if met[0] == "task" else f"the {met[0]} of {task}"
                    detail = f"{what} runs from {start} to {end}, but {row or need.name} is {stopped(met[1], line)}"
                    yield Violation(need.name, detail, (task,))


def staffing(schedule: Schedule) -> Iterator[Violation]:
    for need in schedule.problem.needs:
        for task, block in schedule.blocks.items() if need.table else ():
            rows = schedule.placements[task].needs.get(need.name, ())
            wanted = schedule.hooks.head_count(need, task, block.resource)
            if len(rows) > wanted or (len(rows) < wanted and block.held(task, need.during)):
                detail = f"{task} needs {wanted} as {need.name}, but the plan gives it {listing(rows) or 'none'}"
                yield Violation(need.name, detail, (task,))
            for row in rows:
                if not schedule.hooks.qualifies(need, task, row, block.resource):
                    yield Violation(need.name, f"{row} does not qualify as the {need.name} of {task}", (task,))


def row_ties(schedule: Schedule) -> Iterator[Violation]:
    tasks = schedule.problem.tasks
    for need in schedule.problem.needs:
        chosen = {task: placement.needs.get(need.name, ()) for task, placement in schedule.placements.items()}
        for group in need.ties.same:
            by_size = sorted(
                (tasks[index] for index in group if chosen.get(tasks[index])), key=lambda t: len(chosen[t])
            )
            for a, b in pairwise(by_size):
                if not set(chosen[a]) <= set(chosen[b]):
                    have = f"{a} has {listing(chosen[a])} while {b} has {listing(chosen[b])}"
                    yield Violation(need.name, f"{a} and {b} must have the same {need.name}, but {have}", (a, b))
        for first, second in need.ties.different:
            a, b = tasks[first], tasks[second]
            if shared := [row for row in chosen.get(a, ()) if row in chosen.get(b, ())]:
                detail = f"{a} and {b} must not have the same {need.name}, but both have {listing(shared)}"
                yield Violation(need.name, detail, (a, b))


CHECKS = (staffing, sharing, calendars, row_ties)
