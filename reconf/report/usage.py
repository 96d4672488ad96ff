"""How much of each resource's time and capacity a schedule takes, and of each pool."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from reconf.formula.values import Row
from reconf.report.lanes import Lane, extent
from reconf.report.report import Report
from reconf.schedule.verifier.hours import Span, Stop
from reconf.schedule.verifier.need_rules import limits_of
from reconf.schedule.verifier.resource_rules import carried
from reconf.schedule.verifier.usage import Usage, holds_by_store
from reconf.spec.calendars import merged
from reconf.spec.spec import Phase

_MOST_STOPS = 4000  # some years of shifts; more could not be told apart on a chart


class TimeUse(NamedTuple):
    """Amounts of a lane's time, between the schedule's first setup and its last wrapup."""

    working: float
    preparing: float
    open: float


class Peak(NamedTuple):
    """The highest load of a resource, one of its trips, or a batch."""

    resource: Row | None
    name: str
    dimension: int
    load: float
    limit: float


class Profile(NamedTuple):
    """What is in use over time: each level holds from its time until the next."""

    name: str
    limit: float
    steps: list[tuple[float, float]]


def closed_time(lane: Lane, span: Span) -> list[Stop]:
    return list(islice(lane.hours.between(*span), _MOST_STOPS))


def time_use(report: Report, lanes: Iterable[Lane]) -> Iterator[TimeUse]:
    first, last = span = extent(report)
    for lane in lanes:
        working = _time_in(report, lane, ("task",))
        taken = _time_in(report, lane, ("setup", "task", "wrapup"))
        closed = sum(stop.end - stop.start for stop in lane.hours.between(*span))
        yield TimeUse(working, taken - working, last - first - closed)


def _time_in(report: Report, lane: Lane, phases: tuple[Phase, ...]) -> float:
    """Work that overlaps, as in a batch, counts once."""
    pieces: list[Span] = []
    for stint in lane.stints:
        block = report.schedule.blocks[stint.booking.task]
        pieces += (piece for phase in stint.phases if phase in phases for piece in block.working(block.span(phase)))
    return sum(end - start for start, end in merged(pieces))


def peaks(report: Report) -> Iterator[Peak]:
    """Nothing under `ungrouped`, where load comes and goes: see `profiles`."""
    if "load" not in report.problem.hooks or report.problem.multitasking == "ungrouped":
        return
    for resource, work in report.by_resource.items():
        for name, totals in _runs(report, resource).items() if work else ():
            for dimension, limit in enumerate(report.schedule.capacity(resource)):
                load = max((total[dimension] for total in totals if dimension < len(total)), default=0.0)
                yield Peak(resource, name, dimension, load, limit)


def _runs(report: Report, resource: Row | None) -> dict[str, list[tuple[float, ...]]]:
    """The loads carried within each stretch that starts empty."""
    runs: dict[str, list[tuple[float, ...]]] = {}
    reloads, trip = any(booking.reload for booking in report.by_resource[resource]), 1
    for (block, total), batch in zip(carried(report.schedule, resource), _batches(report, resource), strict=True):
        trip += block.reload
        part = f", batch {batch}" if batch else f", trip {trip}" if reloads else ""
        runs.setdefault(f"{resource!r}{part}", []).append(total)
    return runs


def _batches(report: Report, resource: Row | None) -> list[int | None]:
    groups = [booking.group for booking in report.by_resource[resource]]
    return list(dict.fromkeys(groups)) if report.problem.multitasking == "grouped" else groups


def profiles(report: Report) -> Iterator[Profile]:
    """The pools, and the resources whose tasks overlap."""
    stores = [(store, holds) for store, holds in holds_by_store(report.schedule).items() if store.kind != "row"]
    for store, holds in sorted(stores, key=lambda entry: (entry[0].kind != "pool", entry[0].dimension)):
        limits, usage = limits_of(report.schedule, store), Usage(holds)
        name = f"{store.holder or 'Load'}{f' ({store.dimension + 1})' if len(limits) > 1 else ''}"
        limit = limits[store.dimension] if store.dimension < len(limits) else math.inf
        yield Profile(name, limit, list(zip(usage.times[1:], usage.levels[1:], strict=True)))
