"""Every pack keeps the promises of the core, on its templates and its examples."""

import json
import re
from functools import cache
from pathlib import Path

import openpyxl
import pytest

import reconf
from reconf.spec import load_spec, templates
from tests.support.command import run

ROOT = Path(__file__).parents[2]
CANDIDATES = {f"template {name}": path.with_name("spec.yaml") for name, path in templates().items()}
CANDIDATES |= {path.relative_to(ROOT).as_posix(): path for path in sorted(ROOT.glob("examples/*/*.yaml"))}
SPECS = {
    name: path for name, path in CANDIDATES.items() if load_spec(path).pack not in (None, "assignment", "allocation")
}
# The long time limit displaces a spec's own, so that a slow machine gets the same plan.
LIMITS = {"max_evals": 60, "time": 3600, "workers": 2}

every_spec = pytest.mark.parametrize("name", SPECS)


@cache
def solved(name):
    problem = reconf.load(SPECS[name])
    return problem, reconf.solve(problem, **LIMITS)


def findings(result):
    return {key: value for key, value in result.to_dict().items() if key != "run"}


@every_spec
def test_a_result_is_written_in_every_form_and_verifies_as_it_was(name, tmp_path):
    problem, result = solved(name)
    for ending in ("json", "csv", "xlsx", "html"):
        result.write(tmp_path / f"plan.{ending}")
    assert result.status != "incomplete"
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]["A1"].value == problem.name
    verified = run("verify", SPECS[name], tmp_path / "plan.json", "--json")
    assert (verified.status, verified.json["objective"]) == (0, pytest.approx(result.objective))


@every_spec
def test_a_seed_fixes_the_result(name):
    problem, result = solved(name)
    assert findings(reconf.solve(problem, **LIMITS)) == findings(result)
    assert result.run.evaluations <= LIMITS["max_evals"]


@every_spec
def test_a_run_that_is_stopped_at_once_has_a_result_to_carry_on_from(name):
    problem, _ = solved(name)
    stopped = reconf.solve(problem, stop=lambda: True)
    assert stopped.run.stopped_by == "interrupted"
    assert reconf.solve(problem, start_from=stopped, **LIMITS).status != "incomplete"


@every_spec
def test_check_names_the_algorithms(name):
    checked = run("check", SPECS[name], "--json")
    assert (checked.status, checked.json["warnings"], checked.json["algorithms"][0]) == (0, [], "auto")


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "cases" / "packs").glob("*.yaml")), ids=lambda path: path.stem
)
def test_a_case_gets_its_answer(path):
    wanted = json.loads(re.search(r"^# expect: (.*)$", path.read_text(), re.M)[1])
    low, high = wanted.get("between") or (wanted["objective"] - 1e-6, wanted["objective"] + 1e-6)
    assert low <= reconf.solve(reconf.load(path), max_evals=1000, workers=1).objective <= high
