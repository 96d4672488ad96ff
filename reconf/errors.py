"""What is wrong with a user's input, where it is, and how to put it right."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A spot in a user's files. Lines and rows count from 1; whatever is unknown is left out."""

    file: str | None = None
    line: int | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    key: str | None = None  # the path in the spec, such as `semantics.duration`

    def __str__(self) -> str:
        labelled = {"sheet ": self.sheet, "line ": self.line, "row ": self.row, "column ": self.column}
        parts = [self.file, *(f"{label}{value}" for label, value in labelled.items() if value is not None), self.key]
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Fault:
    """One mistake, or one warning. `span` is the stretch of `text` that the caret marks."""

    message: str
    place: Place = Place()
    hint: str = ""
    text: str = ""
    span: tuple[int, int] | None = None

    def __str__(self) -> str:
        where = str(self.place)
        lines = [f"{where}: {self.message}" if where else self.message]
        if self.text:
            lines += [f"    {line}" for line in self._excerpt()]
        if self.hint:
            lines.append(f"  {self.hint}")
        return "\n".join(lines)

    def _excerpt(self, margin: int = 70) -> list[str]:
        flat = self.text.translate({ord(blank): " " for blank in "\n\r\t"})
        start, end = self.span or (0, 0)
        end = min(end, start + margin)
        left, right = max(0, start - margin), end + margin
        lead = "…" if left else ""
        shown = (lead + flat[left:right]).rstrip() + ("…" if right < len(flat) else "")
        if self.span is None:
            return [shown]
        return [shown, " " * (len(lead) + start - left) + "^" * max(1, end - start)]


class SpecError(Exception):
    """Bad input. `faults` holds every mistake that was found."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.faults))


def series(words: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` was most likely meant to be."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str], most: int = 12) -> str:
    """A hint for an unknown name: the nearest known one, or else a few to choose from."""
    names = list(known)
    if match := nearest(word, names):
        return f"Did you mean {match}?"
    if not names:
        return ""
    return f"Choose from: {', '.join(names[:most])}{', …' if len(names) > most else '.'}"
