"""The formula reference says what the language does."""

import re
from pathlib import Path

import pytest

from reconf.formula import check, compile_closure, limits, paper, show
from reconf.formula.functions import FUNCTIONS
from reconf.formula.nodes import Source
from reconf.formula.scope import Epoch, Scope

PAGE = (Path(__file__).parents[2] / "docs" / "formulas.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^\|.*\| `([^`]+)` \| `([^`]+)` \|$", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("text", "shown"), EXAMPLES)
def test_each_example_gives_what_it_says(text, shown):
    assert show(compile_closure(check(Source(text), Scope()), Epoch())()) == shown


def test_every_function_and_limit_is_there():
    assert len(EXAMPLES) > 30
    assert [name for name in (*FUNCTIONS, *paper.LOOPS, *paper.ALIASES) if not re.search(f"`{name}[`(]", PAGE)] == []
    stated = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert [value for value in stated if f"| {value:,} |" not in PAGE] == []
