"""Makes prices of a model's goal. What is linear goes into arrays, and a level with anything else is judged."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from reconf.engines.analysis import LinearForm, Reach, linear_form, reach
from reconf.engines.routes.from_rules import first_capable
from reconf.engines.routes.network import Network, constant_hook
from reconf.engines.routes.peaks import Peak
from reconf.engines.routes.prices import BUSYTIME, COMPLETE, OBJECTIVE, PREPTIME, SHORTFALL, Prices, free_prices
from reconf.formula import free_variables, number
from reconf.formula.nodes import Formula, Read, walk
from reconf.native import floats, view
from reconf.schedule.goal import Level, Part, Shape
from reconf.schedule.tabulation.layout import dense
from reconf.schedule.tabulation.tabulation import MOST_CELLS

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model
    from reconf.schedule.rules import Hook

PRICELESS = 1e12  # stands for an infinite cost of leaving a stop out
_READS = {"complete": COMPLETE, "preptime": PREPTIME, "busytime": BUSYTIME}
_OF_ONE_STOP = {"start", "end", "setup_start", "wrapup_end", "task_before", "task_after"}


def prices_of(model: Model, network: Network) -> Prices:
    pricer, goal = _Pricer(model, network), model.goal
    if goal.rules:
        pricer.add(SHORTFALL, linear_form(model.problem, goal.rules))
    for level, rank in enumerate(goal.ranks, OBJECTIVE):
        pricer.add(level, linear_form(model.problem, rank))
        for part in rank.parts:
            pricer.look_for_peak(level, rank, part)
    return pricer.finish()


def _varies_by_vehicle(formula: Formula) -> bool:
    return "resource" in free_variables(formula.body)


class _Pricer:
    def __init__(self, model: Model, network: Network) -> None:
        self.model, self.network = model, network
        self.prices = free_prices(network, len(model.goal.ranks))
        self.vehicles = first_capable(network)
        self.fees: dict[int, Hook] = {}
        self.excesses: list[tuple[int, int, NDArray[np.float64], NDArray[np.float64]]] = []

    def add(self, level: int, form: LinearForm) -> None:
        prices = self.prices
        for array, formula in ((prices.rate, form.prep), (prices.wage, form.busy), (prices.fixed, form.used)):
            if formula:
                self._row(array, level)[:] = self._by_vehicle(formula)
        if (self._row(prices.rate, level) < 0).any():
            self._row(prices.rate, level)[:] = 0.0
            self._leave_to_judge(level, by_stop=True)
        self._add_service(level, form)
        self._add_tolls(level, form)
        self._add_times(level, form)
        for part in form.residual:
            self._leave_to_judge(level, by_stop=self._is_by_stop(part))
        prices.judged[level] |= level == SHORTFALL
        others = (form.prep, form.busy, form.placed, form.left_out, form.follows, form.precedes)
        prices.strict[level] = int(form.used is not None and not any(others) and not prices.judged[level])

    def look_for_peak(self, level: int, rank: Level, part: Part) -> None:
        if self.prices.peak.level >= 0 or part.shape not in (Shape.MAKESPAN, Shape.RESOURCE_MAX) or part.weight <= 0:
            return
        form = LinearForm(complete=Formula(number(1.0)))
        if part.shape is Shape.RESOURCE_MAX:
            form = linear_form(self.model.problem, Level(rank.formula, (Part(Shape.RESOURCE_SUM, 1.0, part.formula),)))
        rate, wage, complete = (
            self._by_vehicle(f or Formula(number(0.0))) for f in (form.prep, form.busy, form.complete)
        )
        share = self._by_stop(form.placed) if form.placed and self._fits_a_table(form.placed) else floats(0)
        factors = np.concatenate([rate, wage, complete, share])
        if not form.residual and factors.any() and factors.min() >= 0 and np.isfinite(factors).all():
            alone = len(rank.parts) == 1
            self.prices.soft = True
            self.prices.peak = Peak(
                level=level, weight=part.weight, alone=alone, rate=rate, wage=wage, complete=complete, share=share
            )

    def finish(self) -> Prices:
        prices, goal = self.prices, self.model.goal
        prices.any_judged = any(prices.judged)
        parts = [part for level in (*goal.rules, *goal.ranks) for part in level.parts]
        spanning = any(part.shape not in (Shape.TASK_SUM, Shape.RESOURCE_SUM) for part in parts)
        prices.whole = spanning or len(goal.rules) > 1
        rates = view(prices.rate).reshape(prices.levels, -1)
        prices.guided = not rates[OBJECTIVE:-2].any() and prices.toll_level < OBJECTIVE
        if prices.guided and not self.network.uniform:
            self._row(prices.wage, prices.levels - 2)[:] = 1.0
        if self.fees:
            prices.fee = self._stacked_fees()
        if self.excesses:
            reads, levels, limits, weights = map(np.array, zip(*self.excesses, strict=True))
            prices.excess_read, prices.excess_level = reads, levels
            prices.excess_limit, prices.excess_weight = limits, weights
        return prices

    def _leave_to_judge(self, level: int, *, by_stop: bool) -> None:
        """For a cost of which there is no estimate."""
        self.prices.judged[level], self.prices.bounded = 1, False
        self.prices.by_stop |= by_stop

    def _is_by_stop(self, part: Part) -> bool:
        if reach(self.model.problem, part) <= Reach.ASSIGNMENT:
            return False
        return any(isinstance(node, Read) and node.function in _OF_ONE_STOP for node in walk(part.formula.body))

    def _add_service(self, level: int, form: LinearForm) -> None:
        absence = self._row(self.prices.absence, level)
        if form.left_out:
            absence += self._by_stop(form.left_out)
        if form.placed and not _varies_by_vehicle(form.placed):
            absence -= self._by_stop(form.placed)
        elif form.placed and self._fits_a_table(form.placed):
            self.fees[level] = self.model.tabulation.tabulate(form.placed)
        elif form.placed:
            self._leave_to_judge(level, by_stop=False)
        np.nan_to_num(absence, copy=False, posinf=PRICELESS, neginf=-PRICELESS)

    def _add_tolls(self, level: int, form: LinearForm) -> None:
        tolls = {name: formula for name in ("follows", "precedes") if (formula := getattr(form, name))}
        if tolls and self.prices.toll_level < 0 and all(map(self._fits_a_table, tolls.values())):
            self.prices.toll_level = level
            for name, formula in tolls.items():
                setattr(self.prices, name, self.model.tabulation.tabulate(formula))
        elif tolls:
            self._leave_to_judge(level, by_stop=True)

    def _add_times(self, level: int, form: LinearForm) -> None:
        prices, start_time = self.prices, self.network.start_time
        if not (form.start or form.end or form.lateness or form.complete or form.overtime or form.makespan):
            return
        prices.judged[level], prices.soft, prices.makespan[level] = 1, True, form.makespan
        for read, weight in (("start", form.start), ("end", form.end)):
            if weight:
                self._add_fine(level, read, weight, np.full(self.network.stops, start_time))
        for excess in form.lateness:
            self._add_fine(level, excess.read, excess.weight, self._by_stop(excess.limit))
            prices.bounded &= not _varies_by_vehicle(excess.limit)
        if form.complete:
            limits = np.full(self.network.vehicles, start_time)
            self.excesses.append((COMPLETE, level, limits, self._by_vehicle(form.complete)))
        for excess in form.overtime:
            limits, weights = self._by_vehicle(excess.limit), self._by_vehicle(excess.weight)
            if (weights >= 0).all():
                self.excesses.append((_READS[excess.read], level, limits, weights))
            else:
                self._leave_to_judge(level, by_stop=False)

    def _add_fine(self, level: int, read: str, weight: Formula, limits: NDArray[np.float64]) -> None:
        """A stop keeps only the fine that it meets first, so that the estimate stays a lower bound."""
        prices, weights = self.prices, self._by_stop(weight)
        duration = self.model.problem.hooks.get("duration")
        if read == "end" and duration:
            limits = limits - np.nan_to_num(self._by_stop(duration), posinf=0.0)
        if (weights < 0).any() or _varies_by_vehicle(weight):
            self._leave_to_judge(level, by_stop=True)
        first = (weights > 0) & (limits < view(prices.due))
        view(prices.due)[first], view(prices.fine)[first] = limits[first], np.minimum(weights[first], PRICELESS)
        view(prices.fine_level)[first] = level

    def _stacked_fees(self) -> Hook:
        stops, vehicles, levels = self.network.stops, self.network.vehicles, self.prices.levels
        hooks = [self.fees.get(level, constant_hook(0.0, stops, vehicles)) for level in range(levels)]
        offsets = np.cumsum([0, *(len(hook.values) for hook in hooks[:-1])])
        by_task = [view(hook.by_task)[:stops] + hook.by_other[0] for hook in hooks]
        return constant_hook(0.0, 0, 0).replace(
            given=True,
            values=np.concatenate([view(hook.values) for hook in hooks]),
            by_task=by_task + offsets[:, None],
            by_resource=np.array([view(hook.by_resource)[:vehicles] for hook in hooks]),
        )

    def _fits_a_table(self, formula: Formula) -> bool:
        return self.model.tabulation.cells(formula) <= MOST_CELLS

    def _row(self, array: Any, level: int) -> NDArray[np.float64]:
        row: NDArray[np.float64] = view(array).reshape(self.prices.levels, -1)[level]
        return row

    def _by_stop(self, formula: Formula) -> NDArray[np.float64]:
        return dense(self.model.tabulation.tabulate(formula), np.arange(self.network.stops), -1, self.vehicles)

    def _by_vehicle(self, formula: Formula) -> NDArray[np.float64]:
        return dense(self.model.tabulation.tabulate(formula), 0, -1, np.arange(self.network.vehicles))
