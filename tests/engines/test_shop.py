import itertools
import random

import numpy as np
import pytest

from reconf.engines import shop
from reconf.engines.choice import choose
from reconf.engines.shop.strategy import Approach, Strategy
from reconf.native import Random, view
from reconf.schedule.checking import check_problem
from reconf.schedule.checking.survey import Survey
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.model import Model
from reconf.schedule.splitting import goal_of
from reconf.schedule.tabulation import tabulation
from reconf.schedule.verifier import placements_of, verify
from reconf.spec import load_spec
from tests.support.oracle import optimum, score_of
from tests.support.random_specs import problem_of, random_case

TIMING = {"flexible", "zero_durations", "setups", "wrapups", "release", "after", "lags", "starts_after"}
FEATURES = {
    *TIMING,
    *("makespan", "lateness", "total_end", "preptime", "cost", "ranks", "require", "optional", "frozen"),
    *("forbidden", "unavailable", "task_unavailable", "calendars", "pausable", "deadlines", "horizon"),
    *("prerequisites", "same_resource", "different_resource", "same_order"),
}
LATENESS = "sum(t.weight * max(0, end(t) - t.due) for t in tasks)"


def searcher_for(model, evaluations):
    (searcher,) = shop.searchers(model, [Random.seeded(1)])
    searcher.clock.last = evaluations
    return searcher


def search(problem, evaluations, *, native=False, slices=1):
    """The engine's own best schedule, verified, or None. Its score must be the verifier's."""
    model = Model(problem, native)
    assert shop.obstacle(problem, model.goal) is None
    searcher = searcher_for(model, evaluations)
    for done in range(1, slices + 1):
        searcher.clock.until = evaluations * done // slices
        searcher.run()
    if searcher.score() is None:
        return None
    verdict = verify(problem, model.placements(searcher.best()))
    assert searcher.score()[OBJECTIVE - 1 :] == pytest.approx(score_of(problem, verdict))
    return verdict


def accepted(seeds, features, **options):
    for seed in seeds:
        case = random_case(seed, features, **options)
        problem = problem_of(case)
        if shop.obstacle(problem, goal_of(problem)) is None:
            yield case, problem


def jobs_problem(routes, **semantics):
    """Each route is a list of (machine, duration)."""
    rng, tasks = random.Random(len(routes)), []
    for job, route in enumerate(routes):
        due, weight = rng.randint(5, 6 * len(routes)), rng.randint(1, 5)
        for step, (machine, duration) in enumerate(route):
            row = {"id": f"{job}-{step}", "job": f"J{job}", "machine": f"M{machine}", "takes": duration, "due": due}
            tasks.append(row | {"weight": weight} | ({"follows": f"{job}-{step - 1}"} if step else {}))
    hooks = {"capability": "task.machine = resource.id", "duration": "task.takes"}
    hooks |= {"after": "task.follows"} if len(tasks) > len(routes) else {}
    resources = [{"id": name} for name in sorted({task["machine"] for task in tasks})]
    return check_problem(load_spec({"data": {"tasks": tasks, "resources": resources}, "semantics": hooks | semantics}))


def random_routes(seed, jobs, machines, *, flow=False):
    rng = random.Random(seed)
    orders = [range(machines) if flow else rng.sample(range(machines), machines) for _ in range(jobs)]
    return [[(machine, rng.randint(1, 12)) for machine in order] for order in orders]


def approach_of(problem):
    return Strategy(Model(problem, False)).approach


def test_schedules_keep_every_rule_and_are_scored_as_the_verifier_scores_them():
    checked = 0
    for _, problem in accepted(range(45), FEATURES - {"frozen", "require"}, tasks=(4, 10)):
        assert search(problem, 120).violations == ()
        checked += 1
    assert checked > 30


def test_hooks_too_large_for_a_table_give_the_same_schedules(monkeypatch):
    cases = [case for case, _ in accepted(range(8), FEATURES, always={"task_unavailable", "setups", "release"})]
    tabled = [search(problem_of(case), 60) for case in cases]
    monkeypatch.setattr(Survey, "taken_over", lambda problem, values: Survey(values, problem.hooks, problem.locks))
    monkeypatch.setattr(tabulation, "MOST_LISTS", 0)
    monkeypatch.setattr(tabulation, "MOST_CELLS", 0)
    assert not Model(problem_of(cases[0]), False).rules.barred.tabled
    for case, expected in zip(cases, tabled, strict=True):
        verdict = search(problem_of(case), 60)
        assert (verdict.ranks, len(verdict.violations)) == (expected.ranks, len(expected.violations))


