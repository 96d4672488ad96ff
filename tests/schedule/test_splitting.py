import random

import pytest

from reconf.schedule.splitting import goal_of
from tests.support.goals import Reading, objective_by_chance, shop, some_placements

SHAPES = {
    "makespan": "MAKESPAN",
    "max(complete(r) for r in resources) - start_time": "MAKESPAN",
    'maxover(resources, "r", complete(r)) - starttime': "MAKESPAN",
    "max(complete(r) - start_time for r in resources) / 1h": "MAKESPAN",
    "max(complete(r) for r in resources if length(tasksfor(r)) > 0)": "MAKESPAN",
    "max(wrapup_end(t) for t in tasks)": "MAKESPAN",
    "max(end(t) for t in tasks if assigned(t))": "MAKESPAN",
    "max(default(end(t), 0) for t in tasks)": "MAKESPAN",
    "max(max(end(t) for t in tasksfor(r)) for r in resources)": "MAKESPAN",
    "-min(-end(t) for t in tasks)": "MAKESPAN",
    "max(end(t) for t in dated)": "TASK_MAX",
    "max(default(end(t), 99) for t in tasks)": "TASK_MAX",
    "2 * max(end(t) - t.due for t in tasks) + sum(preptime(r) for r in resources)": "TASK_MAX RESOURCE_SUM",
    "max(sum(t.takes for t in tasks if resourcefor(t) = r) for r in resources)": "RESOURCE_MAX",
    "-min(busytime(r) for r in resources)": "RESOURCE_MAX",
    "min(busytime(r) for r in resources)": "WHOLE",
    "sum(t.weight * late(t) for t in tasks)": "TASK_SUM",
    "factor * sum(late(t) for t in dated) - 7": "TASK_SUM",
    "count(t for t in tasks if end(t) > t.due)": "TASK_SUM",
    "count(end(t) > t.due for t in tasks) / factor": "TASK_SUM",
    "sum(r.rate * end(t) for r in resources for t in tasksfor(r))": "TASK_SUM",
    "sum(r.fee * sum(end(t) for t in tasksfor(r)) for r in resources)": "TASK_SUM",
    "sum(t.prices[r.index] for t in tasks for r in resources if resourcefor(t) = r)": "TASK_SUM",
    "sum(if(resourcefor(t).id = r.id, t.takes, 0) for r in resources for t in tasks)": "TASK_SUM",
    "sum(end(t) for j in jobs for t in tasks if t.job = j)": "TASK_SUM",
    "sum(preptime(r) + sum(late(t) for t in tasksfor(r)) for r in resources)": "RESOURCE_SUM TASK_SUM",
    "end(tasks[2])": "TASK_SUM",
    "complete(resources[2])": "RESOURCE_SUM",
    "mean(complete(r) for r in resources)": "RESOURCE_SUM",
    "count(r for r in resources if length(tasksfor(r)) > 0)": "RESOURCE_SUM",
    "sum(sum(t.takes for t in tasks if resourcefor(t) = r) ^ 2 for r in resources)": "RESOURCE_SUM",
    "sum(max(0, busytime(r, d, d + 5) - 3) for d in [5, 10] for r in resources)": "RESOURCE_SUM",
    "count(t for t in tasks if task_before(t).job != t.job)": "RESOURCE_SUM",
    "sum(start(t) - end(task_before(t)) for t in tasks)": "RESOURCE_SUM",
    "sum(default(task_after(t).takes, 7) for t in tasks)": "RESOURCE_SUM TASK_SUM",
    "sum(max(end(t) for t in tasks if t.job = j) for j in jobs)": "WHOLE",
    "stdev(busytime(r) for r in resources) + sum(end(t) for t in tasks)": "WHOLE TASK_SUM",
    # With only optional tasks in it the maximum may have no value, and then neither has the sum.
    'max(end(t) for t in tasks if t.job = "y") + makespan': "WHOLE",
    "sum(t.takes for t in tasks)": "",
}

