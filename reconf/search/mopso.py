"""A particle swarm for several objectives, whose leaders come from an archive that is thinned by crowding."""

import math

from reconf.native import Bundle, Floats, Random, below, floats, kernel, uniform
from reconf.search.clock import Clock, running
from reconf.search.dominance import Pool, enter, free_slot, new_pool
from reconf.search.nsga import Designs, assess, draw_genes
from reconf.search.ranking import compare


class Flock(Bundle):
    designs: Designs
    pool: Pool  # the archive is its first front
    members: Floats  # by the pool's slot × genes
    clock: Clock
    random: Random
    inertia: float = 0.4

    turn: int = 0  # how many moves there have been. Each particle's first one places it.
    leaders: int = 0  # the size of the archive
    # By particle.
    positions: Floats
    velocities: Floats
    best_positions: Floats
    best_scores: Floats


def new_flock(designs: Designs, particles: int, random: Random) -> Flock:
    size = particles * len(designs.genes)
    return Flock(
        designs=designs,
        pool=new_pool(particles, designs.flaws, len(designs.score) - designs.flaws),
        members=floats(2 * size),
        clock=Clock(),
        random=random,
        positions=floats(size),
        velocities=floats(size),
        best_positions=floats(size),
        best_scores=floats(particles * len(designs.score)),
    )


@kernel
def fly(flock: Flock, admit_only: int) -> None:
    """Runs while the clock does; or else only puts the next particle at the genes that were written from outside."""
    if admit_only:
        _land(flock)
    while not admit_only and running(flock.clock):
        if flock.turn < flock.pool.capacity:
            draw_genes(flock.designs, flock.random)
        else:
            _move(flock)
        _land(flock)
        flock.clock.evaluations += 1


@kernel
def _move(flock: Flock) -> None:
    designs, random, size = flock.designs, flock.random, len(flock.designs.genes)
    own, leader = flock.turn % flock.pool.capacity * size, flock.pool.slots[below(random, flock.leaders)] * size
    to_own, to_leader = uniform(random), uniform(random)
    for k in range(size):
        position = flock.positions[own + k]
        velocity = flock.inertia * flock.velocities[own + k] + to_own * (flock.best_positions[own + k] - position)
        velocity += to_leader * (flock.members[leader + k] - position)
        moved = position + velocity
        # A particle bounces off a bound, or it would stay pressed against it.
        flock.velocities[own + k] = velocity if designs.low[k] <= moved <= designs.high[k] else -velocity
        designs.genes[k] = float(math.floor(moved)) if designs.whole[k] else moved


@kernel
def _land(flock: Flock) -> None:
    designs, pool, size, width = flock.designs, flock.pool, len(flock.designs.genes), flock.pool.width
    assess(designs)
    particle, slot = flock.turn % pool.capacity, free_slot(pool)
    for k in range(size):
        flock.positions[particle * size + k] = flock.members[slot * size + k] = designs.genes[k]
    if flock.turn < pool.capacity or _dominates(designs, flock.best_scores, particle * width):
        for k in range(size):
            flock.best_positions[particle * size + k] = designs.genes[k]
        for place in range(width):
            flock.best_scores[particle * width + place] = designs.score[place]
    enter(pool, designs.score)
    flock.turn += 1
    if pool.filled == pool.parents:  # the pool has just been ranked
        flock.leaders = 1
        while flock.leaders < pool.parents and pool.rank[pool.slots[flock.leaders]] == 0:
            flock.leaders += 1


@kernel
def _dominates(designs: Designs, scores: Floats, first: int) -> bool:
    by_flaws = compare(designs.score, 0, scores, first, designs.flaws)
    if by_flaws:
        return by_flaws < 0
    better = False
    for place in range(designs.flaws, len(designs.score)):
        if designs.score[place] > scores[first + place]:
            return False
        better = better or designs.score[place] < scores[first + place]
    return better
