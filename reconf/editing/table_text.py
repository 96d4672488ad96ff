"""Rewrites the rows of a table that changed, in a CSV file or in a spec, and leaves the others as they were typed."""

from __future__ import annotations

import codecs
import csv
import difflib
import io
import re
from collections.abc import Iterator, Sequence

from reconf.editing.spec_text import Key, with_value, without
from reconf.errors import Fault, Place, SpecError
from reconf.spec.encoding import decode, tidy
from reconf.spec.grid import Grid
from reconf.spec.sources import parse_grid

Rows = Sequence[Sequence[str]]

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")


def _cells(row: Sequence[str]) -> tuple[str, ...]:
    """As a reader would have them, without the empty ones at the end."""
    cells = [tidy(cell).strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _paired(old: Rows, new: Rows) -> Iterator[tuple[int | None, int | None]]:
    """Each old row with the new row that it became, in order. None stands for a row that came or went."""
    matcher = difflib.SequenceMatcher(None, list(map(_cells, old)), list(map(_cells, new)))
    for _, first, last, start, end in matcher.get_opcodes():
        for step in range(max(last - first, end - start)):
            yield (first + step if first + step < last else None), (start + step if start + step < end else None)


def csv_line(cells: Sequence[str], separator: str = ",", ending: str = "\n") -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\r\n").writerow(cells)
    return line.getvalue().removesuffix("\r\n") + ending


def rewritten_csv(content: bytes, grid: Grid, header: int, rows: Rows, options: dict[str, str]) -> bytes:
    """The file with `rows` from its header on, in the same encoding, with the same separator and line ends."""
    encoding = decode(content, grid.source, options.get("encoding")).encoding
    mark = codecs.BOM_UTF8 if content.startswith(codecs.BOM_UTF8) else b""
    lines = _LINE.findall(content.removeprefix(mark).decode(encoding, "replace"))
    ending = "\r\n" if lines and lines[0].endswith("\r\n") else "\n"
    if lines and not lines[-1].endswith(("\r", "\n")):
        lines[-1] += ending
    old, starts = grid.rows[header:], [*(number - 1 for number in grid.numbers[header:]), len(lines)]
    same_width = not old or not rows or len(_cells(old[0])) == len(_cells(rows[0]))
    pieces = lines[: starts[0]]
    for was, now in _paired(old, rows):
        own = [] if was is None else lines[starts[was] : starts[was + 1]]
        if was is not None and now is not None and same_width and _cells(old[was]) == _cells(rows[now]):
            pieces += own
        elif now is not None:
            # An empty line sets a note apart from the rows above it.
            gaps = [line for line in own[1:] if not line.strip(f" \r\n{grid.separator}")]
            pieces += [csv_line([cell.strip() for cell in rows[now]], grid.separator or ",", ending), *gaps]
    try:
        written = mark + "".join(pieces).encode(encoding)
    except UnicodeEncodeError as error:
        message = f"this file is in {encoding}, which has no {error.object[error.start]}"
        raise SpecError(Fault(message, grid.source, "Use another character, or save the file as UTF-8.")) from None
    reread = parse_grid(written, grid.source, options, ())
    if reread.header_row() != header or list(map(_cells, reread.rows[header:])) != list(map(_cells, rows)):
        hint = "Give every column a heading, and keep the column id if there is one."
        raise SpecError(Fault("with this change the file would be read in another way", grid.source, hint))
    return written


def rewritten_inline(text: str, key: Key, old: Rows, new: Rows, values: Sequence[dict[str, object]], file: str) -> str:
    """The spec's text with other rows in a list of mappings. `old` and `new` start with their headings."""
    headings = [name.strip() for name in new[0]] if new else []
    if len(set(filter(None, headings))) < len(headings):
        raise SpecError(Fault("each column needs a heading of its own", Place(file, key=".".join(map(str, key)))))
    if len(new) < 2:
        return with_value(text, key, [], file)
    pairs = list(enumerate(_paired(old[1:], new[1:])))
    # A column that is empty throughout exists only by being named in some row.
    unused = {name for name, *cells in zip(*new, strict=False) if not "".join(cells).strip()}
    for position, (was, now) in pairs:
        if now is None or (
            was is not None and headings == list(old[0]) and _cells(old[was + 1]) == _cells(new[now + 1])
        ):
            continue
        shown, given = ({}, {}) if was is None else (dict(zip(old[0], old[was + 1], strict=True)), values[was])
        cells = zip(headings, map(str.strip, new[now + 1]), strict=False)
        named = unused if now == 0 else ()
        row = {name: _value(cell, shown.get(name), given.get(name)) for name, cell in cells if cell or name in named}
        text = with_value(text, [*key, position], row, file, inserting=was is None)
    for position in reversed([position for position, (_, now) in pairs if now is None]):
        text = without(text, [*key, position], file)
    return text


def _value(cell: str, shown: str | None, given: object) -> object:
    """A cell that was not touched keeps its quotes, and one that held a list still does."""
    if cell == shown:
        return given
    return [item.strip() for item in cell.split(";")] if cell and isinstance(given, list) else cell or None
