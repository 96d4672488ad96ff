"""Runs reconf and the specialist solvers one after the other, checks every plan, and prints who is ahead.

Run from the checkout's root, with the `bench` extra installed: python -m benchmarks.peers
The panel's files and best known values come from the folder that RECONF_INSTANCES names.
Every problem gets its first seed before any gets its second, so a run cut short by Ctrl-C still gives a whole table.
"""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.contest import Contest
from benchmarks.machine import describe_machine
from benchmarks.markdown import figure
from benchmarks.panel import FAMILIES, panel
from benchmarks.runs import Entry, Referee, Results, Run
from benchmarks.standings import Standing, gap, print_families, print_instances, print_variants
from benchmarks.variants import VARIANTS, variant

SUITES = {"panel": list(FAMILIES), "variants": list(VARIANTS)}
PACKAGES = ("pyjobshop", "ortools", "pyvrp", "scipy", "elkai")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--suite", choices=[*SUITES, "all"], default="panel")
    add("--family", nargs="+", choices=[*FAMILIES, *VARIANTS], help="these families or variants, in place of a suite")
    add("--instance", nargs="+", metavar="NAME", help="only the instances of the panel whose names start so")
    add("--time", type=float, default=10.0, metavar="SECONDS")
    add("--workers", type=int, default=2)
    add("--seeds", type=int, default=3, metavar="N", help="seeds 1 to N")
    add("--peer-seeds", type=int, metavar="N", help="another number of seeds for the specialists")
    add("--only", choices=["reconf", "peers", "table"], help="run one side, or nothing; the table shows all results")
    add("--engine", choices=["auto", "none"], default="auto", help="none leaves reconf its general improver")
    add("--results", type=Path, metavar="FILE", help="JSON lines to add to; the runs already there are skipped")
    add("--again", action="store_true", help="repeat the runs that are already there")
    add("--by-instance", action="store_true", help="also print a row for each instance")
    options = parser.parse_args()
    options.family = options.family or SUITES.get(options.suite, [*FAMILIES, *VARIANTS])
    options.instances = os.environ.get("RECONF_INSTANCES")
    if FAMILIES.keys() & options.family and not (options.instances and Path(options.instances).is_dir()):
        parser.error("set RECONF_INSTANCES to the folder of public benchmark instances")
    return options


def chosen_contests(options: argparse.Namespace, scratch: Path) -> list[Contest]:
    contests = []
    for key in dict.fromkeys(options.family):
        if key in VARIANTS:
            contests.append(variant(key))
        else:
            family = panel(key, Path(options.instances), scratch)
            contests += [contest for contest in family if contest.name.startswith(tuple(options.instance or [""]))]
    return contests


def entries(contest: Contest, side: str, options: argparse.Namespace) -> list[Entry]:
    if side == "reconf":
        solver, seeds = "reconf" if options.engine == "auto" else "reconf, no engine", options.seeds
    else:
        solver, seeds = contest.peer.name, (options.peer_seeds or options.seeds) if contest.peer.seeded else 1
    return [Entry(contest.family, contest.name, solver, options.time, options.workers, n + 1) for n in range(seeds)]


def run_missing(contests: Sequence[Contest], results: Results, options: argparse.Namespace) -> None:
    referee = Referee(options.engine)
    waiting = [
        (run, contest, entry)
        for contest in contests
        for side, run in (("reconf", referee.run_reconf), ("peers", referee.run_peer))
        if options.only in (None, side)
        for entry in entries(contest, side, options)
        if options.again or not results.has(entry)
    ]
    waiting.sort(key=lambda waiter: waiter[2].seed)
    if waiting:
        print(
            f"{len(waiting)} runs, whose limits add up to {len(waiting) * options.time / 60:.1f} min", file=sys.stderr
        )
    for number, (run, contest, entry) in enumerate(waiting, 1):
        results.add(done := run(contest, entry))
        print(f"[{number}/{len(waiting)}] {describe_run(contest, done)}", file=sys.stderr, flush=True)


def describe_run(contest: Contest, run: Run) -> str:
    solver = f"{run.entry.solver} ({run.engine})" if run.engine else run.entry.solver
    title = f"{contest.family}, {contest.name}, {solver}, seed {run.entry.seed}"
    if run.error:
        return f"{title}: ERROR {run.error}"
    if run.objective is None:
        return f"{title}: no plan in {run.wall:.1f} s"
    above = f" ({gap(contest, run.objective):+.2f}%)" if contest.best else ""
    return f"{title}: {figure(run.objective)}{above} in {run.wall:.1f} s"


def print_tables(standings: Sequence[Standing], options: argparse.Namespace) -> None:
    if public := [standing for standing in standings if standing.contest.best is not None]:
        print_families(public)
        if options.by_instance:
            print_instances(public)
    if generated := [standing for standing in standings if standing.contest.best is None]:
        print_variants(generated)
    ours = [standing.ours for standing in standings]
    theirs = [standing.theirs for standing in standings if standing.contest.peer.seeded]
    revisions = ", ".join(sorted({run.revision for runs in ours for run in runs if run.revision}))
    print(f"\nLimit {options.time:g} s, {options.workers} workers, engine {options.engine}. Lower is better.")
    print(f"Seeds a problem: reconf {seed_counts(ours)}, CP-SAT and PyVRP {seed_counts(theirs)}.")
    print("HiGHS and LKH run once, and LKH has no limit. Wall times are reconf's / the specialist's, reading included.")
    print(describe_machine(*PACKAGES), f"Revision {revisions}." if revisions else "")


def seed_counts(runs_by_problem: Sequence[Sequence[Run]]) -> str:
    return " or ".join(map(str, sorted({len(runs) for runs in runs_by_problem} or {0})))


def main() -> None:
    options = parse_options()
    results = Results(options.results)
    with tempfile.TemporaryDirectory() as scratch:
        contests = chosen_contests(options, Path(scratch))
        with contextlib.suppress(KeyboardInterrupt):
            run_missing(contests, results, options)
    standings = [
        Standing(contest, *(results.of(entries(contest, side, options)) for side in ("reconf", "peers")))
        for contest in contests
    ]
    print_tables(standings, options)
    runs = [(standing.contest, run) for standing in standings for run in standing.ours + standing.theirs]
    if errors := [describe_run(contest, run) for contest, run in runs if run.error]:
        sys.exit("\n".join(errors))


if __name__ == "__main__":
    main()
