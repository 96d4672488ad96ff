"""Looks along one resource for a spot: between two tasks, beside others, or in a batch."""

from reconf.native import kernel
from reconf.schedule.builder.booking import set_setup, set_wrapup
from reconf.schedule.builder.loads import fits_batch, fits_trip
from reconf.schedule.builder.needs import hold
from reconf.schedule.builder.phases import ahead, behind, pauses
from reconf.schedule.builder.state import AT_END, FOLLOWED, JOIN_BATCH, RELOAD, Builder, shop_floor
from reconf.schedule.builder.timing import settle
from reconf.schedule.builder.window import is_fixed, sequence_order
from reconf.schedule.rules import INF, SETUP, SLACK, WRAPUP, hook_value
from reconf.schedule.working_time import overlapping


@kernel(inline=True)
def find_gap(builder: Builder, task: int, aim: float, forward: bool) -> bool:
    """The spot between two tasks, or at either end, that is nearest to a start in one direction."""
    timetable, spot, window = builder.timetable, builder.spot, builder.window
    previous, following = timetable.last[spot.resource], -1
    followed = shop_floor(builder) and window.followed
    reach = _reach(builder)
    if not followed and (builder.genes.manner[task] & AT_END or _is_packed(builder, spot.resource)):
        reach = 0
    # Back to the first gap that could serve or, looking backward, the last.
    while previous >= 0 and reach > 0:
        if timetable.end[previous] <= aim + (-SLACK if followed else SLACK):
            break
        if forward and not followed and timetable.start[previous] < aim + spot.duration - SLACK:
            break
        if sequence_order(builder, previous, task) < 0:
            break
        previous, following, reach = timetable.previous[previous], previous, reach - 1
    while True:
        if _try_gap(builder, task, previous, following, aim, forward):
            return True
        if forward:
            if following < 0 or timetable.end[following] > window.latest + SLACK:
                return False
            if followed and sequence_order(builder, following, task) > 0:
                return False
            previous, following = following, timetable.next[following]
        else:
            if previous < 0 or reach <= 0 or timetable.start[previous] < window.earliest - SLACK:
                return False
            if sequence_order(builder, previous, task) < 0:
                return False
            previous, following, reach = timetable.previous[previous], previous, reach - 1


@kernel(inline=True)
def _reach(builder: Builder) -> int:
    """A task that must be done by some time may have no place near the end, so it looks at the whole list."""
    return builder.traits.reach if min(builder.window.latest, builder.window.deadline) == INF else builder.rules.tasks


@kernel(inline=True)
def _is_packed(builder: Builder, resource: int) -> bool:
    """Whether the resource has no gap. Next to locked work even that leaves something to try."""
    timetable = builder.timetable
    idle = timetable.finish[resource] - timetable.start_time - timetable.busy[resource] - timetable.prep[resource]
    return idle <= SLACK and not len(builder.fixed)


@kernel(inline=True)
def _try_gap(builder: Builder, task: int, previous: int, following: int, aim: float, forward: bool) -> bool:
    rules, timetable, spot = builder.rules, builder.timetable, builder.spot
    opens = timetable.end[previous] if previous >= 0 else rules.now
    closes = timetable.start[following] if following >= 0 else rules.end_time
    if closes - opens < spot.duration - SLACK:
        return False
    spot.previous, spot.next = previous, following
    if not builder.traits.neighbours:
        return settle(builder, task, aim, opens, closes, forward)
    return _try_between(builder, task, aim, forward)


@kernel
def _try_between(builder: Builder, task: int, aim: float, forward: bool) -> bool:
    rules, timetable, spot = builder.rules, builder.timetable, builder.spot
    previous, following = spot.previous, spot.next
    if not (_find_setup(builder, task) and _find_wrapups(builder, task) and _clear_of_closures(builder)):
        return False
    opens = max(rules.now, spot.previous_end) if previous >= 0 else rules.now
    closes = spot.next_start if following >= 0 else rules.end_time
    if not (shop_floor(builder) and builder.traits.edge_needs):
        return settle(builder, task, aim, opens, closes, forward)
    if max(opens + spot.setup, builder.window.earliest) + spot.duration + spot.wrapup > closes + SLACK:
        return False

    # The neighbours' new setup and wrapup compete with this task for the same needs, so they are put in place first.
    wrapup = wrapup_end = setup = setup_start = 0.0
    if previous >= 0:
        wrapup, wrapup_end = timetable.wrapup[previous], timetable.wrapup_end[previous]
        set_wrapup(builder, previous, spot.previous_wrapup, spot.previous_end)
    if following >= 0:
        setup, setup_start = timetable.setup[following], timetable.setup_start[following]
        set_setup(builder, following, spot.next_setup, spot.next_start)
    found = (
        (previous < 0 or hold(builder, previous, WRAPUP, 0.0))
        and (following < 0 or hold(builder, following, SETUP, 0.0))
        and settle(builder, task, aim, opens, closes, forward)
    )
    if previous >= 0:
        set_wrapup(builder, previous, wrapup, wrapup_end)
    if following >= 0:
        set_setup(builder, following, setup, setup_start)
    return found


@kernel(inline=True)
def _find_setup(builder: Builder, task: int) -> bool:
    """Sets the task's setup, or its reload where that is asked for or needed, and the setup of the next task."""
    rules, spot = builder.rules, builder.spot
    spot.setup, spot.reload = hook_value(rules.setup, task, spot.previous, spot.resource), False
    if shop_floor(builder) and builder.traits.trips and not choose_reload(builder, task):
        return False
    if spot.next >= 0:
        hook = rules.reload if builder.timetable.reloaded[spot.next] else rules.setup
        spot.next_setup = hook_value(hook, spot.next, task, spot.resource)
        if not 0.0 <= spot.next_setup < INF:
            return False
        start = builder.timetable.start[spot.next]
        spot.next_start = behind(builder, pauses(builder, spot.next), start, spot.next_setup)
    return 0.0 <= spot.setup < INF


