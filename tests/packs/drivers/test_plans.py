"""What goes in and what comes out: errors, files, imports and plans edited by hand."""

import openpyxl
import pytest

import reconf
from reconf.importers import import_instance
from tests.support.duties import generated, given, piece, solved

DAY = [
    piece("a", "V", "06:00", "09:00"),
    piece("b", "V", "09:00", "11:00", "A", "B"),
    piece("=c", "W", "22:00", "24:30"),
]
RULES = {"legal": {"wheel": "shift.longest_spell <= 4h"}, "transfer": "if(piece.to = next.from, 5, 20)"}
TWO = [piece("a", "V", 0, 10), piece("b", "W", 20, 30)]


def broken(spec, *shifts):
    result = reconf.verify(reconf.load(spec), {"shifts": list(shifts)})
    return {violation.rule: violation.detail for violation in result.violations}


def test_the_verifier_names_every_broken_rule():
    spec = generated(
        [*DAY, piece("d", "X", "11:10", "12:00"), piece("e", "Y", "08:00", "09:30")], exactly_once=True, **RULES
    )
    assert broken(spec, {"pieces": ["d", "b", "a"]}, {"id": "late", "pieces": ["a", "e"]}) == {
        "transfer": "shift 1 has 10 between b and d, and needs 20",
        "wheel": "shift 1 breaks it",
        "one piece at a time": "shift late has a and e, which overlap",
        "exactly_once": "the piece a is in the shifts 1 and late",
        "cover": "no shift has =c",
    }


def test_the_verifier_holds_given_shifts_to_their_table():
    spec = given(2, [[0], [1]], [3, 4])
    assert list(broken(spec, {"id": "S0", "pieces": [0, 1]})) == ["shifts", "cover"]
    assert reconf.verify(reconf.load(spec), {"shifts": [{"id": "S0", "cost": 0}, {"id": "S1"}]}).objective == 7
    with pytest.raises(reconf.SpecError, match='no row with the id "S2"'):
        broken(spec, {"id": "S2"})


@pytest.mark.parametrize("time", [{}, {"start": "2027-03-22 00:00", "zone": "Europe/Berlin"}])
def test_every_file_is_read_back_and_the_workbook_has_a_card_for_each_duty(tmp_path, time):
    spec = generated(DAY, cost="1000 + shift.spreadover", **RULES) | {"time": time}
    result = solved(spec)
    assert result.objective == 2000 + 180 + 930
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        result.write(tmp_path / name)
        again = reconf.verify(reconf.load(spec), tmp_path / name)
        assert (again.to_dict()["shifts"], again.status) == (result.to_dict()["shifts"], "feasible")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Shifts", "Duty 1", "Duty 2"]
    card = [row for row in book["Duty 2"].iter_rows() if row[2].value not in (None, "do")]
    assert [row[2].value for row in card] == ["drive", "transfer", "break", "drive"]
    assert (card[-1][6].value, card[-1][6].data_type) == ("=c", "s")
    assert ("2027-03-23 00:30" if time else "24:30") in str(card[-1][1].value)
    result.write(tmp_path / "plan.html")
    assert '"name":"Duty 2"' in (tmp_path / "plan.html").read_text().replace('": "', '":"')


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (generated([{"id": "a"}]), "the pieces have no start and end"),
        (generated([*TWO, {"id": "c", "start": 5}]), "the piece c has no end"),
        (generated([piece("a", "V", "23:40", "00:30")]), "write 00:30 as 24:30"),
        (generated([piece("a", "V", 0, 20), piece("b", "V", 10, 30)]), "a and b of the vehicle V overlap"),
        (generated([]), "pieces has no rows"),
        (generated("missing.csv"), "missing.csv"),
        (generated(TWO, legal="shift.work <= 5"), "Did you mean worked"),
        (generated(TWO, legal="hasvalue([shift])"), "cannot be used as a whole"),
        (generated(TWO, legal="1 / shift.meal_break > 0"), "shift.meal_break"),
        (generated(TWO, transfer="1 / (next.start - 20)"), "next.start - 20"),
        (generated(TWO, cost="5 - shift.worked"), "this gives -5 for the shift of a"),
        (generated(TWO, cost="if(shift.spells = 1, 1)"), "gives no value for the shift of a and b"),
        (given(1, [[0, 7]], [1]), 'pieces has no row with the id "7"'),
        (given(1, [[0], [0]], [1, None]), "the shift S1 has no cost"),
        (given(1, [[0]], [-2]), "the shift S0 has the cost -2"),
        (given(1, [[0]], [1], cost="shift.worked"), "shifts has no field worked"),
    ],
)
def test_bad_input_is_named(spec, message):
    with pytest.raises(reconf.SpecError) as error:
        solved(spec)
    assert message in str(error.value)


def test_a_misspelt_place_and_a_missing_vehicle_are_warned_of():
    pieces = [piece("a", "V", 0, 10, "A", "Depot"), piece("b", "V", 10, 20, "depot"), piece("c", None, 0, 5)]
    vehicle, place = reconf.load(generated(pieces, legal="true")).warnings
    assert "the piece c has no vehicle" in vehicle
    assert 'a ends at "Depot", but its vehicle goes on from "depot" with b' in place


FILES = {
    "scp": ("3 4\n 2 3 4\n 9\n2 1 4\n3 1 2\n4 2 2 4\n", 5, ["1", "2"]),
    "rail": ("3 4\n2 2 1 2\n3 2 2 3\n4 0\n9 3 1 2 3\n", 5, ["1", "2"]),
    "busdriver": ("3 4 1\r\n2 2 0 1\r\n3 2 1 2\r\n4 1 2\r\n9 3 0 1 2\r\n", 6, ["1", "3"]),
}


@pytest.mark.parametrize("format", FILES)
def test_an_import_keeps_the_columns_numbers(tmp_path, format):
    text, least, names = FILES[format]
    (tmp_path / "file").write_text(text)
    result = solved(import_instance(format, tmp_path / "file", tmp_path / "out"))
    assert (result.objective, [shift.id for shift in result.shifts]) == (least, names)
    for spoilt in (text[:-4], text + " 1", text.replace("3 4", "2 4", 1), text.replace("9", "x")):
        (tmp_path / "file").write_text(spoilt)
        with pytest.raises(reconf.SpecError, match=r"file, line \d"):
            import_instance(format, tmp_path / "file", tmp_path / "other")


@pytest.mark.parametrize(
    ("format", "file", "least"), [("scp", "scp/scp41.txt", 429), ("busdriver", "busdriver/c1", 26)]
)
def test_public_instances_reach_their_optimum(instances, tmp_path, format, file, least):
    result = solved(import_instance(format, instances / file, tmp_path), backend="native", max_evals=50_000)
    assert (result.objective, result.bound, result.status) == (least, least, "optimal")


@pytest.mark.parametrize(("legal", "drivers"), [("true", 1), ("shift.start = 0", 2)])
def test_a_second_driver_rides_along_only_if_that_is_of_use(legal, drivers):
    pieces = [piece("a", "V", 0, 10), piece("b", "V", 10, 30), piece("c", "W", 20, 40)]
    result = solved(generated(pieces, legal=legal))
    assert result.objective == 2
    assert sorted(name for shift in result.shifts for name in shift.pieces) == [*"a" * drivers, "b", "c"]
