"""What a run keeps in its folder, `runs/<id>`. The server writes the record, and a worker all the rest."""

from __future__ import annotations

import json
from pathlib import Path

from reconf.spec.sources import file_and_sheet
from reconf.web.folder import replace_file
from reconf.web.refusal import Json

RECORD = "run.json"  # what was asked for, and how it ended
SUMMARY = ".summary.json"  # the few figures of a list of runs
VIEW = ".view.json"  # what the page draws, which must outlast changes to the spec
EARLIER = "earlier"  # a copy of the plan that a replan began from, with that file's ending


def result_file(directory: Path, format: str = "json") -> Path:
    return directory / f"result.{format}"


def earlier_file(directory: Path) -> Path | None:
    return next(directory.glob(f"{EARLIER}.*"), None)


def earlier_plan(directory: Path) -> Path | None:
    """That file, with the sheet or the point that the request named."""
    file, record = earlier_file(directory), read_json(directory / RECORD) or {}
    parts = file_and_sheet(str(record.get("request", {}).get("from")))
    return Path(f"{file}#{parts[1]}") if file and parts and parts[1] else file


def read_json(path: Path) -> Json | None:
    try:
        content = None if path.is_symlink() else json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) else None


def write_json(path: Path, content: Json, indent: int | None = None) -> None:
    replace_file(path, json.dumps(content, indent=indent, allow_nan=False).encode() + b"\n")
