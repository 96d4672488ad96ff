"""Times as a clock on the wall shows them.

The kernels read a table that starts at `table` in an array: seconds per unit, the timestamp of time 0, the number of
clock changes, the first offset from UTC, and then each change as its timestamp and the offset after it.
"""

from __future__ import annotations

import math
import re
from datetime import UTC, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from reconf.formula.scope import Epoch
from reconf.native import Floats, kernel

DAY = 86400.0
_A_MONDAY = 4 * DAY
_FARTHEST = 1e12  # seconds
_SLACK = 1e-4  # seconds: a time computed a hair short of the hour is on the hour
_KNOWN_DAYS = 30 * 365  # clock changes are known this far on either side of time 0
_TIME_OF_DAY = re.compile(r"\s*([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?\s*")


def seconds_after_midnight(text: str) -> float | None:
    """Reads a time of day, from 0:00 to 24:00."""
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        return None
    seconds = 3600.0 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
    return seconds if seconds <= DAY else None


def elapsed(epoch: Epoch, moment: datetime) -> float:
    """A date without a zone as a number of time."""
    return (moment.replace(tzinfo=epoch.zone or UTC).timestamp() - (epoch.timestamp or 0.0)) / epoch.unit_seconds


@lru_cache(maxsize=16)
def clock_table(epoch: Epoch) -> list[float]:
    if epoch.timestamp is None or epoch.zone is None:
        return [epoch.unit_seconds, _A_MONDAY if epoch.timestamp is None else epoch.timestamp, 0.0, 0.0]
    stride = 5 * int(DAY)
    first = int(epoch.timestamp - _KNOWN_DAYS * DAY)
    offsets = [_offset(epoch.zone, first)]
    for late in range(first + stride, int(epoch.timestamp + _KNOWN_DAYS * DAY), stride):
        if (offset := _offset(epoch.zone, late)) != offsets[-1]:
            offsets += [_change_between(epoch.zone, late - stride, late), offset]
    return [epoch.unit_seconds, epoch.timestamp, float(len(offsets) // 2), *offsets]


def _offset(zone: ZoneInfo, timestamp: float) -> float:
    within_calendar = min(max(timestamp, 0.0), 2e11)
    offset = datetime.fromtimestamp(within_calendar, zone).utcoffset()
    return offset.total_seconds() if offset else 0.0


def _change_between(zone: ZoneInfo, early: int, late: int) -> float:
    before = _offset(zone, early)
    while late - early > 1:
        middle = (early + late) // 2
        early, late = (middle, late) if _offset(zone, middle) == before else (early, middle)
    return float(late)


@kernel
def _offset_at(memory: Floats, table: int, seconds: float, on_the_wall: bool) -> float:
    """A wall time that is skipped or repeated takes the offset from before the change."""
    low, high = 0, int(memory[table + 2])
    while low < high:
        middle = (low + high) // 2
        at = table + 4 + 2 * middle
        before, after = memory[at - 1], memory[at + 1]
        if seconds >= memory[at] + ((before if before > after else after) if on_the_wall else 0.0):
            low = middle + 1
        else:
            high = middle
    return memory[table + 3 + 2 * low]


@kernel
def _wall_hours(memory: Floats, table: int, time: float) -> float:
    """Whole hours since 1970 began on the wall."""
    seconds = memory[table + 1] + time * memory[table] + _SLACK
    if not abs(seconds) < _FARTHEST:
        return math.nan
    return float(math.floor((seconds + _offset_at(memory, table, seconds, False)) / 3600.0))


@kernel
def hour(memory: Floats, table: int, time: float) -> float:
    return _wall_hours(memory, table, time) % 24.0 + 0.0


@kernel
def weekday(memory: Floats, table: int, time: float) -> float:
    hours = (_wall_hours(memory, table, time) + 72.0) % 168.0  # 1970 began on a Thursday
    return (hours - hours % 24.0) / 24.0 + 1.0


@kernel
def on_that_day(memory: Floats, table: int, time: float, after_midnight: float) -> float:
    hours = _wall_hours(memory, table, time)
    wall = (hours - hours % 24.0) * 3600.0 + after_midnight * memory[table]
    return (wall - _offset_at(memory, table, wall + _SLACK, True) - memory[table + 1]) / memory[table]
