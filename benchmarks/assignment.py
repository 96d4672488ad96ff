"""Runs `de`, `pso`, `vector-ga` and `auto` on tests a to f of Banaszewski, Lopes, Tacla and Simão.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.assignment [--quick] [--all]
"""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
import typing
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import figure, print_heading, print_row
from benchmarks.paper import AUTO_SECONDS, seconds_to_best
from reconf.importers import import_instance
from reconf.packs.assignment.settings import Strategy

ALGORITHMS = ("de", "pso", "vector-ga")


@dataclass(frozen=True)
class Test:
    name: str
    file: str
    optimum: int
    evaluations: int
    populations: tuple[int, int, int]  # by algorithm
    paper: int | None = None  # what its differential evolution reached


# The paper ran only differential evolution on d to f. The others keep their populations of test c.
TESTS = (
    Test("a", "gap1.txt", 336, 50_000, (150, 100, 200)),
    Test("b", "gap2.txt", 434, 100_000, (200, 150, 200)),
    Test("c", "gap4.txt", 656, 200_000, (250, 200, 250)),
    Test("d", "gap9.txt", 709, 1_000_000, (300, 200, 250), 706),
    Test("e", "gap10.txt", 958, 1_000_000, (300, 200, 250), 955),
    Test("f", "gap11.txt", 1139, 1_000_000, (300, 200, 250), 1132),
)


def profits(spec: Path, evaluations: int, seeds: Sequence[int], **solver: object) -> str:
    """The mean and the best."""
    problem = reconf.load(spec, settings={f"solver.{key}": value for key, value in solver.items()})
    results = [reconf.solve(problem, max_evals=evaluations, seed=seed) for seed in seeds]
    found = [float(r.objective) for r in results if r.status != "incomplete" and isinstance(r.objective, int | float)]
    failed = f", {len(results) - len(found)} incomplete" * (len(found) < len(results))
    return f"{figure(statistics.mean(found))} ({figure(max(found))}){failed}" if found else "incomplete"


def print_algorithms(specs: dict[Test, Path], seeds: Sequence[int], share: float) -> None:
    print(f"Profit: the mean of {len(seeds)} seeds, and in brackets the best.")
    print_heading("test", "optimum", "evaluations", "paper's `de`", *(f"`{name}`" for name in ALGORITHMS))
    for test, spec in specs.items():
        budget, sizes = round(share * test.evaluations), zip(ALGORITHMS, test.populations, strict=True)
        cells = [profits(spec, budget, seeds, algorithm=name, population=size) for name, size in sizes]
        print_row(test.name, figure(test.optimum), f"{budget:,}", figure(test.paper) if test.paper else "", *cells)


def print_strategies(specs: dict[Test, Path], seeds: Sequence[int], evaluations: int) -> None:
    print(f"\nThe strategies of `de` at {evaluations:,} evaluations, over {len(seeds)} seeds.")
    print_heading("strategy", *(f"test {test.name}" for test in specs))
    for strategy in typing.get_args(Strategy):
        cells = [profits(spec, evaluations, seeds, algorithm="de", strategy=strategy) for spec in specs.values()]
        print_row(f"`{strategy}`", *cells)


def print_auto(specs: dict[Test, Path], seeds: Sequence[int]) -> None:
    print_heading("test", f"`auto` reaches the optimum within {AUTO_SECONDS:g} s", "slowest")
    for test, spec in specs.items():
        times = [seconds_to_best(reconf.load(spec), test.optimum, seed) for seed in seeds]
        reached = [seconds for seconds in times if seconds is not None]
        print_row(test.name, f"{len(reached)} of {len(times)}", f"{max(reached):.2f} s" if reached else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one seed and a hundredth of the evaluations")
    parser.add_argument("--all", action="store_true", help="the paper's 20 seeds, and the strategies on d to f")
    options = parser.parse_args()
    seeds, share = range(1, 1 + (1 if options.quick else 20 if options.all else 3)), 0.01 if options.quick else 1.0
    with tempfile.TemporaryDirectory() as folder:
        files = Path(os.environ["RECONF_INSTANCES"]) / "gap"
        specs = {
            test: import_instance("gap", files / test.file, Path(folder, test.name), instance=1, maximize=True)
            for test in TESTS
        }
        print_algorithms(specs, seeds, share)
        harder = {test: specs[test] for test in TESTS[3 : None if options.all else 4]}
        print_strategies(harder, seeds, round(500_000 * share))
        print_auto(specs, seeds if options.quick else range(1, 11))
    print(f"\n{describe_machine()}")


if __name__ == "__main__":
    main()
