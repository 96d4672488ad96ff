"""Large tables cost work in proportion, and no data or text of the user's reaches generated source."""

import subprocess
import sys

import pytest

from reconf.formula import check, compile_closure, estimate_steps
from reconf.formula.native import ClosureProgram, Program
from reconf.formula.nodes import Data, Source
from reconf.formula.scope import Epoch, Scope
from reconf.formula.types import NUMBER, STRING, ListOf, RowOf
from tests.support.formula_world import table


def orders(count, word):
    """Orders of four steps each."""
    fields = {"id": STRING, word: STRING, "step": NUMBER, "follows": STRING}
    rows = [(f"{word}{at}", f"o{at // 4}", at % 4, f"{word}{at - 1}") for at in range(count)]
    return table("tasks", fields, rows)


def formula(text, tasks):
    scope = Scope({"tasks": Data(ListOf(RowOf(tasks)), "tasks", tasks.rows)})
    return check(Source(text), scope, {"task": RowOf(tasks), "n": NUMBER})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("count(1 for t in tasks for u in tasks if u.step = t.step - 1 and u.order = t.order)", 15_000),
        ("count(1 for t in tasks for u in tasks if u.id in t.follows)", 19_999),
        ("count(1 for t in tasks for u in tasks if t.id in u.follows)", 19_999),
        ("count(t.step > mean(u.step + n for u in tasks) for t in tasks)", 10_000),
    ],
)
def test_joins_stay_within_the_limit_on_steps(text, expected):
    """All pairs would be 400 million steps, which is an error."""
    assert compile_closure(formula(text, orders(20_000, "order")), Epoch())(None, 0.0) == expected


def test_the_estimate_allows_for_an_index():
    tasks = orders(4000, "order")
    assert estimate_steps(formula("t for t in tasks if t.order = task.order", tasks).body) < 100
    assert estimate_steps(formula("t for t in tasks if t.order != task.order", tasks).body) > 4000


def test_one_source_serves_every_instance():
    sources = []
    for count, word, factor in ((8, "import_os", 3), (4000, "order", 2.5)):
        text = f"sum({factor} * t.step * n for t in tasks if t.{word} = task.{word} and t.id != '{word}2')"
        formulas = [formula(text, orders(count, word))]
        compiled = Program(formulas, Epoch(), None, {})
        sources.append(compiled.source)
        assert word not in compiled.source
        for program in (compiled, ClosureProgram(formulas, Epoch(), None, {})):
            assert [program.bind(None).routines[0](task, 10) for task in (0, 4, -1)] == [40 * factor, 60 * factor, 0]
    assert sources[0] == sources[1]


def test_nothing_heavy_is_imported_until_a_program_is_compiled():
    code = "import sys, reconf.formula.native; sys.exit(bool({'numba', 'llvmlite', 'lark'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
