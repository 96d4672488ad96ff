"""Turns the runner's standings into progress for the user, and keeps the improvements."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, TypeVar

from reconf.schedule.costs import BROKEN, LEFT_OUT
from reconf.solver.outcome import Found, Progress, Run

if TYPE_CHECKING:
    from reconf.search.running import Standing
    from reconf.search.searcher import Score
    from reconf.solver.search import Search

S = TypeVar("S")

REPORT_EVERY = 0.1  # seconds, while nothing improves


class Log(Generic[S]):
    def __init__(self, search: Search[S], tell: Callable[[Progress], None], run: Callable[[Standing[S]], Run]) -> None:
        self._search, self._tell, self._run = search, tell, run
        self._score: Score | None = None
        self._told = -REPORT_EVERY
        self._latest = Progress("searching")
        self.history: list[Progress] = []

    def note(self, standing: Standing[S]) -> None:
        score, solution = standing.score, standing.solution
        self._latest = replace(self._latest, seconds=standing.seconds, evaluations=standing.evaluations)
        # A solution on which a formula fails has no figures to show.
        if score is not None and solution is not None and score != self._score and score[BROKEN] < float("inf"):
            self._score = score
            self._latest = replace(
                self._latest,
                objective=self._search.objective(solution, score),
                left_out=int(score[LEFT_OUT]),
                broken=int(score[BROKEN]),
                _found=Found(self._search, solution, self._run(standing)),
            )
            self.history.append(replace(self._latest, _found=None))
        elif standing.seconds < self._told + REPORT_EVERY:
            return
        self._told = standing.seconds
        self._tell(self._latest)
