"""Reads the cells of a plan that someone may have edited in a spreadsheet."""

from __future__ import annotations

from collections.abc import Sequence

from reconf.errors import Fault, SpecError
from reconf.spec.findings import Findings
from reconf.spec.grid import Sheet, field_name
from reconf.spec.numerals import marks_shown, parse_number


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
