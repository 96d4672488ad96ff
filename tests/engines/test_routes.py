from itertools import permutations

import numpy as np
import pytest

from reconf.engines import routes
from reconf.engines.choice import choose
from reconf.engines.routes import annealing, candidates
from reconf.engines.routes.ledger import empty_ledger
from reconf.engines.routes.network import open_network, table_hook
from reconf.engines.routes.plan import empty_plan
from reconf.engines.routes.prices import BROKEN, FAULTS, LEFT_OUT, OBJECTIVE, SHORTFALL, free_prices
from reconf.engines.routes.proximity import with_neighbours
from reconf.engines.routes.search import RouteSearch
from reconf.engines.routes.suitability import obstacle_to_routes
from reconf.importers import import_instance
from reconf.native import Random, view
from reconf.schedule.checking import check_problem, survey
from reconf.schedule.splitting import goal_of
from reconf.schedule.tabulation import tabulation
from reconf.schedule.verifier import verify
from reconf.search.clock import Clock
from reconf.spec import load_spec
from tests.support.fleets import VARIATIONS, fleet_problem, fleet_spec
from tests.support.hand_plans import problem_from
from tests.support.oracle import optimum, score_of
from tests.support.random_specs import ALL, SHAPES, problem_of, random_case
from tests.support.rounds import advance, judged, searched, started

COUPLING = {"pools", "named", "need_phases", "need_calendars", "need_ties", "starts_with", "same_order"}
INDEPENDENT = ALL - SHAPES - COUPLING - {"earliness", "best_time", "require", "after", "starts_after"}
MIXTURES = [
    "windows mixed skills volume",
    "frozen late lunch",
    "two_windows lunch depots hours",
    "pauses late overtime triples",
    "pairs ride_time windows",
    "reloads prizes tolls habits",
    "too_few short_days few_stops speeds",
    "spread stdev squares ranked",
]


def assert_totals_are_the_score(model, searcher):
    """The totals are kept by adding up changes, and leave out each rank's constant."""
    judged(model, searcher)
    totals, score = list(searcher.search.annealing.history.best_total), searcher.score()
    assert totals[FAULTS] == 0
    assert [totals[BROKEN], totals[SHORTFALL], totals[LEFT_OUT]] == pytest.approx(score[:3], abs=1e-6)
    return np.subtract(score[3:], totals[OBJECTIVE:-2])


def test_the_mixtures_cover_every_variation():
    assert set(" ".join(MIXTURES).split()) == VARIATIONS.keys()


@pytest.mark.parametrize("mixture", MIXTURES)
def test_incremental_scores_follow_the_verifier(mixture):
    problem = fleet_problem(1, 20, *mixture.split())
    assert choose(problem, goal_of(problem)).name == "routes"
    model, searcher = started(routes, problem, native=False)
    constants, scores = [], set()
    for until in range(2, 90, 8):
        advance(searcher, until, 90)
        constants.append(assert_totals_are_the_score(model, searcher))
        scores.add(searcher.score())
    assert len(scores) > 1
    assert np.ptp(constants, axis=0).max() < 1e-6


@pytest.mark.parametrize("mixture", MIXTURES[4:7:2])
def test_both_back_ends_agree_however_often_they_are_asked(mixture):
    problem = fleet_problem(2, 16, *mixture.split())
    (_, plain), (_, compiled) = (started(routes, problem, native=native) for native in (False, True))
    advance(plain, 80, 80)
    for until in range(5, 81, 5):
        advance(compiled, until, 80)
        compiled.score()
    assert plain.score() == compiled.score()
    assert plain.best().sequence.tolist() == compiled.best().sequence.tolist()


@pytest.mark.parametrize("seed", range(20, 32))
def test_small_problems_reach_the_oracles_optimum(seed):
    case = random_case(seed, INDEPENDENT, tasks=(3, 5))
    problem, best = problem_of(case), optimum(case)
    assert obstacle_to_routes(problem, goal_of(problem)) is None
    attempts = (score_of(problem, searched(routes, problem, 150, native=False, seed=attempt)) for attempt in range(3))
    assert best.score in attempts


def test_travel_that_is_not_tabled_and_long_routes_change_no_meaning(monkeypatch):
    monkeypatch.setattr(tabulation, "MOST_CELLS", 100)
    monkeypatch.setattr(survey, "_CELLS", 100)
    monkeypatch.setattr(candidates, "LONG", 4)
    monkeypatch.setattr(annealing, "HASTY_FROM", 10)
    model, searcher = started(routes, fleet_problem(3, 30, "few_stops"), native=False)
    assert not model.rules.setup.tabled
    advance(searcher, 80, 80)
    assert judged(model, searcher).complete


