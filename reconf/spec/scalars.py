"""Reads the cells of one column as numbers, times or truth values."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from reconf.formula.types import BOOLEAN, NUMBER, Type
from reconf.formula.values import Typed, Value
from reconf.spec.dates import DAY_SECONDS, is_date, iso_moment, parse_clock, parse_date, parse_length
from reconf.spec.findings import Ambiguous, Unreadable, Unsettled, quote
from reconf.spec.metadata import DATETIME, DURATION, MOMENT, TIME_OF_DAY
from reconf.spec.notation import Notation
from reconf.spec.numerals import as_typed, is_number, is_simple, parse_number, parse_truth
from reconf.spec.raw import Plain
from reconf.spec.timeline import Timeline

_SERIAL_DAYS = (30_000, 80_000)  # spreadsheets count the days from 1900: these are the years 1982 to 2119
_COMPACT_DATE = re.compile(r"(20[0-9]{2})([01][0-9])([0-3][0-9])")


def day_count(timeline: Timeline) -> int:
    """The number that a spreadsheet keeps for the day on which the schedule starts."""
    return (timeline.midnight(0) - dt.datetime(1899, 12, 30)).days


@dataclass
class CellReader:
    """The parsers for one column. `cells` are its distinct texts, which show how it writes numbers and dates."""

    cells: Sequence[str]
    notation: Notation
    timeline: Timeline
    date_only: str | None = None  # the first cell that had a date without a time

    def parser(self, kind: Type) -> Callable[[str], Value]:
        if kind == BOOLEAN:
            return parse_truth
        parsers: dict[Type, Callable[[str], float]] = {
            NUMBER: self.number,
            DURATION: self.duration,
            DATETIME: self.datetime,
            TIME_OF_DAY: self.time_of_day,
            MOMENT: self.moment,
        }
        parse = parsers[kind]
        return lambda text: as_typed(parse(text), text)

    @cached_property
    def _decimal(self) -> str | None:
        return self.notation.decimal_of([cell for cell in self.cells if type(cell) is not Plain])

    @cached_property
    def _order(self) -> str | None:
        return self.notation.order_of(self.cells)

    def number(self, text: str) -> float:
        if type(text) is Plain:
            if "," in text and is_number(text):
                hint = "Write numbers like 1234.5, and lists like [1, 2]."
                raise Unreadable(f"{quote(text)} is ambiguous: its comma could belong to a number or a list", hint)
            return parse_number(text, ".")
        try:
            return parse_number(text, self._decimal)
        except Ambiguous as error:
            raise Unsettled(error.message, self.notation.settle("decimal")) from None

    def duration(self, text: str) -> float:
        if is_number(text):
            return self.number(text)
        try:
            seconds = parse_length(text, "." if type(text) is Plain else self._length_decimal)
        except Ambiguous as error:
            raise Unsettled(error.message, self.notation.settle("decimal")) from None
        if seconds is None and not text.lower().rstrip(".").endswith("m"):
            seconds = parse_clock(text)
        if seconds is None:
            hint = f"Write a number of {self.timeline.unit}, or like 90 min or 1:30, or leave it empty."
            raise Unreadable(f"{quote(text)} is not a duration", hint)
        return seconds / self.timeline.unit_seconds

    @cached_property
    def _length_decimal(self) -> str | None:
        return self.notation.decimal_of(
            [amount for cell in self.cells for amount in re.findall(r"[0-9][0-9.,]*", cell)]
        )

    def time_of_day(self, text: str) -> float:
        seconds = parse_clock(text)
        if not self.timeline.dated:
            return self.duration(text) if seconds is None else seconds / self.timeline.unit_seconds
        if seconds is None or seconds > 2 * DAY_SECONDS:
            raise Unreadable(f"{quote(text)} is not a time of day", "Write it like 08:00.")
        return self.timeline.time_of_day(seconds)

    def moment(self, text: str) -> float:
        return self.datetime(text) if parse_clock(text) is None else self.time_of_day(text)

    def datetime(self, text: str) -> float:
        """A date, or a number of units from the start."""
        if not self.timeline.dated and not is_date(text):
            return self.time_of_day(text)
        if is_simple(text) and (compact := _COMPACT_DATE.fullmatch(text)):
            return self.date("-".join(compact.groups()))
        if not is_number(text):
            return self.date(text)
        number = self.number(text)
        if self.notation.file and _SERIAL_DAYS[0] < number < _SERIAL_DAYS[1]:
            hint = "Format the cells as dates before saving, or write it like 2027-03-22 08:00."
            raise Unreadable(f"{quote(text)} looks like a spreadsheet's count of days, not a date", hint)
        return number

    def date(self, text: str) -> float:
        if usual := iso_moment(text):
            return self.timeline.number(usual)
        if text.find(":", 0, 3) > 0 and parse_clock(text) is not None:
            hint = "Add the date, or declare the field as time of day in metadata."
            raise Unreadable(f"{quote(text)} has no date", hint)
        try:
            moment, has_time = parse_date(text, self._order, stated=self.notation.dates is not None)
        except Ambiguous as error:
            raise Unsettled(error.message, self.notation.settle("dates")) from None
        if has_time:
            return self.timeline.number(moment)
        self.date_only = self.date_only or text
        return self.timeline.day_start(moment)

    def only_date(self, text: str) -> Typed:
        """For a column that was only guessed to hold dates, where a number is more likely a slip than an offset."""
        return Typed.of(self.date(text), str(text))
