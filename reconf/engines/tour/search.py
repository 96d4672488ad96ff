"""Chained Lin-Kernighan: kick the tour in one neighbourhood, repair it there, and keep the result or take it back."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.tour.chains import DEPTH, Chain, improve_from, is_weld
from reconf.engines.tour.distances import WIDTH, Distances, Map, cost
from reconf.engines.tour.ring import JOURNAL, Ring, after, empty_ring, replay, reverse, rewind, steps
from reconf.native import Bundle, Ints, Random, Routine, below, chance, ints, kernel, view
from reconf.search.acceptance import AcceptanceSchedule, Thermostat, accepts, advance, new_thermostat
from reconf.search.clock import Clock, progress, running

if TYPE_CHECKING:
    from numpy.typing import NDArray

REPAIRS = 32  # the most cities that one evaluation starts chains from
SCHEDULE = AcceptanceSchedule(chain_length=500, first=0.1)  # of the kicks that leave the tour longer
WALK = 25  # steps between the cuts of a kick


class Kicking(Bundle):
    distances: Distances
    ring: Ring
    chain: Chain
    clock: Clock
    random: Random
    thermostat: Thermostat
    pause: float = 2.0  # the progress at which to return

    queue: Ints  # a circle of the cities to start chains from
    queued: Ints
    head: int = 0
    waiting: int = 0
    cuts: Ints

    kicked: bool = False
    change: float = 0.0  # since the kick
    excess: float = 0.0  # of the tour before the kick over the best
    best: Ints
    saved: bool = False  # if not, the best tour is the one before the kick
    records: int = 0


@kernel
def kick_and_repair(kicking: Kicking) -> None:
    clock, ring = kicking.clock, kicking.ring
    while running(clock) and progress(clock) < kicking.pause:
        if kicking.waiting == 0:
            _kick(kicking)
        for _ in range(REPAIRS):
            if kicking.waiting and ring.written < JOURNAL - 4 * DEPTH:
                _repair(kicking)
        if kicking.kicked and (kicking.waiting == 0 or ring.written >= JOURNAL - 4 * DEPTH):
            _decide(kicking)
        clock.evaluations += 1


@kernel
def _enqueue(kicking: Kicking, city: int) -> None:
    if not kicking.queued[city]:
        kicking.queued[city] = 1
        kicking.queue[(kicking.head + kicking.waiting) % kicking.ring.cities] = city
        kicking.waiting += 1


@kernel
def _repair(kicking: Kicking) -> None:
    ring, distances, chain = kicking.ring, kicking.distances, kicking.chain
    city = kicking.queue[kicking.head]
    kicking.head, kicking.waiting = (kicking.head + 1) % ring.cities, kicking.waiting - 1
    kicking.queued[city] = 0
    gain = improve_from(chain, city)
    if gain == 0.0:
        ring.step, distances.mirrored = -ring.step, not distances.symmetric
        gain = improve_from(chain, city)
        ring.step, distances.mirrored = -ring.step, False
    if gain > 0.0:
        _enqueue(kicking, city)
        for k in range(4 * chain.links + 1):
            _enqueue(kicking, chain.touched[k])
        kicking.change -= gain
        if not kicking.kicked:
            _keep(kicking)


@kernel
def _kick(kicking: Kicking) -> None:
    """Cuts up to four edges near each other, and puts the stretches between them in the opposite order."""
    ring, distances, cuts = kicking.ring, kicking.distances, kicking.cuts
    count = _choose_cuts(kicking)
    kicking.kicked = True
    if count < 3:
        return
    for k in range(count):
        cuts[4 + k] = after(ring, cuts[k])
        kicking.change -= cost(distances, cuts[k], cuts[4 + k])
    reverse(ring, cuts[4], cuts[count - 1])
    for k in range(1, count):
        reverse(ring, cuts[k], cuts[3 + k])
    for k in range(count):
        kicking.change += cost(distances, cuts[k], after(ring, cuts[k]))
        _enqueue(kicking, cuts[k])
        _enqueue(kicking, cuts[4 + k])


@kernel
def _choose_cuts(kicking: Kicking) -> int:
    """The cities after which to cut, in the tour's order. They come from a random walk, or lie along the tour."""
    ring, random, cuts, candidates = kicking.ring, kicking.random, kicking.cuts, kicking.chain.forward
    city, count, along = below(random, ring.cities), 0, chance(random, 0.5 if ring.cities < 10_000 else 1.0)
    for _ in range(3 if chance(random, 0.1) else 4):
        for _ in range(1 + below(random, 2 * WALK)):
            other = after(ring, city) if along else candidates.city[city * WIDTH + below(random, WIDTH - 2)]
            city = other if other >= 0 else city
        repeated = is_weld(kicking.distances, city, after(ring, city))
        for k in range(count):
            repeated = repeated or cuts[k] == city
        if not repeated:
            place = count
            while place > 1 and steps(ring, cuts[0], cuts[place - 1]) > steps(ring, cuts[0], city):
                cuts[place] = cuts[place - 1]
                place -= 1
            cuts[place] = city
            count += 1
    return count


