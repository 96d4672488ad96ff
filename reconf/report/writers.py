"""The files that a result can be saved as."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from reconf.errors import Fault, Place, SpecError, nearest
from reconf.report.document import write_json
from reconf.report.report import Report
from reconf.report.sheet import write_csv
from reconf.spec.spec import Spec


def _write_workbook(report: Report) -> bytes:
    from reconf.report.workbook import write_workbook

    return write_workbook(report)


def _write_page(report: Report) -> bytes:
    from reconf.report.page import write_page

    return write_page(report)


# By the ending of the file's name. A writer imports any heavy library late, since every command loads this table.
WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".json": write_json,
    ".csv": write_csv,
    ".xlsx": _write_workbook,
    ".html": _write_page,
}


def check_target(path: Path, spec: Spec) -> None:
    """Refuses a path that a result cannot be saved at, or must not be."""
    with _failing_clearly(path):
        _check_name(path, spec)
        with _draft_beside(Path(os.path.realpath(path))):
            pass


def save(report: Report, path: Path) -> None:
    """Replaces the file in one step, so that a reader finds the whole old plan or the whole new one."""
    check_target(path, report.problem.spec)
    content = WRITERS[path.suffix.lower()](report)
    target = Path(os.path.realpath(path))  # a link stays a link
    with _failing_clearly(path), _draft_beside(target) as draft:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def _check_name(path: Path, spec: Spec) -> None:
    def refusal(message: str, hint: str = "Choose another name.") -> SpecError:
        return SpecError(Fault(message, Place(str(path)), hint))

    if path.exists() and not path.is_file():
        raise refusal("this is a folder, not a file" if path.is_dir() else "this is not an ordinary file")
    if path.suffix.lower() not in WRITERS:
        match = nearest(path.suffix, WRITERS)
        hint = f"{f'Did you mean {path.stem}{match}? ' if match else ''}End the name with one of {', '.join(WRITERS)}."
        raise refusal(f"a result cannot be written as {path.suffix or 'a file with no ending'}", hint)
    if not path.parent.is_dir():
        raise refusal(f"there is no folder {path.parent}", "Create it first, or choose another.")
    if path.exists() and any(file.exists() and path.samefile(file) for file in spec.files):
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
