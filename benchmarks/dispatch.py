"""The dispatch pack beside Tables 2, 4 and 5 of Hordijk, Hordijk and Heidergott, and their periods.

Run from the checkout's root: python -m benchmarks.dispatch
"""

from __future__ import annotations

import argparse
import statistics
import time
from typing import Any

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import print_heading, print_row

SPREAD = "stdev(occupancy(s) for s in servers)"
# By arrival rate: random dispatch, billiard, billiard with period 50, shortest wait.
TABLE_5 = {
    3: (0.0598, 0.0293, 0.0294, 0.0066),
    6: (0.1872, 0.1119, 0.1120, 0.0435),
    9: (0.5700, 0.3727, 0.3812, 0.1809),
}


def ten_servers(**semantics: Any) -> dict[str, Any]:
    servers = [{"id": f"S{number}", "mu": round(0.8 + 0.2 * number, 1)} for number in range(1, 11)]
    times = {"interarrival": "exponential(1 / 1.25)", "service": "lognormal(server.mu, 0.5)"}
    return {"pack": "dispatch", "data": {"servers": servers}, "semantics": {**times, **semantics}}


def three_servers(arrival_rate: float, **semantics: Any) -> dict[str, Any]:
    times = {"interarrival": f"exponential(1 / {arrival_rate})", "service": "exponential(1 / server.rate)"}
    servers = [{"id": f"S{rate}", "rate": rate} for rate in (1, 4, 7)]
    return {
        "pack": "dispatch",
        "data": {"servers": servers},
        "semantics": {**times, "minimize": "mean_wait", **semantics},
    }


def solved(spec: dict[str, Any], algorithm: str = "auto") -> Any:
    return reconf.solve(reconf.load(spec), algorithm=algorithm, workers=1)


def interval(result: Any, key: str, digits: int) -> str:
    return f"{getattr(result, key):.{digits}f} ± {result.half_width:.{digits}f}"


def table_2(runs: int) -> None:
    print(f"\nTable 2: mean time in system with ten servers. ga has {runs} runs of 1,500 simulations of 100,000 jobs.")
    print_heading("policy", "paper, mean ± deviation", "ga, mean ± deviation", "ga, best", "auto", "longest ga run, s")
    for policy, published in (("billiard", "10.27 ± 0.13"), ("random", "22.33 ± 0.41")):
        problem, values, seconds = reconf.load(ten_servers(policy=policy)), [], []
        auto = reconf.solve(problem, workers=1)  # also compiles
        for seed in range(1, runs + 1):
            began = time.perf_counter()
            values.append(reconf.solve(problem, algorithm="ga", seed=seed).objective)
            seconds.append(time.perf_counter() - began)
        spread = f"{statistics.mean(values):.2f} ± {statistics.stdev(values):.2f}"
        print_row(
            policy,
            published,
            spread,
            f"{min(values):.2f}",
            interval(auto, "mean_time_in_system", 2),
            f"{max(seconds):.1f}",
        )


def table_4() -> None:
    print("\nTable 4: time in system against the spread of occupancy. The paper does not give its weight.")
    print_heading("objective", "search", "mean occupancy", "its deviation", "time in system")
    print_row("time", "paper", 0.787, 0.047, 10.26)
    print_row("time and spread", "paper", 0.811, 0.036, 11.03)
    for weight, algorithm in ((0, "ga"), (0, "auto"), (10, "auto"), (30, "ga"), (30, "auto")):
        result = solved(ten_servers(minimize=f"mean_time_in_system + {weight} * {SPREAD}"), algorithm)
        loads = list(result.occupancy.values())
        figures = (
            f"{statistics.mean(loads):.3f}",
            f"{statistics.pstdev(loads):.3f}",
            f"{result.mean_time_in_system:.2f}",
        )
        print_row(f"time + {weight} × spread" if weight else "time", algorithm, *figures)


def table_5(rates: list[int]) -> None:
    print("\nTable 5: mean wait with three servers, by auto. The paper's figure is in brackets.")
    print_heading("arrival rate", "random", "billiard", "billiard, period 50", "shortest wait")
    for rate in rates:
        results = [solved(three_servers(rate, **semantics)) for semantics in ({"policy": "random"}, {}, {"period": 50})]
        shortest = results[0].comparison.shortest_wait
        cells = [interval(each, "mean_wait", 4) for each in (*results, shortest)]
        print_row(rate, *(f"{cell} ({published:.4f})" for cell, published in zip(cells, TABLE_5[rate], strict=True)))


def periods(lengths: list[int]) -> None:
    print("\nPeriods: mean time in system with ten servers.")
    print_heading("period", "ga", "auto")
    for period in lengths:
        try:
            results = [solved(ten_servers(period=period), algorithm) for algorithm in ("ga", "auto")]
        except reconf.SpecError:
            print_row(period, *["refused: some server is always overloaded"] * 2)
            continue
        print_row(period, *("overloaded" if each.violations else f"{each.objective:.2f}" for each in results))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few cases")
    parser.add_argument("--all", action="store_true", help="the paper's 20 runs in Table 2, in place of 5")
    options = parser.parse_args()
    print(describe_machine())
    table_2(2 if options.quick else 20 if options.all else 5)
    table_4()
    table_5([3] if options.quick else list(TABLE_5))
    periods([15, 20] if options.quick else [15, 20, 25, 30, 50, 100])


if __name__ == "__main__":
    main()
