"""Schedules that compete for their places, kept apart from each other by a distance that the caller lowers."""

from reconf.native import Bundle, Floats, Ints, kernel
from reconf.search.ranking import compare


class Schedules(Bundle):
    """Schedule k has the entries from k × tasks on, and its fitness from k × width on."""

    tasks: int
    width: int
    count: int = 0
    fitness: Floats  # a score, and last a tie-break
    start: Floats  # of a task that is left out, the finish
    end: Floats
    option: Ints
    by_start: Ints  # lists to decode forward, and backward
    by_end: Ints


@kernel
def copy_schedule(source: Schedules, k: int, target: Schedules, place: int) -> None:
    tasks, width = source.tasks, source.width
    for at in range(width):
        target.fitness[place * width + at] = source.fitness[k * width + at]
    for task in range(tasks):
        to, of = place * tasks + task, k * tasks + task
        target.start[to], target.end[to], target.option[to] = source.start[of], source.end[of], source.option[of]
        target.by_start[to], target.by_end[to] = source.by_start[of], source.by_end[of]


@kernel(inline=True)
def beats(a: Schedules, i: int, b: Schedules, j: int) -> bool:
    return compare(a.fitness, i * a.width, b.fitness, j * a.width, a.width) < 0


@kernel
def worst_of(population: Schedules) -> int:
    worst = 0
    for k in range(1, population.count):
        if beats(population, worst, population, k):
            worst = k
    return worst


@kernel
def distance(a: Schedules, i: int, b: Schedules, j: int, enough: float) -> float:
    """The summed shift of the starts, counted only until it is more than enough."""
    tasks, total = a.tasks, 0.0
    for first in range(0, tasks, 16):
        for task in range(first, min(first + 16, tasks)):
            total += abs(a.start[i * tasks + task] - b.start[j * tasks + task])
        if total > enough:
            break
    return total


@kernel
def admit(population: Schedules, child: Schedules, worst: int, spacing: float) -> bool:
    """A child takes the place of the worst, or of a neighbour if it has any, provided that it beats all of those."""
    place = worst
    if beats(population, worst, child, 0):
        return False
    crowded = False
    for k in range(population.count):
        if distance(child, 0, population, k, spacing) <= spacing:
            if beats(population, k, child, 0):
                return False
            if not crowded or beats(population, place, population, k):
                place, crowded = k, True
    copy_schedule(child, 0, population, place)
    return True
