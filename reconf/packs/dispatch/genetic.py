"""The generational genetic algorithm over shares of Hordijk, Hordijk and Heidergott."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reconf.packs.dispatch.searcher import Trials
from reconf.packs.dispatch.sequences import apportion
from reconf.packs.dispatch.system import System
from reconf.search.searcher import Score

Shares = NDArray[np.float64]
MUTATION = 0.05


@dataclass(frozen=True)
class Breeding:
    population: int
    elite: int
    tournament: float  # the chance that the better of two becomes a parent
    generations: int


def evolve(system: System, breeding: Breeding, random: np.random.Generator) -> Trials:
    members = [_normalized(random.random(len(system.services))) for _ in range(breeding.population)]
    for _ in range(breeding.generations):
        scores: list[Score] = []
        for member in members:
            scores.append((yield apportion(member, system.cycle)))
        ranked = [members[place] for place in sorted(range(len(members)), key=scores.__getitem__)]
        children = _children(ranked, breeding.tournament, random)
        members = [*ranked[: breeding.elite], *(next(children) for _ in ranked[breeding.elite :])]


def crossover(first: Shares, second: Shares, cut: int) -> tuple[Shares, Shares]:
    one, other = np.concatenate([first[:cut], second[cut:]]), np.concatenate([second[:cut], first[cut:]])
    return _normalized(one), _normalized(other)


def _children(ranked: list[Shares], tournament: float, random: np.random.Generator) -> Iterator[Shares]:
    def parent() -> Shares:
        better, worse = sorted(random.integers(len(ranked), size=2).tolist())
        return ranked[int(better if random.random() < tournament else worse)]

    servers = len(ranked[0])
    while True:
        for child in crossover(parent(), parent(), int(random.integers(1, max(2, servers)))):
            child[random.integers(servers)] += random.uniform(-MUTATION, MUTATION)
            yield _normalized(np.maximum(child, 0.0))


def _normalized(weights: Shares) -> Shares:
    return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))