@kernel
def choose_reload(builder: Builder, task: int) -> bool:
    """Whether the load fits the spot, with a reload if need be."""
    rules, spot = builder.rules, builder.spot
    fits = fits_trip(builder, task, False)
    if spot.previous >= 0 and (not fits or spot.setup == INF or builder.genes.manner[task] & RELOAD):
        reload = hook_value(rules.reload, task, spot.previous, spot.resource)
        if reload < INF and fits_trip(builder, task, True):
            spot.setup, spot.reload = reload, True
            return True
    return fits


@kernel(inline=True)
def _find_wrapups(builder: Builder, task: int) -> bool:
    rules, spot = builder.rules, builder.spot
    spot.wrapup = hook_value(rules.wrapup, task, spot.next, spot.resource)
    if spot.next < 0 and not builder.closing[task] and (spot.wrapup == INF or builder.genes.manner[task] & FOLLOWED):
        spot.wrapup, builder.open_ends = 0.0, True
    if spot.previous >= 0:
        spot.previous_wrapup = hook_value(rules.wrapup, spot.previous, task, spot.resource)
        if not 0.0 <= spot.previous_wrapup < INF:
            return False
        end = builder.timetable.end[spot.previous]
        spot.previous_end = ahead(builder, pauses(builder, spot.previous), end, spot.previous_wrapup)
    return 0.0 <= spot.wrapup < INF


@kernel(inline=True)
def _clear_of_closures(builder: Builder) -> bool:
    """Whether the neighbours' new wrapup and setup avoid the resource's closed time."""
    if not builder.traits.obstacles:
        return True
    closed, timetable, spot = builder.rules.closed, builder.timetable, builder.spot
    unbroken = spot.previous >= 0 and spot.previous_wrapup > 0.0 and not pauses(builder, spot.previous)
    if unbroken and overlapping(closed, spot.resource, timetable.end[spot.previous], spot.previous_end) >= 0:
        return False
    if spot.next >= 0 and spot.next_setup > 0.0 and not pauses(builder, spot.next):
        return overlapping(closed, spot.resource, spot.next_start, timetable.start[spot.next]) < 0
    return True


@kernel
def find_beside(builder: Builder, task: int, aim: float, forward: bool) -> bool:
    """Under `ungrouped`, where tasks have no neighbours and the list is only kept by start."""
    rules, timetable, spot = builder.rules, builder.timetable, builder.spot
    spot.setup = hook_value(rules.setup, task, -1, spot.resource)
    spot.wrapup = hook_value(rules.wrapup, task, -1, spot.resource)
    if not (0.0 <= spot.setup < INF and 0.0 <= spot.wrapup < INF):
        return False
    if not settle(builder, task, aim, rules.now, rules.end_time, forward):
        return False
    previous, following = timetable.last[spot.resource], -1
    while previous >= 0 and timetable.start[previous] > spot.start + SLACK:
        previous, following = timetable.previous[previous], previous
    spot.previous, spot.next = previous, following
    return True


@kernel
def find_batch(builder: Builder, task: int, aim: float, forward: bool) -> bool:
    """The nearest batch that the task can join. One that must join may make the batch wait."""
    timetable, spot, manner = builder.timetable, builder.spot, builder.genes.manner[task]
    duration = spot.duration
    leader, reach = timetable.last[spot.resource], 0 if manner & AT_END else _reach(builder)
    while leader >= 0 and reach > 0 and timetable.previous[leader] >= 0:
        if timetable.start[timetable.previous[leader] if forward else leader] < aim + (-SLACK if forward else SLACK):
            break
        leader, reach = timetable.previous[leader], reach - 1
    while leader >= 0:
        start = timetable.start[leader]
        on_time = start >= aim - SLACK if forward else start <= aim + SLACK
        on_time = on_time and start >= builder.window.earliest - SLACK
        if on_time and _try_batch(builder, task, leader, duration, start) and spot.start <= start + SLACK:
            return True
        leader = timetable.next[leader] if forward else timetable.previous[leader]
    if not (forward and manner & JOIN_BATCH):
        return False
    leader, reach = timetable.last[spot.resource], builder.traits.reach
    while leader >= 0 and reach > 0 and not is_fixed(builder, leader):
        if _try_batch(builder, task, leader, duration, max(aim, timetable.start[leader])):
            return True
        leader, reach = timetable.previous[leader], reach - 1
    return False


@kernel
def _try_batch(builder: Builder, task: int, leader: int, duration: float, aim: float) -> bool:
    """Whether the task can join a batch, and from what start."""
    rules, timetable, spot = builder.rules, builder.timetable, builder.spot
    spot.duration = hook_value(rules.duration, leader, -1, spot.resource)
    spot.leader, spot.paused, spot.setup, spot.wrapup = leader, pauses(builder, leader), 0.0, 0.0
    if duration > spot.duration or not fits_batch(builder, task, spot.resource, leader):
        return False
    # A later neighbour could stretch the batch's setup or wrapup over a pause.
    may_pause = builder.traits.neighbours or timetable.end[leader] - timetable.start[leader] > spot.duration + SLACK
    if spot.paused and may_pause and not pauses(builder, task):
        return False
    if timetable.setup_start[leader] < rules.now - SLACK:
        return False
    member = leader if rules.groupable.given else -1
    while member >= 0:
        if not hook_value(rules.groupable, task, member, spot.resource):
            return False
        if not hook_value(rules.groupable, member, task, spot.resource):
            return False
        member = timetable.mate[member]
    return settle(builder, task, aim, -INF, rules.end_time, True)
