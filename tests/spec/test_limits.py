"""Each limit on what a spec may hold is stated in the manual, and refuses what lies beyond it."""

import re
from pathlib import Path

import pytest

import reconf
from reconf.spec import limits
from tests.support.reading import faults, sound, spec_file, with_file

TASKS = "data:\n  tasks: [{id: A}]\n"


@pytest.mark.parametrize(
    "name", ["FILE_BYTES", "SPEC_BYTES", "JSON_BYTES", "UNPACKED_BYTES", "ROWS", "COLUMNS", "CELLS", "YAML_VALUES",
             "NESTING", "EXTENDS", "DECLARED_FIELDS", "DAYS"]
)  # fmt: skip
def test_the_manual_states_the_limit(name):
    section = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8").partition("## Limits")[2]
    value = getattr(limits, name)
    stated = f"{value // limits.MEGABYTE} MB" if name.endswith("BYTES") else f"{value:,}"
    assert re.search(rf"(?<![\d,]){stated}(?![\d,])", section)


def test_a_huge_spec_is_refused(tmp_path):
    with open(tmp_path / "spec.yaml", "wb") as file:
        file.truncate(limits.SPEC_BYTES + 1)
    assert "larger than 20 MB" in faults(tmp_path / "spec.yaml")


@pytest.mark.parametrize("depth", [50, 5000])
def test_deep_nesting_is_refused(tmp_path, depth):
    nested = "[" * depth + "]" * depth
    assert "40 levels of nesting" in faults(spec_file(tmp_path, f"{TASKS}  deep: {nested}"))
    assert "40 levels of nesting" in faults(with_file(tmp_path, nested, "t.json"))


def test_a_long_chain_of_templates_is_refused(tmp_path):
    spec_file(tmp_path, TASKS, "0.yaml")
    for number in range(1, 25):
        last = spec_file(tmp_path, f"extends: {number - 1}.yaml", f"{number}.yaml")
    assert "more than 20 specs" in faults(last)


def test_too_many_columns_are_refused(tmp_path):
    assert "20,000 columns" in faults(with_file(tmp_path, "id" + ",x" * limits.COLUMNS + "\nA\n"))


def test_a_huge_json_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "JSON_BYTES", 10)
    assert "10 bytes of JSON" in faults(with_file(tmp_path, '[{"id": "A"}]', "t.json"))


def test_blank_lines_do_not_count_as_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    assert len(sound(with_file(tmp_path, "id\nA\n\n\nB\n\nC\n")).tasks.rows) == 3


def test_a_derived_table_has_the_limit_on_rows(monkeypatch):
    def grid(width):
        return {"data": {"tasks": {"for": f"a in range(1, 5) for b in range(1, {width})", "fields": {"id": "9*a + b"}}}}

    monkeypatch.setattr(limits, "ROWS", 20)
    assert len(sound(grid(4)).tasks.rows) == 20
    assert "more than 20 rows" in faults(grid(5))


def test_too_many_days_are_refused():
    days = {"for": "d in days", "fields": {"id": "d.label"}}
    assert "40,000 days" in faults({"time": {"unit": "days", "end": 50_000}, "data": {"tasks": days}})


def test_a_hook_far_past_the_limit_on_steps_is_refused_without_running_it():
    duration = "sum(a * b * task.n for a in range(1, 1e6) for b in range(1, 1e6))"
    data = {"tasks": [{"id": "A", "n": 1}], "resources": [{"id": "M"}]}
    with pytest.raises(reconf.SpecError, match="would go through far more than 30,000,000 items"):
        reconf.load({"data": data, "semantics": {"duration": duration}})
