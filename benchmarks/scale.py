"""The time and memory that `reconf solve` takes from CSV tables to a complete, verified schedule in a CSV file.

Run from the checkout's root, on Linux or macOS: python -m benchmarks.scale
Each figure is that of a whole process, starting Python included. "Reading alone" loads the spec and its tables.
The aim: 20,000 steps, and 6,000 stops, each within 10 s and 1 GB, with growth about in proportion to the size.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.large_specs import MACHINES, flexible_shop, routing
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row

KINDS = {
    "shop": (f"flexible shop, {MACHINES} machines", flexible_shop, (2_000, 20_000, 100_000)),
    "routing": ("routing", routing, (2_000, 6_000, 20_000, 100_000)),
}
WARMED_UP_TO = 6_000  # tasks: by this size formulas are compiled that smaller problems keep as tables
READ = "import sys; from reconf.spec import load_spec; sys.exit(bool(load_spec(sys.argv[1]).faults))"
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    exit_code: int
    wall: float
    cpu: float
    megabytes: float

    @property
    def outcome(self) -> str:
        if self.exit_code < 0:
            return "killed"
        return {0: "complete", 1: "incomplete"}.get(self.exit_code, f"exit {self.exit_code}")


def measure(arguments: list[str], patience: float) -> Usage:
    """Runs Python. A child's peak memory is at least its parent's, so this module never imports reconf."""
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as child:
        timer = threading.Timer(patience, child.kill)
        timer.start()
        try:
            _, status, used = os.wait4(child.pid, 0)
        finally:
            timer.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
    wall, cpu = time.perf_counter() - began, used.ru_utime + used.ru_stime
    return Usage(child.returncode, wall, cpu, used.ru_maxrss * _MAXRSS_BYTES / 1e6)


def solve(spec: Path, options: argparse.Namespace) -> Usage:
    limits = ["--time", str(options.time), "--workers", str(options.workers)]
    return measure(
        ["-m", "reconf", "solve", str(spec), *limits, "-o", str(spec.with_name("plan.csv"))], options.patience
    )


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--kind", nargs="+", choices=list(KINDS), default=list(KINDS))
    add("--sizes", nargs="+", type=int, metavar="TASKS", help="in place of the usual sizes")
    add("--time", type=float, default=1.0, metavar="SECONDS", help="the limit given to reconf solve")
    add("--workers", type=int, default=2)
    add("--patience", type=float, default=120.0, metavar="SECONDS", help="a run that takes longer is killed")
    add("--keep", type=Path, metavar="FOLDER", help="write the specs and plans here, and leave them")
    return parser.parse_args()


def main() -> None:
    options, complete = parse_options(), True
    print_heading("problem", "tasks", "schedule", "wall (s)", "CPU (s)", "peak memory (MB)", "reading alone (s)")
    with tempfile.TemporaryDirectory() as scratch:
        for kind in options.kind:
            title, write, usual = KINDS[kind]
            for index, size in enumerate(sorted(options.sizes or usual)):
                folder = (options.keep or Path(scratch)) / f"{kind}-{size}"
                folder.mkdir(parents=True, exist_ok=True)
                spec = write(folder, size)
                if index == 0 or size <= WARMED_UP_TO:
                    solve(spec, options)
                used, read = solve(spec, options), measure(["-c", READ, str(spec)], options.patience)
                complete &= used.exit_code == 0
                figures = f"{used.wall:.1f}", f"{used.cpu:.1f}", f"{used.megabytes:,.0f}"
                print_row(
                    title, f"{size:,}", used.outcome, *figures, "failed" if read.exit_code else f"{read.wall:.1f}"
                )
    print(f"\n--time {options.time:g} --workers {options.workers}, with the kernels compiled.", describe_machine())
    sys.exit(not complete)


if __name__ == "__main__":
    main()
