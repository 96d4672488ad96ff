"""Puts a stop, or a pair, in the best place on its shortlist, trying places for real where estimates cannot decide."""

from __future__ import annotations

from reconf.engines.routes.candidates import Scout
from reconf.engines.routes.estimates import forecast
from reconf.engines.routes.feasibility import check, prepare
from reconf.engines.routes.ledger import Ledger, update
from reconf.engines.routes.plan import Plan, connect, evict, link, unlink
from reconf.engines.routes.prices import SHORTFALL
from reconf.engines.routes.shortlist import Shortlist
from reconf.engines.routes.subset import exclude, include
from reconf.native import ABSENT, Bundle, Floats, Routine, chance, kernel
from reconf.schedule.rules import INF

TINY = 1e-9
CURIOSITY = 0.05  # the chance of trying every entry, where estimates are no bound
FORGETTING = 0.95


class Inserter(Bundle):
    plan: Plan
    ledger: Ledger
    scout: Scout
    shortlist: Shortlist
    hasty: bool = False  # go by estimates alone
    lenient: bool = True  # place a stop even if that raises the shortfall
    ceiling: float = INF  # the most that the insertion may cost
    surprise: float = 0.0  # by how much a cost has lately been below its estimate, as a negative number
    reloaded: int = 0  # whether the node after the place being tried had a reload
    cost: Floats  # these two by level, from before the place was tried
    overall: Floats
    audition: Routine = ABSENT


@kernel
def refresh(ledger: Ledger, vehicle: int) -> None:
    """Checks a route, evicts stops until it is sound, and readies it for screening."""
    plan = ledger.plan
    while True:
        culprit = check(plan, vehicle)
        if culprit < 0:
            break
        evict(plan, culprit)
    _ready(ledger, vehicle)


@kernel
def _ready(ledger: Ledger, vehicle: int) -> None:
    prepare(ledger.plan, vehicle)
    if ledger.prices.soft:
        forecast(ledger, vehicle)


@kernel
def insert_best(inserter: Inserter) -> bool:
    shortlist = inserter.shortlist
    if shortlist.size == 0:
        return False
    if not (shortlist.certain[0] or inserter.hasty):
        if inserter.audition() == 0.0:
            return False
        _ready(inserter.ledger, inserter.plan.vehicle[inserter.scout.stop])
        return True
    for entry in range(shortlist.size):
        vehicle = shortlist.vehicle[entry]
        _apply(inserter, entry)
        if inserter.plan.light:
            return True
        if check(inserter.plan, vehicle) < 0:
            _ready(inserter.ledger, vehicle)
            return True
        _retract(inserter, entry)
    return False


@kernel
def _apply(inserter: Inserter, entry: int) -> None:
    plan, shortlist, stop, mate = inserter.plan, inserter.shortlist, inserter.scout.stop, inserter.scout.mate
    vehicle, before, detail = shortlist.vehicle[entry], shortlist.before[entry], shortlist.detail[entry]
    after = plan.routes.next[before]
    inserter.reloaded = plan.routes.reloaded[after]
    reloads = detail if mate < 0 else 0
    plan.routes.reloaded[stop], plan.routes.reloaded[after] = reloads & 1, reloads >> 1
    link(plan, stop, before, vehicle)
    if mate >= 0:
        link(plan, mate, detail, vehicle)


@kernel
def _retract(inserter: Inserter, entry: int) -> None:
    plan, vehicle, before = inserter.plan, inserter.shortlist.vehicle[entry], inserter.shortlist.before[entry]
    if inserter.scout.mate >= 0:
        unlink(plan, inserter.scout.mate)
    unlink(plan, inserter.scout.stop)
    after = plan.routes.next[before]
    if plan.routes.reloaded[after] != inserter.reloaded:
        plan.routes.reloaded[after] = inserter.reloaded
        connect(plan, before, after, vehicle)
    check(plan, vehicle)


@kernel
def audition(inserter: Inserter) -> bool:
    """Tries the entries that might win, and leaves the winner in place and checked."""
    shortlist, bounded = inserter.shortlist, inserter.ledger.prices.bounded
    update(inserter.ledger)
    winner, least = -1, inserter.ceiling
    inserter.surprise *= FORGETTING
    hope = 0.0 if bounded else -INF if chance(shortlist.random, CURIOSITY) else inserter.surprise
    for entry in range(shortlist.size):
        if shortlist.estimate[entry] + hope >= least:
            break
        cost = _try(inserter, entry)
        inserter.surprise = min(inserter.surprise, cost - shortlist.estimate[entry])
        if cost < least:
            winner, least = entry, cost
            if entry + 1 == shortlist.size or cost <= shortlist.estimate[entry + 1] + hope:
                return True
        _take_back(inserter, entry)
    if winner >= 0:
        _apply(inserter, winner)
        check(inserter.plan, shortlist.vehicle[winner])
    return winner >= 0


@kernel
def _try(inserter: Inserter, entry: int) -> float:
    ledger, vehicle = inserter.ledger, inserter.shortlist.vehicle[entry]
    levels, total = ledger.prices.levels, 0.0
    for level in range(levels):
        inserter.cost[level], inserter.overall[level] = ledger.cost[vehicle * levels + level], ledger.overall[level]
    _apply(inserter, entry)
    if check(inserter.plan, vehicle) >= 0:
        return INF
    update(ledger)
    for level in range(levels):
        change = ledger.cost[vehicle * levels + level] - inserter.cost[level]
        change += ledger.overall[level] - inserter.overall[level]
        if level == SHORTFALL and change > TINY and not inserter.lenient:
            return INF
        total += ledger.weight[level] * change
    return total


@kernel
def _take_back(inserter: Inserter, entry: int) -> None:
    ledger, vehicle = inserter.ledger, inserter.shortlist.vehicle[entry]
    _retract(inserter, entry)
    levels = ledger.prices.levels
    for level in range(levels):
        ledger.cost[vehicle * levels + level], ledger.overall[level] = inserter.cost[level], inserter.overall[level]
    # The judge still sees the route as it was tried, which matters only to costs that span routes.
    if ledger.prices.whole:
        include(inserter.plan.unpriced, vehicle)
    else:
        exclude(inserter.plan.unpriced, vehicle)
