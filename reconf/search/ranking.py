"""Compares scores: place by place, lower first, with room for rounding."""

from collections.abc import Sequence

from reconf.native import Floats, kernel

TOLERANCE = 1e-9


@kernel(inline=True)
def differ(a: float, b: float) -> bool:
    return a != b and abs(a - b) > TOLERANCE * max(1.0, min(abs(a), abs(b)))


@kernel
def compare(a: Floats, i: int, b: Floats, j: int, width: int) -> int:
    """-1, 0 or 1 as the score at `a[i]` is better than the one at `b[j]`, as good, or worse."""
    for k in range(width):
        if differ(a[i + k], b[j + k]):
            return -1 if a[i + k] < b[j + k] else 1
    return 0


def is_better(score: Sequence[float], other: Sequence[float] | None) -> bool:
    return other is None or next((a < b for a, b in zip(score, other, strict=True) if differ(a, b)), False)
