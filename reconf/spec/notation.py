"""Settles how one file writes its numbers and dates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from reconf.spec.dates import ORDERS, is_date, orders_shown
from reconf.spec.numerals import is_number, marks_shown
from reconf.spec.raw import Plain

_SAMPLE = 20


@dataclass
class Notation:
    """What the user has stated about a file, and the cells that may show the rest.

    A column's own cells count first, and then those of the other columns. Nothing is guessed beyond that, except
    that a point is a decimal point in a file that has neither semicolons nor decimal commas.
    """

    file: str | None = None  # as the spec names it; None for values in the spec or from Python
    decimal: str | None = None
    dates: str | None = None
    separator: str | None = None
    columns: Sequence[Iterable[object]] = ()
    notes: dict[str, None] = field(default_factory=dict)

    def _columns_of(self, fits: Callable[[str], bool]) -> Iterable[list[str]]:
        for column in self.columns:
            cells = [cell for cell in column if isinstance(cell, str) and cell]
            if sum(map(fits, cells[:_SAMPLE])) * 2 > len(cells[:_SAMPLE]):
                yield list(dict.fromkeys(cells))

    @cached_property
    def _marks(self) -> set[str]:
        columns = ([cell for cell in cells if type(cell) is not Plain] for cells in self._columns_of(is_number))
        return {mark for cells in columns for mark in marks_shown(cells)}

    @cached_property
    def _orders(self) -> set[str]:
        return {order for cells in self._columns_of(is_date) for order in orders_shown(cells)}

    def decimal_of(self, cells: Sequence[str]) -> str | None:
        """The decimal mark of a column; None if a cell such as 1,234 would be ambiguous."""
        joined = "\n".join(cells)
        if self.decimal or not ("," in joined or "." in joined):
            return self.decimal or "."
        mark = next(iter(marks_shown(cells)), None)
        if mark is None and re.search(r"[.,][0-9]{3}\b", joined):
            if self.separator != ";" and "," not in joined:
                mark = None if "," in self._marks and "." not in self._marks else "."
            elif len(self._marks) == 1:
                (mark,) = self._marks
        if mark == ",":
            self.notes["decimal comma"] = None
        return mark

    def order_of(self, cells: Sequence[str]) -> str | None:
        """The order of day and month in a column; None if nothing shows it."""
        order = self.dates or next(iter(orders_shown(cells)), None)
        if order is None and not all(cell[:4].isdigit() for cell in cells) and len(self._orders) == 1:
            (order,) = self._orders
        if order:
            self.notes[f"dates with the {ORDERS[order]}"] = None
        return order

    def settle(self, setting: str) -> str:
        """How to resolve an ambiguous number (`decimal`) or date (`dates`)."""
        if self.file is None:
            return "Write it like 2027-03-22." if setting == "dates" else "Write it like 1234 or 1.234."
        if setting == "dates":
            return f"Say which comes first: {{file: {self.file}, dates: dmy}} for the day, or dates: mdy for the month."
        return f'Name the decimal mark: {{file: {self.file}, decimal: "."}} or decimal: ",".'
