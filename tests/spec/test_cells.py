"""What a cell is worth, alone and in the light of its column."""

import math

import pytest

from reconf.formula import text_of
from tests.support.reading import DATED, column, faults, sound, with_file

HOURS = {"unit": "hours"}


def table(folder, cells, separator=",", declared=None, uses="task.v", **sections):
    lines = [f'T{index}{separator}"{cell}"' for index, cell in enumerate(cells)]
    metadata = {"tasks": {"v": declared}} if declared else {}
    return with_file(folder, "\n".join([f"id{separator}v", *lines]), uses=uses, metadata=metadata, **sections)


def read(folder, cells, **options):
    return column(sound(table(folder, cells, **options)), "v")


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ["1", "-2.5", "1e3", ".5", "+4", "inf", ""], [1, -2.5, 1000, 0.5, 4, math.inf, None]),
        (",", ["1.234", "5"], [1.234, 5]),
        (",", ["1,234", "0.5"], [1234, 0.5]),
        (",", ["1,234,567", "1,000"], [1234567, 1000]),
        (",", ["12,34,567.5"], [1234567.5]),
        (";", ["1,234", "0,5"], [1.234, 0.5]),
        (";", ["1.234", "2.345,5"], [1234, 2345.5]),
        (";", ["0,125", "1,250"], [0.125, 1.25]),
        (";", ["1 234,5", "1\u202f000", "2'000"], [1234.5, 1000, 2000]),
        (",", ["$1,200.50", "€3", "4 €", "−5", "15%", "１２"], [1200.5, 3, 4, -5, 0.15, 12]),
        (",", ["Yes", "no", "YES", ""], [True, False, True, None]),
        (",", ["TRUE", "false"], [True, False]),
        (",", ["Y", "N"], [True, False]),
        (",", ["x", "", "X"], [True, False, True]),
        (",", ["x", "y"], ["x", "y"]),
        (",", ["yes", "maybe"], ["yes", "maybe"]),
        (",", ["1;2", "3", "4 | 5"], [[1, 2], [3], [4, 5]]),
        (";", ["1,5; 2,5", "3,5"], [[1.5, 2.5], [3.5]]),
        (",", ["1,2,3", "4,5"], [[1, 2, 3], [4, 5]]),
        (",", ["M1: 3; M2: 5", "M1=2, M3=4"], [{"M1": 3, "M2": 5}, {"M1": 2, "M3": 4}]),
        (",", ["1..2"], [{"start": 1, "end": 2, "label": None}]),
        (",", ["1.2.10", "1.2.11"], ["1.2.10", "1.2.11"]),
        (",", ["5m", "3D"], ["5m", "3D"]),
    ],
)
def test_inferred(tmp_path, separator, cells, values):
    found = read(tmp_path, cells, separator=separator)
    assert found == values
    assert [isinstance(value, bool) for value in found] == [isinstance(value, bool) for value in values]


@pytest.mark.parametrize(
    ("declared", "cells", "values"),
    [
        ("string", ["007", "1,5", "n/a"], ["007", "1,5", "n/a"]),
        ("boolean", ["1", "0", "y"], [True, False, True]),
        ("list of string", ["a; b", "c,d|e", ""], [["a", "b"], ["c", "d", "e"], None]),
        ("list of number", ["1,2", "3"], [[1, 2], [3]]),
        ("xy", ["3, 4", "(1.5;2)", "5 6"], [{"x": 3, "y": 4}, {"x": 1.5, "y": 2}, {"x": 5, "y": 6}]),
        ("latlong", ["52.52,13.40"], [{"lat": 52.52, "long": 13.4}]),
        ("map of duration", ["M1: 1:30; M2: 2h"], [{"M1": 90, "M2": 120}]),
        ("interval", ["08:00-12:00"], [{"start": 480, "end": 720, "label": None}]),
        ("duration", ["5m", "2"], [5, 2]),
    ],
)
def test_declared(tmp_path, declared, cells, values):
    assert read(tmp_path, cells, declared=declared) == values


def test_durations(tmp_path):
    cells = ["1:30", "01:30:00", "90 min", "1h 30min", "1h30", "1.5 hours", "1,5 h", "5400s", "PT1H30M", "1.5"]
    assert read(tmp_path, cells, time=HOURS) == [1.5] * len(cells)
    assert read(tmp_path, ["1d", "36:00", "1 day, 2:00:00"], time=HOURS) == [24, 36, 26]


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-23 14:30",
        "2027-03-23T14:30:00.000",
        "2027-03-23T14:30:00Z",
        "2027/3/23 14:30",
        "23.03.2027 14:30",
        "23.03.27 14:30",
        "23/03/2027 14:30",
        "23-03-2027 14:30",
        "3/23/27 2:30 PM",
        "23 Mar 2027 14:30",
        "23-Mar-27 14:30",
        "23. März 2027, 14:30",
        "Tuesday, March 23rd, 2027 at 2:30 p.m.",
    ],
)
def test_spellings_of_one_date(tmp_path, cell):
    assert read(tmp_path, [cell], time=DATED) == [38.5]


