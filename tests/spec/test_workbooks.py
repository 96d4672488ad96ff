import datetime as dt
import zipfile

import pytest
import xlsxwriter

from reconf.spec import limits
from tests.support.reading import DATED, column, faults, rows, sound, with_file


@pytest.fixture
def book(tmp_path):
    return xlsxwriter.Workbook(tmp_path / "t.xlsx")


def fill(book, name, lines, top=0, left=0):
    sheet = book.add_worksheet(name)
    for number, line in enumerate(lines):
        sheet.write_row(top + number, left, line)
    return sheet


def saved(book, tmp_path, **options):
    book.close()
    return with_file(tmp_path, None, "t.xlsx", **options)


def test_cells_of_every_type(book, tmp_path):
    heading = ["ID", "Due Date", "day", "takes", "opens", "kg", "rush", "code"]
    sheet = fill(book, "Orders", [heading, [12, 0, 0, 0, 0, 0.1 + 0.2, True, 0]], top=2, left=1)
    sheet.write(0, 0, "Orders of week 12")
    sheet.write_datetime(3, 2, dt.datetime(2027, 3, 23, 14, 30), book.add_format({"num_format": "dd/mm/yyyy hh:mm"}))
    sheet.write_datetime(3, 3, dt.date(2027, 4, 3), book.add_format({"num_format": "m/d/yy"}))
    sheet.write_datetime(3, 4, dt.timedelta(hours=36), book.add_format({"num_format": "[h]:mm"}))
    sheet.write_datetime(3, 5, dt.time(8, 30), book.add_format({"num_format": "hh:mm"}))
    sheet.write_number(3, 8, 7, book.add_format({"num_format": "000"}))
    metadata = {"tasks": {"opens": "time of day", "code": "string"}}
    assert rows(sound(saved(book, tmp_path, time=DATED, metadata=metadata))) == [
        {"id": "12", "due_date": 38.5, "day": 288, "takes": 36, "opens": 8.5, "kg": 0.3, "rush": True, "code": "007"}
    ]


def test_a_number_cell_is_not_read_in_the_spelling_of_the_text_beside_it(book, tmp_path):
    fill(book, "S", [["id", "kg"], ["A", 1.234], ["B", "2,5"], ["C", "1.234"]])
    assert column(sound(saved(book, tmp_path)), "kg") == [1.234, 2.5, 1234]


def test_choice_of_sheet(book, tmp_path):
    fill(book, "Read me", [["How to use this file"]])
    fill(book, "Orders", [["id", "kg"], ["A", 1]])
    fill(book, "Resources", [["id", "kg"], ["M", 1]])
    book.close()
    path = tmp_path / "t.xlsx"
    spec = sound({"data": {"tasks": f"{path}#orders", "resources": path}})
    assert (column(spec, "id"), column(spec, "id", "resources")) == (["A"], ["M"])
    assert "t.xlsx#Orders" in faults({"data": {"tasks": path}})
    assert "Did you mean Orders?" in faults({"data": {"tasks": {"file": path, "sheet": "Order"}}})


def test_a_page_of_notes_is_passed_over(book, tmp_path):
    fill(book, "Read me", [["How to use this file"]])
    fill(book, "Orders", [["id", "kg"], ["A", 1]])
    assert column(sound(saved(book, tmp_path)), "id") == ["A"]


def test_an_error_cell_is_not_an_empty_one(book, tmp_path):
    fill(book, "S", [["id", "kg"], ["A", 1], ["B"]]).write_formula(2, 1, "=1/0", None, "#DIV/0!")
    assert 'sheet S, row 3, column kg: "#DIV/0!"' in faults(saved(book, tmp_path))


def test_a_formula_without_a_result_is_not_an_empty_cell(book, tmp_path):
    fill(book, "S", [["id", "kg"], ["A"]]).write_formula(1, 1, "=1+1", None, "")
    assert "row 2, column B: this cell has a formula" in faults(saved(book, tmp_path))


def test_a_merged_cell_holds_for_all_its_rows(book, tmp_path):
    fill(book, "S", [["id", "order"], ["A"], ["B"], ["C", "O2"]]).merge_range(1, 1, 2, 1, "O1")
    assert column(sound(saved(book, tmp_path)), "order") == ["O1", "O1", "O2"]


def test_a_far_off_cell_is_refused_before_it_fills_the_memory(book, tmp_path):
    fill(book, "S", [["id"], ["A"]]).write(1_048_575, 16_383, "x")
    assert "stray cell" in faults(saved(book, tmp_path))


def test_the_unpacked_size_is_limited(book, tmp_path, monkeypatch):
    fill(book, "S", [["id"], ["A"]])
    spec = saved(book, tmp_path)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    assert "when unpacked" in faults(spec)


def test_a_damaged_workbook(tmp_path):
    assert "cannot be read" in faults(with_file(tmp_path, b"PK\x03\x04 and no more", "t.xlsx"))
