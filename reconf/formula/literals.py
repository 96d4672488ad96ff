"""Reads the numbers, durations, dates and times that a formula spells out."""

from __future__ import annotations

import re
from datetime import datetime, timedelta

from reconf.errors import SpecError
from reconf.formula.clock import DAY, elapsed, seconds_after_midnight
from reconf.formula.nodes import Literal, Origin
from reconf.formula.scope import Epoch
from reconf.formula.syntax import Syntax
from reconf.formula.text import text_of
from reconf.formula.types import NUMBER, STRING
from reconf.formula.values import Typed

_SECONDS = {"s": 1.0, "m": 60.0, "h": 3600.0, "d": DAY, "w": 7 * DAY}  # by the first letter of the unit


def literal(syntax: Syntax, origin: Origin, epoch: Epoch) -> Literal:
    word = syntax.word
    match syntax.kind:
        case "text":
            return Literal(STRING, word, origin=origin)
        case "number":
            value = float(word) if text_of(float(word)) == word else Typed.of(float(word), word)
        case "duration":
            parts = re.findall(r"([0-9.]+) ?([a-z])", word)
            value = sum(float(amount) * _SECONDS[unit] for amount, unit in parts) / epoch.unit_seconds
        case "clock":
            value = _clock(word, origin, epoch)
        case _:
            value = _date(word, origin, epoch)
    return Literal(NUMBER, value, origin=origin)


def _clock(word: str, origin: Origin, epoch: Epoch) -> float:
    seconds = seconds_after_midnight(word)
    if seconds is None:
        raise SpecError(origin.fault(f"{word} is not a time of day", "Write a length of time as 90min or 36h."))
    if epoch.timestamp is not None:
        hint = f'Write at(start_time, "{word}") for the first, or {seconds / 60:g}min for the second.'
        raise SpecError(origin.fault(f"{word} could be a time of day or a length of time", hint))
    return seconds / epoch.unit_seconds


def _date(word: str, origin: Origin, epoch: Epoch) -> float:
    if epoch.timestamp is None:
        hint = "Make time.start a date. For a subtraction, put spaces around the minus signs."
        raise SpecError(origin.fault(f"{word} is a date, but this spec counts time in plain numbers", hint))
    seconds = seconds_after_midnight(word[11:] or "0:00")
    try:
        day = datetime.fromisoformat(word[:10])
        if seconds is not None:
            return elapsed(epoch, day + timedelta(seconds=seconds))
    except (ValueError, OverflowError):
        pass
    raise SpecError(origin.fault(f"there is no date {word}", "Dates are written year-month-day."))
