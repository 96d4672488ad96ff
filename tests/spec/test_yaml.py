"""The spec file itself: its syntax, its keys, and the text of its formulas."""

import pytest

from reconf.spec import json_schema, load_spec
from tests.support.reading import column, faults, sound, spec_file

TASKS = "data:\n  tasks: [{id: A}]\n"


def written(folder, text):
    return spec_file(folder, TASKS + text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = "name: Café\n" + TASKS + "semantics:\n  load: [max(1, 2), 3]\n"
    (tmp_path / "s.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    spec = sound(tmp_path / "s.yaml")
    assert (spec.name, spec.hooks["load"].text, spec.hooks["load"].place.line) == ("Café", "[max(1, 2), 3]", 5)


def test_scalars_stay_as_typed(tmp_path):
    text = "data:\n  tasks: [{id: 007, land: NO, zip: '01', ok: true}, {id: 7, land: NO, zip: '2'}, {id: 1e3}]"
    spec = sound(spec_file(tmp_path, text))
    assert column(spec, "id") == ["007", "7", "1e3"]
    assert spec.tasks.rows[0].fields == {"id": "007", "land": "NO", "zip": "01", "ok": True}


def test_aliases_and_merges(tmp_path):
    spec = sound(spec_file(tmp_path, "data:\n  tasks:\n    - &a {id: A, kg: 2}\n    - {<<: *a, id: B}"))
    assert (column(spec, "id"), column(spec, "kg")) == (["A", "B"], [2, 2])


@pytest.mark.parametrize(
    ("value", "formula"),
    [
        (' [interval(4, 6), "a, b"]', '[interval(4, 6), "a, b"]'),
        (" [task.loads[1], m[a, b]]  # two", "[task.loads[1], m[a, b]]"),
        (" [a] + [b]", "[a] + [b]"),
        (' [t for t in tasks if t.x = "a: b"]', '[t for t in tasks if t.x = "a: b"]'),
        (" [a[1],  # first\n    b]", "[a[1], b]"),
        ("\n    - max(1, 2)\n    - b", "[max(1, 2), b]"),
        (" True", "true"),
        (" 1:30", "90"),
    ],
)
def test_a_hook_is_the_formula_that_it_looks_like(tmp_path, value, formula):
    spec = sound(written(tmp_path, f"semantics:\n  load:{value}\n  duration: 1\n"))
    assert " ".join(spec.hooks["load"].text.split()) == formula
    assert spec.hooks["duration"].place.line == 5 + value.count("\n")


def test_a_date_as_a_hook_is_not_a_subtraction(tmp_path):
    spec = sound(written(tmp_path, "time: {start: 2027-03-22, unit: days}\nsemantics: {deadline: 2027-03-26}"))
    assert spec.hooks["deadline"].text == "4"
    assert "2027-03-26 24:00" in str(spec.warnings[0])


@pytest.mark.parametrize(
    ("value", "ranks"),
    [
        ("makespan", [{"objective": "makespan"}]),
        ("{a: x, b: y}", [{"a": "x", "b": "y"}]),
        ('[max(a, b[1]), "c"]', [{"rank 1": "max(a, b[1])"}, {"rank 2": "c"}]),
        ("[{a: x}, y]", [{"a": "x"}, {"rank 2": "y"}]),
        ("\n    - a: x\n      b: y\n    - z", [{"a": "x", "b": "y"}, {"rank 2": "z"}]),
    ],
)
def test_objectives(tmp_path, value, ranks):
    objective = sound(written(tmp_path, f"semantics:\n  maximize: {value}")).objective
    assert objective.sense == "maximize"
    assert [{name: term.text for name, term in rank.items()} for rank in objective.ranks] == ranks


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: a\nname: b", ["line 4", "repeated", "line 3"]),
        ('semantics:\n  capability: "a" in task.x', ["line 4", "capability: '\"a\" in task.x'"]),
        ('display:\n  label: task.id + ": " + task.x', ["line 4", "in quotes"]),
        ("semantics: {duration: max(1, task.x)}", ["line 3", "task.x)", "in quotes"]),
        ("semantics: {duration: task.x[1]}", ["line 3", "in quotes"]),
        ("semantics:\n  optional: !task.x", ["line 4", "not"]),
        ("semantics:\n\tduration: 1", ["line 4", "tabs"]),
        ("time: {unit: hours\nname: x", ["line 3", "Close"]),
        ("name: !!python/object/apply:os.getcwd []", ["tag"]),
        ("---\nname: x", ["second document"]),
        ("name: &a [*a]", ["&a"]),
        ("name: " + "[" * 5000, ["nesting"]),
        ("semantcs: {}", ["line 3", "Did you mean semantics?"]),
        ("duration: 1", ["under semantics"]),
        ("semantics:\n  needs:\n    crane: {limt: 2}", ["line 5", "Did you mean limit?"]),
        ("calendars:\n  day: {wekly: Mon 08:00-12:00}", ["Did you mean weekly?"]),
        ("frozen:\n  - {task: A, strat: 1}", ["line 4", "Did you mean start?"]),
        ("display: {color: task.id}", ["Did you mean colour?"]),
        ("  m: {file: m.csv, seperator: ','}", ["line 3", "Did you mean separator?"]),
        ("time: {unit: hour}", ["Did you mean hours?"]),
        ("solver: {time: -1, seed: 1.5, workers: 0}", ["more than 0", "whole number", "at least 1"]),
        ("semantics: {minimize: a, maximize: b}", ["both minimize and maximize"]),
        ("define: {two words: 1}", ["cannot be defined"]),
        ("define:\n  f(a): 1\n  f(b): 2", ["defined twice"]),
        ("reconf: 2\nnovelty: 1", ["format 2", "Upgrade"]),
        ("pack: driver", ["no pack"]),
        ("  start_time: 1", ["already the name"]),
        ("  Resources: [{id: M}]", ["must be named resources"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_faults_name_the_place_and_the_fix(tmp_path, text, words):
    message = faults(written(tmp_path, text))
    assert all(word in message for word in words), message


def test_aliases_cannot_multiply_without_bound(tmp_path):
    levels = "".join(f"  l{n}: &l{n} [{', '.join([f'*l{n - 1}'] * 10)}]\n" for n in range(1, 12))
    assert "aliases" in faults(written(tmp_path, "  l0: &l0 [1]\n" + levels))


def test_reading_goes_on_past_faults(tmp_path):
    text = "  resources: none.csv\nsemantics:\n  deadlin: 1\n  duration: resource.x\nsolver: {sed: 1, time: 2}"
    spec = load_spec(written(tmp_path, text))
    assert sorted(fault.place.line for fault in spec.faults) == [3, 5, 7]
    assert (list(spec.hooks), spec.solver.time, str(spec.resources.fields["x"])) == (["duration"], 2, "invalid")


def test_every_key_of_the_schema_is_described():
    schema = json_schema()
    keys = {name: key for part in (schema, *schema["$defs"].values()) for name, key in part["properties"].items()}
    assert {"for", "from", "max_lag", "decimal"} <= keys.keys()
    assert all(key["description"] for key in keys.values())


def test_a_formula_in_brackets_leaves_the_lists_around_it_alone(tmp_path):
    text = """
    semantics:
      load: [m[1, 1], 2]
      needs:
        setter:
          during: [setup, task]

    data:
      tasks: [{id: A}]
      m: [[1, 2], [3, 4]]
    """
    spec = sound(spec_file(tmp_path, text))
    assert (spec.needs[0].during, spec.scope.data["m"].value.cells.sum()) == (("setup", "task"), 10)
