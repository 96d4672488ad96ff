"""Starts from the shares that queueing formulas suggest, and keeps every random change that does better."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reconf.packs.dispatch.approximation import evenest, quickest
from reconf.packs.dispatch.searcher import Trials
from reconf.packs.dispatch.sequences import apportion
from reconf.packs.dispatch.system import Counts, System
from reconf.search.ranking import is_better
from reconf.search.searcher import Score

# A short cycle can be more regular than any long one with nearly the same shares, and small changes would not find it.
_SHORT_CYCLE = 60
_MOST_PATIENCE = 2000


def climb(system: System, start: Counts, random: np.random.Generator) -> Trials:
    best, score = start, (yield start)
    tried: set[Counts] = {start}
    suggestions, patience = _suggestions(system), min(_MOST_PATIENCE, 60 * len(start))
    failures = 0
    while failures < patience:
        suggested = next(suggestions, None)
        counts = suggested or _changed(system, best, random)
        failures += suggested is None
        if counts not in tried and (system.most_jobs(sum(counts)) >= counts).all():
            tried.add(counts)
            found: Score = yield counts
            if is_better(found, score):
                best, score, failures = counts, found, 0


def _suggestions(system: System) -> Iterator[Counts]:
    short = () if system.period or system.at_random else range(1, _SHORT_CYCLE + 1)
    for cycle in (system.cycle, *short):
        if system.most_jobs(cycle).sum() >= cycle:
            yield from (quickest(system, cycle, 1.0), quickest(system, cycle, 0.0), evenest(system, cycle))


def _changed(system: System, counts: Counts, random: np.random.Generator) -> Counts:
    shares, kind = np.array(counts) / sum(counts), random.integers(4)
    step = math.exp(random.uniform(math.log(0.002), math.log(0.3)))
    if kind == 0:
        moved = _transferred(system, shares, step, random)
    elif kind == 1:  # one server against all the others
        moved, server = shares.copy(), random.integers(len(shares))
        moved[server] += random.choice((-1, 1)) * max(step * shares[server], 1 / system.cycle)
    elif kind == 2:
        moved = shares * np.exp(random.normal(0, step / 3, len(shares)))
    else:  # towards equal occupancy or away from it, which no change to a few servers can do
        moved = shares + random.choice((-3, 3)) * step * (system.capacities / system.capacities.sum() - shares)
    moved = np.maximum(moved, 0.0)
    return apportion(moved, system.cycle) if moved.any() else counts


def _transferred(
    system: System, shares: NDArray[np.float64], step: float, random: np.random.Generator
) -> NDArray[np.float64]:
    moved = shares.copy()
    for _ in range(random.integers(1, 3)):
        giver, taker = random.integers(len(shares), size=2)
        amount = min(moved[giver], max(1 / system.cycle, step * system.capacities[[giver, taker]].min()))
        moved[giver] -= amount
        moved[taker] += amount
    return moved
