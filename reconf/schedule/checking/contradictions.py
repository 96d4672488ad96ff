"""Names rules about time that no schedule could keep together."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from reconf.errors import Fault
from reconf.schedule.checking.graphs import group_numbers, in_order, loops
from reconf.schedule.checking.grid import TIMED_LINKS
from reconf.schedule.checking.survey import Survey
from reconf.schedule.checking.wording import FEW, about, listed
from reconf.schedule.problem import LinkKind, Problem
from reconf.schedule.rules import SLACK

_RELAXATIONS = 2_000_000


class _Gap(NamedTuple):
    """One moment is at least `length` after another. Moment 2k is the start of task k, and 2k + 1 its end."""

    earlier: int
    later: int
    length: float
    rule: str


class Contradictions:
    def __init__(self, problem: Problem, survey: Survey) -> None:
        self.problem, self.survey, self.show = problem, survey, problem.spec.timeline.show_length
        tasks, links = len(problem.tasks), len(problem.links)
        shortest, longest = self.bounds("duration", 0.0, tasks)
        self.shortest = [max(0.0, length) for length in shortest]
        stretches = problem.multitasking == "grouped"
        self.longest = [
            math.inf if stretches or pauses else most for most, pauses in zip(longest, problem.pausable, strict=True)
        ]
        self.lags, self.max_lags = self.bounds("lag", 0.0, links)[0], self.bounds("max_lag", math.inf, links)[1]

    def bounds(self, key: str, default: float, count: int) -> tuple[list[float], list[float]]:
        if key not in self.problem.hooks:
            return [default] * count, [default] * count
        low, high = self.survey.extremes(key, default) or (np.full(count, -math.inf), np.full(count, math.inf))
        return low.tolist(), high.tolist()

    def faults(self) -> list[Fault]:
        if not self.problem.simultaneous and "max_lag" not in self.problem.hooks:
            return []
        plain = [*islice(self.short_waits(), FEW), *islice(self.crowded(), FEW)]
        return plain or [self.circle(cycle) for cycle in self.positive_cycles()[:FEW]]

    def short_waits(self) -> Iterator[Fault]:
        rows = self.problem.tasks
        for link, lag, max_lag in zip(self.problem.links, self.lags, self.max_lags, strict=True):
            if link.kind in TIMED_LINKS and max_lag < lag - SLACK:
                message = (
                    f"{rows[link.task]} must wait at least {self.show(lag)} after {rows[link.before]}, "
                    f"but max_lag allows at most {self.show(max_lag)}"
                )
                yield about(self.problem.hooks["max_lag"].source, message, "Raise max_lag, or lower lag.")

    def crowded(self) -> Iterator[Fault]:
        """Tasks that must start together on one resource that does one at a time."""
        problem = self.problem
        if problem.multitasking != "none":
            return
        tie, alone = group_numbers(problem.ties.same), len(problem.resources) == 1
        for group in problem.simultaneous:
            by_tie = defaultdict(list)
            for task in group:
                if self.shortest[task] > 0 and (alone or task in tie):
                    by_tie[alone or tie[task]].append(problem.tasks[task])
            for rows in by_tie.values():
                if len(rows) > 1:
                    why = "there is only one resource" if alone else "same_resource puts them on one resource"
                    message = f"{listed(rows)} must start together, but {why}, which does one task at a time"
                    yield about(problem.hooks["starts_with"].source, message, "To let tasks overlap, set multitasking.")

    def gaps(self) -> list[_Gap]:
        """In an order that settles a chain of links in one pass."""
        problem = self.problem
        onward: dict[int, list[_Gap]] = defaultdict(list)
        back: dict[int, list[_Gap]] = defaultdict(list)
        for (before, task, kind), lag, max_lag in zip(problem.links, self.lags, self.max_lags, strict=True):
            if kind in TIMED_LINKS:
                since = 2 * before + (kind is LinkKind.AFTER)
                onward[task].append(_Gap(since, 2 * task, lag, "lag"))
                back[task].append(_Gap(2 * task, since, -max_lag, "max_lag"))
        for first, *others in problem.simultaneous:
            for task in others:
                onward[task].append(_Gap(2 * first, 2 * task, 0.0, "starts_with"))
                onward[task].append(_Gap(2 * task, 2 * first, 0.0, "starts_with"))
        order = in_order(len(problem.tasks), problem.links)
        gaps = []
        for task in order:
            gaps += [*onward[task], _Gap(2 * task, 2 * task + 1, self.shortest[task], "shortest")]
        for task in reversed(order):
            gaps += [_Gap(2 * task + 1, 2 * task, -self.longest[task], "longest"), *back[task]]
        return [gap for gap in gaps if math.isfinite(gap.length)]

    def positive_cycles(self) -> list[list[_Gap]]:
        """Bellman and Ford's method: pushes moments later until they settle, or push each other round in a circle."""
        gaps = self.gaps()
        moment = [0.0] * (2 * len(self.problem.tasks))
        cause: dict[int, _Gap] = {}
        for _ in range(max(5, _RELAXATIONS // max(1, len(gaps)))):
            settled = True
            for gap in gaps:
                earlier, later, length, _rule = gap
                if moment[earlier] + length > moment[later] + SLACK:
                    moment[later], cause[later], settled = moment[earlier] + length, gap, False
            if settled:
                break
            if found := loops({later: gap.earlier for later, gap in cause.items()}):
                return [[cause[later] for later in reversed(loop)] for loop in found]
        return []

    def circle(self, cycle: list[_Gap]) -> Fault:
        key = "max_lag" if any(gap.rule == "max_lag" for gap in cycle) else "starts_with"
        message = f"these rules cannot all hold: {listed([self.told(gap) for gap in cycle])}"
        hint = f"They are {self.show(sum(gap.length for gap in cycle))} short. Loosen or remove one of them."
        return about(self.problem.hooks[key].source, message, hint)

    def told(self, gap: _Gap) -> str:
        first, second = self.problem.tasks[gap.earlier // 2], self.problem.tasks[gap.later // 2]
        edge = "ends" if gap.earlier % 2 or gap.later % 2 else "starts"
        wait = f"at least {self.show(gap.length)} " if gap.length else ""
        return {
            "lag": f"{second} starts {wait}after {first} {edge}",
            "max_lag": f"{first} starts at most {self.show(-gap.length)} after {second} {edge}",
            "starts_with": f"{second} starts with {first}",
            "shortest": f"{first} takes at least {self.show(gap.length)}",
            "longest": f"{first} takes at most {self.show(-gap.length)}",
        }[gap.rule]
