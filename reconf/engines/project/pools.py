"""Packs the amounts of many pools into the words that a `Profile` works with."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.native import ints

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
    Indexes = NDArray[np.int64]

_WORD = 62
_FINEST = 2.0**44  # steps in a limit whose amounts are not decimals


class Pool(NamedTuple):
    limit: float
    users: Indexes  # options
    amounts: Array


@dataclass(frozen=True)
class Packed:
    guard: Indexes  # by word
    need: Indexes  # by option and word; 0 for work at a locked time
    # The profile that locked work leaves: when each segment begins, and by segment and word what is free.
    time: Array
    free: Indexes


def packed(pools: list[Pool], locked_start: Array, locked_end: Array) -> Packed:
    """The times are by option, and NaN for those that are free to move. No free option may exceed a limit."""
    locked = ~np.isnan(locked_start)
    time = np.unique(np.concatenate([[-np.inf, np.inf], locked_start[locked], locked_end[locked]]))
    guard, need, free = [0], [ints(len(locked))], [ints(len(time))]
    shift = 0
    for pool in pools:
        limit, amounts = _in_steps(pool)
        width = limit.bit_length() + 1
        if shift + width > _WORD:
            guard.append(0)
            need.append(ints(len(locked)))
            free.append(ints(len(time)))
            shift = 0
        held, fixed = ints(len(time)), locked[pool.users]
        for moments, sign in ((locked_start, 1), (locked_end, -1)):
            np.add.at(held, np.searchsorted(time, moments[pool.users[fixed]]), sign * amounts[fixed])
        guard[-1] |= 1 << (shift + width - 1)
        need[-1][pool.users[~fixed]] += amounts[~fixed] << shift
        free[-1] += (np.maximum(0, limit - held.cumsum()) + (1 << (width - 1))) << shift
        shift += width
    return Packed(np.array(guard, np.int64), np.column_stack(need), time, np.column_stack(free))


def _in_steps(pool: Pool) -> tuple[int, Indexes]:
    """The limit and the amounts as whole numbers."""
    for scale in 10.0 ** np.arange(7):
        scaled = pool.amounts * scale
        if np.abs(scaled - np.round(scaled)).max() < 1e-9 and pool.limit * scale <= _FINEST:
            limit = math.floor(pool.limit * scale + 1e-9)
            return limit, np.minimum(np.round(scaled), limit + 1).astype(np.int64)
    shares = np.minimum(pool.amounts / max(pool.limit, 1e-300), 1.0)
    # The few steps to spare let thirds add up to a whole.
    return int(_FINEST) + 64, np.floor(shares * _FINEST).astype(np.int64)
