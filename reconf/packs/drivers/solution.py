"""A choice of shifts, as plain data that means the same on any machine."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from reconf.packs.drivers.work import Pieces

Key = int | Pieces  # a given shift's row, or the pieces of a generated one


class Summary(NamedTuple):
    """Of the shifts that the search could choose from."""

    shifts: int
    complete: bool  # no legal shift is missing
    bound: float | None  # on the cost of covering every piece with them


class Solution(NamedTuple):
    shifts: tuple[Key, ...]
    nearest: Mapping[int, Pieces]  # for a piece that has no legal shift, the one that breaks the fewest rules
    candidates: Summary
