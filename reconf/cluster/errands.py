"""A call that another process makes for us. It travels as bytes, and so does what comes of it."""

from __future__ import annotations

import os
import pickle
import traceback
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple, Protocol

from reconf.errors import Fault, SpecError

DISTRIBUTION = "reconf-scheduler"


@dataclass(frozen=True)
class Failure:
    """Why an errand brought nothing."""

    faults: tuple[Fault, ...]
    gone: bool = False  # the process itself is no more
    details: str = ""  # the traceback of an internal error

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        if isinstance(error, SpecError):
            return cls(error.faults)
        if isinstance(error, MemoryError):
            return cls((Fault("there was not enough memory", hint="Run fewer at a time, with --workers."),))
        hint = "That is a fault of ours. RECONF_DEBUG=1 in the environment shows the details."
        fault = Fault(f"something went wrong inside reconf ({type(error).__name__})", hint=hint)
        return cls((fault,), details="".join(traceback.format_exception(error)))

    def raise_to_debug(self) -> None:
        if self.details and os.environ.get("RECONF_DEBUG", "0") not in ("", "0"):
            raise RuntimeError(f"in another process:\n{self.details}")


class Answer(NamedTuple):
    tag: Any
    value: Any  # or a `Failure`


class Pool(Protocol):
    """Somewhere to send errands."""

    @property
    def capacity(self) -> int:
        """How many errands are worth having under way."""

    @property
    def lost(self) -> str:
        """Why no more answers will come, once that is so."""

    def send(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None: ...

    def collect(self, seconds: float) -> Answer | None:
        """The next answer, if one comes within that time."""


@cache
def own_version() -> str:
    return version(DISTRIBUTION)


def packed(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value, 5), 1)


def unpacked(content: bytes) -> Any:
    return pickle.loads(zlib.decompress(content))


def errand(function: Callable[..., Any], *arguments: Any) -> bytes:
    """Unpickling these bytes makes the call, so whoever only passes them on needs no reconf."""
    return pickle.dumps(_Errand(packed((function, arguments))), 5)


@dataclass(frozen=True)
class _Errand:
    call: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return perform, (own_version(), self.call)


def perform(sender: str, call: bytes) -> bytes:
    """Every version must keep this name and these arguments, or it could not say that it is the wrong one."""
    try:
        if sender != own_version():
            raise SpecError(mismatch("a worker", "reconf", own_version(), sender))
        function, arguments = unpacked(call)
        return packed(function(*arguments))
    except Exception as error:
        return packed(Failure.of(error))


def mismatch(who: str, what: str, theirs: str, ours: str) -> Fault:
    return Fault(
        f"{who} has {what} {theirs}, and this computer has {ours}",
        hint="Install the same version everywhere, and start the cluster again.",
    )
