"""What a spec was read from. With this it can be read again, with changes, or on a computer that has no such files."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reconf.errors import Fault
from reconf.spec.grid import Frame, frame_cells
from reconf.spec.raw import Map, Raw, Seq, is_array, is_frame


@dataclass(frozen=True)
class Origin:
    document: Map  # with all that it extends, and the caller's changes
    file: str | None
    contents: Mapping[str, bytes]  # of the data files
    confine: Path | None = None
    sources: tuple[Path, ...] = ()  # the files that the document was made of
    warnings: tuple[Fault, ...] = ()  # about them

    def digest(self) -> str:
        """Differs if the spec or its data says anything else. Comments, and where the files lie, do not count."""
        digest = hashlib.sha256(json.dumps(_said(self.document)).encode())
        for content in self.contents.values():
            digest.update(hashlib.sha256(content).digest())
        return digest.hexdigest()


def _said(value: Raw) -> Any:
    if isinstance(value, Map):
        return {key: _said(item) for key, item in value.items()}
    if isinstance(value, list):
        return [value.text if isinstance(value, Seq) else None, *map(_said, value)]
    if isinstance(value, Frame):
        return _said([value.rows, value.labels, value.square])
    if is_array(value):
        return f"{value.shape} {value.dtype} {hashlib.sha256(value.tobytes()).hexdigest()}"
    return f"{type(value).__name__} {value}"  # quotes around a value change its meaning


def detached(document: Map) -> Map:
    """The document without the caller's DataFrames and arrays, which may change, and which need their libraries."""
    data = document.section("data").copy()
    if not (foreign := [name for name, value in data.items() if is_frame(value) or is_array(value)]):
        return document
    for name in foreign:
        data[name] = frame_cells(data[name], data.spots[name]) if is_frame(data[name]) else data[name].copy()
    document = document.copy()
    document["data"] = data
    return document
