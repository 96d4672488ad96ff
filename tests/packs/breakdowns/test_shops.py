"""Shops with more rules than a job shop has, what a spec may say, and what the verifier catches."""

import copy
import random
import re
from itertools import count

import pytest

import reconf
from reconf.solver.solving import run_search
from reconf.spec.schema import Solver
from tests.engines.test_shop import FEATURES, accepted
from tests.support.random_specs import spec_of

WINDOWS = ({}, {"break_window": "interval(0, 9)"}, {"break_window": "[interval(2, 5), interval(8, 14)]"})


def shop(tasks, resources=({"id": "M"},), more=None, **semantics):
    data = {"tasks": list(tasks), "resources": list(resources)}
    semantics = {key: value for key, value in ({"duration": "task.time", "downtime": 5} | semantics).items() if value}
    return {"pack": "breakdowns", "data": data, "semantics": semantics, **(more or {})}


def solved(spec, evaluations=300, **options):
    return reconf.solve(reconf.load(spec), max_evals=evaluations, workers=1, backend="closures", **options).to_dict()


def times(assignments):
    return {each["task"]: (each["resource"], each["start"], each["end"]) for each in assignments}


TWO = [{"id": "A", "time": 4}, {"id": "B", "time": 3}]
PAIR = [{"id": "M"}, {"id": "N"}]


@pytest.mark.parametrize("seed", range(40))
def test_the_search_and_the_verifier_agree_on_every_repair(seed):
    rng = random.Random(seed)
    case, _ = next(accepted(count(100 * seed), FEATURES - {"frozen"}, tasks=(3, 7)))
    spec = spec_of(case) | {"pack": "breakdowns"}
    spec["semantics"] |= {"downtime": rng.choice([0, 1, 2.5, 7]), **rng.choice(WINDOWS)}
    kind = reconf.load(spec, settings={"solver.breakdowns": 2, "solver.new_breakdowns": 1})._kind
    algorithm, evaluations = [("auto", 400), ("coevolution", 6), ("auto", 400), ("exact", 4)][seed % 4]
    settings = Solver(algorithm=algorithm, max_evals=evaluations, population=3, workers=1, backend="closures")
    found = run_search(kind.search, settings)
    result, (nominal, *repairs) = kind.answer(found).document(), found.solution[0].scores
    assert bool(result["violations"]) == any(score[0] for score in (nominal, *repairs))
    for entry, score in zip(result["repairs"], repairs, strict=True):
        ranks = entry["objective"] if isinstance(entry["objective"], list) else [entry["objective"]]
        assert score[0] or ranks == pytest.approx(score[3:])


def test_a_repair_moves_work_to_another_machine():
    tasks = [{"id": "A", "time": 4, "on": ["M"]}, {"id": "B", "time": 3, "on": ["M", "N"]}]
    hooks = {"capability": "resource in task.on", "duration": 'task.time + if(resource.id = "N", 1, 0)'}
    result = solved(
        shop(tasks, PAIR, **hooks, release='if(task.id = "B", 4)', can_break='resource.id = "M"', break_window="[0, 4]")
    )
    assert times(result["assignments"]) == {"A": ("M", 0, 4), "B": ("M", 4, 7)}
    assert times(result["worst"]["assignments"]) == {"A": ("M", 0, 9), "B": ("N", 4, 8)}


def test_the_downtime_is_working_time():
    hooks = {"resource_unavailable": "interval(5, 20)", "pausable": "true"}
    worst = solved(shop(TWO[:1], **hooks, break_window="interval(0, 4)"))["worst"]
    assert (worst["time"], worst["until"], worst["objective"]) == (3, 23, 24)


def test_a_breakdown_just_before_a_task_can_be_the_worst():
    """Held up at its start, the task no longer fits before the stop. Held up later, it only pauses."""
    worst = solved(shop(TWO[:1], resource_unavailable="interval(6, 20)", downtime=3, break_window="[0, 4]"))["worst"]
    assert (worst["time"], worst["objective"]) == (0, 24)


