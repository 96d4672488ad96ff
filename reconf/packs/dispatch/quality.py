"""How a result ranks among shares drawn at random."""

from __future__ import annotations

import numpy as np

from reconf.pack import PlanPart

SAMPLES = 10_000
_CURVE_POINTS = 200


class Quality(PlanPart):
    samples: int  # fewer than asked for if time ran out
    better: int  # how many of them beat the result
    objective: float | None  # the result's, on the same random numbers
    curve: list[tuple[int, float]]  # ranks from 1 and their objectives: the ordered performance curve

    @classmethod
    def of(cls, samples: int, better: int, objective: float, ordered: list[float]) -> Quality:
        ranks = np.unique(np.geomspace(1, len(ordered), _CURVE_POINTS).round().astype(int)).tolist() if ordered else []
        curve = [(rank, ordered[rank - 1]) for rank in ranks]
        return cls(samples=samples, better=better, objective=objective if np.isfinite(objective) else None, curve=curve)
