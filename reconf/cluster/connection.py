"""The link to a Dask scheduler.

A call to Dask can block for as long as a dead machine stays silent. So each is made on a thread of its own, which
nobody waits for without a limit, and Ctrl-C is always heard.
"""

from __future__ import annotations

import contextlib
import logging
import pickle
import queue
import re
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from importlib.metadata import PackageNotFoundError, version
from typing import Any, TypeVar

from reconf.cluster.errands import DISTRIBUTION, Answer, Failure, errand, mismatch, own_version, unpacked
from reconf.errors import Fault, Place, SpecError

T = TypeVar("T")

CONNECT_SECONDS = 4.0  # to reach the scheduler, and again for it to have a worker
SILENCE_SECONDS = 15.0  # after which a scheduler that does not answer, or has no workers, is given up
ROLL_CALL_SECONDS = 0.5
PARTING_SECONDS = 0.3  # for each of the last words to a cluster
POLL = 0.05  # seconds between looks at the time and the stop signal

_ADDRESS = re.compile(r"(?:[a-z]+://)?(?:[\w.-]+|\[[0-9a-f:.]+\]):(\d{1,5})/?", re.IGNORECASE)
_INSTALL = 'pip install "reconf-scheduler[cluster]" (in a checkout: pip install ".[cluster]")'


