"""Vectors of real numbers in a box, as a space for the searches of `metropolis`."""

import math

from reconf.native import Bundle, Floats, Ints, Random, Routine, below, chance, floats, ints, kernel, uniform
from reconf.search.metropolis import NOBODY, Space, ignore

SMALLEST_STEP, LARGEST_STEP = math.log(1e-4), math.log(10.0)


class RealSpace(Bundle):
    point: Floats  # what `cost` reads
    cost: Routine
    low: float
    high: float
    random: Random
    points: Floats  # by slot × dimensions
    scores: Floats
    mates: Ints  # slots. If there are any, the second parent is drawn from them anew for each coordinate
    best: Floats
    least: float = math.inf


def real_space(
    point: Floats, cost: Routine, box: tuple[float, float], slots: int, random: Random
) -> tuple[RealSpace, Space]:
    """The search is compiled if the cost is."""
    vectors = RealSpace(
        point=point,
        cost=cost,
        low=box[0],
        high=box[1],
        random=random,
        points=floats(slots * len(point)),
        scores=floats(slots),
        mates=ints(0),
        best=floats(len(point)),
    )
    native = cost.code != 0
    breed, adopt = Routine.of(breed_point, vectors, native=native), Routine.of(ignore, random, native=native)
    return vectors, Space(width=1, scores=vectors.scores, breed=breed, adopt=adopt)


@kernel
def breed_point(space: RealSpace, slot: int, first: int, second: int) -> None:
    """Takes each coordinate from either parent, and moves it by a step of which every magnitude is as likely."""
    random, size = space.random, len(space.point)
    for k in range(size):
        if first == NOBODY:
            value = space.low + uniform(random) * (space.high - space.low)
        else:
            parent = first
            if second != NOBODY and chance(random, 0.5):
                parent = space.mates[below(random, len(space.mates))] if len(space.mates) else second
            step = math.exp(SMALLEST_STEP + uniform(random) * (LARGEST_STEP - SMALLEST_STEP))
            value = space.points[parent * size + k] + (step if chance(random, 0.5) else -step)
        space.point[k] = space.points[slot * size + k] = max(space.low, min(space.high, value))
    space.scores[slot] = space.cost()
    if space.scores[slot] < space.least:
        space.least = space.scores[slot]
        for k in range(size):
            space.best[k] = space.point[k]
