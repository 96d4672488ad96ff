"""HiGHS, as SciPy ships it, on the usual integer program for generalized assignment."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy import optimize, sparse

from benchmarks.contest import Answer, Limits

NAME = "HiGHS"


def solve_gap(path: Path, limits: Limits) -> Answer | None:
    agents, jobs, *numbers = map(int, path.read_text().split())
    costs, loads, capacities = np.split(np.array(numbers), [agents * jobs, 2 * agents * jobs])
    pairs = np.arange(agents * jobs)
    once = optimize.LinearConstraint(sparse.csr_array((np.ones(len(pairs)), (pairs % jobs, pairs))), 1, 1)
    fits = optimize.LinearConstraint(sparse.csr_array((loads, (pairs // jobs, pairs))), ub=capacities)
    result = optimize.milp(
        costs,
        constraints=[once, fits],
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": limits.seconds, "mip_rel_gap": 0},
    )
    if result.x is None:
        return None
    chosen = enumerate(result.x.reshape(agents, jobs).argmax(axis=0), 1)
    return Answer(round(result.fun), [{"task": str(job), "resource": str(agent + 1)} for job, agent in chosen])
