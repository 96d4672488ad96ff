"""An edit changes one value and no comment. ruamel, which the editor does not use, reads the results."""

import random
import re
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from reconf.editing.spec_text import with_value, without
from reconf.errors import SpecError

ROOT = Path(__file__).parents[2]
SPECS = sorted([*ROOT.glob("examples/*/*.yaml"), *ROOT.glob("specs/*/*.yaml")])
AWKWARD = [
    "max(1, x)",
    '"a" + b',
    "a: b",
    "x # y",
    "it's",
    "[1, 2]",
    "m[a, b]",
    "{a}",
    "null",
    "- 1",
    "*",
    "ü\n2",
    "!a",
]


def parsed(text):
    return YAML(typ="base").load(text)


def leaves(value, key=()):
    is_formula = isinstance(value, list) and key[0] == "semantics" and key[-1] not in ("minimize", "maximize")
    if is_formula or not isinstance(value, dict | list):
        return [key]
    steps = value if isinstance(value, dict) else range(len(value))
    return [leaf for step in steps for leaf in leaves(value[step], (*key, step))]


def comments(text):
    return re.findall(r"(?:^|\s)(# .*)", text.replace("x # y", ""))


@pytest.mark.parametrize("path", SPECS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_any_value_of_a_shipped_spec_can_become_any_text(path):
    chance, text = random.Random(1), path.read_text(encoding="utf-8")
    expected, before = parsed(text), comments(text)
    for key in chance.choices(leaves(expected), k=8):
        *way, last = key
        parent = expected
        for step in way:
            parent = parent[step]
        parent[last] = chance.choice(AWKWARD)
        text = with_value(text, key, parent[last], "spec.yaml")
    assert parsed(text) == expected
    assert comments(text) == before


@pytest.mark.parametrize(
    ("before", "key", "value", "after"),
    [
        ("a:  1   # one\nb: 2\n", ["a"], "3", "a: 3   # one\nb: 2\n"),
        ("a: # later\n", ["a"], "3", "a: 3 # later\n"),
        ("a: 3 # later\n", ["a"], None, "a: # later\n"),
        ("a: > # why\n  x\n  y\n\n# next\nb: 2\n", ["a"], "z", "a: z # why\n\n# next\nb: 2\n"),
        ("s:\n    a: 1 # one\n\n# next\nt: 2", ["s", "b"], "2", "s:\n    a: 1 # one\n    b: 2\n\n# next\nt: 2\n"),
        ("s: {a: 1} # é\n", ["s", "b"], "f(x, y)", "s: {a: 1, b: 'f(x, y)'} # é\n"),
        ("é: 😀\ns: {}\n", ["s", "b"], "2", "é: 😀\ns:\n  b: 2\n"),
        ("a: 1\n", ["s", "m", "t"], "2", "a: 1\n\ns:\n  m:\n    t: 2\n"),
        ("# nothing yet\n", ["a"], "1", "# nothing yet\na: 1\n"),
        ("m: x # cost\n", ["m"], {"all": "x"}, "m: # cost\n  all: x\n"),
        ("a: 1\n", ["f", 0], {"task": "A"}, "a: 1\n\nf:\n  - {task: A}\n"),
        ("f:\n- {task: A} # a\n", ["f", 1], {"task": "B"}, "f:\n- {task: A} # a\n- {task: B}\n"),
        ("w:\n  - a # one\n  # two\n  - b\n", ["w"], ["c"], "# one\n# two\nw: [c]\n"),
        (
            "semantics:\n  load: [a[1], b] # kg\n  x: 1\n",
            ["semantics", "x"],
            "2",
            "semantics:\n  load: [a[1], b] # kg\n  x: 2\n",
        ),
    ],
)
def test_setting(before, key, value, after):
    assert with_value(before, key, value, "spec.yaml") == after


@pytest.mark.parametrize(
    ("before", "key", "after"),
    [
        ("s:\n  # about a\n  a: 1\n  b: 2\n", ["s", "a"], "s:\n  # about a\n  b: 2\n"),
        ("s: {a: 1, b: 2, c: 3}\n", ["s", "b"], "s: {a: 1, c: 3}\n"),
        ("s: {a: 1, b: 2}\n", ["s", "b"], "s: {a: 1}\n"),
        ("a: 1\n\nf:\n  - {task: A}\n", ["f", 0], "a: 1\n"),
        ("m:\n  - a: 1\n    b: 2\n", ["m", 0, "a"], "m:\n  - b: 2\n"),
        ("a: 1\n", ["s", "b"], "a: 1\n"),
    ],
)
def test_removing(before, key, after):
    assert without(before, key, "spec.yaml") == after


def test_an_edit_that_an_alias_would_spread_is_refused():
    with pytest.raises(SpecError, match="Change it in the YAML"):
        with_value("a: &same {x: 1}\nb: *same\n", ["b", "x"], "2", "spec.yaml")
