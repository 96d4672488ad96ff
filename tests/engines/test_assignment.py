import itertools
import math
import random

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

from reconf.engines import assignment
from reconf.engines.assignment.annealing import ANNEAL
from reconf.engines.assignment.prices import pricing
from reconf.importers import import_instance
from reconf.schedule.checking import check_problem
from reconf.schedule.splitting import goal_of
from reconf.spec import load_spec
from tests.support.engine_runs import checked, run, searcher_of, solved
from tests.support.oracle import optimum, score_of
from tests.support.random_specs import ALL, problem_of, random_case

COST = "sum(t.costs[resourcefor(t).index] for t in tasks)"


def tight_instance(seed, tasks, agents):
    """Cheap pairs are the heavy ones, so that the capacities decide."""
    rng = np.random.default_rng(seed)
    loads = rng.integers(1, 30, (agents, tasks))
    return 35 - loads + rng.integers(-4, 5, loads.shape), loads, (0.85 * loads.sum(axis=1) / agents).round()


def problem_with(costs, loads, capacities, **semantics):
    tasks = [
        {"id": f"t{j}", "costs": costs[:, j].tolist(), "loads": loads[:, j].tolist()} for j in range(loads.shape[1])
    ]
    resources = [{"id": f"r{i}", "index": i + 1, "room": float(room)} for i, room in enumerate(capacities)]
    hooks = {"load": "task.loads[resource.index]", "capacity": "resource.room", "minimize": COST} | semantics
    return check_problem(load_spec({"data": {"tasks": tasks, "resources": resources}, "semantics": hooks}))


def by_highs(costs, loads, capacities, *, whole):
    agents, tasks = costs.shape
    once = LinearConstraint(np.tile(np.eye(tasks), agents), 1, 1)
    fits = LinearConstraint(np.repeat(np.eye(agents), tasks, axis=1) * loads.ravel(), ub=capacities)
    return milp(costs.ravel(), constraints=[once, fits], integrality=int(whole), bounds=Bounds(0, 1)).fun


@pytest.mark.parametrize("seed", range(30))
def test_small_problems_reach_the_optimum(seed):
    case = random_case(seed, ALL - {"frozen"} if seed % 3 else ALL, always={"untimed"}, tasks=(3, 7))
    problem = problem_of(case)
    if found := assignment.obstacle(problem, goal_of(problem)):
        assert problem.links, found
    else:
        assert score_of(problem, solved(assignment, problem, 800, seed=seed)) == optimum(case).score


@pytest.mark.parametrize("seed", range(3))
def test_prices_come_to_the_bound_of_the_linear_program(seed):
    costs, loads, capacities = tight_instance(seed, 40, 5)
    relaxed = by_highs(costs, loads, capacities, whole=False)
    assert relaxed - 0.05 <= pricing(costs * 1.0, loads[:, :, None] * 1.0, capacities[:, None]).bound <= relaxed + 1e-7


@pytest.mark.parametrize(
    "semantics",
    [
        {},
        {"minimize": f"{COST} + 3 * max(length(tasksfor(r)) for r in resources)"},
        {"minimize": ["count(r for r in resources if length(tasksfor(r)) > 3)", COST]},
        {"require": {"few": "all(length(tasksfor(r)) <= 4 for r in resources)"}},
        {"optional": "true", "minimize": f"{COST} + 25 * count(not assigned(t) for t in tasks)"},
    ],
)
def test_the_running_score_is_the_full_score(semantics):
    model, searcher = searcher_of(assignment, problem_with(*tight_instance(1, 14, 4), **semantics))
    state = searcher._state
    searcher._begin_cycle()
    for _ in range(8):
        searcher.clock.until += 25
        searcher._work(ANNEAL)
        running, overloads = list(state.ledger.score), state.packing.overloads
        searcher._start(np.array(state.packing.column))
        assert (running, overloads) == (pytest.approx(list(state.ledger.score)), state.packing.overloads)
    run(searcher, 300)
    checked(model, searcher)


