import pytest

from reconf.errors import SpecError
from reconf.formula import (
    call,
    compile_closure,
    estimate_steps,
    fields_read,
    free_variables,
    hashable,
    number,
    reads_state,
    show,
    substitute,
    text_of,
)
from reconf.formula.nodes import Formula, Variable
from reconf.formula.types import NUMBER
from reconf.formula.values import Typed
from tests.support.formula_world import BERLIN, TASK, TASKS, checked


def body(text):
    return checked(text).body


def test_the_papers_spelling_is_the_same_tree():
    assert body('sumover (tasks, "t", taskendtime (t)) - starttime') == body("sum(end(t) for t in tasks) - start_time")


def test_free_variables_and_state():
    node = body("sum(task.hours for task in tasks if task.home = resource)")
    assert free_variables(node) == {"resource"}
    assert not reads_state(node)
    assert reads_state(body("if(false, late(task))"))


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("if(hasvalue(previous), changeover[previous.ink, task.ink])", {"ink"}),
        ("dist(previous, task)", {"x", "y"}),
        ("hasvalue(previous)", set()),
        ("previous = task", None),
        ("end(previous)", None),
    ],
)
def test_fields_read(text, fields):
    assert fields_read(body(text), "previous") == fields


def test_substitution_does_not_capture():
    t = Variable(TASK, "t")
    node = substitute(body("count(t for t in tasks if t.hours > task.hours)"), {Variable(TASK, "task"): t})
    assert compile_closure(Formula(node, (t,)), BERLIN)(TASKS.rows[0]) == 2


def test_call_converts_as_a_formula_would():
    assert call("max", number(0), body("task.rush")) == body("max(0, task.rush)")
    assert call("+", number(1), number(2)).type == NUMBER
    with pytest.raises(SpecError):
        call("*", number(1), body("task.ink"))


def test_steps_grow_with_the_lists_that_are_gone_through():
    node = body("sum(end(t) for r in resources for t in tasksfor(r))")
    assert 3_000 < estimate_steps(node, {"tasksfor": 1000}) < 15_000
    assert estimate_steps(body("sum(t.hours for t in tasks)")) == 1


@pytest.mark.parametrize("text", ["0", "7", "-12", "1.5", "0.001", "-0.025", "123456.789", "100000000000000000000"])
def test_a_plain_number_is_spelt_as_it_was_typed(text):
    assert text_of(float(text)) == text


def test_spellings_stay_apart():
    assert text_of(0.1 + 0.2) == "0.3"
    assert hashable([Typed.of(7, "007")]) != hashable([7.0])
    assert show([None, "a", {"x": 1.0}, TASKS.rows[0], 2.0], most=4) == '[no value, "a", {x: 1}, A, … (5 in all)]'
