"""When a resource cannot work, and how work stretches around that."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reconf.formula.values import Value
from reconf.spec.calendars import Calendar

Span = tuple[float, float]

ROUNDING = 1e-6
WEEK_SECONDS = 7 * 24 * 3600.0
_MOST_WEEKS = 5300  # a calendar is listed for a century at most, and counts as closed from then on


def exceeds(a: float, b: float, tolerance: float = ROUNDING) -> bool:
    """Whether `a` is above `b` by more than rounding."""
    return a > b and (math.isinf(a - b) or a - b > tolerance + 1e-9 * max(abs(a), abs(b)))


class Stop(NamedTuple):
    """A stretch without work. One that opens the schedule starts at minus infinity."""

    start: float
    end: float
    label: str
    closed: bool = False  # by a calendar, whose name is the label


class Stops:
    """Stops in order, none overlapping another."""

    def __init__(self, stops: Iterable[Stop] = ()) -> None:
        self._keep(stops)

    @classmethod
    def of(cls, intervals: Value, window_start: float) -> Stops:
        """From the value of a formula that gives a list of intervals."""
        stops = []
        for interval in intervals or ():
            start, end = (interval["start"], interval["end"]) if interval else (None, None)
            if start is not None and end is not None and start < end:
                opening = start <= window_start < end
                stops.append(Stop(-math.inf if opening else start, end, interval.get("label") or ""))
        return cls(stops)

    def _keep(self, stops: Iterable[Stop]) -> None:
        kept: list[Stop] = []
        for stop in sorted(stops):
            if kept and stop.start < kept[-1].end:
                kept[-1] = kept[-1]._replace(end=max(kept[-1].end, stop.end))
            else:
                kept.append(stop)
        self.stops = kept
        self._starts = [stop.start for stop in kept]
        self._ends = [stop.end for stop in kept]

    def after(self, time: float) -> Stop | None:
        """The first that ends after this time."""
        index = bisect_right(self._ends, time)
        return self.stops[index] if index < len(self.stops) else None

    def before(self, time: float) -> Stop | None:
        """The last that starts before this time."""
        index = bisect_left(self._starts, time)
        return self.stops[index - 1] if index else None


class ClosedTime(Stops):
    """The gaps between a calendar's hours, listed as far ahead as anyone has asked."""

    def __init__(self, calendar: Calendar) -> None:
        super().__init__()
        self._calendar = calendar
        self._weeks = 0
        self._known = -math.inf

    def after(self, time: float) -> Stop | None:
        self._cover(time)
        return super().after(time)

    def before(self, time: float) -> Stop | None:
        self._cover(time)
        return super().before(time)

    def _cover(self, time: float) -> None:
        calendar, line = self._calendar, self._calendar.timeline
        week = WEEK_SECONDS / line.unit_seconds
        while self._known <= time and self._known < math.inf:
            self._weeks = min(4 * self._weeks + 4, _MOST_WEEKS)
            reach = line.start + self._weeks * week if calendar.repeats else math.inf
            listable = not calendar.repeats or (line.has_date(line.start) and line.has_date(reach))
            spans = calendar.open_between(line.start, reach) if listable else []
            edges = [-math.inf, *(edge for span in spans for edge in span), math.inf]
            gaps = zip(edges[::2], edges[1::2], strict=True)
            self._keep(Stop(a, b, calendar.name, closed=True) for a, b in gaps if a < b and b > line.start)
            if self._weeks == _MOST_WEEKS or not calendar.repeats:
                self._known = math.inf
            elif spans:
                self._known = spans[-1][0]


class Hours:
    """Several sources of stops, seen as one."""

    def __init__(self, sources: Iterable[Stops], tolerance: float) -> None:
        self._sources = [source for source in sources if source.stops or isinstance(source, ClosedTime)]
        self._tolerance = tolerance

    def _slack(self, time: float) -> float:
        return self._tolerance + (1e-9 * abs(time) if math.isfinite(time) else 0.0)

    def _next(self, time: float) -> Stop | None:
        time += self._slack(time)
        return min((stop for source in self._sources if (stop := source.after(time))), default=None)

    def _last(self, time: float) -> Stop | None:
        time -= self._slack(time)
        stops = (stop for source in self._sources if (stop := source.before(time)))
        return max(stops, key=lambda stop: stop.end, default=None)

    def clash(self, start: float, end: float) -> Stop | None:
        """The first stop that a stretch runs into. Touching a stop's edge is fine, even for an instant."""
        stop = self._next(start) if self._sources else None
        return stop if stop and exceeds(end, stop.start, self._tolerance) else None

    def stopped_at(self, time: float) -> Stop | None:
        """The stop that keeps work from beginning at this moment."""
        stop = self._next(time)
        return stop if stop and not exceeds(stop.start, time) else None

    def between(self, start: float, end: float) -> Iterator[Stop]:
        """The stops within a stretch, cut to fit it and each other."""
        while start < end and (stop := self.clash(start, end)):
            yield stop._replace(start=max(start, stop.start), end=min(end, stop.end))
            start = stop.end

    def finish(self, start: float, work: float) -> float:
        """When work that pauses for every stop is done, which may be never."""
        while work > 0 and start < math.inf and (stop := self.clash(start, start + work)):
            work -= max(0.0, stop.start - start)
            start = stop.end
        return start + work

    def begin(self, end: float, work: float) -> float:
        """The latest beginning of work that pauses for every stop and is done by `end`."""
        while work > 0 and (stop := self._last(end)) and exceeds(stop.end, end - work, self._tolerance):
            work -= max(0.0, end - stop.end)
            end = stop.start
        return end - work
