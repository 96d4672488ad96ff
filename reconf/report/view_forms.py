"""A view as terminal text, CSV and a workbook."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence

from rich.text import Text

from reconf.report.layout import Lines, and_more, columns, line, section
from reconf.report.listing import TimeText
from reconf.report.sheet import Time, csv_bytes
from reconf.report.tables import Entry, Length, Table, entry_text
from reconf.report.view import Dossier, Listing

MOST_SHEETS = 100  # in a group; beyond this nobody finds a tab, and one sheet with a filter serves better
_MOST_BROKEN = 100


def view_writers(dossier: Callable[[], Dossier]) -> dict[str, Callable[[], bytes]]:
    """By the ending of the file's name."""

    def page() -> bytes:
        from reconf.report.view_page import view_page

        return view_page(dossier())

    return {".csv": lambda: view_csv(dossier()), ".xlsx": lambda: view_workbook(dossier()), ".html": page}


def clock_of(dossier: Dossier) -> TimeText:
    cells = (cell for listing in dossier.view.listings for row in listing.rows for cell in row)
    times = (cell.number for cell in cells if isinstance(cell, Time) and math.isfinite(cell.number))
    return TimeText(dossier.timeline, max(times, default=math.inf))


def groups_of(listings: Iterable[Listing]) -> list[tuple[str, list[Listing]]]:
    return [(name, list(members)) for name, members in itertools.groupby(listings, lambda listing: listing.group)]


def table_of_listing(listing: Listing) -> Table:
    return Table(list(listing.headings), [list(row) for row in listing.rows], [None] * len(listing.rows))


def view_lines(dossier: Dossier) -> Lines:
    """The verdict comes last, where it stays in view."""
    view, clock = dossier.view, clock_of(dossier)
    lines = [line(dossier.title, "bold")]
    for listing in view.listings:
        if listing.printed and not listing.group:
            lines += section(listing.title, _listing_lines(listing, clock))
    broken = columns(dossier.broken[:_MOST_BROKEN]) + and_more(len(dossier.broken), _MOST_BROKEN)
    figures = columns([tile.name, line(tile.value, "bold"), line(tile.note, "dim")] for tile in view.headlines)
    lines += [*section("Broken rules", broken, "bold red"), *section("In figures", figures), line()]
    if dossier.status:
        style = "bold red" if dossier.status == "incomplete" else "bold green"
        lines.append(Text.assemble((f"{dossier.status.title()}: ", style), line(view.summary)))
    else:
        lines.append(line(view.summary))
    return [*lines, line(dossier.footer, "dim")] if dossier.footer else lines


def _listing_lines(listing: Listing, clock: TimeText) -> Lines:
    rows = listing.rows[: listing.printed]
    right = {
        at for at, cells in enumerate(zip(*rows, strict=True)) if not any(isinstance(c, str | Time) for c in cells)
    }
    table = columns((_texts(row, clock) for row in rows), listing.headings, right)
    note = [line(f"  {listing.note}", "dim")] if listing.note and rows else []
    return table + and_more(len(listing.rows), len(rows)) + note


def _texts(row: Sequence[Entry], clock: TimeText) -> list[str]:
    first = next((entry for entry in row if isinstance(entry, Time)), None)
    return [entry_text(entry, clock, None if first is None or entry is first else first.number) for entry in row]


def view_csv(dossier: Dossier) -> bytes:
    listing = next(iter(dossier.view.listings), Listing("", [], []))
    rows = ([cell.amount if isinstance(cell, Length) else cell for cell in row] for row in listing.rows)
    return csv_bytes(dossier.timeline, [listing.headings, *rows])


def view_workbook(dossier: Dossier) -> bytes:
    from reconf.report.worksheets import Book

    book, view = Book(dossier.timeline), dossier.view
    summary = book.add_sheet("Summary")
    if dossier.broken:
        book.add_table("Broken rules", Table(["Rule", "Detail"], [list(pair) for pair in dossier.broken]))
    for group, listings in groups_of(view.listings):
        if group and len(listings) > MOST_SHEETS:
            rows: list[list[Entry]] = [[each.title, *row] for each in listings for row in each.rows]
            breaks = list(itertools.accumulate(len(each.rows) for each in listings[:-1]))
            book.add_table(group, Table(["For", *listings[0].headings], rows), breaks)
        else:
            for listing in listings:
                book.add_table(listing.title, table_of_listing(listing), note=listing.note)
    verdict = f"{dossier.status.title()}: {view.summary}" if dossier.status else view.summary
    figures = Table(["Figure", "Value", ""], [[tile.name, tile.value, tile.note] for tile in view.headlines])
    book.fill_summary(summary, dossier.title, [verdict, dossier.footer], [figures] if figures.rows else [])
    return book.close()
