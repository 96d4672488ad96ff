"""A result as JSON."""

from __future__ import annotations

import dataclasses
import json
from typing import Any

from reconf.formula.values import Row
from reconf.report.figures import figure, json_time
from reconf.report.report import Report
from reconf.schedule.problem import Placement
from reconf.schedule.verdict import Booking
from reconf.solver.outcome import Run

FORMAT = 1
TIMES = ("setup_start", "start", "end", "wrapup_end")

Document = dict[str, Any]


def result_document(report: Report) -> Document:
    verdict, outcome = report.verdict, report.outcome
    ranks = [figure(rank) for rank in verdict.ranks]
    moved = [
        {"task": move.task.id, "was": _position(report, move.was), "now": _position(report, move.now)}
        for move in report.moves
    ]
    return {
        "reconf": FORMAT,
        "status": report.status,
        "objective": ranks[0] if len(ranks) == 1 else ranks,
        "terms": {name: figure(value) for name, value in verdict.terms.items()},
        "bound": figure(outcome.bound) if outcome else None,
        "assignments": [_assignment(report, booking) for booking in verdict.bookings],
        "unassigned": [{"task": out.task.id, "reason": out.reason, "detail": out.detail} for out in verdict.left_out],
        "violations": [{"rule": violation.rule, "detail": violation.detail} for violation in verdict.violations],
        **({"moved": moved} if report.replanned else {}),
        "run": run_document(outcome.run) if outcome else None,
    }


def run_document(record: Run) -> Document:
    run = {key: value for key, value in dataclasses.asdict(record).items() if value is not None}
    return {key: figure(round(value, 3)) if isinstance(value, float) else value for key, value in run.items()}


def _id(row: Row | None) -> str | None:
    return row.id if row else None


def _position(report: Report, work: Placement | Booking | None) -> Document | None:
    if work is None:
        return None
    start = {"start": json_time(report.timeline, work.start)} if report.problem.timed else {}
    return {"resource": _id(work.resource), **start}


def _assignment(report: Report, booking: Booking) -> Document:
    line = report.timeline
    entry: Document = {"task": booking.task.id, "resource": _id(booking.resource)}
    if report.problem.timed:
        entry |= {key: json_time(line, getattr(booking, key)) for key in TIMES}
    if booking.group is not None:
        entry["group"] = booking.group
    if booking.reload:
        entry["reload"] = True
    if booking.pauses:
        entry["pauses"] = [{"start": json_time(line, a), "end": json_time(line, b)} for a, b in booking.pauses]
    if needs := {name: [row.id for row in rows] for name, rows in booking.needs.items() if rows}:
        entry["needs"] = needs
    return entry


def json_text(document: Document, ascii_only: bool = False) -> str:
    """Strict JSON with a line for each key and for each record of a list, so that plans read and compare well."""

    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=ascii_only, allow_nan=False)

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {dump(item)}" for item in value) + "\n  ]"
        return dump(value)

    return "{\n" + ",\n".join(f"  {dump(key)}: {entry(value)}" for key, value in document.items()) + "\n}\n"


def json_bytes(document: Document) -> bytes:
    return json_text(document).encode("utf-8", "backslashreplace")
