import functools
import json
import re
import threading
from pathlib import Path

import pandas
import pytest

import reconf

QUICK = {"max_evals": 100, "seed": 1, "workers": 1, "backend": "closures"}
SPEC = {
    "data": {"resources": [{"id": "M"}], "tasks": [{"id": "A", "takes": 4}, {"id": "B", "takes": 1}]},
    "semantics": {"duration": "task.takes", "minimize": {"flow": "sum(end(t) for t in tasks)"}},
}
MANY = [{"id": f"T{number}", "takes": 1 + number * 7 % 11} for number in range(40)]


def test_the_public_names():
    assert sorted(reconf.__all__) == [
        "Problem",
        "Progress",
        "Result",
        "SpecError",
        "Study",
        "compare",
        "explain",
        "load",
        "solve",
        "sweep",
        "verify",
    ]
    assert all(callable(getattr(reconf, name)) for name in reconf.__all__)
    assert not hasattr(reconf, "evaluate")


def test_a_result_reads_like_its_json():
    result = reconf.solve(reconf.load(SPEC), **QUICK)
    assert (result.objective, result.terms) == (6, {"flow": 6})  # the short one first: 1 + 5
    assert [(entry.task, entry["start"]) for entry in result.assignments] == [("B", 0), ("A", 1)]
    assert result.unassigned == result.violations == result.moved == []
    assert result.run.seed == 1
    assert json.loads(json.dumps(result.assignments)) == result.to_dict()["assignments"]
    assert list(pandas.DataFrame(result.assignments)["end"]) == [1, 5]


def test_data_and_settings_replace_parts_of_the_spec():
    rows = pandas.DataFrame({"id": ["X", "Y"], "takes": [2, 3]})
    problem = reconf.load(SPEC, data={"tasks": rows}, settings={"semantics.setup": 1})
    assert reconf.solve(problem, **QUICK).objective == 3 + 7


def test_verify_takes_a_result_a_path_or_a_mapping(tmp_path):
    problem = reconf.load(SPEC)
    result = reconf.solve(problem, **QUICK)
    result.write(tmp_path / "plan.csv")
    for schedule in (result, tmp_path / "plan.csv", str(tmp_path / "plan.csv"), result.to_dict()):
        assert reconf.verify(problem, schedule).assignments == result.assignments
    edited = result.to_dict()
    edited["assignments"][1] |= {"setup_start": 0.5, "start": 0.5, "end": 4.5, "wrapup_end": 4.5}
    assert [violation.rule for violation in reconf.verify(problem, edited).violations] == ["overlap"]
    assert reconf.verify(reconf.load(SPEC, settings={"semantics.deadline": 4}), result).status == "incomplete"


def test_a_replan_verifies_on_its_own_terms():
    problem = reconf.load(
        SPEC, settings={"semantics.minimize.change": "sum(abs(start(t) - was(t).start) for t in tasks)"}
    )
    earlier = {"assignments": [{"task": "A", "resource": "M", "start": 0}, {"task": "B", "resource": "M", "start": 9}]}
    result = reconf.solve(problem, start_from=earlier, now=2, **QUICK)
    assert result.objective == 4 + 10  # A has begun, and each minute that B gains costs one for the change
    assert reconf.verify(problem, result).objective == 14
    assert reconf.verify(problem, result.to_dict(), start_from=earlier, now=2).objective == 14


def test_explain():
    problem = reconf.load(SPEC)
    explanation = reconf.explain(problem, reconf.solve(problem, **QUICK), "A")
    assert explanation.headline == "A runs on M from 1 to 5."
    assert "B" in str(explanation)


@pytest.mark.parametrize("as_event", [True, False])
def test_stop_ends_the_search_with_a_schedule(as_event):
    event, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.objective:
            event.set()

    problem = reconf.load(SPEC, data={"tasks": MANY})
    options = QUICK | {"max_evals": None, "time": 60}
    result = reconf.solve(problem, **options, progress=watch, stop=event if as_event else event.is_set)
    assert (result.run.stopped_by, len(result.assignments)) == ("interrupted", 40)
    assert all(isinstance(progress, reconf.Progress) for progress in seen)


def test_bad_input_and_bad_calls():
    with pytest.raises(reconf.SpecError, match="Did you mean takes"):
        reconf.load(SPEC, settings={"semantics.duration": "task.taks"})
    with pytest.raises(reconf.SpecError, match=r"(?s)time should be.*seed should be"):
        reconf.solve(reconf.load(SPEC), time=0, seed=1.5)
    with pytest.raises(TypeError, match=r"reconf\.load"):
        reconf.solve("spec.yaml")
    with pytest.raises(TypeError, match="stop should be a function"):
        reconf.solve(reconf.load(SPEC), stop=True)


def test_the_manuals_examples_run(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(reconf, "solve", functools.partial(reconf.solve, **QUICK), raising=False)
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page)), {})
    assert capsys.readouterr().out.startswith("Table runs on Saw from 15 to 55.")


def test_work_on_a_resource_that_is_gone_has_moved_and_keeps_its_old_start():
    shift = {"semantics.minimize": "sum(abs(start(t) - was(t).start) for t in tasks)"}
    earlier = [{"task": "A", "resource": "Old", "start": 0}, {"task": "B", "resource": "M", "start": 0}]
    result = reconf.solve(reconf.load(SPEC, settings=shift), start_from={"assignments": earlier}, **QUICK)
    assert result.objective == 1
    assert result.moved == [{"task": "A", "was": {"resource": "Old", "start": 0}, "now": {"resource": "M", "start": 1}}]


def test_an_earlier_plan_with_only_starts_still_has_its_setups_and_ends():
    problem = reconf.load(SPEC, settings={"semantics.setup": 2, "semantics.minimize": "sum(was(t).end for t in tasks)"})
    earlier = [{"task": "A", "resource": "M", "start": 2}, {"task": "B", "resource": "M", "start": 8}]
    result = reconf.solve(problem, start_from={"assignments": earlier}, now=7, **QUICK)
    assert result.objective == 6 + 9
    assert [entry.start for entry in result.assignments] == [2, 8]  # the setup of B began at 6


@pytest.mark.parametrize(
    ("limit", "ends"),
    [
        ("min(end(p) for p in task.after) + 1", [15, 19, 24]),
        ("default(min(end(p) for p in task.after), inf)", [17, 20, 24]),
        ("if(task = 'C', min(end(tasks[2]) + 9, 2 + end(tasks[2])))", [2, 18, 24]),
    ],
)
def test_a_latest_start_that_counts_from_an_earlier_task_delays_that_task(limit, ends):
    tasks = [{"id": "A", "takes": 2}, {"id": "B", "takes": 3, "after": "A"}, {"id": "C", "takes": 4, "after": "B"}]
    rules = {"after": "task.after", "release": "if(task = 'C', 20)", "latest_start": limit}
    settings = {f"semantics.{key}": formula for key, formula in rules.items()}
    result = reconf.solve(reconf.load(SPEC, data={"tasks": tasks}, settings=settings), **QUICK)
    assert [entry.end for entry in result.assignments] == ends
