"""The buffers pack: the expansion method against Ciw, and the searches against each other and pymoo.

Run from the checkout's root: python -m benchmarks.buffers
"""

from __future__ import annotations

import argparse
import time
from typing import Any

import numpy as np

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row
from reconf.api import best_so_far
from reconf.search.fronts import hypervolume

Routes = list[tuple[int, int, float]]
ARRIVAL_RATE = 5.0
POPULATION = 400
SCVS = (0.5, 1.0, 1.5)
# By name: the share of the arrivals that comes to each station, and the routes.
SMALL: dict[str, tuple[list[float], Routes]] = {
    "tandem": ([1, 0, 0], [(0, 1, 1), (1, 2, 1)]),
    "split": ([1, 0, 0], [(0, 1, 0.6), (0, 2, 0.4)]),
    "merge": ([0.6, 0.4, 0], [(0, 2, 1), (1, 2, 1)]),
}
SIXTEEN: tuple[list[float], Routes] = (
    [1] + [0] * 15,
    [
        *((a, b, 1.0) for a, b in [(0, 1), (2, 3), (4, 6), (5, 6), (6, 12), (7, 8), (9, 11), (10, 11), (11, 12)]),
        *((a, a + 1, 1.0) for a in (12, 13, 14)),
        *[(1, 2, 0.6), (1, 7, 0.4), (3, 4, 0.5), (3, 5, 0.5), (8, 9, 0.7), (8, 10, 0.3)],
    ],
)
MOST_BUFFER, MOST_SPEED = 30, 4.0  # the pack's defaults: places, and times the load


def loads_of(entries: list[float], routes: Routes) -> Any:
    shares = np.zeros((len(entries), len(entries)))
    for origin, target, share in routes:
        shares[origin, target] = share
    return np.linalg.solve(np.eye(len(entries)) - shares.T, ARRIVAL_RATE * np.array(entries, float))


def spec_of(entries: list[float], routes: Routes, scv: float, **semantics: Any) -> dict[str, Any]:
    stations = [{"id": f"Q{at}", "arrival_rate": ARRIVAL_RATE * share} for at, share in enumerate(entries)]
    links = [{"from": f"Q{origin}", "to": f"Q{target}", "share": share} for origin, target, share in routes]
    return {"pack": "buffers", "data": {"stations": stations, "routes": links}, "semantics": {"scv": scv, **semantics}}


def expanded(entries: list[float], routes: Routes, scv: float, buffer: int, load: float) -> float:
    rates = {f"Q{at}": rate for at, rate in enumerate((loads_of(entries, routes) / load).tolist())}
    design = {"buffer": dict.fromkeys(rates, buffer), "rate": rates}
    return float(reconf.verify(reconf.load(spec_of(entries, routes, scv)), design).front[0]["throughput"])


def by_ciw(entries: list[float], routes: Routes, scv: float, buffer: int, load: float, jobs: int) -> float:
    """The throughput in a simulation with blocking after service, less its first twentieth."""
    import ciw

    routing = [[0.0] * len(entries) for _ in entries]
    for origin, target, share in routes:
        routing[origin][target] = float(share)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(ARRIVAL_RATE * share) if share else None for share in entries],
        service_distributions=[ciw.dists.Gamma(1 / scv, scv * load / flow) for flow in loads_of(entries, routes)],
        number_of_servers=[1] * len(entries),
        queue_capacities=[buffer - 1] * len(entries),  # Ciw does not count the job in service
        routing=routing,
    )
    ciw.seed(1)
    simulation, end = ciw.Simulation(network), jobs / ARRIVAL_RATE
    simulation.simulate_until_max_time(end)
    firsts = [job.data_records[0] for job in simulation.nodes[-1].all_individuals]
    lost = [record.record_type == "rejection" for record in firsts if record.arrival_date > end / 20]
    return ARRIVAL_RATE * (1 - sum(lost) / len(lost))


