"""The tables that the workbook and the page both show."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reconf.report.figures import readable
from reconf.report.lanes import Lane, Stint
from reconf.report.listing import Clock, TimeText
from reconf.report.report import Report
from reconf.report.sheet import Time, plan_sheet
from reconf.schedule.problem import Placement
from reconf.schedule.verdict import Booking


class Length(NamedTuple):
    """A cell that shows in hours and minutes if the spec has dates."""

    amount: float


Entry = str | float | Time | Length | None


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[Entry]]
    tasks: Sequence[int | None] = ()  # by index, the task that each row is about


def table_of(headings: Sequence[str], rows: list[list[Entry]], tasks: Sequence[int | None] = ()) -> Table:
    """Without the columns that have nothing in them."""
    kept = [column for column in range(len(headings)) if any(row[column] not in (None, "") for row in rows)]
    return Table([headings[column] for column in kept], [[row[column] for column in kept] for row in rows], tasks)


def entry_text(entry: Entry, clock: TimeText, since: float | None) -> str:
    if isinstance(entry, Time):
        return clock.show(entry.number, since)
    if isinstance(entry, Length):
        return clock.length(entry.amount)
    return "" if entry is None else entry if isinstance(entry, str) else readable(entry)


def schedule_table(report: Report) -> Table:
    """In the form that can be read back."""
    columns, rows = plan_sheet(report)
    return Table(columns, [["yes" if row.get(key) is True else row.get(key) for key in columns] for row in rows])


def work_lists(report: Report, lanes: Iterable[Lane]) -> list[Table]:
    clock = Clock(report)
    return [_duties(report, clock, lane) if lane.table else _work(report, clock, lane) for lane in lanes]


def _work(report: Report, clock: Clock, lane: Lane) -> Table:
    def row(number: int, booking: Booking) -> list[Entry]:
        times = [
            Time(booking.setup_start) if booking.setup_start < booking.start else None,
            Time(booking.start),
            Time(booking.end),
            Time(booking.wrapup_end) if booking.wrapup_end > booking.end else None,
        ]
        return [
            number,
            repr(booking.task),
            report.labels.get(booking.task),
            *(time if report.problem.timed else None for time in times),
            booking.group,
            booking.load[0] if len(booking.load) == 1 else "; ".join(map(readable, booking.load)),
            *("; ".join(map(repr, booking.needs.get(name, ()))) for name in report.named_needs),
            _notes(report, clock, booking),
        ]

    headings = ("No.", "Task", "Label", "Setup from", "Start", "End", "Wrapup until", "Batch", "Load")
    rows = [row(number, stint.booking) for number, stint in enumerate(lane.stints, 1)]
    return table_of((*headings, *report.named_needs, "Notes"), rows, _tasks_of(lane))


def _duties(report: Report, clock: Clock, lane: Lane) -> Table:
    def row(number: int, stint: Stint) -> list[Entry]:
        booking = stint.booking
        return [
            number,
            repr(booking.task),
            report.labels.get(booking.task),
            repr(booking.resource) if booking.resource else None,
            *(Time(time) if report.problem.timed else None for time in (stint.start, stint.end)),
            stint.need,
            "" if stint.phases == ("task",) else ", ".join(stint.phases),
            "; ".join(_pauses(clock, booking, stint.start, stint.end)),
        ]

    rows = [row(number, stint) for number, stint in enumerate(lane.stints, 1)]
    return table_of(("No.", "Task", "Label", "On", "Start", "End", "As", "During", "Notes"), rows, _tasks_of(lane))


def _tasks_of(lane: Lane) -> list[int]:
    return [stint.booking.task.index for stint in lane.stints]


def lock_of(report: Report, booking: Booking) -> str:
    """How a task is held in place, if it is."""
    lock = report.problem.locks.get(booking.task.index)
    if lock is None:
        return ""
    return "already begun" if lock.started else "resource frozen" if lock.start is None else "frozen"


def _notes(report: Report, clock: Clock, booking: Booking) -> str:
    pauses = _pauses(clock, booking, booking.setup_start, booking.wrapup_end)
    return "; ".join(filter(None, [lock_of(report, booking), "reload first" * booking.reload, *pauses]))


def _pauses(clock: Clock, booking: Booking, start: float, end: float) -> list[str]:
    pauses = [(since, until) for since, until in booking.pauses if since < end and until > start]
    if len(pauses) > 2:
        return [f"pauses {len(pauses)} times"]
    return [f"pauses {clock.show(since, start)} to {clock.show(until, since)}" for since, until in pauses]


def left_out_table(report: Report) -> Table:
    """Required tasks come first."""
    left_out = sorted(report.verdict.left_out, key=lambda out: report.problem.optional[out.task.index])
    rows: list[list[Entry]] = [
        [repr(out.task), report.labels.get(out.task), out.reason.replace("_", " "), out.detail] for out in left_out
    ]
    return table_of(("Task", "Label", "Reason", "Detail"), rows, [out.task.index for out in left_out])


def broken_table(report: Report) -> Table:
    violations = report.verdict.violations
    tasks = [violation.tasks[0].index if violation.tasks else None for violation in violations]
    return table_of(("Rule", "Detail"), [[violation.rule, violation.detail] for violation in violations], tasks)


def moved_table(report: Report) -> Table:
    def position(work: Placement | Booking | None) -> list[Entry]:
        resource = repr(work.resource) if work and work.resource else None
        return [resource, Time(work.start) if work and report.problem.timed else None]

    def change(kind: str, shift: float) -> str:
        words = {"moved": "other resource", "dropped": "left out"}.get(kind, "")
        return ", ".join(filter(None, [words, "later" if shift > 0 else "earlier" if shift < 0 else ""]))

    rows: list[list[Entry]] = [
        [
            repr(move.task),
            report.labels.get(move.task),
            *position(move.was),
            *position(move.now),
            change(move.kind, move.shift),
            Length(abs(move.shift)) if move.shift else None,
        ]
        for move in report.moves
    ]
    headings = ("Task", "Label", "Was on", "Was at", "Now on", "Now at", "Change", "By")
    return table_of(headings, rows, [move.task.index for move in report.moves])
