"""A Gantt chart in characters, with one strip for each resource."""

from __future__ import annotations

import math

from rich.text import Text

from reconf.report.layout import Lines, and_more, columns, line
from reconf.report.listing import MOST_RESOURCES, Clock
from reconf.report.report import Report
from reconf.schedule.verdict import Booking

_IDLE, _PREPARING, _BRIEF = ("·", "dim"), ("░", "yellow"), ("|", "bold cyan")
_WORKING = (("█", "cyan"), ("▓", "blue"))  # in turn, so that neighbours can be told apart


def strips(report: Report, width: int) -> Lines:
    """Nothing, where there are no times or resources to draw."""
    bookings = report.verdict.bookings
    if not (report.problem.timed and report.problem.resources and bookings):
        return []
    start, end = min(booking.setup_start for booking in bookings), max(booking.wrapup_end for booking in bookings)
    if not 0 < end - start < math.inf:
        return []
    working = [(repr(resource), work) for resource, work in report.by_resource.items() if work]
    shown, clock = working[:MOST_RESOURCES], Clock(report)
    cells = max(24, min(72, width - max(len(name) for name, _ in shown) - 5))
    left, right = clock.show(start), clock.show(end, start)
    axis = line(f"{left} {right:>{max(0, cells - len(left) - 1)}}", "dim")
    rows: list[list[str | Text]] = [[name, _strip(work, start, (end - start) / cells, cells)] for name, work in shown]
    prepared = any(booking.setup_start < booking.start or booking.end < booking.wrapup_end for booking in bookings)
    rows.append(["", axis])
    if prepared:
        rows.append(["", Text.assemble(_WORKING[0], " task  ", _PREPARING, " setup or wrapup", style="dim")])
    return columns(rows) + and_more(len(working), len(shown))


def _strip(work: list[Booking], origin: float, step: float, cells: int) -> Text:
    """Each character shows what goes on at the middle of its stretch of time. Shorter tasks get a tick, given room."""

    def covered(start: float, end: float) -> set[int]:
        return set(range(round((start - origin) / step), round((end - origin) / step)))

    marks: dict[int, tuple[str, str]] = {}
    drawn, batch = 0, None
    for booking in work:
        paused = {cell for pause in booking.pauses for cell in covered(*pause)}
        for cell in covered(booking.setup_start, booking.wrapup_end) - paused:
            marks.setdefault(cell, _PREPARING)
        if (running := covered(booking.start, booking.end) - paused) and (batch is None or booking.group != batch):
            marks |= dict.fromkeys(running, _WORKING[drawn % 2])
            drawn, batch = drawn + 1, booking.group
    brief = (min(cells - 1, round((b.start - origin) / step)) for b in work if not covered(b.start, b.end))
    marks |= {cell: _BRIEF for cell in brief if marks.get(cell) not in _WORKING}
    return Text.assemble(*(marks.get(cell, _IDLE) for cell in range(cells)))