@pytest.mark.parametrize("variation", ["windows", "lunch", "reloads", "pairs"])
def test_started_work_stays_and_nothing_else_begins_before_now(variation):
    spec = fleet_spec(4, 14, variation)
    model, searcher = started(routes, check_problem(load_spec(spec)), native=False)
    advance(searcher, 30, 30)
    bookings = judged(model, searcher).bookings
    now = float(np.median([booking.start for booking in bookings]))
    spec["data"]["tasks"].append({**spec["data"]["tasks"][0], "id": "urgent", "opens": now, "closes": now + 500})
    changed = load_spec(spec)
    earlier = [
        type(p)(changed.tasks.by_id[p.task.id], changed.resources.by_id[p.resource.id], p.start, reload=p.reload)
        for p in model.placements(searcher.best())
    ]
    verdict = searched(routes, check_problem(changed, earlier=earlier, now=now), 60, native=False)
    begun = {(b.task.id, b.resource.id, b.start) for b in bookings if b.start < now}
    assert verdict.complete
    assert begun <= {(b.task.id, b.resource.id, b.start) for b in verdict.bookings}


LINE = """
data:
  resources: [{id: V}, {id: W}]
  tasks: [{id: A, x: 10, opens: 20, closes: 60}, {id: B, x: 12, opens: 100, closes: 200}]
semantics:
  duration: 5
  setup: abs(task.x - default(previous.x, 0))
  wrapup: if(hasvalue(next), 0, task.x)
"""


def test_a_vehicle_leaves_late_when_its_hours_are_paid():
    # A starts at its latest, 60, so the van leaves at 50 and is home at 117. Two vans would cost 54 and a second 20.
    text = """
  release: task.opens
  latest_start: task.closes
  minimize: sum(20 + complete(r) - min(setup_start(t) for t in tasksfor(r)) for r in resources)
"""
    assert searched(routes, problem_from(LINE + text), 40, native=False).ranks == (20 + 117 - 50,)


def test_frozen_work_that_breaks_a_rule_is_kept_and_the_rest_is_planned():
    problem = problem_from(LINE + "frozen: [{task: A, resource: V, start: 3}]")
    model, searcher = started(routes, problem, native=False)
    advance(searcher, 30, 30)
    verdict = verify(problem, model.placements(searcher.best()))
    assert {b.task.id: b.start for b in verdict.bookings}["A"] == 3
    assert not verdict.left_out
    assert {task.id for violation in verdict.violations for task in violation.tasks} == {"A"}


def test_a_better_offer_becomes_the_best():
    problem = fleet_problem(5, 15, "reloads")
    (_, leader), (_, follower) = (started(routes, problem, native=False, seed=seed) for seed in (1, 2))
    advance(leader, 60, 60)
    follower.offer(leader.best(), leader.score())
    advance(follower, 1, 60)
    assert follower.score() == leader.score()


@pytest.mark.parametrize(
    ("hook", "reason", "key"),
    [
        ("after: if(task.id = 'B', 'A')", "another resource", None),
        ("minimize: sum(abs(end(t) - t.opens) for t in tasks)", "later may be better", "semantics.minimize"),
        ("best_time: task.opens", "best_time", "semantics.best_time"),
        ("needs: {dock: {limit: 1}}", "dock", None),
    ],
)
def test_obstacles_are_named(hook, reason, key):
    problem = problem_from(f"{LINE}  {hook}")
    obstacle = routes.obstacle(problem, goal_of(problem))
    assert reason in obstacle.reason
    assert (obstacle.place and obstacle.place.key) == key


def test_the_core_solves_plain_arrays():
    distances = np.random.default_rng(1).integers(1, 50, (7, 7)).astype(float)  # by to and from; 0 is the depot
    network = open_network(6, 2).replace(
        setup=table_hook(distances[1:], 2),
        wrapup=table_hook(distances[:1, 1:].T, 2),
        dimensions=1,
        load=table_hook(np.ones((6, 2)), 2),
        capacity=[3, 3],
    )
    network = with_neighbours(network, network.setup, native=False)
    prices = free_prices(network, ranks=1)
    view(prices.rate).reshape(prices.levels, -1)[OBJECTIVE] = 1
    search = RouteSearch(empty_ledger(empty_plan(network), prices), Clock(until=200, last=200), Random.seeded(1), False)
    search.begin()
    search.run()

    def length(order):
        path = [0, *order[:3], 0, *order[3:], 0]
        return distances[path[1:], path[:-1]].sum()

    assert length(search.best().sequence + 1) == min(map(length, permutations(range(1, 7))))


@pytest.mark.parametrize(
    ("form", "file", "best"),
    [
        ("vrplib", "cvrp/A-n45-k7.vrp", (1146,)),
        ("solomon", "vrptw/C102.txt", (827.3,)),
        ("lilim", "pdptw/lr104.txt", (9, 1013.3893)),
    ],
)
def test_published_values_are_reached(instances, tmp_path, form, file, best):
    problem = check_problem(load_spec(import_instance(form, instances / file, tmp_path)))
    assert searched(routes, problem, 40_000).ranks == pytest.approx(best, rel=0.002)
