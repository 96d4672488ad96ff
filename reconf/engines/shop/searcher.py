"""One worker's search of a shop: first schedules by dispatching, and then the method that suits the problem."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop.cooling import AnnealingSearch
from reconf.engines.shop.dispatch import Dispatcher
from reconf.engines.shop.dynasearch import Dynasearch
from reconf.engines.shop.elite import EliteSearch
from reconf.engines.shop.flow import IteratedGreedy
from reconf.engines.shop.judge import Judge
from reconf.engines.shop.plan import Draft, empty_plan
from reconf.engines.shop.strategy import Approach, Strategy
from reconf.engines.shop.ties import in_one_order
from reconf.native import Random, view
from reconf.schedule.costs import LEFT_OUT
from reconf.search.clock import Clock, progress, running
from reconf.search.ranking import is_better

if TYPE_CHECKING:
    from reconf.engines.shop.method import Method
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Score

_DISPATCHING = 0.5  # the most of the time that first schedules may take


class ShopSearcher:
    def __init__(self, strategy: Strategy, random: Random) -> None:
        self.clock = Clock()
        self.pace, self._dues_and_weights = strategy.pace, strategy.dues_and_weights
        self._strategy, self._random = strategy, random
        rules, timetable, self._costs, _ = strategy.model.workspace()
        self._plan = empty_plan(rules, strategy.network, timetable)
        self._judge = Judge(strategy.model, strategy.network)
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
                self._method.offered = self._draft_of(solution)

    def _take_news(self) -> None:
        if self._method and (draft := self._method.news()):
            self._consider(draft)

    def _consider(self, draft: Draft) -> Score | None:
        score = self._judge.score(draft)
        if score is not None and is_better(score, self.score()):
            self._best = score, self._judge.solution()
        return score

    def _search(self) -> Iterator[None]:
        strategy = self._strategy
        first = yield from self._first_draft()
        self._method = self._new_method(strategy.approach)
        for _ in self._method.steps(first):
            yield
            if strategy.may_hand_over and progress(self.clock) > strategy.handover:
                self._take_news()
                if strategy.must_hand_over or not self._covers(first):
                    break
        self._method = self._new_method(Approach.ANNEALING)
        yield from self._method.steps(self._draft_of(self._best[1]) if self._best else first)

    def _new_method(self, approach: Approach) -> Method:
        strategy, plan, clock, random = self._strategy, self._plan, self.clock, self._random
        native = strategy.model.native
        if approach is Approach.TABU and strategy.ceiling:
            return EliteSearch(plan, strategy.ceiling, clock, random, native=native)
        if approach is Approach.DYNASEARCH:
            return Dynasearch(plan.rules, strategy.prices, clock, random, native=native)
        if approach is Approach.ITERATED_GREEDY and strategy.flow_steps is not None:
            return IteratedGreedy(plan.rules, strategy.flow_steps, clock, random, native=native)
        return AnnealingSearch(strategy, plan, self._costs, clock, random)

    def _covers(self, draft: Draft) -> bool:
        """Whether the best schedule places as many required tasks as a draft."""
        left_out = int(np.count_nonzero((draft.resource < 0) & (view(self._plan.rules.optional) == 0)))
        return self._best is not None and self._best[0][LEFT_OUT] <= left_out

    def _first_draft(self) -> Generator[None, None, Draft]:
        """The best schedule so far, unless it leaves out tasks that a dispatched draft holds by breaking rules."""
        plan, native = self._plan, self._strategy.model.native
        dispatcher = Dispatcher(plan, native=native)
        schedules = dispatcher.schedules(*self._dues_and_weights)
        chosen, chosen_score = Draft.of(plan), None
        for count, _ in enumerate(schedules, 1):
            self.clock.evaluations += 1
            draft = in_one_order(plan.rules, Draft.of(plan))
            score = self._consider(draft)
            if count == 1 or (score is not None and is_better(score, chosen_score)):
                dispatcher.praise()
                # Annealing mends times, but takes the ties of its first plan on trust.
                chosen, chosen_score = self._judge.tied(draft) if plan.network.tied else draft, score
            yield
            if progress(self.clock) > _DISPATCHING:
                break
        return self._draft_of(self._best[1]) if self._best and self._covers(chosen) else chosen

    def _draft_of(self, solution: Solution) -> Draft:
        order = np.concatenate([solution.sequence, np.flatnonzero(solution.resource < 0)])
        draft = Draft(order[np.argsort(solution.start[order], kind="stable")], solution.resource)
        return in_one_order(self._plan.rules, self._judge.tied(draft)) if self._plan.network.tied else draft