@pytest.mark.parametrize("objective", ["makespan", LATENESS])
def test_replanning_keeps_what_has_started_and_loses_nothing(objective):
    setup = "if(hasvalue(previous), if(previous.due < task.due, 3, 1), 2)"
    problem = jobs_problem(random_routes(3, 5, 3), minimize=objective, setup=setup)
    earlier, now = search(problem, 3), 20
    later = search(check_problem(problem.spec, earlier=placements_of(earlier), now=now), 800)
    was = {booking.task.id: booking for booking in earlier.bookings}
    assert later.complete and not later.violations and later.ranks <= earlier.ranks
    for booking in later.bookings:
        old = was[booking.task.id]
        assert booking.start == old.start if old.setup_start < now else booking.setup_start >= now


def test_frozen_work_stays_and_small_cases_mostly_reach_the_proven_optimum():
    reached = []
    for case, problem in accepted(range(16), FEATURES - {"require"}, always={"frozen"}, tasks=(3, 6)):
        if best := optimum(case):
            verdict = search(problem, 600)
            assert verdict.violations == ()
            assert score_of(problem, verdict) >= best.score
            reached.append(score_of(problem, verdict) == best.score)
    assert sum(reached) >= 0.8 * len(reached) > 5


def test_tabu_search_reaches_the_proven_makespan():
    for case, problem in accepted(range(12), TIMING, always={"after", "makespan"}, tasks=(6, 8)):
        assert score_of(problem, search(problem, 500)) == optimum(case).score, case.seed


def test_tabu_search_measures_a_plan_as_timing_it_afresh_does():
    for _, problem in accepted(range(20, 32), TIMING, always={"after", "makespan"}, tasks=(8, 12)):
        searcher = searcher_for(Model(problem, False), 10**6)
        for searcher.clock.until in range(30, 60):
            searcher.run()
            plan, length = searcher._plan, searcher._method._tabu.paths.length
            draft = searcher._method.best()._replace(order=view(plan.order), resource=view(plan.timetable.resource))
            assert searcher._judge.score(draft)[OBJECTIVE] == pytest.approx(length)


def test_annealing_keeps_its_costs_as_scoring_afresh_does():
    compared = 0
    for _, problem in accepted(range(100, 140), FEATURES - {"makespan"}, always={"lateness"}, tasks=(6, 10)):
        model = Model(problem, False)
        searcher, offsets = searcher_for(model, 300), []
        for searcher.clock.until in range(40, 300, 20):
            searcher.run()
            if not hasattr(searcher._method, "_state"):
                break
            trial, plan = searcher._method._state.trial, searcher._plan
            draft = searcher._method.best()._replace(order=view(plan.order), resource=view(plan.timetable.resource))
            if trial.total_violation < 1e-8 and (score := searcher._judge.score(draft)):
                assert (trial.value[0], trial.left_out) == pytest.approx(score[1:OBJECTIVE], abs=1e-7)
                offsets.append(np.array(trial.value[1:]) - score[OBJECTIVE:])
        compared += len(offsets)
        assert np.allclose(offsets, offsets[:1])
    assert compared > 150


@pytest.mark.parametrize("seed", range(3))
def test_one_machine_matches_dynamic_programming_over_subsets(seed):
    problem = jobs_problem(random_routes(seed, 11, 1), minimize=LATENESS)
    tasks, least = [row.fields for row in problem.tasks], {0: 0}
    for subset in range(1, 1 << len(tasks)):
        members = [k for k in range(len(tasks)) if subset >> k & 1]
        end = sum(tasks[k]["takes"] for k in members)
        least[subset] = min(
            least[subset ^ 1 << k] + tasks[k]["weight"] * max(0, end - tasks[k]["due"]) for k in members
        )
    assert approach_of(problem) is Approach.DYNASEARCH
    assert search(problem, 80).ranks == (least[subset],)


@pytest.mark.parametrize(
    ("objective", "approach"),
    [("makespan", Approach.ITERATED_GREEDY), ("sum(end(t) for t in tasks)", Approach.ANNEALING)],
)
def test_a_permutation_flow_shop_matches_enumeration(objective, approach):
    routes = random_routes(5, 6, 4, flow=True)

    def value(jobs):
        free, total = [0] * 4, 0
        for job in jobs:
            for machine, duration in job:
                free[machine] = max(free[machine], free[machine - 1] if machine else 0) + duration
                total += free[machine]
        return free[-1] if objective == "makespan" else total

    problem = jobs_problem(routes, same_order="task.job", minimize=objective)
    verdict = search(problem, 1500)
    assert approach_of(problem) is approach
    assert (verdict.violations, verdict.ranks) == ((), (min(map(value, itertools.permutations(routes))),))


