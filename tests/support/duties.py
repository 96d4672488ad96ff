"""Small specs of the drivers pack, and their optimum by HiGHS's branch and bound."""

import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import reconf

LEFT_OUT = 1e5


def solved(spec, **options):
    limits = {"max_evals": 600, "seed": 1, "workers": 1, "backend": "closures"}
    return reconf.solve(reconf.load(spec), **limits | options)


def given(count, shifts, costs, **semantics):
    rows = [
        {"id": f"S{at}", "pieces": list(held), "cost": cost}
        for at, (held, cost) in enumerate(zip(shifts, costs, strict=True))
    ]
    return {
        "pack": "drivers",
        "data": {"pieces": [{"id": at} for at in range(count)], "shifts": rows},
        "semantics": semantics,
    }


def generated(pieces, **semantics):
    return {"pack": "drivers", "data": {"pieces": pieces}, "semantics": semantics}


def piece(name, vehicle, start, end, origin="A", to="A"):
    return {"id": name, "vehicle": vehicle, "start": start, "end": end, "from": origin, "to": to}


def day(seed, vehicles=3, each=3):
    """Some pieces are followed by a short wait, and some by a long one."""
    chance, pieces = random.Random(seed), []
    for vehicle in range(vehicles):
        now, place = chance.randrange(0, 300, 10), chance.choice("AB")
        for _ in range(each):
            end, reached = now + chance.randrange(40, 130, 10), chance.choice("AB")
            pieces.append(piece(len(pieces), f"V{vehicle}", now, end, place, reached))
            now, place = end + chance.choice([0, 0, 5, 60]), reached
    chance.shuffle(pieces)
    return pieces


def optimum(count, shifts, costs, exact=(), whole=True):
    """The fewest pieces left out, and the least cost with so few."""
    rows = np.array([[at in held for held in shifts] for at in range(count)], float).reshape(count, -1)
    limits = LinearConstraint(
        np.hstack([rows, np.eye(count)]), 1, [1 if at in exact else np.inf for at in range(count)]
    )
    prices = np.array([*costs, *[LEFT_OUT] * count])
    found = milp(prices, constraints=limits, integrality=int(whole), bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
    return round(found.x[len(shifts) :].sum()), float(found.x[: len(shifts)] @ costs)
