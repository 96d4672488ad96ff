"""Pareto fronts of ordinary specs, against enumeration."""

import csv
import itertools
import random

import openpyxl
import pytest

import reconf
from tests.support.browser import chromium
from tests.support.command import QUICK, run


def undominated(points):
    points = set(points)
    return sorted(p for p in points if not any(q != p and all(map(float.__le__, q, p)) for q in points))


def values(result):
    return [tuple(map(float, point.objectives.values())) for point in result.front]


def one_machine(seed, count=6):
    chance = random.Random(seed)
    tasks = [
        {"id": f"T{k}", "time": chance.randint(1, 9), "weight": chance.randint(1, 9), "due": chance.randint(3, 25)}
        for k in range(count)
    ]
    pareto = {"flow": "sum(t.weight * end(t) for t in tasks)", "late": "max(end(t) - t.due for t in tasks)"}
    return {
        "data": {"tasks": tasks, "resources": [{"id": "M"}]},
        "semantics": {"duration": "task.time", "pareto": pareto},
    }


@pytest.mark.parametrize("seed", range(4))
def test_the_front_of_one_machine_is_that_of_all_orders(seed):
    spec = one_machine(seed)

    def point(order):
        ends = list(zip(order, itertools.accumulate(task["time"] for task in order), strict=True))
        return float(sum(t["weight"] * end for t, end in ends)), float(max(end - t["due"] for t, end in ends))

    result = reconf.solve(reconf.load(spec), max_evals=6000, workers=2)
    assert values(result) == undominated(map(point, itertools.permutations(spec["data"]["tasks"])))


def test_three_objectives_with_optional_tasks_and_no_time():
    chance = random.Random(5)
    tasks = [{"id": k, "cost": [chance.randint(1, 9) for _ in "ab"], "size": chance.randint(1, 4)} for k in range(5)]
    pareto = {
        "cost": "sum(t.cost[resourcefor(t).number] for t in tasks)",
        "peak": "max(sum(t.size for t in tasksfor(r)) for r in resources)",
        "undone": "count(not assigned(t) for t in tasks)",
    }
    data = {"tasks": tasks, "resources": [{"id": "a", "number": 1}, {"id": "b", "number": 2}]}
    result = reconf.solve(
        reconf.load({"data": data, "semantics": {"optional": True, "pareto": pareto}}), max_evals=9000
    )

    def point(choice):
        done = [(task, at) for task, at in zip(tasks, choice, strict=True) if at is not None]
        peak = max(sum(task["size"] for task, at in done if at == resource) for resource in (0, 1))
        return float(sum(task["cost"][at] for task, at in done)), float(peak), float(5 - len(done))

    assert values(result) == undominated(map(point, itertools.product((None, 0, 1), repeat=5)))


def test_a_hard_rule_is_not_traded():
    spec = one_machine(1)
    spec["semantics"]["require"] = {"last": 'all(end(t) = makespan for t in tasks if t.id = "T0")'}
    result = reconf.solve(reconf.load(spec), max_evals=3000)
    assert result.status == "feasible"
    assert {point.assignments[-1].task for point in result.front} == {"T0"}


def test_both_back_ends_agree():
    problem = reconf.load(one_machine(2, 8))
    fronts = [reconf.solve(problem, max_evals=500, workers=2, backend=name).front for name in ("closures", "native")]
    assert fronts[0] == fronts[1]


def test_engines_find_the_ends_of_a_larger_front():
    spec = one_machine(3, 30)
    tasks, result = spec["data"]["tasks"], reconf.solve(reconf.load(spec), max_evals=60_000, workers=1)

    def ends(key):
        order = sorted(tasks, key=key)
        return zip(order, itertools.accumulate(task["time"] for task in order), strict=True)

    # Smith's rule and Jackson's give the two optima.
    assert values(result)[0][0] == sum(t["weight"] * end for t, end in ends(lambda t: t["time"] / t["weight"]))
    assert values(result)[-1][1] == max(end - t["due"] for t, end in ends(lambda t: t["due"]))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, problem = tmp_path_factory.mktemp("front"), reconf.load(one_machine(0))
    result = reconf.solve(problem, max_evals=3000)
    for ending in ("json", "csv", "xlsx", "html"):
        result.write(folder / f"front.{ending}")
    assert len(result.front) > 2
    return folder, problem, result


