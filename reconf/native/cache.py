"""Keeps machine code on disk. A cache that is missing, read-only, damaged or shared only ever costs time."""

import contextlib
import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import platformdirs

_CHECKSUM_BYTES = 32
_LONGEST_WAIT = 180.0  # seconds, for a process that may be suspended


def folder() -> Path:
    return Path(os.environ.get("RECONF_CACHE") or platformdirs.user_cache_dir("reconf", appauthor=False))


def fetch(key: str) -> bytes | None:
    try:
        stored = (folder() / key).read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == _checksum(key, content) else None


def store(key: str, content: bytes) -> None:
    with contextlib.suppress(OSError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, partial = tempfile.mkstemp(dir=folder(), suffix=".partial")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_checksum(key, content) + content)
            os.replace(partial, folder() / key)
        finally:
            Path(partial).unlink(missing_ok=True)


@contextlib.contextmanager
def turn(key: str, give_up: Callable[[], bool]) -> Iterator[None]:
    """Waits while another process or thread compiles this, so that the workers on one machine do it once."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            path, deadline = folder() / f"{key}.lock", time.monotonic() + _LONGEST_WAIT
            file = stack.enter_context(path.open("wb"))
            while not (mine := _locked(file.fileno())) and not give_up() and time.monotonic() < deadline:
                time.sleep(0.05)
            if mine:
                stack.callback(_remove, path)
        yield


def _locked(handle: int) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
