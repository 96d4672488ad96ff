"""Keeps the cost of each route of a plan, and the weights that make one number of all the levels."""

from __future__ import annotations

from reconf.engines.routes.network import NEVER
from reconf.engines.routes.peaks import Band, height_of, pressure
from reconf.engines.routes.plan import Plan
from reconf.engines.routes.prices import FAULTS, OBJECTIVE, Prices
from reconf.engines.routes.subset import clear
from reconf.native import ABSENT, Bundle, Floats, Routine, floats, kernel
from reconf.schedule.rules import hook_value, tabled_value

# What a judge is asked.
ROUTE = 0  # to set a vehicle's `cost` in the judged levels. It may add to that in FAULTS
SURVEY = 1  # to set `overall` and `latest`, once every route has been judged
COUNT_BROKEN = 2  # to give the level BROKEN, where there is a shortfall


class Ledger(Bundle):
    plan: Plan
    prices: Prices
    cost: Floats  # by vehicle × levels + level
    overall: Floats  # by level: what belongs to no one route
    latest: float = 0.0  # when the last route is complete

    judge: Routine = ABSENT  # (question, vehicle), where levels are judged

    weight: Floats  # by level
    rate: Floats  # these two by vehicle, weighted
    fixed: Floats
    makespan: float = 0.0
    waged: bool = False
    band: Band
    height: Floats  # by vehicle

    # By node, where prices are soft.
    ease: Floats  # the last start that adds no fine to it or any later stop,
    slope: Floats  # and the weighted fine for each unit beyond
    tail: Floats  # from its start until the route is complete, without waiting


def empty_ledger(plan: Plan, prices: Prices) -> Ledger:
    vehicles, nodes = plan.network.vehicles, plan.network.stops + plan.network.vehicles
    return Ledger(
        plan=plan,
        prices=prices,
        cost=floats(vehicles * prices.levels),
        overall=floats(prices.levels),
        weight=floats(prices.levels),
        rate=floats(vehicles),
        fixed=floats(vehicles),
        band=Band(),
        height=floats(vehicles),
        waged=any(prices.wage),
        ease=floats(nodes, NEVER),
        slope=floats(nodes),
        tail=floats(nodes),
    )


@kernel
def toll(ledger: Ledger, before: int, after: int, vehicle: int) -> float:
    """The price of one node coming straight after another."""
    prices, stops, total = ledger.prices, ledger.plan.network.stops, 0.0
    if after < stops:
        total += hook_value(prices.follows, after, before if before < stops else -1, vehicle)
    if before < stops:
        total += hook_value(prices.precedes, before, after if after < stops else -1, vehicle)
    return total


@kernel(inline=True)
def fee(ledger: Ledger, level: int, stop: int, vehicle: int) -> float:
    network = ledger.plan.network
    return tabled_value(ledger.prices.fee, level * network.stops + stop, -1, level * network.vehicles + vehicle)


@kernel
def _linear_cost(ledger: Ledger, vehicle: int, level: int) -> float:
    plan, prices = ledger.plan, ledger.prices
    if plan.count[vehicle] == 0:
        return 0.0
    k, depot = level * plan.network.vehicles + vehicle, plan.network.stops + vehicle
    total = prices.fixed[k] + prices.rate[k] * plan.travel[vehicle] + prices.wage[k] * plan.work[vehicle]
    if prices.fee.given or level == prices.toll_level:
        node = depot
        for _ in range(plan.count[vehicle] + 1):
            if prices.fee.given and node != depot:
                total += fee(ledger, level, node, vehicle)
            if level == prices.toll_level:
                total += toll(ledger, node, plan.routes.next[node], vehicle)
            node = plan.routes.next[node]
    return total


@kernel
def update(ledger: Ledger) -> None:
    """Prices the routes that have changed, each of which has been checked since."""
    plan, prices = ledger.plan, ledger.prices
    if plan.unpriced.size == 0:
        return
    for k in range(plan.unpriced.size):
        vehicle = plan.unpriced.items[k]
        row = vehicle * prices.levels
        ledger.cost[row + FAULTS] = plan.strain[vehicle]
        for level in range(OBJECTIVE, prices.levels - 1):
            if not prices.judged[level]:
                ledger.cost[row + level] = _linear_cost(ledger, vehicle, level)
        if prices.peak.level >= 0:
            ledger.cost[row + prices.levels - 1] = pressure(ledger.band, height_of(prices.peak, plan, vehicle))
        if prices.any_judged:
            ledger.judge(ROUTE, vehicle)
        keep_finite(ledger.cost, row, prices.levels)
    clear(plan.unpriced)
    if prices.whole:
        ledger.judge(SURVEY)
        keep_finite(ledger.overall, 0, prices.levels)


@kernel
def keep_finite(costs: Floats, row: int, levels: int) -> None:
    """Turns infinite and failed costs into faults, so that differences of costs stay numbers."""
    for level in range(FAULTS + 1, levels):
        if not abs(costs[row + level]) < NEVER:
            costs[row + level] = 0.0
            costs[row + FAULTS] += 1.0


@kernel
def apply_weights(ledger: Ledger) -> None:
    prices, vehicles = ledger.prices, ledger.plan.network.vehicles
    for vehicle in range(vehicles):
        rate, fixed = 0.0, 0.0
        for level in range(prices.levels):
            rate += ledger.weight[level] * prices.rate[level * vehicles + vehicle]
            fixed += ledger.weight[level] * prices.fixed[level * vehicles + vehicle]
        ledger.rate[vehicle], ledger.fixed[vehicle] = rate, fixed
    ledger.makespan = 0.0
    for level in range(prices.levels):
        ledger.makespan += ledger.weight[level] * prices.makespan[level]


@kernel
def prize(ledger: Ledger, stop: int) -> float:
    """What the objective's ranks together gain by a stop's not being left out."""
    total = 0.0
    for level in range(OBJECTIVE, ledger.prices.levels):
        total += ledger.weight[level] * ledger.prices.absence[level * ledger.plan.network.stops + stop]
    return total
