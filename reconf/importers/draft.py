"""A spec and its tables, put together in memory and then saved without harming what a folder holds."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from reconf.errors import Fault, Place, SpecError
from reconf.spec.numerals import spell

SPEC = "spec.yaml"
_SECTIONS = ("extends", "time", "metadata", "data", "define", "semantics", "display")


class Draft:
    def __init__(self, template: str) -> None:
        self._spec: dict[str, Any] = {"extends": template}
        self._tables: dict[str, str] = {}

    def set(self, section: str, entries: Mapping[str, Any]) -> None:
        """Adds entries to a section of the spec. Two mappings under one key are joined."""
        known = self._spec.setdefault(section, {})
        for key, value in entries.items():
            known[key] = known[key] | value if isinstance(known.get(key), dict) else value

    def table(self, name: str, file: str, rows: Sequence[Mapping[str, object]]) -> None:
        self._grid(name, file, [list(rows[0]), *(row.values() for row in rows)])

    def matrix(self, name: str, corner: str, cells: Sequence[Sequence[float]]) -> None:
        """A matrix whose rows and columns are named from 1."""
        heading = [corner, *range(1, len(cells[0]) + 1)]
        self._grid(name, f"{name}.csv", [heading, *([number, *row] for number, row in enumerate(cells, 1))])

    def _grid(self, name: str, file: str, rows: Iterable[Iterable[object]]) -> None:
        text = io.StringIO()
        spelt = ([spell(cell) if isinstance(cell, float) else cell for cell in row] for row in rows)
        csv.writer(text, lineterminator="\n").writerows(spelt)
        self._tables[file] = text.getvalue()
        self.set("data", {name: file})

    def files(self) -> dict[str, bytes]:
        yaml, text = YAML(), io.StringIO()
        yaml.width = 1000
        yaml.representer.add_representer(
            type(None), lambda own, _: own.represent_scalar("tag:yaml.org,2002:null", "null")
        )
        yaml.dump({key: _plain(self._spec[key]) for key in _SECTIONS if key in self._spec}, text)
        return {name: content.encode() for name, content in {**self._tables, SPEC: text.getvalue()}.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value


def save_files(folder: Path, files: Mapping[str, bytes]) -> Path:
    """Adds files to a folder, all or none, and gives the path of the spec. It replaces no file."""
    created: list[Path] = []
    try:
        missing = _missing(folder, files)
        folder.mkdir(parents=True, exist_ok=True)
        for path in missing:
            with path.open("xb") as file:
                created.append(path)
                file.write(files[path.name])
    except (OSError, ValueError) as error:
        for path in created:
            path.unlink(missing_ok=True)
        reason = "it is a file, not a folder" if folder.is_file() else getattr(error, "strerror", None) or error
        raise SpecError(Fault(f"nothing can be written here: {reason}", Place(str(folder)))) from None
    return folder / SPEC


def _missing(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    paths = [folder / name for name in files]
    taken = [path.name for path in paths if path.exists() and not _holds(path, files[path.name])]
    if taken:
        hint = "Nothing was written. Choose another folder, or move those files away."
        raise SpecError(Fault(f"this folder already has a different {', '.join(taken)}", Place(str(folder)), hint))
    return [path for path in paths if not path.exists()]


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
