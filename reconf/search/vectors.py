"""What the searches over vectors of whole numbers share: the problem, and a population of its candidates."""

from reconf.native import Bundle, Floats, Ints, Random, Routine, below, floats, ints, kernel
from reconf.search.clock import Clock


class Landscape(Bundle):
    """The problem. A search writes `genes` and calls `cost`, which gives a finite number to lower.

    The searches keep no record: whoever gives the cost remembers the best that it was shown.
    """

    genes: Ints
    options: Ints  # by gene: its values run from 0 up to this
    cost: Routine


class Members(Bundle):
    landscape: Landscape
    clock: Clock
    random: Random
    size: int
    genes: Ints  # by member × length + gene
    costs: Floats


def new_members(landscape: Landscape, size: int, random: Random, spare: int = 0) -> Members:
    """With `spare` places for children after the members."""
    genes, costs = ints((size + spare) * len(landscape.genes)), floats(size + spare)
    return Members(landscape=landscape, clock=Clock(), random=random, size=size, genes=genes, costs=costs)


@kernel(inline=True)
def evaluate(members: Members) -> float:
    members.clock.evaluations += 1
    return members.landscape.cost()


@kernel
def draw_genes(members: Members) -> None:
    landscape = members.landscape
    for k in range(len(landscape.genes)):
        landscape.genes[k] = below(members.random, landscape.options[k])


@kernel
def recall(members: Members, member: int) -> None:
    """Puts a member's genes in the landscape."""
    genes = members.landscape.genes
    for k in range(len(genes)):
        genes[k] = members.genes[member * len(genes) + k]


@kernel
def store(members: Members, member: int, cost: float) -> None:
    """Makes the landscape's genes a member's."""
    genes = members.landscape.genes
    for k in range(len(genes)):
        members.genes[member * len(genes) + k] = genes[k]
    members.costs[member] = cost


@kernel
def challenge(members: Members, member: int, fresh: bool, best: int) -> int:
    """The landscape's genes take a member's place if it is `fresh`, or they are no worse. Gives the new best member."""
    cost = evaluate(members)
    if not fresh and cost > members.costs[member]:
        return best
    store(members, member, cost)
    return member if cost <= members.costs[best] else best
