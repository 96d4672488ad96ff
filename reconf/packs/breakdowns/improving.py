"""Local search on a workshop's free tasks, until its score meets a target.

Where the objective is a longest path, the shop engine's tabu search does it, on the rescheduling problem: the free
tasks alone, with the held ones turned into release times. Otherwise each move is timed and scored in full.
"""

import math

from reconf.engines.shop.network import larger
from reconf.engines.shop.plan import arc_lag, look_up
from reconf.engines.shop.tabu import Tabu
from reconf.native import Bundle, Floats, Ints, Random, Routine, below, kernel, uniform
from reconf.packs.breakdowns.moves import Mover, attempt, attempt_any, kinds_of_move, look, take_back
from reconf.packs.breakdowns.workshop import FREE, Workshop, copy_score, load, reassess, save
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.rules import AFTER, INF, SLACK
from reconf.search.clock import Clock, halted
from reconf.search.ranking import compare

CLIMB = 1  # as a patience: stop at the first local optimum
_STRIDE = 4  # tabu steps between looks at the target
_WARMTH = 0.08  # a walk's temperature, as a share of the typical loss of a move


class Improver(Bundle):
    mover: Mover
    clock: Clock
    random: Random
    target: Floats

    by_paths: bool
    weight: float  # of the longest path in the objective
    tabu: Tabu  # with a plan, release times and a clock of its own
    run_tabu: Routine

    loss: float = 0.0  # typical of a move that makes the objective worse
    current: Floats
    best: Floats
    best_order: Ints
    best_resource: Ints


@kernel
def improve(improver: Improver, patience: int) -> None:
    """Gives up after about `patience` steps without a gain. The workshop is left assessed, and no worse."""
    shop = improver.mover.shop
    if patience == 0 or shop.held == len(shop.state) or _is_done(improver, shop.score):
        return
    if patience == CLIMB:
        improver.random.state = 0  # so that a schedule and a breakdown always lead to the same repair
    if improver.by_paths:
        _shorten_paths(improver, patience)
    elif patience == CLIMB:
        _climb(improver)
    else:
        _wander(improver, patience)


@kernel
def aim_at_least(improver: Improver) -> None:
    """Sets a target that no schedule meets."""
    for k in range(len(improver.target)):
        improver.target[k] = -INF


@kernel
def _is_done(improver: Improver, score: Floats) -> bool:
    return halted(improver.clock) or compare(score, 0, improver.target, 0, len(score)) <= 0


@kernel
def _climb(improver: Improver) -> None:
    """Takes the first move of a critical task that gains, until there is none."""
    mover, shop, best = improver.mover, improver.mover.shop, improver.best
    copy_score(shop.score, 0, best, 0, len(best))
    look(mover)
    task, unchanged = 0, 0
    while unchanged < len(shop.state) and not _is_done(improver, best):
        unchanged += 1
        for kind in range(kinds_of_move(mover, task) if mover.is_critical[task] and shop.state[task] == FREE else 0):
            if attempt(mover, task, kind):
                if compare(shop.score, 0, best, 0, len(best)) < 0:
                    copy_score(shop.score, 0, best, 0, len(best))
                    look(mover)
                    unchanged = 0
                    break
                take_back(mover)
        task = (task + 1) % len(shop.state)
    reassess(shop)


@kernel
def _wander(improver: Improver, patience: int) -> None:
    """Makes random moves of critical tasks, now and then for the worse."""
    mover, shop, random, current = improver.mover, improver.mover.shop, improver.random, improver.current
    width = len(current)
    copy_score(shop.score, 0, current, 0, width)
    _keep_best(improver)
    look(mover)
    stalled = 0
    while stalled < 2 * patience + mover.criticals and mover.criticals > 0 and not _is_done(improver, improver.best):
        stalled += 1
        if not attempt_any(mover, mover.critical[below(random, mover.criticals)], random):
            continue
        accepted = compare(shop.score, 0, current, 0, width) <= 0
        loss = shop.score[OBJECTIVE] - current[OBJECTIVE]
        if not accepted and 0.0 < loss < INF and compare(shop.score, 0, current, 0, OBJECTIVE) == 0:
            improver.loss += 0.01 * (loss - improver.loss)
            accepted = loss < -_WARMTH * improver.loss * math.log(uniform(random))
        if not accepted:
            take_back(mover)
            continue
        copy_score(shop.score, 0, current, 0, width)
        look(mover)
        if compare(current, 0, improver.best, 0, width) < 0:
            _keep_best(improver)
            stalled = 0
    load(shop, improver.best_order, improver.best_resource, 0)


