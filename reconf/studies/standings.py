"""Ranks a study's runs, and sums up each variant over its seeds."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reconf.errors import Fault
from reconf.report.document import Document
from reconf.studies.trials import KEY, Trial, Variant

_MARGIN = 0.1  # beyond the worst figure of any front, as a share of the range: there the hypervolume's box ends


@dataclass(frozen=True)
class Mark:
    """A run that has a result."""

    trial: Trial
    result: Document
    ranks: tuple[float | None, ...]  # the objective. Of a front, its hypervolume

    @property
    def figures(self) -> dict[str, Any]:
        return dict(self.result[KEY])

    @property
    def is_front(self) -> bool:
        return _is_front(self.result)

    @property
    def sign(self) -> float:
        """Of the objective, to make lower better."""
        return -1.0 if self.is_front or self.figures["maximize"] else 1.0

    @property
    def shortfall(self) -> tuple[int, ...]:
        """An objective means little beside that of a plan with more rules broken, or more required work left out."""
        incomplete, steps = self.result["status"] == "incomplete", self.figures["progress"]
        return (1, *(steps[-1][2:4] if steps else (1, 0))) if incomplete else (0, 0, 0)

    @property
    def order(self) -> tuple[float, ...]:
        return (*self.shortfall, *(math.inf if rank is None else self.sign * rank for rank in self.ranks))

    @property
    def terms(self) -> dict[str, float | None]:
        """Of a front, the best that any point has in each objective."""
        if not self.is_front:
            return dict(self.result["terms"])
        points = _points(self.result)
        return {name: min(point[name] for point in points) for name in points[0]} if points else {}

    @property
    def left_out(self) -> int:
        return len(self.result["unassigned"]) if "unassigned" in self.result else self.shortfall[2]


@dataclass(frozen=True)
class Summary:
    variant: Variant
    marks: list[Mark]  # best first

    @property
    def best(self) -> Mark | None:
        return self.marks[0] if self.marks else None

    @property
    def faults(self) -> list[Fault]:
        return [
            *dict.fromkeys([*self.variant.faults, *(each for trial in self.variant.trials for each in trial.faults)])
        ]

    @property
    def status(self) -> str:
        return self.best.result["status"] if self.best else "failed" if self.faults else "not run"

    @property
    def spread(self) -> list[float]:
        """The first rank, over the runs that fall no further short than the best does."""
        peers = [mark for mark in self.marks if mark.shortfall == self.marks[0].shortfall]
        return [rank for mark in peers if (rank := mark.ranks[0]) is not None]

    @property
    def mean(self) -> float | None:
        return statistics.fmean(self.spread) if self.spread else None

    @property
    def median(self) -> float | None:
        return statistics.median(self.spread) if self.spread else None

    @property
    def worst(self) -> float | None:
        return self.spread[-1] if self.spread else None


def summaries_of(variants: Sequence[Variant]) -> list[Summary]:
    results = {trial: trial.result for variant in variants for trial in variant.trials if trial.result}
    volumes = _hypervolumes({trial: _points(result) for trial, result in results.items() if _is_front(result)})

    def mark(trial: Trial) -> Mark:
        objective = volumes.get(trial, results[trial]["objective"])
        return Mark(trial, results[trial], tuple(objective) if isinstance(objective, list) else (objective,))

    marks = ([mark(trial) for trial in variant.trials if trial in results] for variant in variants)
    return [Summary(each, sorted(own, key=lambda m: m.order)) for each, own in zip(variants, marks, strict=True)]


def _is_front(result: Document) -> bool:
    return "front" in result and result["objective"] is None


def _points(result: Document) -> list[dict[str, float]]:
    return [point["objectives"] for point in result["front"] if None not in point["objectives"].values()]


def _hypervolumes(fronts: dict[Trial, list[dict[str, float]]]) -> dict[Trial, float]:
    """The share that each front dominates of one box around all that have its objectives."""
    if not fronts:
        return {}
    import moocore
    import numpy as np

    volumes = dict.fromkeys(fronts, 0.0)
    for names in {tuple(points[0]) for points in fronts.values() if points}:
        alike = {trial: points for trial, points in fronts.items() if points and tuple(points[0]) == names}
        arrays = {trial: np.array([[*each.values()] for each in points], float) for trial, points in alike.items()}
        everything = np.concatenate(list(arrays.values()))
        least, span = everything.min(axis=0), np.ptp(everything, axis=0)
        for trial, array in arrays.items():
            scaled = (array - least) / np.where(span > 0, span * (1 + _MARGIN), 1.0)
            volumes[trial] = round(float(moocore.hypervolume(scaled, ref=np.ones(len(names)))), 6)
    return volumes
