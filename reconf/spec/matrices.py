"""Makes matrices out of grids, nested lists and nested mappings."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from reconf.errors import Fault, Place, SpecError
from reconf.formula.types import INVALID, NUMBER
from reconf.formula.values import Matrix
from reconf.spec import limits
from reconf.spec.columns import Column, Context, read_scalars
from reconf.spec.findings import quote
from reconf.spec.grid import Grid, column_letters, field_name
from reconf.spec.inference import is_placeholder, scalar_form
from reconf.spec.metadata import DATETIME, DURATION
from reconf.spec.notation import Notation
from reconf.spec.numerals import is_number
from reconf.spec.raw import Map, Raw, Seq
from reconf.spec.structure import describe

_SAMPLE = 2000
_NOT_BARE = re.compile(r"[^-0-9.,e+\n]")
_DECISIVE = re.compile(r"[.,](?:[0-9]{1,2}|[0-9]{4,})\n")


@dataclass
class Layout:
    """The cells of a matrix, row after row, and the names along its edges."""

    cells: Sequence[Raw]
    height: int
    width: int
    place: Callable[[int, int], Place]
    row_names: Sequence[str] | None = None
    column_names: Sequence[str] | None = None

    def has_figures(self) -> bool:
        """Whether it mostly holds numbers or durations, so that any other cell is a slip."""
        if any(isinstance(cell, list | dict) for cell in self.cells[:_SAMPLE]):
            return False
        sample = [cell for cell in self.cells[:_SAMPLE] if cell]
        figures = sum(map(_is_figure, sample))
        return figures > 0 and figures >= 3 * (len(sample) - figures - sum(map(is_placeholder, sample)))


def nested_layout(value: Raw, source: Place) -> Layout:
    """A list of lists, or a mapping of mappings."""
    parts = list(value.values()) if isinstance(value, Map) else value if isinstance(value, Seq) else []
    if not parts or not all(isinstance(part, type(value)) for part in parts):
        hint = "Write a list of lists, a mapping of mappings, or the name of a file."
        raise SpecError(Fault(f"{describe(value)} like this is not a matrix", source, hint))
    spots = [value.spots[key] for key in value] if isinstance(value, Map) else value.spots

    def place(row: int, column: int) -> Place:
        name = names[column] if isinstance(value, Map) else str(column + 1)
        return replace(spots[row].place(source.key), row=None if spots[row].line else row + 1, column=name)

    if isinstance(value, Map):
        names = list(dict.fromkeys(key for part in parts for key in part))
        limits.refuse_above(limits.CELLS, len(names) * len(parts), "cells", source)
        return Layout(
            [part.get(name) for part in parts for name in names], len(parts), len(names), place, [*value], names
        )
    for row, part in enumerate(parts):
        if len(part) != len(parts[0]):
            raise SpecError(Fault(f"this row has {len(part)} cells, but the first has {len(parts[0])}", place(row, 0)))
    return Layout(list(chain.from_iterable(parts)), len(parts), len(parts[0]), place)


def _last_filled(row: list[str]) -> int:
    return next(index for index in reversed(range(len(row))) if row[index])


def grid_layout(grid: Grid) -> Layout:
    """A grid with names along the top and the left, along one of them, or along neither."""
    if not grid.rows:
        raise SpecError(Fault("this is empty", grid.source))
    top = _top_row(grid)
    rows = grid.rows[top : grid.end_row(top)]
    width = max(map(_last_filled, rows)) + 1
    limits.refuse_above(limits.CELLS, width * len(rows), "cells", grid.source)
    _refuse_ragged(grid, top, rows, width)
    rows = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
    kept = [column for column in range(width) if any(row[column] for row in rows)]
    if len(kept) < width:
        rows = [[row[column] for column in kept] for row in rows]
    has_top, has_left = _edges(rows, grid.place(top))
    body = rows[has_top:]
    column_names = rows[0][has_left:] if has_top else None
    row_names = [row[0] for row in body] if has_left else None
    if len(body) == len(kept) - has_left:
        row_names, column_names = row_names or column_names, column_names or row_names
    if row_names and column_names and not set(row_names) >= set(column_names):
        spellings = {name.casefold(): name for name in row_names}
        if len(spellings) == len(row_names) and all(name.casefold() in spellings for name in column_names):
            column_names = [spellings[name.casefold()] for name in column_names]  # headings come in any letter case

    def place(row: int, column: int) -> Place:
        name = column_names[column] if column_names else ""
        return grid.place(top + has_top + row, name or column_letters(kept[column + has_left]))

    cells = list(chain.from_iterable(row[1:] for row in body) if has_left else chain.from_iterable(body))
    return Layout(cells, len(body), len(kept) - has_left, place, row_names, column_names)


def _top_row(grid: Grid) -> int:
    """Rows of a sparse or triangular matrix are as short as titles, but they hold figures."""
    header = grid.header_row(())
    for index, row in enumerate(grid.rows[:header]):
        filled = [cell for cell in row if cell]
        if all(map(is_number, filled[1:] or filled)) and not filled[0].endswith(":"):
            return index
    return header


def _refuse_ragged(grid: Grid, top: int, rows: list[list[str]], width: int) -> None:
    if grid.separator is not None:
        for index, row in enumerate(rows):
            if len(row) != len(rows[0]) and min(len(row), len(rows[0])) < width:
                message = f"this row has {len(row)} cells, but the first has {len(rows[0])}"
                raise SpecError(Fault(message, grid.place(top + index), "Give every row a cell for each column."))


def _are_names(cells: Sequence[str]) -> bool:
    return sum(bool(cell) and not is_number(cell) and not _is_value(cell) for cell in cells) * 2 > len(cells)


def _is_value(cell: str) -> bool:
    return is_placeholder(cell) or _is_figure(cell)


def _is_figure(cell: str) -> bool:
    form = scalar_form(cell)
    return form is not None and form != DATETIME


def _edges(rows: list[list[str]], place: Place) -> tuple[bool, bool]:
    """Whether the first row, and the first column, hold names."""
    corner, across, down = rows[0][0], rows[0][1:], [row[0] for row in rows[1:]]
    if not across or not down:
        return _are_names(rows[0]), False
    if _are_names(across) or _are_names(down):
        by_numbers = not corner or not _is_value(corner)  # the other edge may have numbers for names
        top = _are_names(across) or (not corner and all(across))
        return top, _are_names(down) or (by_numbers and all(down) and (not corner or len(across) == len(down)))
    if corner and _is_value(corner):
        return False, False
    # An empty corner is also the start of an empty diagonal, which would go on in the next row.
    if corner or any(row[index] for index, row in enumerate(rows[: len(rows[0])])):
        return True, True
    if across == down:
        hint = "If they are names, write a word such as `from` in the corner. If they are values, write 0 there."
        raise SpecError(Fault("the first row is ambiguous: its numbers could be names or values", place, hint))
    return False, False


def looks_like_matrix(grid: Grid) -> bool:
    """Whether a grid that nothing declares is plainly a matrix, and not a table."""
    if len(grid.rows) < 2:
        return False
    top = grid.header_row()
    first = [cell for cell in grid.rows[top] if cell]
    if all(map(is_number, first)):
        return True
    left = min(next(index for index, cell in enumerate(row) if cell) for row in grid.rows[top : top + 50])
    down = {row[left].casefold() for row in grid.rows[top + 1 :] if left < len(row)}
    across = {cell.casefold() for cell in grid.rows[top][left + 1 :] if cell}
    cornerless = not grid.rows[top][left] and "id" not in map(field_name, first)
    return cornerless or (len(across) > 1 and len(across & down) * 2 > len(across))


def listed_layout(grid: Grid) -> Layout | None:
    """Three columns that give a row's name, a column's name and their value; None for any other grid."""
    top = grid.header_row(("from",))
    kept = [index for index, cell in enumerate(grid.rows[top]) if cell] if len(grid.rows) > top + 1 else []
    if len(kept) != 3 or any(any(row[: kept[0]] + row[kept[2] + 1 :]) for row in grid.rows[top:]):
        return None
    rows = [[row[index] if index < len(row) else "" for index in kept] for row in grid.rows[top:]]
    if is_number(rows[0][1]):
        return None
    if [field_name(cell) for cell in rows[0][:2]] != ["from", "to"] and not _are_names([row[1] for row in rows[1:]]):
        return None
    down, across = ({name: at for at, name in enumerate(dict.fromkeys(row[i] for row in rows[1:]))} for i in (0, 1))
    limits.refuse_above(limits.CELLS, len(down) * len(across), "cells", grid.source)
    cells: list[Raw] = [None] * (len(down) * len(across))
    origins: dict[tuple[int, int], int] = {}
    for index, row in enumerate(rows[1:], top + 1):
        at = (down[row[0]], across[row[1]])
        if origins.setdefault(at, index) != index:
            message = f"{quote(row[0])} to {quote(row[1])} is repeated: it is also in row {grid.numbers[origins[at]]}"
            raise SpecError(Fault(message, grid.place(index), "Keep one of them."))
        cells[at[0] * len(across) + at[1]] = row[2]
    return Layout(cells, len(down), len(across), lambda *at: grid.place(origins.get(at, top)), [*down], [*across])


def read_matrix(name: str, layout: Layout, notation: Notation, context: Context) -> Matrix | None:
    """None if some cells could not be read, which is reported."""
    import numpy as np

    if not len(layout.cells):
        raise SpecError(Fault(f"the matrix {name} has no cells", Place(notation.file, key=f"data.{name}")))
    row_names = _positions(layout.row_names, lambda row: layout.place(row, 0), "row")
    column_names = _positions(layout.column_names, lambda column: layout.place(0, column), "column")
    cells = _bare_numbers(layout.cells, notation)
    if cells is None:
        column = Column(name, layout.cells, lambda index: layout.place(*divmod(index, layout.width)), notation)
        for index, cell in enumerate(layout.cells):
            if isinstance(cell, list | dict):
                raise SpecError(Fault(f"this must be a number, not {describe(cell)}", column.place(index)))
        timed = any(cell and not is_number(cell) and scalar_form(cell) for cell in set(layout.cells))
        read = read_scalars(column, DURATION if timed else NUMBER, False, context)
        if read.type == INVALID:
            return None
        cells = np.array(read.values, dtype=np.float64)
    return Matrix(name, cells.reshape(layout.height, layout.width), row_names, column_names)


def _bare_numbers(cells: Sequence[Raw], notation: Notation) -> Any:
    """The quick way, for cells that have nothing but digits and one unmistakable decimal mark; otherwise None."""
    import numpy as np

    if isinstance(cells, np.ndarray):
        return cells.astype(np.float64)
    try:
        text = "\n".join(cells) + "\n"
    except TypeError:
        return None
    marks = [mark for mark in ".," if mark in text]
    if len(marks) > 1 or _NOT_BARE.search(text) or (marks and notation.decimal not in (None, marks[0])):
        return None
    usual = marks == ["."] and notation.separator != ";"
    if marks and not (usual or notation.decimal or (notation.separator and _DECISIVE.search(text))):
        return None
    if marks == [","]:
        notation.notes["decimal comma"] = None
    pieces = text.replace(",", ".")[:-1].split("\n") if marks == [","] else cells
    try:
        return np.array([float(piece or "nan") for piece in pieces]) if len(pieces) == len(cells) else None
    except ValueError:
        return None


def _positions(names: Sequence[str] | None, place: Callable[[int], Place], edge: str) -> dict[str, int] | None:
    if names is None:
        return None
    positions: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name:
            raise SpecError(Fault(f"this {edge} of the matrix has no name", place(index), "Give it one."))
        if positions.setdefault(str(name), index) != index:
            raise SpecError(Fault(f"the matrix has two {edge}s named {quote(name)}", place(index), "Keep one of them."))
    return positions
