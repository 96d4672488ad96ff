"""The step in which a spec's times come."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from reconf.schedule.checking.grid import Numbers

# Times are whole numbers of ticks if they are seconds in any unit, or have up to four decimals.
_TICKS = 8_640_000
_CHUNK = 1 << 16
_FRACTION = 1 / 64


def grain_of(times: Iterable[Numbers], lengths: Iterable[Numbers]) -> float:
    """The largest step that divides all finite `times`, or else a fraction of the first `lengths` that are not 0."""
    if ticks := _common_ticks(times):
        return ticks / _TICKS
    for values in lengths:
        sample = values[:: len(values) // _CHUNK + 1]
        if len(positive := sample[np.isfinite(sample) & (sample > 0)]):
            return float(np.median(positive)) * _FRACTION
    return 1.0 if ticks == 0 else _FRACTION


def _common_ticks(times: Iterable[Numbers]) -> int | None:
    common = 0
    for values in times:
        for first in range(0, len(values), _CHUNK):
            chunk = values[first : first + _CHUNK]
            exact = np.abs(chunk[(np.abs(chunk) < 1e11) & (chunk != 0)]) * _TICKS
            ticks = np.rint(exact)
            if np.any(np.abs(exact - ticks) > 1e-4 + 1e-15 * exact):
                return None
            whole = ticks.astype(np.int64)
            common = math.gcd(common, int(np.gcd.reduce(whole[whole % common != 0] if common else whole)))
    return common
