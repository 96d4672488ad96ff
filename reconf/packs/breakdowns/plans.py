"""Plans with their repairs, as the plain data that searchers hand to each other."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reconf.schedule.costs import OBJECTIVE
from reconf.search.ranking import is_better

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from reconf.search.searcher import Score

MOST_POINTS = 12  # of a front. Each has all its repairs, which are all verified


@dataclass(frozen=True, eq=False)
class RepairedPlan:
    """The rows of a `Survey`: the plan, and then its breakdowns."""

    worst_row: int
    key: NDArray[np.int64]
    broken: NDArray[np.int64]
    time: NDArray[np.float64]
    scores: NDArray[np.float64]
    order: NDArray[np.int64]
    resource: NDArray[np.int64]
    start: NDArray[np.float64]

    @property
    def nominal(self) -> Score:
        return tuple(self.scores[0].tolist())

    @property
    def worst(self) -> Score:
        return tuple(self.scores[self.worst_row].tolist())

    @property
    def score(self) -> Score:
        """Of two plans with the same worst case, the better is the one that costs less if nothing breaks."""
        return (*self.worst, *self.nominal[OBJECTIVE:])


# The plan with the best worst case, and then any others of the front, by falling nominal cost.
Plans = tuple[RepairedPlan, ...]


def is_new_on(front: Plans, worst: Score, nominal: Score) -> bool:
    """Whether a plan would join a front."""
    if is_better((*worst, *nominal[OBJECTIVE:]), front[0].score):
        return True
    return not is_better(front[0].worst[:OBJECTIVE], worst[:OBJECTIVE]) and all(
        is_better(worst, point.worst) or _is_cheaper(nominal, point.nominal) for point in front
    )


def front_of(plans: Iterable[RepairedPlan]) -> Plans:
    """Those that no other beats in both costs, and that keep the rules as well as the best does."""
    front: list[RepairedPlan] = []
    for plan in sorted(plans, key=lambda plan: [round(figure, 9) for figure in plan.score]):
        if not front or (
            _is_cheaper(plan.nominal, front[-1].nominal)
            and not is_better(front[0].worst[:OBJECTIVE], plan.worst[:OBJECTIVE])
        ):
            front.append(plan)
    while len(front) > MOST_POINTS:
        del front[min(range(1, len(front) - 1), key=lambda k: _own_area(*front[k - 1 : k + 2]))]
    return tuple(front)


def _is_cheaper(one: Score, other: Score) -> bool:
    """In the first rank, which is all that a front shows."""
    return is_better([one[OBJECTIVE]], [other[OBJECTIVE]])


def _own_area(safer: RepairedPlan, plan: RepairedPlan, cheaper: RepairedPlan) -> float:
    """What a point beats, and neither of its neighbours does."""
    saving = safer.nominal[OBJECTIVE] - plan.nominal[OBJECTIVE]
    return saving * (cheaper.worst[OBJECTIVE] - plan.worst[OBJECTIVE])