def test_the_order_of_a_date_comes_from_its_column_its_file_or_the_spec(tmp_path):
    third_of_april = 12 * 24
    assert read(tmp_path, ["03/04/2027", "23/03/2027"], time=DATED)[0] == third_of_april
    assert read(tmp_path, ["04/03/2027", "03/23/2027"], time=DATED)[0] == third_of_april
    assert read(tmp_path, ["03.04.2027"], time=DATED) == [third_of_april]
    assert read(tmp_path, ["04/03/2027"], time=DATED, options={"dates": "MM/DD/YYYY"}) == [third_of_april]
    spec = sound(with_file(tmp_path, "id,a,b\nA,03/04/2027,23/03/2027 10:00\n", time=DATED))
    assert column(spec, "a") == [third_of_april]
    assert "dates with the day first" in spec.readings[0].notes


def test_the_decimal_mark_comes_from_the_file_or_the_spec(tmp_path):
    assert column(sound(with_file(tmp_path, "id;a;b\nA;1.234;0,5\n")), "a") == [1234]
    assert read(tmp_path, ["1,234"], options={"decimal": ","}) == [1.234]
    assert read(tmp_path, ["1,234"], options={"decimal": "."}) == [1234]


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        (["1,234", "5"], {}, ["line 2", "column v", "1234 or 1.234", "decimal"]),
        (["1.234"], {"separator": ";"}, ["ambiguous", "decimal"]),
        (["1.5", "2,5"], {}, ["line 3", "decimal point"]),
        (["03/04/2027"], {"time": DATED}, ["3 April 2027 or 4 March 2027", "dates: dmy"]),
        (["23/03/2027", "03/24/2027"], {"time": DATED}, ["line 3", "day first"]),
        (["2027-02-30"], {"time": DATED}, ["no such day"]),
        (["2027-03-23", "5", "2027-03-24"], {"time": DATED}, ["line 3", "not a date"]),
        (["2027-03-23"], {}, ["time.start"]),
        (["2027-03-23T10:00+01:00"], {"time": DATED}, ["time.zone"]),
        (["46468"], {"time": DATED, "declared": "datetime"}, ["count of days"]),
        (["1:30"], {"time": DATED}, ["time of day or as a duration", "metadata: {tasks: {v: duration}}"]),
        (["1", "n/a"], {"uses": "0"}, ["line 3", "column v", "n/a", "leave it empty"]),
        (["1", "#DIV/0!", "3"], {}, ["line 3", "#DIV/0!"]),
        (["1", "2O", "3"], {}, ["line 3", "2O", "v: string"]),
        (["yes", "?"], {}, ["line 3", "neither yes nor no"]),
        (["95, 10"], {"declared": "latlong"}, ["latitude"]),
        (["3"], {"declared": "xy"}, ["3, 4"]),
        (["T0", "T11"], {"declared": "tasks"}, ["line 3", '"T11"', "Did you mean T1?"]),
    ],
)
def test_what_cannot_be_settled_is_reported_at_its_cell(tmp_path, cells, options, words):
    message = faults(table(tmp_path, cells, **options))
    assert all(word in message for word in words), message


def test_a_slip_is_found_in_a_long_column(tmp_path):
    cells = [f"{number}.5" for number in range(3000)]
    cells[2500] = "25OO.5"
    assert "line 2502" in faults(table(tmp_path, cells))


def test_a_column_that_no_formula_reads_may_be_anything(tmp_path):
    assert read(tmp_path, ["101", "102", "Lab"], uses="0") == ["101", "102", "Lab"]
    assert read(tmp_path, ["2027-03-23"], uses="0") == ["2027-03-23"]


def test_a_clock_in_a_dated_spec_is_what_metadata_says(tmp_path):
    time = {"start": "2027-03-22 06:00", "unit": "hours"}
    assert read(tmp_path, ["08:00"], time=time, declared="duration") == [8]
    assert read(tmp_path, ["08:00"], time=time, declared="time of day") == [2]


def test_a_number_keeps_its_spelling(tmp_path):
    cells = ["007", "7", "1.10", "1E5", "12345678901234567890"]
    assert [text_of(value) for value in read(tmp_path, cells)] == cells


def test_ids_are_never_taken_for_something_else(tmp_path):
    content = "id;twin;after\nX;X;\n1;X;\n2;X;1\n3;X;1,2\n"
    spec = sound(with_file(tmp_path, content, semantics={"after": "task.after"}))
    assert column(spec, "twin") == ["X"] * 4
    assert column(spec, "after") == [None, None, ["1"], ["1", "2"]]


@pytest.mark.parametrize(("cells", "told"), [(["46470", "46480.5"], "looks like a date"), (["1,5"], "decimal comma")])
def test_a_doubtful_number_is_warned_of(tmp_path, cells, told):
    assert told in str(sound(table(tmp_path, cells, time=DATED)).warnings[0])


def test_times_are_recorded(tmp_path):
    spec = sound(with_file(tmp_path, "id,a,b,c\nA,2027-03-23 10:00,2h,1\nB,2027-03-24,3h,2\n", time=DATED))
    assert {path: field.kind for path, field in spec.times.items()} == {"tasks.a": "datetime", "tasks.b": "duration"}
    assert spec.times["tasks.a"].date_only.line == 3
