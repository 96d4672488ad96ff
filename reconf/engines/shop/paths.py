"""Longest paths through a plan without closed time: to the start of each task, and from there to the end.

The longest of all is the plan's *length*. That is its ceiling, unless a task starts too late by more than that
exceeds `target`. So a plan keeps every rule, and meets the target, exactly when its length is at most the target.
"""

from reconf.engines.shop.ceiling import Ceiling
from reconf.engines.shop.network import larger, smaller
from reconf.engines.shop.plan import Plan, look_up, setup_time
from reconf.native import Bundle, Floats, Ints, Random, below, floats, ints, kernel
from reconf.schedule.rules import AFTER, INF


class Paths(Bundle):
    """A gap is the least time from one start to another. The number of tasks stands for no task."""

    plan: Plan
    released: bool  # whether a path can begin anywhere but at the first task of a resource
    offset: Floats  # those of the `Ceiling`
    is_makespan: bool
    target: float = 0.0
    forbidden: float = 0.0  # the gap of a changeover that is not allowed

    head: Floats
    tail: Floats
    link_head: Floats  # these two leave the task's own resource aside
    link_tail: Floats
    floor: Floats  # and these its links too
    delivery: Floats

    before: Ints
    after: Ints
    gap_before: Floats
    gap_after: Floats
    gap: Floats  # by arc
    # Each task's first arc in and first arc out again, since most have no other.
    source: Ints
    source_gap: Floats
    follower: Ints
    follower_gap: Floats

    length: float = 0.0
    critical: Ints  # the tasks of one longest path
    steps: int = 0


def empty_paths(plan: Plan, ceiling: Ceiling) -> Paths:
    size = plan.rules.tasks + 1
    numbers = ("head", "tail", "link_head", "link_tail", "floor", "delivery", "gap_before", "gap_after")
    return Paths(
        plan=plan,
        released=plan.rules.release.given or any(plan.network.pinned),
        offset=floats(size - 1) if ceiling.is_makespan else ceiling.offset,
        is_makespan=ceiling.is_makespan,
        gap=floats(len(plan.lag)),
        source_gap=floats(size, -INF),
        follower_gap=floats(size, -INF),
        **{name: floats(size) for name in numbers},  # type: ignore[arg-type]
        **{name: ints(size, size - 1) for name in ("before", "after", "source", "follower", "critical")},  # type: ignore[arg-type]
    )


@kernel(inline=True)
def changeover(paths: Paths, before: int, after: int, resource: int) -> float:
    """The least time from the end of one task to the start of the next."""
    return _changeover(paths, before, after, resource) if paths.plan.network.changeovers else 0.0


@kernel
def _changeover(paths: Paths, before: int, after: int, resource: int) -> float:
    plan, rules = paths.plan, paths.plan.rules
    before, after = (before if before < rules.tasks else -1), (after if after < rules.tasks else -1)
    time = look_up(rules.wrapup, before, after, resource) if before >= 0 and rules.wrapup.given else 0.0
    if after >= 0:
        if rules.started[after] and (before < 0 or rules.started[before]):
            return -INF
        if before >= 0 and rules.started[before]:
            time = larger(time, rules.now - rules.locked_start[before] - plan.duration[before])
        time += setup_time(rules, after, before, resource)
    return smaller(time, paths.forbidden)


@kernel(inline=True)
def gap_between(paths: Paths, before: int, after: int, resource: int) -> float:
    duration = paths.plan.duration[before] if before < len(paths.plan.order) else 0.0
    return duration + changeover(paths, before, after, resource)


@kernel
def note_neighbours(paths: Paths, before: int, after: int, resource: int) -> None:
    gap = gap_between(paths, before, after, resource)
    paths.after[before], paths.gap_after[before] = after, gap
    paths.before[after], paths.gap_before[after] = before, gap


@kernel
def note_task(paths: Paths, task: int) -> None:
    """Takes in all that depends on a placed task's resource."""
    plan, network, rules = paths.plan, paths.plan.network, paths.plan.rules
    duration = plan.duration[task]
    paths.floor[task] = plan.release[task] if rules.started[task] else larger(plan.release[task], rules.now)
    latest = smaller(plan.latest_start[task], plan.deadline[task] - duration)
    paths.delivery[task] = larger(duration + paths.offset[task], paths.target - latest)
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        _note_arc(paths, arc)
    for out in range(network.first_out[task], network.first_out[task + 1]):
        _note_arc(paths, network.out_arc[out])


@kernel
def _note_arc(paths: Paths, arc: int) -> None:
    plan, network = paths.plan, paths.plan.network
    source, target = network.source[arc], network.target[arc]
    gap = plan.lag[arc] + (plan.duration[source] if network.kind[arc] == AFTER else 0.0)
    if plan.timetable.resource[source] < 0 or plan.timetable.resource[target] < 0:
        gap = -INF
    paths.gap[arc] = gap
    if arc == network.first_in[target]:
        paths.source[target], paths.source_gap[target] = source, gap
    if arc == network.out_arc[network.first_out[source]]:
        paths.follower[source], paths.follower_gap[source] = target, gap


