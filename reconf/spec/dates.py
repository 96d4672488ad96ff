"""Dates, clock times and durations as people write them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from reconf.spec.findings import Ambiguous, Unreadable, quote
from reconf.spec.numerals import parse_number

DAY_SECONDS = 86_400.0
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)

_CLOCK = r"(\d{1,5})(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?"
_CLOCK_ONLY = re.compile(_CLOCK, re.IGNORECASE | re.ASCII)
_STAMP = re.compile(
    r"(?:(?P<weekday>mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?:(?P<a>[0-9]{1,4})(?P<mark>[-/.]) ?(?P<b>[0-9]{1,2})(?P=mark) ?(?P<c>[0-9]{4}|[0-9]{1,2})"
    r"|(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?[- /]?(?P<month>[^\W\d_]{3,10})\.?,?[- /]?(?P<year>[0-9]{4}|[0-9]{2})"
    r"|(?P<month2>[^\W\d_]{3,10})\.? (?P<day2>[0-9]{1,2})(?:st|nd|rd|th)?,? (?P<year2>[0-9]{4}))"
    r"(?:(?:T|,? +(?:at )?)(?P<clock>[0-9][0-9:.,]*(?: ?[ap]\.?m\.?)?)"
    r" ?(?P<offset>Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2}(?::[0-9]{2})?)?)?)?",
    re.IGNORECASE,
)
_ISO_STAMP = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2})?")
_TIME_PART = re.compile(r"(?<=[0-9])(?:T|,? +(?:at )?)[0-9]{1,2}(?::| ?[aApP]\.?[mM]).*")

_UNITS = {
    name: seconds
    for seconds, names in {
        1.0: "s sec secs second seconds",
        60.0: "m min mins minute minutes",
        3600.0: "h hr hrs hour hours std",
        DAY_SECONDS: "d day days",
        7 * DAY_SECONDS: "w wk week weeks",
    }.items()
    for name in names.split()
}
_AMOUNT = re.compile(r"([0-9]+(?:[.,][0-9]+)*|\.[0-9]+) ?([a-z]+)\.?(?:,? (?:and )?)?")
_ISO_LENGTH = re.compile(r"p(?:([0-9.]+)w)?(?:([0-9.]+)d)?(?:t(?:([0-9.]+)h)?(?:([0-9.]+)m)?(?:([0-9.]+)s)?)?")


class Stamp(NamedTuple):
    """A date as it was written. `moment` is aware only if the text gave an offset."""

    moment: dt.datetime
    has_time: bool


def _tidy(text: str) -> str:
    return " ".join(text.split()) if len(text) < 100 else ""


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> float | None:
    """The seconds in `1:30`, `08:00:15` or `2 pm`; None for any other text."""
    parts = _CLOCK_ONLY.fullmatch(_tidy(text))
    if not parts or not (parts[2] or parts[4]):
        return None
    hours = int(parts[1])
    if parts[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if parts[4].lower() == "p" else 0)
    return hours * 3600 + int(parts[2] or 0) * 60 + float((parts[3] or "0").replace(",", "."))


def parse_length(text: str, decimal: str | None = None) -> float | None:
    """The seconds in `90 min`, `1h 30m`, `1h30` or `PT90M`; None for any other text."""
    tidy = _tidy(text).lower()
    sign, tidy = (-1, tidy[1:]) if tidy.startswith("-") else (1, tidy)
    if (iso := _ISO_LENGTH.fullmatch(tidy)) and any(iso.groups()):
        amounts = zip(iso.groups(), "wdhms", strict=True)
        return sign * sum(parse_number(amount, ".") * _UNITS[unit] for amount, unit in amounts if amount)
    seconds, position, last = 0.0, 0, float("inf")
    while (part := _AMOUNT.match(tidy, position)) and _UNITS.get(part[2], last) < last:
        last = _UNITS[part[2]]
        seconds += parse_number(part[1], decimal if re.search(r"[.,][0-9]{3}$", part[1]) else None) * last
        position = part.end()
    rest = tidy[position:]
    if rest and last == 3600 and re.fullmatch("[0-5][0-9]", rest):
        return sign * (seconds + int(rest) * 60)
    if rest and last == DAY_SECONDS and (clock := parse_clock(rest)) is not None:
        return sign * (seconds + clock)
    return sign * seconds if position and not rest else None


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    found = {
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word.lower()) for name in names.split())
    }
    return found.pop() if len(found) == 1 else None


def _year(digits: str) -> int:
    number = int(digits)
    return number if len(digits) > 2 else number + (2000 if number < 70 else 1900)


def _candidates(parts: re.Match[str]) -> dict[str, tuple[int, int, int]]:
    """Year, month and day under each order that the text allows. The key "" stands for any order."""
    if not parts["mark"]:
        month = _month(parts["month"] or parts["month2"])
        year, day = _year(parts["year"] or parts["year2"]), int(parts["day"] or parts["day2"])
        return {"": (year, month, day)} if month else {}
    a, b, c = parts["a"], parts["b"], parts["c"]
    if len(a) == 4 and len(c) <= 2:
        return {"": (int(a), int(b), int(c))}
    if len(a) > 2 or len(c) == 1 or (parts["mark"] == "." and len(a + b + c) < 6):  # 1.2.10 numbers a section
        return {}
    found = {"dmy": (_year(c), int(b), int(a)), "mdy": (_year(c), int(a), int(b))}
    if len(a) == len(b) == len(c) == 2:
        found["ymd"] = (_year(a), int(b), int(c))
    return found


def _days(parts: re.Match[str]) -> dict[str, dt.datetime]:
    days = {}
    for order, numbers in _candidates(parts).items():
        try:
            day = dt.datetime(*numbers)
        except ValueError:
            continue
        if not parts["weekday"] or WEEKDAYS[day.weekday()].startswith(parts["weekday"].lower()):
            days[order] = day
    return days


def _usual(parts: re.Match[str], days: dict[str, dt.datetime]) -> dict[str, dt.datetime]:
    """Without the orders that nobody writes with this mark: dots put the day first, slashes the year last."""
    unusual = {".": ("mdy", "ymd"), "/": ("ymd",)}.get(parts["mark"], ())
    return {order: day for order, day in days.items() if order not in unusual}


def is_date(text: str) -> bool:
    """Whether the text has the shape of a date, be it 30 February."""
    parts = _STAMP.fullmatch(_tidy(text))
    return parts is not None and bool(_candidates(parts))


def orders_shown(cells: Iterable[str]) -> dict[str, str]:
    """The orders of day and month that these cells leave no doubt about, each with the first cell that shows it."""
    shown: dict[str, str] = {}
    for text in dict.fromkeys(_TIME_PART.sub("", "\n".join(cells)).split("\n")):
        parts = _STAMP.fullmatch(_tidy(text))
        if parts and parts["mark"] != "." and len(days := _usual(parts, _days(parts))) == 1 and "" not in days:
            shown.setdefault(next(iter(days)), text)
    return shown


def iso_moment(text: str) -> dt.datetime | None:
    """A short cut for the usual `2027-03-22 08:00`. Where it gives None, `parse_date` has the answer or the fault."""
    try:
        return dt.datetime.fromisoformat(text) if _ISO_STAMP.fullmatch(text) else None
    except ValueError:
        return None


def parse_date(text: str, order: str | None = None, stated: bool = False) -> Stamp:
    """A date with or without a time. An order that was not `stated` by the user yields to the custom of dots."""
    tidy = _tidy(text)
    parts = _STAMP.fullmatch(tidy)
    if not parts:
        raise Unreadable(f"{quote(text)} is not a date", "Write it like 2027-03-22 or 2027-03-22 08:00.")
    day = _day(tidy[: max(parts.end("c"), parts.end("year"), parts.end("year2"))], order, stated)
    return Stamp(_with_time(day, parts, text), True) if parts["clock"] else Stamp(day, False)


@lru_cache(maxsize=4096)
def _day(text: str, order: str | None, stated: bool) -> dt.datetime:
    parts = _STAMP.fullmatch(text)
    assert parts is not None
    days = _days(parts) if stated else _usual(parts, _days(parts))
    if not days:
        raise Unreadable(f"there is no such day as {quote(text)}", "Write it like 2027-03-22.")
    if order and "" not in days and (stated or parts["mark"] != "."):
        if order not in days:
            raise Unreadable(f"{quote(text)} does not have the {ORDERS[order]}, as dates here do", "Write all one way.")
        days = {order: days[order]}
    first, *others = dict.fromkeys(days.values())
    if others:
        choices = " or ".join(f"{day.day} {day:%B} {day.year}" for day in (first, *others))
        raise Ambiguous(f"{quote(text)} is ambiguous: it could be {choices}")
    return first


def _with_time(day: dt.datetime, parts: re.Match[str], text: str) -> dt.datetime:
    seconds = parse_clock(parts["clock"])
    try:
        if seconds is None or seconds > DAY_SECONDS:
            raise ValueError
        moment = day + dt.timedelta(seconds=seconds)
        return moment.replace(tzinfo=_offset(parts["offset"])) if parts["offset"] else moment
    except (ValueError, OverflowError):
        raise Unreadable(f"{quote(text)} has no valid time of day", "Write it like 2027-03-22 08:00.") from None


def _offset(text: str) -> dt.timezone:
    if text[0] not in "+-":
        return dt.UTC
    digits = text[1:].replace(":", "").ljust(6, "0")
    shift = dt.timedelta(hours=int(digits[:2]), minutes=int(digits[2:4]), seconds=int(digits[4:]))
    return dt.timezone(shift if text[0] == "+" else -shift)


def order_named(text: str) -> str:
    """The order that the setting `dates` asks for: `dmy`, `day first`, `DD/MM/YYYY` and the like."""
    lowered = text.lower()
    if word := re.fullmatch(r"(day|month|year)(?:[ _-]?first|.*(?:month|day).*)", lowered):
        return next(order for order in ORDERS if order[0] == word[1][0])
    letters = "".join(dict.fromkeys(re.findall("[dmy]", lowered)))
    if lowered == "iso" or letters in ORDERS:
        return letters or "ymd"
    raise Unreadable(f"{quote(text)} is not an order of dates", "Write dmy (day first), mdy (month first) or ymd.")
