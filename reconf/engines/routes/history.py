"""The accepted plan and the best one, beside the trial. Only the routes that differ are ever copied."""

from __future__ import annotations

from reconf.engines.routes.feasibility import check
from reconf.engines.routes.insertion import refresh
from reconf.engines.routes.ledger import COUNT_BROKEN, Ledger, update
from reconf.engines.routes.plan import Plan, Routes, connect, copy_route, empty_routes, reinstate
from reconf.engines.routes.prices import BROKEN, SHORTFALL
from reconf.engines.routes.subset import Subset, clear, exclude, holds, include, subset
from reconf.native import Bundle, Floats, floats, kernel

TOLERANCE = 1e-10  # relative: totals kept by adding changes drift a little
MET = 1e-7  # a shortfall no larger is rounding


class History(Bundle):
    plan: Plan
    ledger: Ledger
    change: Floats  # by level: the trial less the accepted plan

    accepted: Routes
    cost: Floats  # these two as in the ledger
    overall: Floats
    total: Floats  # by level
    base: Floats  # by level: the constant in the total
    absent: Subset

    best: Routes
    best_total: Floats
    records: int = 0  # how many times the best has changed
    moved: Subset  # the vehicles whose accepted route may not be that of the best


def empty_history(ledger: Ledger) -> History:
    network, levels = ledger.plan.network, ledger.prices.levels
    return History(
        plan=ledger.plan,
        ledger=ledger,
        change=floats(levels),
        accepted=empty_routes(network),
        cost=floats(network.vehicles * levels),
        overall=floats(levels),
        total=floats(levels),
        base=floats(levels),
        absent=subset(network.stops),
        best=empty_routes(network),
        best_total=floats(levels),
        moved=subset(network.vehicles),
    )


@kernel
def appraise(history: History) -> None:
    """Prices the trial, and works out `change`."""
    plan, ledger, change = history.plan, history.ledger, history.change
    levels = ledger.prices.levels
    for k in range(plan.unpriced.size if plan.light else 0):
        check(plan, plan.unpriced.items[k])
    update(ledger)
    for level in range(levels):
        total = ledger.overall[level] - history.overall[level]
        for k in range(plan.touched.size):
            cell = plan.touched.items[k] * levels + level
            total += ledger.cost[cell] - history.cost[cell]
        change[level] = total
    for k in range(plan.pool.size):
        stop = plan.pool.items[k]
        if (plan.vehicle[stop] < 0) != holds(history.absent, stop):
            sign = 1.0 if plan.vehicle[stop] < 0 else -1.0
            for level in range(levels):
                change[level] += sign * ledger.prices.absence[level * plan.network.stops + stop]


@kernel
def broken_rules(history: History) -> float:
    """Of the trial, once appraised."""
    return history.ledger.judge(COUNT_BROKEN) if history.total[SHORTFALL] + history.change[SHORTFALL] > MET else 0.0


@kernel
def accept(history: History) -> None:
    plan, ledger = history.plan, history.ledger
    levels = ledger.prices.levels
    broken = broken_rules(history)
    for level in range(levels):
        history.total[level] += history.change[level]
        history.overall[level] = ledger.overall[level]
    history.total[BROKEN] = broken
    if broken == 0.0:
        history.total[SHORTFALL] = 0.0
    for k in range(plan.touched.size):
        vehicle = plan.touched.items[k]
        copy_route(plan.routes, history.accepted, plan.network.stops + vehicle)
        include(history.moved, vehicle)
        for cell in range(vehicle * levels, (vehicle + 1) * levels):
            history.cost[cell] = ledger.cost[cell]
    for k in range(plan.pool.size):
        stop = plan.pool.items[k]
        if plan.vehicle[stop] < 0:
            include(history.absent, stop)
        else:
            exclude(history.absent, stop)
    clear(plan.touched)
    clear(plan.pool)


@kernel
def reject(history: History) -> None:
    plan, ledger = history.plan, history.ledger
    levels = ledger.prices.levels
    for k in range(plan.pool.size):
        stop = plan.pool.items[k]
        plan.vehicle[stop], plan.routes.reloaded[stop] = -1, 0
    for k in range(plan.touched.size):
        reinstate(plan, history.accepted, plan.touched.items[k])
    for k in range(plan.touched.size):
        vehicle = plan.touched.items[k]
        refresh(ledger, vehicle)
        for cell in range(vehicle * levels, (vehicle + 1) * levels):
            ledger.cost[cell] = history.cost[cell]
        if ledger.prices.whole:
            include(plan.unpriced, vehicle)
    clear(plan.touched)
    clear(plan.pool)


@kernel
def record(history: History) -> bool:
    """Makes the accepted plan the best, if it is better."""
    if history.records and not _beats_best(history):
        return False
    for level in range(len(history.total)):
        history.best_total[level] = history.total[level]
    for k in range(history.moved.size):
        copy_route(history.accepted, history.best, history.plan.network.stops + history.moved.items[k])
    clear(history.moved)
    history.records += 1
    return True


@kernel
def _beats_best(history: History) -> bool:
    for level in range(len(history.total) - 1):
        difference = history.total[level] - history.best_total[level]
        if abs(difference) > TOLERANCE * max(1.0, abs(history.best_total[level])):
            return difference < 0.0
    return False


@kernel
def load(history: History, source: Routes) -> None:
    """Makes a trial of routes of which only `next` and `reloaded` are known, to be priced from nothing."""
    plan, ledger = history.plan, history.ledger
    network, levels = plan.network, ledger.prices.levels
    clear(history.absent)
    for stop in range(network.stops):
        plan.vehicle[stop], plan.routes.reloaded[stop] = -1, 0
        include(plan.pool, stop)
    for level in range(levels):
        history.total[level], history.overall[level] = history.base[level], 0.0
    for cell in range(network.vehicles * levels):
        history.cost[cell] = 0.0
    for vehicle in range(network.vehicles):
        reinstate(plan, source, vehicle)
        node = network.stops + vehicle
        for _ in range(plan.count[vehicle] + 1):
            connect(plan, node, plan.routes.next[node], vehicle)
            node = plan.routes.next[node]
        include(plan.touched, vehicle)
        include(plan.unpriced, vehicle)
    for vehicle in range(network.vehicles):
        refresh(ledger, vehicle)