def test_the_front_is_in_every_form(saved):
    folder, _, result = saved
    with (folder / "front.csv").open(encoding="utf-8-sig") as file:
        assert [(float(row["flow"]), float(row["late"])) for row in csv.DictReader(file)] == values(result)
    rows = list(openpyxl.load_workbook(folder / "front.xlsx")["Front"].values)
    assert [row[1:] for row in rows[1 : len(result.front) + 1]] == values(result)


def test_a_front_and_its_points_are_read_back(saved):
    folder, problem, result = saved
    assert reconf.verify(problem, folder / "front.json").front == reconf.verify(problem, result).front == result.front
    for source in (f"{folder}/front.json#2", f"{folder}/front.xlsx#Point 2", result.front[1]):
        assert reconf.verify(problem, source).terms == result.front[1].objectives
    assert values(reconf.solve(problem, start_from=folder / "front.json", max_evals=1)) == values(result)
    assert reconf.explain(problem, f"{folder}/front.json#2", "T1") == reconf.explain(problem, result.front[1], "T1")
    with pytest.raises(reconf.SpecError, match="no point 99"):
        reconf.verify(problem, f"{folder}/front.json#99")
    with pytest.raises(reconf.SpecError, match="point"):
        reconf.explain(problem, folder / "front.json", "T1")


def test_a_workbook_is_read_back_whole_and_a_table_of_points_is_no_schedule(saved):
    folder, problem, result = saved
    whole = reconf.verify(problem, folder / "front.xlsx")
    assert (values(whole), reconf.verify(problem, f"{folder}/front.xlsx#Point 2").warnings) == (values(result), [])
    assert values(reconf.solve(problem, start_from=folder / "front.xlsx", max_evals=1)) == values(result)
    with pytest.raises(reconf.SpecError, match="this is a front, not one schedule"):
        reconf.verify(problem, folder / "front.csv")
    with pytest.raises(reconf.SpecError, match="this is a front, not one schedule"):
        reconf.solve(problem, start_from=folder / "front.xlsx", now=3)


def test_required_work_that_is_left_out_is_named(tmp_path):
    (spec := tmp_path / "spec.yaml").write_text(
        "data: {tasks: [{id: A}, {id: Odd}, {id: Spare}], resources: [{id: M}]}\n"
        "semantics: {duration: 1, capability: task.id = 'A', optional: task.id = 'Spare', pareto: {done: makespan}}\n"
    )
    ran = run("solve", spec, *QUICK)
    assert ran.status == 1 and "1  Odd   no capable resource" in ran.out and "Spare" not in ran.out


def test_choosing_a_point_shows_its_schedule(saved):
    folder, _, result = saved
    with chromium() as browser:
        page, errors = browser.new_page(), []
        page.on("pageerror", errors.append)
        page.goto((folder / "front.html").as_uri())
        for number in (1, len(result.front)):
            page.locator("circle.point").nth(number - 1).click()
            assert f"Point {number} of" in page.inner_text(".front aside")
            labels = page.locator(".front-detail .gantt .bar-label").all_text_contents()
            assert labels == [work.task for work in result.front[number - 1].assignments]
    assert not errors


def test_an_algorithm_that_does_not_fit_is_refused(tmp_path):
    with pytest.raises(reconf.SpecError, match=r"(?s)asks for a front.*auto, nsga2"):
        reconf.solve(reconf.load(one_machine(0)), algorithm="ga")
    outcome = run("solve", "examples/print-shop/spec.yaml", "--algorithm", "nsga2")
    assert outcome.status == 2
    assert "needs objectives under pareto" in outcome.err