@kernel
def note_plan(paths: Paths) -> None:
    """Takes in the whole plan, and the target."""
    plan, timetable = paths.plan, paths.plan.timetable
    none = len(plan.order)
    paths.head[none] = plan.rules.now if plan.network.changeovers else -INF
    paths.tail[none] = 0.0 if paths.is_makespan else -INF
    for task in range(none):
        resource = timetable.resource[task]
        note_task(paths, task)
        if resource >= 0:
            note_neighbours(paths, or_none(timetable.previous[task], none), task, resource)
            note_neighbours(paths, task, or_none(timetable.next[task], none), resource)
        else:
            paths.before[task] = paths.after[task] = none
            paths.floor[task] = paths.delivery[task] = paths.gap_before[task] = paths.gap_after[task] = -INF
    spread(paths, 0, none - 1)


@kernel(inline=True)
def or_none(task: int, none: int) -> int:
    return task if task >= 0 else none


@kernel
def spread(paths: Paths, low: int, high: int) -> None:
    """Works out the heads from one place in the order onward, and the tails from another backward."""
    network, order, head, tail = paths.plan.network, paths.plan.order, paths.head, paths.tail
    branching = network.branching
    for place in range(low, len(order)):
        task = order[place]
        ready = larger(paths.floor[task], head[paths.source[task]] + paths.source_gap[task])
        if branching:
            for arc in range(network.first_in[task] + 1, network.first_in[task + 1]):
                ready = larger(ready, head[network.source[arc]] + paths.gap[arc])
        paths.link_head[task] = ready
        head[task] = larger(ready, head[paths.before[task]] + paths.gap_before[task])
    for place in range(high, -1, -1):
        task = order[place]
        rest = larger(paths.delivery[task], tail[paths.follower[task]] + paths.follower_gap[task])
        if branching:
            for out in range(network.first_out[task] + 1, network.first_out[task + 1]):
                rest = larger(rest, tail[network.out_task[out]] + paths.gap[network.out_arc[out]])
        paths.link_tail[task] = rest
        tail[task] = larger(rest, tail[paths.after[task]] + paths.gap_after[task])


@kernel
def highest_end(paths: Paths) -> float:
    """The plan's ceiling, whatever rules it breaks."""
    highest, none = -INF, len(paths.plan.order)
    for task in range(none):
        highest = larger(highest, paths.head[task] + paths.plan.duration[task] + paths.offset[task])
        if paths.after[task] == none:
            highest = larger(highest, paths.head[task] + paths.gap_after[task] + paths.tail[none])
    return highest


@kernel
def trace(paths: Paths, random: Random) -> None:
    """Finds the length, and one longest path at random."""
    network, first, tail = paths.plan.network, paths.plan.timetable.first, paths.tail
    none = len(paths.plan.order)
    task, length, ties = none, -INF, 0
    for k in range(none if paths.released else len(first)):
        root = k if paths.released else first[k]
        if root >= 0:
            through = (paths.head[root] if paths.before[root] == none else paths.floor[root]) + tail[root]
            if through >= length and through > -INF:
                ties = 1 if through > length else ties + 1
                if ties == 1 or below(random, ties) == 0:
                    task, length = root, through
    steps = 0
    while task < none:
        paths.critical[steps] = task
        steps += 1
        rest, after = tail[task], paths.after[task]
        ties = int(after < none and rest == tail[after] + paths.gap_after[task])
        onward = after if ties else none
        if rest == paths.link_tail[task]:
            for out in range(network.first_out[task], network.first_out[task + 1]):
                if rest == tail[network.out_task[out]] + paths.gap[network.out_arc[out]]:
                    ties += 1
                    if ties == 1 or below(random, ties) == 0:
                        onward = network.out_task[out]
        task = onward
    paths.length, paths.steps = length, steps


@kernel(inline=True)
def _may_lead_to(paths: Paths, task: int, other: int) -> bool:
    """False if no path leads from one task to the other. Only lags below 0 and `starts_after` can prove it wrong."""
    duration = paths.plan.duration[task]
    return (task == other) | (
        (paths.head[task] + duration <= paths.head[other])
        & (paths.tail[task] >= paths.tail[other] + duration)
        & (paths.plan.position[task] < paths.plan.position[other])
    )


@kernel(inline=True)
def may_follow(paths: Paths, task: int, other: int) -> bool:
    """Whether the task can go behind the other without waiting for itself."""
    network = paths.plan.network
    for out in range(network.first_out[task], network.first_out[task + 1]):
        if _may_lead_to(paths, network.out_task[out], other):
            return False
    return True


@kernel(inline=True)
def may_precede(paths: Paths, task: int, other: int) -> bool:
    network = paths.plan.network
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        if _may_lead_to(paths, other, network.source[arc]):
            return False
    return True