def against_ciw(quick: bool) -> None:
    print("\nThe expansion method's throughput, and in brackets its error against Ciw. Arrivals come at the rate 5.")
    print_heading("network", "K", "ρ", *(f"s² = {scv:g}" for scv in SCVS))
    moderate = [(name, SMALL[name], *each) for name in SMALL for each in ((2, 0.5), (2, 0.7), (5, 0.7))]
    hard = [("tandem", SMALL["tandem"], 1, 0.7), ("tandem", SMALL["tandem"], 2, 0.95), ("16 stations", SIXTEEN, 3, 0.7)]
    for name, network, buffer, load in moderate[::4] if quick else [*moderate, *hard]:
        cells, jobs = [], (3000 if quick else 45_000) // len(network[0])
        for scv in SCVS:
            ours = expanded(*network, scv, buffer, load)
            cells.append(f"{ours:.3f} ({ours / by_ciw(*network, scv, buffer, load, jobs) - 1:+.1%})")
        print_row(name, buffer, load, *cells)


def volume(values: Any) -> float:
    """As a share of the box from the least buffers and rates and no blocking, to the most and a blocking of 4."""
    loads = loads_of(*SIXTEEN)
    least = np.array([len(loads), loads.sum(), 0.0])
    most = np.array([len(loads) * MOST_BUFFER, loads.sum() * MOST_SPEED, 4.0])
    return hypervolume((np.array(values) - least) / (most - least), [1.0] * 3)


def volume_of(result: Any) -> float:
    return volume([list(point["objectives"].values()) for point in result.front])


def papers_run(problem: reconf.Problem, generations: int) -> tuple[float, float, float]:
    """The hypervolume at the last report before the swarm takes over, that at the end, and the seconds in all."""
    half, reports = POPULATION * generations, []
    reconf.solve(problem, algorithm="nsga2+mopso", max_evals=1)  # compiles
    began = time.perf_counter()
    result = reconf.solve(problem, algorithm="nsga2+mopso", max_evals=2 * half, progress=reports.append)
    seconds = time.perf_counter() - began
    before = best_so_far(problem, [report for report in reports if report.evaluations <= half][-1])
    return volume_of(before), volume_of(result), seconds


def pymoos(scv: float, seconds: float) -> tuple[float, int]:
    """It calls the pack's compiled scoring, so that only the searches differ."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    from reconf.native import view
    from reconf.packs.buffers.checking import check_buffers
    from reconf.packs.buffers.scoring import ROUGH, Model
    from reconf.spec import load_spec

    designs = Model(*check_buffers(load_spec(spec_of(*SIXTEEN, scv)))[:3], native=True).designs(ROUGH)
    genes, score, low, high, whole = map(view, (designs.genes, designs.score, designs.low, designs.high, designs.whole))

    class Sizing(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = values = np.empty((len(x), 3))
            for row, candidate in enumerate(np.clip(np.where(whole, x.round(), x), low, high)):
                genes[:] = candidate
                designs.evaluate()
                values[row] = score[-3:]

    problem = Sizing(n_var=len(genes), n_obj=3, xl=low - whole / 2, xu=high + whole / 2)
    found = minimize(problem, NSGA2(pop_size=POPULATION), TimeBasedTermination(seconds), seed=1)
    return volume(found.F), found.algorithm.n_gen


def searches(quick: bool, peer_scvs: tuple[float, ...]) -> None:
    generations = 50 if quick else 4000
    print(f"\n16 stations, {POPULATION} individuals, {generations:,} generations of each method, one worker.")
    print(f"pymoo runs for s² = {', '.join(f'{scv:g}' for scv in peer_scvs)}; --all runs it for each. Hypervolumes:")
    print_heading("s²", "before MOPSO", "after", "seconds for both", "pymoo in that time", "auto in 3 s")
    for scv in (1.0,) if quick else SCVS:
        problem = reconf.load({**spec_of(*SIXTEEN, scv), "solver": {"generations": generations}})
        before, after, seconds = papers_run(problem, generations)
        peer = "{:.4f} ({:,} generations)".format(*pymoos(scv, seconds)) if scv in peer_scvs else ""
        auto = volume_of(reconf.solve(problem, time=3, workers=1))
        print_row(scv, f"{before:.4f}", f"{after:.4f}", f"{seconds:.1f}", peer, f"{auto:.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few cases, briefly")
    parser.add_argument("--all", action="store_true", help="pymoo for each s², in place of the middle one")
    options = parser.parse_args()
    print(describe_machine("ciw", "pymoo"))
    against_ciw(options.quick)
    searches(options.quick, SCVS if options.all else (1.0,))


if __name__ == "__main__":
    main()
