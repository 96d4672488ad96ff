"""The loop over resources: finds each one's spots for a task, and keeps the one with the best delta."""

import math

from reconf.native import kernel
from reconf.schedule.builder.booking import book, unbook
from reconf.schedule.builder.gaps import find_batch, find_beside, find_gap
from reconf.schedule.builder.loads import fits_batch, fits_resource
from reconf.schedule.builder.phases import pauses
from reconf.schedule.builder.state import IF_IT_PAYS, JOIN_BATCH, OWN_BATCH, Builder, Spot, shop_floor
from reconf.schedule.builder.window import find_window
from reconf.schedule.rules import GROUPED, INF, ONE_AT_A_TIME, SLACK, UNGROUPED, hook_value
from reconf.search.ranking import compare

# What `choose` has found.
NOTHING, IN_SPOT, IN_BEST = range(3)


@kernel(inline=True)
def choose(builder: Builder, task: int) -> int:
    rules, timetable = builder.rules, builder.timetable
    first, stop = rules.capable.first[task], rules.capable.stop[task]
    tied = _resource_of_mates(builder, task) if shop_floor(builder) else -1
    wanted = tied if tied >= 0 else builder.genes.resource[task]
    # With one spot to choose from, no delta is needed.
    plain = (
        rules.multitasking != GROUPED and not builder.traits.own_delta and not builder.genes.manner[task] & IF_IT_PAYS
    )
    builder.visits += 1
    builder.best.resource = -1
    # Place `first - 1` stands for the wanted resource. The others are tried only if it fails.
    for k in range(first - 1 if wanted >= 0 else first, first if tied >= 0 else stop):
        resource = wanted if k < first else rules.capable.items[k]
        if k >= first and stop - first > 1:
            if resource == wanted:
                continue
            if timetable.count[resource] == 0:
                if builder.tried_empty[builder.twin[resource]] == builder.visits:
                    continue
                builder.tried_empty[builder.twin[resource]] = builder.visits
        if _try_resource(builder, task, resource, plain and (k < first or stop - first == 1)):
            return IN_SPOT
        if builder.best.resource >= 0 and (k < first or builder.hurry):
            break
    if builder.best.resource < 0 or (builder.genes.manner[task] & IF_IT_PAYS and not _pays(builder, task)):
        return NOTHING
    return IN_BEST


@kernel(inline=True)
def _try_resource(builder: Builder, task: int, resource: int, alone: bool) -> bool:
    """Offers the resource's spots. True if instead the one in `spot` is to be taken without a comparison."""
    rules, spot, window = builder.rules, builder.spot, builder.window
    adds_up = rules.dimensions > 0 and rules.multitasking == ONE_AT_A_TIME and not builder.traits.trips
    if adds_up and not fits_resource(builder, task, resource):
        return False
    if shop_floor(builder) and _has_rival(builder, task, resource):
        return False
    duration = hook_value(rules.duration, task, -1, resource)
    if not 0.0 <= duration < INF:
        return False
    find_window(builder, task, resource)
    best_time = builder.genes.not_before[task]
    if best_time == -INF and rules.best_time.given:
        best_time = hook_value(rules.best_time, task, -1, resource)
    aim, forward, joining = max(window.earliest, best_time), True, rules.multitasking == GROUPED
    manner, exact = builder.genes.manner[task], False
    while True:
        spot.resource, spot.leader, spot.duration, spot.paused = resource, -1, duration, pauses(builder, task)
        if joining:
            found = not manner & OWN_BATCH and find_batch(builder, task, aim, forward)
        elif rules.multitasking == UNGROUPED:
            found = find_beside(builder, task, aim, forward)
        elif (shop_floor(builder) and window.shared and duration > 0.0) or (
            rules.multitasking == GROUPED and not fits_batch(builder, task, resource, -1)
        ):
            found = False
        else:
            found = find_gap(builder, task, aim, forward)
        if found:
            # A start that the search asks for is a floor, and only where that fails a ceiling.
            exact = exact or best_time <= window.earliest or spot.start <= aim + SLACK
            exact = exact or builder.genes.not_before[task] > -INF
            if alone and forward and exact:
                return True
            _offer(builder, task, best_time)
        if joining and not (found and manner & JOIN_BATCH):
            joining = False
        elif forward and not exact and best_time > window.earliest:
            aim, forward, joining = min(aim, window.latest), False, rules.multitasking == GROUPED
        else:
            return False


