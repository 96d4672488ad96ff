"""Tabu search for the makespan or the greatest lateness. Each step makes the best-looking move on one longest path.

A *block* is a run of that path on one resource. Without changeovers, only a move that changes a block's first or last
task can shorten the path (the neighbourhood N7 of Zhang, Li, Guan and Rao), or a move to another resource (Mastrolilli
and Gambardella). Moves are judged from the heads and tails as they stand, each in constant time.
"""

from reconf.engines.shop.network import larger, smaller
from reconf.engines.shop.paths import (
    Paths,
    changeover,
    gap_between,
    highest_end,
    may_follow,
    may_precede,
    note_neighbours,
    note_plan,
    note_task,
    or_none,
    spread,
    trace,
)
from reconf.engines.shop.plan import arc_lag, attach, detach, look_up, rebuild, reorder
from reconf.native import Bundle, Floats, Ints, Random, below, kernel
from reconf.schedule.rules import AFTER, INF, SLACK
from reconf.search.clock import Clock, running

MEMORY = 1 << 16  # places for what is tabu. Entries that collide only forbid a little more
# These keep a step short however long the path is.
_FARTHEST = 100
_FARTHEST_INSIDE = 12
_TRANSFERS = 400


class Tabu(Bundle):
    paths: Paths
    clock: Clock
    random: Random
    tenure: int
    tenure_spread: int
    transfer_tenure: int
    thrift: float  # what a unit of added work counts for, beside the length

    step: int = 0
    patience: int = 0  # the run ends after this many steps without a shorter plan
    stalled: int = 0
    tabu_until: Ints
    resting_until: Ints  # by task, after a move that turned out to close a cycle
    cursor: Ints  # by resource: near where the last insertion was tried

    # The shortest plan of this run, and the best of all that keep the rules.
    run_length: float = INF
    run_order: Ints
    run_start: Floats
    run_resource: Ints
    records: int = 0
    best_order: Ints
    best_resource: Ints

    # The move chosen so far: a task, to go behind `before` on `resource`.
    estimate: float = INF
    ties: int = 0
    barred: int = 0
    task: int = 0
    resource: int = 0
    before: int = 0
    # In a block: the places on the path of the tasks that it passes.
    first: int = 0
    last: int = 0


@kernel
def search(tabu: Tabu, fresh: int) -> None:
    """Goes on with a run, or begins one from the draft that was written to the plan."""
    paths = tabu.paths
    if fresh:
        rebuild(paths.plan)
        note_plan(paths)
        tabu.run_length, tabu.stalled = INF, 0
        tabu.step += 1000  # outlives every tenure
        _take_stock(tabu)
    while running(tabu.clock) and tabu.stalled < tabu.patience:
        tabu.clock.evaluations += 1
        tabu.step += 1
        tabu.stalled += 1
        tabu.estimate, tabu.ties, tabu.barred = INF, 0, 0
        _try_blocks(tabu)
        if paths.plan.network.flexible:
            _try_transfers(tabu)
        if tabu.ties + tabu.barred > 0:
            _move(tabu)
        _take_stock(tabu)


@kernel
def _take_stock(tabu: Tabu) -> None:
    paths, plan = tabu.paths, tabu.paths.plan
    trace(paths, tabu.random)
    if paths.length <= paths.target + SLACK:
        paths.target = highest_end(paths) - larger(plan.rules.grain * paths.is_makespan, 4 * SLACK)
        tabu.records += 1
        _copy(tabu, tabu.best_order, tabu.best_resource)
        if plan.network.limited:
            note_plan(paths)
            trace(paths, tabu.random)
    if paths.length < tabu.run_length - SLACK:
        tabu.run_length, tabu.stalled = paths.length, 0
        _copy(tabu, tabu.run_order, tabu.run_resource)
        for task in range(len(plan.order)):
            tabu.run_start[task] = paths.head[task]


@kernel
def _copy(tabu: Tabu, order: Ints, resource: Ints) -> None:
    plan = tabu.paths.plan
    for k in range(len(order)):
        order[k], resource[k] = plan.order[k], plan.timetable.resource[k]


@kernel
def _try_blocks(tabu: Tabu) -> None:
    paths = tabu.paths
    critical, network = paths.critical, paths.plan.network
    first = 0
    while first < paths.steps:
        last = first
        while last + 1 < paths.steps and paths.after[critical[last]] == critical[last + 1]:
            last += 1
        if network.changeovers:
            for place in range(first, last):
                reach = _FARTHEST if place == first else _FARTHEST_INSIDE
                _try_passing(tabu, place + 1, min(last, place + reach), True)
                mirror = last - (place - first)
                _try_passing(tabu, mirror - 1, max(first, mirror - reach), False)
        elif last > first:
            _try_ends(tabu, first, last)
        first = last + 1


