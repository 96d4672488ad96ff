"""Runs errands on this computer's cores, each in a process that can crash without harm to the others.

`multiprocessing` would run the caller's script again in each process, and gives up on all errands when one process
dies. Run as a program, this module takes errands from its input and answers on its output.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, Self

from reconf.cluster.errands import Answer, Failure, errand, unpacked
from reconf.errors import Fault

_DIED = Fault("the process that ran it ended without an answer", hint="It may have run out of memory.")


class Processes:
    """A `Pool`. Processes start when they are first needed, and end with the `with` block."""

    lost = ""

    def __init__(self, count: int) -> None:
        self.capacity = count
        self._answers: queue.SimpleQueue[Answer] = queue.SimpleQueue()
        self._started: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._started:
            process.kill()
        for process in self._started:
            with contextlib.suppress(OSError), process:  # closes its pipes, and waits for it
                pass

    def send(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None:
        process = self._idle.pop() if self._idle else self._start()
        threading.Thread(target=self._fetch, args=(tag, process, errand(function, *arguments)), daemon=True).start()

    def collect(self, seconds: float) -> Answer | None:
        try:
            return self._answers.get(timeout=seconds)
        except queue.Empty:
            return None

    def _start(self) -> subprocess.Popen[bytes]:
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **environment},
            # Ctrl-C at the terminal is for us alone to act on.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._started.append(process)
        return process

    def _fetch(self, tag: Any, process: subprocess.Popen[bytes], call: bytes) -> None:
        assert process.stdin and process.stdout
        try:
            _write(process.stdin, call)
            value = unpacked(pickle.load(process.stdout))
            self._idle.append(process)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            value = Failure((_DIED,), gone=True)
        self._answers.put(Answer(tag, value))


def _write(pipe: IO[bytes], content: bytes) -> None:
    pickle.dump(content, pipe)
    pipe.flush()


def _serve() -> None:
    """The input is watched even during an errand, so that no search outlives a parent that was killed."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a pack prints must not get among the answers
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(Exception):
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            _write(answers, pickle.loads(calls.get()))
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
