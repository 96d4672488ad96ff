"""Runs a search that is written as a generator. Its steps are cheap beside the simulation of each candidate."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

from reconf.packs.dispatch.quality import Quality
from reconf.packs.dispatch.system import Counts
from reconf.search.clock import Clock, running
from reconf.search.ranking import is_better
from reconf.search.searcher import Score

Trials = Generator[Counts, Score, None]  # yields candidates, and is sent their scores
Judge = Callable[[Counts], Score | None]  # gives nothing if the clock was halted


@dataclass(frozen=True)
class Split:
    counts: Counts
    quality: Quality | None = None


class TrialSearcher:
    stopped_by = "stalled"

    def __init__(self, trials: Trials, judge: Judge, clock: Clock, pace: float) -> None:
        self.clock, self.pace = clock, pace
        self._trials, self._judge = trials, judge
        self._best = self._next = next(trials)
        self._score: Score | None = None
        self._done = False

    def run(self) -> None:
        while not self._done and running(self.clock) and (score := self._judge(self._next)) is not None:
            self.clock.evaluations += 1
            if is_better(score, self._score):
                self._best, self._score = self._next, score
            try:
                self._next = self._trials.send(score)
            except StopIteration:
                self._done = True

    def score(self) -> Score | None:
        return self._score

    def best(self) -> Split:
        return Split(self._best)

    def offer(self, solution: Split, score: Score) -> None:
        """Each worker goes its own way."""
