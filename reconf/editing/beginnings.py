"""The ways to start a problem: an example, a template, or a user's own tables."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from reconf import api
from reconf.editing.changes import Written
from reconf.editing.opening import Json
from reconf.editing.sheets import column_types, is_json, rows_as_read
from reconf.editing.spec_text import inline
from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.formula.values import Matrix
from reconf.shipped import shipped_folder
from reconf.spec import Spec, field_name, load_spec, templates
from reconf.spec.sources import parse_grid

_PREVIEWED = 3  # rows
_MOST_SHEETS = 30
_ROLES = {
    "tasks": re.compile(r"task|order|job|visit|stop|deliver|activit|operation|step|class"),
    "resources": re.compile(r"resource|machine|press|vehicle|van|truck|staff|worker|engineer|nurse|room|line|crew"),
}
_RESERVED = ("tasks", "resources", "resource", "task", "days", "start_time", "end_time")
_UNITS = ("minutes", "hours", "days", "seconds")
# Dates are read as such only in a spec that has a start.
_DATED = {"start": "2000-01-01"}


def _examples() -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(shipped_folder("examples").glob("*/spec.yaml"))}


def starters() -> Json:
    """The examples and the templates, each with its `name`, its `title` and what it is `about`."""

    def described(name: str, path: Path, titled: bool) -> Json:
        text = path.read_text("utf-8")
        title = re.search(r"^name: (.*)", text, re.MULTILINE) if titled else None
        opening = itertools.takewhile(re.compile(r"# \S").match, text.splitlines())
        about = re.sub(r":$", ".", " ".join(line[2:] for line in opening))
        return {"name": name, "title": title[1].strip("\"'") if title else name, "about": about}

    known = {name: path.with_name("spec.yaml") for name, path in templates().items()}
    examples = (described(name, path, True) for name, path in _examples().items())
    return {
        "example": sorted(examples, key=lambda example: example["title"]),
        "template": [described(name, path, False) for name, path in known.items()],
    }


def starter_files(kind: str, name: str) -> dict[str, bytes]:
    if kind == "template":
        with tempfile.TemporaryDirectory() as folder:
            return _files_beside(api.copy_starter(name, folder))
    if name not in _examples():
        raise SpecError(Fault(f"there is no example {name}", hint=suggestion(name, _examples())))
    return _files_beside(_examples()[name])


def _files_beside(spec: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(spec.parent.iterdir()) if path.is_file()}


def preview(name: str, content: bytes) -> list[Json]:
    """How a file would be read: each of its tables, with the first rows, and a guess at what it is for."""
    name = Path(name).name
    tables = [_previewed(name, content, sheet) for sheet in _sheets(content)]
    return [table for table in tables if table["rows"]] or tables[:1]


def _sheets(content: bytes) -> Sequence[str | None]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if content.startswith(b"PK"):
        with contextlib.suppress(CalamineError):  # reading its one table then says what is wrong
            sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheets_metadata
            return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible][:_MOST_SHEETS] or [
                None
            ]
    return [None]


def _previewed(name: str, content: bytes, sheet: str | None) -> Json:
    word = field_name(sheet or Path(name).stem)
    entry = word if word.isidentifier() and word not in _RESERVED else "table_" + re.sub(r"\W", "", word)
    role = next((role for role, pattern in _ROLES.items() if pattern.search(word)), None)
    table: Json = {"file": name, "sheet": sheet, "entry": entry, "role": role, "rows": [], "types": [], "size": 0}
    try:
        if not is_json(Path(name)):
            grid = parse_grid(content, Place(name), {"sheet": sheet}, ())
            table |= {
                "rows": [row[:40] for row in grid.rows[grid.header_row() :][: _PREVIEWED + 1]],
                "size": len(grid.rows),
            }
        document = {"time": _DATED, "data": {"tasks": [], entry: {"file": name, "sheet": sheet}}}
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            Path(name).write_bytes(content)
            spec = load_spec(document, confine=Path())
    except SpecError as error:
        return table | {"shape": "", "notes": [], "errors": _without_keys(error.faults), "warnings": []}
    reading = next((reading for reading in spec.readings if reading.name == entry), None)
    if not table["rows"] and reading:
        table["rows"] = rows_as_read(spec, entry)[: _PREVIEWED + 1] if entry in spec.tables else [list(reading.fields)]
    return table | {
        "shape": reading.shape if reading else "",
        "notes": reading.notes if reading else [],
        "types": column_types(spec, entry, table["rows"][0] if table["rows"] else []),
        "matrix": isinstance(spec.scope.data[entry].value, Matrix),
        "readable": reading is not None,
        "errors": _without_keys(spec.faults),
        "warnings": _without_keys(spec.warnings),
    }


def _without_keys(faults: Sequence[Fault]) -> list[Fault]:
    """They would name a spec that the user has never seen."""
    return [replace(fault, place=replace(fault.place, key=None)) for fault in faults]


def draft_spec(name: str, title: str, tables: Sequence[Mapping[str, Any]]) -> Written:
    """A first spec for tables that lie beside it, each with `entry`, `file` and `sheet`. Every guess has a comment."""
    sources: dict[str, str] = {}
    for table in tables:
        entries = itertools.chain([table["entry"]], (f"{table['entry']}_{number}" for number in itertools.count(2)))
        entry = next(entry for entry in entries if entry not in sources)
        sources[entry] = table["file"] + (f"#{table['sheet']}" if table.get("sheet") else "")
    paths = {entry: (Path(name).parent / source).as_posix() for entry, source in sources.items()}
    spec = load_spec({"time": _DATED, "data": paths}, confine=Path())
    fields = next((reading.fields for reading in spec.readings if reading.name == "tasks"), {})
    length = next((field for field in fields if re.search(rf"duration|^time$|{'|'.join(_UNITS)}", field)), "")
    unit = next((unit for unit in _UNITS if unit in length), "minutes")
    lines = [f"name: {inline(title)}", "time:", f"  unit: {unit} # what a bare number of time means", *_start(spec)]
    lines += ["", "data:", *(f"  {inline(entry)}: {inline(source)}" for entry, source in sources.items())]
    if "resources" not in sources:
        lines += ["  resources: # who or what does the work. Add a row for each", "    - {id: Resource 1}"]
    guess = f"task.{length} # guessed from the name of the column" if length else "# how long each task takes"
    lines += ["", "semantics:", f"  duration: {guess}"]
    lines += [
        f"  {hook}: task.{hook} # guessed likewise" for hook in ("release", "deadline", "after") if hook in fields
    ]
    lines += ["  minimize:", "    makespan: makespan # finish all the work as early as possible", ""]
    return Written.at(name, "\n".join(lines).encode())


def _start(spec: Spec) -> list[str]:
    times = [
        row.fields[field]
        for table in spec.tables.values()
        for field in table.fields
        if (kind := spec.times.get(f"{table.name}.{field}")) and kind.kind == "datetime"
        for row in table.rows
        if isinstance(row.fields[field], float) and spec.timeline.has_date(row.fields[field])
    ]
    if not times:
        return []
    return [f"  start: {spec.timeline.midnight(min(times)):%Y-%m-%d} 00:00 # guessed: the first day in the tables"]
