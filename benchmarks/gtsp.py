"""Runs the pack gtsp on the 36 instances of the hybrid GA's paper, and on the larger files of GTSPLIB.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.gtsp
"""

from __future__ import annotations

import argparse
import csv
import os
import re
import statistics
import tempfile
import threading
from pathlib import Path
from typing import Any, NamedTuple

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.importers import import_instance

SECONDS, LARGER_SECONDS = 5, 10
LARGER = 400  # nodes
# The paper's mean excess in percent, of three runs, where it is not 0.
PAPER = {
    "14st70": 0.10,
    "20kroE100": 0.32,
    "20rd100": 0.02,
    "21eil101": 0.53,
    "25pr124": 0.33,
    "26bier127": 3.10,
    "28pr136": 0.91,
    "29pr144": 0.08,
    "30kroA150": 0.06,
    "30kroB150": 0.30,
    "39rat195": 0.35,
    "40d198": 0.64,
    "40krob200": 1.60,
    "45ts225": 0.12,
    "53gil262": 1.25,
    "53pr264": 0.22,
    "60pr299": 0.71,
    "64lin318": 0.76,
    "80rd400": 3.09,
    "84fl417": 1.14,
    "88pr439": 1.47,
    "89pcb442": 5.08,
}


class Instance(NamedTuple):
    name: str
    best: int
    proven: bool  # so are just the paper's

    @property
    def nodes(self) -> int:
        return int(re.findall(r"\d+", self.name)[-1])


class Outcome(NamedTuple):
    excess: float  # percent
    seconds: float


def folder() -> Path:
    return Path(os.environ["RECONF_INSTANCES"]) / "gtsp"


def instances() -> list[Instance]:
    with (folder() / "best.csv").open() as file:
        return [Instance(row["name"], int(row["best"]), row["proven"] == "yes") for row in csv.DictReader(file)]


def loaded(instance: Instance) -> reconf.Problem:
    with tempfile.TemporaryDirectory() as scratch:
        return reconf.load(import_instance("gtsp", folder() / f"{instance.name}.gtsp", scratch))


def solved(problem: reconf.Problem, instance: Instance, **options: Any) -> Outcome:
    """The search is told nothing of the best known value, but is stopped from outside once it has reached it."""
    reached = threading.Event()

    def watch(progress: reconf.Progress) -> None:
        if progress.objective and not progress.broken and progress.objective[0] <= instance.best:
            reached.set()

    result = reconf.solve(problem, progress=watch, stop=reached, **options)
    assert result.status != "incomplete" and (result.objective >= instance.best or not instance.proven)
    return Outcome(100 * (result.objective / instance.best - 1), result.run.search_seconds)


def cells(outcomes: list[Outcome]) -> list[str]:
    excess, seconds = zip(*outcomes, strict=True)
    return [f"{statistics.mean(excess):.2f}%", f"{statistics.mean(seconds):.2f} s"]


def print_published(chosen: list[Instance], seeds: range) -> None:
    print_heading("instance", "optimum", "paper's GA", "`hybrid-ga`", "time", f"`auto`, {SECONDS} s", "time")
    hybrid: list[Outcome] = []
    auto: list[Outcome] = []
    for instance in chosen:
        problem = loaded(instance)
        hybrid += [solved(problem, instance, algorithm="hybrid-ga", time=600, seed=seed) for seed in seeds]
        auto += [solved(problem, instance, time=SECONDS, seed=seed) for seed in seeds]
        paper = f"{PAPER.get(instance.name, 0):.2f}%"
        print_row(instance.name, instance.best, paper, *cells(hybrid[-len(seeds) :]), *cells(auto[-len(seeds) :]))
    paper = f"{statistics.mean(PAPER.get(instance.name, 0) for instance in chosen):.2f}%"
    print_row("mean", "", paper, *cells(hybrid), *cells(auto))
    optima = [f"{sum(outcome.excess == 0 for outcome in runs)} of {len(runs)}" for runs in (hybrid, auto)]
    print_row(
        "runs at the optimum", "", "", optima[0], "", optima[1], f"{max(each.seconds for each in auto):.2f} s at most"
    )


def print_larger(chosen: list[Instance], seeds: range) -> None:
    print_heading("instance", "best known", f"`auto`, {LARGER_SECONDS} s", "time")
    outcomes: list[Outcome] = []
    for instance in chosen:
        problem = loaded(instance)
        outcomes += [solved(problem, instance, time=LARGER_SECONDS, seed=seed) for seed in seeds]
        print_row(instance.name, instance.best, *cells(outcomes[-len(seeds) :]))
    print_row("mean", "", *cells(outcomes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few instances, to see that it works")
    parser.add_argument("--all", action="store_true", help="three runs of each, as in the paper, and not one")
    options = parser.parse_args()
    seeds = range(1, 4 if options.all else 2)
    published = [instance for instance in instances() if instance.proven]
    larger = [instance for instance in instances() if not instance.proven and instance.nodes > LARGER]
    print_published(published[:3] if options.quick else published, seeds)
    print_larger(larger[:1] if options.quick else larger, seeds)
    print(f"\nRuns of each instance: {len(seeds)}. {describe_machine()}")


if __name__ == "__main__":
    main()
