"""Ruin and recreate under simulated annealing.

A round goes through stages. While required stops are left out, or a vehicle might be saved, it *packs*: it accepts
whatever leaves out stops that have been left out less often. Then it *cools*, and last it *polishes* the best plan with
the ranks in strict order. Where there are several, that is a second cooling, for the later ones.
"""

from __future__ import annotations

import math

from reconf.engines.routes.history import MET, TOLERANCE, History, accept, appraise, broken_rules, load, record, reject
from reconf.engines.routes.insertion import Inserter, refresh
from reconf.engines.routes.ledger import Ledger
from reconf.engines.routes.network import OPTIONAL, Network
from reconf.engines.routes.plan import Plan, Routes, evict, look_up
from reconf.engines.routes.prices import BROKEN, FAULTS, LEFT_OUT, OBJECTIVE, SHORTFALL
from reconf.engines.routes.recreate import Recreation, drop_dependants, recreate
from reconf.engines.routes.ruin import Ruin, ruin_near
from reconf.engines.routes.scales import STRICT, Scales, between, observe, weigh
from reconf.engines.routes.subset import any_of, holds, include
from reconf.native import Bundle, Floats, Random, below, chance, kernel, uniform
from reconf.schedule.rules import SLACK
from reconf.search.clock import Clock, progress, running

BEGIN, SEARCH, ADOPT = range(3)  # orders
WARMING, PACKING, COOLING, POLISHING = range(4)

HOT, COLD = 12.0, 0.04  # temperatures, in scales
AMPLE = 2000.0  # trials for each stop. A round with fewer starts cooler
FIRST_LEAD, LAST_LEAD = 2.0, 50.0
BROAD, NARROW = 8.0, 100.0  # the highest route over the width of the band of pressure
WARM, PACKED, SECOND_COOLING, POLISH = 0.02, 0.5, 0.65, 0.92  # shares of a round
PATIENCE_TO_SERVE, PATIENCE_TO_SAVE = 0.08, 0.3
WORTH_SAVING = 10.0  # the fixed cost of a vehicle, in scales
BLINK = 0.01
HASTY_FROM = 2000  # stops, from which the first plan goes by estimates alone
BATCH = 16  # stops that the first plan gains in one evaluation


class Annealing(Bundle):
    network: Network
    plan: Plan
    ledger: Ledger
    inserter: Inserter
    ruin: Ruin
    recreation: Recreation
    history: History
    scales: Scales
    clock: Clock
    random: Random
    ranked: bool  # whether there are several ranks, besides those that only count vehicles
    offered: Routes
    absences: Floats  # by stop: in how many trials it was left out, while packing

    swept: int = 0  # how many stops the first plan has tried
    trials: int = 0  # in this round
    weighed: int = 0  # after how many of them the weights were last set
    stage: int = WARMING
    origin: float = 0.0  # the clock's progress when they began
    progress: float = 0.0  # from there
    since: float = 0.0  # the progress at which the stage began, or packing last gained
    saving: bool = False  # whether packing is to save a vehicle
    temperature: float = 0.0


@kernel
def work(annealing: Annealing, order: int) -> None:
    """The one entry, so that the search is compiled once."""
    if order == SEARCH:
        while running(annealing.clock):
            if annealing.swept < annealing.network.stops:
                _build(annealing)
            else:
                if annealing.trials % 16 == 0:
                    _steer(annealing)
                _trial(annealing)
            annealing.clock.evaluations += 1
        return
    annealing.swept = 0 if order == BEGIN else annealing.network.stops
    annealing.inserter.hasty = order == BEGIN and annealing.network.stops >= HASTY_FROM
    if annealing.history.records == 0:
        capable = annealing.network.capable
        for stop in range(annealing.network.stops):
            if capable.first[stop] < capable.stop[stop]:
                look_up(annealing.plan, stop, capable.items[capable.first[stop]])
        weigh(annealing.scales, STRICT, BROAD)
    _resume(annealing, annealing.offered)
    if order == ADOPT and not record(annealing.history):
        _resume(annealing, annealing.history.best)


@kernel
def _resume(annealing: Annealing, routes: Routes) -> None:
    load(annealing.history, routes)
    _commit(annealing)
    annealing.inserter.scout.fleet_limit = annealing.network.vehicles
    annealing.saving = False


@kernel
def _commit(annealing: Annealing) -> None:
    if annealing.network.related and annealing.swept == annealing.network.stops:
        drop_dependants(annealing.recreation)
    appraise(annealing.history)
    accept(annealing.history)


