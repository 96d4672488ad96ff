"""The pack of the manual, installed as anyone's would be."""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import reconf
from reconf import api
from reconf.spec import json_schema, vocabulary

SOURCE = Path(__file__).parents[2] / "docs" / "knapsack"
ITEMS = [{"id": f"=I{k}", "weight": 3 + k * 7 % 11, "price": 5 + k * 5 % 13} for k in range(8)]
SPEC = {"pack": "knapsack", "data": {"items": ITEMS}, "semantics": {"value": "item.price", "limit": 24}}
SEARCH = {"max_evals": 4000, "workers": 2}


@pytest.fixture(scope="module", autouse=True)
def installed(tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--target", str(target)]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, str(SOURCE)], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(target)
        vocabulary._entry_points.cache_clear()
        yield
    vocabulary._entry_points.cache_clear()


def refusal(**settings):
    with pytest.raises(reconf.SpecError) as caught:
        reconf.load(SPEC, settings=settings)
    return str(caught.value)


def test_it_finds_what_enumeration_finds():
    subsets = (subset for size in range(9) for subset in itertools.combinations(ITEMS, size))
    best = max(sum(i["price"] for i in subset) for subset in subsets if sum(i["weight"] for i in subset) <= 24)
    result = reconf.solve(reconf.load(SPEC), **SEARCH)
    assert (result.status, result.objective, result.run.evaluations) == ("feasible", best, 4000)
    assert sum(item["price"] for item in ITEMS if item["id"] in result.taken) == best


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_result_is_read_back(tmp_path, ending):
    problem = reconf.load(SPEC)
    result, path = reconf.solve(problem, **SEARCH), tmp_path / f"plan.{ending}"
    result.write(path)
    assert reconf.verify(problem, path).to_dict() == result.to_dict() | {"run": None}
    assert reconf.solve(problem, start_from=path, max_evals=1).objective == result.objective


def test_text_stays_text_in_the_files(tmp_path):
    result = reconf.solve(reconf.load(SPEC | {"name": "<b>Hold</b>"}), **SEARCH)
    for ending in ("xlsx", "html", "csv"):
        result.write(tmp_path / f"plan.{ending}")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Taken"]["A2"]
    assert (cell.value, cell.data_type) == (result.taken[0], "s")
    assert "<b>" not in (tmp_path / "plan.html").read_text()
    assert f"'{result.taken[0]}" in (tmp_path / "plan.csv").read_text()


def test_the_verifier_reports_a_broken_rule():
    result = reconf.verify(reconf.load(SPEC), {"taken": [item["id"] for item in ITEMS]})
    assert (result.status, result.violations[0].rule) == ("incomplete", "limit")


@pytest.mark.parametrize(
    ("plan", "words"),
    [({}, "taken: this is missing"), ({"taken": ["=I9"]}, "no row"), ({"reconf": 2, "taken": []}, "format 2")],
)
def test_a_plan_that_cannot_be_read(tmp_path, plan, words):
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(reconf.SpecError, match=words):
        reconf.verify(reconf.load(SPEC), tmp_path / "plan.json")


def test_faults_are_named():
    assert "Did you mean knapsack?" in refusal(pack="knapsak")
    assert "Did you mean weight?" in refusal(**{"semantics.wieght": 1})
    assert "This pack does not take it" in refusal(**{"semantics.duration": 1})
    assert "data must have the table items" in refusal(**{"data.items": None})
    assert "at least 1" in refusal(**{"solver.flips": 0})
    assert "add pack: knapsack" in refusal(pack=None)
    both = refusal(**{"semantics.value": "item.prize", "semantics.limit": "'a'"})
    assert "Did you mean price?" in both
    assert "semantics.limit" in both


def test_a_column_that_a_hook_reads_is_checked_like_one_in_a_formula():
    items = [*ITEMS, {"id": "odd", "weight": "heavy", "price": 1}]
    assert "heavy" in refusal(**{"data.items": items})


def test_what_does_not_apply_is_refused():
    problem = reconf.load(SPEC)
    with pytest.raises(reconf.SpecError, match="Choose from: auto"):
        reconf.solve(problem, algorithm="ga")
    with pytest.raises(reconf.SpecError, match="--now"):
        reconf.solve(problem, now=3)
    with pytest.raises(reconf.SpecError, match="schedules of tasks"):
        reconf.explain(problem, {"taken": []}, "=I1")


def test_eval_knows_its_variables():
    cases = api.evaluate(SPEC, "item.price - item.weight").cases
    assert [case.value for case in cases] == [item["price"] - item["weight"] for item in ITEMS]


def test_editors_learn_its_keys():
    definitions = json_schema()["$defs"]
    assert "knapsack" in definitions["Semantics"]["properties"]["weight"]["description"]
    assert "flips" in definitions["Solver"]["properties"]