@kernel
def _resource_of_mates(builder: Builder, task: int) -> int:
    mates = builder.rules.same_resource
    for k in range(mates.first[task], mates.stop[task]):
        if builder.timetable.resource[mates.items[k]] >= 0:
            return builder.timetable.resource[mates.items[k]]
    return -1


@kernel
def _has_rival(builder: Builder, task: int, resource: int) -> bool:
    rivals = builder.rules.different_resource
    for k in range(rivals.first[task], rivals.stop[task]):
        if builder.timetable.resource[rivals.items[k]] == resource:
            return True
    return False


@kernel
def _offer(builder: Builder, task: int, best_time: float) -> None:
    spot, merit, timetable = builder.spot, builder.merit, builder.timetable
    waits = spot.leader >= 0 and spot.start > timetable.start[spot.leader] + SLACK
    merit[0] = 1.0 if waits or spot.start > builder.window.ceiling + SLACK else 0.0
    merit[len(merit) - 1] = abs(spot.start - best_time) if abs(best_time) < INF else spot.end
    if not builder.traits.own_delta and not builder.cost_known[spot.resource]:
        _note_resource_cost(builder, spot.resource)
    book(builder, task, spot)
    _measure(builder, task, spot.resource)
    unbook(builder, task)
    if builder.best.resource < 0 or compare(merit, 0, builder.best_merit, 0, len(merit)) < int(builder.last_of_equals):
        _copy_spot(spot, builder.best)
        for k in range(len(merit)):
            builder.best_merit[k] = merit[k]


@kernel
def _note_resource_cost(builder: Builder, resource: int) -> None:
    failed, levels = builder.rules.output.failed, builder.costs.ranks + 1
    if builder.traits.resource_costs:
        for level in range(0 if builder.costs.rules else 1, levels):
            cost = builder.costs.resource_cost(resource, level)
            builder.resource_cost[resource * levels + level] = cost if abs(cost) < INF else 0.0
    builder.cost_known[resource], builder.rules.output.failed = 1, failed


@kernel
def _measure(builder: Builder, task: int, resource: int) -> None:
    """Puts in `merit` the goal as it stands, less what this task and resource cannot have changed."""
    costs, traits, levels = builder.costs, builder.traits, builder.costs.ranks + 1
    # A formula may well fail on half a schedule, which says nothing about the whole.
    failed = builder.rules.output.failed
    for level in range(0 if costs.rules else 1, levels):
        if builder.traits.own_delta:
            value = builder.delta(task, resource) if level == 1 and resource >= 0 else 0.0
            value = 0.0 if math.isnan(value) else value
        else:
            value = costs.makespan_weight[level] * builder.timetable.latest
            if traits.task_costs:
                value += costs.task_cost(task, level)
            if traits.resource_costs and resource >= 0:
                value += costs.resource_cost(resource, level) - builder.resource_cost[resource * levels + level]
            if traits.other_costs:
                value += costs.other_cost(level)
        builder.merit[1 + level] = INF if math.isnan(value) else value
    builder.rules.output.failed = failed


@kernel
def _pays(builder: Builder, task: int) -> bool:
    _measure(builder, task, -1)
    return builder.traits.own_delta or compare(builder.best_merit, 1, builder.merit, 1, len(builder.merit) - 2) <= 0


@kernel
def _copy_spot(source: Spot, target: Spot) -> None:
    target.resource, target.leader = source.resource, source.leader
    target.previous, target.next = source.previous, source.next
    target.reload, target.paused = source.reload, source.paused
    target.setup, target.duration, target.wrapup = source.setup, source.duration, source.wrapup
    target.setup_start, target.start = source.setup_start, source.start
    target.end, target.wrapup_end = source.end, source.wrapup_end
    target.previous_wrapup, target.previous_end = source.previous_wrapup, source.previous_end
    target.next_setup, target.next_start = source.next_setup, source.next_start
    for slot in range(len(source.rows)):
        target.rows[slot] = source.rows[slot]
