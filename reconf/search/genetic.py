"""Montana's steady-state genetic algorithm over orders."""

import math
from dataclasses import dataclass

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, Routine, chance, floats, ints, kernel, shuffle, uniform, wrapped
from reconf.search.clock import Clock, running
from reconf.search.orders import draw_positions, order_mutation, position_crossover
from reconf.search.ranking import compare

UNLIMITED = 1 << 62
# So many duplicates in a row show that a small problem has no new orders left.
EXHAUSTED = 10_000
STOPS = ("", "max_top_dog_age", "max_duplicates")


@dataclass(frozen=True)
class GeneticSettings:
    population: int
    parent_scalar: float  # how much less likely each member is to be a parent than the one ranked above it
    max_top_dog_age: int | None = None  # evaluations since the best score last improved
    max_duplicates: int | None = None


class Decoder(Bundle):
    """The problem. The algorithm writes `order`, and then calls the routines without arguments."""

    order: Ints
    score: Floats
    arrange: Routine  # rewrites the order in the form that all orders with the same meaning share
    evaluate: Routine


class Population(Bundle):
    decoder: Decoder
    clock: Clock
    random: Random
    capacity: int
    parent_scalar: float
    max_top_dog_age: int
    max_duplicates: int

    size: int = 0
    top_dog_age: int = 0
    duplicates: int = 0
    duplicate_run: int = 0
    # By member.
    orders: Ints
    scores: Floats
    hashes: Ints
    next_in_bucket: Ints
    buckets: Ints
    ranking: Ints  # the members, best first

    keep: Ints
    taken: Ints
    positions: Ints


def new_population(decoder: Decoder, settings: GeneticSettings, random: Random) -> Population:
    capacity, length = settings.population, len(decoder.order)
    return Population(
        decoder=decoder,
        clock=Clock(),
        random=random,
        capacity=capacity,
        parent_scalar=settings.parent_scalar,
        max_top_dog_age=settings.max_top_dog_age or UNLIMITED,
        max_duplicates=UNLIMITED if settings.max_duplicates is None else settings.max_duplicates,
        orders=ints(capacity * length),
        scores=floats(capacity * len(decoder.score)),
        hashes=ints(capacity),
        next_in_bucket=ints(capacity),
        buckets=ints(1 << (capacity.bit_length() + 1), -1),
        ranking=ints(capacity),
        keep=ints(length),
        taken=ints(2 * length + 1),
        positions=np.arange(length),
    )


@kernel
def evolve(population: Population) -> int:
    """Runs until the clock stops it, which gives 0, or to one of its own `STOPS`."""
    while running(population.clock):
        if population.top_dog_age > population.max_top_dog_age:
            return 1
        if population.duplicates > population.max_duplicates or population.duplicate_run > EXHAUSTED:
            return 2
        _breed(population)
        admit(population)
    return 0


@kernel
def _breed(population: Population) -> None:
    child, random = population.decoder.order, population.random
    if population.size < population.capacity:
        shuffle(random, child, len(child))
        return
    parent = select(population) * len(child)
    if chance(random, 0.5):
        draw_positions(random, population.keep)
        other = select(population) * len(child)
        position_crossover(population.orders, parent, other, population.keep, population.taken, child)
    else:
        for k in range(len(child)):
            child[k] = population.orders[parent + k]
        order_mutation(random, population.positions, child)


@kernel
def select(population: Population) -> int:
    """A member, with chances that fall by the parent scalar from each rank to the next."""
    share, scalar = uniform(population.random), population.parent_scalar
    rank = share * population.size
    if scalar < 1.0:
        decay = math.log(scalar)
        rank = math.log(1.0 - share * (1.0 - math.exp(decay * population.size))) / decay
    return population.ranking[min(int(rank), population.size - 1)]


@kernel
def admit(population: Population) -> None:
    """Evaluates the decoder's order, unless it is a member already, and lets it take the place of the worst."""
    decoder = population.decoder
    decoder.arrange()
    code = 0
    for k in range(len(decoder.order)):
        code = wrapped(code ^ (code >> 29), 0x2545F4914F6CDD1D, decoder.order[k] + 1)
    if _is_member(population, code):
        population.duplicates += 1
        population.duplicate_run += 1
        return
    decoder.evaluate()
    population.clock.evaluations += 1
    population.duplicate_run = 0
    rank = _rank_of_child(population)
    population.top_dog_age = population.top_dog_age + 1 if rank else 0
    if rank < population.capacity:
        _insert(population, rank, code)


@kernel
def _rank_of_child(population: Population) -> int:
    """Behind its equals."""
    score, low, high = population.decoder.score, 0, population.size
    while low < high:
        middle = (low + high) >> 1
        if compare(score, 0, population.scores, population.ranking[middle] * len(score), len(score)) < 0:
            high = middle
        else:
            low = middle + 1
    return low


@kernel(inline=True)
def _bucket(population: Population, code: int) -> int:
    return (code ^ (code >> 31)) & (len(population.buckets) - 1)


@kernel
def _is_member(population: Population, code: int) -> bool:
    member = population.buckets[_bucket(population, code)]
    while member >= 0 and population.hashes[member] != code:
        member = population.next_in_bucket[member]
    return member >= 0


@kernel
def _insert(population: Population, rank: int, code: int) -> None:
    order, score = population.decoder.order, population.decoder.score
    if population.size < population.capacity:
        member = population.size
        population.size += 1
    else:
        member = population.ranking[population.size - 1]
        _unlist(population, member)
    for k in range(population.size - 1, rank, -1):
        population.ranking[k] = population.ranking[k - 1]
    population.ranking[rank], population.hashes[member] = member, code
    bucket = _bucket(population, code)
    population.next_in_bucket[member], population.buckets[bucket] = population.buckets[bucket], member
    for k in range(len(order)):
        population.orders[member * len(order) + k] = order[k]
    for k in range(len(score)):
        population.scores[member * len(score) + k] = score[k]


@kernel
def _unlist(population: Population, member: int) -> None:
    bucket = _bucket(population, population.hashes[member])
    before = population.buckets[bucket]
    if before == member:
        population.buckets[bucket] = population.next_in_bucket[member]
        return
    while population.next_in_bucket[before] != member:
        before = population.next_in_bucket[before]
    population.next_in_bucket[before] = population.next_in_bucket[member]
