"""Each spec in cases/ states its answer in a line `# expect: {JSON}`."""

import json
import re
from pathlib import Path

import pytest

import reconf
from tests.support.command import run

BUDGETS = (1000, 4000, 16_000)  # the closures are slow, so they get the least that reaches the answer
CASES = {
    f"{path.parent.name}/{path.stem}": (path, json.loads(re.search(r"^# expect: (.*)$", path.read_text(), re.M)[1]))
    for path in sorted(Path(__file__).with_name("cases").rglob("*.yaml"))
    if path.parent.name != "packs"
}
REFUSED = [name for name, (_, wanted) in CASES.items() if wanted.get("exit") == 2]


@pytest.mark.parametrize("name", [name for name in CASES if name not in REFUSED])
def test_both_back_ends_find_the_answer_alike(name):
    path, wanted = CASES[name]
    problem = reconf.load(path)
    for budget in BUDGETS:
        result = reconf.solve(problem, max_evals=budget, seed=1, workers=1, backend="native")
        if result.objective == pytest.approx(wanted.get("objective", result.objective), abs=1e-6):
            break
    twin = reconf.solve(problem, max_evals=budget, seed=1, workers=1, backend="closures")
    assert (result.status == "incomplete") == (wanted.get("exit") == 1)
    if "objective" in wanted:
        assert result.objective == pytest.approx(wanted["objective"], abs=1e-6)
    if "between" in wanted:
        assert wanted["between"][0] <= result.objective <= wanted["between"][1]
    assert set(wanted.get("assigned", ())) <= {entry.task for entry in result.assignments}
    assert {entry.task: entry.reason for entry in result.unassigned} == wanted.get("unassigned", {})
    assert (twin.assignments, twin.run.evaluations) == (result.assignments, result.run.evaluations)


@pytest.mark.parametrize("ending", [".json", ".csv"])
@pytest.mark.parametrize("name", [name for name in CASES if name not in REFUSED])
def test_a_written_plan_verifies_as_it_was(tmp_path, name, ending):
    path, plan = CASES[name][0], tmp_path / f"plan{ending}"
    solved = run("solve", path, "--max-evals", 5, "--workers", 1, "--backend", "closures", "-o", plan, "--json")
    verified = run("verify", path, plan, "--json")
    assert solved.status == verified.status != 2
    for key in ("objective", "terms", "assignments", "unassigned", "violations"):
        assert verified.json[key] == solved.json[key]


@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_spec_is_refused_in_the_right_words(name):
    path, wanted = CASES[name]
    refused = run("solve", path, "--json", "--max-evals", BUDGETS[0])
    words = set(re.findall(r"\w+", refused.err.replace(str(path), "")))
    assert (refused.status, refused.out) == (2, "")
    assert words >= set(wanted.get("mentions", ()))
    assert words.isdisjoint(wanted.get("omits", ()))