@kernel
def _try_ends(tabu: Tabu, first: int, last: int) -> None:
    """The moves that change a block's first or last task, where the path gives that a chance."""
    paths = tabu.paths
    front = first > 0 or paths.released
    back = last < paths.steps - 1 or paths.plan.network.limited or not paths.is_makespan
    if front:
        _try_passing(tabu, first + 1, min(last, first + _FARTHEST), True)
        if last - first > 1:
            _try_stretch(tabu, first, min(last - 1 - back, first + _FARTHEST), 1, False, 1)
    if back and (last - first > 1 or not front):
        _try_passing(tabu, last - 1, max(first, last - _FARTHEST), False)
        if last - first > 1:
            _try_stretch(tabu, last, max(first + 1 + front, last - _FARTHEST), -1, True, 1)


@kernel(inline=True)
def _try_passing(tabu: Tabu, nearest: int, farthest: int, later: bool) -> None:
    """One task's moves past more and more of its neighbours."""
    _try_stretch(tabu, nearest, farthest, 1 if later else -1, later, 0)


@kernel
def _try_stretch(tabu: Tabu, anchor: int, limit: int, step: int, later: bool, skipped: int) -> None:
    """Grows a stretch of a block from `anchor` to `limit`, and tries to move the task beside it to its other side.

    That is the task before the stretch if `later`, and otherwise the one after it.
    """
    paths = tabu.paths
    critical, head, tail, link_head, link_tail = (
        paths.critical,
        paths.head,
        paths.tail,
        paths.link_head,
        paths.link_tail,
    )
    resource = paths.plan.timetable.resource[critical[anchor]]
    # The longest paths through the stretch: from its first start to its last, from a link to its last start, from its
    # first start out by a link, and both in and out by links.
    across, entering, leaving, through = 0.0, -INF, -INF, -INF
    for k in range((limit - anchor) * step + 1):
        place = anchor + k * step
        added = critical[place]
        if step > 0:
            first, last = anchor, place
            gap = paths.gap_before[added] if k else 0.0
            across += gap
            entering = larger(entering + gap, link_head[added])
            leaving = larger(leaving, across + link_tail[added])
            through = larger(through, entering + link_tail[added])
        else:
            first, last = place, anchor
            gap = paths.gap_after[added] if k else 0.0
            across += gap
            leaving = larger(leaving + gap, link_tail[added])
            entering = larger(entering, link_head[added] + across)
            through = larger(through, link_head[added] + leaving)
        if k < skipped:
            continue
        opener, closer = critical[first], critical[last]
        if later:
            task = critical[first - 1]
            before, after = paths.before[task], paths.after[closer]
            entry = head[before] + gap_between(paths, before, opener, resource)
            start = larger(entering, entry + across) + gap_between(paths, closer, task, resource)
            rest = larger(link_tail[task], gap_between(paths, task, after, resource) + tail[after])
            estimate = larger(larger(through, entry + leaving), larger(start, link_head[task]) + rest)
            if estimate <= tabu.estimate and may_follow(paths, task, closer):
                _weigh_passing(tabu, estimate, task, closer, first, last)
        else:
            task = critical[last + 1]
            before, after = paths.before[opener], paths.after[task]
            start = larger(link_head[task], head[before] + gap_between(paths, before, task, resource))
            entry = start + gap_between(paths, task, opener, resource)
            rest = larger(entering, entry + across) + gap_between(paths, closer, after, resource) + tail[after]
            estimate = larger(larger(through, entry + leaving), larger(start + link_tail[task], rest))
            if estimate <= tabu.estimate and may_precede(paths, task, opener):
                _weigh_passing(tabu, estimate, task, before, first, last)


@kernel(inline=True)
def _slot(first: int, second: int) -> int:
    """Where it is kept until when one task may not come before another, or (with ~resource) be on a resource."""
    return (first * 40503 + second * 25717 + (first >> 3)) & (MEMORY - 1)


@kernel
def _weigh_passing(tabu: Tabu, estimate: float, task: int, before: int, first: int, last: int) -> None:
    critical = tabu.paths.critical
    later, barred = before == critical[last], False
    for place in range(first, last + 1):
        if tabu.tabu_until[_slot(critical[place], task) if later else _slot(task, critical[place])] > tabu.step:
            barred = True
            break
    if _prefers(tabu, estimate, task, barred and estimate >= tabu.run_length - SLACK):
        tabu.resource, tabu.before = tabu.paths.plan.timetable.resource[task], before
        tabu.first, tabu.last = first, last


@kernel
def _prefers(tabu: Tabu, estimate: float, task: int, barred: bool) -> bool:
    """Whether a move, no worse than the one chosen, takes its place. One that is tabu does only for want of others."""
    if tabu.resting_until[task] > tabu.step:
        return False
    if barred:
        tabu.barred += 1
        if tabu.ties > 0 or below(tabu.random, tabu.barred) > 0:
            return False
    else:
        tabu.ties = 1 if estimate < tabu.estimate else tabu.ties + 1
        tabu.estimate = estimate
        if tabu.ties > 1 and below(tabu.random, tabu.ties) > 0:
            return False
    tabu.task = task
    return True


