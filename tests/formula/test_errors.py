"""Each mistake gives one fault, which marks the right words and says what to do."""

from dataclasses import replace

import pytest

from reconf.errors import SpecError
from reconf.formula import EvaluationError, check_definitions, compile_closure, limits
from reconf.formula.native import ClosureProgram, Program
from reconf.formula.nodes import Source
from reconf.formula.scope import Definition, Epoch
from reconf.formula.types import BOOLEAN, INVALID, NUMBER
from tests.support.formula_world import BERLIN, KERNELS, PLAN, READS, RESOURCES, SCOPE, TASKS, Plan, checked, outcome

# formula, what the caret marks, words of the message or hint
MISTAKES = [
    ("sum(1, (2", "(", "never closed"),
    ("1 +", "+", "stops too soon"),
    ("1 + 2)", ")", "pair up"),
    ('task.ink = "red', '"', "never closed"),
    ("=1 + 2", "=", "does not begin with ="),
    ("2 months", "months", "30min"),
    ("2m", "2m", "30min"),
    ("2 max(1, 3)", "max", "a product needs *"),
    ("2 min(1, 3)", "min", "a product needs *"),
    ("1h 30", "30", "30min"),
    ("yes", "yes", "Write true"),
    ("task.due date", "date", "due_date"),
    ("task.hours % 2", "%", "mod(a, b)"),
    ("task.rush && true", "&", "Write and"),
    ("1 if task.rush else 2", "if", "if(condition, a, b)"),
    ("if task.rush then 1 else 2", "task", "if(condition, a, b)"),
    ("sum(t.end for t in tasks)", "end", "Did you mean end(t)?"),
    ("task.hours * 1,5", ",", "decimal point"),
    ("task.huors * 2", "huors", "Did you mean hours?"),
    ("hours", "hours", "task.hours"),
    ("task.ink = green", "green", '"green" in quotes'),
    ("next.hours", "next", "Only wrapup"),
    ("sum(tasksfr(r).hours for r in resources)", "tasksfr", "Did you mean tasksfor?"),
    ("average(codes)", "average", "Did you mean mean?"),
    ("changeover(1, 2)", "changeover", "changeover[row, column]"),
    ("changeover[task.ink]", "changeover[task.ink]", "a row and a column"),
    ("tasks.hours", "hours", "x.hours for x in tasks"),
    ("task.follows.hours", "hours", "metadata"),
    ("task.ink * 2", "task.ink", "metadata"),
    ("task.times + 1", "task.times", "square brackets"),
    ("abs(task)", "task", ".hours"),
    ("abs(1, 2)", "abs(1, 2)", "takes 1 value"),
    ("late(task, 1)", "late(task, 1)", "takes 1 value"),
    ("end(resource)", "resource", "row of tasks"),
    ("task = resource", "task = resource", "different tables"),
    ("task.ink = codes", "task.ink = codes", "item in list"),
    ("task.hours < task.ink", "task.hours < task.ink", "cannot be compared"),
    ("if(task.hours + 1, 1, 2)", "task.hours + 1", "Compare it"),
    ("if(task.rush, 1, depot)", "if(task.rush, 1, depot)", "one kind"),
    ("[1, depot]", "[1, depot]", "mixes"),
    ("dist(paris, depot)", "paris", "xy"),
    ("sum(t for t in task.times)", "task.times", "a list is needed"),
    ("sumover(tasks, 1)", "sumover(tasks, 1)", "name in quotes"),
    ('at(0, "25:00")', '"25:00"', "not a time of day"),
    ("at(0, task.hours)", "task.hours", "since midnight"),
    ("08:00", "08:00", 'at(start_time, "08:00")'),
    ("2027-02-30", "2027-02-30", "no date"),
]


def faults_of(text, wanted=None, scope=SCOPE):
    with pytest.raises(SpecError) as caught:
        checked(text, wanted, scope)
    return caught.value.faults


def marked(fault):
    return fault.text[slice(*fault.span)]


@pytest.mark.parametrize(("text", "mark", "words"), MISTAKES)
def test_a_mistake_is_marked_and_explained(text, mark, words):
    (fault,) = faults_of(text)
    assert marked(fault) == mark
    assert words in f"{fault.message} {fault.hint}"
    assert fault.place.key == "semantics.setup"
    # A message carries on from its place, so it is no sentence of its own.
    assert not fault.message.endswith(".")
    assert not fault.message[0].isupper() or fault.message.split()[0] in text


def test_all_mistakes_come_at_once_and_none_causes_another():
    faults = faults_of("sum(t.huors + x for t in tasks for u in taks if u.any) + ennd(task)", BOOLEAN)
    assert sorted(map(marked, faults)) == ["ennd", "huors", "taks", "x"]


