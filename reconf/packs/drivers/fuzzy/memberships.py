"""How well each shift meets each criterion, from 0 to 1."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from reconf.formula import compile_closure
from reconf.packs.drivers.candidates import Candidates
from reconf.packs.drivers.covering.cover import Numbers
from reconf.packs.drivers.covering.steps import Steps
from reconf.packs.drivers.measures import Measurer
from reconf.packs.drivers.work import Given, Work

_ZERO = 1e-6  # a smaller fraction is rounding


def s_curve(values: Numbers) -> Numbers:
    """Rises from the least of the finite values to the greatest. A missing one gets 0."""
    finite = values[np.isfinite(values)]
    least, most = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    share = (values - least) / (most - least) if most > least else np.where(values >= most, 1.0, 0.0)
    share = np.clip(np.nan_to_num(share), 0.0, 1.0)
    return np.where(share < 0.5, 2 * share**2, 1 - 2 * (1 - share) ** 2)


def by_spells(spells: Numbers) -> Numbers:
    return np.select([spells == 2, spells == 3], [1.0, 0.5], 0.0)


def by_fraction(fractions: Numbers) -> Numbers:
    """A bell that is 1 at the largest fraction and 0.01 at the smallest. Shifts outside the LP's cover get 0."""
    inside = fractions > _ZERO
    least, most = fractions.min(initial=math.inf, where=inside), fractions.max()
    distance = (most - fractions) / (most - least) if most > least + _ZERO else np.zeros(len(fractions))
    return np.where(inside, 0.01 ** (distance**2), 0.0)


def durations(work: Work, candidates: Candidates) -> Numbers:
    """By piece of the cover. Without times, all are alike."""
    if work.timetable is None:
        return np.ones(candidates.cover.pieces)
    lengths: Numbers = np.subtract(work.timetable.end, work.timetable.start)[candidates.coverable]
    return np.maximum(lengths, 1e-9)


def published(work: Work, candidates: Candidates) -> list[Numbers]:
    """Worked time, its share of the spreadover, the number of pieces and that of spells."""
    cover, timetable = candidates.cover, work.timetable
    sizes = cover.lengths.astype(np.float64)
    if timetable is None:
        # Each piece stands for an hour of work, and the cost for the hours paid. Such ratios can differ
        # a thousandfold, which only their logarithms spread over the curve.
        ratio = np.divide(sizes, cover.cost, out=np.full(cover.shifts, math.inf), where=cover.cost > 0)
        return [s_curve(sizes), s_curve(np.log(ratio)), s_curve(sizes), np.zeros(cover.shifts)]
    start, end, following = (np.array(column) for column in (timetable.start, timetable.end, timetable.following))
    pieces, holders = candidates.coverable[cover.items], np.repeat(np.arange(cover.shifts), cover.lengths)
    # A spell goes on where the same shift holds the piece that follows.
    keys = holders * (len(start) + 1)
    goes_on = np.isin(keys + following[pieces], keys + pieces)
    worked = np.bincount(holders, np.where(goes_on, start[following[pieces]], end[pieces]) - start[pieces])
    firsts = cover.starts[:-1]
    spreadover = np.maximum.reduceat(end[pieces], firsts) - np.minimum.reduceat(start[pieces], firsts)
    ratio = np.divide(worked, spreadover, out=np.ones(cover.shifts), where=spreadover > 0)
    return [
        s_curve(worked.astype(float)),
        s_curve(ratio),
        s_curve(sizes),
        by_spells(np.bincount(holders, ~goes_on).astype(float)),
    ]


def written(work: Work, candidates: Candidates) -> Steps[list[Numbers]]:
    """The spec's own criteria."""
    epoch = work.spec.scope.epoch
    closures = [compile_closure(formula, epoch) for formula in work.criteria]
    measurer = Measurer(work.timetable, epoch) if work.timetable else None
    rows: list[Sequence[float | None]] = []
    for key in candidates.keys:
        if isinstance(work.shifts, Given) and isinstance(key, int):
            shift: object = work.shifts.table.rows[key]
        else:
            assert measurer is not None and isinstance(key, tuple)
            shift = measurer.measures(work.rows(key))
        values = [closure(shift) for closure in closures]
        rows.append([item for value in values for item in (value if isinstance(value, list) else [value])])
        yield 0
    width = max(map(len, rows))
    table = np.array([[*row, *[None] * (width - len(row))] for row in rows], np.float64)
    return [s_curve(column) for column in table.T]