class Cluster:
    """A `Pool` of Dask workers."""

    def __init__(self, client: Any, workers: dict[str, int]) -> None:
        self.workers = workers  # the threads of each, by address
        self._client = client
        self._answers: queue.SimpleQueue[Answer] = queue.SimpleQueue()
        self._pending: dict[Any, str | None] = {}  # each future's worker, if it is bound to one
        self._broadcasts: list[threading.Thread] = []
        self._closed, self._cut_off = threading.Event(), False
        self._heard = self._staffed = time.monotonic()
        _in_background(self._call_roll)

    @property
    def capacity(self) -> int:
        return 2 * sum(self.workers.values())  # so that no thread waits for its next errand

    @property
    def lost(self) -> str:
        now = time.monotonic()
        self._cut_off |= self._client.status != "running"
        if self._cut_off or now - self._heard > SILENCE_SECONDS:
            return "the cluster's scheduler was lost"
        return "the cluster lost all its workers" if self._heard - self._staffed > SILENCE_SECONDS else ""

    def send(self, tag: Any, function: Callable[..., Any], *arguments: Any, worker: str | None = None) -> None:
        """Dask sends an errand elsewhere if its worker is lost, unless it is bound to that `worker`."""
        _in_background(self._fetch, tag, errand(function, *arguments), worker)

    def collect(self, seconds: float) -> Answer | None:
        try:
            return self._answers.get(timeout=seconds)
        except queue.Empty:
            return None

    def broadcast(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Has every worker make a short call at once, however busy its threads are."""
        call = errand(function, *arguments)
        self._broadcasts.append(_in_background(lambda: self._client.run(pickle.loads, call, on_error="ignore")))

    def close(self) -> None:
        self._closed.set()
        parting = [*self._broadcasts, _in_background(self._client.cancel, list(self._pending))]
        deadline = time.monotonic() + (0.0 if self.lost else PARTING_SECONDS)
        for thread in parting:
            thread.join(max(0.0, deadline - time.monotonic()))

    def _fetch(self, tag: Any, call: bytes, worker: str | None) -> None:
        future, where = None, {"workers": [worker]} if worker else {}
        try:
            future = self._client.submit(pickle.loads, call, key=f"reconf-{uuid.uuid4().hex}", **where)
            self._pending[future] = worker
            value = unpacked(future.result())
        except BaseException as error:  # a cancelled future raises what is no Exception
            self._cut_off |= getattr(error, "reason", None) == "scheduler-connection-lost"
            value = _failure(error)
        self._pending.pop(future, None)
        if not self.lost:  # or else the errand is not to blame
            self._answers.put(Answer(tag, value))

    def _call_roll(self) -> None:
        while not self._closed.wait(ROLL_CALL_SECONDS):
            with contextlib.suppress(Exception):
                asked = dict(self._pending)
                self.workers = dict(self._client.nthreads())
                self._heard = time.monotonic()
                self._staffed = self._heard if self.workers else self._staffed
                # Dask would keep these waiting for their worker to come back.
                if stranded := [future for future, worker in asked.items() if worker and worker not in self.workers]:
                    self._client.cancel(stranded)


def _failure(error: BaseException) -> Failure:
    if isinstance(error, ImportError):
        return Failure((_not_installed("a worker"),))
    hint = "Its log says why. It may have run out of memory."
    return Failure((Fault(f"the worker was lost ({type(error).__name__})", hint=hint),), gone=True)


@contextlib.contextmanager
def connected(cluster: object, stop: Callable[[], bool]) -> Iterator[Cluster | None]:
    """From an address, or a client that stays the caller's. Gives None if it was stopped meanwhile."""
    with contextlib.ExitStack() as stack:
        try:
            client = _client_for(cluster, stop, stack)
            link: Cluster | None = Cluster(client, _checked_workers(client, stop))
        except _Stopped:
            link = None
        if link:
            stack.callback(link.close)
        yield link


def _client_for(cluster: object, stop: Callable[[], bool], stack: contextlib.ExitStack) -> Any:
    if isinstance(cluster, str):
        found = _ADDRESS.fullmatch(cluster.strip())
        if not found or not 0 < int(found[1]) < 1 << 16:
            hint = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
            raise SpecError(Fault(f'"{cluster}" is not the address of a scheduler', Place("--cluster"), hint))
    try:
        from distributed import Client
    except ImportError:
        raise SpecError(Fault("a cluster needs Dask, which is not installed", hint=f"Run: {_INSTALL}")) from None
    if not isinstance(cluster, str | Client):
        raise TypeError(f"cluster should be an address or a Dask client, but is a {type(cluster).__name__}")
    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", "Sending large graph")  # a spec's data has no other way to the workers
    if isinstance(cluster, Client):
        if cluster.asynchronous or cluster.status != "running":
            raise SpecError(Fault("this Dask client is closed or asynchronous", hint="Give an open, blocking one."))
        return cluster
    address = cluster.strip().removesuffix("/")
    stack.enter_context(_dask_hushed())
    client = _asked(address, stop, lambda: Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
    stack.callback(lambda: _in_background(client.close).join(PARTING_SECONDS))
    return client


@contextlib.contextmanager
def _dask_hushed() -> Iterator[None]:
    """Dask logs a traceback for each broken connection, and warns of versions. We say those things ourselves."""
    from distributed.versions import VersionMismatchWarning

    warnings.simplefilter("ignore", VersionMismatchWarning)
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _checked_workers(client: Any, stop: Callable[[], bool]) -> dict[str, int]:
    address, deadline = client.scheduler.address, time.monotonic() + CONNECT_SECONDS
    while not (workers := _asked(address, stop, client.nthreads)):
        if time.monotonic() > deadline:
            raise SpecError(
                Fault(f"the scheduler at {address} has no workers", hint=f"Start one: dask worker {address}")
            )
        time.sleep(POLL)
    if faults := _asked(address, stop, lambda: list(_mismatches(client))):
        raise SpecError(*faults[:5])
    return dict(workers)


def _mismatches(client: Any) -> Iterator[Fault]:
    found = client.get_versions()
    others = {"the scheduler": found["scheduler"]} | {f"the worker {at}": has for at, has in found["workers"].items()}
    ours = _essentials(found["client"])
    for who, versions in others.items():
        for what, theirs in _essentials(versions).items():
            if theirs != ours[what]:
                yield mismatch(who, what, theirs, ours[what])
    # A function of the standard library, which answers where reconf is missing too.
    for address, theirs in client.run(version, DISTRIBUTION, on_error="return").items():
        if isinstance(theirs, PackageNotFoundError):
            yield _not_installed(f"the worker {address}")
        elif isinstance(theirs, str) and theirs != own_version():
            yield mismatch(f"the worker {address}", "reconf", theirs, own_version())


def _essentials(versions: dict[str, Any]) -> dict[str, str]:
    packages = versions["packages"]
    return {"Python": ".".join(packages["python"].split(".")[:2]), "Dask": packages["distributed"]}


def _not_installed(who: str) -> Fault:
    return Fault(f"{who} does not have reconf installed", hint=f"Run this there, and start it again: {_INSTALL}")


class _Stopped(Exception):
    """The user did not wait for the scheduler."""


def _asked(address: str, stop: Callable[[], bool], question: Callable[[], T]) -> T:
    answers: list[T] = []
    asking = _in_background(lambda: answers.append(question()))
    deadline = time.monotonic() + CONNECT_SECONDS + 1
    while asking.is_alive() and time.monotonic() < deadline:
        if stop():
            raise _Stopped
        asking.join(POLL)
    if not answers:
        hint = "Check the address, that the scheduler and its workers run this version of Dask, and any firewall."
        raise SpecError(Fault(f"no Dask cluster answers at {address}", Place("--cluster"), hint))
    return answers[0]


def _in_background(function: Callable[..., object], *arguments: Any) -> threading.Thread:
    """A call that fails shows by its missing effect, as one that hangs does."""

    def call() -> None:
        with contextlib.suppress(BaseException):
            function(*arguments)

    thread = threading.Thread(target=call, name="reconf-cluster", daemon=True)
    thread.start()
    return thread
