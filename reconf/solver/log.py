"""Turns the runner's standings into progress for the user, and keeps the improvements."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE
from reconf.solver.outcome import Progress

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.running import Standing
    from reconf.search.searcher import Score

REPORT_EVERY = 0.1  # seconds, while nothing improves


class Log:
    def __init__(self, model: Model, tell: Callable[[Progress], None]) -> None:
        self._model, self._tell = model, tell
        self._score: Score | None = None
        self._told = -REPORT_EVERY
        self._latest = Progress("searching")
        self.history: list[Progress] = []

    def note(self, standing: Standing[Solution]) -> None:
        score, solution, model = standing.score, standing.solution, self._model
        self._latest = replace(self._latest, seconds=standing.seconds, evaluations=standing.evaluations)
        # A schedule on which a formula fails has no figures to show.
        if score is not None and solution is not None and score != self._score and score[BROKEN] < float("inf"):
            self._score, sign = score, -1.0 if model.problem.maximize else 1.0
            objective = tuple(sign * rank + 0.0 for rank in score[OBJECTIVE:])
            self._latest = replace(
                self._latest,
                objective=objective,
                left_out=int(score[LEFT_OUT]),
                broken=int(score[BROKEN]),
                _placements=partial(model.placements, solution),
            )
            self.history.append(replace(self._latest, _placements=None))
        elif standing.seconds < self._told + REPORT_EVERY:
            return
        self._told = standing.seconds
        self._tell(self._latest)
