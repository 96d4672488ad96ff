import random

import pytest

from reconf.engines.bounds import bound
from reconf.schedule.checking import check_problem
from reconf.schedule.model import Model
from reconf.spec import load_spec
from tests.support.goals import Reading, objective_by_chance, shop, some_placements
from tests.support.oracle import optimum
from tests.support.random_specs import ALL, problem_of, random_case

TASKS = [
    {"id": "A", "takes": 3, "on": "M1", "due": 2, "kg": 4},
    {"id": "B", "takes": 4, "on": "M2", "due": 5, "kg": 4, "follows": "A"},
    {"id": "C", "takes": 2, "on": "M1", "due": 9, "kg": 3},
    {"id": "D", "takes": 4, "on": "M2", "due": 9, "kg": 3, "follows": "C"},
]
TIMED = {"duration": "task.takes", "after": "task.follows"}
PACKED = {"load": "task.kg", "capacity": "8"}


def bound_of(**semantics):
    data = {"tasks": TASKS, "resources": [{"id": "M1", "fee": 1}, {"id": "M2", "fee": 3}, {"id": "M3", "fee": 9}]}
    return bound(Model(check_problem(load_spec({"data": data, "semantics": semantics})), False))


@pytest.mark.parametrize(
    ("semantics", "expected"),
    [
        (TIMED, 7),  # A then B
        (TIMED | {"lag": "1.5"}, 8.5),
        (TIMED | {"capability": "task.on = resource.id"}, 10),  # M2 has 8 to do, from 2 on
        ({"duration": "3"}, 6),  # 12 on three machines, in steps of 3
        (TIMED | {"needs": {"crane": {"limit": 5, "amount": "task.kg"}}}, 10),  # 46 / 5, rounded up
        (TIMED | {"optional": 'task.id = "B"'}, 6),
        (TIMED | {"minimize": "sum(max(0, end(t) - t.due) for t in tasks)"}, 3),
        (TIMED | {"minimize": "sum(max(0, end(t) - t.due) ^ 2 for t in tasks)"}, 5),
        (TIMED | {"minimize": "max(end(t) - t.due for t in tasks)"}, 2),
        (TIMED | {"minimize": "sum(abs(end(t) - t.due) for t in tasks)"}, 0),
        (TIMED | {"minimize": "sum(t.due - end(t) for t in tasks)"}, None),
        (TIMED | {"maximize": "100 - 2 * makespan"}, -86),
        (PACKED | {"minimize": "sum(r.fee for r in resources if length(tasksfor(r)) > 0)"}, 4),  # 14 kg need two
        (PACKED | {"minimize": "sum(resourcefor(t).fee * t.kg for t in tasks)"}, 26),  # 8 kg at 1, and 6 at 3
    ],
)
def test_bounds_that_can_be_worked_out_on_paper(semantics, expected):
    assert bound_of(**semantics) == expected


def test_no_bound_exceeds_the_optimum():
    compared = reached = 0
    for seed in range(60):
        case = random_case(seed, ALL, tasks=(2, 4))
        best, least = optimum(case), bound(Model(problem_of(case), False))
        if best and not best.left_out and least is not None:
            assert least <= best.ranks[0] + 1e-9, seed
            compared, reached = compared + 1, reached + (least == best.ranks[0])
    assert compared >= 25
    assert reached >= 10


@pytest.mark.parametrize("seed", range(2000, 2040))
def test_no_schedule_beats_the_bound_of_any_objective(seed):
    problem = shop(
        objective_by_chance(random.Random(seed)), setup=None, optional='task.id != "A"' if seed % 2 else None
    )
    model = Model(problem, False)
    values = [Reading(problem, some_placements(problem, k)).value(model.goal.ranks[0].formula) for k in range(6)]
    least = bound(model)
    assert least is None or least <= min(values) + 1e-9
