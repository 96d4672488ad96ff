"""Precedence said through `release` or `task_unavailable` becomes links, and means what it meant."""

import random

import pytest

from reconf.formula import reads_state
from reconf.schedule.checking import check_problem
from reconf.schedule.problem import LinkKind, Placement
from reconf.schedule.verifier import verify
from reconf.spec import load_spec

TASKS = [
    {"id": "A", "takes": 2, "ready": 1, "cool": 1},
    {"id": "B", "takes": 1, "needs": ["A"], "main": "A", "cool": 2},
    {"id": "C", "takes": 1, "needs": ["A", "B"], "main": "B", "ready": 5, "cool": 0},
]
SPELLINGS = [
    {"task_unavailable": 'mapover(prerequisites, "t", interval(starttime, taskendtime(t)))'},
    {"task_unavailable": "interval(start_time, end(p) + p.cool) for p in prerequisites"},
    {"task_unavailable": "interval(-5, 1 + max(end(p) for p in task.needs))"},
    {"task_unavailable": "[interval(0, end(p)) for p in prerequisites] + [interval(3, 4)]"},
    {"task_unavailable": "[interval(0, end(task.main)), interval(task.ready, task.ready + 2)]"},
    {"release": "max(end(p) for p in task.needs)"},
    {"release": "end(task.main) + task.cool"},
    {"release": "default(end(task.main), task.ready)"},
    {"release": "max(task.ready, resource.opens, max(end(p) + 2 for p in task.needs) - 1)"},
    {"release": "if(hasvalue(task.main), end(task.main), 0)"},
    {"release": "task.ready", "task_unavailable": "interval(0, default(end(task.main), 2))"},
    {"release": "end(task.main) + 1", "task_unavailable": "interval(0, end(p)) for p in prerequisites"},
]


def problem_with(tasks=TASKS, **hooks):
    data = {"tasks": tasks, "resources": [{"id": "M1", "opens": 0}, {"id": "M2", "opens": 2}]}
    semantics = {"duration": "task.takes", "prerequisites": "task.needs", **hooks}
    return check_problem(load_spec({"data": data, "semantics": {k: v for k, v in semantics.items() if v}}))


def still_reads(problem):
    return any(reads_state(formula.body) for formula in problem.hooks.values())


def holds(problem, plan):
    placements = [Placement(problem.tasks[task], problem.resources[on], start) for start, task, on in sorted(plan)]
    return not verify(problem, placements).violations


@pytest.mark.parametrize("hooks", SPELLINGS, ids=lambda hooks: " ".join(hooks.values()))
def test_links_allow_exactly_the_schedules_that_the_formula_does(hooks):
    linked = problem_with(**hooks)
    # A link of no consequence, with a longest lag, keeps the formula as it is written.
    as_written = problem_with(**hooks, after="[]", max_lag="inf")
    assert still_reads(as_written) and not still_reads(linked)
    rng, outcomes = random.Random(1), set()
    for _ in range(60):
        plan = [(float(rng.randint(3 * task, 3 * task + 4)), task, rng.randrange(2)) for task in range(3)]
        outcomes.add(holds(as_written, plan))
        assert holds(linked, plan) == holds(as_written, plan), plan
    assert outcomes == {True, False}


def test_the_papers_job_shop_is_left_with_nothing_but_after():
    problem = problem_with(**SPELLINGS[0])
    assert problem.hooks.keys() == {"duration"}
    assert set(problem.links) == {(before, task, LinkKind.AFTER) for before, task in ((0, 1), (0, 2), (1, 2))}


def test_a_release_alone_can_say_what_comes_first():
    assert problem_with(prerequisites=None, release="end(task.main)").links == ((0, 1, 0), (1, 2, 0))


def test_tasks_of_no_length_keep_their_order_on_a_resource():
    instant = [{**task, "takes": int(task["id"] == "C")} for task in TASKS]
    links = problem_with(instant, **SPELLINGS[0]).links
    assert [link[:2] for link in links if link.kind is LinkKind.PREREQUISITE] == [(0, 1)]


@pytest.mark.parametrize(
    "hooks",
    [
        {"release": "2 * end(task.main)"},
        {"release": "start(task.main)"},
        {"release": "min(end(p) for p in task.needs)"},
        {"release": "end(task.main) - 1"},
        {"release": "end(task.main) + resource.opens"},
        {"release": "if(end(task.main) > 3, end(task.main))"},
        {"task_unavailable": "interval(1, end(p)) for p in prerequisites"},
        {"task_unavailable": "interval(end(p), end(p) + 2) for p in prerequisites"},
    ],
    ids=lambda hooks: " ".join(hooks.values()),
)
def test_what_links_cannot_say_stays_a_formula(hooks):
    problem = problem_with(**hooks)
    assert still_reads(problem)
    assert {link.kind for link in problem.links} == {LinkKind.PREREQUISITE}