@pytest.mark.parametrize(
    "objective",
    [
        "max(end(t) - t.due for t in tasks)",
        "max(max(0, end(t) - t.due) for t in tasks)",
        "sum(t.weight for t in tasks if end(t) > t.due)",
    ],
)
def test_objectives_with_plateaus_match_enumeration(objective):
    routes = random_routes(2, 4, 2, flow=True)
    problem = jobs_problem(routes, minimize=objective)
    jobs = [row.fields for row in problem.tasks[::2]]

    def value(first, second):
        early = dict(zip(first, itertools.accumulate(routes[job][0][1] for job in first), strict=True))
        ends = itertools.accumulate(second, lambda end, job: max(end, early[job]) + routes[job][1][1], initial=0)
        late = [
            (end - jobs[job]["due"], jobs[job]["weight"])
            for job, end in (*early.items(), *zip(second, [*ends][1:], strict=True))
        ]
        if objective.startswith("sum"):
            return sum(weight for by, weight in late if by > 0)
        return max(max(late)[0], 0) if "max(0" in objective else max(late)[0]

    orders = list(itertools.permutations(range(4)))
    assert approach_of(problem) is (Approach.ANNEALING if objective.startswith("sum") else Approach.TABU)
    assert search(problem, 800).ranks == (min(value(first, second) for first in orders for second in orders),)


def test_the_lateness_of_whole_jobs_is_found_to_be_that_of_their_last_steps():
    finished = "max(end(s) for s in tasks if s.job = t.job)"
    objective = f"sum(t.weight * max(0, {finished} - t.due) for t in tasks if not hasvalue(t.follows))"
    problem = jobs_problem(random_routes(4, 4, 3), minimize=objective)
    strategy = Strategy(Model(problem, False))
    due, weight = strategy.dues_and_weights
    lasts = [row.fields for row in problem.tasks[2::3]]
    assert strategy.prices.screens
    assert weight.reshape(4, 3) == pytest.approx(np.array([[0, 0, job["weight"]] for job in lasts]))
    assert due[2::3] == pytest.approx([job["due"] for job in lasts])
    by_task = LATENESS.replace("in tasks", 'in tasks if t.id in ["0-2", "1-2", "2-2", "3-2"]')
    assert search(problem, 2000).ranks == search(jobs_problem(random_routes(4, 4, 3), minimize=by_task), 2000).ranks


def test_tasks_that_nobody_can_do_leave_the_rest_to_the_engine():
    routes = [[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2), (1, 99), (0, 5)]]
    verdict = search(jobs_problem(routes, capability="task.machine = resource.id and task.takes < 99"), 100)
    # M0 has 3 + 1 + 2 to do, and M1 has 2 + 4.
    assert ([item.task.id for item in verdict.left_out], verdict.ranks) == (["2-1", "2-2"], (6,))


@pytest.mark.parametrize("objective", ["makespan", LATENESS], ids=["tabu", "annealing"])
def test_machine_code_and_slicing_change_nothing(objective):
    problem = jobs_problem(random_routes(1, 6, 4), minimize=objective, setup="if(previous.due < task.due, 0.7, 0)")
    verdicts = search(problem, 700), search(problem, 700, native=True, slices=7)
    plain, compiled = ([(booking.task.id, booking.start) for booking in verdict.bookings] for verdict in verdicts)
    assert plain == compiled


@pytest.mark.parametrize(("name", "best", "evaluations"), [("ft06", 55, 2000), ("ft10", 930, 600_000)])
def test_fisher_and_thompson(instances, name, best, evaluations):
    lines = [line.split() for line in (instances / "jssp" / name).read_text().splitlines() if line[:1] != "#"]
    routes = [list(zip(map(int, line[::2]), map(int, line[1::2]), strict=True)) for line in lines[1:] if line]
    assert search(jobs_problem(routes), evaluations, native=True).ranks == (best,)


@pytest.mark.parametrize(
    ("key", "formula"),
    [
        ("max_lag", "2"),
        ("minimize", "sum(abs(end(t) - t.due) for t in tasks)"),
        ("duration", "task.takes + default(end(task.follows), 0) / 10"),
    ],
)
def test_an_obstacle_names_its_formula(key, formula):
    problem = jobs_problem(random_routes(0, 3, 3), **{key: formula})
    assert shop.obstacle(problem, goal_of(problem)).place.key == f"semantics.{key}"


def test_the_spelling_does_not_change_the_method():
    routes = random_routes(0, 3, 3)
    for objective in ("makespan", "max(end(t) for t in tasks)", 'maxover(resources, "r", complete(r)) - starttime'):
        problem = jobs_problem(routes, minimize=objective)
        assert (choose(problem, goal_of(problem)).name, approach_of(problem)) == ("shop", Approach.TABU)
