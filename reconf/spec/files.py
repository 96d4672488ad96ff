"""The one door through which a spec reads files."""

from __future__ import annotations

import os
import stat
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reconf.errors import Fault, Place, SpecError, nearest
from reconf.spec import limits


@dataclass(frozen=True)
class Files:
    """Reads regular files of bounded size; with `confine`, only those inside that folder."""

    confine: Path | None = None
    carried: Mapping[str, bytes] = field(default_factory=dict)  # read earlier, or elsewhere: these stand for the disk
    opened: list[Path] = field(default_factory=list)
    contents: dict[str, bytes] = field(default_factory=dict)  # of all that was read, by the path that was asked for

    def find(self, name: str, folders: Sequence[Path]) -> Path:
        """The path of a file that a spec names: in the first folder that has it, or else in the first."""
        paths = [folder / spelling for folder in folders for spelling in (name, name.replace("\\", "/"))]
        paths = [path for path in paths if str(path) in self.carried] or paths
        return next((path for path in paths if self._allowed(path) and os.path.exists(path)), paths[0])

    def read(self, path: Path, place: Place, limit: int = limits.FILE_BYTES) -> bytes:
        """A file's bytes. `place` is where the file was asked for."""
        content = self.carried[str(path)] if str(path) in self.carried else self._from_disk(path, place, limit)
        self.contents[str(path)] = content
        self.opened.append(Path(os.path.realpath(path)))
        return content

    def _from_disk(self, path: Path, place: Place, limit: int) -> bytes:
        if not self._allowed(path):
            hint = "Put the file in that folder, and name it by a path inside it."
            raise SpecError(Fault(f"{path} is outside the folder that this spec may read", place, hint))
        try:
            real = os.path.realpath(path)
            # Opening a pipe would wait for a writer, and opening a device may have effects of its own.
            status = os.stat(real) if self.confine else os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
                raise SpecError(Fault(f"{path} is {kind}, not a file", place))
            with open(real, "rb") as file:
                content = b"" if status.st_size > limit else file.read(limit + 1)
        except FileNotFoundError:
            raise SpecError(Fault(f"there is no file {path}", place, self._similar(path))) from None
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise SpecError(Fault(f"{path} cannot be read: {reason}", place)) from None
        if max(status.st_size, len(content)) > limit:
            raise SpecError(Fault(f"{path} is larger than {limit // limits.MEGABYTE} MB, which is the limit", place))
        return content

    def _allowed(self, path: Path) -> bool:
        if self.confine is None:
            return True
        try:
            return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.confine))
        except (OSError, ValueError):
            return False

    def _similar(self, path: Path) -> str:
        try:
            match = nearest(path.name, os.listdir(path.parent)) if self._allowed(path.parent) else None
        except OSError:
            return ""
        return f"Did you mean {match}?" if match else ""
