"""What a cluster costs: evaluations against local threads, an exchange between islands, and a run of a sweep.

python -m benchmarks.cluster [--quick]
"""

from __future__ import annotations

import argparse
import contextlib
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import psutil

import reconf
from benchmarks.large_specs import flexible_shop, routing
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.cluster import island
from reconf.cluster.connection import connected
from reconf.cluster.errands import errand, packed
from reconf.cluster.islands import MOST_EXCHANGES, STRETCH
from reconf.search.running import Budget
from tests.support.dask_cluster import LoopbackCluster

SEEDS = (1, 2, 3)
QUIET = {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False", "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "500ms"}
SWEEP_RUN_SECONDS = 10  # for which the reach of a sweep is worked out


class Cost(NamedTuple):
    """In seconds: on the clock, and of the processor in the calling program and in the scheduler."""

    wall: float
    caller: float
    scheduler: float

    @property
    def busiest(self) -> float:
        return max(self.caller, self.scheduler)


def cost_of(action: Callable[[], object], cluster: LoopbackCluster, count: int) -> Cost:
    """For one of the `count` things that the action does."""

    def now() -> Cost:
        return Cost(
            time.perf_counter(), time.process_time(), sum(psutil.Process(cluster.scheduler.pid).cpu_times()[:2])
        )

    before = now()
    action()
    return Cost(*((late - early) / count for early, late in zip(before, now(), strict=True)))


@contextlib.contextmanager
def suspended(cluster: LoopbackCluster) -> Iterator[None]:
    """Its processes take a little even when idle, which would count against the local threads."""
    processes = [psutil.Process(process.pid) for process in (cluster.scheduler, *cluster.workers)]
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def throughput(names: tuple[str, str], problem: reconf.Problem, cluster: LoopbackCluster, seconds: float) -> None:
    """The sides take turns, since a machine's speed drifts."""
    reconf.solve(problem, max_evals=100, cluster=cluster.address)  # to compile, and to load what is compiled
    sides: tuple[list[reconf.Result], ...] = ([], [])
    for seed in SEEDS:
        with suspended(cluster):
            sides[0].append(reconf.solve(problem, time=seconds, seed=seed, workers=2))
        sides[1].append(reconf.solve(problem, time=seconds, seed=seed, cluster=cluster.address))
    paces = [[result.run.evaluations / result.run.search_seconds for result in results] for results in sides]
    home, away = map(statistics.mean, paces)
    figures = (f"{statistics.mean(side):,.0f} ({min(side):,.0f} to {max(side):,.0f})" for side in paces)
    objectives = " and ".join(f"{statistics.mean(result.objective for result in side):,.0f}" for side in sides)
    print_row(*names, *figures, f"{away / home:.0%}", objectives)


def exchanges(problems: dict[int, reconf.Problem], cluster: LoopbackCluster, count: int) -> None:
    """The dearest kind: a schedule goes to the island, and one comes back. Only the search in between is left out."""
    rows = {tasks: _exchange(problem, cluster, count) for tasks, problem in problems.items()}
    print_heading("tasks", "spec, once", "to an island", "back", "round trip", "caller's CPU", "scheduler's CPU")
    for tasks, (sizes, cost) in rows.items():
        print_row(f"{tasks:,}", *(f"{size:,} B" for size in sizes), *(f"{1000 * each:.1f} ms" for each in cost))
    busiest = f"{MOST_EXCHANGES} islands or more"
    print_heading("tasks", "an island waits", f"busiest process, with {busiest}", "network, with as many")
    for tasks, ((_, there, back), cost) in rows.items():
        load, traffic = MOST_EXCHANGES * cost.busiest, MOST_EXCHANGES * (there + back) / 1e6
        print_row(
            f"{tasks:,}", f"{cost.wall / (STRETCH + cost.wall):.1%}", f"{load:.0%} of a core", f"{traffic:.1f} MB/s"
        )


def _exchange(problem: reconf.Problem, cluster: LoopbackCluster, count: int) -> tuple[list[int], Cost]:
    seen: list[Any] = []
    result = reconf.solve(problem, max_evals=1, workers=1, progress=seen.append)
    best = seen[-1]._found.solution, (0.0, 0.0, 0.0, float(result.objective))
    order = island.Order(0.0, Budget(60.0), STRETCH, None, best, best[1])
    there, back = errand(island.stretch, ("run", 0), order), packed(island.News(0, best, None, ""))
    trips: list[float] = []
    with connected(cluster.address, lambda: False) as link:
        assert link is not None

        def exchange() -> None:
            for _ in range(count):
                began = time.perf_counter()
                link.send(None, island.News, 0, best, None, "", worker=min(link.workers))
                answer = link.collect(60)
                assert answer and isinstance(answer.value, island.News)
                trips.append(time.perf_counter() - began)

        cost = cost_of(exchange, cluster, count)
    return [len(packed(problem._parcel())), len(there), len(back)], cost._replace(wall=statistics.median(trips))


def sweeps(problem: reconf.Problem, cluster: LoopbackCluster, folder: Path, runs: int, seconds: float) -> None:
    """Each run has a scenario of its own, which is the most that the caller can have to do for it."""
    vary = {"name": [f"scenario {number}" for number in range(runs)]}
    reach = f"cores kept busy by runs of {SWEEP_RUN_SECONDS} s"
    print_heading(f"sweep of {runs} runs", "a core's time for a run, beyond its search", "caller's CPU", reach)
    for name, where in (("two processes", {"workers": 2}), ("two Dask workers", {"cluster": cluster.address})):
        options = {"vary": vary, "seeds": 1, "time": seconds, "results": folder / name, **where}
        cost = cost_of(lambda options=options: reconf.sweep(problem, **options), cluster, runs)
        cores = SWEEP_RUN_SECONDS / cost.busiest
        print_row(name, f"{2 * cost.wall - seconds:.2f} s", f"{1000 * cost.caller:.0f} ms", f"{cores:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only show that it runs")
    quick = parser.parse_args().quick
    small, large, seconds = (100, 200, 2) if quick else (1000, 20_000, 10)
    print(describe_machine("distributed"), flush=True)
    with tempfile.TemporaryDirectory() as scratch:

        def loaded(make: Callable[[Path, int], Path], tasks: int, **semantics: str) -> reconf.Problem:
            settings = {f"semantics.{key}": formula for key, formula in semantics.items()}
            return reconf.load(make(Path(tempfile.mkdtemp(dir=scratch)), tasks), settings=settings)

        # Its makespan would soon reach the bound, and end the search.
        shop = loaded(flexible_shop, small, minimize="sum(end(t) for t in tasks)")
        problems = {f"shop, {small:,} tasks": shop, f"routes, {small:,} stops": loaded(routing, small)}
        print_heading("spec", "Dask's settings", "`--workers 2`, evaluations/s", "two workers", "ratio", "objectives")
        with mock.patch.dict(os.environ, QUIET), LoopbackCluster(Path(scratch, "quiet"), workers=2) as cluster:
            for name, problem in problems.items():
                throughput((name, "as above"), problem, cluster, seconds)
        with LoopbackCluster(Path(scratch, "dask"), workers=2) as cluster:
            for name, problem in problems.items():
                throughput((name, "its defaults"), problem, cluster, seconds)
            exchanges({small: shop, large: loaded(flexible_shop, large)}, cluster, 3 if quick else 50)
            sweeps(shop, cluster, Path(scratch), 2 if quick else 12, 0.2 if quick else 1)


if __name__ == "__main__":
    main()
