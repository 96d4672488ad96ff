"""The entries of a spec's data as rows of cells, to show and to change."""

from __future__ import annotations

import itertools
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reconf.editing.changes import Written, spec_with_text
from reconf.editing.opening import Json, Opened
from reconf.editing.spec_text import read_values, value_at
from reconf.editing.table_text import Rows, csv_line, rewritten_csv, rewritten_inline
from reconf.errors import Fault, Place, SpecError
from reconf.formula import show, text_of
from reconf.formula.values import Matrix, Value
from reconf.spec import Grid, Spec, field_name
from reconf.spec.pack_data import NO_COLUMN
from reconf.spec.raw import Map, Seq
from reconf.spec.sources import file_and_sheet, parse_grid

_MOST_CELLS = 200_000  # that can be edited
_MOST_INLINE = 200  # rows
_MOST_SHOWN = 200  # rows and columns of what cannot


@dataclass(frozen=True)
class TableFile:
    path: Path
    options: dict[str, str]  # the sheet, and what the spec says of its notation

    def holds(self, place: Place) -> bool:
        sheets = {sheet.strip().casefold() for sheet in (place.sheet, self.options.get("sheet")) if sheet}
        return place.file == str(self.path) and len(sheets) < 2


def file_of(opened: Opened, name: str) -> TableFile | None:
    data = _data(opened)
    value = data.get(name)
    options: dict[str, Any] = dict(value) if isinstance(value, Map) else {"file": value}
    if not isinstance(options.get("file"), str) or not (parts := file_and_sheet(options["file"])):
        return None
    spot = value.spots["file"] if isinstance(value, Map) else data.spots[name]
    options = {"sheet": parts[1]} | {key: text for key, text in options.items() if key != "file"}
    return TableFile(opened.files.find(parts[0], spot.home.folders), {k: str(v) for k, v in options.items() if v})


def _data(opened: Opened) -> Map:
    return opened.document.section("data") if opened.document else Map()


def read_table(opened: Opened, name: str) -> Json:
    """`rows` start with the headings, and `lines` has the number of each in `file`. `locked` says why it is read-only.

    `content` is that of the file, and `copy` the options for a CSV copy of it, if one would help.
    """
    data, file = _data(opened), file_of(opened, name)
    if data.get(name) is None:
        raise SpecError(Fault(f"data has no entry {name}", Place(opened.name)))
    table: Json = {"file": opened.name, "content": opened.content, "line": data.spots[name].line, "locked": None}
    if file and not is_json(file.path):
        table |= _from_file(opened, name, file)
    elif _is_inline(opened, name):
        table |= {"rows": _inline_rows(data[name]), "lines": [None, *(spot.line for spot in data[name].spots)]}
    else:
        derived = isinstance(data[name], Map) and "for" in data[name]
        why = "Formulas make this table from other data." if derived else "This is shown as it was read."
        way = "Drop a new version of the file to change it." if file else "It is changed in the YAML."
        table |= {"rows": _as_read(opened, name), "lines": [], "locked": f"{why} {way}"}
    if file:
        table["line"] = None  # the spec's text has nothing of it to edit
    return table | {"types": column_types(opened.spec, name, table["rows"][0] if table["rows"] else [])}


def column_types(spec: Spec | None, name: str, headings: Any) -> list[Json | None]:
    fields = next((reading.fields for reading in spec.readings if reading.name == name), {}) if spec else {}
    known = {field_name(field): {"field": field, "type": kind} for field, kind in fields.items()}
    return [known.get(field_name(heading)) for heading in headings]


def is_json(path: Path) -> bool:
    return path.suffix.lower() in (".json", ".jsonl", ".geojson")


def _grid(opened: Opened, name: str, file: TableFile) -> tuple[bytes, Grid, int]:
    """A file's content, its cells, and the row from which they are shown."""
    content = opened.files.read(file.path, _data(opened).place(name, "data"))
    grid = parse_grid(content, Place(str(file.path)), file.options, [name])
    return content, grid, grid.header_row()


