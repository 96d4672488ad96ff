"""Orders a choice of nodes, for `hybrid-ga`: farthest insertion, then 2-opt, Or-opt and a restricted 4-opt.

Each of the three makes its best move until none improves. In the restricted 4-opt, two strings of up to three nodes
change places, each either way round. A move is priced only if one of its new legs is shorter than the old leg at the
same node, which every improving move on symmetric distances has.
"""

from __future__ import annotations

import math

from reconf.engines.tour.distances import cost
from reconf.native import Bundle, Floats, Ints, Random, below, floats, ints, kernel
from reconf.packs.gtsp.clusters import Clusters
from reconf.search.clock import Clock, halted

TWO_OPT, OR_OPT, FOUR_OPT = range(3)
LONGEST = 3  # nodes in a string


class Decoder(Bundle):
    clusters: Clusters
    clock: Clock
    nodes: Ints  # the tour, twice over, so that a string never wraps
    legs: Floats  # by place: from the node there to the next
    twist: Floats  # by place: how much more the legs before it cost when they are run backward
    length: float = 0.0
    changed: Ints  # by cluster: whether moves may start from the legs at its node
    scratch: Ints
    apart: Floats  # by place: from the tour, for a node that is not in it yet
    # The best move: the strings that begin at these places change places. An empty one is the leg before its place.
    gain: float = 0.0
    one: int = 0
    one_size: int = 0
    other: int = 0
    other_size: int = 0


def new_decoder(clusters: Clusters, clock: Clock) -> Decoder:
    count = clusters.count
    return Decoder(
        clusters=clusters,
        clock=clock,
        nodes=ints(2 * count),
        legs=floats(2 * count),
        twist=floats(2 * count + 1),
        changed=ints(count),
        scratch=ints(count),
        apart=floats(count),
    )


@kernel
def decode(decoder: Decoder, genes: Ints, at: int, random: Random) -> None:
    """From a node for each cluster."""
    insert_farthest(decoder, genes, at, below(random, decoder.clusters.count))
    for cluster in range(decoder.clusters.count):
        decoder.changed[cluster] = 1
    improve(decoder)


@kernel
def insert_farthest(decoder: Decoder, genes: Ints, at: int, start: int) -> None:
    """Leaves the tour at the front of `nodes`. Those that wait stand behind the part that is done."""
    nodes, apart, distances, count = decoder.nodes, decoder.apart, decoder.clusters.distances, decoder.clusters.count
    for place in range(count):
        nodes[place], apart[place] = genes[at + (start + place) % count], math.inf
    newest = nodes[0]
    for size in range(1, count):
        if halted(decoder.clock):
            return
        farthest = size
        for place in range(size, count):
            apart[place] = min(apart[place], cost(distances, newest, nodes[place]))
            farthest = place if apart[place] > apart[farthest] else farthest
        newest = nodes[farthest]
        nodes[farthest], apart[farthest] = nodes[size], apart[size]
        best, least = 0, math.inf
        for place in range(size):
            origin, onward = nodes[place], nodes[place + 1 if place + 1 < size else 0]
            detour = cost(distances, origin, newest) + cost(distances, newest, onward) - cost(distances, origin, onward)
            if detour < least:
                best, least = place, detour
        for place in range(size, best + 1, -1):
            nodes[place] = nodes[place - 1]
        nodes[best + 1] = newest


@kernel
def improve(decoder: Decoder) -> None:
    """The tour at the front of `nodes`."""
    survey(decoder)
    for kind in range(3 if decoder.clusters.count > 2 else 0):
        while _find_move(decoder, kind):
            _make_move(decoder, kind)
            survey(decoder)


@kernel
def survey(decoder: Decoder) -> None:
    nodes, distances, count = decoder.nodes, decoder.clusters.distances, decoder.clusters.count
    length = 0.0
    for place in range(count):
        nodes[count + place] = nodes[place]
        decoder.legs[place] = decoder.legs[count + place] = cost(distances, nodes[place], nodes[place + 1])
        length += decoder.legs[place]
    decoder.length = length
    for place in range(0 if distances.symmetric else 2 * count - 1):
        decoder.twist[place + 1] = decoder.twist[place] + _link(decoder, place + 1, place) - decoder.legs[place]


@kernel(inline=True)
def _link(decoder: Decoder, origin: int, place: int) -> float:
    return cost(decoder.clusters.distances, decoder.nodes[origin], decoder.nodes[place])


@kernel
def _find_move(decoder: Decoder, kind: int) -> bool:
    clusters, nodes, count = decoder.clusters, decoder.nodes, decoder.clusters.count
    least = decoder.gain = clusters.noise * count
    for place in range(count):
        if halted(decoder.clock):
            return False
        if not (decoder.changed[clusters.of[nodes[place]]] or decoder.changed[clusters.of[nodes[place + 1]]]):
            continue
        old = decoder.legs[place]
        for other in range(place + 2, place + count):
            if _link(decoder, place, other) < old:
                _price_moves(decoder, kind, place + 1, other, True)
            if _link(decoder, other, place + 1) < old:
                _price_moves(decoder, kind, place + 1, other, False)
    return decoder.gain > least


