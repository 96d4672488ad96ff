"""One worker's search of a shop: first schedules by dispatching, and then the method that suits the objective."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from reconf.engines.shop.cooling import AnnealingSearch
from reconf.engines.shop.dispatch import Dispatcher
from reconf.engines.shop.elite import EliteSearch
from reconf.engines.shop.judge import Judge
from reconf.engines.shop.network import Network, network_of
from reconf.engines.shop.plan import Draft, empty_plan
from reconf.engines.shop.prices import Prices, dues_and_weights, prices_of
from reconf.native import Random, view
from reconf.schedule.costs import LEFT_OUT
from reconf.schedule.goal import Shape
from reconf.search.clock import Clock, progress, running
from reconf.search.ranking import is_better

if TYPE_CHECKING:
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score

_DISPATCHED_TASKS = 200_000  # in all first schedules together


@dataclass(frozen=True)
class Shop:
    """What the workers share."""

    model: Model
    network: Network
    prices: Prices

    @classmethod
    def of(cls, model: Model) -> Shop:
        network = network_of(model.rules)
        return cls(model, network, prices_of(model, network))

    @property
    def by_tabu(self) -> bool:
        """Whether what matters most is the length of the longest path."""
        goal = self.model.goal
        return (
            [part.shape for part in goal.ranks[0].parts] == [Shape.MAKESPAN]
            and not (goal.rules or self.network.interrupted or any(self.model.problem.optional))
            and len(self.network.source) > 0
        )

    @property
    def by_annealing(self) -> bool:
        """Whether annealing may be needed: alone, for further ranks, or to choose what to leave out."""
        rules = self.model.rules
        forbids = any(not hook.tabled or np.isinf(view(hook.values)).any() for hook in (rules.setup, rules.wrapup))
        return not self.by_tabu or len(self.model.goal.ranks) > 1 or self.network.limited or forbids


class Method(Protocol):
    def offer(self, draft: Draft) -> None: ...
    def news(self) -> Draft | None: ...


class ShopSearcher:
    def __init__(self, shop: Shop, random: Random) -> None:
        self.clock = Clock()
        self.pace = 1e8 / (100 + shop.model.rules.tasks)
        self._shop, self._random = shop, random
        rules, timetable, self._costs, _ = shop.model.workspace()
        self._plan = empty_plan(rules, shop.network, timetable)
        self._judge = Judge(shop.model, shop.network)
        self._method: Method | None = None
        self._best: tuple[Score, Solution] | None = None
        self._steps = self._search()

    def run(self) -> None:
        while running(self.clock):
            next(self._steps)
        self._take_news()

    def score(self) -> Score | None:
        return self._best[0] if self._best else None

    def best(self) -> Solution:
        assert self._best is not None
        return self._best[1]

    def offer(self, solution: Solution, score: Score) -> None:
        if is_better(score, self.score()):
            self._best = score, solution
            if self._method:
                self._method.offer(_draft_of(solution))

    def _take_news(self) -> None:
        if self._method and (draft := self._method.news()):
            self._consider(draft)

    def _consider(self, draft: Draft) -> Score | None:
        score = self._judge.score(draft)
        if score is not None and is_better(score, self.score()):
            self._best = score, self._judge.solution()
        return score

    def _search(self) -> Iterator[None]:
        shop, clock, native = self._shop, self.clock, self._shop.model.native
        first = yield from self._first_draft()
        if shop.by_tabu:
            self._method = elite = EliteSearch(self._plan, clock, self._random, native=native)
            for _ in elite.steps(first, float(view(self._plan.timetable.wrapup_end).max())):
                yield
                if shop.by_annealing and progress(clock) > 0.3 and self._is_annealing_due(first):
                    break
            if self._best:
                first = _draft_of(self._best[1])
        self._method = annealing = AnnealingSearch(
            self._plan, shop.prices, self._costs, clock, self._random, native=native
        )
        yield from annealing.steps(first)

    def _is_annealing_due(self, first: Draft) -> bool:
        self._take_news()
        return len(self._shop.model.goal.ranks) > 1 or not self._covers(first)

    def _covers(self, draft: Draft) -> bool:
        """Whether the best schedule places as many required tasks as a draft."""
        left_out = np.count_nonzero((draft.resource < 0) & (view(self._plan.rules.optional) == 0))
        return self._best is not None and self._best[0][LEFT_OUT] <= left_out

    def _first_draft(self) -> Generator[None, None, Draft]:
        model = self._shop.model
        schedules = Dispatcher(self._plan, native=model.native).schedules(*dues_and_weights(model, self._shop.prices))
        chosen, chosen_score = Draft.of(self._plan), None
        for count, _ in enumerate(schedules, 1):
            self.clock.evaluations += 1
            draft = Draft.of(self._plan)
            score = self._consider(draft)
            if count == 1 or (score is not None and is_better(score, chosen_score)):
                chosen, chosen_score = draft, score
            yield
            if count * model.rules.tasks >= _DISPATCHED_TASKS:
                break
        return _draft_of(self._best[1]) if self._best and self._covers(chosen) else chosen


def _draft_of(solution: Solution) -> Draft:
    order = np.concatenate([solution.sequence, np.flatnonzero(solution.resource < 0)])
    return Draft(order[np.argsort(solution.start[order], kind="stable")], solution.resource)
