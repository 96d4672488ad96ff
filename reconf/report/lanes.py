"""Who does what: the work of each resource, and of each named person or tool."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from reconf.formula.values import Row
from reconf.report.report import Report
from reconf.schedule.problem import CheckedNeed
from reconf.schedule.verdict import Booking
from reconf.schedule.verifier.hours import Hours, Span
from reconf.spec.spec import Phase

_PHASES: tuple[Phase, ...] = ("setup", "task", "wrapup")


class Stint(NamedTuple):
    """Successive phases of one task, for which a lane is taken."""

    booking: Booking
    phases: tuple[Phase, ...]
    start: float
    end: float
    need: str = ""


@dataclass
class Lane:
    name: str
    row: Row | None
    hours: Hours
    table: str = ""  # of a named row; empty for a resource
    stints: list[Stint] = field(default_factory=list)


def lanes_of(report: Report) -> list[Lane]:
    """The resources, or one lane for all tasks where there are none, and then the named rows."""
    lanes = [
        Lane(
            repr(resource) if resource else "Tasks",
            resource,
            report.schedule.hours(resource),
            stints=[Stint(booking, _PHASES, booking.setup_start, booking.wrapup_end) for booking in work],
        )
        for resource, work in report.by_resource.items()
    ]
    return lanes + _named_lanes(report)


def extent(report: Report) -> Span:
    """From the first setup to the last wrapup."""
    bookings, start = report.verdict.bookings, report.timeline.start
    return min((b.setup_start for b in bookings), default=start), max((b.wrapup_end for b in bookings), default=start)


def _named_lanes(report: Report) -> list[Lane]:
    lanes: dict[Row, Lane] = {}
    for need in report.problem.needs:
        if need.table is None:
            continue
        for row in need.table.rows:
            lanes.setdefault(row, Lane(repr(row), row, report.schedule.need_hours(need, row), need.table.name))
        for booking in report.verdict.bookings:
            for row in booking.needs.get(need.name, ()):
                lanes[row].stints += _stints(report, need, booking)
    for lane in lanes.values():
        lane.stints.sort(key=lambda stint: stint.start)
    return list(lanes.values())


def _stints(report: Report, need: CheckedNeed, booking: Booking) -> Iterator[Stint]:
    block = report.schedule.blocks[booking.task]
    held = dict(block.held(booking.task, need.during))
    if "task" in need.during:
        held["task"] = block.span("task")  # even of no length, since someone must turn up
    phases = tuple(phase for phase in _PHASES if phase in held)
    for run in [(phase,) for phase in phases] if "task" not in held else [phases]:
        yield Stint(booking, run, held[run[0]][0], held[run[-1]][1], need.name)
