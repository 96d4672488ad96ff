"""The sequences of a shop's resources, and an order of all the tasks that agrees with them and with the links."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.shop.network import Network
from reconf.native import Bundle, Floats, Ints, floats, ints, kernel, view
from reconf.schedule.rules import INF, STARTS_AFTER, Hook, Rules, hook_value, link_value
from reconf.schedule.timetable import Timetable, empty_resource

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Plan(Bundle):
    """The sequences are the timetable's lists. A task that is left out keeps a place in `order`."""

    rules: Rules
    network: Network
    timetable: Timetable
    order: Ints
    position: Ints

    # By task, on the resource `known_for`.
    known_for: Ints
    duration: Floats
    release: Floats
    latest_start: Floats
    deadline: Floats
    lag: Floats  # by arc; -inf for one that only orders its tasks
    open_from: Floats  # the stretch of open time in which it last fitted
    open_until: Floats

    # By task. A forbidden changeover takes no time in the timetable, and is counted here.
    bad_setup: Ints
    bad_wrapup: Ints
    violation: Floats  # by how much time it breaks the rules
    cause: Ints  # the task that keeps it from starting earlier, or -1

    # The range of `order` that `reorder` last changed.
    low: int = 0
    high: int = 0
    stamp: int = 0
    mark: Ints
    stack: Ints
    waiting: Ints


class Draft(NamedTuple):
    """All that it takes to rebuild a plan."""

    order: NDArray[np.int64]
    resource: NDArray[np.int64]

    @classmethod
    def of(cls, plan: Plan) -> Draft:
        return cls(view(plan.order).copy(), view(plan.timetable.resource).copy())

    def write(self, plan: Plan) -> None:
        """`rebuild` must follow."""
        view(plan.order)[:] = self.order
        view(plan.timetable.resource)[:] = self.resource


def empty_plan(rules: Rules, network: Network, timetable: Timetable) -> Plan:
    tasks = rules.tasks
    numbers = ("duration", "release", "latest_start", "deadline", "open_from", "open_until", "violation")
    counts = ("position", "bad_setup", "bad_wrapup", "cause", "mark", "stack", "waiting")
    return Plan(
        rules=rules,
        network=network,
        timetable=timetable,
        order=np.arange(tasks),
        known_for=ints(tasks, -1),
        lag=floats(len(network.source)),
        **{name: floats(tasks) for name in numbers},  # type: ignore[arg-type]
        **{name: ints(tasks) for name in counts},  # type: ignore[arg-type]
    )


@kernel
def look_up(hook: Hook, task: int, other: int, resource: int) -> float:
    """`hook_value`, compiled once instead of at every use."""
    return hook_value(hook, task, other, resource)


@kernel
def arc_lag(plan: Plan, arc: int, resource: int) -> float:
    network = plan.network
    # No schedule can mend a link between two frozen starts.
    if network.kind[arc] > STARTS_AFTER or (network.pinned[network.source[arc]] & network.pinned[network.target[arc]]):
        return -INF
    return link_value(plan.rules, plan.rules.lag, network.link[arc], resource)


@kernel
def assign(plan: Plan, task: int, resource: int) -> None:
    """Looks up what depends on a task's resource."""
    rules, network = plan.rules, plan.network
    plan.known_for[task] = resource
    plan.duration[task] = look_up(rules.duration, task, -1, resource)
    plan.open_from[task] = INF
    if network.pinned[task]:
        plan.release[task] = plan.latest_start[task] = rules.locked_start[task]
        plan.deadline[task] = INF
    else:
        plan.release[task] = look_up(rules.release, task, -1, resource)
        plan.latest_start[task] = look_up(rules.latest_start, task, -1, resource)
        plan.deadline[task] = look_up(rules.deadline, task, -1, resource)
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        plan.lag[arc] = arc_lag(plan, arc, resource)


@kernel
def setup_time(rules: Rules, task: int, previous: int, resource: int) -> float:
    if previous >= 0 and rules.started[task] > rules.started[previous]:
        return INF
    return hook_value(rules.setup, task, previous, resource)


@kernel
def join(plan: Plan, before: int, after: int, resource: int) -> None:
    """Makes two tasks neighbours. Either may be -1, for that end of the sequence."""
    timetable = plan.timetable
    if before < 0:
        timetable.first[resource] = after
    else:
        timetable.next[before] = after
    if after < 0:
        timetable.last[resource] = before
    else:
        timetable.previous[after] = before
    if not plan.network.changeovers:
        return
    if before >= 0 and plan.rules.wrapup.given:
        wrapup = look_up(plan.rules.wrapup, before, after, resource)
        plan.bad_wrapup[before] = int(wrapup == INF)
        wrapup = 0.0 if wrapup == INF else wrapup
        timetable.prep[resource] += wrapup - timetable.wrapup[before]
        timetable.wrapup[before] = wrapup
    if after >= 0:
        setup = setup_time(plan.rules, after, before, resource)
        plan.bad_setup[after] = int(setup == INF)
        setup = 0.0 if setup == INF else setup
        timetable.prep[resource] += setup - timetable.setup[after]
        timetable.setup[after] = setup


