"""Iterated greedy for the makespan of a permutation flow shop (Ruiz and Stützle).

A few jobs are taken out and put back where they do best, and then each job in turn until none gains. All the places
for a job are tried in one sweep over the heads and tails of the others (Taillard).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop.method import Method
from reconf.engines.shop.network import Network, larger
from reconf.engines.shop.plan import Draft
from reconf.engines.shop.prices import first_resources, on_first_resource
from reconf.native import Bundle, Floats, Ints, Random, Routine, below, floats, ints, kernel, shuffle, uniform, view
from reconf.schedule.rules import AFTER, INF, SLACK, Rules
from reconf.search.clock import Clock, running

if TYPE_CHECKING:
    from numpy.typing import NDArray

_TAKEN_OUT = 4
_TEMPERATURE = 0.04  # of the mean duration


def steps_of_jobs(rules: Rules, network: Network) -> NDArray[np.int64] | None:
    """The tasks by key and step, if each key is a chain that goes through the same resources once."""
    key, follower = view(rules.order_key), np.full(rules.tasks, -1)
    follower[view(network.source)] = view(network.target)
    firsts = np.flatnonzero(np.diff(view(network.first_in)) == 0)
    if network.branching or (view(network.kind) != AFTER).any() or sorted(key[firsts]) != list(range(rules.order_keys)):
        return None
    steps = [firsts]
    while (following := follower[steps[-1]]).min() >= 0:
        steps.append(following)
    tasks = np.array(steps).T
    resources = first_resources(rules)[tasks]
    alike = tasks.size == rules.tasks and (resources == resources[0]).all() and len(set(resources[0])) == len(steps)
    return tasks if alike else None


class Flow(Bundle):
    clock: Clock
    random: Random
    stages: int
    duration: Floats  # by job × stages + stage
    temperature: float

    sequence: Ints
    placed: int = 0
    length: float = INF
    # By place × stages + stage, for the jobs before that place and from it on. Rows between the counts are stale.
    head: Floats
    tail: Floats  # its places count from the back
    sound_heads: int = 0
    sound_tails: int = 0

    queue: Ints  # the jobs to put in next, from the back
    queued: int = 0
    before_round: float = INF  # the length when every job was last queued

    current_length: float = INF
    current: Ints
    records: int = 0
    best_length: float = INF
    best: Ints


class IteratedGreedy(Method):
    def __init__(self, rules: Rules, tasks: NDArray[np.int64], clock: Clock, random: Random, *, native: bool) -> None:
        jobs, stages = tasks.shape
        duration = on_first_resource(rules, rules.duration)[tasks]
        self._tasks, self._resource = tasks, first_resources(rules)
        self._flow = Flow(
            clock=clock,
            random=random,
            stages=stages,
            duration=duration,
            temperature=_TEMPERATURE * float(duration.mean()),
            sequence=ints(jobs),
            head=floats((jobs + 1) * stages),
            tail=floats((jobs + 1) * stages),
            queue=np.argsort(duration.sum(axis=1), kind="stable"),
            queued=jobs,
            current=ints(jobs),
            best=ints(jobs),
        )
        self._search = Routine.of(search_flow, self._flow, native=native)

    def steps(self, first: Draft) -> Iterator[None]:
        """It builds its own first sequence, longest job first."""
        flow = self._flow
        while True:
            if flow.records and (draft := self.take_offer()):
                view(flow.sequence)[:] = np.argsort(np.argsort(draft.order)[self._tasks[:, 0]])
                flow.placed, flow.queued, flow.sound_heads, flow.sound_tails = len(flow.sequence), 1, 0, 0
            self._search()
            yield

    def records(self) -> int:
        return self._flow.records

    def best(self) -> Draft:
        return Draft(self._tasks[view(self._flow.best)].reshape(-1), self._resource)


@kernel
def search_flow(flow: Flow) -> None:
    jobs = len(flow.sequence)
    while running(flow.clock):
        flow.clock.evaluations += 1
        flow.queued -= 1
        job = flow.queue[flow.queued]
        if flow.placed == jobs:
            _take_out(flow, job)
        _put_in(flow, job)
        if flow.placed == jobs and flow.length < flow.best_length - SLACK:
            flow.records, flow.best_length = flow.records + 1, flow.length
            _copy(flow.sequence, flow.best)
        if flow.queued == 0:
            _refill(flow)


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@kernel
def _refill(flow: Flow) -> None:
    """Queues every job for another round, or if the last gained nothing, a few that are taken out together."""
    jobs = len(flow.sequence)
    _copy(flow.sequence, flow.queue)
    shuffle(flow.random, flow.queue, jobs)
    if flow.length < flow.before_round - SLACK:
        flow.queued, flow.before_round = jobs, flow.length
        return
    if flow.length <= flow.current_length - flow.temperature * math.log(uniform(flow.random)):
        flow.current_length = flow.length
        _copy(flow.sequence, flow.current)
    else:
        _copy(flow.current, flow.sequence)
        flow.sound_heads = flow.sound_tails = 0
    flow.queued, flow.before_round = min(jobs, _TAKEN_OUT), INF
    for k in range(flow.queued):
        _take_out(flow, flow.queue[k])


@kernel
def _take_out(flow: Flow, job: int) -> None:
    place = 0
    while flow.sequence[place] != job:
        place += 1
    flow.placed -= 1
    flow.sound_heads, flow.sound_tails = min(flow.sound_heads, place), min(flow.sound_tails, flow.placed - place)
    for later in range(place, flow.placed):
        flow.sequence[later] = flow.sequence[later + 1]


@kernel
def _put_in(flow: Flow, job: int) -> None:
    stages, placed, duration, head, tail = flow.stages, flow.placed, flow.duration, flow.head, flow.tail
    for place in range(flow.sound_heads, placed):
        row, own, time = place * stages, flow.sequence[place] * stages, 0.0
        for stage in range(stages):
            time = head[row + stages + stage] = larger(time, head[row + stage]) + duration[own + stage]
    for place in range(flow.sound_tails, placed):
        row, own, time = place * stages, flow.sequence[placed - 1 - place] * stages, 0.0
        for stage in range(stages - 1, -1, -1):
            time = tail[row + stages + stage] = larger(time, tail[row + stage]) + duration[own + stage]
    shortest, chosen, ties = INF, 0, 0
    for place in range(placed + 1):
        time, length = 0.0, 0.0
        for stage in range(stages):
            time = larger(time, head[place * stages + stage]) + duration[job * stages + stage]
            length = larger(length, time + tail[(placed - place) * stages + stage])
        if length <= shortest:
            ties = 1 if length < shortest else ties + 1
            if ties == 1 or below(flow.random, ties) == 0:
                shortest, chosen = length, place
    for place in range(placed, chosen, -1):
        flow.sequence[place] = flow.sequence[place - 1]
    flow.sequence[chosen], flow.placed, flow.length = job, placed + 1, shortest
    flow.sound_heads, flow.sound_tails = chosen, placed - chosen
