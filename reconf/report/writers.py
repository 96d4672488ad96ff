"""Saves results without harming what is there."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path

from reconf.errors import Fault, Place, SpecError, nearest


def check_target(path: Path, inputs: Collection[Path], endings: Collection[str]) -> None:
    """Refuses a path that a result cannot be saved at, or must not be."""
    with _failing_clearly(path):
        _check_name(path, inputs, endings)
        with _draft_beside(Path(os.path.realpath(path))):
            pass


def save(path: Path, inputs: Collection[Path], writers: Mapping[str, Callable[[], bytes]]) -> None:
    """`writers` goes by the ending of the name. `inputs` are the files that must not be replaced."""
    check_target(path, inputs, writers)
    replace_file(path, writers[path.suffix.lower()]())


def replace_file(path: Path, content: bytes) -> None:
    """In one step, so that a reader finds the whole old file or the whole new one."""
    target = Path(os.path.realpath(path))  # a link stays a link
    with _failing_clearly(path), _draft_beside(target) as draft:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def _check_name(path: Path, inputs: Collection[Path], endings: Collection[str]) -> None:
    def refusal(message: str, hint: str = "Choose another name.") -> SpecError:
        return SpecError(Fault(message, Place(str(path)), hint))

    if path.exists() and not path.is_file():
        raise refusal("this is a folder, not a file" if path.is_dir() else "this is not an ordinary file")
    if path.suffix.lower() not in endings:
        match = nearest(path.suffix, endings)
        hint = f"{f'Did you mean {path.stem}{match}? ' if match else ''}End the name with one of {', '.join(endings)}."
        raise refusal(f"a result cannot be written as {path.suffix or 'a file with no ending'}", hint)
    if not path.parent.is_dir():
        raise refusal(f"there is no folder {path.parent}", "Create it first, or choose another.")
    if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise refusal("the spec reads this file, and the result would replace it")
    if path.exists() and not os.access(path, os.W_OK):
        raise refusal("this file is read-only")


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".reconf-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _failing_clearly(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        hint = "Check that you may write there, and that no other program has the file open."
        reason = getattr(error, "strerror", None) or error
        raise SpecError(Fault(f"the result cannot be written: {reason}", Place(str(path)), hint)) from None
