"""Genetic operators on permutations. Parents are stretches of one array, given by where they begin."""

from reconf.native import Ints, Random, below, kernel
from reconf.native.random import bits


@kernel
def draw_positions(random: Random, keep: Ints) -> None:
    """Sets each item to 0 or 1 with equal chances."""
    draw = 0
    for k in range(len(keep)):
        draw = bits(random) if k & 31 == 0 else draw >> 1
        keep[k] = draw & 1


@kernel
def position_crossover(parents: Ints, first: int, second: int, keep: Ints, taken: Ints, child: Ints) -> None:
    """Syswerda's: the first parent's items stay where `keep` is 1, and the rest come in the second parent's order.

    `taken` is scratch, twice as long as the child and one more. No step branches on a random bit.
    """
    size = len(child)
    for k in range(size):
        taken[parents[first + k]] = keep[k]
    rest = size
    for k in range(size):
        taken[rest] = parents[second + k]
        rest += 1 - taken[parents[second + k]]
    rest = size
    for k in range(size):
        kept, other = parents[first + k], taken[rest]
        child[k] = kept if keep[k] else other
        rest += 1 - keep[k]


@kernel
def order_mutation(random: Random, positions: Ints, child: Ints) -> None:
    """Shuffles the items at between 2 and all of the positions. `positions` is scratch, and any permutation."""
    size = len(child)
    if size < 2:
        return
    for k in range(2 + below(random, size - 1)):
        pick = k + below(random, size - k)
        positions[k], positions[pick] = positions[pick], positions[k]
        here, there = positions[k], positions[below(random, k + 1)]
        child[here], child[there] = child[there], child[here]
