"""The functions on numbers, as kernels that both back ends call. NaN in gives NaN out; so does a sum with no answer."""

import math

from reconf.native import kernel

TOLERANCE = 1e-9
_WHOLE = 4503599627370496.0  # from here on every float is a whole number
# Lets floor(0.3 / 0.1) be 3 and round(2.675, 2) be 2.68, as they are on paper.
_NUDGE = 2e-15
_LARGEST_LOG = 709.78
_EARTH_RADIUS_KM = 6371.0088
_RADIANS = math.pi / 180.0


@kernel(inline=True)
def close(a: float, b: float) -> bool:
    gap = abs(a - b)
    return (a == b) | (
        (gap < math.inf) & ((gap <= TOLERANCE) | (gap <= TOLERANCE * abs(a)) | (gap <= TOLERANCE * abs(b)))
    )


@kernel(inline=True)
def divide(a: float, b: float) -> float:
    return a / b if b != 0.0 else math.nan


@kernel(inline=True)
def power(base: float, exponent: float) -> float:
    if exponent == 2.0:
        return base * base
    whole = not abs(exponent) < _WHOLE or exponent == math.floor(exponent)
    if base != base or exponent != exponent or (base < 0.0 and not whole) or (base == 0.0 and exponent < 0.0):
        return math.nan
    if base != 0.0 and exponent * math.log(abs(base)) > _LARGEST_LOG:
        return -math.inf if base < 0.0 and exponent % 2.0 == 1.0 else math.inf
    return math.pow(base, exponent)


@kernel(inline=True)
def remainder(a: float, b: float) -> float:
    if b == 0.0:
        return math.nan
    rest = a % b + 0.0
    noise = abs(a) * _NUDGE  # 0.3 is a multiple of 0.1, as `floor` also has it
    return 0.0 if rest % 1.0 != 0.0 and (abs(rest) <= noise or abs(b - rest) <= noise) else rest


@kernel(inline=True)
def floor(x: float) -> float:
    return float(math.floor(x + abs(x) * _NUDGE if abs(x) < 1e12 else x)) if abs(x) < _WHOLE else x + 0.0


@kernel(inline=True)
def ceil(x: float) -> float:
    return 0.0 - floor(-x)


@kernel(inline=True)
def nearest(x: float) -> float:
    size = abs(x)
    if not size < _WHOLE:
        return x + 0.0
    whole = float(int(size + (0.5 + size * _NUDGE if size < 1e12 else 0.5)))
    return whole if x >= 0.0 else 0.0 - whole


@kernel(inline=True)
def rounded(x: float, decimals: float) -> float:
    if not abs(decimals) <= 300.0:
        return math.nan
    scale = math.pow(10.0, float(int(abs(decimals))))
    if decimals < 0.0:
        return nearest(x / scale) * scale
    return nearest(x * scale) / scale if abs(x * scale) < _WHOLE else x + 0.0


@kernel(inline=True)
def square_root(x: float) -> float:
    return math.sqrt(x) if x >= 0.0 else math.nan


@kernel(inline=True)
def exponential(x: float) -> float:
    return math.inf if x > _LARGEST_LOG else math.exp(x)


@kernel(inline=True)
def logarithm(x: float) -> float:
    return math.log(x) if x > 0.0 else math.nan


@kernel(inline=True)
def straight_line(x1: float, y1: float, x2: float, y2: float) -> float:
    return math.sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2))


@kernel
def great_circle(lat1: float, long1: float, lat2: float, long2: float) -> float:
    """Kilometres, by the haversine formula."""
    if not (abs(lat1) <= 90.0 and abs(lat2) <= 90.0 and abs(long1) <= 360.0 and abs(long2) <= 360.0):
        return math.nan
    north = math.sin((lat2 - lat1) * _RADIANS / 2.0)
    east = math.sin((long2 - long1) * _RADIANS / 2.0)
    part = north * north + math.cos(lat1 * _RADIANS) * math.cos(lat2 * _RADIANS) * east * east
    return 2.0 * _EARTH_RADIUS_KM * math.asin(math.sqrt(part) if part < 1.0 else 1.0)


@kernel(inline=True)
def overlap(start1: float, end1: float, start2: float, end2: float) -> float:
    if start1 != start1 or end1 != end1 or start2 != start2 or end2 != end2:
        return math.nan
    start = start1 if start1 > start2 else start2
    end = end1 if end1 < end2 else end2
    return end - start if end > start else 0.0


@kernel(inline=True)
def range_length(first: float, last: float) -> float:
    """How many of first, first + 1, … are at most `last`."""
    span = last - first + TOLERANCE
    if not span < _WHOLE:
        return math.inf
    return float(int(span)) + 1.0 if span >= 0.0 else 0.0
