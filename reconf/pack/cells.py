"""Reads the cells of a plan that someone may have edited in a spreadsheet."""

from __future__ import annotations

from collections.abc import Sequence

from reconf.errors import Fault, SpecError
from reconf.report.figures import json_time
from reconf.spec.findings import Findings
from reconf.spec.grid import Sheet, field_name
from reconf.spec.notation import Notation
from reconf.spec.numerals import marks_shown, parse_number
from reconf.spec.scalars import CellReader
from reconf.spec.timeline import Timeline


def texts_under(sheet: Sheet, heading: str) -> Sequence[str]:
    if field_name(heading) not in sheet.columns:
        hint = "Keep the headings of the table that reconf solve wrote."
        raise SpecError(Fault(f"there is no column {heading}", sheet.header, hint))
    return [cell.strip() for cell in sheet.columns[field_name(heading)]]


def numbers_under(sheet: Sheet, headings: Sequence[str]) -> list[list[float]]:
    """By column. They share one decimal mark, which is the point unless a cell shows otherwise."""
    columns = [texts_under(sheet, heading) for heading in headings]
    mark = "," if marks_shown(cell for cells in columns for cell in cells).keys() == {","} else "."
    findings, numbers = Findings(), []
    for heading, cells in zip(headings, columns, strict=True):
        found = []
        for row, cell in enumerate(cells):
            with findings.catching(sheet.place(row, heading)):
                # Without a decimal point anywhere, 1,250 could be either number.
                found.append(parse_number(cell, None if mark == "." and "," in cell else mark))
        numbers.append(found)
    if findings.faults:
        raise SpecError(*findings.faults)
    return numbers


def times_under(sheet: Sheet, headings: Sequence[str], timeline: Timeline) -> list[list[str]]:
    """By column, as a JSON result has them, however the spreadsheet wrote them. An empty cell stays empty."""
    columns, findings = [texts_under(sheet, heading) for heading in headings], Findings()
    filled = list(dict.fromkeys(cell for cells in columns for cell in cells if cell))
    reader = CellReader(filled, Notation(sheet.header.file, columns=columns), timeline)
    times = [[""] * sheet.size for _ in headings]
    for heading, cells, found in zip(headings, columns, times, strict=True):
        for row in (row for row, cell in enumerate(cells) if cell):
            with findings.catching(sheet.place(row, heading)):
                found[row] = str(json_time(timeline, reader.moment(cells[row])))
    if findings.faults:
        raise SpecError(*findings.faults)
    return times
