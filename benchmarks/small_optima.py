"""How often `auto` reaches the optimum that CP-SAT proves, on small generated specs that combine every kind of rule.

Run from the checkout's root: python -m benchmarks.small_optima
Seeds are tried in order. Those without a proven optimum are passed over and counted.
"""

from __future__ import annotations

import argparse
import itertools
import threading

from reconf.solver.outcome import Progress
from reconf.solver.scheduling import solve
from reconf.spec import Solver
from tests.support.cases import Case
from tests.support.oracle import Solution, accepts, optimum, score_of
from tests.support.random_specs import problem_of, random_case


def shortfall(case: Case, best: Solution, settings: Solver) -> str | None:
    """How the solver falls short of the optimum, if it does."""
    problem, reached = problem_of(case), threading.Event()

    def watch(progress: Progress) -> None:
        score = (progress.left_out, *(round(rank, 6) for rank in progress.objective))
        if progress.objective and not progress.broken and score <= best.score:
            reached.set()

    verdict = solve(problem, settings, progress=watch, stop=reached.is_set).verdict
    if verdict.violations:
        return f"breaks {verdict.violations[0].rule}"
    if not accepts(case, verdict.bookings):
        return "CP-SAT refuses the schedule"
    found = score_of(problem, verdict)
    return None if found == best.score else f"{found} against {best.score}, as (left out, ranks)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--specs", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    settings = Solver(time=options.seconds, seed=1, workers=options.workers)
    tried, infeasible, unproven, missed = 0, 0, 0, []
    for seed in itertools.count(options.first_seed):
        if tried == options.specs:
            break
        case = random_case(seed)
        best = optimum(case)
        if best is None or not best.proven:
            infeasible += best is None
            unproven += best is not None
            continue
        tried += 1
        if miss := shortfall(case, best, settings):
            missed.append(seed)
            print(f"seed {seed}: {miss}; {len(case.tasks)} tasks, {' '.join(sorted(case.features))}", flush=True)
    reached = tried - len(missed)
    print(f"Reached the optimum of {reached} of {tried} specs ({reached / tried:.1%}) within {options.seconds:g} s.")
    print(f"Seeds missed: {', '.join(map(str, missed)) or 'none'}")
    print(f"Passed over: {infeasible} with no schedule that keeps every rule, {unproven} without a proof.")


if __name__ == "__main__":
    main()
