"""Scores a timetable, or one task or resource of it."""

import math

from reconf.native import Bundle, Floats, Routine, kernel
from reconf.schedule.rules import INF, Rules
from reconf.schedule.timetable import Timetable

# The places in a score. The objective's ranks follow, all to be lowered.
BROKEN, SHORTFALL, LEFT_OUT, OBJECTIVE = range(4)


class Costs(Bundle):
    """The goal's formulas, bound to one timetable.

    A *level* is 0 for the shortfall of all the `require` rules together, and 1 onward for the ranks. Up to a constant,
    it is the sum of `task_cost` over all tasks, of `resource_cost` over all resources, of its weight in
    `makespan_weight` times the makespan, and of `other_cost`. None of these gives NaN unless a formula fails.
    """

    rules: int
    ranks: int
    shortfall: Routine  # (rule)
    rank: Routine  # (rank, from 0)
    task_cost: Routine  # (task, level)
    resource_cost: Routine  # (resource, level)
    other_cost: Routine  # (level)
    makespan_weight: Floats  # by level


@kernel
def score_timetable(rules: Rules, costs: Costs, timetable: Timetable, score: Floats) -> None:
    """Fills `score`, whose length is OBJECTIVE + ranks. A formula that has failed makes it the worst there is."""
    broken, shortfall, left_out = 0.0, 0.0, 0.0
    for rule in range(costs.rules):
        off = costs.shortfall(rule)
        if off > 0.0:
            broken += 1.0
            shortfall += off
    for task in range(rules.tasks):
        if timetable.resource[task] < 0 and not rules.optional[task]:
            left_out += 1.0
    score[BROKEN], score[SHORTFALL], score[LEFT_OUT] = broken, shortfall, left_out
    for rank in range(costs.ranks):
        value = costs.rank(rank)
        score[OBJECTIVE + rank] = INF if math.isnan(value) else value
    if rules.output.failed:
        rules.output.failed = 0
        for place in range(len(score)):
            score[place] = INF
