"""A closed tour in an array, changed by reversing stretches that can be reversed back."""

from __future__ import annotations

from reconf.native import Bundle, Ints, ints, kernel

JOURNAL = 4096  # reversals


class Ring(Bundle):
    cities: int
    order: Ints
    place: Ints  # by city
    step: int = 1  # -1 while the tour runs down the array
    journal: Ints  # of each reversal, its first place and its length, which is negative if it turned `step` round
    written: int = 0


def empty_ring(cities: int) -> Ring:
    return Ring(cities=cities, order=ints(cities), place=ints(cities), journal=ints(2 * JOURNAL))


@kernel(inline=True)
def beside(ring: Ring, city: int, step: int) -> int:
    place = ring.place[city] + step
    return ring.order[0 if place == ring.cities else ring.cities - 1 if place < 0 else place]


@kernel(inline=True)
def after(ring: Ring, city: int) -> int:
    return beside(ring, city, ring.step)


@kernel(inline=True)
def before(ring: Ring, city: int) -> int:
    return beside(ring, city, -ring.step)


@kernel(inline=True)
def steps(ring: Ring, first: int, last: int) -> int:
    """How far along the tour one city is from another."""
    count = (ring.place[last] - ring.place[first]) * ring.step
    return count + ring.cities if count < 0 else count


@kernel
def reverse(ring: Ring, first: int, last: int) -> None:
    """Reverses the stretch from one city to another, or else all the rest if that is shorter."""
    length = steps(ring, first, last) + 1
    place = ring.place[first if ring.step > 0 else last]
    if 2 * length > ring.cities:
        place, length = (place + length) % ring.cities, length - ring.cities - 1
    ring.journal[2 * ring.written], ring.journal[2 * ring.written + 1] = place, length
    replay(ring, ring.written)
    ring.written += 1


@kernel
def replay(ring: Ring, entry: int) -> None:
    """Makes a reversal of the journal, or undoes it."""
    order, place, cities = ring.order, ring.place, ring.cities
    low, length = ring.journal[2 * entry], ring.journal[2 * entry + 1]
    if length < 0:
        ring.step, length = -ring.step, -length - 1
    high = low + length - 1
    if high >= cities:
        high -= cities
    for _ in range(length >> 1):
        a, b = order[low], order[high]
        order[low], order[high], place[b], place[a] = b, a, low, high
        low = low + 1 if low + 1 < cities else 0
        high = high - 1 if high else cities - 1


@kernel
def rewind(ring: Ring, written: int) -> None:
    while ring.written > written:
        ring.written -= 1
        replay(ring, ring.written)
