"""Genes to start from: a few dispatching rules, or an existing schedule."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from reconf.formula.nodes import Field, walk
from reconf.formula.types import NUMBER, RowOf
from reconf.native import view
from reconf.schedule.builder.setup import new_genes
from reconf.schedule.builder.state import AT_END, IF_IT_PAYS, JOIN_BATCH, OWN_BATCH, RELOAD, SKIP, Genes
from reconf.schedule.checking.graphs import groups_of
from reconf.schedule.rules import GROUPED, INF, STARTS_AFTER, Hook, Lists, Rules

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution

MOST_FIELDS = 4
MOST_NEIGHBOURS = 3500
FEW_TASKS = 24  # a search soon finds short setups among so few


def dispatching_genes(model: Model, *, delays: bool) -> Iterator[Genes]:
    """The likeliest to be good come first."""
    rules, precedence = model.rules, _Precedence(model.rules)
    duration = np.nan_to_num(at_first_resource(rules, rules.duration), posinf=0.0)
    head = precedence.heads(np.maximum(rules.now, at_first_resource(rules, rules.release)), duration)
    # Locked work goes first and optional work last, each with all that it must follow.
    standing = precedence.latest_starts((view(rules.optional) - view(rules.locked)).astype(float), 0 * duration)

    # Tasks that may delay or drop each other stay together.
    group = families(rules) if len(rules.all_or_none.items) else clusters_of(rules)
    group = np.where(group < 0, np.arange(rules.tasks), group)

    def in_order(priority: NDArray[np.float64]) -> Genes:
        genes, least = new_genes(rules), np.full(rules.tasks, INF)
        np.minimum.at(least, group, priority)
        genes.order = np.lexsort([priority, group, least[group], standing])
        return genes

    ends = np.minimum(at_first_resource(rules, rules.latest_start) + duration, at_first_resource(rules, rules.deadline))
    if np.isfinite(ends).any():
        yield in_order(precedence.latest_starts(ends, duration))
    yield in_order(precedence.latest_starts(0 * duration, duration))
    # Where tasks are linked, such a chain scatters the jobs, and a search from it ends far worse.
    if rules.setup.given and rules.setup.tabled and rules.tasks > FEW_TASKS and not len(rules.link_task):
        yield in_order(_nearest_first(rules))
    yield in_order(head)
    yield in_order(0 * duration)
    fields = goal_fields(model)
    for field in fields:
        for sign in (1, -1):
            yield in_order(precedence.latest_starts(np.nan_to_num(sign * field, nan=INF), 0 * duration))
    if rules.dimensions:
        yield in_order(-at_first_resource(rules, rules.load, 0))
    if any(model.problem.optional):
        yield in_order(head).replace(manner=paying_manners(rules))
    for field in fields if delays else ():
        not_before = np.nan_to_num(field - duration, nan=-INF, neginf=-INF, posinf=-INF)
        yield in_order(np.nan_to_num(field, nan=INF)).replace(not_before=not_before)


def _nearest_first(rules: Rules) -> NDArray[np.float64]:
    """By task, its place in a chain that always goes on with the shortest setup."""
    setup, left, last = rules.setup, np.arange(rules.tasks), -1
    cells = view(setup.by_task)[: rules.tasks] + view(setup.by_resource)[_first_resources(rules)]
    place, values = np.zeros(rules.tasks), view(setup.values)
    for step in range(rules.tasks):
        # Looking at only the first of very many tasks keeps the time in proportion to their number.
        at = int(np.argmin(np.fmin(values[cells[left[:MOST_NEIGHBOURS]] + setup.by_other[last + 1]], INF)))
        last, left[at] = int(left[at]), left[-1]
        place[last], left = step, left[:-1]
    return place


def paying_manners(rules: Rules) -> NDArray[np.int64]:
    """Optional tasks on which no other depends are placed only where that pays."""
    alone = (sizes(rules.links_out) == 0) & (sizes(rules.all_or_none) == 0)
    return np.asarray(IF_IT_PAYS * view(rules.optional) * alone)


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
    if not hook.tabled:
        return np.full(rules.tasks, np.nan_to_num(hook.default, posinf=INF, neginf=-INF))
    cells = (
        view(hook.by_task)[: rules.tasks] + hook.by_other[other + 1] + view(hook.by_resource)[_first_resources(rules)]
    )
    return np.asarray(np.nan_to_num(view(hook.values)[cells], posinf=INF, neginf=-INF))


def sizes(lists: Lists) -> NDArray[np.int64]:
    return np.asarray(view(lists.stop) - view(lists.first), np.int64)


def families(rules: Rules) -> NDArray[np.int64]:
    """By task, the first of those that links, ties and keys connect it with."""
    links = zip(rules.link_before, rules.link_task, strict=True)
    return _connected(rules.tasks, [*links, *_members(rules.all_or_none), *_keyed(rules)])


def clusters_of(rules: Rules) -> NDArray[np.int64]:
    """As `families`, but only of tasks that can delay each other or share a key, and -1 for a task that is alone.

    The builder has least to take back when such tasks are side by side in the order.
    """
    tight = view(rules.link_kind) <= (STARTS_AFTER if rules.max_lag.given else -1)
    if rules.max_lag.given and rules.max_lag.tabled and tight.any():
        resource = _first_resources(rules)[view(rules.link_task)]
        cells = view(rules.max_lag.by_task)[: len(tight)] + view(rules.max_lag.by_resource)[resource]
        tight &= view(rules.max_lag.values)[cells + rules.max_lag.by_other[0]] < INF
    links = zip(view(rules.link_before)[tight].tolist(), view(rules.link_task)[tight].tolist(), strict=True)
    cluster = _connected(rules.tasks, [*links, *_members(rules.simultaneous), *_keyed(rules)])
    return np.where(np.bincount(cluster, minlength=rules.tasks)[cluster] > 1, cluster, -1)


def _members(groups: Lists) -> list[tuple[int, int]]:
    return [(groups.items[groups.first[task]], task) for task in np.flatnonzero(sizes(groups)).tolist()]


def _keyed(rules: Rules) -> list[tuple[int, int]]:
    first: dict[int, int] = {}
    return [(first.setdefault(key, task), task) for task, key in enumerate(rules.order_key) if key >= 0]


def _connected(count: int, pairs: Sequence[tuple[int, int]]) -> NDArray[np.int64]:
    first = np.arange(count)
    for group in groups_of(pairs):
        first[list(group)] = group[0]
    return first


def _first_resources(rules: Rules) -> NDArray[np.int64]:
    """By task. One that no resource can do gets any."""
    return np.asarray(np.append(view(rules.capable.items), 0)[view(rules.capable.first)])


def _capable(rules: Rules, resource: NDArray[np.int64]) -> NDArray[np.bool_]:
    """By binary search in all the tasks' lists at once."""
    items, low, stop = np.append(view(rules.capable.items), -2), view(rules.capable.first), view(rules.capable.stop)
    high = stop
    while (low < high).any():
        middle = (low + high) >> 1
        before = (low < high) & (items[middle] < resource)
        low, high = np.where(before, middle + 1, low), np.where(before | (low >= high), high, middle)
    return np.asarray((low < stop) & (items[low] == resource))


class _Precedence:
    """The links as (before, task), each after all those that lead to it."""

    def __init__(self, rules: Rules) -> None:
        waiting, out = sizes(rules.links_in).tolist(), rules.links_out
        followers = view(rules.link_task)[view(out.items)].tolist()
        ready = [task for task, count in enumerate(waiting) if not count]
        self._links = []
        for task in ready:
            for follower in followers[out.first[task] : out.stop[task]]:
                self._links.append((task, follower))
                waiting[follower] -= 1
                if not waiting[follower]:
                    ready.append(follower)

    def heads(self, release: NDArray[np.float64], duration: NDArray[np.float64]) -> NDArray[np.float64]:
        """The earliest that each task could start."""
        head, length = release.tolist(), duration.tolist()
        for before, task in self._links:
            head[task] = max(head[task], head[before] + length[before])
        return np.array(head)

    def latest_starts(self, ends: NDArray[np.float64], duration: NDArray[np.float64]) -> NDArray[np.float64]:
        """The latest that each task could start, if it and all that follow it are to end by their times."""
        latest, length = (ends - duration).tolist(), duration.tolist()
        for before, task in reversed(self._links):
            latest[before] = min(latest[before], latest[task] - length[before])
        return np.array(latest)
