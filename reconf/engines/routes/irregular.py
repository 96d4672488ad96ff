"""Times a route through calendars, breaks, several windows, pauses and lags. Every stop starts as early as it can."""

from reconf.engines.routes.feasibility import blame, blame_lateness
from reconf.engines.routes.network import NEVER, STARTED, setup_time, wrapup_time
from reconf.engines.routes.plan import Plan
from reconf.native import kernel
from reconf.schedule.rules import AFTER, INF, SLACK, STARTS_AFTER, hook_value, tabled_value
from reconf.schedule.working_time import after_work, before_work, next_open, overlapping

PUSHES = 12  # longest lags that still push each other after this many passes, and one a stop, are taken to conflict


@kernel(inline=True)
def done_at(plan: Plan, stop: int, vehicle: int, time: float, work: float) -> float:
    return after_work(plan.network.closed, vehicle, time, work) if plan.network.pausable[stop] else time + work


@kernel(inline=True)
def begun_at(plan: Plan, stop: int, vehicle: int, time: float, work: float) -> float:
    return before_work(plan.network.closed, vehicle, time, work) if plan.network.pausable[stop] else time - work


@kernel
def _earliest(plan: Plan, stop: int, vehicle: int, start: float, setup: float, wrapup: float) -> float:
    """The first start from a given one on that avoids all that is closed or barred, or inf."""
    network = plan.network
    closed, spans, duration = network.closed, network.barred_spans, plan.duration[stop]
    pausable = network.pausable[stop]
    start = max(start, plan.opens[stop])
    while start <= plan.closes[stop] + SLACK:
        if pausable:
            if duration > 0.0 or overlapping(closed, vehicle, start, start) >= 0:
                start = next_open(closed, vehicle, start)
        else:
            k = overlapping(closed, vehicle, start - setup, start + duration + wrapup)
            if k >= 0:
                start = closed.end[k] + setup
                continue
        end = done_at(plan, stop, vehicle, start, duration)
        if network.barred.given:
            k = overlapping(spans, int(tabled_value(network.barred, stop, -1, vehicle)), start, end)
            if k >= 0:
                start = spans.end[k]
                continue
        if pausable and end > min(NEVER, hook_value(network.deadline, stop, -1, vehicle)) + SLACK:
            break
        return start if start <= plan.closes[stop] + SLACK else INF
    return INF


@kernel
def _after_free(plan: Plan, stop: int, vehicle: int, free: float, setup: float) -> float:
    return done_at(plan, stop, vehicle, max(free, plan.network.leave[vehicle]), setup)


@kernel
def time_irregular(plan: Plan, vehicle: int) -> int:
    network = plan.network
    depot = network.stops + vehicle
    stop = plan.routes.next[depot]
    while stop != depot:
        plan.floor[stop] = -NEVER
        stop = plan.routes.next[stop]
    strain, culprit = plan.strain[vehicle], -1
    for _ in range(PUSHES + plan.count[vehicle]):
        plan.strain[vehicle] = strain
        culprit = _time_once(plan, vehicle)
        if culprit >= 0 or not network.max_lag.given:
            return culprit
        culprit = _push_for_longest_lags(plan, vehicle)
        if culprit < 0:
            break
    return culprit


@kernel
def _time_once(plan: Plan, vehicle: int) -> int:
    network, routes = plan.network, plan.routes
    depot = network.stops + vehicle
    free, before, stop = network.start_time, depot, routes.next[depot]
    while stop != depot:
        start = max(_after_free(plan, stop, vehicle, free, routes.setup[stop]), plan.floor[stop])
        if network.lag.given:
            start = max(start, _after_lags(plan, stop, vehicle))
        start = _earliest(plan, stop, vehicle, start, routes.setup[stop], routes.wrapup[stop])
        if start == INF:
            culprit = blame_lateness(plan, vehicle, stop, before)
            if culprit >= 0:
                return culprit
            start = plan.closes[stop]
        plan.start[stop], plan.end[stop] = start, done_at(plan, stop, vehicle, start, plan.duration[stop])
        free = done_at(plan, stop, vehicle, plan.end[stop], routes.wrapup[stop])
        before, stop = stop, routes.next[stop]
    plan.start[depot] = free
    return blame(plan, vehicle, before, before) if before != depot and free > network.back[vehicle] + SLACK else -1


