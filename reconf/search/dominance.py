"""NSGA-II's choice of parents and survivors, whatever the genes are. Members are slots, whose genes lie elsewhere."""

import math

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, below, floats, ints, kernel
from reconf.search.ranking import compare, differ

INF = math.inf


class Pool(Bundle):
    """A score is `flaws` places that are compared in order and outrank all else, and then the objectives."""

    capacity: int  # of the population. There are twice as many slots, to hold its children too
    flaws: int
    width: int
    scores: Floats  # by slot × width
    slots: Ints  # the first `parents` are the population, and those up to `filled` its children so far
    parents: int = 0
    filled: int = 0
    rank: Ints  # by slot: the number of its front
    crowding: Floats  # by slot: the room around it in its front
    # Room is measured along each objective, or else to the nearest member. That takes longer, but beyond two
    # objectives the neighbours along one of them may be far away.
    along_axes: bool

    latest: Ints  # by front: the member that joined it last
    joined_before: Ints  # by slot: the member that joined its front before it, or -1
    lower: Ints  # by slot × width: its neighbours in each objective, or -1
    higher: Ints
    scales: Floats  # by place
    nearest: Ints  # by slot: the member whose going would change its room
    line: Ints
    spare: Ints


def new_pool(capacity: int, flaws: int, objectives: int) -> Pool:
    size, width = 2 * capacity, flaws + objectives
    return Pool(
        capacity=capacity,
        flaws=flaws,
        width=width,
        scores=floats(size * width),
        slots=np.arange(size),
        rank=ints(size),
        crowding=floats(size),
        latest=ints(size),
        joined_before=ints(size),
        lower=ints(size * width),
        higher=ints(size * width),
        scales=floats(width),
        nearest=ints(size),
        along_axes=objectives <= 2,
        line=ints(size),
        spare=ints(size),
    )


@kernel(inline=True)
def free_slot(pool: Pool) -> int:
    """Where the next child's genes go."""
    return pool.slots[pool.filled]


@kernel
def enter(pool: Pool, score: Floats) -> None:
    """Takes in the child in the free slot. The last child of a generation ends it."""
    for place in range(pool.width):
        pool.scores[free_slot(pool) * pool.width + place] = INF if math.isnan(score[place]) else score[place]
    pool.filled += 1
    if pool.filled == pool.parents + pool.capacity:
        survive(pool)


@kernel
def tournament(pool: Pool, random: Random) -> int:
    """Of two parents, the one in the better front, or else the one with more room."""
    one, other = pool.slots[below(random, pool.parents)], pool.slots[below(random, pool.parents)]
    if pool.rank[one] != pool.rank[other]:
        return one if pool.rank[one] < pool.rank[other] else other
    return one if pool.crowding[one] >= pool.crowding[other] else other


@kernel
def survive(pool: Pool) -> None:
    """Keeps whole fronts while they fit. The next loses its most crowded members, one at a time."""
    _sort(pool, pool.slots, pool.filled, -1)
    _number_fronts(pool)
    _sort(pool, pool.slots, pool.filled, -2)
    first = 0
    while first < min(pool.capacity, pool.filled):
        stop = first + 1
        while stop < pool.filled and pool.rank[pool.slots[stop]] == pool.rank[pool.slots[first]]:
            stop += 1
        _thin(pool, first, stop, min(stop, pool.capacity))
        first = stop
    pool.parents = pool.filled = min(pool.capacity, pool.filled)


@kernel
def _number_fronts(pool: Pool) -> None:
    """In order of score nobody is dominated by a later member, so each finds its front by bisection."""
    fronts = 0
    for k in range(pool.filled):
        slot, low, high = pool.slots[k], 0, fronts
        while low < high:
            middle = (low + high) >> 1
            member = pool.latest[middle]
            # The members of a front have the same flaws, so one look at those serves for all.
            flawed = compare(pool.scores, member * pool.width, pool.scores, slot * pool.width, pool.flaws) != 0
            while not flawed and member >= 0 and not _covers(pool, member, slot):
                # With two objectives, the latest member is the best in the second.
                member = pool.joined_before[member] if pool.width - pool.flaws > 2 else -1
            low, high = (middle + 1, high) if member >= 0 else (low, middle)
        pool.joined_before[slot] = pool.latest[low] if low < fronts else -1
        pool.latest[low], pool.rank[slot], fronts = slot, low, max(fronts, low + 1)


