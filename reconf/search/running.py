"""Runs searchers on threads, in epochs, until a budget is spent.

Between epochs the best solution is noted and now and then shared. Unless the budget is time, an epoch is a number of
evaluations that follows from the searchers' nominal pace, so the same seed always gives the same result.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Generic, TypeVar

from reconf.search.clock import WHOLE, running
from reconf.search.ranking import is_better
from reconf.search.searcher import Score, Searcher

S = TypeVar("S")

MOST_SECONDS = 30.0  # of a search that was given no limit
FIRST_EPOCH, LONGEST_EPOCH = 0.001, 0.25  # seconds
POLL, LONGEST_POLL = 0.01, 0.06  # seconds between looks at the time and the stop signal
PATIENCE = 2  # rounds in a row that bring nothing
SHARINGS = 8  # in a round


@dataclass(frozen=True)
class Budget:
    """With neither limit, rounds double in length from `first_round` nominal seconds until they bring nothing."""

    seconds: float | None = None
    evaluations: int | None = None
    first_round: float = 1.0

    @property
    def unlimited(self) -> bool:
        return self.seconds is None and self.evaluations is None

    @property
    def deadline(self) -> float:
        return MOST_SECONDS if self.unlimited else math.inf if self.seconds is None else self.seconds


@dataclass
class Standing(Generic[S]):
    """The state of a run."""

    solution: S | None = None
    score: Score | None = None
    evaluations: int = 0
    seconds: float = 0.0
    stopped_by: str = ""

    @property
    def best(self) -> tuple[S, Score] | None:
        return None if self.solution is None or self.score is None else (self.solution, self.score)


class Runner(Generic[S]):
    """Each team is one worker, whose searchers take turns by epoch."""

    def __init__(
        self,
        teams: Sequence[Sequence[Searcher[S]]],
        budget: Budget,
        *,
        began: float,
        stop: Callable[[], bool],
        report: Callable[[Standing[S]], None],
        is_optimal: Callable[[Score], bool],
        merge: Callable[[tuple[S, Score], tuple[S, Score]], tuple[S, Score]] | None = None,
    ) -> None:
        """With `merge`, the standing solution is made of all that the searchers find, and is not just the best."""
        self._merge = merge
        self._teams = [list(team) for team in teams]
        self._searchers = [searcher for team in teams for searcher in team]
        self.budget, self._began, self._stop, self._report, self._is_optimal = budget, began, stop, report, is_optimal
        self._unlimited, self._deadline = budget.unlimited, budget.deadline
        self._pace = sum(team[0].pace for team in teams)
        # Given both limits, the search cools toward the one that it is likely to meet.
        self._by_time = (
            budget.seconds is not None and (budget.evaluations or math.inf) > 3 * budget.seconds * self._pace
        )
        self._epochs, self._overhead = 0, 0.0
        self._last_stop = "stalled"
        self.standing: Standing[S] = Standing()

    def run(self, first: tuple[S, Score] | None = None) -> Standing[S]:
        """Starts from a solution, if one is given."""
        for _ in self.epochs(first):
            pass
        return self.standing

    def epochs(self, first: tuple[S, Score] | None) -> Generator[None]:
        """Pauses after each epoch, when it may be offered a solution, or given other evaluations in its `budget`."""
        standing = self.standing
        if first:
            standing.solution, standing.score = first
            self._share()
        with ThreadPoolExecutor(len(self._teams), "reconf") as threads:
            try:
                yield from self._rounds(threads)
            finally:
                for searcher in self._searchers:
                    searcher.clock.until = 0
        standing.seconds = self._elapsed()

    def offer(self, solution: S, score: Score) -> None:
        """Takes in a solution from elsewhere. The searchers see it at the next sharing."""
        standing = self.standing
        if self._merge and standing.best:
            standing.solution, standing.score = self._merge(standing.best, (solution, score))
        elif is_better(score, standing.score):
            standing.solution, standing.score = solution, score

    def _rounds(self, threads: ThreadPoolExecutor) -> Iterator[None]:
        length, spent, fruitless = self.budget.first_round, 0.0, 0
        while not self.standing.stopped_by:
            before = self.standing.score
            yield from self._round(threads, length)
            improved = self.standing.score is not None and is_better(self.standing.score, before)
            fruitless, spent = 0 if improved else fruitless + 1, spent + length
            length = min(2 * length, 0.8 * MOST_SECONDS - spent)
            if not self.standing.stopped_by and (fruitless == PATIENCE or length < self.budget.first_round):
                self.standing.stopped_by = "stalled"

    def _round(self, threads: ThreadPoolExecutor, length: float) -> Iterator[None]:
        done, shared = 0.0, 0
        while not self._should_stop() and (done < 1.0 or not self._unlimited):
            active = [team[self._epochs % len(team)] for team in self._teams if team]
            seconds = min(LONGEST_EPOCH / (4 if self._merge else 1), FIRST_EPOCH * 1.5 ** min(self._epochs, 50))
            if self._by_time:
                self._run_epoch(threads, active, self._start_timed(active, seconds))
                done = self._elapsed() / self._deadline
            else:
                done = self._start_counted(active, seconds, done, length)
                self._run_epoch(threads, active, math.inf)
            noting = time.perf_counter()
            self._note(active)
            if int(done * SHARINGS) > shared:
                shared = int(done * SHARINGS)
                self._share()
            self._overhead = time.perf_counter() - noting
            self._epochs += 1
            yield

    def _start_timed(self, active: Sequence[Searcher[S]], seconds: float) -> float:
        """Gives the time at which the epoch ends."""
        for searcher, quota in zip(active, self._quotas([1 << 50] * len(active)), strict=True):
            searcher.clock.until = searcher.clock.evaluations + quota
        return self._elapsed() + max(seconds, 10 * self._overhead)

    def _start_counted(self, active: Sequence[Searcher[S]], seconds: float, done: float, length: float) -> float:
        """Gives the share of the round that will be done when the epoch ends."""
        if self.budget.evaluations is None:
            seconds = min(seconds, length / 16)
            # Where the search is far slower than its nominal pace, it must still cool before the deadline.
            after = max(done + seconds / length, 2 * self._elapsed() / self._deadline - 1)
            quotas = [max(1, int(searcher.pace * seconds)) for searcher in active]
        else:
            most = self.budget.evaluations / (16 * len(active))
            quotas = self._quotas([max(1, int(min(most, searcher.pace * seconds))) for searcher in active])
            after = (self.standing.evaluations + sum(quotas)) / self.budget.evaluations
        for searcher, quota in zip(active, quotas, strict=True):
            clock, span = searcher.clock, quota / max(after - done, 1e-12)
            clock.first = clock.evaluations - round(done * span)
            clock.last = clock.first + max(1, round(span * _share_of(searcher)))
            clock.until = clock.evaluations + quota
        return after

    def _quotas(self, wanted: list[int]) -> list[int]:
        """Cut down to share what is left of the evaluations."""
        if self.budget.evaluations is None:
            return wanted
        left = self.budget.evaluations - self.standing.evaluations
        return [min(quota, (left + len(wanted) - 1 - k) // len(wanted)) for k, quota in enumerate(wanted)]

    def _run_epoch(self, threads: ThreadPoolExecutor, active: Sequence[Searcher[S]], ends: float) -> None:
        self._tell_time(active)
        pending = futures = {threads.submit(searcher.run) for searcher in active}
        while pending:
            # Each look interrupts a searcher, so they grow rarer as the run goes on.
            poll = min(max(POLL, self._elapsed() / 50), LONGEST_POLL)
            timeout = min(poll, left) if (left := min(ends, self._deadline) - self._elapsed()) > 0 else POLL
            pending = wait(pending, max(0.0, timeout)).not_done
            self._tell_time(active)
            over = self._out_of_time()
            for searcher in active if pending and (over or self._elapsed() >= ends) else ():
                # 1 lets a step that is under way finish, and 0 does not.
                searcher.clock.until = 0 if over else 1
            if pending:
                self._report(self.standing)
        for future in futures:
            future.result()

    def _tell_time(self, active: Sequence[Searcher[S]]) -> None:
        self.standing.seconds = self._elapsed()
        for searcher in active if self._by_time else ():
            searcher.clock.elapsed = int(
                WHOLE * min(1.0, self.standing.seconds / max(self._deadline * _share_of(searcher), 1e-9))
            )

    def _note(self, active: Sequence[Searcher[S]]) -> None:
        standing, leader = self.standing, None
        standing.evaluations = sum(searcher.clock.evaluations for searcher in self._searchers)
        for searcher in active:
            score = searcher.score()
            if score is not None and self._merge:
                self.offer(searcher.best(), score)
            elif score is not None and is_better(score, standing.score):
                standing.score, leader = score, searcher
            if running(searcher.clock):  # it returned of its own accord
                self._last_stop = getattr(searcher, "stopped_by", self._last_stop)
                self._teams = [[other for other in team if other is not searcher] for team in self._teams]
        if leader:
            standing.solution = leader.best()
        self._report(standing)

    def _share(self) -> None:
        solution, score = self.standing.solution, self.standing.score
        for searcher in self._searchers:
            if solution is not None and score is not None and is_better(score, searcher.score()):
                searcher.offer(solution, score)

    def _should_stop(self) -> bool:
        standing = self.standing
        if standing.score is not None and self._is_optimal(standing.score):
            standing.stopped_by = "optimal"
        elif not any(self._teams):
            standing.stopped_by = self._last_stop
        elif standing.evaluations >= (self.budget.evaluations or math.inf):
            standing.stopped_by = "max_evals"
        return self._out_of_time()

    def _out_of_time(self) -> bool:
        standing = self.standing
        if not standing.stopped_by:
            standing.stopped_by = "interrupted" if self._stop() else "time" if self._elapsed() >= self._deadline else ""
        return bool(standing.stopped_by)

    def _elapsed(self) -> float:
        return time.perf_counter() - self._began


def _share_of(searcher: Searcher[S]) -> float:
    """The part of the budget by whose end a searcher is to have cooled, if it hands over to others."""
    return float(getattr(searcher, "share", 1.0))
