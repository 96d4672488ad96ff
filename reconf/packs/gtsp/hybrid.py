"""`hybrid-ga`: a genetic algorithm chooses a node in each cluster, and classical heuristics order the choice."""

from __future__ import annotations

import math

from reconf.engines.general.state import copy_ints
from reconf.native import Bundle, Floats, Ints, Random, below, chance, floats, ints, kernel
from reconf.packs.gtsp.clusters import Clusters, any_node, size_of
from reconf.packs.gtsp.decoding import Decoder, decode, improve, new_decoder
from reconf.packs.gtsp.settings import HybridSettings
from reconf.search.clock import Clock, progress, running
from reconf.search.sampling import sort_members, universal_sample, weigh_by_rank

PRESSURE = 1.5  # the children that the best member can expect
SWITCH = 0.9  # the share of the generations, or of a shorter budget, after which M2 takes over from M1
EARLY_M2, LATE_M2 = 0.2, 0.8  # M2's share of the mutations


class Hybrid(Bundle):
    decoder: Decoder
    random: Random
    size: int
    generations: int
    crossover_rate: float
    mutation_rate: float
    generation: int = 0  # the first is drawn at random, and does not count
    # By member × clusters: nodes in the order of their visits. Each names its cluster, so a tour is also its genes.
    parents: Ints
    children: Ints
    parent_lengths: Floats
    child_lengths: Floats
    bred: int = 0
    sweep: int = -1  # the cluster that M2 tries next on the latest child, or -1
    gained: bool = False  # in this sweep
    best: Ints
    least: float = math.inf
    genes: Ints  # by cluster
    ranking: Ints
    weights: Floats
    mates: Ints


def new_hybrid(clusters: Clusters, size: int, settings: HybridSettings, random: Random) -> Hybrid:
    count = clusters.count
    return Hybrid(
        decoder=new_decoder(clusters, Clock()),
        random=random,
        size=size,
        generations=settings.generations,
        crossover_rate=settings.crossover_rate,
        mutation_rate=settings.mutation_rate,
        parents=ints(size * count),
        children=ints(size * count),
        parent_lengths=floats(size),
        child_lengths=floats(size),
        best=ints(count),
        genes=ints(count),
        ranking=ints(size),
        weights=floats(size),
        mates=ints(size),
    )


@kernel
def evolve(search: Hybrid) -> None:
    """An evaluation is one child, or one node that M2 tries."""
    clock = search.decoder.clock
    while running(clock) and search.generation <= search.generations:
        if search.sweep >= 0:
            _try_node(search)
        else:
            _breed(search)
        clock.evaluations += 1
        if search.sweep < 0:
            search.bred += 1
            if search.bred == search.size:
                _select(search)


@kernel
def _select(search: Hybrid) -> None:
    copy_ints(search.children, 0, search.parents, 0, len(search.children))
    for member in range(search.size):
        search.parent_lengths[member] = search.child_lengths[member]
    sort_members(search.parent_lengths, search.ranking)
    weigh_by_rank(search.ranking, PRESSURE, search.weights)
    universal_sample(search.random, search.weights, search.mates)
    search.generation += 1
    search.bred = 0


@kernel
def _breed(search: Hybrid) -> None:
    clusters, random, count = search.decoder.clusters, search.random, len(search.genes)
    parent, changed = search.mates[search.bred], True
    if search.generation == 0:
        for cluster in range(count):
            search.genes[cluster] = any_node(clusters, cluster, random)
    else:
        _inherit(search, parent, 1.0)
        changed = chance(random, search.crossover_rate)
        if changed:
            _inherit(search, search.mates[below(random, search.size)], 0.5)
        if chance(random, search.mutation_rate):
            if chance(random, LATE_M2 if _is_late(search) else EARLY_M2):
                search.sweep, search.gained = 0, False
            else:
                changed = _scatter(search) or changed
    if changed:
        decode(search.decoder, search.genes, 0, random)
        _keep(search)
    else:
        copy_ints(search.parents, parent * count, search.children, search.bred * count, count)
        search.child_lengths[search.bred] = search.parent_lengths[parent]


@kernel
def _is_late(search: Hybrid) -> bool:
    return search.generation > SWITCH * search.generations or progress(search.decoder.clock) > SWITCH


@kernel
def _inherit(search: Hybrid, parent: int, share: float) -> None:
    """With a half, this is uniform crossover."""
    count = len(search.genes)
    for k in range(parent * count, (parent + 1) * count):
        if chance(search.random, share):
            search.genes[search.decoder.clusters.of[search.parents[k]]] = search.parents[k]


@kernel
def _scatter(search: Hybrid) -> bool:
    """M1. It changes one gene on average."""
    changed = False
    for cluster in range(len(search.genes)):
        if chance(search.random, 1.0 / len(search.genes)):
            search.genes[cluster], changed = _another_node(search, search.genes[cluster]), True
    return changed


@kernel
def _another_node(search: Hybrid, node: int) -> int:
    clusters = search.decoder.clusters
    first, size = clusters.first[clusters.of[node]], size_of(clusters, clusters.of[node])
    return first + (node - first + 1 + below(search.random, size - 1)) % size


@kernel
def _try_node(search: Hybrid) -> None:
    """A step of M2: another node takes one's place in the tour, which is improved from there and kept if shorter."""
    decoder, count, cluster = search.decoder, len(search.genes), search.sweep
    if size_of(decoder.clusters, cluster) > 1:
        for place in range(count):
            node = search.children[search.bred * count + place]
            decoder.nodes[place] = _another_node(search, node) if decoder.clusters.of[node] == cluster else node
            decoder.changed[place] = place == cluster
        improve(decoder)
        if decoder.length < search.child_lengths[search.bred] - decoder.clusters.noise * count:
            _keep(search)
            search.gained = True
    search.sweep += 1
    if search.sweep == count:
        search.sweep, search.gained = 0 if search.gained else -1, False


@kernel
def _keep(search: Hybrid) -> None:
    decoder, count = search.decoder, len(search.genes)
    copy_ints(decoder.nodes, 0, search.children, search.bred * count, count)
    search.child_lengths[search.bred] = decoder.length
    if decoder.length < search.least:
        copy_ints(decoder.nodes, 0, search.best, 0, count)
        search.least = decoder.length
