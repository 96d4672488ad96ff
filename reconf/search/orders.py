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


@kernel(inline=True)
def draw_stretch(random: Random, size: int) -> tuple[int, int]:
    """The first place of a stretch between two different places, and the one after its last."""
    if size < 2:
        return 0, size
    one, other = below(random, size), below(random, size - 1)
    other += int(other >= one)
    return min(one, other), max(one, other) + 1


@kernel
def mapped_crossover(parents: Ints, first: int, second: int, low: int, high: int, place: Ints, child: Ints) -> None:
    """PMX: the second parent's items from `low` up to `high`, and the first's around them, mapped where they repeat.

    `place` is scratch, with room for every item. Exchanging the parents gives the other child.
    """
    for k in range(len(child)):
        child[k], place[parents[first + k]] = parents[first + k], k
    for k in range(low, high):
        coming, going = parents[second + k], child[k]
        there = place[coming]
        child[there], place[going] = going, there
        child[k], place[coming] = coming, k


@kernel
def invert(items: Ints, low: int, high: int) -> None:
    """Reverses the items from `low` up to `high`."""
    for k in range((high - low) // 2):
        items[low + k], items[high - 1 - k] = items[high - 1 - k], items[low + k]


@kernel
def move_item(items: Ints, source: int, target: int) -> None:
    """Takes the item at one place to another. Those between close up."""
    item, step = items[source], 1 if target > source else -1
    for place in range(source, target, step):
        items[place] = items[place + step]
    items[target] = item


@kernel
def order_crossover(parents: Ints, first: int, second: int, low: int, high: int, taken: Ints, child: Ints) -> None:
    """OX: the first parent's items from `low` up to `high`, then from there on round the rest in the second's order.

    `taken` is scratch, with room for every item. It ends as 1 for those that came from the first parent.
    """
    size, place = len(child), high
    for k in range(size):
        child[k], taken[parents[first + k]] = parents[first + k], int(low <= k < high)
    for k in range(high, high + size):
        item = parents[second + k % size]
        if not taken[item]:
            child[place % size] = item
            place += 1