@kernel
def _keep_best(improver: Improver) -> None:
    shop = improver.mover.shop
    copy_score(shop.score, 0, improver.best, 0, len(shop.score))
    save(shop.plan, improver.best_order, improver.best_resource, 0)


@kernel
def _shorten_paths(improver: Improver, patience: int) -> None:
    shop, tabu, clock = improver.mover.shop, improver.tabu, improver.tabu.clock
    plan, rest = shop.plan, tabu.paths.plan
    length, settled = -INF, -INF  # of the longest path, and the longest to a held task
    for task in range(len(plan.order)):
        resource = plan.timetable.resource[task]
        rest.order[task], rest.timetable.resource[task] = plan.order[task], -1
        if resource >= 0:
            reach = plan.timetable.end[task] + tabu.paths.offset[task]
            length = larger(length, reach)
            if shop.state[task] == FREE:
                rest.timetable.resource[task] = resource
            else:
                settled = larger(settled, reach)
    goal = settled
    if compare(shop.score, 0, improver.target, 0, OBJECTIVE) == 0:
        goal = larger(goal, length - (shop.score[OBJECTIVE] - improver.target[OBJECTIVE]) / improver.weight)
    if length <= goal + SLACK:
        return
    _set_releases(improver)
    tabu.patience, fresh, began = patience, 1, clock.evaluations
    while fresh or (tabu.stalled < patience and tabu.run_length > goal + SLACK and not halted(improver.clock)):
        clock.until = clock.evaluations + _STRIDE
        improver.run_tabu(fresh)
        fresh = 0
    shop.timings += clock.evaluations - began
    if tabu.run_length < length - SLACK:
        load(shop, tabu.run_order, tabu.run_resource, 0)


@kernel
def _set_releases(improver: Improver) -> None:
    shop, rest = improver.mover.shop, improver.tabu.paths.plan
    plan, capable, table = shop.plan, shop.plan.rules.capable, rest.rules.release.values
    free_from = rest.timetable.finish  # tabu search has no use for these
    for resource in range(len(free_from)):
        free_from[resource] = shop.back if resource == shop.broken else shop.time
    for place in range(shop.held):
        task = plan.order[place]
        if plan.timetable.resource[task] >= 0:
            resource = plan.timetable.resource[task]
            free_from[resource] = larger(free_from[resource], plan.timetable.end[task])
    for place in range(shop.held, len(plan.order)):
        task = plan.order[place]
        for k in range(capable.first[task], capable.stop[task]):
            resource = capable.items[k]
            release = larger(free_from[resource], _ready_at(shop, task, resource))
            table[task * len(free_from) + resource] = release
            if resource == rest.known_for[task]:
                rest.release[task] = release


@kernel(inline=True)
def _ready_at(shop: Workshop, task: int, resource: int) -> float:
    """When a free task could start on a resource, as far as its release and the held tasks go."""
    plan, network, timetable = shop.plan, shop.plan.network, shop.plan.timetable
    at_home = resource == plan.known_for[task]
    ready = plan.release[task] if at_home else look_up(plan.rules.release, task, -1, resource)
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        source = network.source[arc]
        if shop.state[source] != FREE:
            moment = timetable.end[source] if network.kind[arc] == AFTER else timetable.start[source]
            ready = larger(ready, moment + (plan.lag[arc] if at_home else arc_lag(plan, arc, resource)))
    return ready
