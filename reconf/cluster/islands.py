"""One run as islands: a search on each worker, which hear of each other's best between stretches.

This side holds the best solution, so any worker can be lost, and the scheduler too. Under a limit on evaluations the
islands keep in step, and their news is taken in order, so that a run can be repeated. Otherwise none waits for another.
"""

from __future__ import annotations

import contextlib
import math
import time
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from reconf.cluster import island
from reconf.cluster.connection import POLL, Cluster, connected
from reconf.cluster.errands import Answer, Failure
from reconf.cluster.island import Best, News, Order
from reconf.errors import SpecError
from reconf.search.running import Budget, Standing
from reconf.solver.outcome import Progress

if TYPE_CHECKING:
    from reconf.cluster.parcel import Parcel
    from reconf.solver.crew import Brief

SHORTEST_STRETCH, STRETCH = 0.5, 1.0  # seconds: at first, and from then on
MOST_EXCHANGES = 25  # in a second, all islands together: with more islands, stretches are longer
EPOCHS_IN_STEP = 4
LATECOMER_SECONDS = 5.0  # that the start waits once one island is ready. The rest join as they can
LAST_NEWS_SECONDS = {"time": 1.0, "interrupted": 0.5}  # by why the run stops


@dataclass(eq=False)
class _Post:
    """An island as the run knows it."""

    number: int
    worker: str
    streams: range
    ready: bool = False
    searching: bool = False
    evaluations: int = 0
    has: Best | None = None  # the run's best, as last offered to it or taken from it
    news: News | None = None  # not yet taken in


@contextlib.contextmanager
def islands_on(cluster: object, parcel: Parcel, stop: Callable[[], bool]) -> Iterator[Islands | None]:
    """However the run ends, its islands do. None if it was stopped before the cluster had answered."""
    with connected(cluster, stop) as link:
        islands = Islands(link, parcel) if link else None
        try:
            yield islands
        finally:
            if islands:
                islands.halt()


