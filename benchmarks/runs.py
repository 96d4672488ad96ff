"""Timed and checked runs, and the file that keeps them."""

from __future__ import annotations

import dataclasses
import json
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import reconf
from benchmarks.contest import Answer, Contest, Limits, checked_objective
from benchmarks.machine import revision

WARMING_SECONDS = 0.2


@dataclass(frozen=True)
class Entry:
    """What a run is asked to do. Two runs with the same entry are the same experiment."""

    family: str
    instance: str
    solver: str
    seconds: float
    workers: int
    seed: int

    @property
    def limits(self) -> Limits:
        return Limits(self.seconds, self.workers, self.seed)


@dataclass(frozen=True)
class Run:
    entry: Entry
    objective: float | None = None  # None without a complete plan
    wall: float = 0.0  # seconds from reading the problem to having the plan
    engine: str = ""
    revision: str = ""
    error: str = ""


class Results:
    """Runs by entry, kept in a file of JSON lines if one is given. A later line replaces an earlier one."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._runs: dict[Entry, Run] = {}
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
            for fields in map(json.loads, path.read_text().splitlines()):
                run = Run(Entry(**fields.pop("entry")), **fields)
                self._runs[run.entry] = run

    def of(self, entries: list[Entry]) -> list[Run]:
        return [self._runs[entry] for entry in entries if entry in self._runs]

    def has(self, entry: Entry) -> bool:
        """A run that ended in an error is still to do."""
        return entry in self._runs and not self._runs[entry].error

    def add(self, run: Run) -> None:
        self._runs[run.entry] = run
        if self._path:
            with self._path.open("a") as file:
                print(json.dumps(dataclasses.asdict(run)), file=file)


class Referee:
    """Runs either side of a contest. A run that fails is recorded as such, so that it does not cost the others."""

    def __init__(self, engine: str) -> None:
        self._settings = {"solver.engine": engine}
        self._revision = revision()
        self._warm: set[str] = set()

    def run_reconf(self, contest: Contest, entry: Entry) -> Run:
        return _guarded(entry, lambda: self._reconf(contest, entry))

    def run_peer(self, contest: Contest, entry: Entry) -> Run:
        return _guarded(entry, lambda: self._peer(contest, entry))

    def _reconf(self, contest: Contest, entry: Entry) -> Run:
        spec = contest.spec()
        if contest.family not in self._warm:
            reconf.solve(reconf.load(spec, settings=self._settings), time=WARMING_SECONDS, workers=entry.workers)
            self._warm.add(contest.family)
        began = time.perf_counter()
        problem = reconf.load(spec, settings=self._settings)
        result = reconf.solve(problem, time=entry.seconds, workers=entry.workers, seed=entry.seed)
        wall = time.perf_counter() - began
        answer = None if result.status == "incomplete" else Answer(result.objective, result.assignments)
        engine = result.run.engine if result.run else ""
        return Run(entry, _objective(contest, problem, answer), wall, engine, self._revision)

    def _peer(self, contest: Contest, entry: Entry) -> Run:
        began = time.perf_counter()
        answer = contest.peer.solve(entry.limits)
        wall = time.perf_counter() - began
        return Run(entry, _objective(contest, reconf.load(contest.spec()), answer), wall)


def _objective(contest: Contest, problem: reconf.Problem, answer: Answer | None) -> float | None:
    return None if answer is None else checked_objective(problem, answer, contest.best if contest.proven else None)


def _guarded(entry: Entry, run: Callable[[], Run]) -> Run:
    try:
        return run()
    except Exception as error:
        traceback.print_exc()
        return Run(entry, error=f"{type(error).__name__}: {error}")
