"""Reads the words and numbers of a benchmark file, and knows the line of each."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from reconf.errors import Fault, Place, SpecError
from reconf.spec.encoding import decode
from reconf.spec.files import Files
from reconf.spec.findings import quote

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
Item = TypeVar("Item")


class Line(NamedTuple):
    file: str
    number: int
    text: str

    @property
    def numeric(self) -> bool:
        """Whether it starts like a number, and so is no heading."""
        return _NUMBER.match(self.text) is not None

    def error(self, message: str, hint: str = "") -> SpecError:
        return SpecError(Fault(message, Place(self.file, self.number), hint, self.text))


class Numbers:
    """The numbers on some lines, to be taken in order. `what` names a number in errors."""

    def __init__(self, lines: Iterable[Line], whole: str = "the file") -> None:
        lines = list(lines)
        self._words = [(word, line) for line in lines for word in line.text.split()]
        self._whole = whole
        self._taken = 0
        self.line = lines[0]  # of the number last taken

    @classmethod
    def on(cls, line: Line) -> Numbers:
        return cls([line], "the line")

    @property
    def left(self) -> int:
        return len(self._words) - self._taken

    def number(self, what: str, least: float = -math.inf) -> float:
        if not self.left:
            raise self.line.error(f"{self._whole} ends where {what} should follow")
        word, self.line = self._words[self._taken]
        self._taken += 1
        if not _NUMBER.fullmatch(word) or not math.isfinite(number := float(word)):
            raise self.line.error(f"{what} should be a number, but is {quote(word)}")
        if number < least:
            raise self.line.error(f"{what} should be at least {least:g}, but is {word}")
        return number

    def whole(self, what: str, least: int = 0, most: float = math.inf) -> int:
        number = self.number(what, least)
        if not number.is_integer():
            raise self.line.error(f"{what} should be a whole number, but is {number:g}")
        if number > most:
            raise self.line.error(f"{what} should be from {least} to {most:g}, but is {number:g}")
        return int(number)

    def several(self, count: int, what: str, least: float = -math.inf) -> list[float]:
        return [self.number(what, least) for _ in range(count)]

    def finish(self) -> None:
        if self.left:
            word, line = self._words[self._taken]
            raise line.error(
                f"{self._whole} should have ended before {quote(word)}", "Check the counts and the format."
            )


def read_lines(file: Path, remark: str = "#") -> list[Line]:
    """The lines that hold something other than a remark. There is at least one."""
    place = Place(str(file))
    text = decode(Files().read(file, Place()), place).text
    stripped = (Line(str(file), number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    lines = [line for line in stripped if line.text and not line.text.startswith(remark)]
    if not lines:
        raise SpecError(Fault("the file is empty", place))
    return lines


def expect_lines(heading: Line, lines: Sequence[Line], count: int, what: str) -> None:
    """Refuses the lines after a heading unless there is one for each of `count` things."""
    if len(lines) != count:
        line = lines[count] if len(lines) > count else [heading, *lines][-1]
        raise line.error(f"there should be a line for each of {count} {what}, but there are {len(lines)}")


def pick(instances: Sequence[Item], wanted: int | None, file: str) -> Item:
    """The instance that `--instance` names."""
    count = len(instances)
    if wanted is None and count == 1:
        return instances[0]
    if wanted is not None and 1 <= wanted <= count:
        return instances[wanted - 1]
    hint = "Leave out --instance." if count == 1 else f"Choose one with --instance, from 1 to {count}."
    holds = f"the file holds {count} instance{'s' * (count > 1)}"
    raise SpecError(Fault(holds if wanted is None else f"there is no instance {wanted}: {holds}", Place(file), hint))
