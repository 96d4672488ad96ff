"""Smooths a maximum over routes, such as the makespan.

The maximum itself gives no reason to shorten any route but the longest, so many end up just below it and jam. The last
level of the prices, *pressure*, rises exponentially with each route's height and shares the maximum's weight among the
routes near it. The band that it covers narrows as the search cools.
"""

from __future__ import annotations

import math

from reconf.engines.routes.plan import Plan
from reconf.native import Bundle, Floats, floats, kernel


class Peak(Bundle):
    """A route's *height* is linear in its travel, its work, its end and its stops."""

    level: int  # -1 if no rank has such a maximum
    weight: float
    alone: bool  # whether the rank has nothing else
    rate: Floats  # these three by vehicle
    wage: Floats
    complete: Floats
    share: Floats  # by stop, or empty


class Band(Bundle):
    top: float = 0.0
    width: float = 1.0
    crowd: float = 1.0  # about how many routes are in it


def no_peak() -> Peak:
    nothing = floats(0)
    return Peak(level=-1, weight=0.0, alone=False, rate=nothing, wage=nothing, complete=nothing, share=nothing)


@kernel
def height_of(peak: Peak, plan: Plan, vehicle: int) -> float:
    depot = plan.network.stops + vehicle
    height = peak.rate[vehicle] * plan.travel[vehicle] + peak.wage[vehicle] * plan.work[vehicle]
    height += peak.complete[vehicle] * (plan.start[depot] - plan.network.start_time)
    stop = plan.routes.next[depot]
    while len(peak.share) and stop != depot:
        height += peak.share[stop]
        stop = plan.routes.next[stop]
    return height


@kernel
def pressure(band: Band, height: float) -> float:
    above = (height - band.top) / band.width
    return band.width / band.crowd * (math.exp(above) if above < 0.0 else 1.0 + above)


@kernel
def move_band(band: Band, heights: Floats, narrowness: float) -> None:
    band.top, band.crowd = 0.0, 0.0
    for vehicle in range(len(heights)):
        band.top = max(band.top, heights[vehicle])
    band.width = band.top / narrowness if band.top > 0.0 else 1.0
    for vehicle in range(len(heights)):
        band.crowd += math.exp((heights[vehicle] - band.top) / band.width)