def test_a_setup_is_paused_and_not_lost():
    worst = solved(shop(TWO[:1], setup=3, break_window="interval(0, 3)"))["worst"]
    assert [(each["setup_start"], each["start"]) for each in worst["assignments"]] == [(0, 8)]


def test_a_frozen_start_gives_way_but_is_never_brought_forward():
    frozen = [{"task": "A", "resource": "M", "start": 0}, {"task": "B", "resource": "M", "start": 6}]
    for downtime, start in ((1, 6), (5, 9)):
        result = solved(shop(TWO, more={"frozen": frozen}, downtime=downtime, break_window="[0, 4]"))
        assert (result["violations"], times(result["worst"]["assignments"])["B"][1]) == ([], start)


def test_a_deadline_must_survive_every_breakdown():
    hooks = {"minimize": "sum(end(t) for t in tasks)", "downtime": 2}
    kept = solved(shop(TWO, **hooks, deadline='if(task.id = "A", 7)'))
    assert (kept["status"], times(kept["assignments"])["A"][1]) == ("feasible", 0)
    lost = solved(shop(TWO, **hooks, deadline='if(task.id = "A", 5)'))
    assert lost["status"] == "incomplete"
    assert lost["violations"][0]["detail"] == "if M breaks down at 3, A ends at 6, after its deadline of 5"


def test_a_maximized_objective_is_worst_where_it_is_lowest():
    result = solved(shop(TWO, maximize="100 - sum(end(t) for t in tasks)"))
    assert (result["nominal"], result["objective"]) == (90, 80)


def test_hooks_default_to_columns_and_times_may_be_dates():
    resources = [
        {"id": 1, "can_break": "yes", "downtime": "90min", "break_window": "2027-03-22 08:00..2027-03-22 09:00"},
        {"id": 2, "can_break": "no"},
    ]
    line = {"time": {"unit": "hours", "start": "2027-03-22 08:00"}}
    spec = shop(TWO, resources, line, downtime=None, capability='(task.id = "A") = (resource.id = "1")')
    result = solved(spec)
    assert [entry["resource"] for entry in result["worst_by_resource"]] == ["1"]
    assert (result["worst"]["time"], result["objective"]) == ("2027-03-22T08:59:00", 5.5)
    assert reconf.verify(reconf.load(spec), result).status == "feasible"


@pytest.mark.parametrize(
    ("semantics", "message"),
    [
        ({"downtime": None}, "needs to know how long a breakdown lasts"),
        ({"downtime": -1}, "downtime is -1 for M"),
        ({"downtime": "inf"}, "downtime is inf for M"),
        ({"downtime": 'if(resource.id = "M", 5)'}, "downtime has no value for N"),
        ({"downtime": "makespan"}, "semantics.downtime"),
        ({"can_break": "false"}, "true of no resource"),
        ({"break_window": 300}, "this is one number"),
        ({"break_window": "[1, 2, 3]"}, "neither an interval nor two times"),
        ({"break_window": "interval(9, 2)"}, "ends before it starts"),
        ({"break_window": "interval(-9, 0)"}, "holds no time"),
        ({"break_window": '"soon"'}, "semantics.break_window"),
        ({"best_time": 3}, "since tasks have a preferred start"),
        ({"needs": {"crane": {"limit": 1}}}, "since tasks also need crane"),
        ({"minimize": "sum(abs(end(t) - 9) for t in tasks)"}, "since delaying a task may do better"),
        ({"pareto": {"a": "makespan", "b": "sum(end(t) for t in tasks)"}}, "needs one objective"),
    ],
)
def test_what_cannot_be_meant_is_refused(semantics, message):
    with pytest.raises(reconf.SpecError, match=re.escape(message)):
        reconf.load(shop(TWO, PAIR, **semantics))


