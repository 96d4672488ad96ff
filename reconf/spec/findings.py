"""Collects faults and warnings, so that reading can go on and report them all at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from reconf.errors import Fault, Place, SpecError
from reconf.spec import limits


class Unreadable(ValueError):
    """A piece of text that is not what it should be. Whoever catches this knows the place."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.message, self.hint = message, hint

    def at(self, place: Place) -> Fault:
        return Fault(self.message, place, self.hint)


class Ambiguous(Unreadable):
    """Text with two readings, and nothing to choose between them."""


class Unsettled(Unreadable):
    """Text that lacks a setting. The setting would put its whole column right, so one report is enough."""


def quote(text: str, most: int = 60) -> str:
    """A user's text as a message shows it."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:most])
    return f'"{shown}{"…" if len(text) > most else ""}"'


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def fault(self, message: str, place: Place, hint: str = "") -> None:
        self.faults.append(Fault(message, place, hint))

    def warn(self, message: str, place: Place, hint: str = "") -> None:
        self.warnings.append(Fault(message, place, hint))

    def some_of(self, faults: Sequence[Fault], total: int) -> None:
        """The first few of many faults of one kind, and a count of the rest."""
        shown = faults[: limits.FAULTS_A_COLUMN]
        self.faults += shown
        if total > len(shown):
            self.fault(f"{total - len(shown):,} more like this follow", shown[-1].place)

    @contextmanager
    def catching(self, place: Place | None = None) -> Iterator[None]:
        """Records what the block raises, and carries on after it."""
        try:
            yield
        except SpecError as error:
            self.faults += error.faults
        except Unreadable as error:
            self.faults.append(error.at(place or Place()))
