"""Algorithms side by side, at the end of one budget and on the way there."""

from __future__ import annotations

import math
import statistics
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reconf.report.figures import counted, readable
from reconf.report.pictures import Series, chart
from reconf.report.view import Headline, Listing, Picture, View
from reconf.studies import views
from reconf.studies.standings import Mark, Summary
from reconf.studies.views import Column, of_best

_SHARES = (0.01, 0.03, 0.1, 0.3, 1.0)  # of the budget, in the table
_PLOTTED = [0.01 ** (1 - step / 200) for step in range(201)]

_NAME: Column = ("algorithm", lambda summary: summary.variant.name)


def compare_view(summaries: Sequence[Summary]) -> View:
    ranked = sorted(summaries, key=_middle)
    settings = summaries[0].variant.settings
    assert settings is not None
    limits = [counted(settings.max_evals, "evaluation")] if settings.max_evals else []
    limits += [f"{readable(settings.time)} s"] if settings.time else []
    seeds = counted(len(summaries[0].variant.trials), "seed")
    headlines = [Headline("Budget", " or ".join(limits), f"for each run, on one core, with {seeds}")]
    listings, pictures = [_algorithms(ranked)], []
    if views.marks_of(summaries):
        race = _Race(ranked, settings.time, settings.max_evals)
        listings, pictures = [*listings, race.listing()], race.pictures()
    listings += [*views.failures(summaries, "algorithm"), views.runs(summaries, "algorithm")]
    return View(_verdict(ranked), headlines, listings, pictures)


def _middle(summary: Summary) -> tuple[float, ...]:
    """For ordering: between its two middle runs, incomplete ones included."""
    if not summary.marks:
        return (math.inf,)
    low, high = (summary.marks[index].order for index in ((len(summary.marks) - 1) // 2, len(summary.marks) // 2))
    return tuple((a + b) / 2 for a, b in zip(low, high, strict=True))


def _algorithms(summaries: Sequence[Summary]) -> Listing:
    def complete(summary: Summary) -> str:
        return f"{sum(not mark.shortfall[0] for mark in summary.marks)} of {len(summary.variant.trials)}"

    def effort(key: str, digits: int, summary: Summary) -> float | None:
        amounts: list[float] = [mark.result["run"][key] for mark in summary.marks]
        return round(statistics.median(amounts), digits) if amounts else None

    first, *further = views.rank_names(summaries)
    columns: list[Column] = [
        _NAME,
        ("complete", complete),
        ("best", of_best(partial(views.rank_of, index=0))),
        ("median", lambda summary: summary.median),
        ("mean", lambda summary: summary.mean),
        ("worst", lambda summary: summary.worst),
        *((name, of_best(partial(views.rank_of, index=index))) for index, name in enumerate(further, 1)),
        ("evaluations", partial(effort, "evaluations", 0)),
        ("seconds", partial(effort, "search_seconds", 2)),
    ]
    note = f"{first.capitalize()} over the seeds, and median effort. {views.direction(summaries)}"
    return views.listing_of("Algorithms", columns, summaries, note)


def _verdict(ranked: Sequence[Summary]) -> str:
    solved = [summary for summary in ranked if summary.best]
    if len(solved) < 2:
        return f"{len(solved)} of {counted(len(ranked), 'algorithm')} gave a result."
    leaders = [summary.variant.name for summary in solved if _middle(summary) == _middle(solved[0])]
    if len(leaders) == len(solved):
        return "All have the same median."
    return f"The best median: {', '.join(leaders)}."


class _Race:
    """The best so far, as the median over the seeds. Only plans that do as much as the very best one count."""

    def __init__(self, summaries: Sequence[Summary], seconds: float | None, evaluations: int | None) -> None:
        self._summaries, marks = summaries, views.marks_of(summaries)
        by_time = any(mark.result["run"]["stopped_by"] == "time" for mark in marks) or evaluations is None
        self._axis, self._unit = (0, "seconds") if by_time else (1, "evaluations")
        self._budget = (seconds if by_time else evaluations) or max(m.result["run"]["search_seconds"] for m in marks)
        self._level = list(min(mark.shortfall for mark in marks)[1:])
        self._what = f"least {next(iter(marks[0].terms), 'objective')}" if marks[0].is_front else "objective"
        self._steps = {mark.trial: self._counting(mark) for mark in marks}

    def listing(self) -> Listing:
        columns = [(f"at {share:.0%}", partial(self._median, share)) for share in _SHARES]
        note = f"The median {self._what} after each share of the budget."
        return views.listing_of("Progress", [_NAME, *columns], self._summaries, note)

    def pictures(self) -> list[Picture]:
        """First plans are often so poor that the finish needs a scale of its own."""

        def line(summary: Summary) -> Series:
            points = ((share * self._budget, self._median(share, summary)) for share in _PLOTTED)
            return Series(summary.variant.name, [(x, y) for x, y in points if y is not None], "steps")

        def plot(title: str, lines: list[Series], note: str) -> Picture:
            return chart(title, lines, self._unit, self._what, note, wide=True, log_x=True)

        whole = [line(summary) for summary in self._summaries]
        pictures = [plot("Progress", whole, "The best so far, as the median over the seeds")]
        every = [y for each in whole for _, y in each.points]
        ends = [each.points[-1][1] for each in whole if each.points]
        reach = max(1.5 * abs(ends[len(ends) // 2] - ends[0]), 0.1 * abs(ends[0])) if ends else 0.0  # the better half
        if ends and 0 < reach < (max(every) - min(every)) / 4:
            near = [replace(each, points=[at for at in each.points if abs(at[1] - ends[0]) <= reach]) for each in whole]
            pictures.append(plot("The finish", near, "The same, enlarged"))
        return pictures

    def _counting(self, mark: Mark) -> tuple[list[float], list[float]]:
        steps = [step for step in mark.figures["progress"] if step[2:4] == self._level and step[4] is not None]
        # The last touches come just after the time is up.
        return [min(step[self._axis], self._budget) for step in steps], [step[4] for step in steps]

    def _median(self, share: float, summary: Summary) -> float | None:
        reached = []
        for mark in summary.marks:
            moments, objectives = self._steps[mark.trial]
            count = bisect_right(moments, share * self._budget)
            reached.append(objectives[count - 1] if count else -math.inf if mark.figures["maximize"] else math.inf)
        return middle if reached and math.isfinite(middle := statistics.median(reached)) else None