class Islands:
    """A `Crew`."""

    def __init__(self, cluster: Cluster, parcel: Parcel) -> None:
        self.workers = 0
        self.islands: int | None = 0
        self.notes: list[str] = []  # of what was lost, and the islands' warnings
        self._cluster, self._parcel, self._name = cluster, parcel, uuid.uuid4().hex
        self._posts: list[_Post] = []  # those at work
        self._all: list[_Post] = []
        self._done_with: set[str] = set()  # workers whose islands have ended, or failed
        self._last_stop, self._halted = "", False
        self._losses = 0  # of islands, since any last brought news
        self._best: Best | None = None

    def assemble(self, brief: Brief[Any], tell: Callable[[Progress], None]) -> None:
        self._brief, self._in_step = brief, brief.budget.evaluations is not None
        first_ready = math.inf
        while not brief.stopped() and not self._is_lost():
            self._staff()
            if answer := self._cluster.collect(POLL):
                self._hear_landing(answer, tell)
            if any(ready := [post.ready for post in self._posts]):
                first_ready = min(first_ready, time.monotonic())
                if all(ready) or (not self._in_step and time.monotonic() - first_ready > LATECOMER_SECONDS):
                    return

    def start(self) -> None:
        self._send_orders()

    def run(self, first: Best | None, report: Callable[[Standing[Any]], None]) -> Standing[Any]:
        self._best = first
        while not (reason := self._reason_to_stop()):
            self._staff()
            self._send_orders()
            self._listen(POLL)
            if not (self._in_step and any(post.searching for post in self._posts)):
                self._take_news()
            report(self._standing())
        self.halt()
        deadline = time.monotonic() + LAST_NEWS_SECONDS.get(reason, 0.0)
        while any(post.searching for post in self._posts) and time.monotonic() < deadline and not self._cluster.lost:
            self._listen(POLL)
        self._take_news()
        if reason == "cluster_lost":
            self.notes.append(f"{self._cluster.lost or 'no worker could go on'}, so the search ended early")
        return replace(self._standing(), stopped_by=reason)

    def halt(self) -> None:
        if not self._halted:
            self._halted = True
            self._cluster.broadcast(island.halt, self._name)

    def _standing(self) -> Standing[Any]:
        solution, score = self._best or (None, None)
        return Standing(solution, score, sum(post.evaluations for post in self._all), self._brief.elapsed())

    def _is_lost(self) -> bool:
        workers = self._cluster.workers.keys()
        doomed = self._losses > 3 * (self.islands or 0)  # workers come back, only to die of the search again
        return bool(self._cluster.lost or doomed or (workers and workers <= self._done_with))

    def _reason_to_stop(self) -> str:
        brief = self._brief
        if self._last_stop == "optimal" or (self._best and brief.search.is_optimal(self._best[1])):
            return "optimal"
        if brief.late():
            return "interrupted" if brief.stopped() else "time"
        if not any(post.searching or post.news for post in self._posts):
            if self._standing().evaluations >= (brief.budget.evaluations or math.inf):
                return "max_evals"
            if self._last_stop and not any(post.ready for post in self._posts):
                return self._last_stop
        return "cluster_lost" if self._is_lost() else ""

    def _staff(self) -> None:
        """Gives an island to each worker that has none, which may have joined just now."""
        settings, taken = self._brief.settings, self._done_with | {post.worker for post in self._posts}
        for worker, threads in sorted(self._cluster.workers.items()) if not self._last_stop else ():
            if worker in taken:
                continue
            at_work = sum(len(post.streams) for post in self._posts)
            most = settings.workers - at_work if settings.workers else self._brief.search.most_workers or threads
            if most > 0:
                first = self._all[-1].streams.stop if self._all else 0
                post = _Post(len(self._all), worker, range(first, first + min(threads, most)))
                self._posts.append(post)
                self._all.append(post)
                self.workers = max(self.workers, at_work + len(post.streams))
                self.islands = max(self.islands or 0, len(self._posts))
                self._send(post, island.land, self._parcel, settings, post.streams)

    def _send(self, post: _Post, function: Callable[..., Any], *arguments: Any) -> None:
        self._cluster.send(post, function, (self._name, post.number), *arguments, worker=post.worker)

    def _send_orders(self) -> None:
        idle = [post for post in self._posts if post.ready and not post.searching]
        if not idle or (self._in_step and any(post.searching for post in self._posts)):
            return
        elapsed, best = self._brief.elapsed(), self._best
        seconds = min(max(SHORTEST_STRETCH, elapsed), STRETCH) * max(1.0, len(self._posts) / MOST_EXCHANGES)
        for post, budget in self._budgets(idle):
            offer, epochs = None if post.has is best else best, EPOCHS_IN_STEP if self._in_step else None
            post.searching, post.has = True, best
            self._send(post, island.stretch, Order(elapsed, budget, seconds, epochs, offer, best[1] if best else None))

    def _budgets(self, posts: list[_Post]) -> list[tuple[_Post, Budget]]:
        """What is left of the evaluations is shared anew each time, so a lost island's share is not lost with it."""
        budget = self._brief.budget
        if budget.evaluations is None:
            return [(post, budget) for post in posts]
        left, threads = budget.evaluations - self._standing().evaluations, sum(len(post.streams) for post in posts)
        budgets = []
        for post in posts:
            share = -(-left * len(post.streams) // threads)
            left, threads = left - share, threads - len(post.streams)
            if share > 0:
                budgets.append((post, replace(budget, evaluations=post.evaluations + share)))
        return budgets

    def _hear_landing(self, answer: Answer, tell: Callable[[Progress], None]) -> None:
        """Before the run has begun, a worker that cannot take part is the user's to put right."""
        post, value = answer
        if isinstance(value, Failure) and not value.gone:
            value.raise_to_debug()
            raise SpecError(*(replace(each, message=f"on {post.worker}, {each.message}") for each in value.faults))
        if value is False:
            tell(Progress("compiling"))
        self._hear(answer)

    def _listen(self, seconds: float) -> None:
        while answer := self._cluster.collect(seconds):
            self._hear(answer)
            seconds = 0.0

    def _hear(self, answer: Answer) -> None:
        post, value = answer
        post.searching = False
        if isinstance(value, News):
            post.news, post.evaluations, self._losses = value, value.evaluations, 0
            self.notes += value.warnings
        elif value is True:
            post.ready = True
        elif value is False:
            self._send(post, island.compile_kernels)
        else:
            self._posts.remove(post)
            self._losses += 1
            if isinstance(value, Failure) and not value.gone:
                value.raise_to_debug()
                self._done_with.add(post.worker)
                self.notes.append(f"the island on {post.worker} failed: {value.faults[0].message}")
            else:
                self.notes.append(f"the island on {post.worker} was lost, and with it its last stretch of work")

    def _take_news(self) -> None:
        search = self._brief.search
        for post in list(self._posts):
            news, post.news = post.news, None
            if news is None:
                continue
            if news.best:
                self._best = search.combine(self._best, news.best) if self._best else news.best
                post.has = news.best if self._best is news.best else post.has
            if news.bound is not None:
                search.bound = news.bound if search.bound is None else max(search.bound, news.bound)
            if news.stopped_by:
                self._posts.remove(post)
                self._done_with.add(post.worker)
                self._last_stop = self._last_stop if self._last_stop == "optimal" else news.stopped_by
