"""A result as one table, with a row for each task, and that table as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from typing import NamedTuple

from reconf.report.document import TIMES
from reconf.report.figures import trimmed
from reconf.report.report import Report
from reconf.schedule.verdict import Booking
from reconf.spec.numerals import spell
from reconf.spec.timeline import Timeline

_OWN_COLUMNS = ("task", "resource", *TIMES, "group", "reload", "pauses", "label", "reason", "detail")
# A spreadsheet would take text that starts so for a formula. The apostrophe is here so that the guard can be undone.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


class Time(NamedTuple):
    """A cell that shows as a date if the spec has dates."""

    number: float


Cell = str | float | bool | Time | None


class Sheet(NamedTuple):
    columns: list[str]
    rows: list[dict[str, Cell]]  # a row lacks its empty cells


def plan_sheet(report: Report) -> Sheet:
    """The placed tasks in the order of the result, and then those left out."""
    rows = [_row(report, booking) for booking in report.verdict.bookings]
    rows += [
        {"task": out.task.id, "label": report.labels.get(out.task), "reason": out.reason, "detail": out.detail}
        for out in report.verdict.left_out
    ]
    problem = report.problem
    applies = {
        "task": True,
        "resource": True,
        **dict.fromkeys(TIMES, problem.timed),
        "group": problem.multitasking == "grouped",
        "reload": "reload" in problem.hooks,
        "pauses": any(booking.pauses for booking in report.verdict.bookings),
        **dict.fromkeys(map(_need_column, report.named_needs), True),
        "label": "label" in problem.display,
        **dict.fromkeys(("reason", "detail"), bool(report.verdict.left_out)),
    }
    return Sheet([column for column, wanted in applies.items() if wanted], rows)


def _need_column(name: str) -> str:
    return f"needs.{name}" if name.casefold() in _OWN_COLUMNS else name


def _row(report: Report, booking: Booking) -> dict[str, Cell]:
    pauses = ("..".join(time_text(report.timeline, edge) for edge in pause) for pause in booking.pauses)
    return {
        "task": booking.task.id,
        "resource": booking.resource.id if booking.resource else None,
        **{key: Time(getattr(booking, key)) for key in TIMES},
        "group": booking.group,
        "reload": booking.reload or None,
        "pauses": "; ".join(pauses),
        **{_need_column(name): "; ".join(map(repr, rows)) for name, rows in booking.needs.items()},
        "label": report.labels.get(booking.task),
    }


def time_text(timeline: Timeline, time: float) -> str:
    """A time in full, as spreadsheets know it. Only an hour that the clocks repeat has its offset from UTC."""
    if not (timeline.dated and timeline.has_date(time)):
        return spell(trimmed(time))
    moment = timeline.moment(time)
    if moment.replace(fold=0).utcoffset() == moment.replace(fold=1).utcoffset():
        moment = moment.replace(tzinfo=None)
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def write_csv(report: Report) -> bytes:
    columns, rows = plan_sheet(report)
    return csv_bytes(report.timeline, [columns, *([row.get(column) for column in columns] for row in rows)])


def csv_bytes(timeline: Timeline, grid: Iterable[Iterable[Cell]]) -> bytes:
    """With a byte-order mark, without which Excel would not read it as UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell_text(timeline, cell) for cell in cells] for cells in grid)
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def _cell_text(timeline: Timeline, cell: Cell) -> str:
    if isinstance(cell, Time):
        return time_text(timeline, cell.number)
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(_GUARDED) else cell
    if isinstance(cell, float):
        return spell(trimmed(cell))
    return "" if cell is None else str(cell).lower()
