"""Joins rings of ways into one walk, each where that costs least."""

from __future__ import annotations

from collections.abc import Callable

from reconf.packs.arc_routing.search.plan import Work


def patched(rings: list[list[int]], work: Work, gap: Callable[[int, int], float]) -> list[int]:
    """It starts with its highest way, which is the depot's if there is one."""
    after = {way: ring[(k + 1) % len(ring)] for ring in rings for k, way in enumerate(ring)}
    before = {following: way for way, following in after.items()}
    ring_of = {way: ring for ring in rings for way in ring}
    rings, width = list(rings), work.following_width

    def loss(pair: tuple[int, int]) -> float:
        one, other = pair
        return gap(one, after[other]) + gap(other, after[one]) - gap(one, after[one]) - gap(other, after[other])

    while len(rings) > 1:
        rings.sort(key=len, reverse=True)
        small = rings.pop()
        near = ((way, work.following[k]) for way in small for k in range(way * width, (way + 1) * width))
        pairs = [(way, before[other]) for way, other in near if ring_of.get(other, small) is not small]
        one, other = min(pairs or [(way, other) for way in small[:20] for ring in rings for other in ring], key=loss)
        after[one], after[other] = after[other], after[one]
        before[after[one]], before[after[other]] = one, other
        ring_of[other].extend(small)
        ring_of.update(dict.fromkeys(small, ring_of[other]))
    walk = [max(after)]
    while len(walk) < len(after):
        walk.append(after[walk[-1]])
    return walk
