import math
import random
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

from reconf.engines import tour
from reconf.engines.choice import choose
from reconf.engines.tour import distances
from reconf.engines.tour.search import TourSearch
from reconf.importers import import_instance
from reconf.native import Random, Routine
from reconf.schedule.checking import check_problem
from reconf.schedule.splitting import goal_of
from reconf.spec import load_spec
from tests.support.rounds import advance, judged, searched, started

FROM = "default(previous.k, 1)"
SHAPES = {
    # The hooks, and the cost of an order of the cities from 1 on. City 0 is the depot.
    "closed": (
        {"setup": f"d[{FROM}, task.k]", "wrapup": "if(hasvalue(next), 0, d[task.k, 1])"},
        lambda d, order: legs(d, [0, *order, 0]),
    ),
    "open": ({"setup": f"d[{FROM}, task.k]"}, lambda d, order: legs(d, [0, *order])),
    "free": ({"setup": "d[previous.k, task.k]"}, lambda d, order: legs(d, order)),
    "parking": (
        {"setup": f"d[{FROM}, task.k] + task.k ^ 2"},
        lambda d, order: legs(d, [0, *order]) + sum((city + 1) ** 2 for city in order),
    ),
    "ends": (
        {"wrapup": "d[task.k, next.k]", "after": "t for t in tasks if t != task and (t.k = 2 or task.k = 3)"},
        lambda d, order: legs(d, order) if (order[0], order[-1]) == (1, 2) else math.inf,
    ),
    "forbidden": (
        {"setup": f"if(abs({FROM} - task.k) = 1, inf, d[{FROM}, task.k])"},
        lambda d, order: math.inf if any(abs(a - b) == 1 for a, b in pairwise([0, *order])) else legs(d, [0, *order]),
    ),
    "tolls": (
        {"setup": f"d[{FROM}, task.k]", "minimize": "2 * makespan + sum(t.k * task_after(t).k for t in tasks)"},
        lambda d, order: 2 * legs(d, [0, *order]) + sum((a + 1) * (b + 1) for a, b in pairwise(order)),
    ),
}


def legs(d, path):
    return sum(d[a][b] for a, b in pairwise(path))


def matrix(seed, size, symmetric):
    rng = random.Random(seed)
    d = [[rng.randint(1, 60) for _ in range(size)] for _ in range(size)]
    return [[d[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)] if symmetric else d


def problem_of(d, hooks, **more):
    tasks = [{"id": f"c{k}", "k": k} for k in range(2, len(d) + 1)]
    data = {"resources": [{"id": "van"}], "tasks": tasks, "d": d}
    return check_problem(load_spec({"data": data, "semantics": hooks, **more}))


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_best_order_is_found(shape, symmetric):
    hooks, cost = SHAPES[shape]
    d = matrix(len(shape), 8, symmetric)
    problem = problem_of(d, hooks)
    assert choose(problem, goal_of(problem)).name == "tour"
    best = min(cost(d, order) for order in permutations(range(1, 8)))
    assert searched(tour, problem, 60, native=False).ranks == (best,)


@pytest.mark.parametrize("tasks", [1, 2, 3])
def test_the_smallest_tours(tasks):
    hooks, cost = SHAPES["closed"]
    d = matrix(tasks, tasks + 1, False)
    best = min(cost(d, order) for order in permutations(range(1, tasks + 1)))
    assert searched(tour, problem_of(d, hooks), 30, native=False).ranks == (best,)


def test_a_cost_of_each_stop_does_not_hide_symmetry():
    _, searcher = started(tour, problem_of(matrix(1, 9, True), SHAPES["parking"][0]), native=False)
    assert searcher.search.kicking.distances.symmetric


def test_tasks_are_left_out_when_no_tour_ends_in_time():
    d = matrix(3, 7, False)
    verdict = searched(tour, problem_of(d, SHAPES["open"][0], time={"end": 45}), 300, native=False)
    orders = (order for size in range(7) for order in permutations(range(1, 7), size))
    best = min((6 - len(order), legs(d, [0, *order])) for order in orders if legs(d, [0, *order]) <= 45)
    assert best[0] > 0
    assert (len(verdict.left_out), *verdict.ranks) == best


@pytest.mark.parametrize("symmetric", [True, False])
def test_both_back_ends_agree_and_gains_add_up(symmetric):
    problem = problem_of(matrix(4, 30, symmetric), SHAPES["closed"][0])
    (model, plain), (_, compiled) = (started(tour, problem, native=native) for native in (False, True))
    advance(plain, 40, 40)
    lengths = []
    for until in range(1, 41):
        advance(compiled, until, 40)
        lengths.append(compiled.score())
    assert lengths == sorted(lengths, reverse=True)
    assert plain.best().sequence.tolist() == compiled.best().sequence.tolist()
    assert judged(model, plain).complete


@pytest.mark.parametrize("tabled", [1000, 10])
def test_the_core_finds_the_shortest_tour_of_a_grid(monkeypatch, tabled):
    monkeypatch.setattr(distances, "TABLED", tabled)
    points = [complex(x, y) for x in range(6) for y in range(7)]
    known = distances.map_of(Routine(lambda a, b, _: abs(points[a] - points[b])), 42, welded=False, native=False)
    search = TourSearch(known, Random.seeded(1), native=False)
    search.clock.until = search.clock.last = 60
    search.run()
    visited = np.array(points)[search.best()]
    assert len(set(visited)) == 42
    assert abs(visited - np.roll(visited, 1)).sum() == pytest.approx(42)


def test_the_papers_spelling_is_a_tour():
    problem = check_problem(load_spec(Path(__file__).parents[1] / "cases/core/paper-tsp.yaml"))
    assert choose(problem, goal_of(problem)).name == "tour"
    assert searched(tour, problem, 60, native=False).ranks == (223,)


@pytest.mark.parametrize(("key", "formula"), [("release", "task.k"), ("minimize", "sum(end(t) for t in tasks)")])
def test_an_obstacle_names_its_formula(key, formula):
    problem = problem_of(matrix(1, 5, True), {**SHAPES["closed"][0], key: formula})
    assert tour.obstacle(problem, goal_of(problem)).place.key == f"semantics.{key}"


@pytest.mark.parametrize(
    ("file", "evaluations", "best"), [("tsp/bays29.tsp", 300, 2020), ("atsp/ftv70.atsp", 9000, 1950)]
)
def test_proven_optima_are_reached(instances, tmp_path, file, evaluations, best):
    problem = check_problem(load_spec(import_instance("tsplib", instances / file, tmp_path)))
    assert searched(tour, problem, evaluations).ranks == (best,)
