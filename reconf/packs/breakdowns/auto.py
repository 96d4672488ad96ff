"""One worker of `auto`: the shop engine finds a good plan, and annealing then makes it safe."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from reconf.engines.shop.searcher import ShopSearcher
from reconf.native import Random, Routine, floats, ints, view
from reconf.packs.breakdowns.annealing import Annealing, anneal
from reconf.packs.breakdowns.inspection import Inspection, Shop
from reconf.packs.breakdowns.plans import MOST_POINTS, Plans, RepairedPlan, front_of, is_new_on
from reconf.schedule.costs import OBJECTIVE
from reconf.search.clock import WHOLE, Clock, halted, progress, running
from reconf.search.ranking import is_better

if TYPE_CHECKING:
    from reconf.search.searcher import Score

PATIENCE = 20  # steps without a gain, for the repair of a trial
_HOT, _COLD = 0.3, 0.02  # temperatures, as shares of the typical loss of a trial
_VERIFYING, _GRACE = 6e-5, 1.0  # nominal seconds: for one task of one repair, and that a run may take past its time
_SLICE = 0.0005  # nominal seconds of the shop engine between looks at the clock


class Stage(NamedTuple):
    """A stretch of annealing from a point of the front, counted from the best worst case."""

    length: float  # as a share of the time for annealing
    share: float  # that the nominal cost has in what it lowers
    point: int = 0
    hot: float = _HOT


_SAFEST = (Stage(0.7, 0.3, hot=0.2), Stage(0.22, 0.03, hot=0.1), Stage(0.08, 1.0, hot=0.1))
_FRONT = (
    Stage(0.1, 0.75, -1),
    Stage(0.15, 0.4, -1),
    Stage(0.39, 0.03),
    *(Stage(0.36 / MOST_POINTS, 1.0, point, 0.1) for point in range(MOST_POINTS)),
)


class SafeSearcher:
    stopped_by = "time"  # if it returns early

    def __init__(self, shop: Shop, random: Random, *, front: bool, seconds: float) -> None:
        """It leaves some of the `seconds` unused, if verifying would otherwise take long beyond them."""
        self._seconds = seconds
        self.clock, self.pace = Clock(), 1e9 / (1000 + 20 * shop.tasks)
        self._shop, self._front, self._stages = shop, front, _FRONT if front else _SAFEST
        self._nominal = ShopSearcher(shop.strategy, random)
        self._inspection = Inspection(shop, self.clock, random)
        current = shop.new_survey()
        self._search = Annealing(
            inspector=self._inspection.inspector,
            current=current,
            clock=self.clock,
            random=random,
            horizon=max(windows[-1][1] for windows in shop.risks.windows if windows),
            patience=PATIENCE,
            cap=floats(shop.width),
            bar=floats(shop.width),
            dropped_at=ints(len(current.row_of)),
            pending=ints(len(current.key)),
            began=floats(shop.tasks),
            previous=ints(shop.tasks),
            early=ints(shop.tasks),
            blamed=ints(shop.tasks),
            wanted=floats(shop.tasks),
            by_time=ints(shop.tasks),
        )
        self._anneal = Routine.of(anneal, self._search, native=shop.model.native)
        self._plans: Plans = ()
        self._surveyed: Score | None = None  # that of the last plan taken from the shop engine
        self._stage = -1

    def score(self) -> Score | None:
        return self._plans[0].score if self._plans else None

    def best(self) -> Plans:
        return self._plans

    def offer(self, solution: Plans, score: Score) -> None:
        self._keep(*solution)

    def run(self) -> None:
        while running(self.clock):
            through, opening = progress(self.clock) / self._usable(), self._opening()
            if through > 1.0:
                return
            if through < opening:
                self._stage = -1
                self._plan_nominally(through / opening)
            else:
                self._make_safe((through - opening) / (1.0 - opening))
        if halted(self.clock):
            self._take_nominal_plan()

    def _usable(self) -> float:
        verifying = _VERIFYING * sum(plan.order.size for plan in self._plans)
        return max(0.5, 1.0 - max(0.0, verifying - _GRACE) / self._seconds)

    def _opening(self) -> float:
        """The shop engine's share of the time. It grows with a trial's cost, since annealing then gets less far."""
        size = self._plans[0].order.size if self._plans else 1
        least = 0.15 if self._shop.by_paths else 0.3  # moves that are timed in full are slow
        return min(0.7, least + 0.25 * max(0.0, math.log10(size / 20_000)))

    def _plan_nominally(self, through: float) -> None:
        inner, clock = self._nominal.clock, self.clock
        cost = max(1, round(self.pace * _SLICE))
        paid = max(0, min(cost, clock.until - clock.evaluations))
        inner.elapsed = int(WHOLE * through)
        inner.until = inner.evaluations + max(1, round(self._nominal.pace * _SLICE * paid / cost))
        self._nominal.run()
        clock.evaluations += paid

    def _take_nominal_plan(self) -> None:
        if (score := self._nominal.score()) is not None and is_better(score, self._surveyed):
            self._surveyed = score
            self._keep(self._inspection.survey(self._shop.draft_of(self._nominal.best()), PATIENCE, lazy=True))

    def _make_safe(self, through: float) -> None:
        search, number = self._search, 0
        while number < len(self._stages) - 1 and through >= self._stages[number].length:
            through, number = through - self._stages[number].length, number + 1
        stage, fresh = self._stages[number], number != self._stage
        if fresh:
            self._take_nominal_plan()
            plan = self._plans[stage.point % len(self._plans)]
            self._stage, search.share, view(search.cap)[:] = number, stage.share, plan.worst
            self._shop.write(plan, search.current)
        search.warmth = stage.hot * (_COLD / stage.hot) ** (through / stage.length)
        if self._anneal(fresh) and self._is_news():
            self._keep(self._shop.read(search.current))

    def _is_news(self) -> bool:
        current, width = self._search.current, self._shop.width
        scores = view(current.scores)
        nominal, worst = (tuple(scores[row * width : (row + 1) * width].tolist()) for row in (0, current.worst))
        if self._front:
            return is_new_on(self._plans, worst, nominal)
        return is_better((*worst, *nominal[OBJECTIVE:]), self.score())

    def _keep(self, *plans: RepairedPlan) -> None:
        self._plans = front_of((*self._plans, *plans))[: MOST_POINTS if self._front else 1]