@kernel
def _build(annealing: Annealing) -> None:
    """Adds a few stops to the first plan."""
    network, plan = annealing.network, annealing.plan
    last = min(network.stops, annealing.swept + BATCH)
    for k in range(annealing.swept, last):
        stop = network.sweep[k]
        if plan.vehicle[stop] < 0:
            # Optional stops go in too, since dropping those that do not pay is easier than finding those that do.
            annealing.recreation.bold = 1
            include(plan.pool, stop)
            annealing.recreation.insert(stop)
    annealing.swept = last
    for stop in range(network.stops if last == network.stops else 0):
        include(plan.pool, stop)
    _commit(annealing)
    if last == network.stops:
        annealing.inserter.hasty = False
        record(annealing.history)


@kernel
def _trial(annealing: Annealing) -> None:
    plan, history, random, inserter = annealing.plan, annealing.history, annealing.random, annealing.inserter
    annealing.trials += 1
    used = plan.used.size
    ruin_near(annealing.ruin, _seed(annealing))
    for k in range(plan.touched.size):
        refresh(annealing.ledger, plan.touched.items[k])
    # A small problem can afford to stray far from greed, and may need to.
    inserter.shortlist.blink = 0.3 if chance(random, min(0.3, 3.0 / annealing.network.stops)) else BLINK
    inserter.lenient = (history.total[SHORTFALL] > MET and annealing.progress < 0.25) or chance(random, 0.5)
    sweeping = annealing.ruin.dissolved or annealing.ruin.recruiting
    recreate(annealing.recreation, 0.5 if sweeping else 0.03, 10 if sweeping else below(random, 5))
    appraise(history)
    # A trial that uses another vehicle or leaves out another stop says little of what routes cost.
    observe(annealing.scales, 1.0 if used == plan.used.size and not _serves_others(annealing) else 0.05)
    if _is_acceptable(annealing):
        accept(history)
        gained = history.total[LEFT_OUT] < history.best_total[LEFT_OUT]
        if record(history) and gained and annealing.stage == PACKING:
            annealing.since = annealing.progress
    else:
        reject(history)


@kernel
def _seed(annealing: Annealing) -> int:
    plan, random, absent = annealing.plan, annealing.random, annealing.history.absent
    stops = annealing.network.stops
    if annealing.stage == PACKING and absent.size and chance(random, 0.5):
        return any_of(absent, random)
    if annealing.ledger.prices.whole and plan.used.size and chance(random, 0.25):
        # The route that ends last is the likeliest to set a maximum.
        node = stops + plan.used.items[0]
        for k in range(plan.used.size):
            if plan.start[stops + plan.used.items[k]] > plan.start[node]:
                node = stops + plan.used.items[k]
        for _ in range(1 + below(random, plan.count[node - stops])):
            node = plan.routes.next[node]
        return node
    return below(random, stops)


@kernel
def _serves_others(annealing: Annealing) -> bool:
    plan, differs = annealing.plan, False
    for k in range(plan.pool.size):
        stop = plan.pool.items[k]
        differs = differs or (plan.vehicle[stop] < 0) != holds(annealing.history.absent, stop)
    return differs


@kernel
def _is_acceptable(annealing: Annealing) -> bool:
    history, ledger, change = annealing.history, annealing.ledger, annealing.history.change
    if change[FAULTS] != 0.0:
        return change[FAULTS] < 0.0
    if history.total[BROKEN] > 0.0 and annealing.progress > PACKED:
        broken = broken_rules(history)
        if broken != history.total[BROKEN]:
            return broken < history.total[BROKEN]
    if abs(change[SHORTFALL]) > TOLERANCE * max(1.0, history.total[SHORTFALL]):
        return change[SHORTFALL] < 0.0
    if annealing.stage == PACKING:
        absences = _count_absences(annealing)
        if change[LEFT_OUT] < 0.0 or absences != 0.0:
            return change[LEFT_OUT] < 0.0 or absences < 0.0
    if change[LEFT_OUT] != 0.0:
        return change[LEFT_OUT] < 0.0
    loss = 0.0
    for level in range(OBJECTIVE, ledger.prices.levels):
        loss += ledger.weight[level] * change[level]
    return loss < -annealing.temperature * math.log(uniform(annealing.random))


@kernel
def _count_absences(annealing: Annealing) -> float:
    """Counts the trial's, and gives how many more its absent stops have had than those of the accepted plan."""
    plan, more = annealing.plan, 0.0
    for k in range(plan.pool.size):
        stop = plan.pool.items[k]
        if annealing.network.priority[stop] != OPTIONAL:
            more += annealing.absences[stop] * (
                int(plan.vehicle[stop] < 0) - int(holds(annealing.history.absent, stop))
            )
            if plan.vehicle[stop] < 0:
                annealing.absences[stop] += 1.0
    return more


