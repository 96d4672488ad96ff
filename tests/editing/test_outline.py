from pathlib import Path

import pytest

import reconf
from reconf import editing
from reconf.errors import SpecError
from reconf.formula.functions import FUNCTIONS
from reconf.schedule.checking import schedule_scope

STARTERS = [(kind, starter["name"]) for kind, shelf in editing.starters().items() for starter in shelf]
SPEC = """\
data:
  tasks: [{id: A, size: 4}, {id: B, size: 6}]
  resources: [{id: M, speed: 2}, {id: N, speed: 0}]
define:
  twice(t): 2 * t.size
semantics:
  duration: task.size / 2
  minimize: sum(end(t) for t in tasks)
"""


def outline(spec="spec.yaml"):
    return editing.outline(editing.open_spec(spec))


def fields(spec="spec.yaml"):
    return {field["label"]: field for group in outline(spec)["groups"] for field in group["fields"]}


def change(*changes, spec="spec.yaml"):
    Path(spec).write_bytes(editing.changed_spec(editing.open_spec(spec), changes).content)


def samples(*key, plan=None):
    found = editing.samples(editing.open_spec("spec.yaml"), list(key), lambda: plan)
    return {tuple(row["names"]): row["value"]["text"] for row in found["rows"]} if "rows" in found else found["note"]


def solved(problem):
    return reconf.solve(problem, max_evals=20, workers=1, backend="closures")


@pytest.mark.parametrize(("kind", "name"), STARTERS)
def test_every_starter_opens_with_its_tables_and_formulas(kind, name):
    for file, content in editing.starter_files(kind, name).items():
        Path(file).write_bytes(content)
    opened = editing.open_spec("spec.yaml")
    found = editing.outline(opened)
    assert [finding["fault"] for finding in found["findings"] if not finding["warning"]] == []
    assert all(editing.read_table(opened, entry["name"])["rows"] for entry in found["entries"])
    for field in (
        field for group in found["groups"] for field in group["fields"] if field["formula"] and field["text"]
    ):
        note = editing.samples(opened, field["key"], lambda: None).get("note", "")
        assert "once it is right" not in note, field["key"]


def test_a_mistake_is_beside_its_field_or_its_table():
    Path("jobs.csv").write_text("id,size\nA,4\nA,6\n")
    Path("spec.yaml").write_text("data: {tasks: jobs.csv}\nsemantics:\n  minimize:\n    - makespan\n    - mkespan\n")
    about = {(found["field"], found["entry"], found["fault"].place.line) for found in outline()["findings"]}
    assert about == {(None, "tasks", 3), ('["semantics","minimize",1]', None, 5)}


def test_yaml_that_cannot_be_read_is_still_there_to_edit():
    Path("spec.yaml").write_text("data: {tasks: [\n")
    found = outline()
    assert (found["text"], found["groups"]) == ("data: {tasks: [\n", [])
    assert "not valid YAML" in found["findings"][0]["fault"].message


def test_samples_of_a_definition_take_each_parameter_from_its_likely_table():
    Path("spec.yaml").write_text(
        "data: {tasks: [{id: A}], resources: [{id: M}], prices: {A: {M: 7}}}\n"
        "define:\n  price(t, r): prices[t, r]\n"
        "semantics:\n  duration: price(task, resource)\n  pareto: {done: makespan}\n"
    )
    opened = editing.open_spec("spec.yaml")
    assert editing.samples(opened, ["define", "price(t, r)"], lambda: None)["rows"] == [
        {"names": ["A", "M"], "value": {"text": "7"}}
    ]
    assert "no sample values" in editing.samples(opened, ["semantics", "pareto", "done"], lambda: None)["note"]


def test_samples():
    Path("spec.yaml").write_text(SPEC)
    assert samples("define", "twice(t)") == {("A",): "8", ("B",): "12"}
    assert "reads a plan" in samples("semantics", "minimize")
    assert samples("semantics", "minimize", plan=solved(editing.open_spec("spec.yaml").problem())) == {(): "5"}
    change({"key": ["semantics", "duration"], "value": "task.size / resource.speed"})
    values = samples("semantics", "duration")
    assert (values["A", "M"], values["B", "M"]) == ("2", "3")
    assert "0" in values["A", "N"] and "divi" in values["A", "N"]