def test_products_over_a_resource_reach_the_optimum():
    rng = random.Random(4)
    values, misses = [30, 55, 80], [[round(rng.uniform(0.1, 0.9), 2) for _ in range(3)] for _ in range(7)]
    data = {
        "tasks": [{"id": f"w{k}", "misses": row} for k, row in enumerate(misses)],
        "resources": [{"id": f"t{k}", "index": k + 1, "value": value} for k, value in enumerate(values)],
    }
    objective = "sum(r.value * product(t.misses[r.index] for t in tasksfor(r)) for r in resources)"
    least = min(
        sum(
            value * math.prod(row[k] for row, on in zip(misses, choice, strict=True) if on == k)
            for k, value in enumerate(values)
        )
        for choice in itertools.product(range(3), repeat=7)
    )
    problem = check_problem(load_spec({"data": data, "semantics": {"minimize": objective}}))
    assert solved(assignment, problem, 1500).ranks == pytest.approx([least])


def test_bins_are_filled_exactly():
    sizes = [0.7, 0.3, 0.6, 0.25, 0.15, 0.5, 0.4, 0.1, 0.45, 0.35, 0.2]
    data = {
        "tasks": [{"id": f"t{k}", "size": size} for k, size in enumerate(sizes)],
        "resources": [{"id": f"bin{k}"} for k in range(8)],
    }
    semantics = {"load": "task.size", "capacity": "1", "minimize": "count(length(tasksfor(r)) > 0 for r in resources)"}
    assert solved(assignment, check_problem(load_spec({"data": data, "semantics": semantics})), 3000).ranks == (4,)


def test_a_task_that_frees_room_goes_first():
    data = {"tasks": [{"id": "big", "kg": 8}, {"id": "unload", "kg": -4}], "resources": [{"id": "van"}]}
    semantics = {"load": "task.kg", "capacity": "5", "minimize": "count(assigned(t) for t in tasks)"}
    verdict = solved(assignment, check_problem(load_spec({"data": data, "semantics": semantics})), 100)
    assert [booking.task.id for booking in verdict.bookings] == ["unload", "big"]


def test_machine_code_takes_the_same_steps():
    problem, found = problem_with(*tight_instance(2, 16, 4)), []
    for native in (False, True):
        _, searcher = searcher_of(assignment, problem, native=native)
        run(searcher, 500)
        found.append((searcher.score(), searcher.best().resource.tolist(), list(searcher._state.packing.fine)))
    assert found[0] == found[1]


@pytest.mark.parametrize("seed", range(3))
def test_tight_problems_reach_the_optimum_of_highs(seed):
    instance = tight_instance(seed, 24, 4)
    verdict = solved(assignment, problem_with(*instance), 100_000, native=True)
    assert verdict.ranks == pytest.approx([by_highs(*instance, whole=True)])


@pytest.mark.parametrize(("name", "best"), [("gap1", 336), ("gap4", 656), ("gap9", 709)])
def test_published_optima(instances, tmp_path, name, best):
    spec = import_instance("gap", instances / "gap" / f"{name}.txt", tmp_path, instance=1, maximize=True)
    assert solved(assignment, check_problem(load_spec(spec)), 50_000, native=True).ranks == (best,)


def test_a_maximum_that_many_resources_share_is_brought_down():
    """Seven days of exactly 20 hours are hidden in the tasks, and no single move lowers a maximum that two share."""
    hours = [11, 9, 12, 8, 13, 4, 3, 7, 7, 6, 10, 5, 5, 14, 6, 9, 8, 3]
    data = {
        "tasks": [{"id": f"t{k}", "hours": each} for k, each in enumerate(hours)],
        "resources": [{"id": f"day{k}"} for k in range(7)],
    }
    semantics = {"minimize": "max(sum(t.hours for t in tasksfor(r)) for r in resources)"}
    assert solved(assignment, check_problem(load_spec({"data": data, "semantics": semantics})), 2500).ranks == (20,)


def test_tasks_that_must_be_apart_are_all_matched_near_the_least_cost():
    """The tasks of one slot need every room, so each slot is a matching problem of its own."""
    costs = np.random.default_rng(3).integers(0, 20, (6, 8, 8)) + 10 * np.arange(8)
    tasks = [
        {"id": f"{slot}-{k}", "slot": slot, "costs": row.tolist()}
        for slot in range(6)
        for k, row in enumerate(costs[slot])
    ]
    data = {"tasks": tasks, "resources": [{"id": f"r{k}", "index": k + 1} for k in range(8)]}
    semantics = {"different_resource": "t for t in tasks if t.slot = task.slot", "minimize": COST}
    verdict = solved(assignment, check_problem(load_spec({"data": data, "semantics": semantics})), 50_000, native=True)
    assert verdict.complete
    least = sum(slot[linear_sum_assignment(slot)].sum() for slot in costs)
    assert least <= verdict.ranks[0] <= 1.003 * least
