"""Every ordinary example, solved with the engine that it gets and by the general improver alone.

Run from the checkout's root: python -m benchmarks.examples
A spec that is a replan is run as the command in its opening comment says, from the earlier plan and the time there.
"""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import reconf
from benchmarks.machine import ROOT, describe_machine
from benchmarks.markdown import figure, print_heading, print_row
from benchmarks.runs import WARMING_SECONDS
from reconf.spec import load_spec

_REPLAN = re.compile(r'^#.* --from (\S+) --now "([^"]+)"', re.MULTILINE)


def solve_example(spec: Path, engine: str, options: argparse.Namespace) -> list[reconf.Result]:
    problem = reconf.load(spec, settings={"solver.engine": engine})
    replan = _REPLAN.search(spec.read_text())
    earlier, now = (spec.parent / replan[1], replan[2]) if replan else (None, None)

    def solve(seconds: float, seed: int) -> reconf.Result:
        return reconf.solve(problem, time=seconds, seed=seed, workers=options.workers, start_from=earlier, now=now)

    solve(WARMING_SECONDS, 0)
    return [solve(options.time, seed + 1) for seed in range(options.seeds)]


def summary(results: Sequence[reconf.Result]) -> str:
    """The mean of each rank of the objective, with its range where the seeds disagree."""
    complete = [result.objective for result in results if result.status != "incomplete"]
    ranks = zip(*(found if isinstance(found, list) else [found] for found in complete), strict=True)
    text = "; ".join(map(_spread, ranks))
    missing = len(results) - len(complete)
    return f"{text} (incomplete in {missing} of {len(results)} runs)".strip() if missing else text


def _spread(values: Sequence[float]) -> str:
    low, high = figure(min(values)), figure(max(values))
    return low if low == high else f"{figure(fmean(values))} ({low} to {high})"


def main() -> None:
    specs = {spec.parent.name: spec for spec in sorted(ROOT.glob("examples/*/spec.yaml"))}
    specs = {name: spec for name, spec in specs.items() if load_spec(spec).pack in (None, "assignment", "allocation")}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--example", nargs="+", choices=list(specs), default=list(specs))
    parser.add_argument("--time", type=float, default=2.0, metavar="SECONDS")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="seeds 1 to N")
    options = parser.parse_args()
    print_heading("example", "tasks", "engine", "objective", "objective with `engine: none`")
    for name in options.example:
        usual = solve_example(specs[name], "auto", options)
        first = usual[0]
        assert first.run is not None
        general = (
            "the same search" if first.run.engine == "general" else summary(solve_example(specs[name], "none", options))
        )
        print_row(name, len(first.assignments) + len(first.unassigned), first.run.engine, summary(usual), general)
    print(f"\nLimit {options.time:g} s, {options.workers} workers, seeds 1 to {options.seeds}.", describe_machine())


if __name__ == "__main__":
    main()
