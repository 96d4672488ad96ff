"""Worker processes, as the server sees them. The server itself never reads a spec, so no spec can take it down."""

from __future__ import annotations

import asyncio
import contextlib
import json
import os
import signal
import sys
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any

from reconf.web.refusal import Json, Refusal

ANSWER_SECONDS = 120  # for anything but a run
MOST_WAITING = 32

_POOL_SIZE = 2
_LONGEST_REPLY = 500_000_000


class Worker:
    """One process that runs `worker.py`. A request is a line of JSON, and so is each reply."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin and process.stdout
        self._process, self._requests, self._replies = process, process.stdin, process.stdout

    @classmethod
    async def start(cls, root: Path) -> Worker:
        # With -P, a Python file in the served folder is never imported.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "reconf.web.worker"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            cwd=root,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(os.path.abspath(path) for path in sys.path if path)},
            limit=_LONGEST_REPLY,
            start_new_session=True,  # Ctrl-C is for the server, which then stops its workers in good order
        )
        return cls(process)

    @property
    def alive(self) -> bool:
        return self._process.returncode is None and not self._requests.is_closing()

    async def call(self, job: str, arguments: Json, progress: Callable[[Json], None] | None = None) -> Any:
        try:
            self._requests.write(json.dumps({"job": job, "arguments": arguments}).encode() + b"\n")
            await self._requests.drain()
            while "progress" in (reply := json.loads(await self._replies.readline())):
                if progress:
                    progress(reply["progress"])
        except (OSError, ValueError):
            await self.end()
            hint = "It may have run out of memory. Try again, or with less data."
            raise Refusal.of(HTTPStatus.INTERNAL_SERVER_ERROR, "the worker process ended unexpectedly", hint) from None
        if "errors" in reply:
            raise Refusal(HTTPStatus(reply["status"]), reply["errors"])
        return reply["value"]

    def stop(self) -> None:
        """Asks for the search to stop. The death of the server looks the same to a worker, and has the same effect."""
        self._requests.close()

    def kill(self) -> None:
        self.stop()
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if self._process.returncode is None and hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)  # with the compilers that it started
            elif self._process.returncode is None:
                self._process.kill()

    async def end(self) -> None:
        self.kill()
        await self._process.wait()


class Pool:
    """A few workers that stay, for the questions that the page asks as one types or drags."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._idle: list[Worker] = []
        self._free = asyncio.Semaphore(_POOL_SIZE)
        self._waiting = 0

    async def open(self) -> None:
        self._idle.append(await Worker.start(self._root))

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().end()

    async def call(self, job: str, **arguments: Any) -> Any:
        if self._waiting >= MOST_WAITING:
            raise Refusal.of(HTTPStatus.TOO_MANY_REQUESTS, "the server is busy", "Try again in a moment.")
        self._waiting += 1
        try:
            async with self._free:
                return await self._ask(job, arguments)
        finally:
            self._waiting -= 1

    async def _ask(self, job: str, arguments: Json) -> Any:
        # The one that was used last has the spec at hand.
        self._idle = [worker for worker in self._idle if worker.alive]
        worker = self._idle.pop() if self._idle else await Worker.start(self._root)
        try:
            return await asyncio.wait_for(worker.call(job, arguments), ANSWER_SECONDS)
        except TimeoutError:
            await worker.end()
            message = f"this took more than {ANSWER_SECONDS} seconds, and was given up"
            raise Refusal.of(HTTPStatus.GATEWAY_TIMEOUT, message, "Use the command line for it.") from None
        except asyncio.CancelledError:
            worker.kill()  # its reply would be taken for that to the next question
            raise
        finally:
            if worker.alive:
                self._idle.append(worker)
