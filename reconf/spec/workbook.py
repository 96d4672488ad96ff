"""Reads one sheet of a workbook."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.spec import limits
from reconf.spec.encoding import tidy
from reconf.spec.findings import quote
from reconf.spec.grid import Grid, column_letters, field_name
from reconf.spec.raw import Plain, cell_text
from reconf.spec.xlsx_parts import UNCALCULATED, Package, Patches


def read_workbook(content: bytes, source: Place, sheet: str | None, likely: Sequence[str] = ()) -> Grid:
    """The sheet of that name, or else one of the `likely` names, or the only one with a table (with "*", the first)."""
    try:
        book = _Book(content, source)
        return book.grid(book.named(sheet)) if sheet else book.obvious(likely)
    except (SpecError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage shows as any error of zip, XML or calamine, or as a panic in Rust
        hint = "Open it in a spreadsheet program, and save it again as .xlsx without a password."
        raise SpecError(Fault(f"this workbook cannot be read: {quote(str(error), 100)}", source, hint)) from None


class _Book:
    def __init__(self, content: bytes, source: Place) -> None:
        self.source = source
        self.package = Package(content, source) if content.startswith(b"PK") else None
        if self.package and "xl/workbook.xml" not in self.package.archive.namelist():
            raise SpecError(Fault("this is not an XLSX workbook", source, "Save it as .xlsx or as CSV."))
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets = [sheet for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in self.sheets]

    def named(self, name: str) -> str:
        alike = [other for other in self.names if other.strip().casefold() == name.strip().casefold()]
        if name not in self.names and not alike:
            raise SpecError(Fault(f"there is no sheet {quote(name)}", self.source, suggestion(name, self.names)))
        return str(name) if name in self.names else alike[0]

    def obvious(self, likely: Sequence[str]) -> Grid:
        for name in self.names:
            if field_name(name) in map(field_name, likely):
                return self.grid(name)
        visible = (sheet.name for sheet in self.sheets if sheet.visible == SheetVisibleEnum.Visible)
        first, tables = Grid(self.source, [], []), []
        for grid in map(self.grid, visible):
            first = first if first.rows else grid
            if sum(sum(map(bool, row)) > 1 for row in grid.rows[:100]) > 1:  # unlike a page of notes
                tables.append(grid)
            if tables and "*" in likely:
                break
            if len(tables) > 1:
                hint = f"Name one of {', '.join(self.names)}, as in {self.source.file}#{tables[0].source.sheet}."
                raise SpecError(Fault("this workbook has tables on several sheets", self.source, hint))
        return tables[0] if tables else first

    def grid(self, name: str) -> Grid:
        patches = self.package.inspect(name) if self.package else {}
        sheet = self.book.get_sheet_by_name(name)
        limits.refuse_above(limits.CELLS, sheet.total_height * sheet.total_width, "cells", self.source)
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        grid = Grid(replace(self.source, sheet=name), [], [])
        _patch(rows, patches, grid)
        _fill_merged(rows, sheet.merged_cell_ranges or [])
        grid.numbers = [number for number, row in enumerate(rows, 1) if any(row)]
        grid.rows = [rows[number - 1] for number in grid.numbers]
        return grid


def _text(cell: Any) -> str:
    if type(cell) is str:
        return (cell if cell.isascii() else tidy(cell)).strip()
    # Spreadsheets show 15 digits, and their formulas leave noise in the rest.
    if type(cell) is float and not cell.is_integer():
        return Plain(f"{cell:.15g}")
    return cell_text(cell) or ""


def _patch(rows: list[list[str]], patches: Patches, grid: Grid) -> None:
    for (row, column), text in patches.items():
        if text == UNCALCULATED:
            place = replace(grid.source, row=row + 1, column=column_letters(column))
            hint = "Open the workbook in a spreadsheet program and save it, so that its formulas are calculated."
            raise SpecError(Fault("this cell has a formula, but no result", place, hint))
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text


def _fill_merged(rows: list[list[str]], ranges: Sequence[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged down a column holds for each row that has other cells."""
    for (top, left), (bottom, _) in ranges:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row) and any(row):
                    row[left] = row[left] or rows[top][left]