@kernel
def _decide(kicking: Kicking) -> None:
    advance(kicking.thermostat, kicking.clock, 1)
    kicking.kicked = False
    forbidden = kicking.change > kicking.distances.forbidden / 2
    if forbidden or not accepts(kicking.thermostat, kicking.random, 0, kicking.change - kicking.chain.noise):
        rewind(kicking.ring, 0)
        kicking.change = 0.0
        return
    if not kicking.saved and kicking.change > kicking.chain.noise:
        copy_best(kicking)
        kicking.saved = True
    _keep(kicking)


@kernel
def _keep(kicking: Kicking) -> None:
    kicking.excess += kicking.change
    kicking.change, kicking.ring.written = 0.0, 0
    if kicking.excess < -kicking.chain.noise:
        kicking.excess, kicking.saved = 0.0, False
        kicking.records += 1


@kernel
def copy_best(kicking: Kicking) -> None:
    """Writes out the tour before the kick."""
    ring, written, city = kicking.ring, kicking.ring.written, kicking.ring.cities - 1
    rewind(ring, 0)
    for k in range(ring.cities):
        kicking.best[k], city = city, after(ring, city)
    for entry in range(written):
        replay(ring, entry)
    ring.written = written


class TourSearch:
    """One worker's search for a short closed tour. It knows nothing of specs or formulas."""

    def __init__(self, known: Map, random: Random, native: bool) -> None:
        distances, cities = known.distances.replace(), known.distances.cities
        ring = empty_ring(cities)
        chain = Chain(
            distances=distances,
            ring=ring,
            forward=known.forward,
            backward=known.backward,
            noise=distances.forbidden * 1e-14,
            touched=ints(4 * DEPTH + 1),
        )
        self.clock = Clock()
        self.kicking = Kicking(
            distances=distances,
            ring=ring,
            chain=chain,
            clock=self.clock,
            random=random,
            thermostat=new_thermostat(SCHEDULE),
            queue=ints(cities),
            queued=ints(cities),
            cuts=ints(8),
            best=ints(cities),
        )
        self._search = Routine.of(kick_and_repair, self.kicking, native=native)
        self._copy_best = Routine.of(copy_best, self.kicking, native=native)
        self.adopt(known.first_tour, repair=True)

    def run(self) -> None:
        self._search()

    def adopt(self, tour: NDArray[np.int64], *, repair: bool) -> None:
        """Takes a tour as its best. One that no chain has been tried on needs `repair`."""
        kicking, ring = self.kicking, self.kicking.ring
        view(ring.order)[:] = view(kicking.queue)[:] = tour
        view(ring.place)[tour] = np.arange(len(tour))
        view(kicking.queued)[:] = repair
        ring.step, ring.written = 1, 0
        kicking.head, kicking.waiting = 0, len(tour) * repair
        kicking.kicked, kicking.saved, kicking.change, kicking.excess = False, False, 0.0, 0.0
        kicking.records += 1

    def best(self) -> NDArray[np.int64]:
        """From the last city on, which is the start of a path."""
        if not self.kicking.saved:
            self._copy_best()
        tour: NDArray[np.int64] = view(self.kicking.best).copy()
        if self.kicking.distances.welded and tour[1] == len(tour) - 2:
            tour[1:] = tour[:0:-1].copy()
        return tour
