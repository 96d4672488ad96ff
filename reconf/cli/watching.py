"""What goes on around a search: the line of progress, and Ctrl-C."""

from __future__ import annotations

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator

from reconf import api
from reconf.cli.streams import Stream

_REDRAW_SECONDS = 0.1
_PATIENCE_SECONDS = 2.0


class ProgressLine:
    """Rewrites one line of a terminal. Anywhere else it only announces compiling."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._announced = False
        self._drawn_at = -math.inf
        self._length = 0

    def __call__(self, progress: api.Progress) -> None:
        self._show(progress.phase, lambda: f"{api.progress_line(progress)} · Ctrl-C keeps the best")

    def of_study(self, headway: api.Headway) -> None:
        self._show(headway.phase, lambda: f"{headway.done:,} of {headway.total:,} runs done · Ctrl-C keeps those")

    def say(self, text: str) -> None:
        self.clear()
        self._stream.say(text)

    def _show(self, phase: str, words: Callable[[], str]) -> None:
        if phase == "compiling":
            if not self._announced:
                self.say("Compiling the search for this kind of problem. The result is kept for later runs.")
            self._announced = True
        elif self._stream.is_terminal and time.monotonic() - self._drawn_at >= _REDRAW_SECONDS:
            text = words()[: self._stream.console.width - 1]
            self._stream.write(f"\r{text:<{self._length}}")
            self._drawn_at, self._length = time.monotonic(), len(text)

    def clear(self) -> None:
        if self._length:
            self._stream.write(f"\r{'':<{self._length + 2}}\r")  # the terminal may have echoed ^C after it
            self._length = 0


@contextlib.contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Gives a function that tells whether Ctrl-C was pressed, or the process was asked to end.

    Pressing it again gives up on the schedule, but not within moments of the first time: that is mere impatience.
    """
    first: list[float] = []

    def note(_number: int, _frame: object) -> None:
        if first and time.monotonic() - first[0] > _PATIENCE_SECONDS:
            raise KeyboardInterrupt
        first.append(time.monotonic())

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield lambda: bool(first)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
