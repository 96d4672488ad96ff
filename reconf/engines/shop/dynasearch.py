"""Iterated dynasearch for one resource without gaps, where each task costs more the later it ends.

A pass finds, by dynamic programming, the best set of swaps and insertions that do not overlap (Congram, Potts and van
de Velde; Grosso, Della Croce and Tadei). When none helps, a few random swaps start the next descent.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reconf.engines.shop.method import Method
from reconf.engines.shop.network import larger
from reconf.engines.shop.plan import Draft
from reconf.engines.shop.prices import Prices, on_first_resource
from reconf.native import Bundle, Floats, Ints, Random, Routine, below, floats, ints, kernel, view
from reconf.schedule.rules import INF, Rules
from reconf.search.clock import Clock, running
from reconf.search.ranking import differ

PAIRS = 60_000  # at most about so many pairs of places are looked at in a pass
_KICK = 6
_WANDER = 12  # descents, before it returns to the best sequence
_SWAP, _EARLIER, _LATER = range(3)


class Line(Bundle):
    clock: Clock
    random: Random
    begin: float
    reach: int  # how far a task may move in a pass
    # By task: it costs slope × end + weight × max(0, end − due).
    duration: Floats
    slope: Floats
    weight: Floats
    due: Floats

    sequence: Ints
    # By place.
    end: Floats
    cost: Floats
    steepness: Floats  # summed over the places before it
    advanced: Floats  # what the tasks since then would cost more without this one
    # By the number of places from the front: the most that moves among them change the cost, and the last such move.
    change: Floats
    move_from: Ints
    move_kind: Ints

    descents: int = 0
    records: int = 0
    best_cost: float = INF
    best: Ints


class Dynasearch(Method):
    def __init__(self, rules: Rules, prices: Prices, clock: Clock, random: Random, *, native: bool) -> None:
        tasks = rules.tasks
        duration, start, end, weight, due = (
            on_first_resource(rules, hook)
            for hook in (rules.duration, prices.start, prices.end, prices.weight, prices.due)
        )
        self._line = Line(
            clock=clock,
            random=random,
            begin=rules.now,
            reach=max(8, PAIRS // tasks),
            duration=duration,
            slope=start + end,
            weight=weight,
            due=due + duration * prices.due_at_start,
            sequence=ints(tasks),
            best=ints(tasks),
            end=floats(tasks),
            cost=floats(tasks),
            advanced=floats(tasks),
            steepness=floats(tasks + 1),
            change=floats(tasks + 1),
            move_from=ints(tasks + 1),
            move_kind=ints(tasks + 1),
        )
        self._search = Routine.of(search_line, self._line, native=native)

    def steps(self, first: Draft) -> Iterator[None]:
        self.offered = first
        while True:
            if draft := self.take_offer():
                view(self._line.sequence)[:] = draft.order
            self._search()
            yield

    def records(self) -> int:
        return self._line.records

    def best(self) -> Draft:
        return Draft(view(self._line.best).copy(), np.zeros(len(self._line.best), np.int64))


@kernel
def search_line(line: Line) -> None:
    tasks = len(line.sequence)
    while running(line.clock):
        line.clock.evaluations += 1
        cost = _survey(line)
        _choose_moves(line)
        _make_moves(line)
        lowered = cost + line.change[tasks]
        if lowered < line.best_cost and differ(lowered, line.best_cost):
            line.records, line.best_cost, line.descents = line.records + 1, lowered, 0
            for place in range(tasks):
                line.best[place] = line.sequence[place]
        if not differ(lowered, cost):
            _kick(line)


@kernel(inline=True)
def _cost(line: Line, task: int, end: float) -> float:
    return line.slope[task] * end + line.weight[task] * larger(0.0, end - line.due[task])


@kernel
def _survey(line: Line) -> float:
    time, total = line.begin, 0.0
    for place in range(len(line.sequence)):
        task = line.sequence[place]
        time += line.duration[task]
        line.end[place], line.cost[place], line.advanced[place] = time, _cost(line, task, time), 0.0
        steepness = line.slope[task] + (line.weight[task] if time > line.due[task] else 0.0)
        line.steepness[place + 1] = line.steepness[place] + steepness
        total += line.cost[place]
    return total


@kernel
def _choose_moves(line: Line) -> None:
    sequence, duration, end, cost = line.sequence, line.duration, line.end, line.cost
    for high in range(len(sequence)):
        late = sequence[high]
        lowest, chosen, kind, delayed = line.change[high], high, _SWAP, 0.0
        for low in range(high - 1, max(-1, high - 1 - line.reach), -1):
            early = sequence[low]
            shift = duration[late] - duration[early]
            delayed += _cost(line, early, end[low] + duration[late]) - cost[low]
            line.advanced[low] += _cost(line, late, end[high] - duration[early]) - cost[high]
            to_front = _cost(line, late, end[low] + shift) - cost[high]
            to_back = _cost(line, early, end[high]) - cost[low]
            base = line.change[low]
            if base + to_front + delayed < lowest:
                lowest, chosen, kind = base + to_front + delayed, low, _EARLIER
            if base + to_back + line.advanced[low] < lowest:
                lowest, chosen, kind = base + to_back + line.advanced[low], low, _LATER
            swapped = base + to_front + to_back
            # The costs are convex, so the tasks between the two change by at least their slopes times the shift.
            if swapped + shift * (line.steepness[high] - line.steepness[low + 1]) < lowest:
                for place in range(low + 1, high):
                    swapped += _cost(line, sequence[place], end[place] + shift) - cost[place]
                if swapped < lowest:
                    lowest, chosen, kind = swapped, low, _SWAP
        line.change[high + 1], line.move_from[high + 1], line.move_kind[high + 1] = lowest, chosen, kind


@kernel
def _make_moves(line: Line) -> None:
    sequence, high = line.sequence, len(line.sequence) - 1
    while high > 0:
        low, kind = line.move_from[high + 1], line.move_kind[high + 1]
        if kind == _SWAP:
            sequence[low], sequence[high] = sequence[high], sequence[low]
        else:
            for k in range(high - low):
                place = low + k if kind == _LATER else high - 1 - k
                sequence[place], sequence[place + 1] = sequence[place + 1], sequence[place]
        high = low - 1


@kernel
def _kick(line: Line) -> None:
    sequence, tasks = line.sequence, len(line.sequence)
    line.descents += 1
    # On a long line, one kick harms some stretch more often than not.
    if line.descents % _WANDER == 0 or tasks > line.reach:
        for place in range(tasks):
            sequence[place] = line.best[place]
    width = min(tasks, line.reach)
    first = below(line.random, tasks - width + 1)
    for _ in range(_KICK):
        one, other = first + below(line.random, width), first + below(line.random, width)
        sequence[one], sequence[other] = sequence[other], sequence[one]
