"""The costs between cities, and each city's candidates for its new neighbours in the tour."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.neighbours import APART, Neighbours, Ruler, nearest
from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel

if TYPE_CHECKING:
    from numpy.typing import NDArray

TABLED = 3500  # cities, up to which all costs are kept
WIDTH = 10  # candidates, of which
NEAREST = 5  # so many are simply the nearest


class Distances(Bundle):
    """If `welded`, the last two cities are the end and the start of a path, and the tour always joins them."""

    cities: int
    welded: bool
    symmetric: bool
    matrix: Floats  # by from × cities + to, or empty
    routine: Routine  # (from, to), where there is no matrix
    forbidden: float  # the cost that stands for inf
    mirrored: bool = False  # whether the tour is being read backward


class Candidates(Bundle):
    """By city × WIDTH + k: those that might come before it, cheapest first. Unused places cost `APART`."""

    city: Ints
    cost: Floats


class Map(NamedTuple):
    """All that is known of the cities before the search, which workers share."""

    distances: Distances
    forward: Candidates
    backward: Candidates
    first_tour: NDArray[np.int64]


@kernel(inline=True)
def cost(distances: Distances, origin: int, city: int) -> float:
    if distances.mirrored:
        origin, city = city, origin
    if len(distances.matrix):
        return distances.matrix[origin * distances.cities + city]
    # The search relies on exact symmetry, which only a sample has shown.
    if distances.symmetric and origin > city:
        origin, city = city, origin
    return min(distances.routine(origin, city), distances.forbidden)


class Picker(Bundle):
    distances: Distances
    neighbours: Ints
    width: int
    chosen: Candidates
    pool: Ints


@kernel
def pick_candidates(picker: Picker) -> None:
    """The nearest cities, and the nearest in each other direction: any that no chosen one is nearer to."""
    distances, pool, width = picker.distances, picker.pool, picker.width
    inner = distances.cities - (2 if distances.welded else 0)
    for city in range(distances.cities):
        size = inner if len(distances.matrix) or city >= inner else width
        for k in range(size):
            pool[k] = k if size == inner else picker.neighbours[city * width + k]
        for k in range(min(NEAREST, width) if city < inner else inner):
            _propose(picker, city, picker.neighbours[city * width + k] if city < inner else k)
        for _ in range(WIDTH - NEAREST if city < inner and distances.symmetric else 0):
            closest, least = -1, APART
            for k in range(size):
                if pool[k] != city and cost(distances, city, pool[k]) < least:
                    closest, least = pool[k], cost(distances, city, pool[k])
            if closest < 0:
                break
            _propose(picker, city, closest)
            size = _outside_shadow(picker, city, closest, size)
        for k in range(min(WIDTH, width) if city < inner and not distances.symmetric else 0):
            _propose(picker, city, picker.neighbours[city * width + k])
        for terminal in range(inner, distances.cities if city < inner else 0):
            _propose(picker, city, terminal)


@kernel
def _outside_shadow(picker: Picker, city: int, chosen: int, size: int) -> int:
    """Keeps in the pool the cities that are no nearer to the chosen one."""
    distances, pool, kept = picker.distances, picker.pool, 0
    for k in range(size):
        if pool[k] != chosen and cost(distances, chosen, pool[k]) >= cost(distances, city, pool[k]):
            pool[kept] = pool[k]
            kept += 1
    return kept


@kernel
def _propose(picker: Picker, city: int, origin: int) -> None:
    chosen, price, first = picker.chosen, cost(picker.distances, origin, city), city * WIDTH
    place = first + WIDTH - 1
    for k in range(first, first + WIDTH):
        if chosen.city[k] == origin:
            return
    if price >= chosen.cost[place]:
        return
    while place > first and chosen.cost[place - 1] > price:
        chosen.city[place], chosen.cost[place] = chosen.city[place - 1], chosen.cost[place - 1]
        place -= 1
    chosen.city[place], chosen.cost[place] = origin, price


def map_of(routine: Routine, cities: int, *, welded: bool, native: bool) -> Map:
    """From the cost of going from one city to another, which is inf where that is forbidden."""
    distances = distances_of(routine, cities, welded, native)
    inner = cities - 2 * welded
    mirror = distances.replace(mirrored=True)
    onward = nearest(Ruler(Routine.of(cost, distances, native=native), native), inner, 32)
    backward = forward = _candidates(mirror, onward, native)
    if not distances.symmetric:
        forward = _candidates(
            distances, nearest(Ruler(Routine.of(cost, mirror, native=native), native), inner, 32), native
        )
    tour = _nearest_neighbour_tour(Ruler(routine, native), onward)
    return Map(distances, forward, backward, np.concatenate([tour, np.arange(inner, cities)]))


def distances_of(routine: Routine, cities: int, welded: bool, native: bool) -> Distances:
    known = cities_to_measure(cities)
    return measured_distances(Ruler(routine, native).between(known, known), routine, cities, welded)


def cities_to_measure(cities: int) -> NDArray[np.int64]:
    return np.arange(cities) if cities <= TABLED else np.sort(np.random.default_rng(0).permutation(cities)[:500])


def measured_distances(matrix: NDArray[np.float64], routine: Routine, cities: int, welded: bool) -> Distances:
    """From the costs between the `cities_to_measure`."""
    largest = max(float(matrix.max(where=matrix < APART, initial=0.0)), -float(matrix.min())) or 1.0
    forbidden = 4 * largest * cities
    np.minimum(matrix, forbidden, out=matrix)
    blocks = (slice(row, row + 256) for row in range(0, len(matrix), 256))
    symmetric = all(np.abs(matrix[rows] - matrix[:, rows].T).max() <= 1e-10 * largest for rows in blocks)
    if symmetric:
        np.minimum(matrix, matrix.T, out=matrix)
    return Distances(
        cities=cities,
        welded=welded,
        symmetric=symmetric,
        matrix=matrix if len(matrix) == cities <= TABLED else floats(0),
        routine=routine,
        forbidden=forbidden,
    )


def _candidates(distances: Distances, neighbours: Neighbours, native: bool) -> Candidates:
    chosen = Candidates(city=ints(distances.cities * WIDTH, -1), cost=floats(distances.cities * WIDTH, APART))
    picker = Picker(
        distances=distances.replace(mirrored=distances.mirrored and not distances.symmetric),
        neighbours=neighbours.items,
        width=neighbours.items.shape[1],
        chosen=chosen,
        pool=ints(distances.cities),
    )
    Routine.of(pick_candidates, picker, native=native)()
    return chosen


def _nearest_neighbour_tour(ruler: Ruler, neighbours: Neighbours) -> NDArray[np.int64]:
    """Where all of a city's neighbours are taken, it looks among the free cities beside it in the sweep."""
    count, reach = len(neighbours.sweep), 512
    place = np.argsort(neighbours.sweep)
    free = np.ones(count, bool)
    tour = neighbours.sweep[:1].tolist()
    while len(tour) < count:
        city = tour[-1]
        free[city] = False
        near = neighbours.items[city]
        near = near[free[near]]
        span = reach
        while not len(near):
            near = neighbours.sweep[max(0, place[city] - span) : place[city] + span]
            near, span = near[free[near]], span * 8
            if len(near):
                near = near[[ruler.between(np.array([city]), near).argmin()]]
        tour.append(int(near[0]))
    return np.array(tour, np.int64)
