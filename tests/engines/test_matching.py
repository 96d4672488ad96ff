"""`auto` proves the optimum of a linear assignment, however it is written. Enumeration is the judge."""

import itertools
import math
import threading
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import reconf
from reconf.engines.assignment.bids import bid, buyer, new_bids, settle
from reconf.engines.assignment.matching import _in_time, best_matching
from reconf.schedule.checking import check_problem
from reconf.schedule.goal import Shape
from reconf.schedule.model import Model
from reconf.schedule.splitting import goal_of
from tests.support.oracle import optimum
from tests.support.pairings import COST, ONE_EACH, pairing, random_costs, solve
from tests.support.random_specs import ALL, problem_of, random_case

PAIRS = "for a in tasks for b in tasks"


def least(costs, allowed=lambda choice: len(set(choice)) == len(choice)):
    choices = filter(allowed, itertools.product(range(costs.shape[1]), repeat=len(costs)))
    return np.nanmin([costs[range(len(costs)), choice].sum() for choice in choices])


def proved(problem):
    result = solve(problem, 1)
    assert (result.status, result.run.evaluations) == ("optimal", 0)
    assert result.bound == pytest.approx(result.objective)
    return result.objective


@pytest.mark.parametrize(
    "rules",
    [
        ONE_EACH,
        {"load": "if(task.n = 0, 40, 65 + resource.n)", "capacity": 100},
        {"load": "[1, task.n]", "capacity": "[1, 50]"},
        {"different_resource": "t for t in tasks if t != task"},
        *(
            {"require": {"one each": rule}}
            for rule in (
                "all(length(tasksfor(r)) <= 1 for r in resources)",
                "all(2 > count(t for t in tasks if resourcefor(t) = r) for r in resources)",
                "all(sum(if(resourcefor(t) = r, 1, 0) for t in tasks) <= 1 for r in resources)",
                "all(count(resourcefor(t).id = r.id for t in tasks) <= 1 for r in resources)",
                "max(count(tasksfor(r)) for r in resources) = 1",
                "not any(length(tasksfor(r)) > 1 for r in resources)",
                "count(r for r in resources if length(tasksfor(r)) >= 2) = 0",
                "all(length(tasksfor(resourcefor(t))) = 1 for t in tasks)",
                "count(distinct(resourcefor(t) for t in tasks)) = count(tasks)",
                f"all(resourcefor(a) != resourcefor(b) {PAIRS} if a.n < b.n)",
                f"all(a = b or resourcefor(a) != resourcefor(b) {PAIRS})",
                f"not any(resourcefor(a) = resourcefor(b) {PAIRS} if a != b)",
            )
        ),
    ],
    ids=str,
)
def test_ways_to_say_one_each(rules):
    costs = random_costs(1, 4, 5) + 30 * np.arange(5)
    assert proved(pairing(costs, rules)) == least(costs)


@pytest.mark.parametrize(
    "objective",
    [
        "sum(cost[t, r] for r in resources for t in tasksfor(r))",
        "sum(cost[t, r] * (resourcefor(t) = r) for t in tasks for r in resources)",
        "sum(product(cost[t, r] for t in tasksfor(r)) for r in resources) - 1",
        "sum(product(cost[t, r] ^ (resourcefor(t) = r) for r in resources) for t in tasks)",
        "sum(product(cost[t, r] ^ if(resourcefor(t) = r, 1, 0) for t in tasks) for r in resources) - 1",
        "sum(max(cost[t, r] for t in tasksfor(r)) for r in resources)",
        "sum(cost[first(tasksfor(r)), r] for r in resources)",
        "4 * mean(cost[t, resourcefor(t)] for t in tasks)",
    ],
)
def test_ways_to_say_the_cost(objective):
    costs = random_costs(2, 4, 5) + 30 * np.arange(5)
    assert proved(pairing(costs, ONE_EACH | {"minimize": objective})) == pytest.approx(least(costs))


@pytest.mark.parametrize("seed", range(4))
def test_profits_and_forbidden_pairs(seed):
    costs = random_costs(seed, 4, 4 + seed % 2)
    costs[range(4), costs.argmax(axis=1)] = np.nan
    capable = "hasvalue(cost[task, resource])"
    assert proved(pairing(costs, ONE_EACH | {"capability": capable, "maximize": COST})) == -least(-costs)
    rule = {"listed": "all(hasvalue(cost[t, resourcefor(t)]) for t in tasks)"}
    assert proved(pairing(costs, ONE_EACH | {"require": rule})) == least(costs)


def test_more_tasks_than_resources():
    costs = random_costs(3, 5, 3)
    assert proved(pairing(costs, ONE_EACH | {"optional": True, "maximize": COST})) == -least(-costs.T)
    filled = {"optional": True, "require": {"full": "all(length(tasksfor(r)) = 1 for r in resources)"}}
    assert proved(pairing(costs, filled)) == least(costs.T)
    short = solve(pairing(costs, ONE_EACH), 1)
    assert (short.status, len(short.unassigned), short.objective) == ("incomplete", 2, least(costs.T))


def test_several_seats_and_seats_that_must_be_filled():
    costs = random_costs(4, 5, 3) + 30 * np.arange(3)
    fits = least(costs, lambda choice: all(count <= 1 + on for on, count in Counter(choice).items()))
    assert proved(pairing(costs, {"load": 2, "capacity": "2 * resource.seats + 1"})) == fits
    used = {"require": {"all used": "min(length(tasksfor(r)) for r in resources) >= 1"}}
    assert proved(pairing(costs, used)) == least(costs, lambda choice: len(set(choice)) == 3)


def test_sets_of_rivals_are_matched_one_by_one():
    costs = random_costs(5, 6, 3)
    apart = {"different_resource": "t for t in tasks if t.team = task.team"}
    assert proved(pairing(costs, apart)) == least(costs[::2]) + least(costs[1::2])


