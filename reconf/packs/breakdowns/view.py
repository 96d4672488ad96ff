"""What a report shows: the plan, its worst breakdown with the repair, and the worst case of each resource."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from reconf.pack import Headline, Listing, Picture, View
from reconf.report import pictures
from reconf.report.figures import counted, grouped
from reconf.report.sheet import Time
from reconf.report.tables import Entry, Length, left_out_table, table_of
from reconf.schedule.verifier.hours import exceeds

if TYPE_CHECKING:
    from reconf.packs.breakdowns.verifier import Audit, Outcome
    from reconf.report.report import Report
    from reconf.schedule.verdict import Booking


def view_of(audit: Audit, front: Sequence[Audit]) -> View:
    listings = [_plan(audit.plan), *_left_out(audit.plan)]
    shown = [pictures.schedule("The plan", pictures.plan_of(audit.plan), "If nothing breaks down")]
    if audit.worst and audit.worst_repair:
        listings += [_changes(audit.plan, audit.worst_repair, audit.worst), _by_resource(audit)]
        note = f"{_event(audit, audit.worst)}, and the rest of the work is planned anew"
        shown += [pictures.schedule("The worst breakdown", pictures.plan_of(audit.worst_repair), note), _bars(audit)]
    if front:
        listings.append(_front_listing(front))
        shown.append(_front(front))
    return View(_summary(audit), _headlines(audit), listings, shown)


def _figures(ranks: Sequence[float]) -> str:
    return ", then ".join(map(grouped, ranks))


def _cells(ranks: Sequence[float]) -> Entry:
    return ranks[0] if len(ranks) == 1 else _figures(ranks)


def _event(audit: Audit, outcome: Outcome) -> str:
    breakdown, show = outcome.breakdown, audit.plan.timeline.show
    return f"{breakdown.resource} is down from {show(breakdown.time)} to {show(breakdown.until)}"


def _summary(audit: Audit) -> str:
    nominal = _figures(audit.plan.verdict.ranks)
    if audit.worst is None:
        reason = "it has no repairs" if audit.plan.verdict.violations or audit.unrepaired else "no breakdown touches it"
        return f"The plan comes to {nominal}, and {reason}."
    worst = _figures(audit.worst_case.ranks)
    return f"The plan comes to {nominal}, and to {worst} at worst, when {_event(audit, audit.worst)}."


def _headlines(audit: Audit) -> list[Headline]:
    problem, verdict = audit.plan.problem, audit.plan.verdict
    name = problem.ranks[0][0].name if len(problem.ranks[0]) == 1 else "objective"
    failed = len(audit.unrepaired) + sum(bool(outcome.violations) for outcome in audit.outcomes)
    checked, note = len(audit.outcomes) + len(audit.unrepaired), f"{failed:,} not repaired within the rules"
    tiles = [
        Headline("Worst case", _figures(audit.worst_case.ranks), name),
        Headline("If nothing breaks", _figures(verdict.ranks), name),
        Headline("Breakdowns tried", f"{checked:,}", note if failed else "all repaired", alarming=bool(failed)),
    ]
    if audit.worst:
        breakdown = audit.worst.breakdown
        tiles.insert(
            2, Headline("Worst to break", repr(breakdown.resource), f"at {audit.plan.timeline.show(breakdown.time)}")
        )
    if verdict.left_out:
        missing = any(not problem.optional[out.task.index] for out in verdict.left_out)
        tiles.append(Headline("Left out", counted(len(verdict.left_out), "task"), alarming=missing))
    return tiles


def _plan(plan: Report) -> Listing:
    def row(booking: Booking) -> list[Entry]:
        return [
            repr(booking.task),
            plan.labels.get(booking.task),
            repr(booking.resource),
            Time(booking.setup_start) if booking.setup_start < booking.start else None,
            Time(booking.start),
            Time(booking.end),
        ]

    headings, rows = ("task", "label", "resource", "setup from", "start", "end"), list(map(row, plan.verdict.bookings))
    return Listing("Plan", *table_of(headings, rows)[:2]) if rows else Listing("Plan", headings, [])


def _left_out(plan: Report) -> list[Listing]:
    table = left_out_table(plan)
    return [Listing("Left out", table.headings, table.rows)] if table.rows else []


def _changes(plan: Report, repair: Report, outcome: Outcome) -> Listing:
    planned = {booking.task: booking for booking in plan.verdict.bookings}
    rows: list[list[Entry]] = []
    for now in sorted(repair.verdict.bookings, key=lambda booking: booking.start):
        was = planned.get(now.task)
        if was and (was.resource is not now.resource or exceeds(abs(now.end - was.end), 0.0)):
            notes = {
                "interrupted": outcome.breakdown.finds_started(was),
                f"moved from {was.resource}": was.resource is not now.resource,
                "brought forward": now.end < was.end,
            }
            times: list[Entry] = [Time(now.start), Time(now.end), Length(max(0.0, now.end - was.end))]
            rows.append([repr(now.task), repr(now.resource), *times, "; ".join(filter(notes.get, notes))])
    table = table_of(("task", "resource", "start", "end", "ends later by", "note"), rows)
    note = f"What changes if {outcome.breakdown.resource} breaks down at {plan.timeline.show(outcome.breakdown.time)}."
    return Listing("Repair of the worst breakdown", table.headings or ["task"], table.rows, note, printed=12)


def _by_resource(audit: Audit) -> Listing:
    rows: list[list[Entry]] = [
        [
            repr(outcome.breakdown.resource),
            Time(outcome.breakdown.time),
            Time(outcome.breakdown.until),
            _cells(outcome.ranks),
            outcome.ranks[0] - audit.plan.verdict.ranks[0],
            outcome.violations[0].rule if outcome.violations else "",
        ]
        for outcome in audit.by_resource
    ]
    table = table_of(("resource", "down from", "until", "worst case", "against the plan", "breaks"), rows)
    return Listing("Worst case by resource", table.headings, table.rows)


def _bars(audit: Audit) -> Picture:
    nominal, sign = audit.plan.verdict.ranks[0], -1 if audit.plan.problem.maximize else 1
    rows = [
        (repr(outcome.breakdown.resource), max(0.0, sign * (outcome.ranks[0] - nominal)), grouped(outcome.ranks[0]))
        for outcome in audit.by_resource
    ]
    return pictures.bars("What each resource can cost", rows, f"Bars begin at the plan's own {grouped(nominal)}")


def _front_listing(front: Sequence[Audit]) -> Listing:
    rows: list[list[Entry]] = [
        [number, point.plan.verdict.ranks[0], point.worst_case.ranks[0]] for number, point in enumerate(front, 1)
    ]
    return Listing("Front", ("plan", "nominal", "worst case"), rows, "The first is the plan above.")


def _front(front: Sequence[Audit]) -> Picture:
    def point(audit: Audit) -> pictures.FrontPoint:
        show = audit.plan.timeline.show
        rows: list[list[Entry]] = [
            [repr(outcome.breakdown.resource), show(outcome.breakdown.time), _cells(outcome.ranks)]
            for outcome in audit.by_resource
        ]
        details = Listing("Worst case by resource", ("resource", "down from", "worst case"), rows)
        values = (audit.plan.verdict.ranks[0], audit.worst_case.ranks[0])
        return pictures.FrontPoint(values, [details], pictures.plan_of(audit.plan))

    return pictures.front(("nominal", "worst case"), map(point, front))
