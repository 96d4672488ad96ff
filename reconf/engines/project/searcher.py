"""Runs the evolution of a project in cycles, with a population that suits the length of each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.cycles import Cycle, begin_cycle, phase
from reconf.engines.project.breeding import Breeder
from reconf.engines.project.decoding import OMITTED, QUICKEST, Decoder
from reconf.engines.project.evolution import ADOPT, EVOLVE, JUDGE, Evolution, work
from reconf.engines.project.network import Network, network_of
from reconf.engines.project.population import Schedules
from reconf.engines.project.profile import Profile
from reconf.native import Random, Routine, floats, ints, view
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.goal import Shape
from reconf.schedule.model import Model
from reconf.schedule.rules import INF
from reconf.schedule.timetable import Solution
from reconf.search.clock import Clock, running
from reconf.search.searcher import Score

if TYPE_CHECKING:
    from reconf.engines.project.pools import Indexes

LONGEST_CYCLE = 10_000  # evaluations for each task
FEWEST, MOST = 4, 400  # members of a population
MOST_ENTRIES = 1_000_000  # members × tasks


def planners(model: Model, randoms: Sequence[Random]) -> list[Planner]:
    network = network_of(model)
    urgent = _by_urgency(network)
    return [Planner(model, network, urgent, random) for random in randoms]


class Planner:
    """One worker."""

    def __init__(self, model: Model, network: Network, urgent: Indexes, random: Random) -> None:
        self.clock = Clock()
        self._state = _evolution(model, network, urgent, random, self.clock)
        self._work = Routine.of(work, self._state, native=model.native)
        self._network, self._judged = network, 0
        self._offers: list[tuple[Indexes, Indexes]] = []
        self._best: tuple[Score, Solution] | None = None
        steps = (1 + 0.3 * len(network.guard)) * (1 + min(network.tasks, 4000) / 250) * (1 + network.hindered)
        self.pace = 8e6 / (network.tasks * (steps + (not self._state.only_makespan)))

    def run(self) -> None:
        state = self._state
        while running(self.clock):
            if not state.cycle.length or phase(state.cycle, self.clock) >= 1.0:
                self._begin_cycle()
            if self._offers:
                view(state.breeder.order)[:], view(state.decoder.option)[:] = self._offers.pop()
                self._work(ADOPT)
                self.clock.evaluations += 1
            else:
                self._work(EVOLVE)
        if state.best.count > self._judged:
            self._judged = state.best.count
            self._work(JUDGE)
            self._best = tuple(state.score), self._solution()

    def score(self) -> Score | None:
        return self._best and self._best[0]

    def best(self) -> Solution:
        assert self._best
        return self._best[1]

    def offer(self, solution: Solution, score: Score) -> None:
        network = self._network
        task = np.repeat(np.arange(network.tasks), view(network.options.stop) - view(network.options.first))
        taken = np.flatnonzero(view(network.resource) == solution.resource[task])
        option = np.where(view(self._state.breeder.dispensable) > 0, OMITTED, QUICKEST)
        option[task[taken]] = taken
        self._offers = [(np.argsort(np.where(solution.resource < 0, INF, solution.start), kind="stable"), option)]

    def _solution(self) -> Solution:
        timetable, order = self._state.timetable, view(self._state.best.by_start)
        resource, tasks = view(timetable.resource).copy(), self._network.tasks
        placed = order[resource[order] >= 0]
        sequence = placed[np.argsort(resource[placed], kind="stable")]
        return Solution(sequence, resource, view(timetable.start).copy(), np.arange(tasks), ints(tasks), ints(0))

    def _begin_cycle(self) -> None:
        state, tasks = self._state, self._network.tasks
        if not state.cycle.length:
            self._offers.append((view(state.breeder.urgent), ints(tasks, QUICKEST)))
        elif state.best.count:
            self._offers.append((view(state.best.by_start).copy(), view(state.best.option).copy()))
        begin_cycle(state.cycle, self.clock, 200, LONGEST_CYCLE * tasks, 6)
        room = len(state.population.start) // tasks
        state.size = max(FEWEST, min(room, int(0.35 * (state.cycle.length * 120 / max(tasks, 120)) ** 0.5)))
        state.population.count, state.diameter = 0, 0.0


def _by_urgency(network: Network) -> Indexes:
    """The tasks by their latest starts, if the pools had no limits."""
    first, stop = view(network.options.first), view(network.options.stop)
    task = np.repeat(np.arange(network.tasks), stop - first)
    work, deadline = floats(network.tasks, INF), floats(network.tasks, -INF)
    np.minimum.at(work, task, view(network.work))
    np.maximum.at(deadline, task, np.minimum(view(network.deadline), view(network.latest_start) + view(network.work)))
    work[first == stop] = 0.0
    horizon = view(network.release)[np.isfinite(view(network.release))].max(initial=0.0) + work.sum()
    latest, length = np.clip(deadline, -horizon, horizon).tolist(), work.tolist()
    before, after = network.forward.links, network.backward.links
    waiting = (view(after.stop) - view(after.first)).tolist()
    ready = [task for task, count in enumerate(waiting) if not count]
    for done in ready:
        latest[done] -= length[done]
        for k in range(before.first[done], before.stop[done]):
            other = before.items[k]
            latest[other] = min(latest[other], latest[done] - network.forward.lag[k])
            waiting[other] -= 1
            if not waiting[other]:
                ready.append(other)
    return np.argsort(latest, kind="stable")


def _schedules(tasks: int, width: int, count: int) -> Schedules:
    entries = tasks * count
    return Schedules(
        tasks=tasks,
        width=width,
        fitness=floats(width * count),
        start=floats(entries),
        end=floats(entries),
        option=ints(entries),
        by_start=ints(entries),
        by_end=ints(entries),
    )


def _decoder(network: Network, clock: Clock) -> Decoder:
    tasks, words = network.tasks, len(network.guard)
    segments = len(network.forward.time) + 2 * tasks
    profile = Profile(
        words=words,
        guard=network.guard,
        need=network.need,
        time=floats(segments),
        next=ints(segments),
        free=ints(segments * words),
    )
    return Decoder(
        network=network,
        profile=profile,
        clock=clock,
        option=ints(tasks),
        anchor=floats(tasks),
        start=floats(tasks),
        end=floats(tasks),
        start_segment=ints(tasks),
        end_segment=ints(tasks),
        counts=ints(segments),
        stack=ints(tasks),
        cursor=ints(tasks),
    )


def _evolution(model: Model, network: Network, urgent: Indexes, random: Random, clock: Clock) -> Evolution:
    rules, timetable, costs, _ = model.workspace()
    tasks, width, goal, decoder = network.tasks, OBJECTIVE + costs.ranks, model.goal, _decoder(network, clock)
    parts = [(part.shape, part.weight > 0) for level in goal.ranks for part in level.parts]
    # Keeping a rule counts for more than placing a required task.
    dispensable = ((view(rules.optional) > 0) | bool(goal.rules)) & (view(rules.locked) == 0)
    has_choice = view(network.options.stop) - view(network.options.first) > 1
    breeder = Breeder(
        decoder=decoder,
        random=random,
        order=ints(tasks),
        side=ints(tasks),
        urgent=urgent,
        open_tasks=np.flatnonzero(has_choice | dispensable),
        dispensable=dispensable,
    )
    return Evolution(
        decoder=decoder,
        breeder=breeder,
        random=random,
        clock=clock,
        cycle=Cycle(),
        rules=rules,
        costs=costs,
        timetable=timetable,
        only_makespan=not goal.rules and costs.ranks == 1 and parts == [(Shape.MAKESPAN, True)],
        population=_schedules(tasks, width + 1, max(FEWEST, min(MOST, MOST_ENTRIES // tasks))),
        child=_schedules(tasks, width + 1, 1),
        trial=_schedules(tasks, width + 1, 1),
        best=_schedules(tasks, width + 1, 1),
        score=floats(width),
        order=ints(tasks),
        unsorted=ints(tasks),
    )
