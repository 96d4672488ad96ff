import math

import numpy as np
import pandas as pd
import pytest

from tests.support.reading import faults, sound, with_file

CELLS = [[0, 2.5], [1500, 0]]
INKS = {"red": 0, "blue": 1}


def matrix(spec):
    found = sound(spec).scope.data["m"].value
    cells = [[None if math.isnan(cell) else cell for cell in row] for row in found.cells.tolist()]
    return cells, found.row_names, found.column_names


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("0,2.5\n1500,0\n", None),
        ("0;2,5\n1.500;0\n", None),
        (",red,blue\nred,0,2.5\nblue,1500,0\n", INKS),
        ("Changeovers\n\nfrom \\ to;RED;BLUE\nred;0;2,5\nblue;1500;0\n", INKS),
        (",,\n,,red,blue,\n,red,0,2.5,\n,blue,1500,0,\n", INKS),
        (",red,blue\nred,0,150 s\nblue,25h,0:00\n", INKS),
        (",7,007\n7,0,2.5\n007,1500,0\n", {"7": 0, "007": 1}),
    ],
)
def test_a_matrix_is_recognised(tmp_path, content, names):
    assert matrix(with_file(tmp_path, content, entry="m")) == (CELLS, names, names)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("task,M1,M2\nA,1,\nB,3,4\n", ([[1, None], [3, 4]], {"A": 0, "B": 1}, {"M1": 0, "M2": 1})),
        ("job,1,2\n1,5,6\n", ([[5, 6]], {"1": 0}, {"1": 0, "2": 1})),
        ("red,blue\n0,2.5\n1500,0\n", (CELLS, INKS, INKS)),
        (",5,6\n4,,7\n3,2,\n", ([[None, 5, 6], [4, None, 7], [3, 2, None]], None, None)),
        (",a,b\na,,1\nb,2,\n", ([[None, 1], [2, None]], {"a": 0, "b": 1}, {"a": 0, "b": 1})),
        ("from,to,km\nred,red,0\nred,blue,2.5\nblue,red,1500\n", ([[0, 2.5], [1500, None]], INKS, INKS)),
    ],
)
def test_a_file_that_formulas_index_twice_is_a_matrix(tmp_path, content, expected):
    assert matrix(with_file(tmp_path, content, entry="m", uses="m[if(a, b, c), d]")) == expected


@pytest.mark.parametrize(
    ("value", "names"),
    [
        (CELLS, None),
        (np.array(CELLS), None),
        (pd.DataFrame(CELLS), None),
        ({"red": {"red": 0, "blue": 2.5}, "blue": {"blue": 0, "red": 1500}}, INKS),
        (pd.DataFrame(CELLS, index=[*INKS], columns=[*INKS]), INKS),
    ],
)
def test_values_from_python(value, names):
    assert matrix({"data": {"tasks": [], "m": value}}) == (CELLS, names, names)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (",a,b\na,0,n/a\nb,1,0\n", "line 2, column b"),
        (",a,b\na,0,1\nb,1\n", "line 3: this row has 2 cells"),
        (",a,b\na,0,1\na,1,0\n", "two rows named"),
        (",5,6\n5,,7\n6,7,\n", "names or values"),
        ("from,to,km\na,b,1\n,a,2\n", "has no name"),
        (";a;b\na;0;1.500\nb;1;0\n", "ambiguous"),
    ],
)
def test_faults(tmp_path, content, words):
    assert words in faults(with_file(tmp_path, content, entry="m", metadata={"m": "matrix"}))


def test_what_only_resembles_a_matrix(tmp_path):
    data = {"tasks": [], "ragged": [[1], [2, 3]], "sites": {"depot": {"x": 1, "y": 2}}}
    spec = sound({"data": data})
    assert str(spec.scope.data["ragged"].type) == "list of list of number"
    assert spec.scope.data["sites"].value == {"depot": {"x": 1, "y": 2}}
    assert sound(with_file(tmp_path, "product,rate\nA,1\nB,2\n", entry="m")).readings[1].shape == "2 rows"


def test_nested_numbers_that_formulas_take_apart_are_no_matrix():
    data = {"tasks": [], "pairs": [[1, 2]], "fleet": {"van": {"speed": 3}}}
    spec = sound({"data": data, "semantics": {"duration": "fleet.van.speed + count(p for p in pairs)"}})
    assert [spec.scope.data[name].value for name in ("pairs", "fleet")] == [data["pairs"], data["fleet"]]
