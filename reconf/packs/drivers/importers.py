"""Set covering files of the OR-Library, and CSPLib's bus driver files. A shift's id is its column's number, from 1."""

from __future__ import annotations

from collections.abc import Sequence

from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers


def read_scp(lines: list[Line]) -> list[Draft]:
    """All the costs, and then the columns of each row."""
    numbers = Numbers(lines)
    pieces, count = _sizes(numbers)
    costs = numbers.several(count, "a cost", 0)
    shifts: list[list[int]] = [[] for _ in costs]
    for piece in range(1, pieces + 1):
        for column in _listed(numbers, "column", 1, count):
            shifts[column - 1].append(piece)
    numbers.finish()
    return [_draft(range(1, pieces + 1), shifts, costs)]


def read_rail(lines: list[Line]) -> list[Draft]:
    """The cost and the rows of each column."""
    numbers = Numbers(lines)
    pieces, count = _sizes(numbers)
    return [_by_column(numbers, range(1, pieces + 1), count)]


def read_busdriver(lines: list[Line]) -> list[Draft]:
    """As for rail, but the rows count from 0, and each is covered exactly once."""
    numbers = Numbers(lines)
    pieces, count = _sizes(numbers)
    numbers.whole("the best known number of shifts")
    draft = _by_column(numbers, range(pieces), count)
    draft.set("semantics", {"exactly_once": True})
    return [draft]


def _sizes(numbers: Numbers) -> tuple[int, int]:
    """Each row and column takes at least one number, which keeps a wrong header from asking for endless memory."""
    rows = numbers.whole("the number of rows", 1, max(numbers.left, 1_000))
    return rows, numbers.whole("the number of columns", 1)


def _listed(numbers: Numbers, what: str, least: int, most: int) -> list[int]:
    name = f"a {what}"
    return [numbers.whole(name, least, most) for _ in range(numbers.whole(f"a number of {what}s"))]


def _by_column(numbers: Numbers, pieces: range, count: int) -> Draft:
    columns = [(numbers.number("a cost", 0), _listed(numbers, "row", pieces[0], pieces[-1])) for _ in range(count)]
    numbers.finish()
    return _draft(pieces, [rows for _, rows in columns], [cost for cost, _ in columns])


def _draft(pieces: range, shifts: Sequence[Sequence[int]], costs: Sequence[float]) -> Draft:
    draft = Draft("set-cover")
    draft.table("pieces", "pieces.csv", [{"id": piece} for piece in pieces])
    rows = enumerate(zip(shifts, costs, strict=True), 1)
    listed = [{"id": column, "pieces": ";".join(map(str, held)), "cost": cost} for column, (held, cost) in rows]
    draft.table("shifts", "shifts.csv", listed)
    return draft
