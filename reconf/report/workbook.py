"""A result as a workbook to hand out, whose sheet Schedule can be read back."""

from __future__ import annotations

import itertools
import math

from reconf.report.lanes import Lane, extent, lanes_of
from reconf.report.report import Report
from reconf.report.sheet import Time
from reconf.report.tables import (
    Entry,
    Length,
    Table,
    broken_table,
    left_out_table,
    moved_table,
    schedule_table,
    table_of,
    work_lists,
)
from reconf.report.terminal import run_lines, verdict_line
from reconf.report.usage import peaks, time_use
from reconf.report.view_forms import MOST_SHEETS
from reconf.report.worksheets import Book


def write_workbook(report: Report) -> bytes:
    book, lanes = Book(report.timeline), lanes_of(report)
    summary = book.add_sheet("Summary")
    book.add_table("Schedule", schedule_table(report))
    book.add_table("Left out", _or_note(left_out_table(report), "No task is left out."))
    if report.verdict.violations:
        book.add_table("Broken rules", broken_table(report))
    if report.replanned:
        book.add_table("Moved", _or_note(moved_table(report), "Nothing moved."))
    sheets = _add_work_lists(book, report, lanes)
    blocks = [_figures(report), _objective(report), _overview(report, lanes, sheets), _loads(report)]
    sentences = [verdict_line(report).plain, *(line.plain for line in run_lines(report))]
    book.fill_summary(summary, report.problem.spec.name, sentences, [block for block in blocks if block.rows])
    return book.close()


def _or_note(table: Table, note: str) -> Table:
    return table if table.rows else Table([note], [])


def _add_work_lists(book: Book, report: Report, lanes: list[Lane]) -> list[str | None]:
    """Gives the name of each lane's sheet. One without work has none."""
    working = [lane for lane in lanes if lane.stints]
    tables = work_lists(report, working)
    if len(working) <= MOST_SHEETS:
        names = iter([book.add_table(lane.name, table) for lane, table in zip(working, tables, strict=True)])
    else:
        breaks = list(itertools.accumulate(len(table.rows) for table in tables[:-1]))
        names = iter([book.add_table("Work lists", _joined(working, tables), breaks)] * len(working))
    return [next(names) if lane.stints else None for lane in lanes]


def _joined(lanes: list[Lane], tables: list[Table]) -> Table:
    """All the work lists as one, with every column that any of them has."""
    # A need may be named like another column, so a column is its heading and how many of that name came before.
    keys = [[(name, table.headings[:at].count(name)) for at, name in enumerate(table.headings)] for table in tables]
    columns = list(dict.fromkeys(itertools.chain(*sorted(keys, key=len, reverse=True))))
    rows: list[list[Entry]] = []
    for lane, own, table in zip(lanes, keys, tables, strict=True):
        rows += [[lane.name, *map(dict(zip(own, row, strict=True)).get, columns)] for row in table.rows]
    return Table(["For", *(name for name, _ in columns)], rows)


def _figures(report: Report) -> Table:
    verdict, problem, timeline = report.verdict, report.problem, report.timeline
    first, last = extent(report)
    timed = problem.timed and bool(verdict.bookings)
    figures: dict[str, Entry] = {
        "Status": report.status,
        "Tasks placed": len(verdict.bookings),
        "Tasks left out": len(verdict.left_out),
        "Broken rules": len(verdict.violations),
        "Tasks moved": len(report.moves) if report.replanned else None,
        "Replanned at": None if problem.now is None else Time(problem.now),
        "Work begins": Time(first) if timed else None,
        "Work ends": Time(last) if timed else None,
        "Times are in": timeline.zone.key if timeline.zone else timeline.unit if timed and not timeline.dated else None,
    }
    return Table(["Plan", ""], [[name, value] for name, value in figures.items() if value is not None])


def _objective(report: Report) -> Table:
    problem, verdict = report.problem, report.verdict
    rows: list[list[Entry]] = []
    for number, (terms, total) in enumerate(zip(problem.ranks, verdict.ranks, strict=True), 1):
        rank = number if report.ranked else None
        rows += [[term.name, verdict.terms[term.name], rank] for term in terms]
        if len(terms) > 1:
            rows.append(["Total", total, rank])
    return table_of((f"Objective ({'maximized' if problem.maximize else 'minimized'})", "Value", "Rank"), rows)


def _overview(report: Report, lanes: list[Lane], sheets: list[str | None]) -> Table:
    rows: list[list[Entry]] = []
    for lane, use, sheet in zip(lanes, time_use(report, lanes), sheets, strict=True):
        lengths = [Length(amount) if amount > 1e-9 and report.problem.timed else None for amount in use]
        rows.append([lane.name, len({stint.booking.task for stint in lane.stints}), *lengths, sheet])
    return table_of(("Work of", "Tasks", "Working", "Setup and wrapup", "Open", "Sheet"), rows)


def _loads(report: Report) -> Table:
    found = list(peaks(report))
    several = any(peak.dimension for peak in found)
    rows: list[list[Entry]] = [
        [
            peak.name,
            peak.load,
            peak.limit if math.isfinite(peak.limit) else None,
            peak.dimension + 1 if several else None,
        ]
        for peak in found
    ]
    return table_of(("Load of", "Highest load", "Capacity", "Measure"), rows)
