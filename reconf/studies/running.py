"""Gets a study's runs done, on this computer's cores or on a cluster."""

from __future__ import annotations

import contextlib
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from reconf.cluster import island
from reconf.cluster.connection import POLL, connected
from reconf.cluster.errands import Failure, Pool
from reconf.errors import SpecError
from reconf.report.document import Document
from reconf.solver.crew import cores
from reconf.solver.solving import prepare
from reconf.studies.processes import Processes
from reconf.studies.shelf import Shelf
from reconf.studies.trials import Trial, Variant, attempt


class Headway(NamedTuple):
    """How many of a study's runs are done."""

    phase: Literal["compiling", "searching"]
    done: int
    total: int


@dataclass(frozen=True)
class Means:
    """Where a study runs, and who watches it."""

    workers: int | None  # how many runs at a time
    cluster: object | None
    results: Path | None
    progress: Callable[[Headway], None]
    stop: Callable[[], bool]


class Course:
    """`run` fills in each variant's trials. Those that were not reached have neither result nor faults."""

    def __init__(self, variants: Sequence[Variant], seeds: Sequence[int], means: Means) -> None:
        self.notes: list[str] = []
        self._means, self._name = means, uuid.uuid4().hex
        self._shelf = Shelf(means.results, variants) if means.results is not None else None
        for variant in variants:
            variant.trials = [] if variant.faults else [Trial(variant, seed) for seed in seeds]
        # Seed by seed, so that a study cut short has something on every variant.
        self._trials = [variant.trials[k] for k in range(len(seeds)) for variant in variants if variant.trials]
        for trial in self._trials:
            if self._shelf:
                self._shelf.fetch(trial)
        self._waiting = deque(trial for trial in self._trials if trial.result is None)
        self._done = len(self._trials) - len(self._waiting)

    def run(self) -> None:
        if not self._waiting or self._means.stop():
            return
        with self._processes() if self._means.cluster is None else self._cluster() as pool:
            if pool is not None:
                self._drive(pool)

    @contextlib.contextmanager
    def _processes(self) -> Iterator[Pool | None]:
        self._compile()
        with Processes(self._means.workers or cores()) as pool:
            yield pool

    @contextlib.contextmanager
    def _cluster(self) -> Iterator[Pool | None]:
        with connected(self._means.cluster, self._means.stop) as cluster:
            try:
                yield cluster
            finally:
                if cluster:
                    cluster.broadcast(island.halt, self._name)

    def _compile(self) -> None:
        """Here, where it can be announced, and before any run whose time it would take."""
        variants = {
            trial.variant.settings.algorithm: trial.variant for trial in self._waiting if trial.variant.settings
        }
        for variant in variants.values():
            assert variant.parcel and variant.settings
            if variant.settings.backend != "closures" and not self._means.stop():
                with contextlib.suppress(Exception):  # its own runs will say what is wrong
                    prepare(
                        variant.parcel.open().search,
                        variant.settings,
                        lambda _: self._tell("compiling"),
                        self._means.stop,
                    )

    def _drive(self, pool: Pool) -> None:
        under_way = 0
        while (self._waiting or under_way) and not self._means.stop():
            while self._waiting and under_way < (self._means.workers or pool.capacity):
                trial, under_way = self._waiting.popleft(), under_way + 1
                assert trial.variant.settings
                settings = trial.variant.settings.model_copy(update={"seed": trial.seed})
                pool.send(trial, attempt, self._name, trial.variant.parcel, settings)
            if answer := pool.collect(POLL):
                under_way -= 1
                self._take(*answer)
            elif pool.lost:
                self.notes.append(f"{pool.lost}, so the study ended early")
                return
            self._tell("searching")

    def _take(self, trial: Trial, outcome: Document | Failure) -> None:
        self._done += 1
        if isinstance(outcome, Failure):
            outcome.raise_to_debug()
            trial.faults = outcome.faults
            return
        trial.result = result = trial.stamped(outcome)
        try:
            if self._shelf:
                self._shelf.keep(trial, result)
        except SpecError as error:
            self.notes.append(str(error))

    def _tell(self, phase: Literal["compiling", "searching"]) -> None:
        self._means.progress(Headway(phase, self._done, len(self._trials)))