RULES = [
    "makespan <= 20",
    "makespan < 15 or makespan >= 25",
    "all(end(t) <= t.due + 6 for t in tasks)",
    "not any(end(t) > t.due + 6 for t in tasks)",
    "any(end(t) = t.due for t in tasks)",
    "not all(start(t) != t.due for t in tasks)",
    "end(tasks[2]) < 12 and end(tasks[3]) > 12",
    "not (end(tasks[2]) < 12 and end(tasks[3]) > 12)",
    "end(tasks[2]) < 12 or end(tasks[3]) < 12",
    "if(assigned(tasks[2]), makespan = 12)",
    "if(assigned(tasks[2]), makespan > 12, assigned(tasks[3]))",
    'resourcefor(tasks[2]).id = "M1"',
    "count(t for t in tasks if end(t) > t.due + 6) = 0",
    "all(length(tasksfor(r)) <= 2 for r in resources)",
    "all([assigned(tasks[2]), end(tasks[3]) <= 15])",
    "any([end(tasks[2]) <= 12, end(tasks[3]) <= 12])",
]


def assert_adds_up(problem, level, seeds):
    for seed in seeds:
        reading = Reading(problem, some_placements(problem, seed))
        assert sum(map(reading.part, level.parts)) + level.constant == pytest.approx(reading.value(level.formula))


@pytest.mark.parametrize(("objective", "shapes"), SHAPES.items())
def test_an_objective_splits_by_its_meaning(objective, shapes):
    problem = shop(objective)
    (level,) = goal_of(problem).ranks
    assert [part.shape.name for part in level.parts] == shapes.split()
    assert_adds_up(problem, level, range(12))


@pytest.mark.parametrize("objective", ["sum(complete(r) for r in resources)", "complete(resources[1]) - start_time"])
def test_the_only_resource_completes_at_the_makespan(objective):
    problem = shop(objective, resources=1)
    (level,) = goal_of(problem).ranks
    assert [part.shape.name for part in level.parts] == ["MAKESPAN"]
    assert_adds_up(problem, level, range(5))


def test_the_last_end_is_not_the_makespan_where_there_are_wrapups():
    (level,) = goal_of(shop("max(end(t) for t in tasks)", wrapup="2")).ranks
    assert [part.shape.name for part in level.parts] == ["TASK_MAX"]


def test_terms_are_summed_and_negated_under_maximize():
    problem = shop(None, maximize={"ends": "sum(end(t) for t in tasks)", "second": "end(tasks[2])", "flat": "4"})
    (level,) = goal_of(problem).ranks
    assert_adds_up(problem, level, range(8))
    for seed in range(8):
        reading = Reading(problem, some_placements(problem, seed))
        assert reading.value(level.formula) == -sum(reading.value(term.formula) or 0 for term in problem.ranks[0])


@pytest.mark.parametrize("seed", range(150))
def test_the_parts_of_any_objective_add_up(seed):
    problem = shop(objective_by_chance(random.Random(seed)))
    assert_adds_up(problem, goal_of(problem).ranks[0], range(4))


@pytest.mark.parametrize("rule", RULES)
def test_a_shortfall_is_zero_exactly_when_its_rule_is_not_false(rule):
    problem = shop(require={"rule": rule})
    (level,) = goal_of(problem).rules
    outcomes = set()
    for seed in range(30):
        reading = Reading(problem, some_placements(problem, seed))
        broken, shortfall = reading.value(problem.require["rule"]) is False, reading.value(level.formula)
        assert shortfall > 0 if broken else shortfall == 0
        outcomes.add(broken)
    assert outcomes == {True, False}
    assert_adds_up(problem, level, range(8))


def test_a_shortfall_sums_the_distances_of_its_items():
    problem = shop(require={"on time": "all(end(t) <= t.due for t in tasks)"}, minimize="sum(late(t) for t in tasks)")
    goal = goal_of(problem)
    assert [part.shape.name for part in goal.rules[0].parts] == ["TASK_SUM"]
    for seed in range(8):
        reading = Reading(problem, some_placements(problem, seed))
        assert reading.value(goal.rules[0].formula) == reading.value(goal.ranks[0].formula)
