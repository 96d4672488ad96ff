"""A rectangle of cells, whether it came from a text file, a workbook or a DataFrame."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from reconf.errors import Fault, Place, SpecError
from reconf.spec import limits
from reconf.spec.dates import is_date
from reconf.spec.findings import quote
from reconf.spec.numerals import is_number
from reconf.spec.raw import Raw, Spot, adopt, cell_text

_TOP = 50  # the rows among which the header is looked for
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?|sum:?|summe:?|gesamt(?:summe)?:?", re.IGNORECASE)


def field_name(heading: str) -> str:
    """The name by which formulas know a column: `Due Date` is `due_date`."""
    plain = unicodedata.normalize("NFKC", heading).lower()
    return re.sub(r"[\W_]+", "_", plain).strip("_") or heading.strip()


def column_letters(index: int) -> str:
    """A, B, … Z, AA, as spreadsheets count columns."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass
class Grid:
    """Rows of trimmed text, "" for an empty cell. Empty rows are left out, and the rest may differ in length."""

    source: Place
    rows: list[list[str]]
    numbers: list[int]  # each row's line in a text file, or else its row
    separator: str | None = None  # of a text file
    notes: list[str] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    bare: bool = False  # nothing but a header and rows, whose cells may hold lists: a DataFrame

    def place(self, row: int, column: str | None = None) -> Place:
        source, number = self.source, self.numbers[row]
        if self.separator is not None:
            return Place(source.file, number, column=column)
        return Place(source.file, None, source.sheet, number, column, source.key)

    def header_row(self, expected: Collection[str] = ("id",)) -> int:
        """The first row that is not a title. A row with one of the `expected` headings has the best claim."""
        top = [] if self.bare else self.rows[:_TOP]
        filled = [len(row) - row.count("") for row in top]
        widest = max(filled, default=0)
        for index, row in enumerate(top):
            if filled[index] * 2 > widest and any(field_name(cell) in expected for cell in row):
                rivals = filled[:index].count(widest)  # titles as wide as the table, or else its header and some rows
                if not rivals or (rivals <= 2 and not any(map(_is_figure, row))):
                    return index
                break
        left = min((_first_filled(row) for row in top), default=0)
        for index, row in enumerate(top):
            width = filled[index] + (_first_filled(row) == left + 1)  # a matrix may leave its corner empty
            if width >= widest or (width * 2 > widest and not self._is_title(index, filled)):
                return index
        return 0

    def _is_title(self, index: int, filled: list[int]) -> bool:
        if index + 1 == len(filled) or self.numbers[index + 1] > self.numbers[index] + 1:
            return index + 1 < len(filled)
        first = self.rows[index][_first_filled(self.rows[index])]
        if first.endswith(":") or first.startswith("# "):
            return True
        return filled[index + 1] > filled[index] and not any(map(_is_figure, self.rows[index + 1]))

    def end_row(self, header: int) -> int:
        """Where the rows of data end: before a total, or a note under an empty row. Each is warned of."""
        end, wide = len(self.rows), not self.bare and sum(map(bool, self.rows[header])) > 1
        notes = end
        while wide and notes > header + 2 and _is_note(self.rows[notes - 1]):
            notes -= 1
            if self.numbers[notes] > self.numbers[notes - 1] + 1 or self.rows[notes][0].startswith("# "):
                end = notes
        if wide and end > header + 2 and _is_total(self.rows[end - 1]):
            end -= 1
        for index in range(end, len(self.rows))[: limits.FAULTS_A_COLUMN]:
            first = self.rows[index][_first_filled(self.rows[index])]
            message = f"the row {quote(first)} was taken for a total or a note, and left out"
            self.warnings.append(Fault(message, self.place(index), "If it is data, move it up among the other rows."))
        return end


def _first_filled(row: Sequence[str]) -> int:
    return next(index for index, cell in enumerate(row) if cell)