def test_completion_knows_every_function_and_follows_references(example):
    spec = example("machine-shop")
    words = outline(spec)["vocabulary"]
    host = schedule_scope(editing.open_spec(spec).spec).functions
    spelt_otherwise = {"and", "or", "list", "entry", "matentry", "taskstarttime", "taskendtime"}
    assert {word["name"] for word in words["functions"] if "usage" in word} == {*FUNCTIONS, *host} - spelt_otherwise
    order = next(word for word in words["shapes"]["tasks"] if word["name"] == "order")
    assert "quantity" in [word["name"] for word in words["shapes"][order["shape"]]]
    assert [variable["name"] for variable in fields(spec)["setup"]["variables"]] == ["task", "previous", "resource"]


def test_what_is_inherited_is_overridden_and_never_changed_at_its_source():
    base = SPEC.replace("minimize: sum(end(t) for t in tasks)", "minimize:\n    - makespan\n    - end('A')")
    Path("base.yaml").write_text(base)
    Path("spec.yaml").write_text("extends: base.yaml\n")
    assert fields()["duration"]["inherited"] == "base.yaml"
    change(
        {"key": ["semantics", "minimize", 1], "value": "end('B')"}, {"key": ["semantics", "duration"], "remove": True}
    )
    assert {label: fields()[label]["text"] for label in ("duration", "rank 1", "rank 2")} == {
        "duration": "",
        "rank 1": "makespan",
        "rank 2": "end('B')",
    }
    change({"key": ["semantics", "duration"], "remove": True})
    assert fields()["duration"]["text"] == "task.size / 2"
    assert Path("base.yaml").read_text() == base


def test_a_move_is_scored_with_the_setups_that_it_changes():
    Path("spec.yaml").write_text(SPEC + "  setup: if(hasvalue(previous), 1)\n")
    problem = reconf.load("spec.yaml")
    plan = solved(problem).to_dict()
    both_on_m = [{"task": "B", "resource": "M", "start": 0}, {"task": "A", "resource": "M", "start": 4}]
    assert editing.score(editing.moved(problem, plan, both_on_m))["ranks"] == [3 + 6]
    both_on_m[1]["start"] = 3.5
    assert [broken.rule for broken in editing.moved(problem, plan, both_on_m).violations] == ["overlap"]


def test_a_task_dropped_on_a_batch_joins_it():
    Path("spec.yaml").write_text(SPEC + "  multitasking: grouped\n")
    problem = reconf.load("spec.yaml")
    moves = [{"task": task, "resource": "N", "start": 7} for task in "AB"]
    result = editing.moved(problem, solved(problem).to_dict(), moves)
    assert (result.violations, [work.end for work in result.assignments]) == ([], [10, 10])


def test_pins_are_exact_and_leave_no_trace_when_freed():
    text = "time: {start: 2027-03-01 08:00}\n" + SPEC.replace("/ 2", "/ 7").replace(", {id: N, speed: 0}", "")
    Path("spec.yaml").write_text(text)
    plan = solved(reconf.load("spec.yaml"))

    def pin(plan, pinned):
        Path("spec.yaml").write_bytes(
            editing.with_pins(editing.open_spec("spec.yaml"), plan, ["A", "B"], pinned).content
        )

    pin(plan, True)
    assert reconf.verify(reconf.load("spec.yaml"), plan.to_dict()).violations == []
    assert len(reconf.load("spec.yaml")._checked.locks) == 2
    overlapping = editing.moved(reconf.load("spec.yaml"), plan.to_dict(), [{"task": "B", "resource": "M", "start": 0}])
    with pytest.raises(SpecError, match="locked to overlap"):
        pin(overlapping, True)
    pin(plan, False)
    assert Path("spec.yaml").read_text() == text
