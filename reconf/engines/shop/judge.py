"""Turns a draft into a schedule that keeps every hard rule, by leaving out what does not, and scores it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reconf.engines.shop.network import Network, depends
from reconf.engines.shop.plan import Draft, Plan, detach, empty_plan, rebuild, suits_ties
from reconf.engines.shop.timing import find_finishes, time_one
from reconf.native import Bundle, Floats, Routine, floats, kernel
from reconf.schedule.costs import OBJECTIVE, Costs, score_timetable
from reconf.schedule.timetable import Solution

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.search.searcher import Score


class Hearing(Bundle):
    plan: Plan
    costs: Costs
    score: Floats


class Judge:
    def __init__(self, model: Model, network: Network) -> None:
        rules, timetable, costs, _ = model.workspace()
        self.plan = empty_plan(rules, network, timetable)
        self._hearing = Hearing(plan=self.plan, costs=costs, score=floats(OBJECTIVE + costs.ranks))
        self._hear = Routine.of(hear, self._hearing, native=model.native)

    def score(self, draft: Draft) -> Score | None:
        """None if a frozen start cannot be kept. Otherwise the schedule stays in `plan`."""
        draft.write(self.plan)
        return tuple(self._hearing.score) if self._hear() else None

    def tied(self, draft: Draft) -> Draft:
        """A draft less the tasks that break a tie. It may still break the rules about time."""
        draft.write(self.plan)
        self._hear(1)
        return Draft.of(self.plan)

    def solution(self) -> Solution:
        return Solution.of(self.plan.timetable)


@kernel
def hear(hearing: Hearing, untimed: int) -> bool:
    plan = hearing.plan
    rebuild(plan)
    dropped = 1
    while dropped > 0:
        dropped = 0
        for place in range(len(plan.order)):
            task = plan.order[place]
            while plan.timetable.resource[task] >= 0:
                culprit = _culprit(plan, task, untimed)
                if culprit < 0:
                    break
                if plan.network.pinned[culprit]:
                    return False
                detach(plan, culprit)
                dropped += 1
    find_finishes(plan)
    score_timetable(plan.rules, hearing.costs, plan.timetable, hearing.score)
    return True


@kernel
def _culprit(plan: Plan, task: int, untimed: int) -> int:
    """Times a task, and gives the one to leave out if it breaks a rule, or else -1."""
    network, timetable = plan.network, plan.timetable
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        if timetable.resource[network.source[arc]] < 0 and depends(network, arc):
            return task
    mates = plan.rules.same_resource
    for k in range(mates.first[task], mates.stop[task]):
        if timetable.resource[mates.items[k]] != timetable.resource[task]:
            return task
    if not suits_ties(plan.rules, timetable.resource, task, timetable.resource[task]):
        return task
    time_one(plan, task)
    if untimed or plan.violation[task] == 0.0:
        return -1
    if network.pinned[task] and timetable.previous[task] >= 0 and not network.pinned[timetable.previous[task]]:
        return timetable.previous[task]
    if (network.pinned[task] or plan.bad_wrapup[task]) and timetable.next[task] >= 0:
        return timetable.next[task]
    return task
