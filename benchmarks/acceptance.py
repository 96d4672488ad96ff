"""Repeats Tables 1 and 2 of the paper on acceptance-driven search: `saad` on tours, and all three on two functions.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.acceptance
"""

from __future__ import annotations

import argparse
import itertools
import math
import os
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.importers import import_instance
from reconf.native import Bundle, Floats, Random, Routine, floats, kernel
from reconf.search.acceptance import AcceptanceSchedule, GeometricSchedule
from reconf.search.metropolis import TOURNAMENT, TRUNCATION, Selection, new_metropolis, search_space
from reconf.search.real_space import real_space

EVALUATIONS = 144_000
SOLVED = 1e-4
SHORT_CHAINS = 180  # in a run, which makes the half-life about ten chains
DRIVEN, PLAIN = AcceptanceSchedule(chain_length=1000, half_life=10, stop_chains=10), GeometricSchedule(0.0, 0.0)


class Tour(NamedTuple):
    name: str
    optimum: int
    steps: int
    paper: str


class Method(NamedTuple):
    name: str
    selection: Selection
    schedule: AcceptanceSchedule | GeometricSchedule
    paper_f6: str
    paper_rastrigin: str


TOURS = (Tour("ch130", 6110, 900_000, "2.78%"), Tour("a280", 2579, 5_250_000, "3.20%"))
METHODS = (
    Method("`saad`", Selection(), DRIVEN, "18%", "265"),
    Method("hill climbing", Selection(), PLAIN, "6%", "260"),
    Method("`2mt` (20, 20)", Selection(TOURNAMENT, 20, 20), DRIVEN, "90%", "58"),
    Method("plain tournament (20, 20)", Selection(TOURNAMENT, 20, 20), PLAIN, "26%", "71"),
    Method("`rt` (7, 50)", Selection(TRUNCATION, 7, 50), DRIVEN, "98%", "97"),
    Method("plain truncation (7, 50)", Selection(TRUNCATION, 7, 50), PLAIN, "15%", "88"),
)


class Point(Bundle):
    x: Floats


@kernel
def f6(point: Point) -> float:
    square = 0.0
    for k in range(len(point.x)):
        square += point.x[k] * point.x[k]
    wave, damping = math.sin(math.sqrt(square)), 1.0 + 0.001 * square
    return 0.5 + (wave * wave - 0.5) / (damping * damping)


@kernel
def rastrigin(point: Point) -> float:
    total = 0.0
    for k in range(len(point.x)):
        total += point.x[k] * point.x[k] + 10.0 - 10.0 * math.cos(2.0 * math.pi * point.x[k])
    return total


def minimized(function: Callable[[Point], float], size: int, reach: float, method: Method, seed: int) -> float:
    """The best of the last parents."""
    point, random = Point(x=floats(size)), Random.seeded(seed)
    cost = Routine.of(function, point, native=True)
    vectors, space = real_space(point.x, cost, (-reach, reach), method.selection.slots, random)
    search = new_metropolis(space, method.selection, method.schedule, random)
    if function is rastrigin:  # a sum over coordinates, so each may come from any parent
        vectors.mates = search.parents
    search.clock.until = search.clock.last = EVALUATIONS
    Routine.of(search_space, search, native=True)()
    return min(space.scores[slot] for slot in search.parents)


def print_tours(runs: int) -> None:
    print_heading("tour", "steps", "chain length", "paper's excess", f"`saad`, mean of {runs} runs", "best", "a run")
    for tour, chains in itertools.product(TOURS, (None, SHORT_CHAINS)):
        length = chains and tour.steps // chains
        with tempfile.TemporaryDirectory() as folder:
            spec = import_instance("tsplib", Path(os.environ["RECONF_INSTANCES"]) / "tsp" / f"{tour.name}.tsp", folder)
            problem = reconf.load(spec, settings={"solver.chain_length": length})
        results = [reconf.solve(problem, algorithm="saad", max_evals=tour.steps, seed=k + 1) for k in range(runs)]
        assert all(result.status != "incomplete" for result in results)
        excess = [result.objective / tour.optimum - 1 for result in results]
        mean = f"{statistics.mean(excess):.2%} ± {statistics.stdev(excess) / math.sqrt(runs):.2%}"
        seconds = statistics.median(result.run.search_seconds for result in results)
        chain = f"{length:,}" if length else "the paper's"
        print_row(tour.name, f"{tour.steps:,}", chain, tour.paper, mean, f"{min(excess):.2%}", f"{seconds:.2f} s")


def print_functions(f6_runs: int, rastrigin_runs: int) -> None:
    print_heading(
        "method", f"F6 solved, of {f6_runs} runs", "paper", f"Rastrigin, mean of {rastrigin_runs} runs", "paper"
    )
    for method in METHODS:
        solved = sum(minimized(f6, 3, 100.0, method, seed) <= SOLVED for seed in range(f6_runs))
        found = [minimized(rastrigin, 30, 5.12, method, seed) for seed in range(rastrigin_runs)]
        mean = f"{statistics.mean(found):.0f} ± {statistics.stdev(found) / math.sqrt(len(found)):.0f}"
        print_row(method.name, f"{solved / f6_runs:.0%}", method.paper_f6, mean, method.paper_rastrigin)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few runs of each, to see that it works")
    parser.add_argument("--all", action="store_true", help="100 runs of each tour, as in the paper, and not 20")
    options = parser.parse_args()
    print_tours(3 if options.quick else 100 if options.all else 20)
    print_functions(*((10, 2) if options.quick else (100, 25)))
    print(f"\n± is one standard error. {describe_machine()}")


if __name__ == "__main__":
    main()
