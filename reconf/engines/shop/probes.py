"""Learns how a first rank that has no linear form charges each task, by trying it at one end after another.

What is learnt steers the search, and never scores a schedule. So it need not be right, and it does not matter how the
formula is written: the lateness of orders, say, comes out as that of their last tasks.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.shop.network import Network
from reconf.engines.shop.prices import first_resources
from reconf.native import view
from reconf.schedule.goal import Shape

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model

    Numbers = NDArray[np.float64]

_MOST_WORK = 10**8  # tasks that the formula goes through, in all trials together
_CALL = 1000  # what a call from Python is worth, in those
_HALVINGS = 24


class Charges(NamedTuple):
    """By task: once it ends after `due` it costs `weight`, as a step or for each unit of time."""

    weight: Numbers
    due: Numbers


class Probe:
    def __init__(self, model: Model, network: Network) -> None:
        self._network = network
        self._rules, self._timetable, self._costs, _ = model.workspace()
        view(self._timetable.resource)[:] = first_resources(self._rules)
        tasks, shapes = self._rules.tasks, {part.shape for part in model.goal.ranks[0].parts}
        self._far = self._rules.now + 100 * network.unit * tasks
        self._sinks = np.flatnonzero(np.diff(view(network.first_out)) == 0)
        self._call = _CALL + (0 if shapes <= {Shape.TASK_SUM, Shape.RESOURCE_SUM, Shape.MAKESPAN} else tasks)
        self._whole = Shape.WHOLE in shapes

    def steps(self) -> Charges | None:
        """If the rank stops rising with each task's end."""
        tasks = self._sinks if self._whole else np.arange(self._rules.tasks)
        if len(tasks) * _HALVINGS * self._call > _MOST_WORK:
            return None
        low, high = np.full(len(tasks), self._rules.now), np.full(len(tasks), self._far)
        least, most, beyond = (self._costs_at(tasks, ends, True) for ends in (low, high, 2 * high - low))
        if not (np.isfinite([least, most]).all() and np.array_equal(most, beyond) and (most > least).any()):
            return None
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            early = self._costs_at(tasks, middle, True) <= least
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return self._charges(tasks, np.maximum(0.0, most - least), low)

    def slopes(self) -> Charges | None:
        """Of the parts that are no sum over tasks or resources, for the tasks that nothing follows."""
        tasks, now, far = self._sinks, self._rules.now, self._far
        if not self._whole or 3 * len(tasks) * self._call > _MOST_WORK:
            return None
        least, most, beyond = (
            self._costs_at(tasks, np.full(len(tasks), end), False) for end in (now, far, 2 * far - now)
        )
        if not np.isfinite([least, most, beyond]).all() or not (beyond > most).any():
            return None
        weight = np.maximum(0.0, beyond - most) / (far - now)
        due = far - np.divide(most - least, weight, out=np.zeros(len(tasks)), where=weight > 0)
        return self._charges(tasks, weight, due)

    def adds_up(self, slopes: Charges) -> bool:
        """Whether those parts are the sum of these charges, at some scattered ends."""
        network, now = self._network, self._rules.now
        span = 2 * float(np.max(slopes.due - now, where=slopes.weight > 0, initial=0.0)) + 10 * network.unit
        base = self._total(np.full(self._rules.tasks, now))
        for seed in range(3):
            ends = np.full(self._rules.tasks, now + span)
            ends[self._sinks] = now + span * np.random.Generator(np.random.PCG64(seed)).random(len(self._sinks))
            while (ends[view(network.source)] > ends[view(network.target)]).any():
                np.minimum.at(ends, view(network.source), ends[view(network.target)])
            if not np.isclose(self._total(ends) - base, slopes.weight @ np.maximum(0.0, ends - slopes.due)):
                return False
        return True

    def _charges(self, tasks: NDArray[np.int64], weight: Numbers, due: Numbers) -> Charges:
        charges = Charges(np.zeros(self._rules.tasks), np.zeros(self._rules.tasks))
        charges.weight[tasks], charges.due[tasks] = weight, due
        return charges

    def _total(self, ends: Numbers) -> float:
        for times in (self._timetable.start, self._timetable.end, self._timetable.wrapup_end):
            view(times)[:] = ends
        return self._costs.other_cost(1)

    def _costs_at(self, tasks: NDArray[np.int64], ends: Numbers, with_own: bool) -> Numbers:
        """With one task after another at its end, and the others as early as can be."""
        timetable, costs, now, found = self._timetable, self._costs, self._rules.now, []
        self._total(np.full(self._rules.tasks, now))
        for task, end in zip(tasks.tolist(), ends.tolist(), strict=True):
            timetable.start[task] = timetable.end[task] = timetable.wrapup_end[task] = end
            found.append(costs.other_cost(1) + (costs.task_cost(task, 1) if with_own else 0.0))
            timetable.start[task] = timetable.end[task] = timetable.wrapup_end[task] = now
        return np.array(found)
