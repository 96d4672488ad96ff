import pytest
import xlsxwriter

from reconf import SpecError
from reconf.spec.findings import Findings
from reconf.studies.scenarios import parse_variations, scenarios_of
from reconf.studies.variants import seeds_of


def changes(table=None, *vary):
    scenarios = scenarios_of(parse_variations(vary), table, Findings())
    return {each.name: {key: change.value for key, change in each.changes.items()} for each in scenarios}


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "cases.csv").write_text(text, encoding=encoding)
    return tmp_path / "cases.csv"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2,3", ["1", "2", "3"]),
        ("if(a, 1, 2),max(1, 2)", ["if(a, 1, 2)", "max(1, 2)"]),
        ("[a, b],[c]", [["a", "b"], ["c"]]),
        ("{x: 1, y: 2},null", [{"x": "1", "y": "2"}, None]),
        ('"a, b",c', ["a, b", "c"]),
        ("O'Neil,D'Arcy", ["O'Neil", "D'Arcy"]),
        ("Press #2,plan.xlsx#Orders", ["Press #2", "plan.xlsx#Orders"]),
        ("007,7", ["007", "7"]),
    ],
)
def test_values_are_split_at_the_outer_commas(text, values):
    assert [own["data.x"] for own in changes(None, f"data.x={text}").values()] == values


def test_rows_and_values_are_combined_in_order(tmp_path):
    found = changes(table(tmp_path, "Scenario,data.crew,Notes\ntoday,,as now\nmore,3,\n"), "semantics.setup=1,2")
    assert list(found.items()) == [
        ("today, setup=1", {"semantics.setup": "1"}),
        ("today, setup=2", {"semantics.setup": "2"}),
        ("more, setup=1", {"data.crew": "3", "semantics.setup": "1"}),
        ("more, setup=2", {"data.crew": "3", "semantics.setup": "2"}),
    ]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("scenario,data.rate,data.code\nfrüh,1.5,007\nspät,1200.25,8\n", "utf-8-sig"),
        ("scenario;data.rate;data.code\nfrüh;1,5;007\nspät;1.200,25;8\n", "utf-16"),
        ('What if\n\nscenario,data.rate,data.code\nfrüh,150%,007\nspät,"$1,200.25",8\n', "utf-8"),
    ],
)
def test_a_table_is_read_as_people_save_it(tmp_path, text, encoding):
    assert changes(table(tmp_path, text, encoding)) == {
        "früh": {"data.rate": "1.5", "data.code": "007"},
        "spät": {"data.rate": "1200.25", "data.code": "8"},
    }


def test_a_sheet_of_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Orders").write_row(0, 0, ["id", "due"])
        sheet = book.add_worksheet("Scenarios")
        for number, row in enumerate([["name", "data.rate", "semantics.pausable"], [2027, 1.125, True]]):
            sheet.write_row(number, 0, row)
    expected = {"2027": {"data.rate": "1.125", "semantics.pausable": "true"}}
    assert changes(tmp_path / "book.xlsx") == changes(f"{tmp_path}/book.xlsx#Scenarios") == expected


@pytest.mark.parametrize(("cell", "said"), [("1.500", "1500 or 1.5"), ("#DIV/0!", "is not a value")])
def test_a_doubtful_cell_spoils_only_its_row(tmp_path, cell, said):
    first, second = scenarios_of({}, table(tmp_path, f"scenario;data.rate\na;{cell}\nb;2\n"), Findings())
    assert "line 2, column data.rate" in str(first.faults[0]) and said in str(first.faults[0])
    assert not second.faults


@pytest.mark.parametrize(
    ("text", "vary", "said"),
    [
        (None, ["data.x"], "is not KEY=A,B,C"),
        (None, ["data.x=1,,2"], "has an empty value"),
        (None, ["data.x=1,1"], 'the value "1" twice'),
        (None, ["data.x=1", "data.x=2"], "varied twice"),
        (None, ["data.x=max(1,2"], "has no partner"),
        (None, ["sematics.setup=1"], "Did you mean semantics?"),
        (None, ["solver.seed=1,2"], "--seeds"),
        (None, [f"data.{name}=1,2,3,4,5,6,7" for name in "abcde"], "16,807 scenarios"),
        ("data.x,data.y\n1,2\n", [], "no column scenario"),
        ("scenario,crew\na,2\n", [], '"crew" is not an entry of a spec'),
        ("scenario,data.x\na,1\na,2\n", [], 'line 3, column scenario: there are two scenarios "a"'),
        ("scenario,data.x\na,1\n,2\n", [], "has no name"),
        ("scenario,data.x\n", [], "there are no scenarios"),
        ("scenario,data.x\na,1\n", ["data.x=2"], "in the table of scenarios too"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, text, vary, said):
    with pytest.raises(SpecError) as error:
        changes(text and table(tmp_path, text), *vary)
    assert said in str(error.value)


def test_seeds_are_counted_from_the_first_or_listed():
    assert (seeds_of(None, 1), seeds_of(2, 7), seeds_of([9, 0], 1)) == ([1, 2, 3], [7, 8], [9, 0])
    for wrong in (0, 2.5, True, [], [1, 1], [-1], "12"):
        with pytest.raises(SpecError, match="seed"):
            seeds_of(wrong, 1)
