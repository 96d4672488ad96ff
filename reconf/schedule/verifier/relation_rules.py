"""The rules that tie tasks to each other, or to what was promised."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from typing import NamedTuple

from reconf.formula.values import Row
from reconf.schedule.problem import LinkKind, Lock
from reconf.schedule.verdict import Violation
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.wording import listing, on

LINK_HOOKS = {LinkKind.AFTER: "after", LinkKind.STARTS_AFTER: "starts_after", LinkKind.PREREQUISITE: "prerequisites"}


def predecessors(schedule: Schedule) -> Iterator[Violation]:
    tasks = schedule.problem.tasks
    for link in schedule.problem.links:
        before, task = tasks[link.before], tasks[link.task]
        first, block = schedule.blocks.get(before), schedule.blocks.get(task)
        if block is None:
            continue
        if first is None:
            if link.kind in LINK_HOOKS:
                detail = f"{task} is in the plan, but {before}, which it must follow, is not"
                yield Violation(LINK_HOOKS[link.kind], detail, (task, before))
            continue
        ordered = link.kind == LinkKind.PROMISED or (link.kind == LinkKind.PREREQUISITE and block.resource)
        if ordered and first.resource is block.resource and _behind(schedule, first, block):
            detail = f"{task} comes before {before}{on(block.resource)}, but must follow it"
            yield Violation(LINK_HOOKS.get(link.kind, "frozen"), detail, (task, before))


def _behind(schedule: Schedule, a: Block, b: Block) -> bool:
    return a.place > b.place if schedule.multitasking == "none" else schedule.later(a.start, b.start)


def tied_groups(schedule: Schedule) -> Iterator[tuple[str, list[Row]]]:
    """The tasks that are placed all or none, with the hook that ties them."""
    problem = schedule.problem
    for hook, groups in (("same_resource", problem.ties.same), ("starts_with", problem.simultaneous)):
        for group in groups:
            yield hook, [problem.tasks[index] for index in group]


def ties(schedule: Schedule) -> Iterator[Violation]:
    tasks, blocks = schedule.problem.tasks, schedule.blocks
    for hook, group in tied_groups(schedule):
        placed = [task for task in group if task in blocks]
        if 0 < len(placed) < len(group):
            missing = listing([task for task in group if task not in blocks])
            detail = f"{listing(group)} are done all or none, but the plan leaves out {missing}"
            yield Violation(hook, detail, tuple(group))
        if hook == "same_resource" and len({blocks[task].resource for task in placed}) > 1:
            each = listing([f"{task}{on(blocks[task].resource)}" for task in placed])
            yield Violation(hook, f"{listing(placed)} must share a resource, but the plan has {each}", tuple(placed))
    for first, second in schedule.problem.ties.different:
        a, b = tasks[first], tasks[second]
        if a in blocks and b in blocks and blocks[a].resource is blocks[b].resource:
            detail = f"{a} and {b} must not share a resource, but both are{on(blocks[a].resource)}"
            yield Violation("different_resource", detail, (a, b))


class _Run(NamedTuple):
    """From the first to the last turn in which a resource works on one key."""

    first: int
    last: int
    key: str
    tasks: list[Row]


def _runs(schedule: Schedule, lane: list[Block]) -> list[_Run]:
    by_place = schedule.multitasking == "none"
    blocks = lane if by_place else sorted(lane, key=lambda block: block.start)
    turns: dict[str, list[tuple[int, Row]]] = defaultdict(list)
    turn = 0
    for index, block in enumerate(blocks):
        turn += by_place or schedule.later(block.start, blocks[index - 1].start)
        for task in block.tasks:
            if (key := schedule.problem.order_keys[task.index]) is not None:
                turns[key].append((turn, task))
    return sorted(_Run(seen[0][0], seen[-1][0], key, [task for _, task in seen]) for key, seen in turns.items())


def common_order(schedule: Schedule) -> Iterator[Violation]:
    if all(key is None for key in schedule.problem.order_keys):
        return
    # Keys that only start together are in no order, so a node for each step of a resource stands between such sets.
    graph: TopologicalSorter[str | tuple[Row | None, int]] = TopologicalSorter()
    tasks_of: dict[str, list[Row]] = defaultdict(list)
    for resource, lane in schedule.lanes.items():
        runs = _runs(schedule, lane)
        mixed = [(a, b) for a, b in pairwise(runs) if b.first < a.last]
        for a, b in mixed:
            detail = f"the tasks of {a.key} and {b.key} are mixed{on(resource)}: one must come wholly before the other"
            yield Violation("same_order", detail, (*a.tasks, *b.tasks))
        for step, (_, together) in enumerate(groupby(() if mixed else runs, key=lambda run: run[:2])):
            for run in together:
                graph.add(run.key, (resource, step))
                graph.add((resource, step + 1), run.key)
                tasks_of[run.key] += run.tasks
    try:
        graph.prepare()
    except CycleError as error:
        cycle = error.args[1][:-1]
        if not isinstance(cycle[0], str):
            cycle = [*cycle[1:], cycle[0]]
        keys, steps = cycle[::2], cycle[1::2]
        orders = [f"{a} before {b}{on(step[0])}" for a, b, step in zip(keys, [*keys[1:], keys[0]], steps, strict=True)]
        detail = f"every resource must keep one order, but the plan has {listing(orders)}"
        yield Violation("same_order", detail, tuple(task for key in keys for task in tasks_of[key]))


def locks(schedule: Schedule) -> Iterator[Violation]:
    for index, lock in schedule.problem.locks.items():
        task = schedule.problem.tasks[index]
        for change in _changes(schedule, task, lock):
            yield Violation("frozen", f"{task} {'has already begun' if lock.started else 'is frozen'}{change}", (task,))


def _changes(schedule: Schedule, task: Row, lock: Lock) -> Iterator[str]:
    placement, show = schedule.placements.get(task), schedule.timeline.show
    if placement is None:
        yield ", but is left out"
        return
    if lock.resource is not None and placement.resource and placement.resource.index != lock.resource:
        yield f"{on(schedule.problem.resources[lock.resource])}, but the plan has it{on(placement.resource)}"
    if lock.start is not None and schedule.problem.timed and schedule.differ(lock.start, placement.start):
        yield f" with its start at {show(lock.start)}, but the plan starts it at {show(placement.start)}"
    if lock.started and lock.reload != placement.reload:
        yield f" {'after' if lock.reload else 'without'} a reload, which the plan changes"
    for name, rows in lock.needs.items():
        if not set(rows) <= set(given := placement.needs.get(name, ())):
            yield f" with {listing(rows)} as its {name}, but the plan gives it {listing(given) or 'none'}"


CHECKS = (predecessors, ties, common_order, locks)
