"""The schedules of a Pareto front, as a result's keys and as a view."""

from __future__ import annotations

from collections.abc import Sequence

from reconf.report import pictures
from reconf.report.document import Document, result_document
from reconf.report.figures import counted, grouped
from reconf.report.report import Report
from reconf.report.tables import schedule_table
from reconf.report.view import Headline, Listing, View


def point_document(report: Report) -> Document:
    document = result_document(report)
    kept = ("assignments", "unassigned", "violations", "moved")
    return {"objectives": document["terms"], **{key: document[key] for key in kept if key in document}}


def front_view(reports: Sequence[Report]) -> View:
    names = list(reports[0].verdict.terms)
    values = [list(report.verdict.terms.values()) for report in reports]
    headlines = [Headline("Points", f"{len(reports):,}", "on the front")] + [
        Headline(name, grouped(min(column)), f"at best; up to {grouped(max(column))}")
        for name, column in zip(names, zip(*values, strict=True), strict=True)
    ]
    rows = [[number, *point] for number, point in enumerate(values, 1)]
    advice = "A result saved as .html, .xlsx or .json has the schedule of each point."
    listings = [Listing("Front", ["point", *names], rows, advice, printed=100)]
    for number, (report, point) in enumerate(zip(reports, values, strict=True), 1):
        table = schedule_table(report)
        note = ", ".join(f"{name} {grouped(value)}" for name, value in zip(names, point, strict=True))
        listings.append(Listing(f"Point {number}", table.headings, table.rows, note, group="Schedules"))
    points = [pictures.FrontPoint(point, plan=pictures.plan_of(r)) for r, point in zip(reports, values, strict=True)]
    short = sum(not report.verdict.complete for report in reports)
    verdict = f"{short:,} with work left out or rules broken" if short else "and every rule holds in each"
    summary = f"{counted(len(reports), 'schedule')} on the front, {verdict}."
    return View(summary, headlines, listings, [pictures.front(names, points)])
