"""Checks which buffers and rates each station may have."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from reconf.errors import Fault, SpecError
from reconf.formula.types import INTERVAL, NUMBER, ListOf
from reconf.formula.values import Row, Value
from reconf.pack import Hooks
from reconf.packs.buffers.network import Design, Network, Ranges
from reconf.report.figures import readable

MOST_BUFFER = 10**9
_USUAL_BUFFER = 30  # places above the least
_USUAL_RATE = 4.0  # times the least
_HEADROOM = 1.001  # of the lowest rate over the load

Limits = tuple[float | None, float | None]


def check_ranges(hooks: Hooks, network: Network | None) -> Ranges | None:
    """Without a network, it only looks for faults."""
    rows, buffers, rates = hooks.spec.tables["stations"].rows, [], []
    for row, buffer, rate in zip(rows, _limits(hooks, "buffer"), _limits(hooks, "rate"), strict=True):
        with hooks.findings.catching():
            buffers.append(_buffers(row, *buffer))
        with hooks.findings.catching():
            rates += [_rates(row, *rate, network.loads[row.index])] if network else []
    if hooks.findings.faults:
        return None
    return Ranges(*(Design(*both) for both in zip(zip(*buffers, strict=True), zip(*rates, strict=True), strict=True)))


def _limits(hooks: Hooks, key: str) -> list[Limits]:
    """The hook itself gives one value or both ends, and takes precedence over those for the least and the most."""
    rows, limits = hooks.spec.tables["stations"].rows, []
    given = _spans(hooks, key)
    ends = zip(hooks.values(f"min_{key}", float), hooks.values(f"max_{key}", float), strict=True)
    for row, own, (least, most) in zip(rows, given, ends, strict=True):
        if own and len(own) > 2:
            hooks.findings.fault(f"{key} has {len(own)} numbers for {row}", row.place, "Give one, or [least, most].")
        elif own:
            least, most = least if own[0] is None else own[0], most if own[-1] is None else own[-1]
        if least is not None and most is not None and least > most:
            message = f"the {key} of {row} must be at least {readable(least)} and at most {readable(most)}"
            hooks.findings.fault(message, row.place, "Correct one of the two.")
        limits.append((least, most))
    return limits


def _spans(hooks: Hooks, key: str) -> list[Value]:
    """An interval, such as 2..8 in a cell, stands for its two ends, and for a buffer so does range(2, 8)."""
    formula = hooks.formula(key, None)
    if formula is None:
        return [None] * len(hooks.spec.tables["stations"].rows)
    if formula.body.type == INTERVAL:
        return [span and [span["start"], span["end"]] for span in hooks.values(key, INTERVAL)]
    lists: list[Value] = hooks.values(key, ListOf(NUMBER))
    return [[own[0], own[-1]] if key == "buffer" and own and _consecutive(own) else own for own in lists]


def _consecutive(numbers: Sequence[float | None]) -> bool:
    return all(low is not None and high == low + 1 for low, high in pairwise(numbers))


def _buffers(station: Row, least: float | None, most: float | None) -> tuple[int, int]:
    for size in (least, most):
        if size is not None and not (1 <= size <= MOST_BUFFER and size == int(size)):
            hint = f"A buffer counts the job in service, so it is a whole number from 1 to {MOST_BUFFER:,}."
            raise SpecError(Fault(f"{station} cannot have a buffer of {readable(size)}", station.place, hint))
    return int(least or 1), int(most or (least or 0) + _USUAL_BUFFER)


def _rates(station: Row, least: float | None, most: float | None, load: float) -> tuple[float, float]:
    if math.inf in (least, most):
        raise SpecError(Fault(f"{station} cannot have a rate of inf", station.place, "Give a finite rate."))
    if most is not None and most <= load * (1 + 1e-9):
        message = f"{station} cannot keep up: jobs come at a rate of {readable(load)}, and it serves {readable(most)}"
        raise SpecError(Fault(message, station.place, "Allow it a higher rate, or send it fewer jobs."))
    if least is None or least <= load * (1 + 1e-9):
        return min(load * _HEADROOM, most or math.inf), most or load * _USUAL_RATE
    return least, most or least * _USUAL_RATE
