"""NSGA-II on vectors of numbers, with simulated binary crossover and polynomial mutation."""

import math

from reconf.native import Bundle, Floats, Ints, Random, Routine, chance, floats, kernel, uniform
from reconf.search.clock import Clock, running
from reconf.search.dominance import Pool, enter, free_slot, new_pool, tournament


class Designs(Bundle):
    """The problem. A search writes `genes` and calls `evaluate`, which may repair them, and fills `score`."""

    genes: Floats
    low: Floats
    high: Floats
    whole: Ints  # by gene: 1 if it is a whole number
    flaws: int  # the places of the score that come before the objectives
    score: Floats
    evaluate: Routine


class Breeder(Bundle):
    designs: Designs
    pool: Pool
    members: Floats  # by slot × genes
    clock: Clock
    random: Random
    crossover_rate: float = 0.9
    crossover_index: float = 15.0  # the higher, the nearer children stay to their parents
    mutation_rate: float  # for each gene
    mutation_index: float = 20.0


def new_breeder(designs: Designs, population: int, random: Random) -> Breeder:
    return Breeder(
        designs=designs,
        pool=new_pool(population, designs.flaws, len(designs.score) - designs.flaws),
        members=floats(2 * population * len(designs.genes)),
        clock=Clock(),
        random=random,
        mutation_rate=min(0.5, 1 / max(1, len(designs.genes))),
    )


@kernel
def breed(breeder: Breeder, admit_only: int) -> None:
    """Runs while the clock does; or else only takes in the genes that were written from outside."""
    if admit_only:
        _admit(breeder)
    while not admit_only and running(breeder.clock):
        if breeder.pool.parents:
            _conceive(breeder)
        else:
            draw_genes(breeder.designs, breeder.random)
        _admit(breeder)
        breeder.clock.evaluations += 1


@kernel
def assess(designs: Designs) -> None:
    """Rounds the genes that are whole numbers, brings all within their bounds, and scores them."""
    for k in range(len(designs.genes)):
        gene = float(math.floor(designs.genes[k] + 0.5)) if designs.whole[k] else designs.genes[k]
        designs.genes[k] = min(max(gene, designs.low[k]), designs.high[k])
    designs.evaluate()


@kernel
def _admit(breeder: Breeder) -> None:
    designs, size = breeder.designs, len(breeder.designs.genes)
    assess(designs)
    first = free_slot(breeder.pool) * size
    for k in range(size):
        breeder.members[first + k] = designs.genes[k]
    enter(breeder.pool, designs.score)


@kernel(inline=True)
def _bounds(designs: Designs, k: int) -> tuple[float, float]:
    """Widened for a whole number, so that rounding gives the ends their fair share."""
    margin = 0.5 * designs.whole[k]
    return designs.low[k] - margin, designs.high[k] + margin


@kernel
def draw_genes(designs: Designs, random: Random) -> None:
    for k in range(len(designs.genes)):
        low, high = _bounds(designs, k)
        designs.genes[k] = low + uniform(random) * (high - low)


@kernel
def _conceive(breeder: Breeder) -> None:
    designs, random, size = breeder.designs, breeder.random, len(breeder.designs.genes)
    first, second = tournament(breeder.pool, random) * size, tournament(breeder.pool, random) * size
    crossing = chance(random, breeder.crossover_rate)
    for k in range(size):
        gene, other = breeder.members[first + k], breeder.members[second + k]
        low, high = _bounds(designs, k)
        if crossing and abs(gene - other) > 1e-14 and chance(random, 0.5):
            gene = crossed(random, min(gene, other), max(gene, other), low, high, breeder.crossover_index)
        if high > low and chance(random, breeder.mutation_rate):
            gene = mutated(random, min(max(gene, low), high), low, high, breeder.mutation_index)
        designs.genes[k] = gene


@kernel
def crossed(random: Random, least: float, most: float, low: float, high: float, index: float) -> float:
    """One of the two children of simulated binary crossover, whose spread is cut off at the bounds."""
    side = 1.0 if chance(random, 0.5) else -1.0
    room = high - most if side > 0.0 else least - low
    draw = uniform(random) * (2.0 - math.pow(1.0 + 2.0 * room / (most - least), -index - 1.0))
    spread = math.pow(draw if draw <= 1.0 else 1.0 / (2.0 - draw), 1.0 / (index + 1.0))
    return 0.5 * (least + most + side * spread * (most - least))


@kernel
def mutated(random: Random, gene: float, low: float, high: float, index: float) -> float:
    """Polynomial mutation, which stays within the bounds."""
    side = 1.0 if chance(random, 0.5) else -1.0
    room, draw = (high - gene if side > 0.0 else gene - low) / (high - low), uniform(random)
    step = 1.0 - math.pow(draw + (1.0 - draw) * math.pow(1.0 - room, index + 1.0), 1.0 / (index + 1.0))
    return gene + side * step * (high - low)
