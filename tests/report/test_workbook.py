"""The workbook, as openpyxl reads it and as `verify` reads it back."""

import csv
import datetime as dt
import itertools
import math
import zipfile

import openpyxl
import pytest

import reconf
from reconf.kinds import Ordinary
from reconf.report.view_forms import MOST_SHEETS
from tests.support import reports
from tests.support.command import QUICK, run
from tests.support.reports import AWKWARD_TEXTS, SHOP, SHOP_PLAN, result_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def book_of(result, path):
    result.write(path)
    return openpyxl.load_workbook(path)


def records(sheet):
    headings, *rows = sheet.values
    return [{key: value for key, value in zip(headings, row, strict=True) if value is not None} for row in rows]


def summary(book):
    return {row[0]: [value for value in row[1:] if value is not None] for row in book["Summary"].values if row[0]}


def monday(hour, minute=0):
    return dt.datetime(2027, 3, 22, hour, minute)


def one_task_each(names):
    data = {"tasks": [{"id": f"T{n}"} for n in range(len(names))], "resources": [{"id": name} for name in names]}
    plan = [{"task": f"T{n}", "resource": name, "start": n} for n, name in enumerate(names)]
    problem = reconf.load({"data": data, "semantics": {"duration": 1}})
    return problem, reconf.verify(problem, {"assignments": plan})


def test_each_resource_and_person_with_work_has_a_list_with_real_dates(path):
    book = book_of(result_of(SHOP, SHOP_PLAN), path)
    assert book.sheetnames == ["Summary", "Schedule", "Left out", "M1", "M2", "Ann", "Bob"]
    assert records(book["M1"])[1] == {
        "No.": 2,
        "Task": "B",
        "Label": "Bolt",
        "Setup from": monday(9, 30),
        "Start": monday(10),
        "End": monday(14),
        "setter": "Ann",
        "Notes": "pauses 12:00 to 13:00",
    }
    assert records(book["M2"])[0]["Notes"] == "frozen"
    duties = [(row["Task"], row["On"], row["Start"], row["End"], row["During"]) for row in records(book["Ann"])]
    assert duties == [("007", "M1", monday(8), monday(8, 30), "setup"), ("B", "M1", monday(9, 30), monday(10), "setup")]
    assert [(row["Task"], row["Reason"]) for row in records(book["Left out"])] == [("C", "no capable resource")]


def test_the_summary_has_the_figures(path):
    figures = summary(book_of(result_of(SHOP, SHOP_PLAN), path))
    assert [figures[key] for key in ("Status", "Tasks placed", "Work ends")] == [["incomplete"], [3], [monday(14)]]
    assert [figures[key] for key in ("finish", "changeovers", "Total")] == [[360], [90], [450]]
    assert figures["M1"] == [2, *(dt.timedelta(hours=hours) for hours in (4, 1, 5)), "M1"]


def test_the_schedule_has_the_columns_of_the_csv_and_is_set_up_for_use(path):
    result = result_of(SHOP, SHOP_PLAN)
    sheet = book_of(result, path)["Schedule"]
    result.write(path.with_suffix(".csv"))
    with path.with_suffix(".csv").open(encoding="utf-8-sig") as file:
        assert list(next(sheet.values)) == next(csv.reader(file))
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows) == ("A2", "A1:K5", "$1:$1")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.column_dimensions["C"].width > len("Mon 2027-03-22 08:00")


def test_broken_rules_and_moves_have_sheets(path):
    book = book_of(result_of(reports.ROOMS, reports.ROOMS_PLAN, earlier="art hall 0, music studio 0"), path)
    assert [row["Rule"] for row in records(book["Broken rules"])] == ["capacity"]
    assert records(book["Moved"]) == [{"Task": "art", "Was on": "hall", "Now on": "studio", "Change": "other resource"}]
    assert summary(book)["studio"] == [21, 20]


@pytest.mark.parametrize("name", ["SHOP", "ROUND", "ROOMS", "OVEN"])
def test_a_workbook_reads_back_as_the_same_plan(name, path):
    result = result_of(getattr(reports, name), getattr(reports, f"{name}_PLAN"))
    result.write(path)
    assert reconf.verify(reconf.Problem(Ordinary(result._report.problem)), path).to_dict() == result.to_dict()