@kernel
def _steer(annealing: Annealing) -> None:
    """Moves from stage to stage, and sets the temperature and the weights."""
    clocked, stage, network = progress(annealing.clock), annealing.stage, annealing.network
    if annealing.trials == 0 or clocked < annealing.progress - 0.25:
        stage, annealing.trials, annealing.origin = WARMING, 0, min(clocked, 0.9)
    now = max(0.0, clocked - annealing.origin) / (1.0 - annealing.origin)
    polish = SECOND_COOLING if annealing.ranked else POLISH
    if stage == WARMING and now >= WARM:
        stage = PACKING
    elif stage == PACKING and not _keeps_packing(annealing, now):
        stage = COOLING
    elif stage == COOLING and now >= polish:
        stage = POLISHING
    annealing.progress = now
    if stage != annealing.stage:
        if stage != POLISHING or annealing.ranked:
            annealing.since = now
        annealing.stage, annealing.inserter.scout.fleet_limit = stage, network.vehicles
        if stage != COOLING or annealing.history.total[LEFT_OUT] > annealing.history.best_total[LEFT_OUT]:
            _resume(annealing, annealing.history.best)
        annealing.weighed = -network.stops - 64
    end = polish if annealing.ranked and stage == COOLING else 1.0
    share = min(1.0, (now - annealing.since) / max(end - annealing.since, WARM)) if stage >= COOLING else 0.0
    expected = annealing.trials / now if now > 0.0 else 0.0
    hot = max(COLD, HOT * min(1.0, math.sqrt(expected / (AMPLE * network.stops))))
    annealing.temperature = between(hot, COLD, share)
    if annealing.trials < 256 or annealing.trials >= annealing.weighed + 64 + network.stops // 4:
        annealing.weighed = annealing.trials
        lead = STRICT if stage == POLISHING else between(FIRST_LEAD, LAST_LEAD, share)
        weigh(annealing.scales, lead, between(BROAD, NARROW, share))


@kernel
def _keeps_packing(annealing: Annealing, now: float) -> bool:
    history = annealing.history
    if now > PACKED:
        return False
    if history.total[LEFT_OUT] > 0.0:
        return now - annealing.since < (PATIENCE_TO_SAVE if annealing.saving else PATIENCE_TO_SERVE)
    paid_off = not annealing.saving or history.moved.size == 0 or _used_by_best(annealing) <= annealing.plan.used.size
    annealing.inserter.scout.fleet_limit = annealing.network.vehicles
    annealing.since = now
    return paid_off and _give_up_vehicle(annealing)


@kernel
def _used_by_best(annealing: Annealing) -> int:
    stops, used = annealing.network.stops, 0
    for depot in range(stops, stops + annealing.network.vehicles):
        used += annealing.history.best.next[depot] != depot
    return used


@kernel
def _give_up_vehicle(annealing: Annealing) -> bool:
    """Empties the shortest route whose vehicle is dear, unless the others plainly could not take its load."""
    network, plan = annealing.network, annealing.plan
    chosen = -1
    for k in range(plan.used.size):
        vehicle = plan.used.items[k]
        shorter = chosen < 0 or plan.count[vehicle] < plan.count[chosen]
        if shorter and annealing.ledger.fixed[vehicle] >= WORTH_SAVING and _can_be_emptied(annealing, vehicle):
            chosen = vehicle
    if chosen < 0 or plan.used.size < 2:
        return False
    for d in range(0 if network.trips else network.dimensions):
        room = -network.capacity[chosen * network.dimensions + d]
        for k in range(plan.used.size):
            cell = plan.used.items[k] * network.dimensions + d
            room += network.capacity[cell] - plan.aboard[cell]
        if room < -SLACK:
            return False
    while plan.count[chosen]:
        evict(plan, plan.routes.next[network.stops + chosen])
    refresh(annealing.ledger, chosen)
    _commit(annealing)
    annealing.inserter.scout.fleet_limit, annealing.saving = plan.used.size, True
    return True


@kernel
def _can_be_emptied(annealing: Annealing, vehicle: int) -> bool:
    capable, routes = annealing.network.capable, annealing.plan.routes
    stop = routes.next[annealing.network.stops + vehicle]
    while stop < annealing.network.stops and capable.stop[stop] - capable.first[stop] > 1:
        stop = routes.next[stop]
    return stop >= annealing.network.stops
