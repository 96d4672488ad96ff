"""Steers annealing between batches: its temperatures, its penalties and its choice of moves all follow what it sees."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop import moves
from reconf.engines.shop.annealing import GO_ON, LOAD, NOISE, Annealing, anneal
from reconf.engines.shop.method import Method
from reconf.engines.shop.moves import KINDS, WHERE
from reconf.engines.shop.plan import Draft, Plan
from reconf.engines.shop.prices import guiding
from reconf.engines.shop.ties import key_ranks
from reconf.engines.shop.trial import empty_trial
from reconf.native import Random, Routine, floats, ints, view
from reconf.schedule.costs import OBJECTIVE, Costs
from reconf.schedule.rules import INF
from reconf.search.clock import Clock, progress

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.shop.strategy import Strategy

_LONGEST_CYCLE = 300  # trials, times the square of the number of tasks
_CEILING_CYCLE = 10  # likewise. One path decides a ceiling, so many short tries do better than a long one
_LARGEST_BATCH = 4000
_BATCHES = 400  # in a cycle, unless they would be larger

# The share of uphill moves that are taken starts at `_HOTTEST`, and falls by the factor `_COOLING` over a cycle. In the
# last stretch, which starts from the best plan, it falls by `_QUENCH` too.
_HOTTEST, _COOLING, _QUENCH = 0.15, 0.15, 0.1
_LAST_STRETCH = 0.88
_SETTLING = 0.5  # the part of a cycle in which any rank but the last may get worse
_AMPLE = 10_000  # trials for each task. With fewer it starts cooler
_STEERING, _PENALTY_STEERING = 0.2, 0.3
_BROKEN_SHARE = 0.4  # of the time in which the plan should break a rule

# How much guides count beside the objective, and how far they reach, in typical durations.
_CEILING_WEIGHT, _CEILING_DEPTH = 0.5, 3.0
_STEP_WEIGHT, _STEP_WIDTH = 6.0, 6.0

_DECK = 512


class AnnealingSearch(Method):
    def __init__(self, strategy: Strategy, plan: Plan, costs: Costs, clock: Clock, random: Random) -> None:
        prices, native = strategy.prices, strategy.model.native
        # A guide would blur the ties on which later ranks decide.
        self._ceiling = strategy.ceiling if costs.ranks == 1 else None
        if self._ceiling:
            weight = _CEILING_WEIGHT * self._ceiling.weight * np.isfinite(self._ceiling.offset)
            prices = guiding(prices, weight, floats(len(weight), INF), 0.0)
        elif strategy.steps and costs.ranks == 1:
            bend = 1.0 / (_STEP_WIDTH * plan.network.unit)
            prices = guiding(prices, _STEP_WEIGHT * bend * strategy.steps.weight, strategy.steps.due, bend)
        tasks, levels = plan.rules.tasks, costs.ranks + 1
        self._plan, self._clock = plan, clock
        self._state = Annealing(
            trial=empty_trial(plan, prices, costs),
            clock=clock,
            random=random,
            uses_costs=costs.rules > 0 or costs.ranks > 1 or not prices.exact,
            deck=ints(_DECK),
            effort=floats(2 * KINDS),
            motion=floats(2 * KINDS),
            score=floats(OBJECTIVE + costs.ranks),
            best_score=floats(OBJECTIVE + costs.ranks, INF),
            **{name: floats(levels) for name in ("temperature", "uphill", "climbed", "steepness", "measured")},  # type: ignore[arg-type]
            **{name: ints(tasks) for name in ("pressed", "urgent", "absent", "best_order", "best_resource")},  # type: ignore[arg-type]
        )
        self._anneal = Routine.of(anneal, self._state, native=native)
        self._follows_tabu = strategy.may_hand_over and not plan.network.interrupted
        self._options = _options(plan)
        self._scale = 1.0  # about what the first rank changes by in a move

    def records(self) -> int:
        return self._state.records

    def best(self) -> Draft:
        return Draft(view(self._state.best_order).copy(), view(self._state.best_resource).copy())

    def steps(self, first: Draft) -> Iterator[None]:
        self._load(first)
        yield from self._calibrate()
        while True:
            yield from self._cool()
            self._return_to_best()

    def _return_to_best(self) -> None:
        if offered := self.take_offer():
            self._load(offered)
        if self._state.records:
            self._load(self.best())

    def _load(self, draft: Draft) -> None:
        """It also clears the rounding errors that have built up."""
        plan, trial = self._plan, self._state.trial
        draft.write(plan)
        self._anneal(LOAD)
        if plan.rules.order_keys:
            order, keys = view(plan.order), np.arange(plan.rules.order_keys)
            view(trial.key_rank)[:] = key_ranks(plan.rules, Draft.of(plan))
            tasks = view(trial.key_tasks.items)
            tasks[:] = order[np.argsort(view(plan.rules.order_key)[order], kind="stable")]
            view(trial.key_tasks.first)[:] = np.searchsorted(view(plan.rules.order_key)[tasks], keys)
            view(trial.key_tasks.stop)[:] = np.searchsorted(view(plan.rules.order_key)[tasks], keys, "right")

    def _batch(self, trials: int) -> Iterator[None]:
        state = self._state
        self._deal()
        state.remaining, state.broke_rules, state.fell_short = trials, 0, 0
        view(state.uphill)[:] = view(state.climbed)[:] = 0.0
        while state.remaining:
            self._anneal(GO_ON)
            yield

    def _calibrate(self) -> Iterator[None]:
        """Goes downhill for a while, to learn the size of a step on each level."""
        state, unit = self._state, self._plan.network.unit
        view(state.temperature)[:] = 1e-6
        state.violation_penalty = state.shortfall_penalty = 0.0
        first = Draft.of(self._plan)
        state.left_out_penalty = 1e30
        yield from self._batch(200)
        steps = np.exp(view(state.steepness) / np.maximum(1, view(state.measured)))
        self._scale = float(steps[1])
        view(state.temperature)[:] = steps / 10
        view(state.motion)[:] = view(state.effort)[:] = 0.0
        state.violation_penalty = state.shortfall_penalty = 10 * self._scale / unit
        state.left_out_penalty = 1e4 * self._scale
        if self._plan.network.limited or state.uses_costs:
            self._load(first)

    def _cool(self) -> Iterator[None]:
        """One cycle, in which ever fewer of the uphill moves are taken."""
        clock, tasks = self._clock, len(self._plan.order)
        ranked = self._state.trial.costs.ranks > 1
        longest = (_CEILING_CYCLE if self._ceiling else _LONGEST_CYCLE) * tasks**2
        began, done, through, trials, batches = progress(clock), 0, 0.0, 20, 0
        while through < 1.0:
            yield from self._batch(trials)
            done += trials
            spent = (progress(clock) - began) / (1.0 - began) if began < 1.0 else 0.0
            if spent < 0.0:
                return
            before, through = through, max(done / longest, spent)
            if before < _LAST_STRETCH <= through or (ranked and before < _SETTLING <= through):
                self._return_to_best()
            # A short search cannot afford to melt its first plan.
            hottest = _HOTTEST * min(1.0, (done / through / tasks / _AMPLE) ** 0.7)
            settled = through >= _SETTLING or self._first_rank_is_settled()
            self._adapt(0.0 if settled else hottest * _cooled(through / _SETTLING), hottest * _cooled(through), trials)
            trials = int(min(max(done / through / _BATCHES, 20), 2 * trials, _LARGEST_BATCH))
            batches += 1
            if batches % (8 + tasks // 50) == 0:
                self._lower_ceiling()
                self._load(Draft.of(self._plan))

    def _lower_ceiling(self) -> None:
        """Has the guide charge for every end that comes near the lowest ceiling that a plan has had."""
        trial = self._state.trial
        if self._ceiling and trial.total_violation <= NOISE:
            offset, due = self._ceiling.offset, view(trial.prices.due.values)
            counts = np.isfinite(offset) & (view(self._plan.timetable.resource) >= 0)
            level = np.max(view(trial.end) + offset, where=counts, initial=-INF)
            if level > -INF:
                np.minimum(due, level - _CEILING_DEPTH * self._plan.network.unit - offset, out=due)

    def _first_rank_is_settled(self) -> bool:
        """Whether tabu search has seen to it, or no task is late any more."""
        state, prices = self._state, self._state.trial.prices
        return self._follows_tabu or (prices.screens and not prices.fixed and state.urgents == 0)

    def _adapt(self, share: float, last_share: float, trials: int) -> None:
        """Aims at keeping the rules most of the time, and at taking these shares of the moves that are uphill.

        The second is for the last rank, and the first for any before it.
        """
        state = self._state
        for level in range(1, len(state.temperature)):
            wanted = (share if level < state.trial.costs.ranks else last_share) * state.uphill[level]
            change = math.log((wanted + 2.0) / (state.climbed[level] + 2.0))
            frozen = state.uphill[level] > 0.0 and wanted == 0.0
            factor = 0.7 if frozen else math.exp(_STEERING * change)
            state.temperature[level] = min(max(state.temperature[level] * factor, NOISE), 1e100)
        state.violation_penalty = self._penalty(state.violation_penalty, state.broke_rules / trials, 1e9)
        if state.broke_rules < trials:
            state.shortfall_penalty = self._penalty(state.shortfall_penalty, state.fell_short / trials, 1e6)

    def _penalty(self, penalty: float, broken: float, most: float) -> float:
        unit = self._scale / self._plan.network.unit
        return min(max(penalty * math.exp(_PENALTY_STEERING * (broken - _BROKEN_SHARE)), 0.01 * unit), most * unit)

    def _deal(self) -> None:
        """Shares half the deck evenly, and half by how far each option has moved the energy for its effort."""
        state = self._state
        effort, motion = view(state.effort), view(state.motion)
        worth = (motion + 1.0) / (effort + 1000.0) * self._options
        if not state.absents:
            worth[moves.ADD : KINDS] = 0.0
        if not (state.trial.total_violation > 0 or state.trial.value[0] > 0 or self._options[KINDS + moves.DROP]):
            worth[moves.DROP] = 0.0
        shares = np.cumsum(worth / worth.sum() + (worth > 0) / np.count_nonzero(worth))
        view(state.deck)[:] = np.searchsorted(shares, (np.arange(_DECK) + 0.5) * (shares[-1] / _DECK))
        effort *= 0.98
        motion *= 0.98


def _cooled(through: float) -> float:
    quenched = min(1.0, max(0.0, through - _LAST_STRETCH) / (1.0 - _LAST_STRETCH))
    return float(_COOLING**through * _QUENCH**quenched)


def _options(plan: Plan) -> NDArray[np.bool_]:
    """Those that can ever make sense for a plan."""
    network = plan.network
    usable = np.ones((2, KINDS), bool)
    keyed = plan.rules.order_keys > 0
    for kind in range(moves.KEY):
        what, where = divmod(kind, WHERE)
        usable[:, kind] = (
            (where < moves.ACROSS or network.flexible)
            and (what < moves.JOB or len(network.source) > 0)
            and (not keyed or kind == moves.TASK or (what in (moves.TASK, moves.PAIR) and where == moves.ACROSS))
        )
    usable[:, moves.KEY : moves.DROP] = keyed
    usable[1, moves.DROP :] = [any(plan.rules.optional), False, False]
    return usable.reshape(-1)