@kernel(inline=True)
def _anchor(plan: Plan, link: int, vehicle: int) -> float:
    """The time from which a link's lags count, or NEVER if they do not."""
    before, kind = plan.network.link_before[link], plan.network.link_kind[link]
    if plan.vehicle[before] != vehicle or kind > STARTS_AFTER:
        return NEVER
    return plan.end[before] if kind == AFTER else plan.start[before]


@kernel
def _after_lags(plan: Plan, stop: int, vehicle: int) -> float:
    links, earliest = plan.network.links_in, -NEVER
    for k in range(links.first[stop], links.stop[stop]):
        anchor = _anchor(plan, links.items[k], vehicle)
        if anchor < NEVER:
            earliest = max(earliest, anchor + tabled_value(plan.network.lag, links.items[k], -1, vehicle))
    return earliest


@kernel
def _push_for_longest_lags(plan: Plan, vehicle: int) -> int:
    """Delays each stop that another follows too late. Gives one of those involved, if there are any."""
    network = plan.network
    depot, links, culprit = network.stops + vehicle, network.links_in, -1
    stop = plan.routes.next[depot]
    while stop != depot:
        for k in range(links.first[stop], links.stop[stop]):
            link = links.items[k]
            needed = plan.start[stop] - tabled_value(network.max_lag, link, -1, vehicle)
            if _anchor(plan, link, vehicle) < needed - SLACK and network.pinned[stop] != STARTED:
                before = network.link_before[link]
                if network.link_kind[link] == AFTER:
                    needed = max(begun_at(plan, before, vehicle, needed, plan.duration[before]), plan.start[before])
                if not network.pinned[before]:
                    plan.floor[before] = max(plan.floor[before], needed)
                culprit = max(culprit, blame(plan, vehicle, stop, before))
        stop = plan.routes.next[stop]
    return culprit


@kernel
def fits_irregular(plan: Plan, stop: int, before: int, reloads: int) -> bool:
    """Whether a route stays on time with a stop after a node, but for lags. It follows the delay until it is absorbed.

    The low bit of `reloads` is a reload before the stop, and the next bit one after it. It leaves the stop's `end`,
    and in `arrival` the start of the next node.
    """
    network, routes = plan.network, plan.routes
    vehicle = plan.vehicle[before] if before < network.stops else before - network.stops
    depot, after = network.stops + vehicle, routes.next[before]
    free = network.start_time
    if before != depot:
        free = done_at(plan, before, vehicle, plan.end[before], wrapup_time(network, before, stop, vehicle))
    node, setup = stop, setup_time(network, before, stop, vehicle, reloads & 1)
    wrapup = wrapup_time(network, stop, after, vehicle)
    while True:
        start = _earliest(plan, node, vehicle, _after_free(plan, node, vehicle, free, setup), setup, wrapup)
        if node == routes.next[before]:
            plan.arrival = start
        if node != stop and start <= plan.start[node]:
            return True
        if start == INF or (node != stop and start > plan.latest[node] + SLACK):
            return False
        if plan.hopeful and node != stop and plan.latest[node] - start > plan.start[depot] - network.start_time:
            return True
        end = done_at(plan, node, vehicle, start, plan.duration[node])
        free = done_at(plan, node, vehicle, end, wrapup)
        if node == stop:
            plan.end[stop], plan.arrival = end, free
        if after == depot:
            return free <= network.back[vehicle] + SLACK
        setup = setup_time(network, stop, after, vehicle, reloads >> 1) if node == stop else routes.setup[after]
        node, wrapup, after = after, routes.wrapup[after], routes.next[after]
