"""`agents`: each vehicle looks after one district, prices it by its own formula, and deals with its neighbours.

A deal stands if the agents in it gain together. While the search is warm, so may one that loses a little.
"""

from reconf.native import Bundle, Routine, below, chance, kernel, uniform
from reconf.packs.arc_routing.search.insertion import insert
from reconf.packs.arc_routing.search.trial import Trial, conclude, lift, lift_string, recall

LOT = 6  # the most services on offer at once
REOPTIMIZING = 0.3  # of an agent's turns
REGROUPINGS = 0.2  # mergers, splits and changes of vehicle, for each turn of every service


class Market(Bundle):
    trial: Trial
    reoptimize: Routine  # of a service and its route


@kernel
def take_turn(market: Market, seed: int) -> None:
    """The agent that has this service acts."""
    trial, plan = market.trial, market.trial.plan
    seller, draw = plan.route[seed], uniform(trial.random)
    if seller < 0:
        recall(trial, LOT)
        _place(trial, 0, trial.pooled, -1, -1)
    elif draw < REGROUPINGS / (10 + plan.size[seller]):
        _regroup(trial, seed)
    elif draw > 1.0 - REOPTIMIZING or not _trade(trial, seed):
        market.reoptimize(seed, seller, 0)
        return
    conclude(trial)


@kernel
def _place(trial: Trial, low: int, high: int, only: int, barred: int) -> None:
    for k in range(low, high):
        insert(trial.inserter, trial.pool[k], only, barred)


@kernel
def _rival(trial: Trial, seed: int, reach: int) -> int:
    """A service near this one that another agent has, or -1."""
    plan, work = trial.plan, trial.plan.work
    for k in range(seed * work.nearby_width, seed * work.nearby_width + min(reach, work.nearby_width)):
        other = work.nearby[k]
        if other >= 0 and plan.route[other] not in (-1, plan.route[seed]) and chance(trial.random, 0.5):
            return other
    return -1


@kernel
def _trade(trial: Trial, seed: int) -> bool:
    """Offers a few links at the border to the best bidder, or swaps them for some of a neighbour's."""
    plan, random = trial.plan, trial.random
    seller, rival = plan.route[seed], _rival(trial, seed, 24)
    for _ in range(8):  # it looks along its route for a border
        if rival < 0 and plan.after[seed] < plan.work.services:
            seed = plan.after[seed]
            rival = _rival(trial, seed, 8)
    if rival < 0 and not chance(random, 0.1):
        return False
    if rival >= 0 and chance(random, 0.5):
        rival = _further_along(trial, rival, seller)
    lift_string(trial, seed, 1 + below(random, 1 + below(random, LOT)), 0)
    offered, buyer = trial.pooled, plan.route[rival] if rival >= 0 else -1
    if rival >= 0 and chance(random, 0.5):
        lift_string(trial, rival, max(1, offered + below(random, 3) - 1), 0)
    recall(trial, 1)
    if trial.pooled - trial.recalled > offered and chance(random, 0.5):  # the two lots change hands whole
        _place(trial, 0, offered, buyer, -1)
        _place(trial, offered, trial.pooled, seller, -1)
    else:  # only the first link must, and for the others every agent may bid
        _place(trial, 0, 1, -1, seller)
        _place(trial, offered, trial.pooled, -1, -1)
        _place(trial, 1, offered, -1, -1)
    return True


@kernel
def _further_along(trial: Trial, rival: int, seller: int) -> int:
    """Another service on the same border. Swaps with a choice of the whole border can even out loads finely."""
    plan, work, route = trial.plan, trial.plan.work, trial.plan.route[rival]
    for _ in range(40):
        other = below(trial.random, work.services)
        if plan.route[other] == route:
            for k in range(other * work.nearby_width, other * work.nearby_width + 6):
                if work.nearby[k] >= 0 and plan.route[work.nearby[k]] == seller:
                    return other
    return rival


@kernel
def _regroup(trial: Trial, seed: int) -> None:
    plan, work = trial.plan, trial.plan.work
    own, other = plan.route[seed], below(trial.random, work.routes)
    if other != own and work.twin[other] != work.twin[own] and chance(trial.random, 0.5):  # they change vehicles
        _lift_all(trial, own)
        given = trial.pooled
        _lift_all(trial, other)
        _place(trial, 0, given, other, -1)
        _place(trial, given, trial.pooled, own, -1)
    elif plan.size[other] == 0:  # a split
        _lift_around(trial, seed, max(1, plan.size[own] // 2))
        _place(trial, 0, trial.pooled, other, -1)
    else:  # a merger: with one neighbour, or with all of them
        rival = _rival(trial, seed, work.nearby_width)
        buyer = plan.route[rival] if rival >= 0 and chance(trial.random, 0.5) else -1
        _lift_all(trial, own)
        _place(trial, 0, trial.pooled, buyer, own)


@kernel
def _lift_all(trial: Trial, route: int) -> None:
    plan = trial.plan
    while plan.size[route]:
        lift(trial, plan.after[plan.head[route]])


@kernel
def _lift_around(trial: Trial, seed: int, most: int) -> None:
    plan, work, done = trial.plan, trial.plan.work, 0
    route = plan.route[seed]
    lift(trial, seed)
    while done < trial.pooled:
        first = trial.pool[done] * work.nearby_width
        for k in range(first, first + min(8, work.nearby_width)):
            if trial.pooled < most and work.nearby[k] >= 0 and plan.route[work.nearby[k]] == route:
                lift(trial, work.nearby[k])
        done += 1
