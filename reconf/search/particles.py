"""Particle swarm optimization (Kennedy and Eberhart) with inertia, on vectors of whole numbers."""

from reconf.native import Bundle, Floats, Random, floats, kernel, uniform
from reconf.search.clock import running
from reconf.search.vectors import Landscape, Members, challenge, draw_genes, new_members


class Particles(Bundle):
    """A particle flies between the whole numbers, and is judged at the nearest."""

    members: Members  # the best place that each has been to
    inertia: float
    own_pull: float  # c1
    swarm_pull: float  # c2
    position: Floats  # these two by particle × length + gene
    velocity: Floats
    turn: int = 0  # how many places it has tried
    best: int = 0


def new_particles(
    landscape: Landscape, random: Random, *, population: int, inertia: float, own_pull: float, swarm_pull: float
) -> Particles:
    members = new_members(landscape, population, random)
    position, velocity = floats(len(members.genes)), floats(len(members.genes))
    return Particles(
        members=members, inertia=inertia, own_pull=own_pull, swarm_pull=swarm_pull, position=position, velocity=velocity
    )


@kernel
def swarm(state: Particles) -> None:
    members = state.members
    while running(members.clock):
        particle, fresh = state.turn % members.size, state.turn < members.size
        if fresh:
            _launch(state, particle)
        else:
            fly(state, particle)
        state.best = challenge(members, particle, fresh, state.best)
        state.turn += 1


@kernel
def _launch(state: Particles, particle: int) -> None:
    landscape = state.members.landscape
    draw_genes(state.members)
    for gene in range(len(landscape.genes)):
        at = particle * len(landscape.genes) + gene
        state.position[at] = landscape.genes[gene]
        state.velocity[at] = (uniform(state.members.random) - 0.5) * landscape.options[gene]


@kernel
def fly(state: Particles, particle: int) -> None:
    """One step. No step is longer than a gene's range, and a particle bounces off the ends of that."""
    members, landscape = state.members, state.members.landscape
    length = len(landscape.genes)
    for gene in range(length):
        at, span = particle * length + gene, landscape.options[gene]
        here = state.position[at]
        speed = state.inertia * state.velocity[at]
        speed += state.own_pull * uniform(members.random) * (members.genes[at] - here)
        speed += state.swarm_pull * uniform(members.random) * (members.genes[state.best * length + gene] - here)
        speed = max(-1.0 * span, min(speed, 1.0 * span))
        here += speed
        if here < -0.5 or here > span - 0.5:
            here, speed = (-1.0 if here < 0.0 else 2.0 * span - 1.0) - here, -speed
        state.position[at], state.velocity[at] = here, speed
        landscape.genes[gene] = max(0, min(int(here + 0.5), span - 1))