@kernel(inline=True)
def _covers(pool: Pool, earlier: int, later: int) -> bool:
    """Whether one dominates the other or equals it. Counting equals keeps copies from filling the first front."""
    scores, one, other = pool.scores, earlier * pool.width, later * pool.width
    for place in range(pool.flaws + 1, pool.width):
        if scores[one + place] > scores[other + place] and differ(scores[one + place], scores[other + place]):
            return False
    return True


@kernel
def _thin(pool: Pool, first: int, stop: int, kept: int) -> None:
    """Gives the members of one front their crowding, and moves those that must go to the places from `kept` on."""
    count, width, slots, line = stop - first, pool.width, pool.slots, pool.line
    for place in range(pool.flaws, width):
        for k in range(count):
            line[k] = slots[first + k]
        _sort(pool, line, count, place)
        span = pool.scores[line[count - 1] * width + place] - pool.scores[line[0] * width + place]
        pool.scales[place] = 1.0 / span if 0.0 < span < INF else 0.0
        for k in range(count):
            pool.lower[line[k] * width + place] = line[k - 1] if k else -1
            pool.higher[line[k] * width + place] = line[k + 1] if k + 1 < count else -1
    for k in range(first, stop):
        _measure_room(pool, slots[k], first, stop)
    for last in range(stop - 1, kept - 1, -1):
        worst, least = last, pool.crowding[slots[last]]
        for k in range(first, last):
            if pool.crowding[slots[k]] < least:
                worst, least = k, pool.crowding[slots[k]]
        gone = slots[worst]
        slots[worst], slots[last] = slots[last], gone
        for place in range(pool.flaws, width):
            lower, higher = pool.lower[gone * width + place], pool.higher[gone * width + place]
            if lower >= 0:
                pool.higher[lower * width + place] = higher
                pool.nearest[lower] = gone if pool.along_axes else pool.nearest[lower]
            if higher >= 0:
                pool.lower[higher * width + place] = lower
                pool.nearest[higher] = gone if pool.along_axes else pool.nearest[higher]
        for k in range(first, last):
            if pool.nearest[slots[k]] == gone:
                _measure_room(pool, slots[k], first, last)


@kernel
def _measure_room(pool: Pool, slot: int, first: int, stop: int) -> None:
    """Only the objectives in which a neighbour is worse count, so of two close members the one ahead has more room."""
    scores, width, room = pool.scores, pool.width, 0.0
    pool.nearest[slot], pool.crowding[slot] = -1, INF
    for place in range(pool.flaws, width):
        lower, higher = pool.lower[slot * width + place], pool.higher[slot * width + place]
        if pool.scales[place] > 0.0:
            if lower < 0 or higher < 0:
                return
            # Beyond two objectives, being ahead of the next along one of them says nothing about the others.
            behind = slot if width - pool.flaws <= 2 else lower
            room += (scores[higher * width + place] - scores[behind * width + place]) * pool.scales[place]
    if pool.along_axes:
        pool.crowding[slot] = room
        return
    least, nearest = INF, -1
    for k in range(first, stop):
        other, room = pool.slots[k], 0.0
        for place in range(pool.flaws, width):
            gap = max(0.0, (scores[other * width + place] - scores[slot * width + place]) * pool.scales[place])
            room += gap * gap
        if room < least and other != slot:
            least, nearest = room, other
    pool.crowding[slot], pool.nearest[slot] = least, nearest


@kernel
def _sort(pool: Pool, items: Ints, count: int, key: int) -> None:
    """A stable merge sort of slots: by one place of their scores, by all of it for -1, or by front for -2."""
    spare, run = pool.spare, 1
    while run < count:
        for low in range(0, count - run, 2 * run):
            middle, high = low + run, min(low + 2 * run, count)
            for k in range(run):
                spare[k] = items[low + k]
            left, right = 0, middle
            while left < run:
                if right < high and _precedes(pool, items[right], spare[left], key):
                    items[low + left + right - middle] = items[right]
                    right += 1
                else:
                    items[low + left + right - middle] = spare[left]
                    left += 1
        run *= 2


@kernel(inline=True)
def _precedes(pool: Pool, one: int, other: int, key: int) -> bool:
    if key >= 0:
        return pool.scores[one * pool.width + key] < pool.scores[other * pool.width + key]
    if key == -2:
        return pool.rank[one] < pool.rank[other]
    return compare(pool.scores, one * pool.width, pool.scores, other * pool.width, pool.width) < 0
