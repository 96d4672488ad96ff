"""Standard output and standard error, whatever their encoding, and whether or not anyone still reads them."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

from reconf.errors import Fault, SpecError

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

# One character for one, so that columns stay in line.
_PLAINER = dict(zip("█▓░·…×→–—’“”", '#=-.~x>--\'""', strict=True))


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_PLAINER.get(letter) or ascii(letter).strip("'") for letter in letters), error.end


class Stream:
    def __init__(self, file: TextIO | None) -> None:
        self._file = file or io.StringIO()  # a program may be started with a stream closed

    @property
    def console(self) -> Console:
        from rich.console import Console

        return Console(file=self._file, markup=False, emoji=False, highlight=False, soft_wrap=True)

    @property
    def is_terminal(self) -> bool:
        return self._file.isatty() and os.environ.get("TERM") != "dumb"

    def tolerate_any_text(self) -> None:
        if isinstance(self._file, io.TextIOWrapper):
            codecs.register_error("reconf.plainer", _plainer)
            self._file.reconfigure(errors="reconf.plainer")

    def show(self, lines: Iterable[Text]) -> None:
        if not self.is_terminal:
            self.write("".join(f"{line.plain}\n" for line in lines))
            return
        console = self.console
        for line in lines:
            console.print(line)

    def say(self, text: str) -> None:
        from reconf import api

        self.show(api.layout.paragraph(text))

    def write(self, text: str) -> None:
        """Text that is known to hold no control codes but those that are meant."""
        try:
            self._file.write(text)
            self._file.flush()
        except OSError as error:
            # Python would otherwise fail again as it exits, over what is still in the buffer.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._file.fileno())
            if not isinstance(error, BrokenPipeError) and self._file is sys.stdout:
                raise SpecError(Fault(f"the output cannot be written: {error.strerror}")) from None


def notify(kind: str, messages: Iterable[object], style: str) -> None:
    """Errors or warnings, unwrapped so that their carets line up."""
    from reconf import api

    for message in messages:
        first, *rest = api.layout.paragraph(f"{kind}: {message}")
        first.stylize(style, 0, len(kind) + 1)
        Stream(sys.stderr).show([first, *rest, api.layout.line()])


def warn(warnings: Iterable[str]) -> None:
    notify("Warning", warnings, "bold yellow")


def complain(error: SpecError) -> None:
    warn(getattr(error, "__notes__", ()))
    notify("Error", error.faults, "bold red")