def _from_file(opened: Opened, name: str, file: TableFile) -> Json:
    content, grid, header = _grid(opened, name, file)
    rows = grid.rows[header:]
    table: Json = {"file": str(file.path), "content": content, "rows": rows, "lines": grid.numbers[header:]}
    if sum(map(len, rows)) > _MOST_CELLS:
        why = "This table is too large to edit here, and only its beginning is shown. Drop a new file to replace it."
        return table | {"rows": [row[:_MOST_SHOWN] for row in rows[: _MOST_SHOWN + 1]], "locked": why}
    if grid.separator is None:
        why = "A workbook is never rewritten, as that could lose its formulas. Drop a new version, or edit a copy."
        stated = {key: text for key, text in file.options.items() if key in ("decimal", "dates")}
        return table | {"locked": why, "copy": {"decimal": "point"} | stated}
    return table


def _is_inline(opened: Opened, name: str) -> bool:
    """Whether it is a short list of rows in the spec's own file, with nothing in a cell but text or a list of texts."""
    rows = value_at(read_values(opened.text, opened.name), ["data", name])
    if not (isinstance(rows, Seq) and len(rows) <= _MOST_INLINE and all(isinstance(row, Map) for row in rows)):
        return False
    cells = (cell for row in rows for cell in row.values() if cell is not None)
    return all(isinstance(item, str) for cell in cells for item in (cell if isinstance(cell, Seq) else [cell]))


def _inline_rows(rows: Seq) -> list[list[str]]:
    headings = list(dict.fromkeys(name for row in rows for name in row)) or ["id"]
    cells = ([row.get(name) or "" for name in headings] for row in rows)
    return [headings, *(["; ".join(cell) if isinstance(cell, list) else str(cell) for cell in row] for row in cells)]


def _as_read(opened: Opened, name: str) -> list[list[str]]:
    spec = opened.spec
    if spec is None or name not in spec.scope.data or spec.scope.data[name].value is None:
        raise SpecError(*opened.faults or [Fault(f"{name} has no value", Place(opened.name))])
    value = spec.scope.data[name].value
    if name in spec.tables:
        return rows_as_read(spec, name)
    if isinstance(value, Matrix):
        left, top = (
            list(names or map(str, range(1, size + 1)))
            for names, size in zip((value.row_names, value.column_names), value.cells.shape, strict=True)
        )
        numbers = value.cells[:_MOST_SHOWN, :_MOST_SHOWN].tolist()
        body = (
            [label, *(f"{cell:.12g}".replace("nan", "") for cell in row)]
            for label, row in zip(left, numbers, strict=False)
        )
        return [["", *top[:_MOST_SHOWN]], *body]
    if isinstance(value, dict):
        return [["key", "value"], *([key, _cell(spec, f"{name}.{key}", item)] for key, item in value.items())]
    return [["value"], *([_cell(spec, name, item)] for item in (value if isinstance(value, list) else [value]))]


def rows_as_read(spec: Spec, name: str) -> list[list[str]]:
    """A table under its headings, without the columns that a pack knows and the table lacks."""
    kinds = next((reading.fields for reading in spec.readings if reading.name == name), {})
    table = spec.tables[name]
    fields = [field for field in table.fields if not kinds.get(field, "").endswith(NO_COLUMN)]
    cells = ([_cell(spec, f"{name}.{field}", row.fields.get(field)) for field in fields] for row in table.rows)
    return [fields, *itertools.islice(cells, _MOST_CELLS // max(1, len(fields)))]


def _cell(spec: Spec, path: str, value: Value) -> str:
    if isinstance(value, float) and path in spec.times and spec.times[path].kind == "datetime":
        return spec.timeline.show(value)
    return "" if value is None else show(value) if isinstance(value, list | dict) else text_of(value)


def rewritten_table(opened: Opened, name: str, rows: Rows) -> Written:
    table, file = read_table(opened, name), file_of(opened, name)
    if table["locked"]:
        raise SpecError(Fault(f"{name} cannot be changed here", Place(table["file"]), table["locked"]))
    if file:
        return Written.at(file.path, rewritten_csv(*_grid(opened, name, file), rows, file.options))
    text = rewritten_inline(opened.text, ["data", name], table["rows"], rows, _data(opened)[name], opened.name)
    return spec_with_text(opened, text)


def table_as_csv(opened: Opened, name: str) -> Written:
    """A sheet of a workbook as a new file beside the spec."""
    table = read_table(opened, name)
    if "copy" not in table:
        raise SpecError(Fault(f"{name} is not a sheet of a workbook", Place(opened.name)))
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    paths = (Path(opened.name).with_name(f"{stem}.csv") for stem in names)
    path = next(path for path in paths if not os.path.lexists(path))
    return Written.at(path, "".join(map(csv_line, table["rows"])).encode("utf-8-sig"))
