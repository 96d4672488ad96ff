"""Working hours: weekly shifts, closed time and extra hours."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from reconf.errors import Place, suggestion
from reconf.spec.dates import DAY_SECONDS, WEEKDAYS, is_date, parse_clock, parse_date
from reconf.spec.findings import Findings, Unreadable, quote
from reconf.spec.raw import Map, Raw, Seq, listed
from reconf.spec.timeline import Timeline

Span = tuple[float, float]

_WEEK_SECONDS = 7 * DAY_SECONDS
_WHOLE_WEEK = ((0.0, _WEEK_SECONDS),)
_TO = r" ?(?:-|–|—|\.\.| to ) ?"
_CLOCK = r"[0-9]{1,2}(?::[0-9]{2}){0,2}(?: ?[ap]m)?"
_HOURS = re.compile(rf"({_CLOCK}){_TO}({_CLOCK})(?:[,;] ?| and | |$)", re.IGNORECASE)
_DAY_AND_HOURS = re.compile(rf"(.+?) ({_CLOCK}{_TO}{_CLOCK})", re.IGNORECASE)
_DAY_GROUPS = {"daily": range(7), "weekdays": range(5), "weekend": range(5, 7), "weekends": range(5, 7)}
_SHIFT_HINT = 'Write days and hours, like Mon-Fri 08:00-17:00. Quote an entry that has commas: "Mon,Wed 08:00-12:00".'


@dataclass(frozen=True)
class Calendar:
    name: str
    place: Place
    timeline: Timeline
    weekly: tuple[Span, ...]  # seconds on the wall clock from Monday 00:00; the last may run into the next week
    closed: tuple[Span, ...] = ()
    extra: tuple[Span, ...] = ()  # open, even where `closed` says otherwise

    @property
    def repeats(self) -> bool:
        """Whether it goes on opening every week. If not, it is closed from `last_exception` on."""
        return bool(self.weekly)

    @property
    def last_exception(self) -> float:
        """The time after which only the weekly hours apply."""
        edges = (edge for span in (*self.closed, *self.extra) for edge in span if math.isfinite(edge))
        return max([self.timeline.start, *edges])

    def open_between(self, start: float, end: float) -> list[Span]:
        """The open time within a stretch, merged and in order. Weekly hours need a finite stretch."""
        spans = merged([*_without(self._shifts(start, end), self.closed), *self.extra])
        return [(max(a, start), min(b, end)) for a, b in spans if max(a, start) < min(b, end)]

    def _shifts(self, start: float, end: float) -> list[Span]:
        if not self.weekly or start >= end:
            return []
        if self.weekly == _WHOLE_WEEK:
            return [(start, end)]
        line = self.timeline
        if not (line.has_date(start) and line.has_date(end)):
            raise ValueError(f"the weekly hours of {self.name} cannot be listed from {start} to {end}")
        first, last = line.midnight(start), line.midnight(end)
        monday = first - dt.timedelta(days=first.weekday() + 7)
        shifts = [(dt.timedelta(seconds=a), dt.timedelta(seconds=b)) for a, b in self.weekly]
        mondays = (monday + dt.timedelta(weeks=week) for week in range((last - monday).days // 7 + 1))
        return merged((line.wall_time(day + a), line.wall_time(day + b)) for day in mondays for a, b in shifts)


def merged(spans: Iterable[Span]) -> list[Span]:
    """The time that any of these covers."""
    union: list[Span] = []
    for start, end in sorted(spans):
        if union and start <= union[-1][1]:
            union[-1] = (union[-1][0], max(union[-1][1], end))
        elif start < end:
            union.append((start, end))
    return union


def _without(spans: list[Span], holes: tuple[Span, ...]) -> list[Span]:
    """What is left of the spans. Both lists are merged and in order."""
    left, first = [], 0
    for start, end in spans:
        while first < len(holes) and holes[first][1] <= start:
            first += 1
        index = first
        while index < len(holes) and holes[index][0] < end:
            left.append((start, holes[index][0]))
            start = holes[index][1]
            index += 1
        left.append((start, end))
    return [(start, end) for start, end in left if start < end]


def _weekday(word: str) -> int:
    found = [number for number, name in enumerate(WEEKDAYS) if len(word) > 1 and name.startswith(word.lower())]
    if not found:
        raise Unreadable(f"{quote(word)} is not a day", suggestion(word, (name[:3].title() for name in WEEKDAYS)))
    return found[0]


def _weekdays(text: str) -> list[int]:
    days: list[int] = []
    for part in re.findall(r"[^\s,;/&+:]+", re.sub(_TO, "-", text).replace(" and ", " ")):
        if part.lower() in _DAY_GROUPS:
            days += _DAY_GROUPS[part.lower()]
            continue
        first, dash, last = part.partition("-")
        start = _weekday(first)
        length = (_weekday(last) - start) % 7 if dash else 0
        days += [(start + step) % 7 for step in range(length + 1)]
    return days


def _hours(text: str) -> list[Span]:
    """Shifts as seconds from the 00:00 of the day on which they start."""
    spans: list[Span] = []
    position = 0
    while position < len(text) or not spans:
        part = _HOURS.match(text, position)
        start, end = (parse_clock(f"{c}:00" if c.isdigit() else c) for c in part.groups()) if part else (None, None)
        if part is None or start is None or end is None or start >= DAY_SECONDS or end > DAY_SECONDS:
            raise Unreadable(f"{quote(text)} is not a range of hours", "Write it like 08:00-17:00 or 22:00-06:00.")
        if end <= start and part[2].isdigit() and not part[2].startswith("0") and start <= DAY_SECONDS / 2:
            raise Unreadable(f"{quote(text)} is ambiguous", "Use the 24-hour clock, like 09:00-17:00.")
        spans.append((start, end if end > start else end + DAY_SECONDS))
        position = part.end()
    return spans


def _weekly(calendar: Map, key: str, findings: Findings) -> tuple[Span, ...]:
    spans: list[Span] = []
    days = list(range(7))
    # In square brackets, YAML cuts `Mon-Fri 08:00-12:00, 13:00-17:00` at its comma: the second half keeps the days.
    bracketed = isinstance(calendar["weekly"], Seq) and calendar["weekly"].text is not None
    for entry, spot in listed(calendar, "weekly"):
        with findings.catching(spot.place(f"{key}.weekly")):
            text = " ".join(entry.split())
            digit = re.search("[0-9]", text)
            if digit is None:
                raise Unreadable(f"{quote(text)} has no hours", _SHIFT_HINT)
            if digit.start():
                days = _weekdays(text[: digit.start()])
            if not days or (not digit.start() and not bracketed and len(days) < 7):
                raise Unreadable(f"{quote(text)} has no days", _SHIFT_HINT)
            hours = _hours(text[digit.start() :])
            spans += [(day * DAY_SECONDS + a, day * DAY_SECONDS + b) for day in days for a, b in hours]
    week = merged(spans)
    return _WHOLE_WEEK if any(b - a >= _WEEK_SECONDS for a, b in week) else tuple(week)


def _exception(entry: Raw, line: Timeline, place: Place, findings: Findings) -> Span:
    """A whole day, some hours of a day, or `a..b`."""
    text = " ".join((f"{entry['start']}..{entry['end']}" if isinstance(entry, Map) else entry).split())
    if is_date(text) and not parse_date(text).has_time:
        return _on_day(text, (0.0, DAY_SECONDS), line)
    if (parts := _DAY_AND_HOURS.fullmatch(text[:200])) and is_date(parts[1]) and not parse_date(parts[1]).has_time:
        return _on_day(parts[1], _hours(parts[2])[0], line)
    first, dots, last = (part.strip() for part in text.partition(".."))
    if not dots:
        hint = "Write a day (2027-03-26), hours of a day (2027-03-26 08:00-12:00), or two times joined by two dots."
        raise Unreadable(f"{quote(text)} is not a day or an interval", hint)
    if line.dated and not (is_date(first) and is_date(last)):
        raise Unreadable(
            f"{quote(text)} needs a date at both ends", "Write it like 2027-03-26 12:00..2027-03-29 06:00."
        )
    start, end = line.parse(first), line.parse(last)
    if not start < end < math.inf:
        raise Unreadable(f"{quote(text)} does not end at a time after its start", "A date alone is its 00:00.")
    if is_date(last) and not parse_date(last).has_time:
        hint = f"Write {last} 24:00 to include that day, or {last} 00:00 to confirm."
        findings.warn(f"{quote(text)} ends at 00:00, so it leaves out {last} itself", place, hint)
    return start, end


def _on_day(date: str, hours: Span, line: Timeline) -> Span:
    day = parse_date(date).moment
    if not line.has_date(line.day_start(day)):
        raise Unreadable(f"{quote(date)} is too far from the schedule")
    start, end = (line.wall_time(day + dt.timedelta(seconds=seconds)) for seconds in hours)
    return start, end


def _exceptions(calendar: Map, part: str, key: str, line: Timeline, findings: Findings) -> tuple[Span, ...]:
    spans = []
    for entry, spot in listed(calendar, part):
        place = spot.place(f"{key}.{part}")
        with findings.catching(place):
            spans.append(_exception(entry, line, place, findings))
    return tuple(merged(spans))


def _ever_opens(calendar: Calendar) -> bool:
    line = calendar.timeline
    fortnight = 2 * _WEEK_SECONDS / line.unit_seconds
    # Looking just past the start and past each exception is enough, however far apart they lie.
    starts = [line.start, *(end for _, end in calendar.closed), *(start for start, _ in calendar.extra)]
    return any(
        calendar.open_between(start, min(start + fortnight, line.end))
        for start in starts
        if start >= line.start and line.has_date(start) and line.has_date(start + fortnight)
    )


def read_calendar(name: str, calendar: Map, place: Place, line: Timeline, findings: Findings) -> Calendar:
    key, faults = f"calendars.{name}", len(findings.faults)
    closed, extra = (_exceptions(calendar, part, key, line, findings) for part in ("closed", "open"))
    weekly: tuple[Span, ...] = ()
    if calendar.get("weekly") is not None:
        weekly = _weekly(calendar, key, findings)
    elif extra:
        closed, extra = (), tuple(_without(list(extra), closed))
    elif closed:
        weekly = _WHOLE_WEEK
    result = Calendar(name, place, line, weekly, closed, extra)
    if len(findings.faults) == faults and not _ever_opens(result):
        window = f" between {line.show(line.start)} and {line.show(line.end)}" if line.end < math.inf else ""
        hint = "Give it hours that are not all closed, like weekly: [Mon-Fri 08:00-17:00]."
        findings.fault(f"the calendar {name} never opens{window}", place, hint)
    return result
