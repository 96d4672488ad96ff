"""The queue of runs. One goes at a time, since a search uses every core, and each has a process of its own."""

from __future__ import annotations

import asyncio
import contextlib
import datetime as dt
import shutil
from collections import deque
from http import HTTPStatus
from pathlib import Path

from pydantic import ValidationError

from reconf.web import run_files
from reconf.web.folder import RUNS, Folder
from reconf.web.models import Error, Outcome, Progress, Run, RunRequest, State
from reconf.web.refusal import Json, Refusal
from reconf.web.workers import Pool, Worker

MOST_QUEUED = 8
GRACE_SECONDS = 30  # for a stopped run to save its plan

_UNDER_WAY = ("queued", "running")


class Runs:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._runs: dict[int, Run] = {}
        self._highest = 0
        self._queue: deque[Run] = deque()
        self._ended: dict[int, asyncio.Event] = {}  # of the runs that are under way
        self._working: asyncio.Task[None] | None = None
        self._worker: Worker | None = None
        self._ending: State = "done"  # how the present run will be recorded

    def open(self) -> None:
        """Takes up what an earlier server left."""
        records = (self._folder.root / RUNS).glob(f"*/{run_files.RECORD}")
        for number in sorted(int(path.parent.name) for path in records if path.parent.name.isdecimal()):
            with contextlib.suppress(ValidationError, Refusal, OSError):
                record = run_files.read_json(self.directory(number) / run_files.RECORD) or {}
                run = self._runs[number] = Run.model_validate(record | {"id": number})
                if run.state == "running":
                    self._enter(run, "interrupted")
                elif run.state == "queued":
                    self._enqueue(run)

    async def close(self) -> None:
        """The present run keeps its best plan, and those that wait are left for the next server."""
        self._queue.clear()
        if self._working:
            self._stop("interrupted")
            await self._working

    def directory(self, number: int) -> Path:
        return self._folder.locate(f"{RUNS}/{number}")

    def all(self, spec: str | None = None) -> list[Run]:
        """The latest first."""
        numbers = [number for number, run in self._runs.items() if spec in (None, run.request.spec)]
        return [self.get(number) for number in sorted(numbers, reverse=True) if self.directory(number).is_dir()]

    def get(self, number: int) -> Run:
        if number not in self._runs or not self.directory(number).is_dir():
            raise Refusal.of(HTTPStatus.NOT_FOUND, f"there is no run {number}")
        run = self._runs[number]
        with contextlib.suppress(ValidationError):
            run.result = Outcome.model_validate(run_files.read_json(self.directory(number) / run_files.SUMMARY))
        return run

    async def wait(self, number: int, seconds: float) -> Run:
        """The run once it has ended, or as it is after that long."""
        if seconds and (ended := self._ended.get(number)):
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        return self.get(number)

    def submit(self, request: RunRequest) -> Run:
        if len(self._queue) >= MOST_QUEUED:
            message = f"{MOST_QUEUED} runs are waiting already, which is the limit"
            raise Refusal.of(HTTPStatus.TOO_MANY_REQUESTS, message, "Wait for one to end, or cancel one.")
        request = request.model_copy(update={"spec": self._folder.spec(request.spec)})
        earlier = None if request.earlier is None else self._folder.plan(request.earlier)
        run = self._create(request, earlier)
        self._enter(run, "queued")
        self._enqueue(run)
        return run

    async def adjust(self, number: int, moves: list[Json], pool: Pool) -> Run:
        """Saves a run's plan with changes made by hand, as a run of its own."""
        source = self.get(number)
        terms = source.request.model_dump(by_alias=True, include={"spec", "earlier", "now"})
        run = self._create(RunRequest.model_validate(terms), run_files.earlier_file(self.directory(number)))
        try:
            await pool.call("keep", **self.terms(source), moves=moves, target=str(self.directory(run.id)))
        except Refusal:
            shutil.rmtree(self.directory(run.id))
            raise
        run.adjusts = number
        self._enter(run, "done")
        return self.get(run.id)

    def terms(self, run: Run) -> Json:
        """What a job needs in order to see the problem as this run saw it."""
        spec = self._folder.spec(run.request.spec)
        return {"spec": spec, "directory": str(self.directory(run.id)), "now": run.request.now}

    async def cancel(self, number: int) -> Run:
        run = self.get(number)
        if run in self._queue:
            self._queue.remove(run)
            self._enter(run, "cancelled")
        elif run.state == "running":
            self._stop("cancelled")
        return await self.wait(number, GRACE_SECONDS + 5)

    async def delete(self, number: int) -> None:
        await self.cancel(number)
        shutil.rmtree(self.directory(number))
        del self._runs[number]

    def _create(self, request: RunRequest, earlier: Path | None) -> Run:
        root = self._folder.locate(RUNS)
        root.mkdir(exist_ok=True)
        self._highest = 1 + max([self._highest, *(int(path.name) for path in root.iterdir() if path.name.isdecimal())])
        directory = self.directory(self._highest)
        directory.mkdir()
        if earlier:
            shutil.copyfile(earlier, directory / f"{run_files.EARLIER}{earlier.suffix}")
        created = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
        return Run.model_validate({"id": self._highest, "state": "queued", "created": created, "request": request})

    def _enter(self, run: Run, state: State) -> None:
        self._runs[run.id], run.state, run.progress = run, state, None
        if state not in _UNDER_WAY and run.id in self._ended:
            self._ended.pop(run.id).set()
        record = run.model_dump(by_alias=True, exclude={"result"}, exclude_defaults=True)
        run_files.write_json(self.directory(run.id) / run_files.RECORD, record, indent=2)

    def _enqueue(self, run: Run) -> None:
        self._queue.append(run)
        self._ended[run.id] = asyncio.Event()
        if self._working is None or self._working.done():
            self._working = asyncio.create_task(self._work())

    async def _work(self) -> None:
        while self._queue:
            run, self._ending = self._queue.popleft(), "done"
            with contextlib.suppress(OSError):  # its folder was taken away
                try:
                    self._enter(run, "running")
                    await self._search(run)
                except Refusal as refusal:
                    if self._ending == "done":
                        self._ending, run.errors = "failed", [Error.model_validate(e) for e in refusal.errors]
                except OSError as error:
                    self._ending, run.errors = "failed", [Error.model_validate({"message": str(error)})]
                self._enter(run, self._ending)

    async def _search(self, run: Run) -> None:
        def note(progress: Json) -> None:
            run.progress = Progress.model_validate(progress)

        arguments = self.terms(run) | {"options": run.request.model_dump(exclude={"spec", "earlier", "now"})}
        worker = self._worker = await Worker.start(self._folder.root)
        try:
            if self._ending == "done":
                await worker.call("search", arguments, note)
        finally:
            self._worker = None
            await worker.end()

    def _stop(self, ending: State) -> None:
        self._ending = ending
        if worker := self._worker:
            listening = any(run.progress for run in self._runs.values())
            worker.stop()
            # A worker that is still reading its spec has nothing to save, and does not listen.
            asyncio.get_running_loop().call_later(GRACE_SECONDS if listening else 0, worker.kill)
