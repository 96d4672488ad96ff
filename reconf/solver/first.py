"""A first schedule, from the earlier one if there is one and from dispatching rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.analysis import rewards_delay
from reconf.engines.starts import copying_genes, dispatching_genes
from reconf.schedule.builder.setup import Greedy
from reconf.schedule.timetable import Solution
from reconf.search.ranking import is_better
from reconf.search.running import POLL

if TYPE_CHECKING:
    from reconf.schedule.builder.state import Genes
    from reconf.schedule.model import Model
    from reconf.search.searcher import Score

NOMINAL_SECONDS = 0.5  # to spend on dispatching rules after the first


def first_schedule(
    model: Model, dispatching_rules: int, late: Callable[[], bool], matched: Solution | None = None
) -> tuple[Solution, Score] | None:
    best = None
    for greedy in built_candidates(model, dispatching_rules, late, matched):
        if best is None or is_better(tuple(greedy.builder.score), best[1]):
            best = Solution.of(greedy.builder.timetable), tuple(greedy.builder.score)
    return best


def built_candidates(
    model: Model, dispatching_rules: int, late: Callable[[], bool], matched: Solution | None = None
) -> Iterator[Greedy]:
    """One builder, again after each candidate. Once it is `late`, the one under way is finished in a hurry."""
    greedy = Greedy(model)
    with ThreadPoolExecutor(1) as thread:
        for genes in _candidates(model, min(dispatching_rules, 1 + int(greedy.pace * NOMINAL_SECONDS)), matched):
            future = thread.submit(greedy.evaluate, genes)
            while wait([future], POLL).not_done:
                greedy.builder.hurry = late()
            future.result()
            yield greedy
            if late():
                break


def hurried_schedule(model: Model) -> tuple[Solution, Score]:
    found = first_schedule(model, 1, lambda: True)
    assert found is not None
    return found


def _candidates(model: Model, dispatching_rules: int, matched: Solution | None) -> Iterator[Genes]:
    problem, rules = model.problem, model.rules
    if problem.earlier:
        earlier = model.solution(problem.earlier)
        for skip in (np.array(problem.optional), None) if any(problem.optional) else (None,):
            # Of equals the first is kept, so that nothing moves without a reason.
            yield copying_genes(rules, earlier, exact=True, skip=skip)
            yield copying_genes(rules, earlier, at_end=True, skip=skip)
            yield copying_genes(rules, earlier, skip=skip)
    if matched:
        yield copying_genes(rules, matched, skip=matched.resource < 0)
    if dispatching_rules:
        delays = rules.timed and rewards_delay(problem, model.goal) is not None
        yield from islice(dispatching_genes(model, delays=delays), dispatching_rules)
