"""A result as one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import hashlib
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import jinja2

from reconf.report.chart_data import chart_data
from reconf.report.figures import counted, readable
from reconf.report.lanes import extent, lanes_of
from reconf.report.listing import Clock
from reconf.report.report import Report
from reconf.report.sheet import Time
from reconf.report.tables import Entry, Length, Table, broken_table, left_out_table, moved_table, work_lists
from reconf.report.terminal import run_lines, verdict_line

WEB = Path(__file__).with_name("web")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_MOST_OPEN = 150  # with more tasks, work lists start folded


class Headline(NamedTuple):
    name: str
    value: str
    note: str = ""
    section: str = ""
    alarming: bool = False


class ShownTable(NamedTuple):
    headings: list[str]
    kinds: list[str]  # by column: figure or text
    rows: list[tuple[int | None, list[str]]]  # each with its task


def write_page(report: Report) -> bytes:
    lanes, clock = lanes_of(report), Clock(report)
    working = [lane for lane in lanes if lane.stints]
    script = bundled("report.js")
    style = "".join((WEB / name).read_text("utf-8") for name in ("charts.css", "report.css"))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"counted": counted, "shown": partial(_shown, clock=clock)}
    page = environment.get_template("report.html").render(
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
        script=script,
        style=style,
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "base-uri 'none'; form-action 'none'",
    )
    return page.encode("utf-8", "backslashreplace")


def bundled(entry: str) -> str:
    """A module of `web/` after all that it imports, as one script. Their top-level names must differ."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        text = (WEB / name).read_text("utf-8")
        for imported in _IMPORT.findall(text):
            if imported not in sources:
                add(imported)
        sources[name] = _EXPORT.sub("", _IMPORT.sub("", text))

    add(entry)
    return "\n".join(sources.values())


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _grouped(number: float) -> str:
    """With a comma between thousands, and without thousandths once it is in the hundreds."""
    number = round(number, 2) if abs(number) >= 100 else number
    return re.sub(r"^-?[0-9]{4,}", lambda digits: f"{int(digits[0]):,}", readable(number))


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
            _grouped(total),
            aim if len(problem.ranks) == 1 else f"{aim}, rank {number}",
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
        tiles.append(Headline("Work ends", time if day else _grouped(last), day or report.timeline.unit))
    if problem.resources:
        used = sum(map(bool, report.by_resource.values()))
        note = f"{len(problem.resources) - used:,} idle" if used < len(problem.resources) else "none idle"
        tiles.append(Headline("Resources used", f"{used:,} of {len(problem.resources):,}", note, "work"))
    if verdict.violations:
        tiles.append(Headline("Broken rules", f"{len(verdict.violations):,}", "listed below", "broken", True))
    if report.replanned:
        tiles.append(Headline("Tasks moved", f"{len(report.moves):,}", "since the earlier plan", "moved"))
    return tiles


def _shown(table: Table, by_day: bool, clock: Clock) -> ShownTable:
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
        texts = [_text(entry, clock, None if entry is first and not by_day else since) for entry in row]
        if by_day and since is not None:
            texts.insert(times[0], " ".join(clock.show(since).split(" ")[:2]))
        rows.append(texts)
    if by_day:
        headings.insert(times[0], "Day")
        kinds.insert(times[0], "figure")
    return ShownTable(headings, kinds, list(zip(table.tasks, rows, strict=True)))


def _text(entry: Entry, clock: Clock, since: float | None) -> str:
    if isinstance(entry, Time):
        return clock.show(entry.number, since)
    if isinstance(entry, Length):
        return clock.length(entry.amount)
    return "" if entry is None else entry if isinstance(entry, str) else readable(entry)
