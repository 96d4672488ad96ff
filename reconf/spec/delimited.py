"""Reads CSV and TSV text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from reconf.errors import Fault, Place, SpecError
from reconf.spec import limits
from reconf.spec.findings import quote
from reconf.spec.grid import Grid, field_name

_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}  # in order of preference
_HINT_LINE = re.compile(r'\s*"?sep=([^\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_TEXT_GUARD = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet from dropping leading zeros


def read_delimited(text: str, source: Place, separator: str | None = None) -> Grid:
    if hint := _HINT_LINE.match(text):
        text = "\n" * hint[0].count("\n") + text[hint.end() :]
    separator = _separator_named(separator, source) if separator else hint[1] if hint else _detect(text)
    limits.refuse_above(limits.CELLS, text.count(separator) + text.count("\n"), "cells", source)
    if text.count("\n") > limits.ROWS:  # counted before any is kept, as that many rows would take a gigabyte
        limits.refuse_above(limits.ROWS, sum(1 for _ in _filled_rows(text, separator)) - 1, "rows", source)
    grid = Grid(source, [], [], separator, [f"separator {_NAMES.get(separator, quote(separator))}"])
    try:
        _fill(grid, text, separator)
    except SpecError:
        # The csv module takes spaces before a quoted cell, but not after it.
        _fill(grid, re.sub(rf'" +(?=[{re.escape(separator)}\n]|\Z)', '"', text), separator)
    limits.refuse_above(limits.COLUMNS, max(map(len, grid.rows), default=0), "columns", source)
    if '="' in text:
        grid.rows = [
            [found[1] if (found := _TEXT_GUARD.fullmatch(cell)) else cell for cell in row] for row in grid.rows
        ]
        filled = [index for index, row in enumerate(grid.rows) if any(row)]
        grid.rows, grid.numbers = [grid.rows[index] for index in filled], [grid.numbers[index] for index in filled]
    return grid


def _fill(grid: Grid, text: str, separator: str) -> None:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    grid.rows, grid.numbers, line = [], [], 1
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells):
                grid.rows.append(cells)
                grid.numbers.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        problem = "is too long, or has" if "limit" in str(error) else "has"
        hint = 'Close the quote at the end of the cell, and write a quote inside a cell twice: "12"" pipe".'
        message = f"a cell in this row {problem} a double quote that does not close at its end"
        raise SpecError(Fault(message, replace(grid.source, line=line), hint)) from None


def _separator_named(name: str, source: Place) -> str:
    by_name = {word: mark for mark, word in _NAMES.items()} | {"\\t": "\t", "pipe": "|", "space": " "}
    separator = by_name.get(name.lower(), name)
    if len(separator) != 1 or separator in '"\n\r\0':
        hint = 'Write one character in quotes, such as ";", or the word tab.'
        raise SpecError(Fault(f"{quote(name)} cannot separate cells", source, hint))
    return str(separator)


def _filled_rows(text: str, separator: str) -> Iterator[list[str]]:
    try:
        rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        yield from (row for row in rows if any(map(str.strip, row)))
    except csv.Error:
        return


def _detect(text: str) -> str:
    """The separator that sets the heading `id` apart, or else cuts the most rows into equally many cells."""
    top = text[:100_000]
    if any(field_name(line) == "id" and line.strip(' "').isalpha() for line in top.split("\n", 1)[:1]):
        return next((mark for mark in ",;\t" if mark not in top), ",")  # a single column, whatever its cells hold

    def merit(separator: str) -> tuple[bool, int]:
        rows = [row for row in islice(_filled_rows(top, separator), 50) if len(row) > 1]
        widths = Counter(map(len, rows))
        has_id = any(cell.strip().lower() == "id" for row in rows for cell in row)
        return has_id, max(widths.values(), default=0)

    merits = {separator: merit(separator) for separator in _NAMES if separator in top}
    best = max(merits, key=merits.__getitem__, default=",")
    return best if merits.get(best, (False, 0))[1] else ","
