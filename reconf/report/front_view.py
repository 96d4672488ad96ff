"""The schedules of a Pareto front, as a result's keys and as a view."""

from __future__ import annotations

from collections.abc import Sequence

from reconf.report import pictures
from reconf.report.document import Document, result_document
from reconf.report.figures import counted, grouped
from reconf.report.report import Report
from reconf.report.tables import Entry, schedule_table
from reconf.report.view import Headline, Listing, View

POINT = "Point"  # with its number, the name of a point's sheet


def point_document(report: Report) -> Document:
    document = result_document(report)
    kept = ("assignments", "unassigned", "violations", "moved")
    return {"objectives": document["terms"], **{key: document[key] for key in kept if key in document}}


def front_view(reports: Sequence[Report]) -> View:
    names = list(reports[0].verdict.terms)
    values = [list(report.verdict.terms.values()) for report in reports]
    headlines = [Headline("Points", f"{len(reports):,}", "on the front")] + [
        Headline(name, grouped(min(column)), _spread(column))
        for name, column in zip(names, zip(*values, strict=True), strict=True)
    ]
    rows = [[number, *point] for number, point in enumerate(values, 1)]
    advice = "A result saved as .html, .xlsx or .json has the schedule of each point."
    listings = [Listing("Front", ["point", *names], rows, advice, printed=100), *_left_out(reports)]
    for number, report in enumerate(reports, 1):
        table = schedule_table(report)
        listings.append(Listing(f"{POINT} {number}", table.headings, table.rows, group="Schedules"))
    points = [pictures.FrontPoint(point, plan=pictures.plan_of(r)) for r, point in zip(reports, values, strict=True)]
    short = sum(not report.verdict.complete for report in reports)
    verdict = "and every rule holds" + " in each" * (len(reports) > 1)
    verdict = f"{short:,} with work left out or rules broken" if short else verdict
    summary = f"{counted(len(reports), 'schedule')} on the front, {verdict}."
    return View(summary, headlines, listings, [pictures.front(names, points)])


def _spread(values: Sequence[float]) -> str:
    return f"at best; up to {grouped(max(values))}" if min(values) < max(values) else "at every point"


def _left_out(reports: Sequence[Report]) -> list[Listing]:
    """Only required tasks: leaving out an optional one is part of the trade."""
    rows: list[list[Entry]] = [
        [number, repr(out.task), out.reason.replace("_", " "), out.detail]
        for number, report in enumerate(reports, 1)
        for out in report.verdict.left_out
        if not report.problem.optional[out.task.index]
    ]
    return [Listing("Left out", ["point", "task", "reason", "detail"], rows)] if rows else []
