"""Holland's genetic algorithm on vectors of whole numbers: whole generations, with parents from tournaments."""

from reconf.native import Bundle, Random, below, chance, kernel
from reconf.search.clock import running
from reconf.search.vectors import Landscape, Members, draw_genes, evaluate, new_members, recall, store


class Generations(Bundle):
    members: Members  # in two halves, which take turns to hold the parents
    tournament: int
    crossover_rate: float  # of a child
    mutation_rate: float  # of a gene
    turn: int = 0  # how many children there have been


def new_generations(
    landscape: Landscape,
    random: Random,
    *,
    population: int,
    tournament: int,
    crossover_rate: float,
    mutation_rate: float,
) -> Generations:
    members = new_members(landscape, population, random, spare=population)
    return Generations(
        members=members, tournament=tournament, crossover_rate=crossover_rate, mutation_rate=mutation_rate
    )


@kernel
def breed_generations(state: Generations) -> None:
    members = state.members
    while running(members.clock):
        place = state.turn % (2 * members.size)
        if state.turn < members.size:
            draw_genes(members)
        else:
            parents = members.size if place < members.size else 0
            recall(members, winner(state, parents))
            if chance(members.random, state.crossover_rate):
                cross_at_a_point(members, winner(state, parents))
            mutate_genes(members, state.mutation_rate)
        store(members, place, evaluate(members))
        state.turn += 1


@kernel
def winner(state: Generations, first: int) -> int:
    """The best of a tournament in the generation that begins at `first`."""
    members = state.members
    best = first + below(members.random, members.size)
    for _ in range(state.tournament - 1):
        rival = first + below(members.random, members.size)
        if members.costs[rival] < members.costs[best]:
            best = rival
    return best


@kernel
def cross_at_a_point(members: Members, other: int) -> None:
    """The landscape's genes give way to a member's, after a cut that leaves some of each."""
    genes = members.landscape.genes
    for k in range(1 + below(members.random, len(genes) - 1), len(genes)):
        genes[k] = members.genes[other * len(genes) + k]


@kernel
def mutate_genes(members: Members, rate: float) -> bool:
    """Gives each of the landscape's genes another value, by chance. True if any has changed."""
    landscape, changed = members.landscape, False
    for k in range(len(landscape.genes)):
        options = landscape.options[k]
        if options > 1 and chance(members.random, rate):
            landscape.genes[k] = (landscape.genes[k] + 1 + below(members.random, options - 1)) % options
            changed = True
    return changed
