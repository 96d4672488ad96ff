"""Learns the size of each rank's costs from the trials themselves, and weighs the ranks by it.

A rank's *scale* is a low quantile of the amounts by which trials make it worse. Divided by their scales, all ranks
are in the same units, which are those of the temperature.
"""

from __future__ import annotations

import math

from reconf.engines.routes.estimates import forecast
from reconf.engines.routes.history import TOLERANCE, History
from reconf.engines.routes.ledger import apply_weights
from reconf.engines.routes.peaks import move_band, pressure
from reconf.engines.routes.prices import FAULTS, OBJECTIVE, SHORTFALL
from reconf.native import Bundle, Floats, kernel

QUANTILE = 0.25
STRICT = 1e4  # a lead at which a rank is as good as never traded for the next
HARD = 1e6


class Scales(Bundle):
    history: History
    scale: Floats  # by level
    samples: Floats


@kernel
def observe(scales: Scales, trust: float) -> None:
    """Nudges the scales toward the last trial's losses."""
    history = scales.history
    for level in range(OBJECTIVE, len(scales.scale) - 1):
        loss = history.change[level]
        if loss > TOLERANCE * max(1.0, abs(history.total[level])):
            if scales.samples[level] == 0.0:
                scales.scale[level] = loss
            scales.samples[level] += trust
            step = trust * max(0.004, 8.0 / (scales.samples[level] + 10.0))
            scales.scale[level] *= 1.0 + step * (QUANTILE if loss > scales.scale[level] else QUANTILE - 1.0)


@kernel
def weigh(scales: Scales, lead: float, narrowness: float) -> None:
    """Makes a typical loss in each rank weigh `lead` times as much as one in the next."""
    ledger = scales.history.ledger
    prices, plan = ledger.prices, ledger.plan
    factor, heaviest, peak = 1.0, 0.0, prices.peak
    if peak.level >= 0:
        _press(scales.history, narrowness)
    for level in range(prices.levels - (2 if prices.guided else 3), OBJECTIVE - 1, -1):
        if prices.strict[level]:
            factor *= STRICT
        if level == peak.level and peak.alone:
            factor *= ledger.band.crowd
        ledger.weight[level] = factor / scales.scale[level]
        heaviest = max(heaviest, ledger.weight[level])
        factor *= lead
    if peak.level >= 0:
        ledger.weight[prices.levels - 1] = 0.0 if lead == STRICT else peak.weight * ledger.weight[peak.level]
    ledger.weight[SHORTFALL] = HARD * heaviest
    ledger.weight[FAULTS] = HARD * HARD * heaviest
    apply_weights(ledger)
    for k in range(plan.used.size if prices.soft else 0):
        forecast(ledger, plan.used.items[k])


@kernel
def _press(history: History, narrowness: float) -> None:
    """Moves the band up to the highest route, between two trials."""
    ledger, levels = history.ledger, len(history.total)
    move_band(ledger.band, ledger.height, narrowness)
    for vehicle in range(len(ledger.height)):
        cell = vehicle * levels + levels - 1
        ledger.cost[cell] = history.cost[cell] = pressure(ledger.band, ledger.height[vehicle])


@kernel(inline=True)
def between(first: float, last: float, share: float) -> float:
    """Geometric interpolation."""
    return first * math.exp(share * math.log(last / first))