def test_frozen_work_and_fixed_costs():
    costs, fees = random_costs(6, 4, 5), "sum(20 * r.n for r in resources if length(tasksfor(r)) > 0)"
    problem = pairing(costs, ONE_EACH | {"minimize": f"{COST} + {fees}"}, frozen=[{"task": "T1", "resource": "R4"}])
    assert proved(problem) == least(costs + 20 * np.arange(5), lambda on: len(set(on)) == 4 and on[1] == 4)


def test_a_second_rank_breaks_the_ties():
    costs = random_costs(7, 5, 5)
    odd = (np.arange(5)[:, None] + np.arange(5)) % 2
    ranks = ["sum(mod(t.n + resourcefor(t).n, 2) for t in tasks)", COST]
    first, second = solve(pairing(costs, ONE_EACH | {"minimize": ranks}), 1).objective
    assert 1000 * first + second == least(1000 * odd + costs)


@pytest.mark.parametrize(
    ("rule", "allowed"),
    [
        ("any(length(tasksfor(r)) <= 1 for r in resources)", lambda sizes, on: min(sizes) <= 1),
        ("all(length(tasksfor(r)) != 2 for r in resources)", lambda sizes, on: 2 not in sizes),
        ("all(length(tasksfor(r)) <= 1 for r in resources if r.n < 2)", lambda sizes, on: max(sizes[:2]) <= 1),
        ("count(distinct(resourcefor(t) for t in tasks)) >= 2", lambda sizes, on: len(set(on)) >= 2),
        ("all(count(t for t in tasksfor(r) if t.n > 1) <= 1 for r in resources)", lambda sizes, on: on[2] != on[3]),
        (
            f"all(resourcefor(a) != resourcefor(b) {PAIRS} if a.n + 1 = b.n)",
            lambda sizes, on: all(a != b for a, b in itertools.pairwise(on)),
        ),
    ],
)
def test_weaker_rules_are_not_taken_for_one_each(rule, allowed):
    costs = random_costs(8, 4, 4) + 30 * np.arange(4)
    best = least(costs, lambda on: allowed([on.count(k) for k in range(4)], on))
    result = solve(pairing(costs, {"require": {"rule": rule}}), 600)
    assert result.objective == best
    assert result.bound <= best


def test_a_large_matching_pairs_the_greatest_with_the_least():
    rows = [{"id": k, "n": k} for k in range(400)]
    semantics = ONE_EACH | {"minimize": "sum(mod(t.n, 9) * mod(resourcefor(t).n, 7) for t in tasks)"}
    spec = reconf.load({"data": {"tasks": rows, "resources": rows}, "semantics": semantics})._kind.spec
    model = Model(check_problem(spec), False)
    ascending = [sorted(k % base for k in range(400)) for base in (9, 7)]
    assert best_matching(model, lambda: False).least == np.dot(ascending[0], ascending[1][::-1])


def test_a_matching_that_takes_too_long_is_left_behind():
    released = threading.Event()
    assert _in_time(released.wait, lambda: True) is None
    released.set()


@pytest.mark.parametrize("seed", range(6))
def test_bids_are_settled_as_scipy_would(seed):
    rng, shape = np.random.default_rng(seed), (12, 12 + 2 * seed)
    bids = new_bids(*shape, math.prod(shape))
    for _ in range(3):
        offered = (rng.random(shape) < 0.25) | np.eye(*shape, dtype=bool)
        costs, bids.count = np.where(offered, rng.integers(-4, 5, shape), np.inf), 0
        for lot, bidder in np.argwhere(offered).tolist():
            bid(bids, lot, bidder, costs[lot, bidder])
        settle(bids)
        buyers = [buyer(bids, lot) for lot in range(12)]
        assert (len(set(buyers)), costs[range(12), buyers].sum()) == (12, costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize(
    "survival",
    [
        "product(1 - cost[t, r] for t in tasksfor(r))",
        "product(1 - cost[t, r] for t in tasks if resourcefor(t) = r)",
        "product(if(resourcefor(t) = r, 1 - cost[t, r], 1) for t in tasks)",
        "product((1 - cost[t, r]) ^ (resourcefor(t) = r) for t in tasks)",
        "product(1 - cost[t, r] * if(t in tasksfor(r), 1, 0) for t in tasks)",
        "exp(sum(log(1 - cost[t, r]) * (resourcefor(t) = r) for t in tasks))",
    ],
)
def test_products_are_scored_resource_by_resource(survival):
    chances = random_costs(9, 6, 3) / 26
    problem = pairing(chances, {"maximize": f"sum(r.seats * (1 - {survival}) for r in resources)"})
    assert {part.shape for part in goal_of(problem._kind.problem).ranks[0].parts} == {Shape.RESOURCE_SUM}
    best = max(
        sum((1 + r) * (1 - math.prod(1 - chances[t, r] for t in range(6) if on[t] == r)) for r in range(3))
        for on in itertools.product(range(3), repeat=6)
    )
    assert solve(problem, 500).objective == pytest.approx(best)


def test_no_matching_costs_more_than_the_optimum_of_a_random_spec():
    compared = reached = 0
    for seed in range(60):
        case = random_case(seed, ALL, always={"untimed"}, tasks=(2, 5))
        matching = best_matching(Model(problem_of(case), False), lambda: False)
        if matching and matching.least is not None and (best := optimum(case)) and not best.left_out:
            assert matching.least <= best.ranks[0] + 1e-6, seed
            compared, reached = compared + 1, reached + math.isclose(matching.least, best.ranks[0], abs_tol=1e-6)
    assert compared >= 10
    assert reached >= 8
