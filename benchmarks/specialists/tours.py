"""LKH, through elkai."""

from __future__ import annotations

import itertools
import math
from pathlib import Path

import elkai

from benchmarks.contest import Answer, Limits

NAME = "LKH"
_DEPOT = "1"


def solve_tsplib(path: Path, _: Limits) -> Answer:
    """One whole run on a EUC_2D file: elkai takes neither a time limit nor a seed."""
    lines = (line.split() for line in path.read_text().partition("NODE_COORD_SECTION")[2].splitlines())
    sites = {words[0]: (float(words[1]), float(words[2])) for words in lines if len(words) == 3}
    cycle = elkai.Coordinates2D(sites).solve_tsp(runs=1)[:-1]
    depot = cycle.index(_DEPOT)
    tour = cycle[depot:] + cycle[: depot + 1]
    legs = (int(math.dist(sites[a], sites[b]) + 0.5) for a, b in itertools.pairwise(tour))
    *arrivals, length = itertools.accumulate(legs)
    visits = zip(tour[1:-1], arrivals, strict=True)
    return Answer(length, [{"task": city, "resource": "V1", "start": arrival} for city, arrival in visits])
