"""Chooses the parents of a generation: ranks, their expected numbers of children, and Baker's universal sampling."""

from reconf.native import Floats, Ints, Random, kernel, shuffle, uniform


@kernel
def sort_members(costs: Floats, ranking: Ints) -> None:
    """Fills `ranking` with the members from 0 up, cheapest first. Equals keep their order."""
    size = len(ranking)
    for member in range(size):
        ranking[member] = member
    gap = 1
    while gap < size // 3:
        gap = 3 * gap + 1
    while gap:  # Shell's sort needs no scratch
        for k in range(gap, size):
            member, place = ranking[k], k
            while place >= gap and (costs[ranking[place - gap]], ranking[place - gap]) > (costs[member], member):
                ranking[place] = ranking[place - gap]
                place -= gap
            ranking[place] = member
        gap //= 3


@kernel
def weigh_by_rank(ranking: Ints, most: float, weights: Floats) -> None:
    """By member: from `most` for the best, in equal steps, to 2 - `most` for the worst. They average 1."""
    for rank in range(len(ranking)):
        weights[ranking[rank]] = most - 2.0 * (most - 1.0) * rank / max(1, len(ranking) - 1)


@kernel
def universal_sample(random: Random, weights: Floats, chosen: Ints) -> None:
    """Fills `chosen` with members, in random order. Each comes as often as its share says, rounded up or down.

    Weights are finite and not negative. If all are 0, the members have equal shares.
    """
    total, last = 0.0, len(weights) - 1
    for member in range(len(weights)):
        total += weights[member]
    even = 0.0 if total > 0.0 else 1.0
    while weights[last] + even == 0.0:  # so that rounding cannot reach a member without weight
        last -= 1
    spacing, offset = (total + even * len(weights)) / max(1, len(chosen)), uniform(random)
    member, reach = 0, weights[0] + even
    for k in range(len(chosen)):
        while member < last and reach < (k + offset) * spacing:
            member += 1
            reach += weights[member] + even
        chosen[k] = member
    shuffle(random, chosen, len(chosen))
