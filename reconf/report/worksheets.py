"""Lays tables out on the sheets of a workbook. Text is only ever written as text."""

from __future__ import annotations

import datetime as dt
import io
import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from reconf.report.figures import readable, trimmed
from reconf.report.sheet import Time, time_text
from reconf.report.tables import Entry, Length, Table
from reconf.spec.dates import DAY_SECONDS
from reconf.spec.timeline import Timeline

Worksheet = Any

_FIRST_DATE = dt.datetime(1900, 3, 1)  # spreadsheet programs disagree about the days before
_ILLEGAL_IN_NAMES = re.compile(r"[\[\]:*?/\\!\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_NAME = 31  # in units of UTF-16
_MOST_BREAKS = 1023
_WIDEST = 70
_A4 = 9
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 16, "font_color": "#1B2433"},
    "sentence": {"font_color": "#566072"},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#27405F", "num_format": "@"},
    # As text, a cell that someone edits to 007 or =A stays so.
    "text": {"num_format": "@"},
    "long text": {"num_format": "@", "text_wrap": True},
    "number": {},
    "fraction": {"num_format": "0.0##"},
    "minute": {"num_format": "ddd yyyy-mm-dd hh:mm"},
    "second": {"num_format": "ddd yyyy-mm-dd hh:mm:ss"},
    "length": {"num_format": "[h]:mm"},
    "exact length": {"num_format": "[h]:mm:ss"},
}
_RULED = {"bottom": 1, "bottom_color": "#DDE2EA", "valign": "top", "align": "left"}


class Book:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats = {
            name: self._book.add_format(style if name in ("title", "sentence") else _RULED | style)
            for name, style in _STYLES.items()
        }
        self._names = {"history"}  # Excel keeps this one for itself

    def add_sheet(self, wanted: str) -> Worksheet:
        sheet = self._book.add_worksheet(self._free_name(wanted))
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L&B&A")
        sheet.set_footer("&RPage &P of &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def add_table(self, wanted: str, table: Table, breaks: Sequence[int] = (), note: str = "") -> str:
        """A sheet of one table, with a new page after each count of rows in `breaks`. Gives the sheet's name."""
        sheet = self.add_sheet(wanted)
        widths = self._write_table(sheet, 0, table)
        _set_widths(sheet, widths)
        if note:
            self._write_text(sheet, len(table.rows) + 2, 0, note, "sentence")
        if sum(widths) > 80:
            sheet.set_landscape()
        if table.rows:
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
            sheet.repeat_rows(0)
        sheet.set_h_pagebreaks([count + 1 for count in breaks[:_MOST_BREAKS]])
        return str(sheet.name)

    def fill_summary(self, sheet: Worksheet, title: str, sentences: Sequence[str], tables: Sequence[Table]) -> None:
        self._write_text(sheet, 0, 0, title, "title")
        for row, sentence in enumerate(sentences, 1):
            self._write_text(sheet, row, 0, sentence, "sentence")
        row, widths = len(sentences) + 2, []
        for table in tables:
            widths.append(self._write_table(sheet, row, table))
            row += len(table.rows) + 2
        _set_widths(sheet, [max(column) for column in itertools.zip_longest(*widths, fillvalue=0)])

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _free_name(self, wanted: str) -> str:
        legal = _ILLEGAL_IN_NAMES.sub("-", wanted).replace("'", "’").strip() or "Sheet"
        endings = (f" ({number})" if number > 1 else "" for number in itertools.count(1))
        names = (_cut(legal, _LONGEST_NAME - len(ending)) + ending for ending in endings)
        name = next(name for name in names if name.upper().casefold() not in self._names)
        self._names.add(name.upper().casefold())
        return name

    def _write_table(self, sheet: Worksheet, top: int, table: Table) -> list[int]:
        """Gives the width that each column wants, in characters."""
        widths = []
        for column, heading in enumerate(table.headings):
            self._write_text(sheet, top, column, heading, "heading")
            entries = [row[column] for row in table.rows]
            seconds = any(map(self._has_seconds, entries))
            written = (self._write(sheet, row, column, entry, seconds) for row, entry in enumerate(entries, top + 1))
            widths.append(max([len(heading) + 2, *written]))  # the filter's button takes room too
        return widths

    def _has_seconds(self, entry: Entry) -> bool:
        if not (self._timeline.dated and isinstance(entry, Time | Length) and math.isfinite(entry[0])):
            return False
        return round(entry[0] * self._timeline.unit_seconds) % 60 != 0

    def _write(self, sheet: Worksheet, row: int, column: int, entry: Entry, seconds: bool) -> int:
        value, style = self._typed(entry, seconds)
        if isinstance(value, str):
            self._write_text(sheet, row, column, value, "long text" if len(value) > _WIDEST else style)
            return len(value)
        if isinstance(value, dt.datetime):
            sheet.write_datetime(row, column, value, self._formats[style])
            return 23 if seconds else 20
        sheet.write_number(row, column, value, self._formats[style])
        return len(readable(value)) + 3

    def _typed(self, entry: Entry, seconds: bool) -> tuple[str | float | dt.datetime, str]:
        """What goes in a cell, and the name of its style."""
        line = self._timeline
        if entry is None or isinstance(entry, str):
            return entry or "", "text"
        if isinstance(entry, Time) and line.dated and line.has_date(entry.number):
            moment = self._moment(entry.number)
            return moment, "text" if isinstance(moment, str) else "second" if seconds else "minute"
        number = trimmed(entry[0] if isinstance(entry, Time | Length) else entry)
        if not math.isfinite(number):
            return readable(number), "text"
        if isinstance(entry, Length) and line.dated:
            return number * line.unit_seconds / DAY_SECONDS, "exact length" if seconds else "length"
        return number, "number" if number.is_integer() or abs(number) < 0.1 else "fraction"

    def _moment(self, time: float) -> dt.datetime | str:
        """Text, where a date cell cannot say it: in an hour that the clocks repeat, or before its calendar begins."""
        line = self._timeline
        # Readers keep milliseconds. Rounding here keeps them from rounding into an hour that the clocks skip.
        text = time_text(line, round(time * line.unit_seconds, 3) / line.unit_seconds)
        moment = dt.datetime.fromisoformat(text)
        return text if moment.tzinfo or moment < _FIRST_DATE else moment

    def _write_text(self, sheet: Worksheet, row: int, column: int, text: str, style: str) -> None:
        text, look = text.encode("utf-8", "backslashreplace").decode(), self._formats[style]
        if not text:
            sheet.write_blank(row, column, None, look)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as XML. In pieces, it is escaped.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], look)
        else:
            sheet.write_string(row, column, text, look)


def _cut(text: str, units: int) -> str:
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore").rstrip()


def _set_widths(sheet: Worksheet, widths: Sequence[int]) -> None:
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, _WIDEST) + 2)
