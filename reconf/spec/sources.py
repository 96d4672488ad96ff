"""Opens a data file of any kind."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from reconf.errors import Fault, Place, SpecError
from reconf.spec import limits
from reconf.spec.delimited import read_delimited
from reconf.spec.encoding import decode
from reconf.spec.files import Files
from reconf.spec.grid import Grid
from reconf.spec.raw import Home, Plain, Raw, Spot, adopt

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILE_NAME = re.compile(r"(.+?\.(?:csv|tsv|tab|txt|json|jsonl|geojson|xls[xmb]?|ods))(?:\s*#(.*))?", re.IGNORECASE)
_STATE_ENCODING = ", or state its encoding in the spec, as in {file: …, encoding: cp1250}"


def file_and_sheet(text: str) -> tuple[str, str | None] | None:
    """The parts of `orders.csv` or `plan.xlsx#Orders`; None if the text names no data file."""
    found = _FILE_NAME.fullmatch(text.strip()) if len(text) < 5000 else None
    return (found[1], found[2]) if found else None


def read_grid(
    path: Path, *, sheet: str | None = None, likely_sheets: Sequence[str] = (), confine: Path | None = None
) -> Grid:
    """The cells of a CSV, TSV or XLSX file that no spec describes, such as a plan edited by hand."""
    return parse_grid(Files(confine).read(path, Place()), Place(str(path)), {"sheet": sheet}, likely_sheets)


def parse_grid(content: bytes, source: Place, options: dict[str, Any], likely_sheets: Sequence[str]) -> Grid:
    """`options` may have `sheet`, `encoding` and `separator`. The content tells a workbook, whatever its name."""
    if content.startswith(_WORKBOOK_MARKS):
        from reconf.spec.workbook import read_workbook

        return read_workbook(content, source, options.get("sheet"), likely_sheets)
    if options.get("sheet"):
        raise SpecError(Fault("this is not a workbook, so it has no sheets", source, "Save it as .xlsx."))
    text, encoding, guess = decode(content, source, options.get("encoding"), _STATE_ENCODING)
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise SpecError(Fault("this is a web page or XML, not a table", source, "Save it as CSV or .xlsx."))
    grid = read_delimited(text, source, options.get("separator"))
    grid.notes.insert(0, f"encoding {encoding}")
    grid.warnings += [guess] if guess else []
    return grid


def parse_json(content: bytes, source: Place, encoding: str | None, warnings: list[Fault]) -> Raw:
    """One JSON value, or one on each line."""
    limits.refuse_above(limits.JSON_BYTES, len(content), "bytes of JSON", source, "Save the table as CSV.")
    text, _, guess = decode(content, source, encoding, _STATE_ENCODING)
    warnings += [guess] if guess else []
    limits.refuse_above(limits.YAML_VALUES, text.count("{") + text.count("["), "lists and objects", source)
    limits.refuse_above(limits.CELLS // 2, text.count(","), "values", source, "Save the table as CSV.")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            seen: set[str] = set()
            repeated = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            raise SpecError(Fault(f"the key {repeated} is repeated in one object", source, "Keep one of them."))
        return mapping

    decoder = json.JSONDecoder(parse_float=Plain, parse_int=Plain, object_pairs_hook=unique, strict=False)
    values: list[Any] = []
    position, blank = 0, re.compile(r"\s*")
    try:
        while (position := blank.match(text, position).end()) < len(text) or not values:  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        line = text.split("\n")[error.lineno - 1]
        place, span = replace(source, line=error.lineno), (error.colno - 1, error.colno)
        hint = "JSON takes double quotes only, no comments, and no comma before a closing bracket."
        raise SpecError(Fault(f"this is not valid JSON: {error.msg.lower()}", place, hint, line, span)) from None
    except RecursionError:
        limits.refuse_above(limits.NESTING, limits.NESTING + 1, "levels of nesting", source)
    lines = len(values) > 1 or str(source.file).lower().endswith(".jsonl")
    return adopt(values if lines else values[0], Spot(Home(source.file)), 3)
