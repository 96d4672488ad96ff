"""Repeats Table 6 of Montana's "A Reconfigurable Optimizing Scheduler" with `ga`, and runs `auto` on its rows.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.paper
"""

from __future__ import annotations

import os
import statistics
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.importers import import_instance

SEEDS = range(1, 11)
AUTO_SECONDS = 2.0


@dataclass(frozen=True)
class Row:
    name: str
    format: str
    file: str
    population: int
    parent_scalar: float
    stop: tuple[str, int]
    best_known: int
    median: int  # the paper's

    @property
    def maximize(self) -> bool:
        return self.format == "gap"


ROWS = (
    Row("bays29", "tsplib", "tsp/bays29.tsp", 5000, 0.998, ("max_top_dog_age", 20_000), 2020, 2028),
    Row("ft06", "jssp", "jssp/ft06", 1000, 0.99, ("max_evals", 5000), 55, 55),
    Row("c515-1", "gap", "gap/gap1.txt", 500, 0.98, ("max_evals", 2500), 336, 336),
    Row("c1030-1", "gap", "gap/gap9.txt", 1000, 0.99, ("max_evals", 8000), 709, 709),
    Row("c530-1", "gap", "gap/gap4.txt", 1000, 0.99, ("max_evals", 5000), 656, 653),
)


def seconds_to_best(problem: reconf.Problem, best: int, seed: int) -> float | None:
    reached = threading.Event()

    def watch(progress: reconf.Progress) -> None:
        if progress.objective == (best,) and not progress.left_out:
            reached.set()

    result = reconf.solve(problem, time=AUTO_SECONDS, seed=seed, progress=watch, stop=reached)
    return result.run.search_seconds if result.objective == best and not result.unassigned else None


def measure(row: Row, folder: Path) -> list[str]:
    file = Path(os.environ["RECONF_INSTANCES"]) / row.file
    spec = import_instance(
        row.format, file, folder / row.name, instance=1 if row.maximize else None, maximize=row.maximize
    )
    settings = dict([("population", row.population), ("parent_scalar", row.parent_scalar), row.stop])
    published = reconf.load(spec, settings={f"solver.{key}": value for key, value in settings.items()})
    runs = [reconf.solve(published, algorithm="ga", seed=seed) for seed in SEEDS]
    assert not any(run.unassigned or run.violations for run in runs)
    objectives = [run.objective for run in runs if isinstance(run.objective, int | float)]
    times = [seconds_to_best(reconf.load(spec), row.best_known, seed) for seed in SEEDS]
    reached = [seconds for seconds in times if seconds is not None]
    return [
        row.name,
        str(row.best_known),
        str(row.median),
        f"{statistics.median(objectives):g}",
        f"{(max if row.maximize else min)(objectives):g}",
        f"{statistics.mean(run.run.evaluations for run in runs):,.0f}",
        f"{len(reached)} of {len(times)}",
        f"{max(reached):.2f} s" if reached else "",
    ]


def main() -> None:
    headings = ["problem", "best known", "paper's median", "`ga` median", "`ga` best", "evaluations"]
    headings += ["`auto` reaches the best", "slowest"]
    print_heading(*headings)
    with tempfile.TemporaryDirectory() as folder:
        for row in ROWS:
            print_row(*measure(row, Path(folder)))
    print(f"\n{describe_machine()}")


if __name__ == "__main__":
    main()
