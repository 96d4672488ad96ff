import random

import pytest

from reconf.engines import project
from reconf.engines.project import decoding
from reconf.importers import import_instance
from reconf.schedule.checking import check_problem
from reconf.schedule.splitting import goal_of
from reconf.spec import load_spec
from tests.support.engine_runs import checked, run, searcher_of, solved
from tests.support.oracle import optimum, score_of
from tests.support.random_specs import problem_of, random_case

FEATURES = {
    *("flexible", "zero_durations", "unavailable", "task_unavailable", "release", "deadlines", "horizon", "after"),
    *("loads", "calendars", "pausable", "need_calendars", "lags", "starts_after", "optional", "require", "frozen"),
    *("ranks", "makespan", "lateness", "total_end", "cost"),
}


def accepted_cases(count):
    for seed in range(count):
        shape = [set(), {"no_resources"}, {"ungrouped"}][seed % 3]
        case = random_case(seed, FEATURES, always={"pools", *shape}, tasks=(3, 6))
        problem = problem_of(case)
        if not project.obstacle(problem, goal_of(problem)):
            yield case, problem


def project_of(tasks, pools, seed=1, scale=1.0, **semantics):
    rng = random.Random(seed)
    rows = [
        {
            "id": f"t{k}",
            "takes": rng.randint(1, 9) * scale,
            "uses": [rng.randint(0, 6) * scale for _ in range(pools)],
            "after": [f"t{rng.randrange(k)}" for _ in range(rng.randint(0, 2) if k else 0)],
        }
        for k in range(tasks)
    ]
    needs = {"crew": {"limit": str([9 * scale] * pools), "amount": "task.uses"}}
    hooks = {"duration": "task.takes", "after": "task.after", "needs": needs} | semantics
    return check_problem(load_spec({"data": {"tasks": rows}, "semantics": hooks}))


def test_small_problems_reach_the_optimum():
    found = [
        (score_of(problem, solved(project, problem, 150)), optimum(case).score) for case, problem in accepted_cases(36)
    ]
    assert len(found) >= 20
    assert [ours for ours, _ in found] == [best for _, best in found]


@pytest.mark.parametrize(("pools", "scale"), [(1, 1.0), (30, 1.0), (3, 0.1), (3, 1 / 3), (3, 1e9)])
def test_pools_of_any_number_and_size_are_kept(pools, scale):
    """Scaling all times and amounts scales the schedule."""
    scaled, plain = (solved(project, project_of(8, pools, scale=factor), 60) for factor in (scale, 1.0))
    assert scaled.complete
    assert scaled.ranks[0] == pytest.approx(plain.ranks[0] * scale)


def test_long_lists_stay_valid_when_tasks_look_back_only_so_far(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK", 4)
    assert solved(project, project_of(40, 2, lag="if(task.takes > 5, 1.5, -1)"), 20).complete


def test_an_offered_schedule_is_taken_up():
    problem = project_of(25, 3)
    _, strong = searcher_of(project, problem, native=True)
    run(strong, 3000)
    model, fresh = searcher_of(project, problem, seed=2)
    fresh.offer(strong.best(), strong.score())
    run(fresh, 2, slices=1)
    assert checked(model, fresh).ranks[0] <= strong.score()[-1]


def test_machine_code_takes_the_same_steps():
    problem, found = project_of(14, 3), []
    for native in (False, True):
        _, searcher = searcher_of(project, problem, native=native)
        run(searcher, 120)
        found.append((searcher.score(), searcher.best().start.tolist(), list(searcher._state.population.start)))
    assert found[0] == found[1]


@pytest.mark.parametrize(("name", "best"), [("j305_1", 53), ("j3029_1", 85), ("j3045_1", 82), ("j605_1", 76)])
def test_published_optima(instances, tmp_path, name, best):
    spec = import_instance("psplib", instances / "rcpsp" / f"{name}.sm", tmp_path)
    assert solved(project, check_problem(load_spec(spec)), 150_000, native=True).ranks == (best,)
