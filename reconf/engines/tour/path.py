"""A model's one resource as cities: its free tasks, then the end of the path and its start."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.analysis import linear_form
from reconf.engines.neighbours import APART, Ruler
from reconf.engines.tour.suitability import ends_of
from reconf.formula import number
from reconf.formula.nodes import Formula
from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel, view
from reconf.schedule.costs import OBJECTIVE, Costs, score_timetable
from reconf.schedule.rules import INF, SLACK, Hook, Rules, hook_value
from reconf.schedule.tabulation.tabulation import MOST_CELLS
from reconf.schedule.timetable import Solution, Timetable, append, empty_resource

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model, Workspace
    from reconf.search.searcher import Score


class Path(Bundle):
    rules: Rules
    task: Ints  # by city. The end and the start are the tasks that must be last and first, or else -1
    rate: float  # the cost of a unit of setup or wrapup
    follows: Hook
    precedes: Hook
    tolled: bool
    entry: Floats  # by city: a part of the cost of reaching it that is the same from everywhere


@kernel
def succession(path: Path, origin: int, city: int) -> float:
    """The ends cost the same both ways, so that a path can be a symmetric tour."""
    end = len(path.task) - 2
    if min(origin, city) >= end:
        return 0.0
    if origin == end or city > end:
        origin, city = city, origin
    before, task, time, toll = path.task[origin], path.task[city], 0.0, 0.0
    if task >= 0:
        time += hook_value(path.rules.setup, task, before, 0)
        toll += hook_value(path.follows, task, before, 0) if path.tolled else 0.0
    if before >= 0:
        time += hook_value(path.rules.wrapup, before, task, 0)
        toll += hook_value(path.precedes, before, task, 0) if path.tolled else 0.0
    return path.rate * time + toll - path.entry[city] if time < INF else INF


class Walk(Bundle):
    rules: Rules
    timetable: Timetable
    costs: Costs
    sequence: Ints
    score: Floats


@kernel
def walk_path(walk: Walk) -> bool:
    """Times and scores all the tasks in one order. False if that is forbidden or takes too long."""
    rules, timetable, count = walk.rules, walk.timetable, len(walk.sequence)
    empty_resource(timetable, 0)
    time, timetable.latest = max(rules.start_time, rules.now), rules.start_time
    for k in range(count):
        task = walk.sequence[k]
        duration = hook_value(rules.duration, task, -1, 0)
        timetable.setup[task] = hook_value(rules.setup, task, walk.sequence[k - 1] if k else -1, 0)
        timetable.wrapup[task] = hook_value(rules.wrapup, task, walk.sequence[k + 1] if k + 1 < count else -1, 0)
        timetable.setup_start[task], timetable.start[task] = time, time + timetable.setup[task]
        timetable.end[task] = timetable.start[task] + duration
        time = timetable.wrapup_end[task] = timetable.end[task] + timetable.wrapup[task]
        append(timetable, task, 0, duration)
    score_timetable(rules, walk.costs, timetable, walk.score)
    return time < INF and time <= rules.end_time + SLACK


class Walker:
    """Turns a tour into a schedule. `score` is that of the last one followed, or None if it is not allowed."""

    def __init__(self, workspace: Workspace, path: Path, native: bool) -> None:
        self._tasks = view(path.task)
        self._walk = Walk(
            rules=workspace.rules,
            timetable=workspace.timetable,
            costs=workspace.costs,
            sequence=ints(workspace.rules.tasks),
            score=floats(OBJECTIVE + workspace.costs.ranks),
        )
        self._walk_path = Routine.of(walk_path, self._walk, native=native)
        self.score: Score | None = None

    def follow(self, cities: NDArray[np.int64]) -> None:
        tasks = self._tasks[cities]
        view(self._walk.sequence)[:] = tasks[tasks >= 0]
        self._walk.rules.output.failed = 0
        self.score = tuple(self._walk.score) if self._walk_path() else None

    def solution(self) -> Solution:
        return Solution.of(self._walk.timetable)


def path_of(model: Model) -> Path | None:
    """None if some task cannot be done at all, there is no order to choose, or tolls would not fit a table."""
    rules, tabulation, ends = model.rules, model.tabulation, ends_of(model.problem)
    if ends is None or (view(rules.capable.first) == view(rules.capable.stop)).any():
        return None
    free = np.setdiff1d(np.arange(rules.tasks), ends)
    path = Path(
        rules=rules,
        task=[*free, *ends[::-1]],
        rate=1.0,
        follows=rules.setup,
        precedes=rules.wrapup,
        tolled=False,
        entry=floats(len(free) + 2),
    )
    for form in (linear_form(model.problem, rank) for rank in model.goal.ranks):
        if form.follows or form.precedes:
            tolls = [toll or Formula(number(0.0)) for toll in (form.follows, form.precedes)]
            if max(map(tabulation.cells, tolls)) > MOST_CELLS:
                return None
            path.follows, path.precedes = map(tabulation.tabulate, tolls)
            rates = (tabulation.tabulate(weight) for weight in (form.prep, form.complete) if weight)
            path.rate, path.tolled = form.makespan + sum(hook_value(rate, 0, -1, 0) for rate in rates), True
    return path if len(free) > 1 else None


def find_entries(path: Path, native: bool) -> None:
    """Takes out what makes costs that are otherwise symmetric differ by direction, such as parking at each stop."""
    ruler, cities = Ruler(Routine.of(succession, path, native=native), native), np.arange(len(path.task) - 2)
    entry = ruler.between(ints(1), cities)[0] - ruler.between(cities, ints(1))[:, 0]
    sample = cities[:: 1 + len(cities) // 100]
    costs: NDArray[np.float64] = ruler.between(sample, sample) - entry[sample]
    np.fill_diagonal(costs, 0.0)
    if np.abs(entry).max() < APART / 2 and np.allclose(costs, costs.T, rtol=1e-10, atol=0.0):
        view(path.entry)[: len(cities)] = entry
