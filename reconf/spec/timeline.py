"""Turns dates into the numbers that formulas use, and back."""

from __future__ import annotations

import datetime as dt
import math
import zoneinfo
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from reconf.errors import Place, SpecError, nearest
from reconf.formula.scope import Epoch
from reconf.spec.dates import DAY_SECONDS, is_date, parse_clock, parse_date, parse_length
from reconf.spec.findings import Ambiguous, Findings, Unreadable, Unsettled, quote
from reconf.spec.numerals import is_number, parse_number, spell
from reconf.spec.raw import Map, cell_text

UNIT_SECONDS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": DAY_SECONDS}
_MONDAY = dt.datetime(2001, 1, 1, tzinfo=dt.UTC)  # stands in for time 0 where there are no dates
_YEARS = range(2, 9999)  # a margin keeps every change of zone inside what `datetime` can hold


@dataclass(frozen=True)
class Timeline:
    unit: str = "minutes"
    start: float = 0.0
    end: float = math.inf
    origin: dt.datetime | None = None  # time 0 in UTC, when the spec has dates
    zone: ZoneInfo | None = None

    @property
    def dated(self) -> bool:
        return self.origin is not None

    @property
    def unit_seconds(self) -> float:
        return UNIT_SECONDS[self.unit]

    @cached_property
    def epoch(self) -> Epoch:
        return Epoch(self.unit_seconds, self.origin.timestamp() if self.origin else None, self.zone)

    def read(self, value: object, place: Place | None = None) -> float:
        """A point in time from text, a number or a datetime. A bare clock time is on the day of the start."""
        try:
            return self.parse(cell_text(value) or "")
        except Unreadable as error:
            raise SpecError(error.at(place or Place())) from None

    def parse(self, text: str) -> float:
        """As `read`, for a caller that adds the place."""
        text = text.strip()
        try:
            if is_number(text):
                return parse_number(text, None if "," in text else ".")
            if is_date(text):
                return self.number(parse_date(text).moment)
            if (seconds := parse_clock(text)) is not None:
                return self.time_of_day(seconds)
            if (seconds := parse_length(text, ".")) is not None:
                return seconds / self.unit_seconds
        except Ambiguous as error:
            raise Unreadable(error.message, "Write dates like 2027-03-22, and numbers like 1234.5.") from None
        example = "a date such as 2027-03-22 08:00" if self.dated else f"a number of {self.unit}"
        raise Unreadable(f"{quote(text)} is not a time", f"Write {example}.")

    def number(self, moment: dt.datetime) -> float:
        """The time of a date. A local time that the clocks skip or repeat is refused."""
        if self.origin is None:
            hint = "Give the schedule a date to start on, as in time: {start: 2027-03-22 08:00}."
            hint += " For a date that is only a label, declare its field as string in metadata."
            raise Unsettled(f"{_written(moment)} is a date, but time.start is not", hint)
        zero = None if moment.tzinfo else _local_origin(moment.date(), self.origin, self.zone)
        elapsed = moment - zero if zero else _in_utc(moment, self.zone) - self.origin
        return elapsed.total_seconds() / self.unit_seconds

    def day_start(self, day: dt.datetime) -> float:
        """The time at which a date begins, also where the clocks change at midnight."""
        return self.wall_time(day) if self.dated and day.year in _YEARS else self.number(day)

    def time_of_day(self, seconds: float) -> float:
        if self.origin is None:
            return seconds / self.unit_seconds
        return self.number(self.midnight(0) + dt.timedelta(seconds=seconds))

    def midnight(self, number: float) -> dt.datetime:
        """The day on which a time falls, as its 00:00 on the wall clock."""
        return dt.datetime.combine(self.moment(number).date(), dt.time())

    def wall_time(self, local: dt.datetime) -> float:
        """When the wall clock first shows this or later: for the edges of shifts and days, which always exist."""
        moment = local.replace(tzinfo=dt.UTC)
        if self.zone is not None:
            before, after = _offsets(local, self.zone)
            moment = _clock_change(moment - after, moment - before, self.zone) if after > before else moment - before
        return (moment - (self.origin or _MONDAY)).total_seconds() / self.unit_seconds

    def moment(self, number: float) -> dt.datetime:
        """The date of a time, aware when there is a zone. Without dates, only its weekday and clock mean anything."""
        moment = (self.origin or _MONDAY) + dt.timedelta(seconds=number * self.unit_seconds)
        return moment.astimezone(self.zone) if self.zone else moment.replace(tzinfo=None)

    def has_date(self, number: float) -> bool:
        """Whether `moment` can give this time a date."""
        seconds = number * self.unit_seconds + (self.origin or _MONDAY).timestamp()
        return -6.2e10 < seconds < 2.53e11  # the years 5 to 9987

    def iso(self, number: float) -> str:
        """ISO 8601 text that `read` takes back. A time that has no date is written as its number."""
        return self.moment(number).isoformat() if self.dated and self.has_date(number) else spell(float(number))

    def show(self, number: float) -> str:
        if not (self.dated and self.has_date(number)):
            return _rounded(number)
        moment = self.moment(round(number * self.unit_seconds) / self.unit_seconds)
        shown = f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
        repeated = self.zone is not None and len(set(_offsets(moment.replace(tzinfo=None, fold=0), self.zone))) > 1
        return f"{shown}{moment:%z}" if repeated else shown

    def show_length(self, number: float) -> str:
        """A duration: in hours and minutes when the spec has dates, or else the bare number."""
        if not (self.dated and math.isfinite(number * self.unit_seconds)):
            return _rounded(number)
        minutes, seconds = divmod(round(abs(number) * self.unit_seconds), 60)
        amounts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        shown = " ".join(f"{amount}{unit}" for amount, unit in amounts if amount)
        return ("-" if number < 0 else "") + shown if shown else "0min"


