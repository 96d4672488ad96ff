"""Takes out of a final schedule the whims that a search picks up where the score does not care."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.starts import copying_genes
from reconf.schedule.builder.setup import Greedy
from reconf.schedule.builder.state import RELOAD, SKIP
from reconf.schedule.rules import INF, SLACK
from reconf.schedule.timetable import Solution
from reconf.search.ranking import is_better

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.search.searcher import Score

NOMINAL_SECONDS = 0.3


def tidy(
    model: Model,
    solution: Solution,
    score: Score,
    late: Callable[[], bool],
    beats: Callable[[Score, Score], bool] = is_better,
) -> tuple[Solution, Score]:
    """Undoes each delay, reload and omission that gains nothing. A task that kept its earlier start stays there."""
    if late():
        return solution, score
    greedy, rules = Greedy(model), model.rules
    if rules.tasks > NOMINAL_SECONDS * greedy.pace:
        return solution, score
    start = copying_genes(rules, solution, exact=True, skip=np.ones(rules.tasks, bool))
    if beats(score, greedy.evaluate(start)):
        return solution, score
    genes, earlier = (
        greedy.builder.genes,
        {placement.task.index: placement.start for placement in model.problem.earlier},
    )
    for task in list(genes.order):
        manner, not_before = genes.manner[task], genes.not_before[task]
        stayed = abs(earlier.get(task, INF) - not_before) <= SLACK
        plain = (manner & ~(RELOAD | SKIP), not_before if stayed or not rules.timed else -INF)
        for trial in dict.fromkeys([plain, (plain[0], not_before), (manner, plain[1])]):
            if trial == (manner, not_before) or late():
                continue
            genes.manner[task], genes.not_before[task] = trial
            greedy.build(1)
            if not beats(score, tuple(greedy.builder.score)):
                score = tuple(greedy.builder.score)
                break
            genes.manner[task], genes.not_before[task] = manner, not_before
    greedy.build(1)
    return Solution.of(greedy.builder.timetable), score
