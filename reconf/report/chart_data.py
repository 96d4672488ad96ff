"""A result as the plain data that the scripts in `web/` draw. `web/README.md` describes it."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

from reconf.formula import text_of
from reconf.formula.values import Row, Value
from reconf.report import places
from reconf.report.document import TIMES, Document
from reconf.report.figures import figure
from reconf.report.lanes import Lane, extent
from reconf.report.report import Report
from reconf.report.tables import lock_of
from reconf.report.usage import closed_time, peaks, profiles, time_use
from reconf.schedule.verdict import Booking
from reconf.schedule.verifier.hours import Span
from reconf.spec.timeline import Timeline

_MOST_STEPS = 400  # of the search's progress
_MOST_RULES = 3  # named in one task's tooltip


def chart_data(report: Report, lanes: list[Lane]) -> Document:
    span = _span(report)
    values = report.displayed("colour")
    colours = {task: text_of(value) for task, value in values.items()}
    legend = _legend(report, values.values())
    numbers = {name: number for number, name in enumerate(legend)}
    tasks = _tasks(report, lanes)
    for task, name in colours.items():
        tasks[task.index]["colour"] = numbers[name]
    points = places.task_points(report)
    for task, point in points.items():
        tasks[task.index]["point"] = point
    return {
        "timed": report.problem.timed,
        "clock": clock_data(report.timeline, span),
        "span": span,
        "now": figure(report.problem.now),
        "legend": legend,
        "tasks": tasks,
        **_lanes(report, lanes, span, bool(points)),
        "map": {"geographic": places.is_geographic(report)} if points else None,
        "peaks": [
            {"name": peak.name, "dimension": peak.dimension, "load": figure(peak.load), "limit": figure(peak.limit)}
            for peak in peaks(report)
        ],
        "profiles": [
            {"name": profile.name, "limit": figure(profile.limit), "steps": [_figures(step) for step in profile.steps]}
            for profile in profiles(report)
        ],
        "ranks": _ranks(report),
        "ranked": report.ranked,
        "progress": _progress(report),
    }


def _figures(numbers: Iterable[float]) -> list[float | None]:
    return [figure(number) for number in numbers]


def _legend(report: Report, values: Collection[Value]) -> list[str]:
    resources = report.problem.spec.resources
    if values and all(isinstance(value, Row) and value.table is resources for value in values):
        return [repr(resource) for resource in report.problem.resources]  # so that each has the colour of its route
    return sorted(dict.fromkeys(map(text_of, values)), key=_natural)


def _natural(text: str) -> list[tuple[str, int, str]]:
    """Puts J2 before J10."""
    return [(word, len(digits), digits) for word, digits in re.findall(r"([^0-9]*)0*([0-9]*)", text.casefold())]


def _span(report: Report) -> Span:
    """What the time axis covers: the work, with `now` and the window's start unless they are far off."""
    first, last = extent(report)
    near = (last - first) / 2 or math.inf
    for time in (report.timeline.start, report.problem.now):
        if time is not None and first - near <= time <= last + near:
            first, last = min(first, time), max(last, time)
    return first, last if last > first else first + max(1.0, abs(first) * 1e-6)


