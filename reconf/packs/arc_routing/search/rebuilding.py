"""Ruin and recreate, after Christiaens and Vanden Berghe: strings of services near one place go out, and back in."""

from reconf.native import below, chance, kernel, uniform
from reconf.packs.arc_routing.search.gaps import gap
from reconf.packs.arc_routing.search.insertion import insert
from reconf.packs.arc_routing.search.plan import reprice
from reconf.packs.arc_routing.search.trial import Trial, conclude, lift_string, recall, swap_ends

REMOVED = 13  # on average
LONGEST_STRING = 10
SWAPS = 0.2  # of the trials, where routes are short


@kernel
def rebuild(trial: Trial, seed: int, only: int) -> None:
    """One trial around a service: within the route `only`, or with -1 among all."""
    plan = trial.plan
    swapped = only < 0 and plan.work.routes > 1 and chance(trial.random, SWAPS) and _swap(trial, seed)
    if not swapped or reprice(plan) < plan.forfeit:
        _ruin(trial, seed, only)
        recall(trial, 3 if only < 0 else 0)
        _sort_pool(trial)
        for k in range(trial.pooled):
            insert(trial.inserter, trial.pool[k], only, -1)
    conclude(trial)


@kernel
def _swap(trial: Trial, seed: int) -> bool:
    """Exchanges the ends of two routes where they meet, or hands a route to another vehicle."""
    plan, work, random = trial.plan, trial.plan.work, trial.random
    route = plan.route[seed]
    if route < 0 or work.depot[route] < 0 or below(random, plan.size[route]) > 30:
        return False
    other_route = below(random, work.routes)
    if work.twin[other_route] != work.twin[route] and chance(random, 0.3):
        swap_ends(trial, work.depot[route], route, work.depot[other_route], other_route, False)
        return True
    for k in range(seed * work.nearby_width + below(random, 4), (seed + 1) * work.nearby_width):
        other = work.nearby[k]
        if other >= 0 and plan.route[other] >= 0 and plan.route[other] != route:
            other_route, crossed = plan.route[other], chance(random, 0.5)
            swap_ends(trial, seed, route, other if crossed else plan.before[other], other_route, crossed)
            return True
    return False


@kernel
def _ruin(trial: Trial, seed: int, only: int) -> None:
    plan, work, random = trial.plan, trial.plan.work, trial.random
    usual = plan.size[plan.route[seed]] if plan.route[seed] >= 0 else LONGEST_STRING
    longest = min(LONGEST_STRING, max(usual, 3))
    strings = 1 + int(uniform(random) * (4.0 * REMOVED / (1 + longest) - 1.0))
    passes, first = trial.inserter.passes, seed * work.nearby_width
    trial.inserter.round += 1
    for k in range(first - 1, first + work.nearby_width):
        service = work.nearby[k] if k >= first else seed
        if service < 0 or strings == 0:
            return
        route = plan.route[service]
        if route < 0 or (only >= 0 and route != only):
            continue
        # A long route passes a place several times, and each pass is as good as a route of its own.
        size = plan.size[route]
        if passes[route] == trial.inserter.round and below(random, 100) >= size:
            continue
        passes[route] = trial.inserter.round
        length = 1 + below(random, min(longest, size))
        spared = 1 + below(random, min(size - length, 20)) if 1 < length < size and chance(random, 0.5) else 0
        lift_string(trial, service, length, spared)
        strings -= 1


@kernel
def _sort_pool(trial: Trial) -> None:
    """At random, by demand, or by the distance from a depot."""
    plan, work, pool, keys = trial.plan, trial.plan.work, trial.pool, trial.keys
    rule, depot = below(trial.random, 11), work.depot[0]
    for k in range(trial.pooled):
        service, key = pool[k], uniform(trial.random)
        if 4 <= rule < 8:
            key = (1.0 + 0.01 * key) * work.demand[service] + 1e-12 * key
            key = key if plan.was_missing and rule < 6 else -key
        elif rule >= 8 and depot >= 0:
            key = gap(plan.gaps, plan.way[depot], work.first_way[service]) * (1.0 if rule == 10 else -1.0)
        place = k
        while place and keys[place - 1] > key:
            pool[place], keys[place] = pool[place - 1], keys[place - 1]
            place -= 1
        pool[place], keys[place] = service, key
