"""Holds our NSGA-II against pymoo's on ZDT1 and DTLZ2, at equal evaluations.

Run from the checkout's root: python -m benchmarks.fronts
"""

from __future__ import annotations

import argparse
import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.native import Bundle, Floats, Random, Routine, floats, ints, kernel, view
from reconf.search.fronts import hypervolume
from reconf.search.nsga import Designs, breed, new_breeder

POPULATION = 100


class Trial(Bundle):
    genes: Floats
    values: Floats


@kernel
def zdt1(trial: Trial) -> None:
    total = 0.0
    for k in range(1, len(trial.genes)):
        total += trial.genes[k]
    far = 1.0 + 9.0 * total / (len(trial.genes) - 1)
    trial.values[0], trial.values[1] = trial.genes[0], far * (1.0 - math.sqrt(trial.genes[0] / far))


@kernel
def dtlz2(trial: Trial) -> None:
    radius = 1.0
    for k in range(2, len(trial.genes)):
        radius += (trial.genes[k] - 0.5) * (trial.genes[k] - 0.5)
    up, across = trial.genes[0] * math.pi / 2, trial.genes[1] * math.pi / 2
    trial.values[0] = radius * math.cos(up) * math.cos(across)
    trial.values[1] = radius * math.cos(up) * math.sin(across)
    trial.values[2] = radius * math.sin(up)


@dataclass(frozen=True)
class Case:
    function: Callable[[Trial], None]
    genes: int
    objectives: int

    def volume(self, values: Any) -> float:
        return hypervolume(values, [1.1] * self.objectives)


CASES = {"zdt1": Case(zdt1, 30, 2), "dtlz2": Case(dtlz2, 12, 3)}


def ours(name: str, evaluations: int, seed: int, native: bool = True) -> Any:
    """The objectives of the last population."""
    case = CASES[name]
    trial = Trial(genes=floats(case.genes), values=floats(case.objectives))
    box = {"low": floats(case.genes), "high": floats(case.genes, 1.0), "whole": ints(case.genes)}
    evaluate = Routine.of(case.function, trial, native=native)
    designs = Designs(genes=trial.genes, score=trial.values, flaws=0, evaluate=evaluate, **box)
    breeder = new_breeder(designs, POPULATION, Random.seeded(seed))
    breeder.clock.until = evaluations
    Routine.of(breed, breeder, native=native)(0)
    return view(breeder.pool.scores).reshape(-1, case.objectives)[view(breeder.pool.slots)[:POPULATION]]


def pymoos(name: str, evaluations: int, seed: int) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    problem = get_problem(name, n_var=CASES[name].genes)
    return minimize(problem, NSGA2(pop_size=POPULATION), ("n_eval", evaluations), seed=seed).F


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two seeds in place of five")
    seeds = range(1, 3 if parser.parse_args().quick else 6)
    print(describe_machine("pymoo"))
    print_heading("problem", "evaluations", "our hypervolume", "pymoo's", "our seconds", "pymoo's")
    for name, case in CASES.items():
        ours(name, 1, 0)  # compiles
        for evaluations in (10_000, 25_000):
            volumes, seconds = [], []
            for solver in (ours, pymoos):
                began = time.perf_counter()
                fronts = [solver(name, evaluations, seed) for seed in seeds]
                seconds.append(f"{(time.perf_counter() - began) / len(seeds):.3f}")
                volumes.append(f"{statistics.mean(map(case.volume, fronts)):.4f}")
            print_row(name.upper(), f"{evaluations:,}", *volumes, *seconds)


if __name__ == "__main__":
    main()
