"""Repeats Tables 2 to 4 of the paper on worst-case flexible schedules, and runs `auto` on the same ten problems.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.breakdowns [--seeds N] [--quick]
"""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import figure, print_heading, print_row
from reconf.importers import import_instance

PUBLISHED = ("preschedule", "coevolution", "exact")
AUTO_SECONDS, DOWNTIME = 10.0, 80
NO_HURRY = 3600.0  # so that a published algorithm gets all its generations

Three = tuple[float, float, float]


class Row(NamedTuple):
    """The paper's figures, for its algorithms in the order of `PUBLISHED`. Coevolution is its (16 + 8)."""

    name: str
    window: int
    machines: Sequence[int]  # counted from 1
    best_found: int
    worst: Three
    nominal: Three
    seconds: Three


# fmt: off
ROWS = (
    Row("la01", 300, (1, 2, 3, 4), 689, (725.7, 689.2, 689.0), (666.0, 667.0, 667.1), (1.5, 47.4, 46.9)),
    Row("la02", 300, (1, 2, 3, 5), 713, (735.8, 732.5, 730.8), (657.7, 666.2, 665.6), (1.3, 50.7, 49.5)),
    Row("la06", 300, (2, 3, 4, 5), 926, (949.4, 926.0, 926.0), (926.0, 926.0, 926.0), (3.2, 70.9, 65.4)),
    Row("la07", 300, (2, 3, 4, 5), 890, (945.6, 892.0, 892.1), (890.0, 890.0, 890.0), (3.3, 70.2, 73.8)),
    Row("la26", 600, (2, 3, 4, 6, 7, 8, 9), 1256,
        (1293.5, 1279.2, 1277.2), (1218.5, 1223.3, 1222.8), (13.6, 244.1, 669.2)),
    Row("la27", 600, (1, 2, 3, 5, 6, 8, 9, 10), 1290,
        (1343.5, 1330.8, 1328.5), (1267.4, 1282.1, 1282.3), (13.9, 257.1, 734.6)),
    Row("la31", 600, (2, 3, 4, 5, 6, 8, 9), 1784,
        (1830.9, 1788.6, 1784.0), (1784.0, 1784.0, 1784.0), (31.1, 505.0, 1375.1)),
    Row("la36", 600, (1, 2, 3, 4, 6, 7, 8, 9, 10), 1316,
        (1364.6, 1339.7, 1337.5), (1297.3, 1315.9, 1316.1), (10.8, 247.0, 824.6)),
    Row("ft10", 300, (3, 4, 5, 6, 7, 8, 9, 10), 989,
        (1037.4, 1017.5, 1018.3), (959.6, 986.9, 986.6), (3.5, 117.9, 65.0)),
    Row("ft20", 600, (1, 2), 1190, (1266.2, 1248.2, 1247.5), (1192.7, 1204.1, 1205.3), (5.8, 137.2, 141.8)),
)
# fmt: on


class Measured(NamedTuple):
    worst: float
    nominal: float
    seconds: float


def load(row: Row, folder: Path, **solver: object) -> reconf.Problem:
    spec = folder / row.name / "spec.yaml"
    if not spec.exists():
        import_instance("jssp", Path(os.environ["RECONF_INSTANCES"]) / "jssp" / row.name, spec.parent)
    names = ", ".join(f'"M{number - 1}"' for number in row.machines)
    hooks = {
        "can_break": f"resource.id in [{names}]",
        "break_window": f"interval(0, {row.window})",
        "downtime": DOWNTIME,
    }
    settings = {f"semantics.{key}": value for key, value in hooks.items()}
    settings |= {f"solver.{key}": value for key, value in solver.items()}
    return reconf.load(spec, settings={"pack": "breakdowns", **settings})


def measure(problem: reconf.Problem, algorithm: str, seconds: float, seeds: int) -> Measured:
    """The mean over the seeds."""
    results = [reconf.solve(problem, algorithm=algorithm, time=seconds, seed=seed + 1) for seed in range(seeds)]
    assert not any(result.status == "incomplete" for result in results)
    documents = [result.to_dict() for result in results]
    figures = [(each["objective"], each["nominal"], each["run"]["search_seconds"]) for each in documents]
    return Measured(*map(statistics.mean, zip(*figures, strict=True)))


def print_table(
    title: str, rows: Sequence[Row], found: Mapping[tuple[str, str], Measured], column: str, *more: str
) -> None:
    """`more` are further columns of the paper's."""
    print(f"\n{title}")
    pairs = (heading for name in PUBLISHED for heading in (f"`{name}`", "paper"))
    print_heading("problem", *pairs, "`auto`", *(f"paper's {name.replace('_', ' ')}" for name in more))
    table = []
    for row in rows:
        ours = [getattr(found[row.name, name], column) for name in (*PUBLISHED, "auto")]
        paired = [cell for pair in zip(ours, getattr(row, column), strict=False) for cell in pair]
        table.append([*paired, ours[-1], *(getattr(row, name) for name in more)])
        print_row(row.name, *map(figure, table[-1]))
    print_row("average", *(figure(statistics.mean(cells)) for cells in zip(*table, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="runs of each algorithm on each problem")
    parser.add_argument("--quick", action="store_true", help="two problems and tiny budgets, to see that it runs")
    options = parser.parse_args()
    rows, seconds, generations = (ROWS[:2], 0.5, 3) if options.quick else (ROWS, AUTO_SECONDS, 100)
    with tempfile.TemporaryDirectory() as folder:
        problems = {row.name: load(row, Path(folder), generations=generations) for row in rows}
        for algorithm in ("auto", "exact"):  # compiles
            reconf.solve(problems[rows[0].name], algorithm=algorithm, max_evals=10)
        found = {(name, "auto"): measure(each, "auto", seconds, options.seeds) for name, each in problems.items()}
        runs = [(name, algorithm) for name in problems for algorithm in PUBLISHED]
        with ThreadPoolExecutor(2) as threads:
            results = threads.map(lambda run: measure(problems[run[0]], run[1], NO_HURRY, options.seeds), runs)
            found |= zip(runs, results, strict=True)
    print(
        f"Means of {options.seeds} run(s), beside the paper's of 400. `auto` has {seconds:g} s on all cores.", end=" "
    )
    print(f"The others have {generations} generations on one core each, and run two at a time.")
    print_table("Worst-case makespan (Table 2)", rows, found, "worst", "best_found")
    print_table("Makespan without a breakdown (Table 3)", rows, found, "nominal")
    print_table("Seconds (Table 4; the paper's processor ran at 250 MHz)", rows, found, "seconds")
    print(f"\n{describe_machine()}")


if __name__ == "__main__":
    main()