@kernel
def detach(plan: Plan, task: int) -> None:
    timetable = plan.timetable
    resource = timetable.resource[task]
    join(plan, timetable.previous[task], timetable.next[task], resource)
    timetable.count[resource] -= 1
    timetable.busy[resource] -= plan.duration[task]
    timetable.prep[resource] -= timetable.setup[task] + timetable.wrapup[task]
    timetable.setup[task] = timetable.wrapup[task] = 0.0
    timetable.resource[task] = timetable.previous[task] = timetable.next[task] = -1


@kernel
def attach(plan: Plan, task: int, resource: int, before: int) -> None:
    """Puts a detached task after another, or first if that is -1. `reorder` must follow."""
    timetable = plan.timetable
    after = timetable.first[resource] if before < 0 else timetable.next[before]
    if plan.known_for[task] != resource:
        assign(plan, task, resource)
    timetable.resource[task] = resource
    timetable.count[resource] += 1
    timetable.busy[resource] += plan.duration[task]
    join(plan, before, task, resource)
    join(plan, task, after, resource)


@kernel
def reorder(plan: Plan, task: int) -> bool:
    """Mends the order after a task was attached. If it now waits for itself, gives false and changes nothing."""
    network, order, position, mark = plan.network, plan.order, plan.position, plan.mark
    previous = plan.timetable.previous
    early, late = previous[task], task
    if early < 0 or position[early] < position[late]:
        early, late = task, plan.timetable.next[task]
        if late < 0 or position[early] < position[late]:
            plan.low = plan.high = position[task]
            return True
    # All that lies between the two, and waits for `late`, has to move behind `early`.
    low, high = position[late], position[early]
    plan.stamp += 1
    stamp, moved = plan.stamp, 1
    mark[late] = stamp
    plan.stack[0] = late
    for place in range(low + 1, high + 1):
        other = order[place]
        waits = previous[other] >= 0 and mark[previous[other]] == stamp
        for arc in range(network.first_in[other], network.first_in[other + 1]):
            waits |= mark[network.source[arc]] == stamp
        mark[other] = stamp * waits
        plan.stack[moved] = other
        moved += waits
    if mark[early] == stamp:
        return False
    free = low
    for place in range(low, high + 1):
        other = order[place]
        order[free], position[other] = other, free
        free += mark[other] != stamp
    for k in range(moved):
        order[free + k], position[plan.stack[k]] = plan.stack[k], free + k
    plan.low, plan.high = low, high
    return True


@kernel
def untangle(plan: Plan) -> None:
    """Puts off each task in `order` until all that it follows, by a link or on its resource, has had its turn."""
    network, timetable, waiting, stack = plan.network, plan.timetable, plan.waiting, plan.stack
    tasks = len(plan.order)
    for task in range(tasks):
        waiting[task] = 1 + (timetable.previous[task] >= 0) + network.first_in[task + 1] - network.first_in[task]
    done = 0
    for place in range(tasks):
        task = plan.order[place]
        waiting[task] -= 1
        stack[0] = task
        height = int(waiting[task] == 0)
        while height > 0:
            height -= 1
            task = stack[height]
            plan.order[done], plan.position[task] = task, done
            done += 1
            for out in range(network.first_out[task] - 1, network.first_out[task + 1]):
                follower = timetable.next[task] if out < network.first_out[task] else network.out_task[out]
                if follower >= 0:
                    waiting[follower] -= 1
                    if waiting[follower] == 0:
                        stack[height] = follower
                        height += 1


@kernel
def suits_ties(rules: Rules, held: Ints, task: int, resource: int) -> bool:
    """Whether no placed task that must share a task's resource is elsewhere, and none that must not is there."""
    same, different = rules.same_resource, rules.different_resource
    suits = True
    for k in range(same.first[task], same.stop[task]):
        suits &= held[same.items[k]] < 0 or held[same.items[k]] == resource
    for k in range(different.first[task], different.stop[task]):
        suits &= held[different.items[k]] != resource
    return suits


@kernel
def clear(plan: Plan) -> None:
    """Empties the sequences. The tasks keep their resources."""
    timetable = plan.timetable
    for resource in range(len(timetable.first)):
        empty_resource(timetable, resource)
    for task in range(len(plan.order)):
        timetable.previous[task] = timetable.next[task] = -1
        timetable.setup[task] = timetable.wrapup[task] = 0.0


@kernel
def rebuild(plan: Plan) -> None:
    """Makes the sequences from the order and the tasks' resources. The order need not respect the links."""
    timetable = plan.timetable
    clear(plan)
    untangle(plan)
    for place in range(len(plan.order)):
        task = plan.order[place]
        resource = timetable.resource[task]
        if resource >= 0:
            attach(plan, task, resource, timetable.last[resource])
