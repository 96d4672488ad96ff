"""The search for routes, as the runner sees it: in solutions and scores."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from reconf.engines.neighbours import Block, measure_block
from reconf.engines.routes.annealing import COOLING
from reconf.engines.routes.delays import leaves_late
from reconf.engines.routes.from_goal import prices_of
from reconf.engines.routes.from_rules import for_thread, network_of, pinned_visits
from reconf.engines.routes.judge import SCORE, Judge, consult, goal_level
from reconf.engines.routes.ledger import empty_ledger
from reconf.engines.routes.network import Network
from reconf.engines.routes.plan import empty_plan
from reconf.engines.routes.prices import SHORTFALL
from reconf.engines.routes.proximity import Gauge, separation, with_neighbours
from reconf.engines.routes.search import RouteSearch, Visits, search_kernels
from reconf.native import Bundle, Random, Routine, floats, ints, view
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.timetable import Solution
from reconf.search.clock import Clock

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model
    from reconf.search.searcher import Score

FOLLOW_FROM = 0.45  # of a round: following the leader sooner would make all workers one


class Routing:
    """What the workers share."""

    def __init__(self, model: Model) -> None:
        self.model = model
        network = network_of(model)
        self.prices = prices_of(model, network)
        self.bare = network.replace(timed=network.timed or self.prices.any_judged)
        self.leaves_late = leaves_late(model.problem, model.goal)

    def kernels(self) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
        return [*search_kernels(self.bare, self.prices), (consult, Judge), (separation, Gauge), (measure_block, Block)]

    @cached_property
    def network(self) -> Network:
        tolled = self.prices.follows.given and not self.bare.setup.given
        return with_neighbours(self.bare, self.prices.follows if tolled else self.bare.setup, self.model.native)

    @cached_property
    def rebate(self) -> NDArray[np.float64]:
        prices, costs = self.prices, self.model.workspace().costs
        rebate = np.zeros((prices.levels, self.bare.stops))
        for level in np.flatnonzero(view(prices.judged)).tolist():
            left_out = np.array([costs.task_cost(task, goal_level(level)) for task in range(self.bare.stops)])
            absence = view(prices.absence).reshape(rebate.shape)[level]
            rebate[level] = np.where(np.isfinite(left_out), left_out - absence, 0.0)
        return rebate

    def search(self, network: Network, clock: Clock, random: Random) -> tuple[RouteSearch, Judge]:
        model, workspace = self.model, self.model.workspace()
        plan = empty_plan(for_thread(network, workspace.rules))
        plan.vehicle = workspace.timetable.resource
        ledger = empty_ledger(plan, self.prices)
        judge = Judge(
            plan=plan,
            ledger=ledger,
            rules=workspace.rules,
            timetable=workspace.timetable,
            costs=workspace.costs,
            leaves_late=self.leaves_late,
            by_stop=model.guidance.task_cost is not None,
            rebate=self.rebate,
            score=floats(OBJECTIVE + workspace.costs.ranks),
        )
        ledger.judge = Routine.of(consult, judge, native=model.native)
        search = RouteSearch(ledger, clock, random, model.native)
        constants = sum(rule.constant for rule in model.goal.rules)
        search.annealing.history.base[SHORTFALL] = constants + self.rebate[SHORTFALL].sum()
        return search, judge


class RoutesSearcher:
    def __init__(self, routing: Routing, random: Random, clock: Clock) -> None:
        self._routing = routing
        self.search, _ = routing.search(routing.network, clock, random)
        self.clock = clock
        self.pace = _pace(routing)
        # Scoring has a plan of its own, so that when it is asked for makes no difference to the search.
        self._examiner, self._judge = routing.search(routing.network.replace(timed=True), Clock(), Random.seeded(0))
        self._examined = 0
        self._best: tuple[Solution, Score] | None = None
        self._begun = False
        self._order = ints(0)

    def run(self) -> None:
        if not self._begun:
            self._begun = True
            self.search.begin(pinned_visits(self._routing.network, self._routing.model.rules, self._order))
        self.search.run()

    def score(self) -> Score | None:
        return self._examine()[1] if self.search.records else None

    def best(self) -> Solution:
        return self._examine()[0]

    def offer(self, solution: Solution, score: Score) -> None:
        if not self._begun:
            self._order = solution.sequence
        elif not self._is_worth_following(solution, score):
            return
        self.search.adopt(Visits(solution.sequence, solution.resource, solution.reloaded * (solution.resource >= 0)))

    def _is_worth_following(self, solution: Solution, score: Score) -> bool:
        annealing = self.search.annealing
        if annealing.swept < annealing.network.stops:
            return False
        own, own_score = self._examine()
        saves_vehicle = max(annealing.ledger.fixed) > 0 and len(set(solution.resource)) < len(set(own.resource))
        if score[:OBJECTIVE] < own_score[:OBJECTIVE] or saves_vehicle:
            return True
        return annealing.stage >= COOLING and annealing.progress >= FOLLOW_FROM

    def _examine(self) -> tuple[Solution, Score]:
        if self._best is None or self._examined != self.search.records:
            self._examined, visits, judge = self.search.records, self.search.best(), self._judge
            judge.rules.output.failed = 0
            self._examiner.begin(visits)
            judge.ledger.judge(SCORE)
            self._best = Solution.of(judge.timetable), tuple(judge.score)
        return self._best


def _pace(routing: Routing) -> float:
    network, prices = routing.bare, routing.prices
    effort = 1 + network.irregular + network.grouped + network.reload.given + prices.any_judged
    route = max(1.0, network.stops / network.vehicles / 40)
    return 130_000 / ((effort + (0 if prices.bounded else 2)) * route)