@kernel
def _price_moves(decoder: Decoder, kind: int, cut: int, near: int, outward: bool) -> None:
    """Those that cut the leg before one place and join the node at `near` to its first end, or else to its second."""
    count = decoder.clusters.count
    if kind == TWO_OPT:
        _price_reversal(decoder, cut, near + 1 if outward else near)
        return
    for size in range(1, LONGEST + 1):
        behind, ending = cut - size + LONGEST * count, near + 1 - size + LONGEST * count
        if kind == FOUR_OPT:
            for own in range(1, LONGEST + 1):
                start = cut if outward else cut - own + LONGEST * count
                _price_swap(decoder, start, own, near, size)
                _price_swap(decoder, start, own, ending, size)
            continue
        # The near node's string comes into the leg, or the string at the leg goes beside the near node.
        _price_swap(decoder, cut, 0, near, size)
        _price_swap(decoder, cut, 0, ending, size)
        _price_swap(decoder, behind if outward else cut, size, near, 0)
        _price_swap(decoder, behind if outward else cut, size, near + 1, 0)
        # Or the new leg closes the gap that a string leaves, and that may go anywhere.
        if near == (cut + size if outward else cut + count - size - 1):
            for place in range(count):
                _price_swap(decoder, cut if outward else behind, size, place, 0)


@kernel
def _price_reversal(decoder: Decoder, first: int, stop: int) -> None:
    gain = decoder.legs[first - 1] + decoder.legs[stop - 1] - (decoder.twist[stop - 1] - decoder.twist[first])
    gain -= _link(decoder, first - 1, stop - 1) + _link(decoder, first, stop)
    if gain > decoder.gain:
        decoder.gain, decoder.one, decoder.one_size = gain, first, stop - first


@kernel
def _price_swap(decoder: Decoder, one: int, one_size: int, other: int, other_size: int) -> None:
    count = decoder.clusters.count
    one = (one + count - 1) % count + 1
    other = one + (other + count - one) % count
    if other <= one + one_size or other + other_size >= one + count:
        return
    gain = _saving(decoder, one, one_size) + _saving(decoder, other, other_size)
    gain -= min(_fit(decoder, one, one_size, other, other_size, 0), _fit(decoder, one, one_size, other, other_size, 1))
    gain -= min(_fit(decoder, other, other_size, one, one_size, 0), _fit(decoder, other, other_size, one, one_size, 1))
    if gain > decoder.gain:
        decoder.gain = gain
        decoder.one, decoder.one_size, decoder.other, decoder.other_size = one, one_size, other, other_size


@kernel(inline=True)
def _saving(decoder: Decoder, first: int, size: int) -> float:
    return decoder.legs[first - 1] + (decoder.legs[first + size - 1] if size else 0.0)


@kernel(inline=True)
def _fit(decoder: Decoder, first: int, size: int, hole: int, hole_size: int, backward: int) -> float:
    """What it costs to put one string where another was."""
    if size == 0:
        return _link(decoder, hole - 1, hole + hole_size)
    last = first + size - 1
    if backward:
        twist = decoder.twist[last] - decoder.twist[first]
        return _link(decoder, hole - 1, last) + _link(decoder, first, hole + hole_size) + twist
    return _link(decoder, hole - 1, first) + _link(decoder, last, hole + hole_size)


@kernel
def _make_move(decoder: Decoder, kind: int) -> None:
    count, one, one_size = decoder.clusters.count, decoder.one, decoder.one_size
    if kind == TWO_OPT:
        filled = _append(decoder, 0, one, one_size, True)
        _append(decoder, filled, one + one_size, count - one_size, False)
    else:
        other, other_size = decoder.other, decoder.other_size
        filled = _append_fitted(decoder, 0, other, other_size, one, one_size)
        filled = _append(decoder, filled, one + one_size, other - one - one_size, False)
        filled = _append_fitted(decoder, filled, one, one_size, other, other_size)
        _append(decoder, filled, other + other_size, count - filled, False)
    for place in range(count):
        decoder.nodes[place] = decoder.scratch[place]


@kernel
def _append_fitted(decoder: Decoder, filled: int, first: int, size: int, hole: int, hole_size: int) -> int:
    backward = _fit(decoder, first, size, hole, hole_size, 1) < _fit(decoder, first, size, hole, hole_size, 0)
    return _append(decoder, filled, first, size, backward)


@kernel
def _append(decoder: Decoder, filled: int, first: int, size: int, backward: bool) -> int:
    for k in range(size):
        decoder.scratch[filled + k] = decoder.nodes[first + size - 1 - k if backward else first + k]
    if size:
        decoder.changed[decoder.clusters.of[decoder.scratch[filled]]] = 1
    return filled + size