def test_data_that_was_already_reported_is_not_reported_again():
    assert checked("sum(b.x * end(b) for b in broken) + broken[1]", NUMBER).body.type == INVALID


def test_a_result_of_the_wrong_type_says_how_to_get_the_right_one():
    (fault,) = faults_of("end(t) < t.due for t in tasks", BOOLEAN)
    assert "all(…)" in fault.hint


def test_a_date_is_not_a_subtraction():
    undated = replace(SCOPE, epoch=Epoch())
    assert "is a date" in faults_of("2027-03-22", scope=undated)[0].message
    assert checked("08:30", scope=undated).body.value == 510


def defining(**texts):
    return replace(SCOPE, definitions={name: Definition(("x",), Source(text)) for name, text in texts.items()})


def test_definitions_that_nothing_uses_are_checked():
    scope = defining(good="x.any + task.any + next.any", cut="1 +", lost="x + taks", ping="pong(x)", pong="ping(x)")
    messages = [fault.message for fault in check_definitions(scope, ["task"])]
    assert messages == [
        "the formula stops too soon",
        "nothing is called taks",
        "ping is defined in terms of itself: ping → pong → ping",
        "pong is defined in terms of itself: pong → ping → pong",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1" + " " * limits.MAX_LENGTH, "characters"),
        ("-" * 5000 + "1", "levels"),
        ("+".join(["task.hours"] * 1500), "levels"),
        ("if(task.rush, 1, " * 45 + "1" + ")" * 45, "choices"),
        ("1" + " for t in tasks" * 1000, "loops"),
        ("twice(" * 30 + "1" + ")" * 30, "operations"),
    ],
    ids=["length", "signs", "terms", "choices", "loops", "definitions"],
)
def test_a_formula_beyond_a_limit_is_refused(text, words):
    (fault,) = faults_of(text, scope=defining(twice="x + x"))
    assert words in fault.message


# With task D, no previous task, and resource 7.
FAILURES = [
    ("pace", "task.hours / resource.speed", "0.5 / 0 is a division by zero, as used in semantics.setup"),
    ("mod(1, live(0))", "mod(1, live(0))", "division by zero"),
    ("end_time - live(inf)", "end_time - live(inf)", "inf - inf has no answer"),
    ("sum(live(inf), -inf)", "sum(live(inf), -inf)", "no answer"),
    ("sqrt(live(-1))", "sqrt(live(-1))", "not be negative"),
    ("log(resource.speed)", "log(resource.speed)", "above 0"),
    ("hour(live(inf))", "hour(live(inf))", "real moment"),
    ("dist(paris, latlong(live(120), 0))", "dist(paris, latlong(live(120), 0))", "swapped"),
    ("end(task.follows)", "task.follows", 'no row with the id "Bb", where task = D, E (tasks.csv, row 5)'),
    ("end(task.follows + previous.id) + end('b' + live(1))", "'b' + live(1)", 'id "b1"'),
    ("changeover['red', task.ink]", "changeover['red', task.ink]", 'changeover has no column "green"'),
    ("grid[live(8), 1]", "grid[live(8), 1]", "from 1 to 7"),
    ("sum(t.loads[live(2)] for t in tasks)", "t.loads[live(2)]", "t = B (tasks.csv, row 3)"),
    ("codes[live(1.5)]", "codes[live(1.5)]", "no item 1.5"),
    ("sum(task.sizes)", "task.sizes", '"big" is not a number'),
    ("count(range(1, live(1e7)))", "range(1, live(1e7))", "1,000,000"),
    ("count(range(live(1), inf))", "range(live(1), inf)", "1,000,000"),
    ("count(first(j for j in range(1, 1e6) if j < live(i)) for i in range(2, 99))", "range(1, 1e6)", "30,000,000"),
]


@pytest.mark.parametrize(("text", "mark", "words"), FAILURES)
def test_a_failure_names_the_values_and_the_rows(text, mark, words):
    evaluate = compile_closure(checked(text), BERLIN, READS)
    with pytest.raises(EvaluationError) as caught:
        evaluate(TASKS.rows[3], None, RESOURCES.rows[2])
    (fault,) = caught.value.faults
    assert marked(fault) == mark
    assert words in f"{fault.message} {fault.hint}"


@pytest.mark.parametrize("program", [ClosureProgram, Program])
def test_routines_fail_on_the_same_formulas(program):
    bound = program([checked(text) for text, _, _ in FAILURES], BERLIN, Plan, KERNELS).bind(PLAN)
    assert [outcome(bound, which, (3, -1, 2)) for which in range(len(FAILURES))] == ["failed"] * len(FAILURES)
    assert bound.routines[0](0, -1, 0) == 1
    assert bound.output.failed
