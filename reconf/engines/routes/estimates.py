"""Weighted estimates, in constant time, of what an insertion adds besides travel."""

from reconf.engines.routes.ledger import Ledger, fee, toll
from reconf.engines.routes.network import NEVER
from reconf.engines.routes.peaks import height_of, pressure
from reconf.engines.routes.prices import COMPLETE, PREPTIME
from reconf.native import kernel
from reconf.schedule.rules import SLACK


@kernel
def service_cost(ledger: Ledger, stop: int, vehicle: int) -> float:
    prices, plan, total = ledger.prices, ledger.plan, 0.0
    for level in range(prices.levels):
        cost = prices.wage[level * plan.network.vehicles + vehicle] * plan.duration[stop]
        if prices.fee.given:
            cost += fee(ledger, level, stop, vehicle)
        total += ledger.weight[level] * cost
    return total


@kernel
def detour_toll(ledger: Ledger, before: int, stop: int, after: int, vehicle: int) -> float:
    added = toll(ledger, before, stop, vehicle) + toll(ledger, stop, after, vehicle)
    return ledger.weight[ledger.prices.toll_level] * (added - toll(ledger, before, after, vehicle))


@kernel
def forecast(ledger: Ledger, vehicle: int) -> None:
    """Works out a route's `height`, `ease`, `slope` and `tail`. A delay is priced at the first fines that it raises."""
    plan, prices, routes = ledger.plan, ledger.prices, ledger.plan.routes
    depot = plan.network.stops + vehicle
    if prices.peak.level >= 0:
        ledger.height[vehicle] = height_of(prices.peak, plan, vehicle)
    ease, slope, tail, after, stop = NEVER, 0.0, 0.0, depot, plan.previous[depot]
    while stop != depot:
        step = plan.duration[stop] + routes.wrapup[stop] + routes.setup[after]
        ease, tail = ease - step, tail + step
        own = max(prices.due[stop], plan.start[stop])
        if own < ease + SLACK:
            fine = ledger.weight[prices.fine_level[stop]] * prices.fine[stop]
            ease, slope = own, fine if own < ease - SLACK else slope + fine
        ledger.ease[stop], ledger.slope[stop], ledger.tail[stop] = ease, slope, tail
        after, stop = stop, plan.previous[stop]


@kernel(inline=True)
def own_fine(ledger: Ledger, stop: int, start: float) -> float:
    prices = ledger.prices
    return ledger.weight[prices.fine_level[stop]] * prices.fine[stop] * max(0.0, start - prices.due[stop])


@kernel
def delay_cost(ledger: Ledger, vehicle: int, after: int, arrival: float, travel: float, work: float) -> float:
    """What it costs to reach a node no sooner than `arrival`, with that much more travel and work on the route."""
    plan, prices = ledger.plan, ledger.prices
    complete = plan.start[plan.network.stops + vehicle]
    later = max(complete, arrival + ledger.tail[after])
    total = ledger.slope[after] * max(0.0, arrival - ledger.ease[after])
    total += ledger.makespan * max(0.0, later - ledger.latest)
    peak = prices.peak
    if peak.level >= 0:
        height = ledger.height[vehicle]
        rise = peak.rate[vehicle] * travel + peak.wage[vehicle] * work + peak.complete[vehicle] * (later - complete)
        total += ledger.weight[prices.levels - 1] * (
            pressure(ledger.band, height + rise) - pressure(ledger.band, height)
        )
    for term in range(len(prices.excess_read)):
        if prices.excess_read[term] == COMPLETE:
            old, new = complete, later
        elif prices.excess_read[term] == PREPTIME:
            old, new = plan.travel[vehicle], plan.travel[vehicle] + travel
        else:
            old, new = plan.work[vehicle], plan.work[vehicle] + work
        k = term * plan.network.vehicles + vehicle
        more = max(0.0, new - prices.excess_limit[k]) - max(0.0, old - prices.excess_limit[k])
        total += ledger.weight[prices.excess_level[term]] * prices.excess_weight[k] * more
    return total
