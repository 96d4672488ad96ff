"""Specs in which a cost depends on the pair of a task and a resource."""

import numpy as np

import reconf

COST = "sum(cost[t, resourcefor(t)] for t in tasks)"
ONE_EACH = {"load": 1, "capacity": 1}


def random_costs(seed, tasks, resources):
    return np.random.default_rng(seed).integers(1, 100, (tasks, resources)) / 4


def pairing(costs, semantics, solver=None, **top):
    """Tasks T0, T1, … and resources R0, R1, …, with the matrix `cost`. NaN is an empty cell."""
    tasks = [{"id": f"T{k}", "n": k, "team": k % 2} for k in range(len(costs))]
    resources = [{"id": f"R{k}", "n": k, "seats": 1 + k % 3} for k in range(len(costs[0]))]
    cost = {
        f"T{task}": {f"R{k}": None if np.isnan(cell) else float(cell) for k, cell in enumerate(row)}
        for task, row in enumerate(costs)
    }
    goal = {} if "maximize" in semantics else {"minimize": COST}
    data = {"tasks": tasks, "resources": resources, "cost": cost}
    return reconf.load({"data": data, "semantics": goal | semantics, "solver": solver or {}, **top})


def solve(problem, evaluations, algorithm="auto", seed=1, backend="closures"):
    return reconf.solve(problem, algorithm=algorithm, max_evals=evaluations, seed=seed, workers=1, backend=backend)
