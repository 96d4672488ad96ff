"""An island as its worker has it: a search that stays in memory, and goes on a stretch at a time."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reconf.search.ranking import is_better
from reconf.search.running import Budget, Runner, Standing
from reconf.solver.crew import Brief

if TYPE_CHECKING:
    from reconf.cluster.parcel import Parcel
    from reconf.search.searcher import Score
    from reconf.spec.schema import Solver

Best = tuple[Any, "Score"]
Name = tuple[str, int]  # the run, and the island's number in it

ABANDONED_SECONDS = 600.0  # without a word from its run, whose program may have been killed


@dataclass(frozen=True)
class Order:
    """For one stretch. It lasts some seconds, or, so that a run can be repeated exactly, some epochs."""

    elapsed: float  # of the whole run
    budget: Budget  # with this island's share of the evaluations
    seconds: float
    epochs: int | None
    offer: Best | None  # the run's best, unless the island has it
    to_beat: Score | None


@dataclass(frozen=True)
class News:
    evaluations: int  # since the island began
    best: Best | None  # only if it adds to what the run had
    bound: float | None
    stopped_by: str
    warnings: tuple[str, ...] = ()  # that a pack's search has raised since the last news


class Island:
    def __init__(self, name: Name, parcel: Parcel, settings: Solver, streams: range) -> None:
        self._kind = parcel.open()
        self._told = set(self._kind.warnings())
        self.brief = Brief(self._kind.search(settings), settings, lambda: is_halted(name[0]))
        self._streams = streams
        self._runner: Runner[Any] | None = None
        self._epochs: Generator[None] | None = None

    def advance(self, order: Order) -> News:
        began, search = time.perf_counter(), self.brief.search
        if self._runner is None or self._epochs is None:
            self.brief.began = began - order.elapsed
            first = search.first(self.brief.late)
            self._runner = self.brief.runner(self._streams, order.budget, lambda _: None)
            if self._runner is None:
                return self._news(self.brief.unsearched(first), order)
            if order.offer:  # an island that joins late starts from where the others are
                first = search.combine(first, order.offer) if first else order.offer
            self._epochs = self._runner.epochs(first)
        elif order.offer:
            self._runner.offer(*order.offer)
        self._runner.budget = order.budget
        for count, _ in enumerate(self._epochs, 1):
            if count == order.epochs or (order.epochs is None and time.perf_counter() - began >= order.seconds):
                break
        return self._news(self._runner.standing, order)

    def close(self) -> None:
        if self._epochs is not None:
            self._epochs.close()

    def _news(self, standing: Standing[Any], order: Order) -> News:
        search, best = self.brief.search, standing.best
        adds = best is not None and (search.merges or is_better(best[1], order.to_beat))
        warnings = tuple(warning for warning in self._kind.warnings() if warning not in self._told)
        self._told.update(warnings)
        return News(standing.evaluations, best if adds else None, search.bound, standing.stopped_by, warnings)


# Whoever works on an island takes it out of here meanwhile.
_resting: dict[Name, tuple[Island, threading.Timer]] = {}
_halted: deque[str] = deque(maxlen=1000)
_lock = threading.Lock()


def land(name: Name, parcel: Parcel, settings: Solver, streams: range) -> bool:
    """Sets an island up. Tells whether it is ready, or has to `compile_kernels` first."""
    island = Island(name, parcel, settings, streams)
    _rest(name, island)
    if settings.backend == "closures":
        return True
    from reconf.native.loader import is_compiled

    return all(is_compiled(*job) for job in island.brief.search.kernels) and compile_kernels(name)


def compile_kernels(name: Name) -> bool:
    from reconf.native.ahead import compile_ahead

    if island := _take(name):
        compile_ahead(island.brief.search.kernels, lambda: None, island.brief.stopped)
        _rest(name, island)
    return True


def stretch(name: Name, order: Order) -> News | None:
    """None if the island is not here any more."""
    if (island := _take(name)) is None:
        return None
    news = island.advance(order)
    if news.stopped_by:
        island.close()
    else:
        _rest(name, island)
    return news


def halt(run: str) -> None:
    """Ends whatever this worker does for a run or a study."""
    with _lock:
        _halted.append(run)
        names = [name for name in _resting if name[0] == run]
    for name in names:
        _discard(name)


def is_halted(run: str) -> bool:
    with _lock:
        return run in _halted


def _rest(name: Name, island: Island) -> None:
    timer = threading.Timer(ABANDONED_SECONDS, _discard, [name])
    timer.daemon = True
    with _lock:
        if name[0] not in _halted:
            _resting[name] = island, timer
            timer.start()
            return
    island.close()


def _take(name: Name) -> Island | None:
    with _lock:
        if name not in _resting:
            return None
        island, timer = _resting.pop(name)
    timer.cancel()
    return island


def _discard(name: Name) -> None:
    if island := _take(name):
        island.close()