def test_definitions_may_read_tasks_and_the_schedule():
    spec = shop(TWO, more={"define": {"length": "task.time", "done(t)": "end(t)"}}, duration="length")
    spec["semantics"]["minimize"] = "max(done(t) for t in tasks)"
    assert solved(spec)["objective"] == 12


def test_a_spec_without_resources_is_refused():
    with pytest.raises(reconf.SpecError, match="do not take turns on resources"):
        reconf.load(shop(TWO) | {"data": {"tasks": TWO}})


def test_only_auto_finds_a_front():
    with pytest.raises(reconf.SpecError, match="exact finds one plan"):
        solved(shop(TWO, more={"solver": {"front": True}}), algorithm="exact")


@pytest.fixture(scope="module")
def sound():
    spec = shop(TWO, minimize="sum(end(t) for t in tasks)", more={"solver": {"backend": "closures"}})
    return reconf.load(spec), solved(spec)


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda result: result["repairs"].pop(), "no repair for a breakdown of M at 6"),
        (lambda result: result["repairs"][0]["remaining"].pop(), "the repair leaves out A"),
        (lambda result: result["repairs"][0]["remaining"][0].update(start=3), "A begins on M before 7"),
        (lambda result: result["repairs"][0]["remaining"][0].update(start=7), "before B ends at 8"),
        (lambda result: result["repairs"][1]["remaining"].append(result["assignments"][0]), "the repair plans B"),
        (lambda result: result["worst"]["assignments"][1].update(start=99), "under `worst` are not"),
    ],
)
def test_the_verifier_catches_a_false_repair(sound, tamper, message):
    problem, result = sound[0], copy.deepcopy(sound[1])
    tamper(result)
    assert any(message in violation.detail for violation in reconf.verify(problem, result).violations)


def test_a_fault_in_a_repair_names_its_place(sound):
    result = copy.deepcopy(sound[1])
    result["repairs"][0]["remaining"][0]["start"] = "soon"
    with pytest.raises(reconf.SpecError, match=re.escape("repairs[1].remaining[1].start")):
        reconf.verify(sound[0], result)


def test_a_workbook_is_read_back_despite_its_rounded_dates(tmp_path):
    more = {"time": {"start": "2027-03-22 08:00"}, "solver": {"backend": "closures"}}
    tasks = [{"id": k, "time": k} for k in range(1, 6)]
    problem = reconf.load(shop(tasks, more=more, duration="task.time / 0.7"))
    reconf.solve(problem, max_evals=50, workers=1).write(tmp_path / "plan.xlsx")
    result = reconf.verify(problem, tmp_path / "plan.xlsx")
    assert (result.status, result.objective) == ("feasible", pytest.approx(15 / 0.7 + 5))


def test_a_plans_dates_are_read_as_spreadsheets_write_them(tmp_path):
    more = {"time": {"start": "2027-03-22 08:00"}, "solver": {"backend": "closures"}}
    problem = reconf.load(shop([{"id": "A", "time": 10}], more=more, duration="task.time"))
    (tmp_path / "plan.csv").write_text("task;resource;start\nA;M;22.03.2027 12:00\n")
    assert reconf.verify(problem, tmp_path / "plan.csv").nominal == 250
    (tmp_path / "plan.csv").write_text("task;resource;start\nA;M;46468.5\n")
    with pytest.raises(reconf.SpecError, match=r"line 2, column start.*count of days"):
        reconf.verify(problem, tmp_path / "plan.csv")


def test_a_plan_without_repairs_gets_them_and_keeps_its_idle_time(sound, tmp_path):
    (tmp_path / "plan.csv").write_text("task,resource,start\nA,M,1\nB,M,20\n")
    result = reconf.verify(sound[0], tmp_path / "plan.csv").to_dict()
    assert (result["status"], result["nominal"], result["objective"]) == ("feasible", 5 + 23, 5 + 28)
