"""Lin-Kernighan chains whose links are exchanges of two or three edges.

A chain opens the tour between an `anchor` and the `loose` city after it. Each link joins a candidate (`second`) to the
loose city and cuts it from a neighbour (`third`), then joins a candidate of that one (`fourth`) and cuts it from a
neighbour (`fifth`), which is the new loose city. Moving a stretch elsewhere (Or-opt) is one such link. Where costs are
not symmetric, only that kind is made, because it reverses nothing.
"""

from __future__ import annotations

from reconf.engines.tour.distances import WIDTH, Candidates, Distances, cost
from reconf.engines.tour.ring import Ring, after, before, reverse, rewind, steps
from reconf.native import Bundle, Ints, kernel

DEPTH = 12
FAR = 1500  # a link that gains nothing as yet is not worth reversing more cities than this
TWO_FLIPS, SWAP, FLIP_BOTH = range(3)


class Chain(Bundle):
    distances: Distances
    ring: Ring
    forward: Candidates
    backward: Candidates
    noise: float  # a gain no larger is rounding

    # The link found.
    kind: int = 0
    second: int = 0
    third: int = 0
    fourth: int = 0  # -1 for an exchange of two edges
    fifth: int = 0
    gain: float = 0.0  # before the tour is closed

    touched: Ints  # the loose city, then four cities for each link made
    links: int = 0


@kernel
def improve_from(chain: Chain, anchor: int) -> float:
    """Makes the first chain that shortens the tour and gives its gain, or changes nothing and gives 0."""
    ring, distances = chain.ring, chain.distances
    loose, written = after(ring, anchor), ring.written
    if is_weld(distances, anchor, loose):
        return 0.0
    chain.gain, chain.links, chain.touched[0] = cost(distances, anchor, loose), 0, loose
    while chain.links < DEPTH and _find_link(chain, anchor, loose):
        _make_link(chain, loose)
        loose = chain.fifth
        gain = chain.gain - cost(distances, anchor, loose)
        if gain > chain.noise:
            return gain
    rewind(ring, written)
    return 0.0


@kernel(inline=True)
def is_weld(distances: Distances, one: int, other: int) -> bool:
    return distances.welded and min(one, other) >= distances.cities - 2


@kernel
def _find_link(chain: Chain, anchor: int, loose: int) -> bool:
    """The first link that closes with a gain, or else the one that leaves the most in hand."""
    ring, distances = chain.ring, chain.distances
    candidates = chain.backward if distances.mirrored else chain.forward
    in_hand, following = chain.gain, after(ring, loose)
    chain.gain = 0.0
    for k in range(loose * WIDTH, (loose + 1) * WIDTH):
        second, gain = candidates.city[k], in_hand - candidates.cost[k]
        if gain <= chain.noise:
            break
        if second == anchor or (distances.symmetric and second == following):
            continue
        for side in range(0 if distances.symmetric else 1, 2):
            third = after(ring, second) if side else before(ring, second)
            if is_weld(distances, second, third):
                continue
            opened = gain + cost(distances, second, third)
            if side == 0 and opened - cost(distances, anchor, third) > chain.noise:
                _note(chain, TWO_FLIPS, second, third, -1, third, opened)
                return True
            if _find_second_half(chain, candidates, anchor, loose, second, third, opened):
                return True
    return chain.gain > 0.0


@kernel(inline=True)
def _find_second_half(
    chain: Chain, candidates: Candidates, anchor: int, loose: int, second: int, third: int, opened: float
) -> bool:
    ring, distances = chain.ring, chain.distances
    reach = steps(ring, loose, second)
    flipped = steps(ring, loose, third) < reach
    for k in range(third * WIDTH, (third + 1) * WIDTH):
        fourth, gain = candidates.city[k], opened - candidates.cost[k]
        if gain <= chain.noise:
            break
        place = steps(ring, loose, fourth)
        if fourth == second or (fourth == anchor if flipped else place > reach):
            continue
        for side in range(2 if distances.symmetric and not flipped and fourth != loose else 1):
            fifth = before(ring, fourth) if side or place > reach else after(ring, fourth)
            if fifth == third or is_weld(distances, fourth, fifth):
                continue
            total = gain + cost(distances, fourth, fifth)
            closes = total - cost(distances, anchor, fifth) > chain.noise
            if closes or (total > chain.gain and _may_go_on(chain, fourth, fifth, reach, place)):
                kind = TWO_FLIPS if flipped else FLIP_BOTH if side else SWAP
                _note(chain, kind, second, third, fourth, fifth, total)
                if closes:
                    return True
    return False


@kernel(inline=True)
def _note(chain: Chain, kind: int, second: int, third: int, fourth: int, fifth: int, gain: float) -> None:
    chain.kind, chain.second, chain.third, chain.fourth, chain.fifth = kind, second, third, fourth, fifth
    chain.gain = gain


@kernel
def _may_go_on(chain: Chain, fourth: int, fifth: int, reach: int, place: int) -> bool:
    """A chain never cuts an edge that it has joined."""
    cities, touched = chain.ring.cities, chain.touched
    if min(reach, cities - reach) > FAR or min(place, cities - place) > FAR:
        return False
    for k in range(0, 4 * chain.links, 2):
        if (touched[k] == fourth and touched[k + 1] == fifth) or (touched[k] == fifth and touched[k + 1] == fourth):
            return False
    return True


@kernel
def _make_link(chain: Chain, loose: int) -> None:
    ring, second, third, fourth, fifth = chain.ring, chain.second, chain.third, chain.fourth, chain.fifth
    if chain.kind == TWO_FLIPS:
        reverse(ring, loose, third)
        if fourth >= 0:
            reverse(ring, third, fifth)
    elif chain.kind == FLIP_BOTH:
        reverse(ring, loose, fifth)
        reverse(ring, fourth, second)
    else:
        reverse(ring, loose, second)
        reverse(ring, second, fifth)
        reverse(ring, fourth, loose)
    k = 4 * chain.links
    chain.touched[k + 1], chain.touched[k + 2] = second, third
    chain.touched[k + 3], chain.touched[k + 4] = fourth if fourth >= 0 else third, fifth
    chain.links += 1
