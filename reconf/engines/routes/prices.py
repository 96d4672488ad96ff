"""What routes cost, level by level. Levels rank in order, and all are to be lowered."""

from __future__ import annotations

import numpy as np

from reconf.engines.routes.network import LOCKED, NEVER, OPTIONAL, Network, constant_hook
from reconf.engines.routes.peaks import Peak, no_peak
from reconf.native import Bundle, Floats, Ints, floats, ints, view
from reconf.schedule.rules import Hook

# FAULTS counts locks that are left out or strained, and costs that are not numbers. The rest are the places of a score.
# The objective's ranks follow. The last two levels only steer the search: travel, where no rank has it, and pressure.
FAULTS, BROKEN, SHORTFALL, LEFT_OUT, OBJECTIVE = range(5)

COMPLETE, PREPTIME, BUSYTIME = range(3)


class Prices(Bundle):
    """The linear terms are the whole cost of a level that is not `judged`, and an estimate of one that is."""

    levels: int
    rate: Floats  # these three by level × vehicles + vehicle: for each unit of travel,
    wage: Floats  # for each unit of duration,
    fixed: Floats  # and for having any stop
    absence: Floats  # by level × stops + stop: what leaving it out costs
    fee: Hook  # tabled, for serving a stop. Its task is level × stops + stop, and its resource likewise
    toll_level: int  # the one level that prices successions, or -1
    follows: Hook
    precedes: Hook
    guided: bool  # whether the level of travel has any weight
    peak: Peak
    strict: Ints  # by level: 1 for a rank that only counts vehicles, and is never traded for a later one

    judged: Ints  # by level
    any_judged: bool
    whole: bool  # whether some cost belongs to no one route
    bounded: bool  # whether the estimate of an insertion is at most its cost
    by_stop: bool  # whether the costs that are not estimated depend on when each stop is served

    # Estimates of what depends on times.
    soft: bool
    due: Floats  # by stop: the last start that costs nothing,
    fine: Floats  # the cost of each unit beyond,
    fine_level: Ints  # and its level
    excess_read: Ints  # by term: a vehicle's COMPLETE, PREPTIME or BUSYTIME, which costs beyond a limit
    excess_level: Ints
    excess_limit: Floats  # by term × vehicles + vehicle
    excess_weight: Floats
    makespan: Floats  # by level


def free_prices(network: Network, ranks: int) -> Prices:
    """Ranks that cost nothing as yet: fill in their arrays."""
    stops, vehicles, levels = network.stops, network.vehicles, OBJECTIVE + ranks + 2
    rate, absence = np.zeros((levels, vehicles)), np.zeros((levels, stops))
    rate[-2] = 1.0
    absence[FAULTS], absence[LEFT_OUT] = view(network.priority) == LOCKED, view(network.priority) != OPTIONAL
    return Prices(
        levels=levels,
        rate=rate,
        wage=floats(levels * vehicles),
        fixed=floats(levels * vehicles),
        absence=absence,
        fee=constant_hook(0.0, 0, 0),
        toll_level=-1,
        follows=constant_hook(0.0, stops, vehicles),
        precedes=constant_hook(0.0, stops, vehicles),
        guided=False,
        peak=no_peak(),
        strict=ints(levels),
        judged=ints(levels),
        any_judged=False,
        whole=False,
        bounded=True,
        by_stop=False,
        soft=False,
        due=floats(stops, NEVER),
        fine=floats(stops),
        fine_level=ints(stops),
        excess_read=ints(0),
        excess_level=ints(0),
        excess_limit=floats(0),
        excess_weight=floats(0),
        makespan=floats(levels),
    )
