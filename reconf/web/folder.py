"""The folder that is served. Every path that a request names goes through here."""

from __future__ import annotations

import hashlib
import itertools
import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from http import HTTPStatus
from pathlib import Path, PurePosixPath

from reconf.spec.sources import file_and_sheet
from reconf.web.refusal import Json, Refusal

RUNS = "runs"
SPEC_ENDINGS = (".yaml", ".yml")
TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".json", ".jsonl", ".geojson", ".xlsx", ".xlsm")

_DEEPEST = 3
_MOST_FOLDERS = 2000
_SPEC_KEY = re.compile(r"^\ufeff?[\"']?(?:data|extends|semantics|pack)[\"']? *:", re.MULTILINE)
_NAME = re.compile(r"^\ufeff?name: +[\"']?(.+?)[\"']?(?: +#.*)?\s*$", re.MULTILINE)


def revision_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def replace_file(path: Path, content: bytes) -> None:
    """In one step, so that a reader or a crash finds the whole old file or the whole new one."""
    draft = path.with_name(f".reconf-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Folder:
    """Names are relative to the root, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root))
        self._saving = threading.Lock()

    def locate(self, name: str) -> Path:
        """The real path of a name, which may not exist yet. Hidden files count as outside."""
        try:
            path = Path(os.path.realpath(self.root / name))
            parts = path.relative_to(self.root).parts
        except (OSError, ValueError):
            parts = ()
        if not parts or "\0" in name or PurePosixPath(name).is_absolute() or any(p.startswith(".") for p in parts):
            hint = "Name a file inside it by a relative path. Links that lead out, and hidden files, do not count."
            raise Refusal.of(HTTPStatus.FORBIDDEN, f"{name!r} is outside the folder that is served", hint)
        return path

    def existing(self, name: str, endings: tuple[str, ...] = SPEC_ENDINGS + TABLE_ENDINGS) -> Path:
        path = self._of_kind(name, endings)
        if not path.is_file():
            raise Refusal.of(HTTPStatus.NOT_FOUND, f"there is no file {name}")
        return path

    def plan(self, name: str) -> Path:
        """The file of a plan, whose name may go on to a sheet or to a point of a front, as in `front.json#3`."""
        self.locate(name)
        parts = file_and_sheet(str(Path(name)))
        return self.existing(parts[0] if parts else name, TABLE_ENDINGS)

    def spec(self, name: str) -> str:
        """The name of an existing spec, in its one spelling."""
        return self.existing(name, SPEC_ENDINGS).relative_to(self.root).as_posix()

    def save(self, name: str, content: bytes, revision: str | None) -> str:
        """Writes a file that is still at `revision`, or with None a new one. Gives the new revision."""
        path = self._of_kind(name, SPEC_ENDINGS + TABLE_ENDINGS)
        if path.is_relative_to(os.path.realpath(self.root / RUNS)):
            raise Refusal.of(HTTPStatus.FORBIDDEN, f"{RUNS} is kept for results", "Choose another folder.", name)
        with self._saving:
            _check_unchanged(name, path, revision)
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, content)
        return revision_of(content)

    def new_folder(self, title: str) -> str:
        """Makes an empty folder, named after a title."""
        stem = re.sub(r"[\W_]+", "-", title.lower())[:60].strip("-") or "problem"
        for name in itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2))):
            if name != RUNS and not os.path.lexists(self.root / name):
                break
        (self.root / name).mkdir()
        return name

    def specs(self) -> list[Json]:
        """The files that look like specs, the latest first. None is parsed: that is for a worker to risk."""
        found = []
        for name in self._yaml_files():
            try:
                path = self.existing(name)
                with path.open("rb") as file:
                    head = file.read(100_000).decode("utf-8", "replace")
            except (Refusal, OSError):
                continue
            if path.stem == "spec" or _SPEC_KEY.search(head):
                title = stated[1] if (stated := _NAME.search(head)) else path.parent.name
                title = title if stated or path.stem == "spec" else path.stem
                found.append({"spec": name, "name": title, "changed": path.stat().st_mtime})
        return sorted(found, key=lambda entry: -entry["changed"])

    def _yaml_files(self) -> Iterator[str]:
        for top, folders, files in itertools.islice(os.walk(self.root), _MOST_FOLDERS):
            here = Path(top).relative_to(self.root)
            shown = (name for name in sorted(folders) if not name.startswith(".") and here / name != Path(RUNS))
            folders[:] = shown if len(here.parts) < _DEEPEST else ()
            yield from ((here / name).as_posix() for name in files if name.lower().endswith(SPEC_ENDINGS))

    def _of_kind(self, name: str, endings: tuple[str, ...]) -> Path:
        path = self.locate(name)
        if path.suffix.lower() not in endings:
            hint = f"The name must end in one of {', '.join(endings)}."
            raise Refusal.of(HTTPStatus.FORBIDDEN, "this kind of file cannot be used here", hint, name)
        return path


def _check_unchanged(name: str, path: Path, revision: str | None) -> None:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise Refusal.of(HTTPStatus.FORBIDDEN, "this is not a file that may be written", file=name)
    present = revision_of(path.read_bytes()) if path.exists() else None
    if present == revision:
        return
    if revision is None:
        hint = "To replace it, read it first and send its ETag in If-Match."
        raise Refusal.of(HTTPStatus.PRECONDITION_REQUIRED, "there is already a file of this name", hint, name)
    message = f"the file was {'changed' if present else 'deleted'} after you read it, so nothing was saved"
    raise Refusal.of(HTTPStatus.PRECONDITION_FAILED, message, "Read it again, and repeat your change.", name)
