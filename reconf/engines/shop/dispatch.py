"""First schedules, from a simulation of the shop floor.

A task that becomes ready joins the queue where it should finish soonest, and a resource that falls free takes the most
urgent task of its queue, unless a slightly less urgent one saves a changeover.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop.network import depends, larger, smaller
from reconf.engines.shop.plan import Plan, assign, attach, clear, look_up, setup_time, suits_ties, untangle
from reconf.engines.shop.timing import time_one
from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel, view
from reconf.schedule.rules import AFTER, INF, SLACK

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MEASURE, _SIMULATE = range(2)
_THRIFTS = (4.0, 1.5, 10.0, 32.0)
_PATIENCES = (64.0, 16.0, 128.0, 512.0, 4.0)
_FIRST_SETTINGS: tuple[int, ...] = (0, 0, 0)  # which urgency, thrift and patience
_LOOK_AHEAD = 24  # how far down its queue a resource looks for a shorter changeover


class Floor(Bundle):
    plan: Plan
    # By task, counting the work that follows it.
    remaining: Floats
    due_start: Floats
    last_start: Floats  # by the hard rules
    weight: Floats

    urgency: Floats  # a time from 0, and lower goes first
    span: float = 1.0  # more than any urgency
    thrift: float = 1.0  # how much waiting a unit of duration is worth, in the choice of a resource
    patience: float = 0.0  # how much urgency a unit of changeover is worth

    # Skew heaps whose nodes are the tasks and then the resources: one of events, and a queue for each resource.
    left: Ints
    right: Ints
    key: Floats
    events: int = -1
    queue: Ints
    backlog: Floats
    awake: Ints
    routed: Ints  # by task: the resource whose queue it has joined, or -1
    dropped: Ints
    placed: int = 0

    first_pin: Ints  # by resource, and then by task: the frozen starts still to come, in order
    next_pin: Ints


class Dispatcher:
    def __init__(self, plan: Plan, *, native: bool) -> None:
        tasks, resources = plan.rules.tasks, plan.rules.resources
        self._floor = Floor(
            plan=plan,
            remaining=floats(tasks),
            due_start=floats(tasks),
            last_start=floats(tasks),
            weight=floats(tasks),
            urgency=floats(tasks),
            left=ints(tasks + resources),
            right=ints(tasks + resources),
            key=floats(tasks + resources),
            queue=ints(resources),
            backlog=floats(resources),
            awake=ints(resources),
            routed=ints(tasks),
            dropped=ints(tasks),
            first_pin=ints(resources),
            next_pin=ints(tasks),
        )
        self._routine = Routine.of(dispatch, self._floor, native=native)
        self._tried = self._praised = _FIRST_SETTINGS

    def schedules(self, due: NDArray[np.float64], weight: NDArray[np.float64]) -> Iterator[None]:
        """Leaves one schedule after another in the plan. It may break rules.

        `weight` is what a task's end costs for each unit of time past `due`. Each schedule differs in one setting from
        the last one that was praised.
        """
        floor, network = self._floor, self._floor.plan.network
        view(floor.due_start)[:] = np.where(weight > 0, due, INF)
        view(floor.weight)[:] = weight
        self._routine(_MEASURE)
        urgencies = self._urgencies()
        counts = len(urgencies), len(_THRIFTS) if network.flexible else 1, len(_PATIENCES) if network.changeovers else 1
        seen = set()
        for setting, choice in [(0, 0)] + [(k, choice) for k in (0, 1, 2) * 2 for choice in range(counts[k])]:
            self._tried = (*self._praised[:setting], choice, *self._praised[setting + 1 :])
            if self._tried not in seen:
                seen.add(self._tried)
                urgency = urgencies[self._tried[0]]
                view(floor.urgency)[:] = urgency - urgency.min()
                floor.span = float(np.ptp(urgency)) + 1.0
                floor.thrift, floor.patience = _THRIFTS[self._tried[1]], _PATIENCES[self._tried[2]]
                self._list_pins()
                self._routine(_SIMULATE)
                yield

    def praise(self) -> None:
        """Notes that the latest schedule is the best so far."""
        self._praised = self._tried

    def _urgencies(self) -> list[NDArray[np.float64]]:
        floor = self._floor
        remaining, weight, due, last = map(view, (floor.remaining, floor.weight, floor.due_start, floor.last_start))
        now, rules = floor.plan.rules.now, floor.plan.rules
        horizon = max(remaining.max(), floor.plan.network.unit * rules.tasks / rules.resources)
        rules_of_thumb = [now + horizon - remaining]
        if weight.any():
            # When each task would start if the work were done in order of what it costs to put off.
            ratio = np.divide(remaining, weight, out=np.full(len(weight), INF), where=weight > 0)
            by_ratio = now + horizon * np.searchsorted(np.sort(ratio), ratio) / len(ratio)
            due = np.clip(due, now - horizon, now + 4 * horizon)
            rules_of_thumb = [np.maximum(due, by_ratio), due, (due + by_ratio) / 2, by_ratio]
        if np.isfinite(last).any():
            strict = np.clip(last, now - horizon, now + 4 * horizon)
            return [*(np.minimum(rule, strict - horizon / 8) for rule in rules_of_thumb), strict]
        return rules_of_thumb

    def _list_pins(self) -> None:
        floor, rules = self._floor, self._floor.plan.rules
        view(floor.first_pin)[:] = -1
        pinned = np.flatnonzero(view(floor.plan.network.pinned))
        for task in pinned[np.argsort(-view(rules.locked_start)[pinned], kind="stable")].tolist():
            if rules.capable.stop[task] - rules.capable.first[task] == 1:
                resource = rules.capable.items[rules.capable.first[task]]
                floor.next_pin[task], floor.first_pin[resource] = floor.first_pin[resource], task


@kernel
def dispatch(floor: Floor, step: int) -> None:
    plan = floor.plan
    clear(plan)
    if step == _MEASURE:
        untangle(plan)
        for place in range(len(plan.order) - 1, -1, -1):
            _measure(floor, plan.order[place])
    else:
        _simulate(floor)


@kernel
def _measure(floor: Floor, task: int) -> None:
    network, rules = floor.plan.network, floor.plan.rules
    duration, last = INF, -INF
    for k in range(rules.capable.first[task], rules.capable.stop[task]):
        resource = rules.capable.items[k]
        takes = look_up(rules.duration, task, -1, resource)
        if takes < duration:
            duration = takes
            last = look_up(rules.deadline, task, -1, resource) - takes
            last = smaller(last, look_up(rules.latest_start, task, -1, resource))
    if duration == INF:
        duration, last = 0.0, INF
    if network.pinned[task]:
        last = rules.locked_start[task]
    after, due = 0.0, floor.due_start[task]
    for out in range(network.first_out[task], network.first_out[task + 1]):
        follower = network.out_task[out]
        after = larger(after, floor.remaining[follower])
        due = smaller(due, floor.due_start[follower])
        last = smaller(last, floor.last_start[follower] - duration)
        floor.weight[task] += floor.weight[follower] / (network.first_in[follower + 1] - network.first_in[follower])
    floor.remaining[task], floor.due_start[task], floor.last_start[task] = duration + after, due - duration, last


@kernel
def _simulate(floor: Floor) -> None:
    plan, network = floor.plan, floor.plan.network
    tasks = len(plan.order)
    floor.events, floor.placed = -1, 0
    for resource in range(len(floor.queue)):
        floor.queue[resource], floor.backlog[resource], floor.awake[resource] = -1, 0.0, 0
    for task in range(tasks):
        plan.timetable.resource[task], floor.routed[task], floor.dropped[task] = -1, -1, 0
        plan.waiting[task] = network.first_in[task + 1] - network.first_in[task]
        if plan.waiting[task] == 0:
            _announce(floor, task)
    while floor.events >= 0:
        node = floor.events
        floor.events = _merge(floor, floor.left[node], floor.right[node])
        if node >= tasks:
            _serve(floor, node - tasks, floor.key[node])
        elif plan.timetable.resource[node] < 0:
            _arrive(floor, node, floor.key[node])


@kernel
def _announce(floor: Floor, task: int) -> None:
    """Makes the event at which a task becomes ready."""
    plan, network, capable = floor.plan, floor.plan.network, floor.plan.rules.capable
    ready = plan.rules.now
    if capable.stop[task] == capable.first[task]:
        floor.dropped[task] = 1
    elif network.pinned[task]:
        ready, floor.dropped[task] = plan.rules.locked_start[task], 0
    elif not floor.dropped[task]:
        assign(plan, task, capable.items[capable.first[task]])
        ready = larger(ready, plan.release[task])
        for arc in range(network.first_in[task], network.first_in[task + 1]):
            times = plan.timetable.end if network.kind[arc] == AFTER else plan.timetable.start
            ready = larger(ready, times[network.source[arc]] + plan.lag[arc])
    # Of tasks that are ready together, the more urgent choose their resources first.
    floor.events = _push(floor, floor.events, task, ready + SLACK * floor.urgency[task] / floor.span)


@kernel
def _arrive(floor: Floor, task: int, now: float) -> None:
    plan, rules = floor.plan, floor.plan.rules
    chosen, lowest, duration = -1, INF, 0.0
    for k in range(
        rules.capable.first[task], rules.capable.first[task] if floor.dropped[task] else rules.capable.stop[task]
    ):
        resource = rules.capable.items[k]
        takes = look_up(rules.duration, task, -1, resource)
        price = larger(now, plan.timetable.finish[resource]) + floor.backlog[resource] + floor.thrift * takes
        if price < lowest and suits_ties(rules, floor.routed, task, resource) and fits_alone(plan, task, resource):
            chosen, lowest, duration = resource, price, takes
    floor.routed[task] = chosen
    if chosen < 0 or plan.network.pinned[task]:
        _place(floor, task, chosen)
        return
    floor.backlog[chosen] += duration
    floor.queue[chosen] = _push(floor, floor.queue[chosen], task, floor.urgency[task])
    _wake(floor, chosen, now)


@kernel
def fits_alone(plan: Plan, task: int, resource: int) -> bool:
    """Whether a detached task could keep its rules on an empty resource, with nothing to wait for."""
    network = plan.network
    if network.pinned[task] or not (network.limited or network.interrupted or plan.rules.release.given):
        return True
    assign(plan, task, resource)
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        plan.lag[arc] = -INF
    plan.timetable.resource[task], plan.bad_setup[task], plan.bad_wrapup[task] = resource, 0, 0
    fits = plan.release[task] < INF
    if fits:
        time_one(plan, task)
        fits = plan.violation[task] == 0.0
    plan.timetable.resource[task] = plan.known_for[task] = -1
    return fits


@kernel
def _wake(floor: Floor, resource: int, now: float) -> None:
    if not floor.awake[resource] and floor.queue[resource] >= 0:
        floor.awake[resource] = 1
        free = larger(now, floor.plan.timetable.finish[resource]) + SLACK
        floor.events = _push(floor, floor.events, len(floor.urgency) + resource, free)


@kernel
def _serve(floor: Floor, resource: int, now: float) -> None:
    plan, rules, timetable = floor.plan, floor.plan.rules, floor.plan.timetable
    last = timetable.last[resource]
    chosen, lowest, changeover, seen = -1, INF, 0.0, 0
    while floor.queue[resource] >= 0 and floor.urgency[floor.queue[resource]] < lowest and seen < _LOOK_AHEAD:
        task = plan.stack[seen] = floor.queue[resource]
        floor.queue[resource] = _merge(floor, floor.left[task], floor.right[task])
        seen += 1
        takes = setup_time(rules, task, last, resource)
        takes += look_up(rules.wrapup, last, task, resource) if last >= 0 else 0.0
        price = floor.urgency[task] + floor.patience * takes if takes < INF else INF
        if chosen < 0 or price < lowest:
            chosen, lowest, changeover = task, price, takes
    duration = look_up(rules.duration, chosen, -1, resource)
    pin = floor.first_pin[resource]
    while pin >= 0 and timetable.resource[pin] >= 0:
        pin = floor.first_pin[resource] = floor.next_pin[pin]
    if pin >= 0 and plan.waiting[pin] == 0:
        ready = now + changeover + duration + setup_time(rules, pin, chosen, resource)
        if ready > rules.locked_start[pin] + 3 * SLACK:
            chosen, duration = pin, 0.0
    for k in range(seen):
        if plan.stack[k] != chosen:
            floor.queue[resource] = _push(floor, floor.queue[resource], plan.stack[k], floor.urgency[plan.stack[k]])
    floor.backlog[resource] -= duration
    _place(floor, chosen, resource)
    floor.awake[resource] = 0
    _wake(floor, resource, now - SLACK)


@kernel
def _place(floor: Floor, task: int, resource: int) -> None:
    """Gives a task its turn in the order, and leaves it out if the resource is -1."""
    plan, network, timetable = floor.plan, floor.plan.network, floor.plan.timetable
    plan.order[floor.placed] = task
    floor.placed += 1
    if resource >= 0:
        last = timetable.last[resource]
        attach(plan, task, resource, last)
        if last >= 0 and timetable.wrapup[last] > 0.0:
            time_one(plan, last)
        time_one(plan, task)
        timetable.finish[resource] = timetable.end[task]
    for out in range(network.first_out[task], network.first_out[task + 1]):
        follower = network.out_task[out]
        if resource < 0 and depends(network, network.out_arc[out]):
            floor.dropped[follower] = 1
        plan.waiting[follower] -= 1
        if plan.waiting[follower] == 0:
            _announce(floor, follower)


@kernel
def _push(floor: Floor, heap: int, node: int, key: float) -> int:
    floor.left[node], floor.right[node], floor.key[node] = -1, -1, key
    return _merge(floor, heap, node)


@kernel
def _merge(floor: Floor, one: int, other: int) -> int:
    left, right, key = floor.left, floor.right, floor.key
    if one < 0 or other < 0:
        return max(one, other)
    if key[other] < key[one]:
        one, other = other, one
    root = one
    while other >= 0:
        child, right[one] = right[one], left[one]
        if child < 0 or key[other] < key[child]:
            child, other = other, child
        left[one] = child
        one = child
    return root