@kernel
def _try_transfers(tabu: Tabu) -> None:
    paths, capable = tabu.paths, tabu.paths.plan.rules.capable
    choices = 0
    for place in range(paths.steps):
        choices += capable.stop[paths.critical[place]] - capable.first[paths.critical[place]] - 1
    stride = 1 + choices // _TRANSFERS
    skip = below(tabu.random, stride) if stride > 1 else 0
    for place in range(paths.steps):
        task = paths.critical[place]
        home, k = paths.plan.timetable.resource[task], capable.first[task] + skip
        if capable.stop[task] - capable.first[task] > 1:
            before, after = paths.before[task], paths.after[task]
            left = paths.head[before] + gap_between(paths, before, after, home) + paths.tail[after]
            while k < capable.stop[task]:
                if capable.items[k] != home:
                    _try_transfer(tabu, task, capable.items[k], left)
                k += stride
            skip = k - capable.stop[task]


@kernel
def _try_transfer(tabu: Tabu, task: int, resource: int, left: float) -> None:
    """Tries the places on another resource that can be best. `left` is the path that closes up behind the task."""
    paths, plan = tabu.paths, tabu.paths.plan
    head, tail, none = paths.head, paths.tail, len(plan.order)
    duration = look_up(plan.rules.duration, task, -1, resource)
    added = duration - plan.duration[task]
    ready, rest = paths.link_head[task], paths.link_tail[task] + added
    if plan.network.timed_by_resource:
        ready, rest = _ends_on(paths, task, resource, duration)
    extra = tabu.thrift * added
    if larger(left, ready + rest) + extra > tabu.estimate:
        return
    # The best place is behind every task that ends by the time this one is ready.
    before = tabu.cursor[resource]
    if before < none and plan.timetable.resource[before] != resource:
        before = none
    while before < none and head[before] + plan.duration[before] > ready:
        before = paths.before[before]
    after = paths.after[before] if before < none else or_none(plan.timetable.first[resource], none)
    while after < none and head[after] + plan.duration[after] <= ready:
        before, after = after, paths.after[after]
    tabu.cursor[resource] = before
    lowest, chosen = INF, none
    for _ in range(_FARTHEST):
        start = larger(ready, head[before] + gap_between(paths, before, task, resource))
        onward = duration + changeover(paths, task, after, resource) + tail[after]
        estimate = start + larger(rest, onward)
        if estimate < lowest:
            if before < none and not may_follow(paths, task, before):
                break
            if after == none or may_precede(paths, task, after):
                lowest, chosen = estimate, before
        if after == none or head[after] + rest >= lowest:
            break
        before, after = after, paths.after[after]
    lowest = larger(lowest, left)
    if lowest < INF and lowest + extra <= tabu.estimate:
        barred = tabu.tabu_until[_slot(task, ~resource)] > tabu.step and lowest >= tabu.run_length - SLACK
        if _prefers(tabu, lowest + extra, task, barred):
            tabu.resource, tabu.before = resource, chosen


@kernel
def _ends_on(paths: Paths, task: int, resource: int, duration: float) -> tuple[float, float]:
    """What a task's `link_head` and `link_tail` would be on another resource."""
    plan, network, rules = paths.plan, paths.plan.network, paths.plan.rules
    ready = larger(rules.now, look_up(rules.release, task, -1, resource))
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        source = network.source[arc]
        start = paths.head[source] + (plan.duration[source] if network.kind[arc] == AFTER else 0.0)
        ready = larger(ready, start + arc_lag(plan, arc, resource))
    latest = look_up(rules.deadline, task, -1, resource) - duration
    latest = smaller(latest, look_up(rules.latest_start, task, -1, resource))
    rest = larger(duration + paths.offset[task], paths.target - latest)
    for out in range(network.first_out[task], network.first_out[task + 1]):
        arc = network.out_arc[out]
        added = duration - plan.duration[task] if network.kind[arc] == AFTER else 0.0
        rest = larger(rest, paths.gap[arc] + added + paths.tail[network.out_task[out]])
    return ready, rest


@kernel
def _move(tabu: Tabu) -> None:
    paths, plan = tabu.paths, tabu.paths.plan
    task, resource, before, none = tabu.task, tabu.resource, tabu.before, len(plan.order)
    home, old_before, old_after = plan.timetable.resource[task], paths.before[task], paths.after[task]
    until = tabu.step + tabu.tenure + below(tabu.random, tabu.tenure_spread)
    detach(plan, task)
    attach(plan, task, resource, before if before < none else -1)
    if not reorder(plan, task):
        detach(plan, task)
        attach(plan, task, home, old_before if old_before < none else -1)
        tabu.resting_until[task] = until
        return
    if resource == home:
        later = before == paths.critical[tabu.last]
        for place in range(tabu.first, tabu.last + 1):
            passed = paths.critical[place]
            tabu.tabu_until[_slot(task, passed) if later else _slot(passed, task)] = until
    else:
        tabu.tabu_until[_slot(task, ~home)] = until + below(tabu.random, tabu.transfer_tenure)
        note_task(paths, task)
    note_neighbours(paths, old_before, old_after, home)
    note_neighbours(paths, before, task, resource)
    note_neighbours(paths, task, or_none(plan.timetable.next[task], none), resource)
    place = plan.position[task]
    low = min(place, plan.position[old_after]) if old_after < none else place
    spread(paths, low, max(place, plan.position[old_before]) if old_before < none else place)