def _is_figure(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _is_note(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell]
    return len(cells) == 1 and (len(cells[0].split()) > 2 or cells[0].startswith("# ") or ": " in cells[0])


def _is_total(row: Sequence[str]) -> bool:
    label, *others = (cell for cell in row if cell)
    return bool(_TOTAL.fullmatch(label)) and all(map(is_number, others))


@dataclass
class Sheet:
    """A grid with its header found: the cells of each column under its heading."""

    columns: dict[str, Sequence[str]]
    size: int
    header: Place
    place: Callable[[int, str | None], Place]  # of a row from 0, and a heading


def as_sheet(grid: Grid, expected: Collection[str] = ("id",)) -> Sheet:
    """Reads a grid as a table. Notes and warnings are added to the grid."""
    if not grid.rows:
        raise SpecError(Fault("this is empty", grid.source, "The first row should name the columns."))
    header = grid.header_row(expected)
    headings = [" ".join(cell.split()) for cell in grid.rows[header]]
    if all(_is_figure(heading) for heading in headings if heading):
        raise SpecError(Fault("there is no header row", grid.place(header), "Add a first row that names the columns."))
    if header:
        grid.notes.append(f"header in row {grid.numbers[header]}")
    kept = [index for index in range(header + 1, grid.end_row(header)) if grid.rows[index] != grid.rows[header]]
    limits.refuse_above(limits.ROWS, len(kept), "rows", grid.source)
    width = max(len(grid.rows[index]) for index in [header, *kept])
    limits.refuse_above(limits.CELLS, width * len(kept), "cells", grid.source)
    rows = [row if len(row := grid.rows[index]) == width else row + [""] * (width - len(row)) for index in kept]
    _refuse_overflow(grid, kept, len(headings))
    columns: dict[str, Sequence[str]] = {}
    for position, cells in enumerate(zip(*rows, strict=True) if rows else [()] * width):
        heading = headings[position] if position < len(headings) else ""
        if heading in columns:
            raise SpecError(Fault(f"there are two columns {quote(heading)}", grid.place(header), "Rename one of them."))
        if heading:
            columns[heading] = cells
        elif any(cells):
            place = grid.place(kept[_first_filled(cells)], column_letters(position))
            grid.warnings.append(Fault("this column has no heading, and was left out", place, "Give it a heading."))
    return Sheet(columns, len(rows), grid.place(header), lambda row, heading: grid.place(kept[row], heading))


def _refuse_overflow(grid: Grid, kept: list[int], width: int) -> None:
    """In a text file, cells past the header mean that a separator inside a value has shifted the row."""
    if grid.separator is None:
        return
    hint = f"Put a value that has {quote(grid.separator)} in it in double quotes, or add the missing heading."
    long = [index for index in kept if len(grid.rows[index]) > width and any(grid.rows[index][width:])]
    faults = [
        Fault(f"this row has {len(grid.rows[index])} cells, but the header has {width}", grid.place(index), hint)
        for index in long[: limits.FAULTS_A_COLUMN]
    ]
    if faults:
        raise SpecError(*faults)
    if short := [index for index in kept if len(grid.rows[index]) < width]:
        grid.notes.append(f"short rows filled up with empty cells, first on line {grid.numbers[short[0]]}")


@dataclass(frozen=True)
class Frame:
    """The cells of a DataFrame, in a form that needs no pandas."""

    rows: list[list[Raw]]  # under the column names. An index that is named is a first column
    labels: list[Raw] | None  # any other index, unless it merely counts the rows
    square: bool  # its rows are labelled as its columns are

    def grid(self, source: Place, with_labels: bool) -> Grid:
        labels = [[label] for label in ("", *self.labels)] if with_labels and self.labels else [[]] * len(self.rows)
        rows = [label + row for label, row in zip(labels, self.rows, strict=True)]
        numbers = [number for number, row in enumerate(rows) if any(row)]
        return Grid(source, [rows[number] for number in numbers], numbers, bare=True)


def frame_cells(frame: Any, spot: Spot) -> Frame | Raw:
    """A DataFrame whose columns are merely numbered is a list of lists."""
    if list(frame.columns) == list(range(len(frame.columns))):
        return adopt(frame.to_numpy().tolist(), spot, 3)
    index = getattr(frame, "index", None)
    labels = [] if index is None else list(index)
    square = labels == list(frame.columns)
    if index is not None and any(name is not None and name not in frame.columns for name in index.names):
        frame, labels = frame.reset_index(), []
    values = frame.iter_rows() if index is None else frame.itertuples(index=False, name=None)
    rows = [
        [cell_text(name) or "" for name in frame.columns],
        *([_trimmed(cell, spot) for cell in row] for row in values),
    ]
    counts = labels == list(range(len(labels)))
    return Frame(rows, None if counts else [_trimmed(label, spot) for label in labels], square)


def _trimmed(value: object, spot: Spot) -> Raw:
    cell = adopt(value, spot, 3)
    return cell.strip() if type(cell) is str else "" if cell is None else cell
