"""The two local searches of `memetic`, on one closed walk.

Dir-Opt turns one service round. 3-OptS cuts three chains and lets two of the stretches change places; a stretch is
never reversed, unless it is a single service.
"""

from math import inf

from reconf.native import Bundle, Floats, Ints, kernel
from reconf.packs.arc_routing.search.gaps import Gaps, gap
from reconf.packs.arc_routing.search.plan import Work
from reconf.search.clock import Clock, halted


class Walk(Bundle):
    work: Work
    gaps: Gaps
    clock: Clock
    impassable: float  # stands for a gap that has no chain
    noise: float  # a gain no larger is rounding
    order: Ints
    way: Ints  # by service
    place: Ints
    leg: Floats  # the gap to the next
    restless: Ints  # whether a move might start from it
    spare: Ints


@kernel(inline=True)
def between(walk: Walk, one: int, other: int) -> float:
    return min(gap(walk.gaps, one, other), walk.impassable)


@kernel(inline=True)
def _beside(walk: Walk, service: int, step: int) -> int:
    place, count = walk.place[service] + step, len(walk.order)
    return walk.order[place + count if place < 0 else place - count if place >= count else place]


@kernel
def _rejoin(walk: Walk, service: int) -> None:
    following = _beside(walk, service, 1)
    walk.leg[service] = between(walk, walk.way[service], walk.way[following])
    walk.restless[service], walk.restless[following] = 1, 1


@kernel
def improve(walk: Walk) -> float:
    """Dir-Opt, then 3-OptS. Gives the length, or inf if the search was stopped."""
    count = len(walk.order)
    for k in range(count):
        walk.place[walk.order[k]] = k
    for service in range(count):
        if not halted(walk.clock):
            _rejoin(walk, service)
    for stage in range(2):
        improved = count > 1
        while improved:
            improved = False
            for service in range(count):
                if halted(walk.clock):
                    return inf
                if stage == 0:
                    improved = _turn_round(walk, service) or improved
                elif walk.restless[service]:
                    walk.restless[service] = 0
                    improved = _exchange(walk, service) or improved
    length = 0.0
    for service in range(count):
        length += walk.leg[service] + walk.work.serving[walk.way[service]]
    return length


@kernel
def _turn_round(walk: Walk, service: int) -> bool:
    work, before, after = walk.work, _beside(walk, service, -1), _beside(walk, service, 1)
    now = walk.leg[before] + work.serving[walk.way[service]] + walk.leg[service]
    for way in range(work.first_way[service], work.first_way[service + 1]):
        if (
            between(walk, walk.way[before], way) + work.serving[way] + between(walk, way, walk.way[after])
            < now - walk.noise
        ):
            walk.way[service] = way
            _rejoin(walk, before)
            _rejoin(walk, service)
            return True
    return False


@kernel
def _exchange(walk: Walk, a: int) -> bool:
    """From a → a', b → b' and c → c', to a → b', c → a' and b → c'. New chains lead to the nearest ways only."""
    work, width, after_a = walk.work, walk.work.following_width, _beside(walk, a, 1)
    for k in range(walk.way[a] * width, (walk.way[a] + 1) * width):
        way = work.following[k]
        if way < 0:
            break
        after_b, gain = work.service[way], walk.leg[a] - work.following_gap[k]
        if after_b == after_a:
            continue
        b = _beside(walk, after_b, -1)
        if _gain_of_single(walk, a, b, way, gain) > walk.noise:
            walk.way[after_b] = way
            _swap_stretches(walk, a, b, after_b)
            return True
        if way != walk.way[after_b] or gain <= walk.noise:
            continue
        for j in range(walk.way[b] * width, (walk.way[b] + 1) * width):
            total = gain + walk.leg[b] - work.following_gap[j]
            if work.following[j] < 0 or total <= walk.noise:
                break
            after_c = work.service[work.following[j]]
            c = _beside(walk, after_c, -1)
            in_order = work.following[j] == walk.way[after_c] and _steps(walk, a, c) > _steps(walk, a, b)
            if in_order and total + walk.leg[c] - between(walk, walk.way[c], walk.way[after_a]) > walk.noise:
                _swap_stretches(walk, a, b, c)
                return True
    return False


@kernel
def _gain_of_single(walk: Walk, a: int, b: int, way: int, gain: float) -> float:
    """Where the stretch that comes to follow `a` is one service, done in this way."""
    work, service = walk.work, walk.work.service[way]
    gain += walk.leg[b] + walk.leg[service] + work.serving[walk.way[service]] - work.serving[way]
    if gain <= walk.noise:
        return 0.0
    gain -= between(walk, walk.way[b], walk.way[_beside(walk, service, 1)])
    return gain - between(walk, way, walk.way[_beside(walk, a, 1)]) if gain > walk.noise else 0.0


@kernel(inline=True)
def _steps(walk: Walk, first: int, last: int) -> int:
    steps = walk.place[last] - walk.place[first]
    return steps + len(walk.order) if steps < 0 else steps


@kernel
def _swap_stretches(walk: Walk, a: int, b: int, c: int) -> None:
    count, start, first, both = len(walk.order), walk.place[a] + 1, _steps(walk, a, b), _steps(walk, a, c)
    for k in range(both):
        walk.spare[k + both - first if k < first else k - first] = walk.order[
            start + k - count * int(start + k >= count)
        ]
    for k in range(both):
        place = start + k - count * int(start + k >= count)
        walk.order[place], walk.place[walk.spare[k]] = walk.spare[k], place
    _rejoin(walk, a)
    _rejoin(walk, b)
    _rejoin(walk, c)
