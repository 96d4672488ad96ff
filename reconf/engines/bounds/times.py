"""How early the tasks, and the whole schedule, could possibly end."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.pairs import capable_pairs
from reconf.native import view
from reconf.schedule.model import Model
from reconf.schedule.rules import AFTER, ONE_AT_A_TIME, STARTS_AFTER, TASK, UNGROUPED, Hook
from reconf.schedule.tabulation.layout import dense

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[np.float64]

_MOST_PAIRS = 500_000
_MOST_LINKS = 100_000
_MOST_SUMS = 1_000_000  # of work, over all the sets of tasks that are tried


class Earliest:
    """Bounds that hold wherever the tasks are placed, for those that are. Arrays are by task."""

    def __init__(self, model: Model) -> None:
        self.model, self.rules = model, model.rules
        rules = model.rules
        self.required = view(rules.optional) == 0
        self.choices = view(rules.capable.stop) - view(rules.capable.first)
        self.duration = self.least(rules.duration, 0.0)
        locked = view(rules.locked_start)
        self._release = np.where(np.isnan(locked), np.maximum(self.least(rules.release, -np.inf), rules.now), locked)

    @cached_property
    def pairs(self) -> tuple[NDArray[np.int64], NDArray[np.int64]] | None:
        """Each task with each resource that can do it, unless they are too many."""
        return capable_pairs(self.rules) if self.choices.sum() <= _MOST_PAIRS else None

    def by_task(self, by_pair: Array, otherwise: float) -> Array:
        """The least over each task's pairs."""
        least, able = np.full(self.rules.tasks, otherwise), self.choices > 0
        if len(by_pair):
            least[able] = np.minimum.reduceat(by_pair, (self.choices.cumsum() - self.choices)[able])
        return least

    def least(self, hook: Hook, otherwise: float, other: int = -1) -> Array:
        """The least value of a hook on any resource."""
        if hook.tabled and not view(hook.by_resource)[: self.rules.resources].any():
            return dense(hook, np.arange(self.rules.tasks), other, 0).copy()
        if not hook.tabled or self.pairs is None:
            return np.full(self.rules.tasks, otherwise)
        return self.by_task(dense(hook, self.pairs[0], other, self.pairs[1]), otherwise)

    @cached_property
    def _links(self) -> list[tuple[int, int, bool, float]]:
        """Each with its least lag, and after every link into its earlier task."""
        rules = self.rules
        timed = np.flatnonzero(np.isin(view(rules.link_kind), (AFTER, STARTS_AFTER)))
        offsets = np.unique(view(rules.lag.by_resource)[: rules.resources], return_index=True)[1]
        if not rules.lag.tabled or len(timed) > _MOST_LINKS or len(timed) * len(offsets) > _MOST_PAIRS:
            return []
        lag = dense(rules.lag, timed[:, None], -1, offsets).min(axis=1, initial=np.inf)
        before, task = view(rules.link_before)[timed], view(rules.link_task)[timed]
        leaving: list[list[tuple[int, int, bool, float]]] = [[] for _ in range(rules.tasks)]
        ends = (view(rules.link_kind)[timed] == AFTER).tolist()
        for link in zip(before.tolist(), task.tolist(), ends, lag.tolist(), strict=True):
            leaving[link[0]].append(link)
        waiting = np.bincount(task, minlength=rules.tasks).tolist()
        ordered = [link for first in np.flatnonzero(np.equal(waiting, 0)).tolist() for link in leaving[first]]
        for link in ordered:
            waiting[link[1]] -= 1
            if not waiting[link[1]]:
                ordered += leaving[link[1]]
        return ordered

    @cached_property
    def start(self) -> Array:
        start, duration = self._release.tolist(), self.duration.tolist()
        for before, task, from_end, lag in self._links:
            start[task] = max(start[task], start[before] + lag + (duration[before] if from_end else 0.0))
        return np.array(start)

    @cached_property
    def tail(self) -> Array:
        """The time that required work must still take once a task has ended."""
        tail, duration, required = [0.0] * self.rules.tasks, self.duration.tolist(), self.required.tolist()
        for before, task, from_end, lag in reversed(self._links):
            if from_end and required[task]:
                tail[before] = max(tail[before], lag + duration[task] + tail[task])
        return np.array(tail)

    @cached_property
    def makespan(self) -> float:
        rules, required = self.rules, self.required
        start, tail = self.start - rules.start_time, self.tail
        longest = float((start + self.duration + tail)[required].max(initial=0.0))
        if not math.isfinite(longest):
            return longest
        demands = [(users[required[users]], work[required[users]]) for users, work in self._demands()]
        tries = _MOST_SUMS // max(1, sum(len(users) for users, _ in demands))
        for users, work in demands:
            longest = max(longest, _crowding(start[users], work, tail[users], tries))
        steps = np.concatenate([start, self.duration, tail]) / rules.grain
        if np.isfinite(steps).all() and np.abs(steps - np.round(steps)).max(initial=0.0) < 1e-9:
            return math.ceil(longest / rules.grain * (1 - 1e-9) - 1e-6) * rules.grain
        return longest

    def _demands(self) -> Iterator[tuple[NDArray[np.int64], Array]]:
        """For each thing that tasks share, its users and how long each would take if it had all of it."""
        rules, needs, everyone = self.rules, self.rules.needs, np.arange(self.rules.tasks)
        if rules.multitasking == ONE_AT_A_TIME and rules.resources:
            yield everyone, self.duration / rules.resources
            bound = np.flatnonzero(self.choices == 1)
            resource = view(rules.capable.items)[view(rules.capable.first)[bound]]
            order = np.argsort(resource, kind="stable")
            for users in np.split(bound[order], np.flatnonzero(np.diff(resource[order])) + 1):
                yield users, self.duration[users]
        capacities = view(rules.capacity).reshape(rules.resources, rules.dimensions).sum(axis=0)
        shared = [(rules.load, k, limit) for k, limit in enumerate(capacities) if rules.multitasking == UNGROUPED]
        for need in range(needs.count):
            if needs.during[need] & TASK and not needs.named[need]:
                shared.append((needs.amount, need, needs.limit[needs.lane[need]]))
        for hook, which, limit in shared:
            if 0 < limit < math.inf:
                yield everyone, self.duration * np.maximum(self.least(hook, 0.0, which), 0.0) / limit


def _crowding(start: Array, work: Array, tail: Array, tries: int) -> float:
    """No set of tasks is done before its first start, plus all its work, plus its shortest tail.

    With every tail tried, this is the makespan of one machine that may interrupt its tasks.
    """
    order = np.argsort(-start[work > 0], kind="stable")
    start, work, tail = (array[work > 0][order] for array in (start, work, tail))
    tails, longest = np.unique(tail), 0.0
    for least in tails[:: 1 + len(tails) // max(1, min(tries, 200))]:
        chosen = tail >= least
        longest = max(longest, float((start[chosen] + work[chosen].cumsum()).max() + least))
    return longest
