"""Where `solve` keeps the best schedule so far, in case it never gets to the end."""

from __future__ import annotations

import contextlib
import itertools
import os
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path

from reconf import api
from reconf.errors import SpecError


class Keeper:
    """Uses the file that was named, or the first JSON output, or else one of its own that is not left behind."""

    def __init__(
        self, spec: Path, named: Path | None, every: float | None, outputs: Sequence[Path], earlier: Path | None
    ) -> None:
        chosen = named or next((path for path in outputs if path.suffix.lower() == ".json"), None)
        self._path = chosen or _own_file(
            outputs[0].parent / outputs[0].stem if outputs else Path(stem_of(spec)), earlier
        )
        self._temporary = chosen is None and not os.path.exists(self._path)
        self._every, self._required = every, named is not None
        self._checkpoints: api.Checkpoints | None = None
        # A file that stays must end up with the final result, not with an earlier one.
        self.outputs = list(outputs) if self._temporary else list(dict.fromkeys([*outputs, self._path]))

    def watch(
        self, problem: api.Problem, time: float | None, say: Callable[[str], None]
    ) -> Callable[[api.Progress], None]:
        """Gives the function to call with each progress. The first save is announced."""
        try:
            self._checkpoints = api.checkpoints(problem, self._path, self._every, time)
        except SpecError:
            if self._required or self._every is not None:
                raise
            return lambda _: None  # a folder that cannot be written to is no reason to refuse a run
        checkpoints = self._checkpoints

        def note(progress: api.Progress) -> None:
            before = checkpoints.count
            checkpoints(progress)
            if checkpoints.count and not before:
                option = f"--from {shlex.quote(str(self._path))}"
                say(f"The best so far is being saved. After a crash, carry on with {option}")

        return note

    @property
    def notes(self) -> list[str]:
        return self._checkpoints.notes if self._checkpoints else []

    def tidy(self) -> None:
        if self._temporary and self._checkpoints and self._checkpoints.count:
            with contextlib.suppress(OSError):
                self._path.unlink()


def stem_of(spec: Path) -> str:
    """What files made for a spec are named after. `print-shop/spec.yaml` goes by its folder."""
    return (spec.resolve().parent.name if spec.stem == "spec" else "") or spec.stem


def _own_file(stem: Path, earlier: Path | None) -> Path:
    """What a crashed run left is not replaced, unless this run carries on from it."""
    marks = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    paths = (stem.parent / f"{stem.name}.checkpoint{mark}.json" for mark in marks)
    resumed = earlier and os.path.realpath(earlier)
    return next(path for path in paths if not os.path.exists(path) or os.path.realpath(path) == resumed)
