"""The GA's evaluations a second on one core, what the shop-floor rules cost a spec without them, and start-up times.

Run from the checkout's root, with RECONF_INSTANCES set: python -m benchmarks.speed
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.importers import import_instance

REPEATS = 3

# Runs the command line with the rules beyond the paper's compiled out of the builder. The cache's key covers the
# change. Compiling stays in that process, since another would not see the change.
WITHOUT_SHOP_FLOOR = """
import sys
from reconf.schedule.builder import state
state.shop_floor.__code__ = (lambda builder: False).__code__
sys.frozen = True
from reconf.cli import main
main()
"""


def command(
    *words: object, cache: Path | None = None, program: tuple[str, ...] = ("-m", "reconf")
) -> tuple[float, str]:
    """The wall time and the output of a command of reconf's."""
    environment = os.environ | ({"RECONF_CACHE": str(cache)} if cache else {})
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *program, *map(str, words)], env=environment, capture_output=True, check=True
    )
    return time.perf_counter() - began, done.stdout.decode()


def rate(spec: Path, evaluations: int, backend: str = "native", program: tuple[str, ...] = ("-m", "reconf")) -> float:
    options = ["--algorithm", "ga", "--workers", 1, "--max-evals", evaluations, "--backend", backend, "--json"]
    runs = [json.loads(command("solve", spec, *options, program=program)[1])["run"] for _ in range(REPEATS)]
    return float(max(run["evaluations"] / run["search_seconds"] for run in runs))


def throughput(folder: Path) -> None:
    print_heading("evaluations a second", "compiled", "closures", "ratio", "compiled without the shop-floor rules")
    for name, format, file, evaluations in (
        ("ft06", "jssp", "jssp/ft06", 400_000),
        ("ft10", "jssp", "jssp/ft10", 100_000),
        ("bays29", "tsplib", "tsp/bays29.tsp", 200_000),
    ):
        spec = import_instance(format, Path(os.environ["RECONF_INSTANCES"]) / file, folder / name)
        native, closures = rate(spec, evaluations), rate(spec, evaluations // 200, "closures")
        bare = rate(spec, evaluations, program=("-c", WITHOUT_SHOP_FLOOR))
        print_row(name, f"{native:,.0f}", f"{closures:,.0f}", f"{native / closures:.0f}", f"{bare:,.0f}")


def start_up(folder: Path) -> None:
    example, cache = Path("examples/print-shop/spec.yaml"), folder / "cache"
    solve = ("solve", example, "--max-evals", 1)
    # A term that no other spec has makes the formulas new, while the kernels are cached.
    new = (*solve, "--set", "semantics.minimize.waiting=sum(start(t) for t in tasks) / 1000")
    times = {
        "`reconf --help`": min(command("--help")[0] for _ in range(REPEATS)),
        "`reconf check`": min(command("check", example)[0] for _ in range(REPEATS)),
        "the very first solve": command(*solve, cache=cache)[0],
        "a solve with new formulas": command(*new, cache=cache)[0],
        "the same solve again": min(command(*new, cache=cache)[0] for _ in range(REPEATS)),
    }
    print_heading("from start to exit, with one evaluation", "seconds")
    for what, seconds in times.items():
        print_row(what, f"{seconds:.2f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        throughput(Path(folder))
        start_up(Path(folder))
    print(f"\n{describe_machine()}")


if __name__ == "__main__":
    main()