@pytest.mark.parametrize("unit", ["seconds", "minutes", "days"])
@pytest.mark.parametrize("start", ["2027-03-28 00:30", "2027-10-31 00:30", "1899-12-30 23:00", "0"])
def test_irrational_times_read_back_across_clock_changes(start, unit, path):
    seconds = {"seconds": 1, "minutes": 60, "days": 86400}[unit]
    # The first ends a hair before the clocks change, so that rounding would put it into the hour that they skip.
    lengths = [(5400 - 1e-4) / seconds] + [600 * math.sqrt(n) / seconds for n in range(2, 9)]
    time = {"start": start, "unit": unit} | ({"zone": "Europe/Berlin"} if start.startswith("2") else {})
    data = {"tasks": [{"id": f"T{n}", "d": d} for n, d in enumerate(lengths)], "resources": [{"id": "M"}]}
    problem = reconf.load({"time": time, "data": data, "semantics": {"duration": "task.d"}})
    starts = [0, *itertools.accumulate(lengths[:-1])]
    line = problem._checked.spec.timeline
    plan = [{"task": f"T{n}", "resource": "M", "start": line.iso(time)} for n, time in enumerate(starts)]
    reconf.verify(problem, {"assignments": plan}).write(path)
    again = reconf.verify(problem, path)
    assert again.violations == []
    assert [b.start for b in again._report.verdict.bookings] == pytest.approx(starts, abs=1e-3 / seconds)


def test_only_an_hour_that_comes_twice_is_written_as_text(path):
    spec = """
    time: {start: 2027-10-31 01:30, zone: Europe/Berlin}
    data: {tasks: [{id: A}, {id: B}, {id: C}, {id: D}], resources: [{id: M}]}
    semantics: {duration: 60}
    """
    book = book_of(result_of(spec, "A M 0, B M 60, C M 120, D M 180"), path)
    assert [row["start"] for row in records(book["Schedule"])] == [
        dt.datetime(2027, 10, 31, 1, 30),
        "2027-10-31 02:30+02:00",
        "2027-10-31 02:30+01:00",
        dt.datetime(2027, 10, 31, 3, 30),
    ]


def test_text_is_never_a_formula_a_link_a_number_or_markup(path):
    spec, plan = reports.awkward_case()
    problem = reconf.load(spec)
    result = reconf.verify(problem, plan)
    book = book_of(result, path)
    for key in ("task", "resource", "person", "label"):
        assert [row[key] for row in records(book["Schedule"])] == AWKWARD_TEXTS
    assert set(AWKWARD_TEXTS) <= summary(book).keys()
    with zipfile.ZipFile(path) as archive:
        sheets = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    assert b"<f" not in sheets
    assert b"hyperlink" not in sheets
    assert reconf.verify(problem, path).assignments == result.assignments


def test_sheet_names_are_made_legal_and_unique(path):
    names = {
        "schedule": "schedule (2)",
        "History": "History (2)",
        "a/b": "a-b",
        "A:B": "A-B (2)",
        "'Bob's'": "’Bob’s’",
        "x" * 40: "x" * 31,
        "x" * 41: "x" * 27 + " (2)",
        "😀" * 20: "😀" * 15,
        "a, b": "a, b",
    }
    problem, result = one_task_each(list(names))
    book = book_of(result, path)
    assert book.sheetnames[3:] == list(names.values())
    assert {name: summary(book)[name][-1] for name in names} == names
    assert reconf.verify(problem, path).assignments == result.assignments


def test_hundreds_of_resources_share_one_sheet_with_a_page_each(path):
    names = [f"R{n}" for n in range(MOST_SHEETS + 50)]
    book = book_of(one_task_each(names)[1], path)
    assert book.sheetnames[3:] == ["Work lists"]
    assert [(row["For"], row["Start"]) for row in records(book["Work lists"])] == list(zip(names, itertools.count()))
    assert [page.id for page in book["Work lists"].row_breaks.brk] == list(range(2, len(names) + 1))


def test_the_command_writes_both_files_and_verifies_the_workbook(tmp_path, path):
    spec = tmp_path / "spec.yaml"
    spec.write_text(reports.OVEN)
    assert run("solve", spec, *QUICK, "-o", path, "-o", tmp_path / "plan.html").status == 0
    assert run("verify", spec, path, "--json").json["objective"] == 40
    assert (tmp_path / "plan.html").read_text("utf-8").lstrip().startswith("<!doctype html>")
