"""A result as one HTML file that needs nothing else."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from reconf.report.bundling import Script, render_page
from reconf.report.chart_data import chart_data
from reconf.report.figures import counted, grouped
from reconf.report.lanes import extent, lanes_of
from reconf.report.listing import Clock, TimeText
from reconf.report.pictures import WEB
from reconf.report.report import Report
from reconf.report.sheet import Time
from reconf.report.tables import Table, broken_table, entry_text, left_out_table, moved_table, work_lists
from reconf.report.terminal import run_lines, verdict_line
from reconf.report.view import Headline

_MOST_OPEN = 150  # with more tasks, work lists start folded


class ShownTable(NamedTuple):
    headings: list[str]
    kinds: list[str]  # by column: figure or text
    rows: list[tuple[int | None, list[str]]]  # each with its task


def write_page(report: Report) -> bytes:
    lanes, clock = lanes_of(report), Clock(report)
    working = [lane for lane in lanes if lane.stints]
    script = Script()
    script.add(WEB / "report.js")
    return render_page(
        "report.html",
        script.text,
        (),
        {"counted": counted, "shown": partial(shown_table, clock=clock)},
        report=report,
        verdict=verdict_line(report).plain.partition(": ")[2],
        run=[line.plain for line in run_lines(report)],
        period=_period(report, clock),
        headlines=_headlines(report, clock),
        broken=broken_table(report),
        left_out=left_out_table(report),
        moved=moved_table(report),
        work=list(zip(working, work_lists(report, working), strict=True)),
        idle=[lane.name for lane in lanes if not lane.stints],
        unfolded=len(report.verdict.bookings) <= _MOST_OPEN,
        data=chart_data(report, lanes),
    )


def _period(report: Report, clock: Clock) -> str:
    line = report.timeline
    if not (report.problem.timed and report.verdict.bookings and line.dated):
        return ""
    first, last = extent(report)
    return f"{clock.show(first)} to {clock.show(last, first)}{f' · {line.zone.key}' if line.zone else ''}"


def _headlines(report: Report, clock: Clock) -> list[Headline]:
    problem, verdict = report.problem, report.verdict
    aim = "maximized" if problem.maximize else "minimized"
    tiles = [
        Headline(
            terms[0].name if len(terms) == 1 else "Objective",
            grouped(total),
            f"{aim}, rank {number}" if report.ranked else aim,
            "objective",
        )
        for number, (terms, total) in enumerate(zip(problem.ranks[:3], verdict.ranks, strict=False), 1)
    ]
    missing = any(not problem.optional[out.task.index] for out in verdict.left_out)
    note = f"{len(verdict.left_out):,} left out" if verdict.left_out else "none left out"
    placed = f"{len(verdict.bookings):,} of {len(problem.tasks):,}"
    tiles.append(Headline("Tasks placed", placed, note, "left-out" if verdict.left_out else "", missing))
    if problem.timed and verdict.bookings:
        last = extent(report)[1]
        day, _, time = clock.show(last).rpartition(" ")
        tiles.append(Headline("Work ends", time if day else grouped(last), day or report.timeline.unit))
    if problem.resources:
        used = sum(map(bool, report.by_resource.values()))
        note = f"{len(problem.resources) - used:,} idle" if used < len(problem.resources) else "none idle"
        tiles.append(Headline("Resources used", f"{used:,} of {len(problem.resources):,}", note, "work"))
    if verdict.violations:
        tiles.append(Headline("Broken rules", f"{len(verdict.violations):,}", "listed below", "broken", True))
    if report.replanned:
        tiles.append(Headline("Tasks moved", f"{len(report.moves):,}", "since the earlier plan", "moved"))
    return tiles


def shown_table(table: Table, by_day: bool, clock: TimeText) -> ShownTable:
    """Only the first time of a row has its date, and any on another day. `by_day` gives that date a column."""
    columns = list(zip(*table.rows, strict=True))
    headings = list(table.headings)
    kinds = ["text" if any(entry and isinstance(entry, str) for entry in column) else "figure" for column in columns]
    times = [at for at, column in enumerate(columns) if any(isinstance(entry, Time) for entry in column)]
    by_day = by_day and bool(times)
    rows = []
    for row in table.rows:
        first = next((entry for entry in row if isinstance(entry, Time)), None)
        since = None if first is None else first.number
        texts = [entry_text(entry, clock, None if entry is first and not by_day else since) for entry in row]
        if by_day and since is not None:
            texts.insert(times[0], " ".join(clock.show(since).split(" ")[:2]))
        rows.append(texts)
    if by_day:
        headings.insert(times[0], "Day")
        kinds.insert(times[0], "figure")
    return ShownTable(headings, kinds, list(zip(table.tasks, rows, strict=True)))