def clock_data(line: Timeline, span: Span) -> Document:
    """The page gets the zone's offsets, since a browser's own rules for it may be older or newer."""
    margin = (span[1] - span[0]) / 10
    first, last = span[0] - margin, span[1] + margin
    if line.origin is None or not (line.has_date(first) and line.has_date(last)):
        return {"unitSeconds": line.unit_seconds, "origin": None, "offsets": []}

    def offset(second: int) -> float:
        shift = line.moment(second / line.unit_seconds).utcoffset()
        return shift.total_seconds() if shift else 0.0

    begin, end = math.floor(first * line.unit_seconds), math.floor(last * line.unit_seconds)
    offsets = [(begin, offset(begin))]
    for early, late in pairwise([*range(begin, end, max(86400, (end - begin) // 5000)), end]):
        if offset(late) != offsets[-1][1]:
            while late - early > 1:
                middle = (early + late) // 2
                early, late = (middle, late) if offset(middle) == offsets[-1][1] else (early, middle)
            offsets.append((late, offset(late)))
    return {"unitSeconds": line.unit_seconds, "origin": line.origin.timestamp(), "offsets": offsets}


def _tasks(report: Report, lanes: list[Lane]) -> list[Document]:
    tasks: list[Document] = [{"id": repr(task)} for task in report.problem.tasks]
    for task, label in report.labels.items():
        tasks[task.index]["label"] = label
    for number, lane in enumerate(lanes):
        for stint in () if lane.table else lane.stints:
            tasks[stint.booking.task.index] |= {"lane": number, **_booked(report, stint.booking)}
    for out in report.verdict.left_out:
        tasks[out.task.index]["leftOut"] = out.detail
    for move in report.moves:
        tasks[move.task.index]["moved"] = move.detail
    broken: dict[Row, list[str]] = defaultdict(list)
    for violation in report.verdict.violations:
        for task in violation.tasks:
            broken[task].append(violation.rule)
    for task, rules in broken.items():
        tasks[task.index]["broken"] = list(dict.fromkeys(rules))[:_MOST_RULES]
    return tasks


def _booked(report: Report, booking: Booking) -> Document:
    limits = {
        hook: figure(report.schedule.hooks.get(hook, booking.task, booking.resource))
        for hook in ("release", "latest_start", "deadline")
        if hook in report.problem.hooks
    }
    facts = {
        "times": _figures(getattr(booking, key) for key in TIMES) if report.problem.timed else None,
        "pauses": [_figures(pause) for pause in booking.pauses],
        "load": _figures(booking.load),
        "batch": booking.group,
        "reload": booking.reload,
        "needs": [(name, [repr(row) for row in rows]) for name, rows in booking.needs.items() if rows],
        "locked": lock_of(report, booking),
        "limits": {hook: time for hook, time in limits.items() if time is not None},
    }
    return {key: value for key, value in facts.items() if value}


def _lanes(report: Report, lanes: list[Lane], span: Span, mapped: bool) -> Document:
    bases = places.bases(report) if mapped else {}
    closures: dict[tuple[tuple[float, float, str], ...], int] = {}  # most lanes share a calendar
    entries = []
    for lane, use in zip(lanes, time_use(report, lanes), strict=True):
        stops = tuple((stop.start, stop.end, "" if stop.closed else stop.label) for stop in closed_time(lane, span))
        entry: Document = {
            "name": lane.name,
            "table": lane.table,
            "tasks": [stint.booking.task.index for stint in lane.stints],
            "closed": closures.setdefault(stops, len(closures)),
            "use": dict(zip(use._fields, _figures(use), strict=True)),
        }
        if lane.table:
            entry["phases"] = [stint.phases for stint in lane.stints]
        elif lane.row in bases:
            entry["bases"] = bases[lane.row]
        entries.append(entry)
    return {"lanes": entries, "closed": list(closures), "hasResources": bool(report.problem.resources)}


def _ranks(report: Report) -> list[Document]:
    verdict = report.verdict
    return [
        {"total": figure(total), "terms": [(term.name, figure(verdict.terms[term.name])) for term in terms]}
        for terms, total in zip(report.problem.ranks, verdict.ranks, strict=True)
    ]


def _progress(report: Report) -> Document | None:
    outcome = report.outcome
    history = [step for step in outcome.history if step.objective] if outcome else []
    if not (outcome and history):
        return None
    kept = [*history[: -1 : len(history) // _MOST_STEPS + 1], history[-1]]
    return {
        "seconds": max(outcome.run.search_seconds, history[-1].seconds),
        "bound": figure(report.close_bound),
        "steps": [
            {"seconds": s.seconds, "objective": _figures(s.objective), "complete": not (s.left_out or s.broken)}
            for s in kept
        ],
    }
