"""Repeats the experiments of Lee, Su, Lee and Hung against the exact optimum, and runs `auto` on weapon-target files.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.allocation [--quick]
"""

from __future__ import annotations

import argparse
import csv
import os
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.importers import import_instance

Array = NDArray[np.float64]

EVALUATIONS = 50_000
WTA_SECONDS = 10.0
TABLE_1 = (
    np.array([100.0, 85, 50, 65]),
    np.array([[0.5, 0.6, 0.2, 0.1], [0.7, 0.6, 0.25, 0.15], [0.1, 0.3, 0.75, 0.7], [0.1, 0.35, 0.8, 0.85]]),
)
TABLE_2 = {"penalty-ga": (98.46, 6), "ora": (87.75, 10), "hga": (87.75, 10)}  # the mean, and the optima in ten runs
# By size: ora, annealing and hga, on data that the paper does not give.
TABLE_3 = {
    6: (17.7883, 17.7883, 17.7883),
    10: (26.9452, 26.9452, 26.9452),
    15: (61.9631, 49.2844, 49.2844),
    20: (73.5337, 54.8355, 54.8355),
    25: (108.9688, 94.6685, 77.4033),
    30: (137.1167, 102.6171, 81.4832),
}


def problem_of(costs: Array, chances: Array) -> reconf.Problem:
    """Written as the paper's equation 1 reads for one resource to an activity."""
    ids = range(1, len(costs) + 1)
    data = {
        "tasks": [{"id": k, "cost": cost} for k, cost in zip(ids, costs.tolist(), strict=True)],
        "resources": [{"id": k} for k in ids],
        "chance": {str(k): dict(zip(map(str, ids), row, strict=True)) for k, row in enumerate(chances.tolist(), 1)},
    }
    loss = "sum(t.cost * (1 - chance[t, resourcefor(t)]) for t in tasks)"
    return reconf.load({"data": data, "semantics": {"load": 1, "capacity": 1, "minimize": loss}})


def objective(result: reconf.Result) -> float:
    assert result.status != "incomplete"
    assert isinstance(result.objective, int | float)
    return result.objective


def objectives(problem: reconf.Problem, algorithm: str, evaluations: int, seeds: Sequence[int]) -> list[float]:
    return [objective(reconf.solve(problem, algorithm=algorithm, max_evals=evaluations, seed=seed)) for seed in seeds]


def print_table_2(seeds: Sequence[int]) -> None:
    print(f"The paper's Table 1, whose optimum is 87.75, at 400 evaluations over {len(seeds)} seeds.")
    print_heading("algorithm", "paper's mean", "paper's optima", "mean", "optima")
    for algorithm, (mean, optima) in TABLE_2.items():
        found = objectives(problem_of(*TABLE_1), algorithm, 400, seeds)
        hits = sum(abs(value - 87.75) < 1e-6 for value in found)
        print_row(f"`{algorithm}`", mean, f"{optima} of 10", f"{statistics.mean(found):.2f}", f"{hits} of {len(found)}")


def print_table_3(seeds: Sequence[int], evaluations: int) -> None:
    print(f"\nRandom problems: the mean distance above the optimum, at {evaluations:,} evaluations.")
    print("The paper's columns are the distance above its own `hga`, on its own data.")
    ours = ("`ora`", "annealing (`saad`)", "`hga`", "`auto`")
    print_heading("N", "optimum", *ours, "paper's `ora`", "paper's annealing")
    for size, (*others, hga) in TABLE_3.items():
        random = np.random.default_rng(size)
        costs, chances = random.integers(25, 101, size).astype(float), random.random((size, size))
        losses, problem = costs[:, None] * (1 - chances), problem_of(costs, chances)
        optimum = losses[linear_sum_assignment(losses)].sum()
        means = [statistics.mean(objectives(problem, name, evaluations, seeds)) for name in ("ora", "saad", "hga")]
        auto = reconf.solve(problem, max_evals=evaluations)
        exact = f"{_above(objective(auto), optimum)}, {auto.status}"
        papers = (_above(value, hga) for value in others)
        print_row(size, f"{optimum:.2f}", *(_above(mean, optimum) for mean in means), exact, *papers)


def print_wta(seconds: float, count: int | None) -> None:
    files = Path(os.environ["RECONF_INSTANCES"]) / "wta"
    print_heading("weapons × targets × uses", "best known", f"`auto` in {seconds:g} s", "above the best")
    with (files / "best.csv").open() as listed, tempfile.TemporaryDirectory() as folder:
        for row in list(csv.DictReader(listed))[:count]:
            problem = reconf.load(import_instance("wta", files / row["name"], Path(folder, row["name"])))
            found, best = objective(reconf.solve(problem, time=seconds)), float(row["best"])
            size = Path(row["name"]).stem.removeprefix("wta_").replace("x", " × ")
            print_row(size, f"{best:.4f}", f"{found:.4f}", _above(found, best))


def _above(value: float, best: float) -> str:
    return f"{round(100 * (value / best - 1), 2) + 0.0:.2f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="one seed, few evaluations and one short weapon-target run"
    )
    quick = parser.parse_args().quick
    print_table_2(range(1, 2 if quick else 11))
    print_table_3(range(1, 2 if quick else 6), 1000 if quick else EVALUATIONS)
    print_wta(*((1.0, 1) if quick else (WTA_SECONDS, None)))
    print(f"\n{describe_machine()}")


if __name__ == "__main__":
    main()
