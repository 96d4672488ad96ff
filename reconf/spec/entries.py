"""Fetches each entry of `data`, and tells whether it is a table, a matrix or some other value."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from reconf.errors import Fault, Place, SpecError
from reconf.formula.types import MATRIX
from reconf.spec import schema
from reconf.spec.dates import order_named
from reconf.spec.files import Files
from reconf.spec.findings import Findings, Unreadable
from reconf.spec.geojson import feature_rows, is_geojson
from reconf.spec.grid import Frame, Grid, Sheet, as_sheet, field_name
from reconf.spec.inference import is_placeholder
from reconf.spec.matrices import Layout, grid_layout, listed_layout, looks_like_matrix, nested_layout
from reconf.spec.mentions import Mentions
from reconf.spec.notation import Notation
from reconf.spec.numerals import is_number
from reconf.spec.raw import Map, Raw, Seq, Spot, adopt, is_array
from reconf.spec.sources import file_and_sheet, parse_grid, parse_json
from reconf.spec.structure import describe, validated
from reconf.spec.tables import listed_sheet

MAIN_TABLES = ("tasks", "resources")
_SHAPE_KEYS = ({"x", "y"}, {"lat", "long"}, {"lat", "lon"}, {"lat", "lng"}, {"latitude", "longitude"}, {"start", "end"})


@dataclass
class Entry:
    """At most one of `sheet`, `layout` and `derived` is set; without any, the entry is its `value`."""

    name: str
    place: Place
    origin: str = "inline"
    notation: Notation = field(default_factory=Notation)
    notes: list[str] = field(default_factory=list)
    value: Raw = None
    sheet: Sheet | None = None
    layout: Layout | None = None
    derived: Map | None = None
    failed: bool = False


@dataclass
class Fetcher:
    data: Map
    metadata: Map
    mentions: Mentions
    files: Files
    findings: Findings

    def fetch(self, name: str) -> Entry:
        entry = Entry(name, self.data.place(name, "data"), failed=True)
        with self.findings.catching(entry.place):
            self._fill(entry, self.data[name])
            entry.failed = False
        return entry

    def _fill(self, entry: Entry, value: Raw) -> None:
        spot = self.data.spots[entry.name]
        if isinstance(value, Map) and "for" in value:
            entry.origin, entry.derived = "derived", self._options(schema.DerivedTable, value, entry.place)
            return
        if isinstance(value, str) and file_and_sheet(value) and self._declared(entry) != "string":
            value, name = Map(), value
            value.put("file", name, spot)
        if isinstance(value, Map) and _names_file(value):
            value = self._read_file(entry, self._options(schema.DataFile, value, entry.place))
        elif isinstance(value, Frame) or is_array(value):
            entry.origin, value = "Python", self._from_python(entry, value, spot)
        if isinstance(value, Grid):
            self._from_grid(entry, value)
        elif is_array(value):
            entry.layout = Layout(value.ravel(), value.shape[0], value.shape[1], lambda *_: entry.place)
        elif entry.sheet is None:
            self._from_values(entry, value)

    def _options(self, model: type[schema.Section], value: Map, place: Place) -> Map:
        findings = Findings()
        validated(model, value, place, findings)
        if findings.faults:
            raise SpecError(*findings.faults)
        return value

    def _declared(self, entry: Entry) -> str:
        """The type that `metadata` names for the entry, `table` if it gives fields, or else ""."""
        declared = self.metadata.get(entry.name)
        if entry.name in MAIN_TABLES or isinstance(declared, Map):
            return "table"
        return " ".join(declared.lower().split()) if isinstance(declared, str) else ""

    def _read_file(self, entry: Entry, options: Map) -> Grid | Raw:
        name, sheet = file_and_sheet(options["file"]) or (str(options["file"]), None)
        notation = entry.notation = Notation(str(options["file"]))
        if decimal := options.get("decimal"):
            notation.decimal = {"point": ".", "comma": ","}.get(decimal, str(decimal))
        if options.get("dates"):
            try:
                notation.dates = order_named(options["dates"])
            except Unreadable as error:
                raise SpecError(error.at(options.place("dates", str(entry.place.key)))) from None
        path = self.files.find(name, options.spots["file"].home.folders)
        content, source = self.files.read(path, entry.place), Place(str(path))
        entry.origin = name
        if path.suffix.lower() in (".json", ".jsonl", ".geojson"):
            value = parse_json(content, source, options.get("encoding"), self.findings.warnings)
            if path.suffix.lower() == ".geojson" or is_geojson(value):
                return feature_rows(value, source, options.get("sheet") or sheet)
            return self._unwrapped(entry, value, options.get("sheet") or sheet)
        grid = parse_grid(content, source, {**options, "sheet": options.get("sheet") or sheet}, [entry.name])
        entry.origin += f", sheet {grid.source.sheet}" if grid.source.sheet else ""
        notation.separator = grid.separator
        return grid

    def _unwrapped(self, entry: Entry, value: Raw, key: str | None) -> Raw:
        """Exports often put the rows under a key, as in {"orders": [...]}."""
        if key is not None:
            if not isinstance(value, Map) or key not in value:
                raise Unreadable(f"{entry.origin} has no key {key}")
            return value[key]
        if isinstance(value, Map) and entry.name in MAIN_TABLES:
            lists = [name for name, item in value.items() if isinstance(item, Seq)]
            if entry.name in lists or len(lists) == 1:
                return value[entry.name if entry.name in lists else lists[0]]
        return value

    def _wants_matrix(self, entry: Entry) -> bool:
        declared = self._declared(entry)
        return declared == str(MATRIX) or (not declared and entry.name in self.mentions.matrices)

    def _from_python(self, entry: Entry, value: Raw, spot: Spot) -> Grid | Raw:
        if is_array(value):
            return value if self._declared(entry) in ("", str(MATRIX)) else adopt(value.tolist(), spot, 3)
        if not ((value.square and not self._declared(entry)) or self._wants_matrix(entry)):
            entry.sheet = as_sheet(value.grid(Place(key=entry.place.key), with_labels=False))
            return None
        grid = value.grid(Place(key=entry.place.key), with_labels=True)
        if not all(isinstance(cell, str) for row in grid.rows for cell in row):
            raise Unreadable("a matrix must have a number in each cell, not a list")
        return grid

    def _from_grid(self, entry: Entry, grid: Grid) -> None:
        declared = self._declared(entry)
        try:
            if self._wants_matrix(entry):
                entry.layout = listed_layout(grid) or grid_layout(grid)
            elif not declared and looks_like_matrix(grid) and (layout := grid_layout(grid)).has_figures():
                entry.layout = layout
            elif re.match("(list|map) of ", declared) and not self._is_record_list(declared):
                entry.value = _collection(grid, declared, self.data.spots[entry.name])
            else:
                entry.sheet = as_sheet(grid, ("id", *map(field_name, self.metadata.section(entry.name))))
        finally:
            entry.notes += grid.notes
            self.findings.warnings += grid.warnings

    def _is_record_list(self, declared: str) -> bool:
        item = declared.removeprefix("list of ")
        return item in map(str.lower, self.metadata) and item not in map(str.lower, self.data)

    def _from_values(self, entry: Entry, value: Raw) -> None:
        declared = self._declared(entry)
        has_rows = isinstance(value, Seq) and (not value or any(isinstance(row, Map) for row in value))
        if entry.name in MAIN_TABLES and not isinstance(value, Seq):
            hint = "Write a list of rows like {id: A}, or name a .csv, .tsv, .json or .xlsx file."
            raise SpecError(Fault(f"{entry.name} must be a table, not {describe(value)}", entry.place, hint))
        if isinstance(value, Seq) and (declared == "table" or (not declared and has_rows and value)):
            entry.sheet = listed_sheet(value, entry.place)
        elif declared == str(MATRIX):
            entry.layout = nested_layout(value, entry.place)
        else:
            entry.value = value
            entry.layout = None if declared else self._inferred_layout(entry, value)

    def _inferred_layout(self, entry: Entry, value: Raw) -> Layout | None:
        indexed = self._wants_matrix(entry)
        if not _is_nested(value, indexed) or (entry.name in self.mentions.opened and not indexed):
            return None
        layout = nested_layout(value, entry.place)
        return layout if indexed or layout.has_figures() else None


def _names_file(value: Map) -> bool:
    """Whether a mapping stands for a file, and is not a record that has a field `file`."""
    name = value.get("file")
    return "file" in value and (
        set(value) <= set(schema.keys_of(schema.DataFile)) or (isinstance(name, str) and bool(file_and_sheet(name)))
    )


def _is_nested(value: Raw, indexed: bool) -> bool:
    """Whether a value has the shape of a matrix. Named points such as {depot: {x: 1, y: 2}} are not one."""
    if isinstance(value, Seq):
        rows = bool(value) and all(isinstance(row, Seq) for row in value)
        return rows and (indexed or len(set(map(len, value))) == 1)
    if not (isinstance(value, Map) and value and all(isinstance(row, Map) for row in value.values())):
        return False
    keys = {key for row in value.values() for key in row}
    return indexed or keys not in _SHAPE_KEYS or keys >= set(value)


def _collection(grid: Grid, declared: str, spot: Spot) -> Raw:
    """A file that `metadata` declares a list (one column) or a map (keys beside values), under a header."""
    sheet = as_sheet(grid)
    rows = [dict(zip(sheet.columns, row, strict=True)) for row in zip(*sheet.columns.values(), strict=True)]
    first, *others = sheet.columns
    if any(is_number(heading) or is_placeholder(heading) for heading in others):
        raise SpecError(Fault("there is no header row", sheet.header, "Add a first row that names the columns."))
    if declared.startswith("list"):
        return adopt([row if others else row[first] for row in rows], spot, 3)
    mapping = Map()
    for index, row in enumerate(rows):
        key = str(row.pop(first))
        if not key or key in mapping:
            raise SpecError(Fault("this row needs a key of its own in the first column", sheet.place(index, first)))
        mapping.put(key, adopt(row[others[0]] if len(others) == 1 else row, spot, 3), spot)
    return mapping
