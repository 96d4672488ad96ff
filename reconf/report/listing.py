"""The work of each resource, task by task, for a terminal."""

from __future__ import annotations

import itertools
import math

from rich.text import Text

from reconf.formula.values import Row
from reconf.report.figures import counted, readable
from reconf.report.layout import Lines, and_more, columns, line
from reconf.report.report import Report
from reconf.schedule.verdict import Booking
from reconf.spec.timeline import Timeline

MOST_RESOURCES = 30
_MOST_TASKS = 150  # a schedule of more is shortened to about a third of this


class TimeText:
    """Shows times to the minute, unless the schedule is so short that seconds matter."""

    def __init__(self, timeline: Timeline, last: float) -> None:
        self._timeline, span = timeline, last - timeline.start
        coarse = timeline.unit != "seconds" and span * timeline.unit_seconds >= 3600
        self._step = (60 if coarse else 1) / timeline.unit_seconds

    def show(self, time: float, since: float | None = None) -> str:
        """Leaves out the date if it is that of `since`."""
        timeline = self._timeline
        if not (timeline.dated and timeline.has_date(time)):
            return readable(time)
        time = self._rounded(time)
        day, clock = timeline.show(time).split(" ")
        if since is not None and self.show(since).split(" ")[1:2] == [day]:
            return clock
        return f"{timeline.moment(time):%a} {day} {clock}"

    def length(self, amount: float) -> str:
        """Nothing, for no time."""
        if amount < 1e-9:
            return ""
        timeline = self._timeline
        coarsened = timeline.dated and timeline.has_date(amount) and amount >= self._step
        return timeline.show_length(self._rounded(amount) if coarsened else amount)

    def _rounded(self, time: float) -> float:
        return round(time / self._step) * self._step


class Clock(TimeText):
    def __init__(self, report: Report) -> None:
        super().__init__(report.timeline, max((work.wrapup_end for work in report.verdict.bookings), default=0.0))


def listing(report: Report) -> Lines:
    working = [(resource, work) for resource, work in report.by_resource.items() if work]
    whole = len(report.verdict.bookings) <= _MOST_TASKS
    shown = working if whole else working[: MOST_RESOURCES // 2]
    each = _MOST_TASKS if whole else max(3, _MOST_TASKS // 3 // len(shown))
    clock = Clock(report)
    heading = ("task", "start", "end", "setup", "wrapup", "load", "batch", *report.named_needs, "label", "")
    rows = [_row(report, clock, booking) for _, work in shown for booking in work[:each]]
    table = iter(columns(rows, heading, right={5, 6} if report.timeline.dated else {1, 2, 3, 4, 5, 6}))
    lines = [line(), next(table)] if rows else []
    for resource, work in shown:
        lines += _title(report, resource, work) + [next(table) for _ in work[:each]] + and_more(len(work), each)
    if len(working) > len(shown):
        lines.append(line(f"… and {counted(len(working) - len(shown), 'more resource')} at work", "dim"))
    if idle := [repr(resource) for resource, work in report.by_resource.items() if not work]:
        named = ", ".join(idle[:8]) + (f" and {len(idle) - 8:,} more" if len(idle) > 8 else "")
        lines.append(line(f"Not used: {named}", "dim"))
    return lines if whole else [*lines, line("The whole schedule is in the file that -o plan.csv writes.", "dim")]


def _title(report: Report, resource: Row | None, work: list[Booking]) -> Lines:
    if resource is None:
        return []
    facts = counted(len(work), "task")
    limits = report.schedule.capacity(resource) if _loads_add_up(report, work) else ()
    if len(limits) == 1 and math.isfinite(limits[0]):
        peak = max(itertools.accumulate(sum(booking.load) for booking in work))
        facts += f", load up to {readable(peak)} of {readable(limits[0])}"
    return [Text.assemble(line(repr(resource), "bold cyan"), line(f"  {facts}", "dim"))]


def _loads_add_up(report: Report, work: list[Booking]) -> bool:
    problem = report.problem
    return "capacity" in problem.hooks and problem.multitasking == "none" and not any(b.reload for b in work)


def _row(report: Report, clock: Clock, booking: Booking) -> list[str]:
    def worked(start: float, end: float) -> str:
        paused = sum(max(0.0, min(end, until) - max(start, since)) for since, until in booking.pauses)
        return clock.length(end - start - paused)

    start, end = booking.start, booking.end
    times = [
        clock.show(start),
        clock.show(end, start),
        worked(booking.setup_start, start),
        worked(end, booking.wrapup_end),
    ]
    pauses = [f"{clock.show(since, start)} to {clock.show(until, since)}" for since, until in booking.pauses]
    notes = ["reloads first"] * booking.reload
    if pauses:
        notes.append(f"pauses {pauses[0]}" if len(pauses) == 1 else counted(len(pauses), "pause"))
    return [
        repr(booking.task),
        *(times if report.problem.timed else [""] * len(times)),
        ", ".join(map(readable, booking.load)) if len(booking.load) <= 4 else "",
        str(booking.group or ""),
        *(", ".join(map(repr, booking.needs.get(name, ()))) for name in report.named_needs),
        report.labels.get(booking.task, ""),
        "; ".join(notes),
    ]
