"""The rules on what one resource can do, at a time and in turn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, zip_longest

from reconf.formula.nodes import Field, Variable, walk
from reconf.formula.values import Row
from reconf.schedule.verdict import Violation
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import exceeds
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.time_rules import beginning, ending
from reconf.schedule.verifier.wording import figure, listing, measure, on, one_line, owner, shown


def refused(schedule: Schedule, hook: str, task: Row, resource: Row | None) -> str:
    """Why a hook keeps a task off a resource, with what the formula reads of the two."""
    formula = schedule.problem.hooks[hook]
    rows = dict(zip(formula.variables, (task, resource), strict=False))
    facts = {
        f"{node.of.name}.{node.name} is {shown(row.fields.get(node.name), schedule.timeline)}": None
        for node in reversed(list(walk(formula.body)))
        if isinstance(node, Field) and isinstance(node.of, Variable) and (row := rows.get(node.of))
    }
    outcome = "is not met" if hook == "capability" else "gives no time"
    return f"the {hook} `{one_line(formula.source.text)}` {outcome}{f', as {listing(list(facts))}' if facts else ''}"


def capability(schedule: Schedule) -> Iterator[Violation]:
    for task, hook in schedule.refusals.items():
        resource = schedule.blocks[task].resource
        detail = f"{owner(resource)} cannot do {task}: {refused(schedule, hook, task, resource)}"
        yield Violation("capability", detail, (task,))


def successions(schedule: Schedule) -> Iterator[Violation]:
    for block in schedule.all_blocks():
        for hook in block.forbidden:
            yield Violation(hook, forbidding(schedule, block, hook), block.tasks)


def forbidding(schedule: Schedule, block: Block, hook: str) -> str:
    """Why a hook does not allow a block between its neighbours."""
    where = on(block.resource)
    if hook == "reload":
        if "reload" not in schedule.problem.hooks:
            return f"the plan reloads before {block}, but the spec has no reload"
        if block.previous is None:
            return f"the plan reloads before {block}, which is the first task{where}"
        return f"there can be no reload between {block.previous} and {block}{where}"
    if schedule.multitasking == "ungrouped":
        return f"{block} may not run{where}: its {hook} is infinite"
    if hook == "setup":
        place = f"follow {block.previous}" if block.previous else "come first"
    else:
        place = f"come just before {block.next}" if block.next else "come last"
    return f"{block} may not {place}{where}: its {hook} there is infinite"


def overlaps(schedule: Schedule) -> Iterator[Violation]:
    line = schedule.timeline
    for lane in schedule.lanes.values() if schedule.multitasking != "ungrouped" else ():
        last: Block | None = None  # of the blocks so far, the one that finishes last
        for block in lane:
            if last and schedule.later(last.wrapup_end, block.setup_start):
                detail = f"{beginning(block, line)}{on(block.resource)}, before {ending(last, line)}"
                yield Violation("overlap", detail, (*block.tasks, *last.tasks))
            if last is None or block.wrapup_end >= last.wrapup_end:
                last = block


def added(total: Sequence[float], load: Sequence[float]) -> tuple[float, ...]:
    return tuple(a + b for a, b in zip_longest(total, load, fillvalue=0.0))


def carried(schedule: Schedule, resource: Row | None) -> Iterator[tuple[Block, tuple[float, ...]]]:
    """The load with each block: that of its batch, or under `none` the total since the last reload."""
    total: tuple[float, ...] = ()
    for block in schedule.lanes[resource]:
        if schedule.multitasking != "none" or (block.reload and "reload" not in block.forbidden):
            total = ()
        for member in block.members:
            total = added(total, schedule.loads[member.task])
        yield block, total


def capacities(schedule: Schedule) -> Iterator[Violation]:
    if schedule.multitasking == "ungrouped" or not {"load", "capacity"} <= schedule.problem.hooks.keys():
        return
    for resource, lane in schedule.lanes.items():
        limits = schedule.capacity(resource) if lane else ()
        totals = list(carried(schedule, resource))
        for dimension, limit in enumerate(limits):
            run: list[tuple[Block, float]] = []
            for block, total in totals:
                over = dimension < len(total) and exceeds(total[dimension], limit)
                if over:
                    run.append((block, total[dimension]))
                if run and (not over or block.next is None or block.next.reload or schedule.multitasking != "none"):
                    yield _overload(run, limit, measure(dimension, len(limits)))
                    run = []


def _overload(run: list[tuple[Block, float]], limit: float, which: str) -> Violation:
    """One report for the successive blocks with which a resource stays over its capacity."""
    first, load = run[0]
    peak = max(load for _, load in run)
    detail = f"with {first}, the load{which}{on(first.resource)} is {figure(load)}"
    detail += f" and rises to {figure(peak)}" if peak > load else ""
    tasks = tuple(task for block, _ in run for task in block.tasks)
    return Violation("capacity", f"{detail}, but its capacity is {figure(limit)}", tasks)


def batches(schedule: Schedule) -> Iterator[Violation]:
    if "groupable" not in schedule.problem.hooks:
        return
    get = schedule.hooks.get
    for block in schedule.all_blocks():
        pairs = combinations(block.tasks, 2)
        apart = [(a, b) for a, b in pairs if get("groupable", a, b) is False or get("groupable", b, a) is False]
        if apart:
            names = listing([f"{a} with {b}" for a, b in apart])
            detail = f"{block}{on(block.resource)} has tasks that may not share a batch: {names}"
            yield Violation("groupable", detail, tuple(dict.fromkeys(task for pair in apart for task in pair)))


CHECKS = (capability, successions, overlaps, capacities, batches)
