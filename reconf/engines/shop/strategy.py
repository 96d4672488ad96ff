"""Picks the method for a shop from its structure, and holds what the workers share."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from reconf.engines.shop import annealing, dispatch, dynasearch, flow, judge, tabu
from reconf.engines.shop.ceiling import Ceiling, ceiling_of
from reconf.engines.shop.network import network_of
from reconf.engines.shop.prices import Prices, on_first_resource, prices_of
from reconf.engines.shop.probes import Charges, Probe
from reconf.native import Bundle, view

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model


class Approach(Enum):
    TABU = auto()
    ANNEALING = auto()
    DYNASEARCH = auto()
    ITERATED_GREEDY = auto()


_KERNELS: dict[Approach, tuple[Callable[..., Any], type[Bundle]]] = {
    Approach.TABU: (tabu.search, tabu.Tabu),
    Approach.ANNEALING: (annealing.anneal, annealing.Annealing),
    Approach.DYNASEARCH: (dynasearch.search_line, dynasearch.Line),
    Approach.ITERATED_GREEDY: (flow.search_flow, flow.Flow),
}


class Strategy:
    def __init__(self, model: Model) -> None:
        self.model, self.network = model, network_of(model.rules)

    @cached_property
    def prices(self) -> Prices:
        return prices_of(self.model, self.network, self._probed_slopes)

    def _probed_slopes(self) -> tuple[Charges, bool] | None:
        probe = Probe(self.model, self.network)
        slopes = probe.slopes()
        return slopes and (slopes, probe.adds_up(slopes))

    @cached_property
    def ceiling(self) -> Ceiling | None:
        return ceiling_of(self.model, self.network)

    @cached_property
    def steps(self) -> Charges | None:
        return None if self.prices.screens or self.ceiling else Probe(self.model, self.network).steps()

    @cached_property
    def dues_and_weights(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Roughly when each task starts to cost, and how much."""
        rules, prices = self.model.rules, self.prices
        if self.ceiling and not self.ceiling.is_makespan:
            return -self.ceiling.offset, np.isfinite(self.ceiling.offset).astype(float)
        if self.steps:
            return self.steps.due, self.steps.weight
        start, end, weight, due = (
            on_first_resource(rules, hook) for hook in (prices.start, prices.end, prices.weight, prices.due)
        )
        return np.where(weight > 0, due, rules.now), np.maximum(0.0, start + end + weight)

    @cached_property
    def flow_steps(self) -> NDArray[np.int64] | None:
        return flow.steps_of_jobs(self.model.rules, self.network)

    @cached_property
    def approach(self) -> Approach:
        rules, network, goal = self.model.rules, self.network, self.model.goal
        if goal.rules or any(self.model.problem.optional):
            return Approach.ANNEALING
        linked = len(network.source) > 0
        if self.ceiling and linked:
            # Tabu search is blind to closed time, which matters little until it meets a due date.
            if not network.tied and (not network.interrupted or (self.ceiling.is_makespan and not network.limited)):
                return Approach.TABU
            if self.ceiling.is_makespan and self._is_plain() and self.flow_steps is not None:
                return Approach.ITERATED_GREEDY
        if rules.resources == 1 and self._is_plain() and not (linked or network.tied):
            prices = self.prices
            if prices.exact and prices.convex and not (prices.follows.given or prices.precedes.given):
                return Approach.DYNASEARCH
        return Approach.ANNEALING

    def _is_plain(self) -> bool:
        """Whether there is one rank, one resource for each task, and nothing to time but durations."""
        rules, network = self.model.rules, self.network
        return (
            len(self.model.goal.ranks) == 1
            and rules.duration.tabled
            and bool((view(rules.capable.stop) - view(rules.capable.first) == 1).all())
            and not (network.changeovers or network.limited or network.interrupted)
            and not (rules.release.given or rules.lag.given)
            and not len(rules.same_resource.items) + len(rules.different_resource.items)
        )

    @cached_property
    def may_hand_over(self) -> bool:
        """Whether annealing may follow tabu search, if only to choose what to leave out."""
        rules = self.model.rules
        forbids = any(not hook.tabled or np.isinf(view(hook.values)).any() for hook in (rules.setup, rules.wrapup))
        return self.approach is Approach.TABU and (self.must_hand_over or self.network.limited or forbids)

    @cached_property
    def handover(self) -> float:
        """How far through the time. Tabu search gets little if closed time can leave holes, which it cannot see."""
        return 0.1 if self.network.interrupted and not all(self.model.problem.pausable) else 0.4

    @property
    def must_hand_over(self) -> bool:
        return len(self.model.goal.ranks) > 1 or self.network.interrupted

    @property
    def kernels(self) -> list[tuple[Callable[..., Any], type[Bundle]]]:
        """The slowest to compile come first."""
        approaches = [Approach.ANNEALING] * self.may_hand_over + [self.approach]
        return [
            *map(_KERNELS.__getitem__, approaches),
            (dispatch.dispatch, dispatch.Floor),
            (judge.hear, judge.Hearing),
        ]

    @property
    def pace(self) -> float:
        tasks, network = self.model.rules.tasks, self.network
        nanoseconds = {
            Approach.TABU: (1000 + 5 * tasks) * (1 + network.flexible + 2 * network.changeovers),
            Approach.ANNEALING: (700 + 3 * tasks) * (1 + network.interrupted),
            Approach.DYNASEARCH: 500 + 8 * max(8 * tasks, min(tasks**2 // 2, dynasearch.PAIRS)),
            Approach.ITERATED_GREEDY: 100 + 3 * tasks,
        }
        return 1e9 / nanoseconds[self.approach]
