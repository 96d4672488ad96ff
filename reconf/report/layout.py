"""Lines and columns for a terminal. Text is only ever text here: never markup, and never a control code."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

# Controls, the marks that turn the direction of writing, and halves of surrogate pairs.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDEST = 48

Lines = list[Text]
Cell = str | Text


def line(text: str = "", style: str = "") -> Text:
    return Text(_CONTROLS.sub(_spelt_out, text), style)


def _spelt_out(control: re.Match[str]) -> str:
    return " " if control[0] in "\t\n\r" else ascii(control[0]).strip("'")


def paragraph(text: str, style: str = "", indent: str = "") -> Lines:
    return [line(indent + part, style) for part in text.split("\n")]


def section(title: str, body: Lines, style: str = "bold") -> Lines:
    """Nothing, if there is no body."""
    return [line(), line(title, style), *body] if body else []


def columns(rows: Iterable[Sequence[Cell]], heading: Sequence[str] = (), right: Collection[int] = ()) -> Lines:
    """A table, indented. A column with nothing in it is dropped, and only the last may be very wide."""
    body = [[line(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    used = [index for index, cells in enumerate(zip(*body, strict=True)) if any(cell.plain for cell in cells)]
    grid = [[line(title, "dim") for title in heading], *body] if heading and body else body
    widths = {index: max(cell_len(row[index].plain) for row in grid) for index in used}
    lines = []
    for row in grid:
        joined = Text()
        for index, width in widths.items():
            free = index == used[-1] and index not in right
            joined.append("  ").append(row[index] if free else _fitted(row[index], min(width, _WIDEST), index in right))
        joined.rstrip()
        lines.append(joined)
    return lines


def _fitted(cell: Text, width: int, right: bool) -> Text:
    spare = width - cell_len(cell.plain)
    if spare < 0:
        return Text(set_cell_size(cell.plain, width - 1) + "…", cell.style)
    return Text.assemble(" " * spare, cell) if right else Text.assemble(cell, " " * spare)


def and_more(total: int, shown: int) -> Lines:
    return [line(f"  … and {total - shown:,} more", "dim")] if total > shown else []
