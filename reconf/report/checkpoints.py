"""Saves the best solution so far while a run goes on, so that a crash costs little."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reconf.solver.outcome import Found, Progress

EVERY_SECONDS = 10.0
_PAUSE = 20  # times as long as verifying and saving took, so that they have a twentieth of the time at most


class Checkpoints:
    """To be called with each progress."""

    def __init__(self, save: Callable[[Found[Any]], None], every: float, seconds: float | None) -> None:
        """`seconds` is the run's limit, which a slow save must not make it miss."""
        self.count = 0
        self.notes: list[str] = []
        self._save, self._every, self._limit = save, every, seconds
        self._due, self._took = every, 0.0
        self._saved: Found[Any] | None = None

    def __call__(self, progress: Progress) -> None:
        found = progress._found
        if found is None or found is self._saved or progress.seconds < self._due:
            return
        if self._limit is not None and progress.seconds + self._took >= self._limit:
            return
        began = time.perf_counter()
        self.save(found)
        self._took = time.perf_counter() - began
        self._due = progress.seconds + max(self._every, _PAUSE * self._took)

    def save(self, found: Found[Any]) -> None:
        try:
            self._save(found)
            self._saved, self.count = found, self.count + 1
        except Exception as error:  # nothing here is worth ending the search for, and a full disk may not last
            self.notes = [f"a checkpoint was missed: {error}"]
