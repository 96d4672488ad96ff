"""The parts that the views of a sweep and of a comparison share."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from reconf.report.tables import Entry
from reconf.report.view import Listing
from reconf.studies.standings import Mark, Summary

MOST_PRINTED = 100

Column = tuple[str, Callable[[Summary], Entry]]


def marks_of(summaries: Sequence[Summary]) -> list[Mark]:
    return [mark for summary in summaries for mark in summary.marks]


def of_best(figure: Callable[[Mark], Entry]) -> Callable[[Summary], Entry]:
    return lambda summary: figure(summary.best) if summary.best else None


def listing_of(title: str, columns: Sequence[Column], summaries: Sequence[Summary], note: str = "") -> Listing:
    """Without the columns that are empty."""
    filled = [(heading, cells) for heading, cell in columns if _any_filled(cells := [*map(cell, summaries)])]
    rows = [list(row) for row in zip(*(cells for _, cells in filled), strict=True)]
    return Listing(title, [heading for heading, _ in filled], rows, note, MOST_PRINTED)


def _any_filled(cells: Sequence[Entry]) -> bool:
    return any(cell is not None for cell in cells)


def rank_names(summaries: Sequence[Summary]) -> list[str]:
    marks = marks_of(summaries)
    if marks and all(mark.is_front for mark in marks):
        return ["hypervolume"]
    count = max((len(mark.ranks) for mark in marks), default=1)
    return ["objective"] if count == 1 else [f"objective {number}" for number in range(1, count + 1)]


def rank_of(mark: Mark, index: int) -> float | None:
    return mark.ranks[index] if index < len(mark.ranks) else None


def direction(summaries: Sequence[Summary]) -> str:
    signs = {mark.sign for mark in marks_of(summaries)}
    return "" if len(signs) != 1 else "Lower is better." if signs == {1.0} else "Higher is better."


def failures(summaries: Sequence[Summary], what: str) -> list[Listing]:
    rows: list[list[Entry]] = [
        [each.variant.name, str(fault.place), f"{fault.message}. {fault.hint}".strip()]
        for each in summaries
        for fault in each.faults
    ]
    return [Listing("Failed", (what, "where", "why"), rows, printed=0)] if rows else []


def runs(summaries: Sequence[Summary], what: str) -> Listing:
    names = rank_names(summaries)
    rows: list[list[Entry]] = [
        [
            summary.variant.name,
            mark.trial.seed,
            mark.result["status"],
            *(rank_of(mark, index) for index in range(len(names))),
            mark.left_out,
            *(mark.result["run"][key] for key in ("evaluations", "search_seconds", "stopped_by")),
        ]
        for summary in summaries
        for mark in sorted(summary.marks, key=lambda mark: mark.trial.seed)
    ]
    headings = (what, "seed", "status", *names, "left out", "evaluations", "seconds", "stopped by")
    return Listing("Runs", headings, rows, printed=0)