def _rounded(number: float) -> str:
    return spell(round(float(number), 3) or float(f"{round(number, 9):.3g}"))


def _written(moment: dt.datetime) -> str:
    return moment.isoformat(" ", "minutes")


def _offsets(local: dt.datetime, zone: ZoneInfo) -> tuple[dt.timedelta, dt.timedelta]:
    """The offsets from UTC before and after a clock change at this local time; equal if there is none."""
    return zone.utcoffset(local) or dt.timedelta(), zone.utcoffset(local.replace(fold=1)) or dt.timedelta()


@lru_cache(maxsize=4096)
def _local_origin(day: dt.date, origin: dt.datetime, zone: ZoneInfo | None) -> dt.datetime | None:
    """Time 0 by the clocks as they are set on this day; None if they change on it. Many cells share a day."""
    if zone is None:
        return origin.replace(tzinfo=None)
    first, last = (_offsets(dt.datetime.combine(day, edge), zone) for edge in (dt.time.min, dt.time.max))
    steady = day.year in _YEARS and len({*first, *last}) == 1
    return origin.replace(tzinfo=None) + first[0] if steady else None


def _clock_change(early: dt.datetime, late: dt.datetime, zone: ZoneInfo) -> dt.datetime:
    """The moment between two others at which the zone's offset changes."""
    offset = late.astimezone(zone).utcoffset()
    while (seconds := (late - early).total_seconds()) > 1:
        middle = early + dt.timedelta(seconds=seconds // 2)
        early, late = (early, middle) if middle.astimezone(zone).utcoffset() == offset else (middle, late)
    return late


def _in_utc(moment: dt.datetime, zone: ZoneInfo | None) -> dt.datetime:
    if moment.year not in _YEARS:
        # Databases write these years for "never" and "always".
        return moment.replace(tzinfo=dt.UTC)
    if moment.tzinfo is not None:
        if zone is None and moment.utcoffset():
            hint = "Say where the schedule runs, as in time: {zone: Europe/Berlin}."
            raise Unsettled(f"{_written(moment)} has an offset from UTC, but the spec has no time.zone", hint)
        return moment.astimezone(dt.UTC)
    if zone is None:
        return moment.replace(tzinfo=dt.UTC)
    before, after = _offsets(moment, zone)
    if after > before:
        hint = "Write a time before or after the change."
        raise Unreadable(f"{_written(moment)} does not exist in {zone.key}: the clocks go forward then", hint)
    if after < before:
        first, second = (_written(moment.replace(tzinfo=dt.timezone(offset))) for offset in (before, after))
        message = f"{_written(moment)} comes twice in {zone.key}: the clocks go back then"
        raise Unreadable(message, f"Write {first} for the first, or {second} for the second.")
    return moment.replace(tzinfo=dt.UTC) - before


def _zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        known = sorted(zoneinfo.available_timezones())
        by_city = {zone.rpartition("/")[2]: zone for zone in known}
        match = by_city.get(nearest(name, by_city) or "") if "/" not in name else nearest(name, known)
        hint = f"Did you mean {match}?" if match else "Write a name such as Europe/Berlin or America/Chicago."
        raise Unreadable(f"{quote(name)} is not a time zone", hint) from None


def _starting(line: Timeline, text: str) -> Timeline:
    if not is_date(text):
        start = line.parse(text)
        if not math.isfinite(start):
            raise Unreadable("the schedule must start at a finite time")
        return replace(line, start=start)
    try:
        moment, has_time = parse_date(text)
    except Ambiguous as error:
        raise Unreadable(error.message, "Write it like 2027-03-22.") from None
    zone, offset = line.zone, moment.utcoffset()
    if zone is None and offset is not None and offset.total_seconds() % 3600 == 0:
        zone = _zone_named(f"Etc/GMT{-int(offset.total_seconds() // 3600):+d}")  # these names count westward
    if not 10 < moment.year < 9900:
        raise Unreadable(f"the schedule cannot start in the year {moment.year}")
    if has_time:
        return replace(line, origin=_in_utc(moment, zone), zone=zone)
    seconds = Timeline("seconds", origin=_MONDAY, zone=zone).wall_time(moment)
    return replace(line, origin=_MONDAY + dt.timedelta(seconds=seconds), zone=zone)


def _ending(line: Timeline, text: str) -> Timeline:
    end = line.parse(text)
    if math.isfinite(end) and line.dated and not is_date(text):
        raise Unreadable(f"time.start is a date, but the end {quote(text)} is not", "Make both dates, or both numbers.")
    if end <= line.start:
        hint = "A date without a time is its 00:00." if line.dated else ""
        raise Unreadable(f"the end {quote(text)} is not after the start, {line.show(line.start)}", hint)
    return replace(line, end=end)


def read_timeline(time: Map, findings: Findings) -> Timeline:
    """The section `time`. Whatever in it is at fault is reported, and replaced so that reading can go on."""
    line = Timeline(str(time.get("unit") or "minutes"))
    if zone := time.get("zone"):
        with findings.catching(time.place("zone", "time")):
            line = replace(line, zone=_zone_named(str(zone)))
    if start := time.get("start"):
        zoned = line
        line = replace(line, origin=None if is_number(start) else _MONDAY)
        with findings.catching(time.place("start", "time")):
            line = _starting(zoned, start)
    if line.zone and not line.dated:
        hint = "Give time.start a date, or remove the zone."
        findings.fault("a zone has no meaning without dates", time.place("zone", "time"), hint)
        line = replace(line, zone=None)
    if end := time.get("end"):
        with findings.catching(time.place("end", "time")):
            line = _ending(line, end)
    return line
