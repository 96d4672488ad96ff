"""A project as arrays. An *option* is a task on one of the resources that can do it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.pairs import capable_pairs
from reconf.engines.project.pools import Packed, Pool, packed
from reconf.native import Bundle, Floats, Ints, ints, view
from reconf.schedule.model import Model
from reconf.schedule.rules import ONE_AT_A_TIME, SLACK, STARTS_AFTER, TASK, Hook, Lists, Rules, Spans
from reconf.schedule.tabulation.layout import dense, lists_by
from reconf.schedule.working_time import after_work

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.project.pools import Array, Indexes


class Direction(Bundle):
    """Backward, all times are negated, so that the same code pushes work late."""

    backward: bool
    links: Lists  # by task: those that must be placed before it
    lag: Floats  # these two by item of `links`
    of_starts: Ints
    time: Floats  # the profile that locked work leaves
    free: Ints
    locked: Floats  # by task: its start, or NaN
    home: Ints  # by task: the segment that begins at its locked start


class Network(Bundle):
    tasks: int
    forward: Direction
    backward: Direction
    irregular: bool  # whether a task may end before one that it follows
    options: Lists  # by task: a range of options, without items
    # By option.
    resource: Ints
    duration: Floats
    work: Floats  # the same, but for locked work the time from its start to its end
    weight: Floats  # its work, times its shares of the pools
    release: Floats
    latest_start: Floats
    deadline: Floats
    hindered: bool  # whether any option has something to avoid or pauses
    pauses: Ints  # the list of `closed` that stretches it, or -1
    avoids: Lists  # the lists of `closed` that it must not run into
    closed: Spans
    guard: Ints
    need: Ints


def network_of(model: Model) -> Network:
    rules = model.rules
    task, resource = capable_pairs(rules)
    usable = _usable(rules, task, resource)
    task, resource = task[usable], resource[usable]

    work, locked = _cells(rules.duration, task, resource), view(rules.locked_start)[task]
    pausing = (view(rules.pausable)[task] > 0) & (view(rules.closed.stop) > view(rules.closed.first))[resource]
    for option in np.flatnonzero(pausing & ~np.isnan(locked)):
        done = after_work(rules.closed, int(resource[option]), float(locked[option]), float(work[option]))
        work[option] = done - locked[option] if np.isfinite(done) else work[option]
    pools = [pool for pool in _pools(rules, task, resource, work).values() if pool.amounts.sum() > pool.limit]
    words = packed(pools, locked, locked + work)
    closed, avoids = _closed(rules, task, resource, work, pausing)
    options = lists_by(task, np.arange(len(task)), rules.tasks)
    start, end = (_by_task(rules, task, times) for times in (locked, locked + work))
    latest_start, deadline = _limits(rules, task, resource, start)
    lag = dense(rules.lag, np.arange(len(rules.link_task)), -1, 0)
    return Network(
        tasks=rules.tasks,
        forward=_direction(rules, words, start, backward=False),
        backward=_direction(rules, words, -end, backward=True),
        irregular=bool(lag.any() or (view(rules.link_kind) == STARTS_AFTER).any() or not np.isnan(locked).all()),
        options=options,
        resource=resource,
        duration=_cells(rules.duration, task, resource),
        work=work,
        weight=work * _shares(pools, len(task)),
        release=np.maximum(_cells(rules.release, task, resource), rules.now),
        latest_start=latest_start,
        deadline=deadline,
        hindered=bool(len(avoids.items) or pausing.any()),
        pauses=np.where(pausing, resource, -1),
        avoids=avoids,
        closed=closed,
        guard=words.guard,
        need=words.need,
    )


def _cells(hook: Hook, task: Indexes, resource: Indexes, other: int = -1) -> Array:
    return dense(hook, task, other, resource)


def _by_task(rules: Rules, task: Indexes, by_option: Array) -> Array:
    values = np.full(rules.tasks, np.nan)
    values[task] = by_option
    return values


def _usable(rules: Rules, task: Indexes, resource: Indexes) -> Indexes:
    work = _cells(rules.duration, task, resource)
    fits = np.isfinite(work)
    for pool in _pools(rules, task, resource, work).values():
        fits[pool.users[pool.amounts > pool.limit + SLACK]] = False
    return np.flatnonzero(fits | ~np.isnan(view(rules.locked_start)[task]))


def _pools(rules: Rules, task: Indexes, resource: Indexes, work: Array) -> dict[int, Pool]:
    """By lane, or by negative numbers for the resources that do one task at a time."""
    needs, lasting = rules.needs, np.flatnonzero(work > 0)
    pools = {}

    def add(lane: int, limit: float, users: Indexes, amounts: Array) -> None:
        if (amounts > 0).any():
            pools[lane] = Pool(limit, users[amounts > 0], amounts[amounts > 0])

    for need in range(needs.count):
        if needs.during[need] & TASK:
            amounts = _cells(needs.amount, task[lasting], resource[lasting], need)
            add(needs.lane[need], needs.limit[needs.lane[need]], lasting, amounts)
    on = lists_by(resource[lasting], lasting, rules.resources)
    for which in range(rules.resources):
        users = view(on.items)[on.first[which] : on.stop[which]]
        if rules.multitasking == ONE_AT_A_TIME:
            add(-1 - which, 1.0, users, np.ones(len(users)))
        for dimension in range(rules.dimensions):
            at = which * rules.dimensions + dimension
            loads = _cells(rules.load, task[users], resource[users], dimension)
            add(needs.load_lane + at, rules.capacity[at], users, loads)
    return pools


def _shares(pools: list[Pool], options: int) -> Array:
    shares = np.zeros(options)
    for pool in pools:
        shares[pool.users] += pool.amounts / max(pool.limit, SLACK)
    return shares


def _closed(
    rules: Rules, task: Indexes, resource: Indexes, work: Array, pausing: NDArray[np.bool_]
) -> tuple[Spans, Lists]:
    """The closed times of the resources, the tasks and the pools together, and which of them each option avoids."""
    sources = (rules.closed, rules.barred_spans, rules.needs.closed)
    offsets = np.cumsum([0, *(len(spans.start) for spans in sources)])
    closed = Spans(
        first=np.concatenate([view(spans.first) + offset for spans, offset in zip(sources, offsets, strict=False)]),
        stop=np.concatenate([view(spans.stop) + offset for spans, offset in zip(sources, offsets, strict=False)]),
        start=np.concatenate([view(spans.start) for spans in sources]),
        end=np.concatenate([view(spans.end) for spans in sources]),
    )
    of_tasks = len(rules.closed.first)
    of_lanes = of_tasks + len(rules.barred_spans.first)
    options = [np.flatnonzero(~pausing), np.arange(len(task))]
    lists = [resource[options[0]], of_tasks + _cells(rules.barred, task, resource).astype(np.int64)]
    for lane, pool in _pools(rules, task, resource, work).items():
        if lane >= 0:
            options.append(pool.users)
            lists.append(ints(len(pool.users), of_lanes + lane))
    option, which = np.concatenate(options), np.concatenate(lists)
    matters = (view(closed.stop) > view(closed.first))[which]
    return closed, lists_by(option[matters], which[matters], len(task))


def _limits(rules: Rules, task: Indexes, resource: Indexes, locked: Array) -> tuple[Array, Array]:
    """The latest start and end of each option, allowing for the locked tasks that follow it."""
    before, kind = view(rules.link_before), view(rules.link_kind)
    allowed = locked[view(rules.link_task)] - dense(rules.lag, np.arange(len(before)), -1, 0)
    start, end = np.full(rules.tasks, np.inf), np.full(rules.tasks, rules.end_time)
    np.fmin.at(start, before[kind == STARTS_AFTER], allowed[kind == STARTS_AFTER])
    np.fmin.at(end, before[kind != STARTS_AFTER], allowed[kind != STARTS_AFTER])
    return (
        np.minimum(_cells(rules.latest_start, task, resource), start[task]),
        np.minimum(_cells(rules.deadline, task, resource), end[task]),
    )


def _direction(rules: Rules, words: Packed, locked: Array, *, backward: bool) -> Direction:
    ends = view(rules.link_before), view(rules.link_task)
    links = lists_by(ends[not backward], np.arange(len(ends[0])), rules.tasks)
    link = view(links.items)
    time = -words.time[::-1] if backward else words.time
    return Direction(
        backward=backward,
        links=links.replace(items=ends[backward][link]),
        lag=dense(rules.lag, link, -1, 0),
        of_starts=view(rules.link_kind)[link] == STARTS_AFTER,
        time=time,
        free=np.roll(words.free[::-1], -1, axis=0) if backward else words.free,
        locked=locked,
        home=np.searchsorted(time, np.nan_to_num(locked)),
    )
