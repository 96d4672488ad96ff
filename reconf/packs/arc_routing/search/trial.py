"""What every trial that moves services between routes is made of: taking them up, laying them down, and the verdict."""

import math

from reconf.native import Bundle, Floats, Ints, Random, below, kernel, uniform
from reconf.packs.arc_routing.search.insertion import Inserter
from reconf.packs.arc_routing.search.plan import (
    ROUTE_SLOTS,
    Plan,
    keep,
    nearest_way,
    orient,
    put_in,
    record,
    reprice,
    take_out,
    undo,
)

WHOLE_ROUTE = 50  # of a longer route, only the ways around the changes are chosen again
WINDOW = 4
REVIEW = 100  # trials between changes of the penalty
SOUND_SHARE = 0.3  # of the time, in which no route should be overloaded


class Trial(Bundle):
    plan: Plan
    inserter: Inserter
    random: Random
    temperature: float = 0.0

    pool: Ints  # the services in hand
    pooled: int = 0
    keys: Floats
    left_out: Ints  # those that were in no route when the trial began
    recalled: int = 0  # how many from the end of `left_out` are in the pool
    spare: Ints

    least_penalty: float = 0.0
    most_penalty: float = 0.0
    reviewed: int = 0
    sound: int = 0


@kernel
def lift(trial: Trial, service: int) -> None:
    take_out(trial.plan, service)
    trial.pool[trial.pooled] = service
    trial.pooled += 1


@kernel
def lift_string(trial: Trial, inside: int, length: int, spared: int) -> None:
    """Takes up `length` successive services, among them `inside`, but for `spared` more that stay in their midst."""
    plan, services, service = trial.plan, trial.plan.work.services, inside
    route = plan.route[inside]
    for _ in range(below(trial.random, length + spared)):
        if plan.before[service] < services:
            service = plan.before[service]
    stay_from = 1 + below(trial.random, max(1, length - 1))
    for k in range(length + spared):
        if service >= services or plan.route[service] != route:
            return
        following = plan.after[service]
        if not stay_from <= k < stay_from + spared:
            lift(trial, service)
        service = following


@kernel
def recall(trial: Trial, most: int) -> None:
    """Adds to the pool a few of the services that are left out."""
    left_out, count = trial.left_out, trial.plan.was_missing
    trial.recalled = min(most, count)
    for k in range(trial.recalled):
        last, pick = count - 1 - k, below(trial.random, count - k)
        left_out[last], left_out[pick] = left_out[pick], left_out[last]
        trial.pool[trial.pooled] = left_out[last]
        trial.pooled += 1


@kernel
def swap_ends(trial: Trial, one: int, route: int, other: int, other_route: int, crossed: bool) -> None:
    """Two routes from depots exchange all that follows `one` and `other`.

    If `crossed`, the first takes instead what leads up to `other`, and both stretches are turned round.
    """
    plan, spare, services = trial.plan, trial.spare, trial.plan.work.services
    given = 0
    while plan.after[one] < services:
        spare[given] = plan.after[one]
        take_out(plan, spare[given])
        given += 1
    taken, service = given, other if crossed else plan.after[other]
    while service < services:
        spare[taken] = service
        service = plan.before[service] if crossed else plan.after[service]
        take_out(plan, spare[taken])
        taken += 1
    for k in range(given, taken):
        one = _append(plan, spare[k], route, one, crossed)
    other = plan.head[other_route] if crossed else other
    for k in range(given):
        other = _append(plan, spare[given - 1 - k if crossed else k], other_route, other, crossed)


@kernel
def _append(plan: Plan, service: int, route: int, before: int, turned: bool) -> int:
    put_in(plan, nearest_way(plan, plan.way[before], service) if turned else plan.way[service], route, before)
    return service


@kernel
def conclude(trial: Trial) -> None:
    """Chooses the ways in the routes that changed, then keeps the trial or takes it back, as annealing does."""
    plan = trial.plan
    slack = -trial.temperature * math.log(uniform(trial.random))
    loss = reprice(plan)
    if loss < math.inf:
        _orient_changes(trial)
        loss = reprice(plan)
    if loss <= slack:
        count = plan.was_missing - trial.recalled
        for k in range(trial.pooled):
            if plan.route[trial.pool[k]] < 0:
                trial.left_out[count] = trial.pool[k]
                count += 1
        keep(plan)
        record(plan)
    else:
        undo(plan)
    trial.pooled, trial.recalled = 0, 0
    _review_penalty(trial)


@kernel
def _orient_changes(trial: Trial) -> None:
    plan = trial.plan
    for entry in range(plan.changed_routes):
        route = plan.route_was[ROUTE_SLOTS * entry]
        if 0 < plan.size[route] <= WHOLE_ROUTE:
            orient(plan, plan.head[route], plan.size[route] - int(plan.work.depot[route] < 0))
    for k in range(trial.pooled):
        service = trial.pool[k]
        if plan.route[service] >= 0 and plan.size[plan.route[service]] > WHOLE_ROUTE:
            for _ in range(WINDOW // 2 + 1):
                service = plan.before[service]
            orient(plan, service, WINDOW + 1)


@kernel
def _review_penalty(trial: Trial) -> None:
    plan = trial.plan
    trial.reviewed += 1
    trial.sound += int(plan.faults == 0)
    if trial.reviewed == REVIEW:
        penalty = plan.penalty * (1.1 if trial.sound < SOUND_SHARE * REVIEW else 0.95)
        plan.penalty = min(trial.most_penalty, max(trial.least_penalty, penalty))
        trial.reviewed, trial.sound = 0, 0
