"""The intervals in which resources, rows and tasks cannot work."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from reconf.formula.values import Value
from reconf.schedule.checking.classes import Indexes
from reconf.schedule.checking.grid import Numbers
from reconf.schedule.rules import Spans
from reconf.spec.calendars import Calendar
from reconf.spec.spec import Spec

Span = tuple[float, float]

_WEEK_SECONDS = 7 * 86_400.0
_SPARE_WEEKS = 26  # for work that the objective would rather do late
_WAITING_WEEKS = 520
_MOST_WEEKS = 5200


def intervals(values: Iterable[Value] | None) -> list[Span]:
    edges = ((value.get("start"), value.get("end")) for value in values or () if value)
    return [(start, end) for start, end in edges if start is not None and end is not None]


def barred(spans: Iterable[Span], opening: float) -> list[Span]:
    """Sorted, and joined where they overlap. Those that only touch stay apart: work of no length may sit between."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if start >= end or end <= opening:
            continue
        if joined and start < joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((-math.inf if start <= opening else start, end))
    return joined


def spans_of(lists: Sequence[Sequence[Span]], list_of: Indexes | None = None) -> Spans:
    lengths = np.array([len(spans) for spans in lists], np.int64)
    stop = np.cumsum(lengths)
    edges: Numbers = np.array([span for spans in lists for span in spans], np.float64).reshape(-1, 2)
    which = slice(None) if list_of is None else list_of
    return Spans(first=(stop - lengths)[which], stop=stop[which], start=edges[:, 0], end=edges[:, 1])


def horizon(spec: Spec, calendars: Sequence[Calendar], tasks: int, work: float, latest: float) -> float:
    """A time by which all `work` could be done, one task after another, if it began at `latest`.

    Each task may have to wait a week for a shift that holds it, and shifts may be only half filled.
    """
    line = spec.timeline
    week = _WEEK_SECONDS / line.unit_seconds
    if line.end <= line.start + _WAITING_WEEKS * week:
        return line.end
    hours = [sum(end - start for start, end in calendar.weekly) for calendar in calendars if calendar.repeats]
    weeks = _SPARE_WEEKS + min(tasks, _WAITING_WEEKS) + 2 * work * line.unit_seconds / min(hours, default=_WEEK_SECONDS)
    since = max([line.start, latest, *(calendar.last_exception for calendar in calendars)])
    length = min(since - line.start + weeks * week, _MOST_WEEKS * week, line.end - line.start)
    while length > week and not line.has_date(line.start + length + 2 * week):
        length /= 2
    return line.start + length


class ClosedTime:
    """Closed time by calendar, worked out once for each."""

    def __init__(self, spec: Spec, until: float) -> None:
        self.spec, self.until = spec, until
        self._closed: dict[str, list[Span]] = {}

    def of_calendar(self, name: str) -> list[Span]:
        if name not in self._closed:
            calendar, line = self.spec.calendars[name], self.spec.timeline
            hours = calendar.open_between(line.start, self.until if calendar.repeats else line.end)
            edges = [-math.inf, *(edge for span in hours for edge in span), math.inf]
            self._closed[name] = list(zip(edges[::2], edges[1::2], strict=True))
        return self._closed[name]

    def spans(self, calendars: Sequence[str | None], stops: Sequence[Sequence[Span]] | None = None) -> Spans:
        """A list for each calendar named, with further `stops` of its own. Equal lists are shared."""
        keys = zip(calendars, map(tuple, stops or [()] * len(calendars)), strict=True)
        distinct: dict[tuple[str | None, tuple[Span, ...]], int] = {}
        list_of = np.array([distinct.setdefault(key, len(distinct)) for key in keys], np.int64)
        opening = self.spec.timeline.start
        lists = [barred([*(self.of_calendar(name) if name else ()), *own], opening) for name, own in distinct]
        return spans_of(lists, list_of)
