"""The drivers pack on set covering and bus driver files, and on timetables of the paper's largest size.

python -m benchmarks.drivers [--quick] [--instances FOLDER]
"""

from __future__ import annotations

import argparse
import csv
import multiprocessing
import os
import resource
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import reconf
from benchmarks import timetables
from benchmarks.machine import describe_machine
from benchmarks.markdown import figure, print_heading, print_row
from reconf.importers import import_instance

COVERS = ("scpd1.txt", "scpnre1.txt", "scpnrg1.txt", "rail507.txt", "rail516.txt")
WORKERS, SEED = 2, 1


def best_known(folder: Path) -> dict[str, float]:
    with (folder / "best.csv").open() as file:
        return {row["name"]: float(row["best"]) for row in csv.DictReader(file)}


def solve(problem: reconf.Problem, seconds: float, **options: Any) -> reconf.Result:
    return reconf.solve(problem, **{"time": seconds, "seed": SEED, "workers": WORKERS, **options})


def highs(folder: Path, seconds: float) -> float:
    """HiGHS's branch and bound on the imported tables."""
    with (folder / "shifts.csv").open() as file:
        shifts = list(csv.DictReader(file))
    cells = [(int(piece) - 1, at) for at, shift in enumerate(shifts) for piece in shift["pieces"].split(";") if piece]
    rows, columns = np.array(cells).T
    matrix = coo_array((np.ones(len(cells)), (rows, columns)), shape=(rows.max() + 1, len(shifts)))
    costs, limit = [float(shift["cost"]) for shift in shifts], {"time_limit": seconds}
    found = milp(costs, constraints=LinearConstraint(matrix, 1), integrality=1, bounds=Bounds(0, 1), options=limit)
    return np.inf if found.x is None else round(found.fun, 6)


def covers(instances: Path, scratch: Path, names: tuple[str, ...], seconds: float) -> None:
    print(f"\nSet covering, {seconds:g} s a run. `fuzzy-se` gets one worker and half the time.")
    print_heading("file", "best known", "bound", "auto", "gap", "HiGHS", "gap", "fuzzy-se", "gap", "loading, s")
    best, gaps = best_known(instances / "scp"), []
    for name in names:
        spec = import_instance("rail" if name.startswith("rail") else "scp", instances / "scp" / name, scratch / name)
        began = time.perf_counter()
        problem = reconf.load(spec)
        loading, ours = time.perf_counter() - began, solve(problem, seconds)
        fuzzy = solve(problem, seconds / 2, algorithm="fuzzy-se", workers=1)
        assert "incomplete" not in (ours.status, fuzzy.status)
        costs = ours.objective, highs(spec.parent, seconds), fuzzy.objective
        gaps.append([cost / best[name] - 1 for cost in costs])
        cells = [cell for cost, gap in zip(costs, gaps[-1], strict=True) for cell in (figure(cost), f"{gap:.2%}")]
        print_row(name, figure(best[name]), ours.bound, *cells, f"{loading:.1f}")
    means = [cell for column in zip(*gaps, strict=True) for cell in ("", f"**{statistics.mean(column):.2%}**")]
    print_row("mean", "", "", *means, "")


def run_to(problem: reconf.Problem, seconds: float, target: float) -> reconf.Result:
    reached = []

    def watch(progress: reconf.Progress) -> None:
        if progress.objective and not progress.left_out and progress.objective[0] <= target:
            reached.append(True)

    return solve(problem, seconds, progress=watch, stop=lambda: bool(reached))


def bus_drivers(instances: Path, scratch: Path, most: int, seconds: float) -> None:
    print(f"\nBus driver files, each piece exactly once. A run stops at the listed number, or after {seconds:g} s.")
    print_heading("file", "listed", "auto", "status", "seconds")
    listed, reached = dict(list(best_known(instances / "busdriver").items())[:most]), 0
    for name, target in listed.items():
        spec = import_instance("busdriver", instances / "busdriver" / name, scratch / name)
        result = run_to(reconf.load(spec), seconds, target)
        reached += result.status != "incomplete" and result.objective <= target
        print_row(name, figure(target), result.objective, result.status, f"{result.run.search_seconds:.1f}")
    print(f"\nThe listed number is reached on {reached} of {len(listed)}.")


def measured(drawn: bool, pieces: int, shifts: int, seconds: float, algorithm: str) -> list[object]:
    """In a process of its own, so that the peak of memory is this run's."""
    day = timetables.timetable(pieces, SEED)
    spec = timetables.with_drawn_shifts(day, shifts, SEED) if drawn else timetables.with_rules(day, shifts)
    began = time.perf_counter()
    result = solve(reconf.load(spec), seconds, algorithm=algorithm, workers=WORKERS if algorithm == "auto" else 1)
    wall, bound = time.perf_counter() - began - result.run.compile_seconds, result.candidates.bound
    assert result.status != "incomplete"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = figure(result.objective), figure(bound), f"{result.objective / bound - 1:.2%}"
    return [f"{result.candidates.shifts:,}", len(result.shifts), *figures, f"{wall:.0f}", f"{peak / 1e9:.2f}"]


def large(pieces: int, shifts: int, seconds: float) -> None:
    print(f"\nA random day of {pieces:,} pieces. The bound is the LP's over the candidates, with whole shifts.")
    print_heading("candidates from", "algorithm", "candidates", "shifts", "cost", "bound", "gap", "seconds", "peak GB")
    for drawn, algorithm, share in ((False, "auto", 1), (True, "auto", 1), (True, "fuzzy-se", 0.4)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            cells = process.submit(measured, drawn, pieces, shifts, share * seconds, algorithm).result()
        print_row("a random draw" if drawn else "the rules", algorithm, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=Path, default=os.environ.get("RECONF_INSTANCES"))
    parser.add_argument("--quick", action="store_true", help="only show that it runs")
    options = parser.parse_args()
    if options.instances is None:
        parser.error("give --instances, or set RECONF_INSTANCES")
    print(describe_machine("scipy"), f"{WORKERS} workers, seed {SEED}.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        covers(options.instances, Path(scratch), *((("scp41.txt",), 1) if options.quick else (COVERS, 10)))
        bus_drivers(options.instances, Path(scratch), *((1, 2) if options.quick else (12, 10)))
    large(*((100, 1_000, 1) if options.quick else (1_800, 50_000, 55)))


if __name__ == "__main__":
    main()
