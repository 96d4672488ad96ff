"""What a study keeps of one run, beyond its result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from reconf.report.answer import Answer, ScheduleAnswer
from reconf.report.figures import for_json
from reconf.report.lanes import extent, lanes_of
from reconf.report.usage import peaks, profiles, time_use

if TYPE_CHECKING:
    from reconf.report.report import Report
    from reconf.solver.outcome import Found, Progress

_FINEST = 1.02  # of two improvements whose moments are nearer than this factor, a plot needs only the later


def figures_of(answer: Answer, found: Found[Any]) -> dict[str, Any]:
    """`progress` has the seconds, evaluations, rules broken, required work left out and objective of improvements."""
    steps = [
        [round(step.seconds, 4), step.evaluations, step.broken, step.left_out, step.objective[0]]
        for step in _thinned(found.history)
        if step.objective
    ]
    overall, each = _utilisation(answer.report) if isinstance(answer, ScheduleAnswer) else (None, {})
    figures = {"maximize": found.search.maximize, "utilisation": overall, "utilisation_of": each, "progress": steps}
    return dict(for_json(figures))


def _thinned(history: Sequence[Progress]) -> list[Progress]:
    def slot(step: Progress) -> tuple[int, ...]:
        return tuple(int(math.log(1 + amount, _FINEST)) for amount in (1000 * step.seconds, step.evaluations))

    return list({slot(step): step for step in history}.values())


def _utilisation(report: Report) -> tuple[float | None, dict[str, float]]:
    """Of all resources together, and of each resource, named row and pool."""
    main, other = _time_taken(report) if report.problem.timed else (_capacity_taken(report), {})
    together = [sum(amounts) for amounts in zip(*(main or other).values(), strict=True)]
    shares = {name: round(used / there, 4) for name, (used, there) in (main | other).items()}
    return round(together[0] / together[1], 4) if together else None, shares


Taken = dict[str, tuple[float, float]]  # by name: how much is used, and how much there is


def _time_taken(report: Report) -> tuple[Taken, Taken]:
    lanes, (first, last) = [lane for lane in lanes_of(report) if lane.row], extent(report)
    resources: Taken = {}
    others: Taken = {}
    for lane, use in zip(lanes, time_use(report, lanes), strict=True):
        if 0 < use.open < math.inf:
            name = f"{lane.name} ({lane.table})" if lane.table else lane.name
            (others if lane.table else resources)[name] = use.working + use.preparing, use.open
    for name, limit, steps in profiles(report):
        if name not in resources and 0 < (there := limit * (last - first)) < math.inf:
            others[name] = sum(level * (end - start) for (start, level), (end, _) in pairwise(steps)), there
    return resources, others


def _capacity_taken(report: Report) -> Taken:
    """A resource is as full as its fullest dimension. One without work has no peak, but its capacity counts."""
    taken: Taken = {}
    loads = {(peak.resource, peak.dimension): peak.load for peak in peaks(report)}
    for resource in report.problem.resources if "load" in report.problem.hooks else ():
        limits = enumerate(report.schedule.capacity(resource))
        if uses := [(loads.get((resource, at), 0.0), limit) for at, limit in limits if 0 < limit < math.inf]:
            taken[repr(resource)] = max(uses, key=lambda use: use[0] / use[1])
    return taken
