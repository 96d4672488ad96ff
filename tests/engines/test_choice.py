from pathlib import Path

import pytest

from reconf.engines.choice import choose
from reconf.schedule.checking import check_problem
from reconf.schedule.splitting import goal_of
from reconf.spec import load_spec

CASES = Path(__file__).parent.parent / "cases"
ROWS = [(3, 1, 9, ""), (4, 5, 6, "A"), (2, 2, 7, ""), (5, 8, 20, "C")]
JOBS = {"duration": "task.takes", "after": "task.follows"}
TRAVEL = {"setup": "abs(task.x - default(previous.x, 0))", "wrapup": "if(hasvalue(next), 0, task.x)"}
VANS = TRAVEL | {"load": "task.takes", "capacity": "9"}
CRANE = JOBS | {"needs": {"crane": {"limit": 6, "amount": "task.takes"}}}

MAKESPANS = [
    "makespan",
    'maxover(resources, "r", complete(r)) - starttime',
    "-min(-wrapup_end(job) for job in tasks)",
]
LATENESS = [
    "sum(2 * max(0, end(t) - t.due) for t in tasks)",
    "2 * sum(end(job) - job.due for machine in resources for job in tasksfor(machine) if end(job) > job.due)",
    'sumover(tasks, "t", if(taskendtime(t) > t.due, 2 * (taskendtime(t) - t.due), 0))',
]
DISTANCES = [
    "sum(preptime(r) for r in resources)",
    'sumover(resources, "van", preptime(van))',
    "sum(preptime(v) / 2 for v in resources) - sum(-0.5 * preptime(w) for w in resources)",
]
COSTS = [
    "sum(t.x * resourcefor(t).rate for t in tasks)",
    "sum(r.rate * sum(t.x for t in tasks if resourcefor(t) = r) for r in resources)",
    'sumover(resources, "r", sumover(tasksfor(r), "t", t.x * r.rate))',
]


def choice_for(semantics, resources=2):
    tasks = [
        dict(zip(("id", "takes", "x", "due", "follows"), (id, *row), strict=True))
        for id, row in zip("ABCD", ROWS, strict=True)
    ]
    data = {"tasks": tasks, "resources": [{"id": f"M{k}", "rate": k + 1} for k in range(resources)]}
    problem = check_problem(load_spec({"data": data, "semantics": semantics}))
    return choose(problem, goal_of(problem))


@pytest.mark.parametrize(
    ("engine", "hooks", "resources", "objectives"),
    [
        ("assignment", {"load": "task.takes", "capacity": "9"}, 2, COSTS),
        ("tour", TRAVEL, 1, DISTANCES + MAKESPANS),
        ("routes", VANS, 2, DISTANCES + MAKESPANS + LATENESS),
        ("shop", JOBS, 2, MAKESPANS + LATENESS + COSTS),
        ("project", CRANE, 2, MAKESPANS + LATENESS + COSTS),
    ],
)
def test_every_spelling_gets_the_same_engine(engine, hooks, resources, objectives):
    names = [choice_for(hooks | {"minimize": objective}, resources).name for objective in objectives]
    names += [choice_for(hooks | {"maximize": f"7 - ({objective})"}, resources).name for objective in objectives]
    assert set(names) == {engine}


@pytest.mark.parametrize(
    ("case", "engine"),
    [("paper-gap", "assignment"), ("paper-tsp", "tour"), ("paper-vrptw", "routes"), ("paper-jobshop", "shop")],
)
def test_the_papers_specs_get_their_engines(case, engine):
    problem = check_problem(load_spec(CASES / "core" / f"{case}.yaml"))
    assert choose(problem, goal_of(problem)).name == engine


@pytest.mark.parametrize(("hooks", "missed"), [(JOBS, "shop"), (CRANE, "project")])
def test_the_term_that_keeps_a_problem_from_its_engine_is_named(hooks, missed):
    terms = {"late": LATENESS[0], "early": "sum(max(0, t.due - end(t)) for t in tasks)"}
    choice = choice_for(hooks | {"minimize": terms})
    assert (choice.name, choice.engine, choice.missed) == ("general", None, missed)
    assert choice.obstacle.place.key.endswith("early")
