"""Random input: the checker never crashes, and the back ends agree to the last bit."""

import contextlib
import re
from itertools import product
from random import Random

import pytest

from reconf.errors import SpecError
from reconf.formula import compile_closure, estimate_steps
from reconf.formula.closures import compile_indexed
from reconf.formula.native import ClosureProgram, Program, program
from reconf.formula.types import BOOLEAN, INTERVAL, NUMBER, STRING, ListOf
from reconf.native import Routine
from tests.support.formula_world import (
    BERLIN,
    KERNELS,
    PLAN,
    READS,
    RESOURCES,
    TASK,
    TASKS,
    Plan,
    checked,
    outcome,
)
from tests.support.random_formulas import random_formula

ARGUMENTS = list(product(range(-1, 4), range(-1, 4), range(-1, 3)))
SCRAPS = [
    *"()[],.+-*/^=<>!\"'“:%\\\0é²٣\n",
    "for",
    "in",
    "if",
    "not",
    "1e999",
    "2027-13-01",
    "9:99",
    "[]",
    "task.blank",
]


def random_formulas(random, count, depth):
    kinds = random.choices("NNNBBLUTI", k=count)
    return [checked(random_formula(random, kind, depth), ListOf(INTERVAL) if kind == "I" else None) for kind in kinds]


def assert_agreement(formulas, arguments):
    compiled, closures = (kind(formulas, BERLIN, Plan, KERNELS).bind(PLAN) for kind in (Program, ClosureProgram))
    for (which, formula), rows in product(enumerate(formulas), arguments):
        is_list = isinstance(formula.body.type, ListOf)
        assert outcome(compiled, which, rows, is_list) == outcome(closures, which, rows, is_list), formula.source.text


def test_machine_code_agrees_with_closures():
    assert_agreement(random_formulas(Random(1), 30, 2), ARGUMENTS)


def test_generated_source_agrees_with_closures(monkeypatch):
    """Run as Python it needs no compiling, so many more formulas fit, and every address is checked."""

    class Interpreted:
        @staticmethod
        def of(entry, context, native):
            return Routine.of(entry, context, native=False)

    monkeypatch.setattr(program, "Routine", Interpreted)
    random = Random(2)
    for _ in range(200):
        assert_agreement(random_formulas(random, 3, 4), random.sample(ARGUMENTS, 12))


def test_an_index_changes_no_value():
    random, compared = Random(3), 0
    for _ in range(300):
        formula = checked(random_formula(random, "U", 3))
        with_index = compile_closure(formula, BERLIN, READS)
        without = compile_indexed(formula, BERLIN, READS, explained=False)
        for rows in zip(TASKS.rows, [None, *TASKS.rows], RESOURCES.rows, strict=False):
            try:
                expected = without(*rows)
            except SpecError:
                continue
            assert with_index(*rows) == expected, formula.source.text
            compared += 1
    assert compared > 600


def damaged(random):
    words = re.findall(r"\w+|\S", random_formula(random, random.choice("NBSTLUPI"), 2))
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(words) + 1)
        words[at : at + random.randint(0, 2)] = random.choices([*SCRAPS, *words], k=random.randint(0, 2))
    return " ".join(words)


def ill_typed(random):
    """Well formed, but with parts of any type anywhere."""
    return random_formula(random, random.choice("NBSTLUPI"), 2, confusion=0.3)


@pytest.mark.parametrize("make", [damaged, ill_typed])
def test_any_text_gives_a_value_or_a_fault(make):
    random, faults = Random(4), 0
    for _ in range(1500):
        text = make(random)
        try:
            formula = checked(text, random.choice([None, None, NUMBER, BOOLEAN, STRING, ListOf(TASK)]))
        except SpecError as error:
            faults += 1
            assert all(fault.message and str(fault) for fault in error.faults), text
            continue
        assert estimate_steps(formula.body) >= 1
        with contextlib.suppress(SpecError):
            compile_closure(formula, BERLIN, READS)(TASKS.rows[0], TASKS.rows[3], RESOURCES.rows[1])
    assert 0 < faults < 1500
