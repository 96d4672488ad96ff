"""Genes to start from: a few dispatching rules, or an existing schedule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from reconf.formula.nodes import Field, walk
from reconf.formula.types import NUMBER, RowOf
from reconf.native import view
from reconf.schedule.builder.setup import new_genes
from reconf.schedule.builder.state import AT_END, IF_IT_PAYS, JOIN_BATCH, OWN_BATCH, RELOAD, SKIP, Genes
from reconf.schedule.rules import GROUPED, INF, Hook, Lists, Rules

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution

MOST_FIELDS = 4


def dispatching_genes(model: Model, *, delays: bool) -> Iterator[Genes]:
    """The likeliest to be good come first."""
    rules = model.rules
    duration = at_first_resource(rules, rules.duration)
    latest = np.minimum(
        at_first_resource(rules, rules.latest_start) + duration, at_first_resource(rules, rules.deadline)
    )
    head, tail = _heads_and_tails(rules, duration)
    priorities = [latest] if np.isfinite(latest).any() else []
    priorities += [-tail, head, np.zeros(rules.tasks)]
    fields = goal_fields(model)
    priorities += [sign * np.where(np.isnan(field), sign * INF, field) for field in fields for sign in (1, -1)]
    if rules.dimensions:
        priorities.append(-at_first_resource(rules, rules.load, 0))
    for priority in priorities:
        yield _in_order(rules, priority)
    if any(model.problem.optional):
        yield paying_genes(rules)
    for field in fields if delays else ():
        genes = _in_order(rules, np.nan_to_num(field, nan=INF))
        genes.not_before = np.nan_to_num(field - duration, nan=-INF, neginf=-INF, posinf=-INF)
        yield genes


def paying_genes(rules: Rules) -> Genes:
    """Optional tasks on which no other depends are placed only where that pays."""
    genes = _in_order(rules, np.zeros(rules.tasks))
    alone = (sizes(rules.links_out) == 0) & (sizes(rules.all_or_none) == 0)
    genes.manner = IF_IT_PAYS * (view(rules.optional) * alone)
    return genes


def copying_genes(
    rules: Rules,
    solution: Solution,
    *,
    exact: bool = False,
    at_end: bool = False,
    skip: NDArray[np.bool_] | None = None,
) -> Genes:
    """Genes that rebuild a schedule: at its very times, as early as its sequences allow, or filling gaps too.

    The tasks that it lacks come last, and those in `skip` stay out.
    """
    genes, placed = new_genes(rules), solution.resource >= 0
    sequence = solution.sequence[np.argsort(solution.start[solution.sequence], kind="stable")]
    genes.order = np.concatenate([sequence, np.flatnonzero(~placed)])
    genes.resource = np.where(placed & _capable(rules, solution.resource), solution.resource, -1)
    genes.rows = np.where(np.repeat(placed, rules.needs.slots), solution.rows, -1)
    manner = RELOAD * solution.reloaded + AT_END * at_end
    if rules.multitasking == GROUPED:
        manner |= np.where(solution.leader == np.arange(rules.tasks), OWN_BATCH, JOIN_BATCH)
    genes.manner = np.where(placed, manner, 0 if skip is None else SKIP * skip)
    if exact:
        genes.not_before = np.where(placed, solution.start, -INF)
    return genes


def goal_fields(model: Model) -> list[NDArray[np.float64]]:
    """The tasks' numbers that the goal reads, such as due dates and weights. NaN is no value."""
    table = model.problem.spec.tasks
    nodes = (node for formula in model.goal_formulas for node in walk(formula.body))
    names = dict.fromkeys(
        n.name for n in nodes if isinstance(n, Field) and (n.of.type, n.type) == (RowOf(table), NUMBER)
    )
    return [np.array([row.fields[name] for row in table.rows], float) for name in list(names)[:MOST_FIELDS]]


def at_first_resource(rules: Rules, hook: Hook, other: int = -1) -> NDArray[np.float64]:
    """A typical value by task. One that is not known before the search counts as the default, or 0."""
    if not hook.tabled or not len(rules.capable.items):
        return np.full(rules.tasks, np.nan_to_num(hook.default, posinf=INF, neginf=-INF))
    first = np.minimum(view(rules.capable.first), len(rules.capable.items) - 1)
    cells = (
        view(hook.by_task)[: rules.tasks]
        + hook.by_other[other + 1]
        + view(hook.by_resource)[view(rules.capable.items)[first]]
    )
    return np.nan_to_num(view(hook.values)[cells], posinf=INF, neginf=-INF)


def sizes(lists: Lists) -> NDArray[np.int64]:
    return np.asarray(view(lists.stop) - view(lists.first), np.int64)


def families(rules: Rules) -> NDArray[np.int64]:
    """By task, the first of those that links, ties and keys connect it with."""
    root = list(range(rules.tasks))

    def find(task: int) -> int:
        while root[task] != task:
            root[task] = root[root[task]]
            task = root[task]
        return task

    first_of_key: dict[int, int] = {}
    groups = rules.all_or_none
    pairs = list(zip(rules.link_before, rules.link_task, strict=True))
    pairs += [(groups.items[groups.first[task]], task) for task in np.flatnonzero(sizes(groups)).tolist()]
    pairs += [(first_of_key.setdefault(key, task), task) for task, key in enumerate(rules.order_key) if key >= 0]
    for one, other in pairs:
        low, high = sorted((find(one), find(other)))
        root[high] = low
    return np.array([find(task) for task in range(rules.tasks)], np.int64)


def _in_order(rules: Rules, priority: NDArray[np.float64]) -> Genes:
    """Required work first. Where tasks may delay or drop each other, a family stays together."""
    genes, keys = new_genes(rules), [priority]
    if rules.max_lag.given or len(rules.all_or_none.items):
        family, least = families(rules), np.full(rules.tasks, INF)
        np.minimum.at(least, family, priority)
        keys += [family, least[family]]
    genes.order = np.lexsort([*keys, view(rules.optional)])
    return genes


def _capable(rules: Rules, resource: NDArray[np.int64]) -> NDArray[np.bool_]:
    """By binary search in all the tasks' lists at once."""
    items, low, stop = np.append(view(rules.capable.items), -2), view(rules.capable.first), view(rules.capable.stop)
    high = stop
    while (low < high).any():
        middle = (low + high) >> 1
        before = (low < high) & (items[middle] < resource)
        low, high = np.where(before, middle + 1, low), np.where(before | (low >= high), high, middle)
    return np.asarray((low < stop) & (items[low] == resource))


def _heads_and_tails(rules: Rules, duration: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The least time before each task can start, and from its start until all that follow it have ended."""
    head, length = np.maximum(rules.now, at_first_resource(rules, rules.release)).tolist(), duration.tolist()
    tail, waiting, out = length.copy(), sizes(rules.links_in).tolist(), rules.links_out
    followers = view(rules.link_task)[view(out.items)].tolist()
    order = [task for task, count in enumerate(waiting) if not count]
    for task in order:
        for follower in followers[out.first[task] : out.stop[task]]:
            head[follower] = max(head[follower], head[task] + length[task])
            waiting[follower] -= 1
            if not waiting[follower]:
                order.append(follower)
    for task in reversed(order):
        tail[task] += max((tail[follower] for follower in followers[out.first[task] : out.stop[task]]), default=0.0)
    return np.array(head), np.array(tail)
