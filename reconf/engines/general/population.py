"""Keeps the results of past episodes, and breeds the start of the next."""

from reconf.engines.general.state import Improver, copy_floats, copy_genes
from reconf.native import below, chance, kernel, shuffle
from reconf.schedule.rules import INF
from reconf.search.orders import draw_positions, position_crossover
from reconf.search.ranking import compare

# Below this many tasks, an episode from a random order gets as far as one from a good start.
SMALL = 40


@kernel(inline=True)
def episode_best(improver: Improver) -> int:
    return len(improver.member_scores) // len(improver.score) - 1


@kernel
def begin_episode(improver: Improver) -> None:
    """Leaves its start in the builder's genes. The first episode starts from what is there."""
    random, tasks = improver.random, len(improver.current.order)
    if improver.episodes:
        _admit(improver)
        improver.length = min(improver.length + (improver.length >> 3), 400 * tasks * tasks + 1000)
        improver.scattered = int(tasks <= SMALL and chance(random, 0.5))
        if tasks <= SMALL and chance(random, 0.5):
            start_afresh(improver)
        else:
            cross(improver, _tournament(improver), _tournament(improver))
        improver.pinning = chance(random, 0.7)
        if not improver.pinning:
            _unpin(improver)
    improver.episodes += 1
    improver.spent, improver.began = 0, improver.reached


@kernel
def _admit(improver: Improver) -> None:
    """The episode's best takes the place of its equal, or else of the worst member."""
    scores, width, newcomer = improver.member_scores, len(improver.score), episode_best(improver)
    place, worst = improver.size, 0
    for member in range(improver.size):
        if compare(scores, member * width, scores, newcomer * width, width) == 0:
            place = member
        if compare(scores, member * width, scores, worst * width, width) > 0:
            worst = member
    if place == newcomer:
        if compare(scores, worst * width, scores, newcomer * width, width) < 0:
            return
        place = worst
    improver.size = max(improver.size, place + 1)
    copy_genes(improver, improver.members, newcomer, improver.members, place)
    copy_floats(scores, newcomer * width, scores, place * width, width)


@kernel
def _tournament(improver: Improver) -> int:
    one, other = below(improver.random, improver.size), below(improver.random, improver.size)
    width = len(improver.score)
    return (
        one if compare(improver.member_scores, one * width, improver.member_scores, other * width, width) < 0 else other
    )


@kernel
def cross(improver: Improver, first: int, second: int) -> None:
    """Position-based crossover. A task brings its choices from the parent that gives it its place."""
    genes, members = improver.builder.genes, improver.members
    tasks, slots = len(genes.order), improver.builder.rules.needs.slots
    copy_genes(improver, members, first, genes, 0)
    draw_positions(improver.random, improver.keep)
    position_crossover(members.order, first * tasks, second * tasks, improver.keep, improver.taken, genes.order)
    for k in range(tasks):
        if not improver.keep[k]:
            task, theirs = genes.order[k], second * tasks + genes.order[k]
            genes.resource[task], genes.manner[task] = members.resource[theirs], members.manner[theirs]
            genes.not_before[task] = members.not_before[theirs]
            for slot in range(slots):
                genes.rows[task * slots + slot] = members.rows[theirs * slots + slot]


@kernel
def start_afresh(improver: Improver) -> None:
    genes = improver.builder.genes
    shuffle(improver.random, genes.order, len(genes.order))
    early = improver.repertoire.may_hasten and chance(improver.random, 0.5)
    for task in range(len(genes.order)):
        genes.manner[task], genes.not_before[task] = 0, improver.builder.rules.now if early else -INF
    _unpin(improver)


@kernel
def _unpin(improver: Improver) -> None:
    genes = improver.builder.genes
    for task in range(len(genes.order)):
        genes.resource[task] = -1
    for slot in range(len(genes.rows)):
        genes.rows[slot] = -1
