"""What it would cost to put one task on a resource, with all other tasks kept in their order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from reconf.formula.values import Row
from reconf.schedule.problem import Placement
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.judging import Judgement, judge
from reconf.schedule.verifier.openings import Openings
from reconf.schedule.verifier.schedule import Schedule

_NEW_GROUP = -1
_MOST_ROUNDS = 4  # of bringing the tasks that start together back in step


class Trial(NamedTuple):
    """A changed schedule. `objection` is the first rule that it breaks and the original did not."""

    schedule: Schedule
    judgement: Judgement
    objection: str | None


class Trials:
    """Judges variations of one schedule."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.judgement = judge(schedule)
        self._broken = {(violation.rule, violation.tasks) for violation in self.judgement.violations}
        self._failing = {failure.rule for failure in self.judgement.failures}

    def of(self, placements: Sequence[Placement]) -> Trial:
        schedule = self.schedule.varied(placements)
        judgement = judge(schedule)
        rules = schedule.problem.require
        objections = chain(
            (
                f"the rule {violation.rule} would break: {violation.detail}"
                if violation.rule in rules
                else violation.detail
                for violation in judgement.violations
                if (violation.rule, violation.tasks) not in self._broken
            ),
            (
                f"{failure.rule} would have no result"
                for failure in judgement.failures
                if failure.rule not in self._failing
            ),
        )
        return Trial(schedule, judgement, next(objections, None))


def decisions(blocks: Iterator[Block], leaving: Row | None = None) -> list[Placement]:
    """The placements that give these blocks as they now stand."""
    return [
        replace(member, start=block.start, end=None, group=number)
        for number, block in enumerate(blocks)
        for member in block.members
        if member.task is not leaving
    ]


class Insertions:
    """Tries one task in other places. Work that follows makes way, and moves up where it was only waiting."""

    def __init__(self, trials: Trials, task: Row) -> None:
        self._trials, self._task = trials, task
        schedule = trials.schedule
        self._old = schedule.placements.get(task)
        placements = decisions(schedule.all_blocks(), task)
        if (block := schedule.blocks.get(task)) and block.next:
            # The trip that began with this task now begins with the next one, unless it is the first trip.
            reload = block.previous is not None and (block.reload or block.next.reload)
            placements = [replace(p, reload=reload) if p.task is block.next.leader else p for p in placements]
        self.rest = schedule.varied(placements)
        self._openings = Openings(self.rest, 200)
        unhindered = Openings(schedule, 200)
        self._starts = {task: block.start for task, block in schedule.blocks.items()}
        self._delayed = {
            task: block.start
            for block in schedule.all_blocks()
            if schedule.later(block.start, unhindered.earliest(unhindered.copy(block)).block.start)
            for task in block.tasks
            if task is not self._task
        }

    def best(self, resource: Row | None, most_places: int) -> Trial:
        """The best of the places that look most promising, or else the one that breaks the fewest rules."""
        problem = self.rest.problem
        sign = -1.0 if problem.maximize else 1.0
        plans = islice(self._plans(resource), most_places)
        trials = (trial for plan in plans for trial in self._timings(plan, thorough=most_places > 1))
        return min(
            trials,
            key=lambda trial: (
                len(trial.judgement.violations) + 1 if trial.objection else 0,
                *(round(sign * rank, 9) for rank in trial.judgement.ranks),
            ),
        )

    def _timings(self, plan: list[Placement], thorough: bool) -> Iterator[Trial]:
        """With waiting tasks moved up, and then with none moved up, as earlier is not always better."""
        if not self.rest.problem.timed:
            yield self._trials.of(plan)
            return
        yield (trial := self._retimed(plan, self._delayed))
        if thorough or trial.objection:
            yield self._retimed(plan, self._starts)

    def _plans(self, resource: Row | None) -> Iterator[list[Placement]]:
        rest, lane = self.rest, self.rest.lanes[resource]
        others = decisions(rest.all_blocks())
        needs = self._old.needs if self._old else {}
        new = Placement(self._task, resource, rest.timeline.start, group=_NEW_GROUP, needs=needs)
        if rest.multitasking == "ungrouped":
            last = max([new.start, *(placement.start for placement in others)])
            yield from ([*others, replace(new, start=start)] for start in (last, new.start))
            return
        first = {placement.task: index for index, placement in enumerate(others)}
        for place in self._promising(resource):
            index = first[lane[place].tasks[0]] if place < len(lane) else len(others)
            start = lane[place - 1].start if place else new.start
            variants = [replace(new, start=start)]
            if place and "reload" in rest.problem.hooks:
                variants.append(replace(new, start=start, reload=True))
            if place < len(lane) and rest.multitasking == "grouped":
                variants.append(replace(new, start=others[index].start, group=others[index].group))
            yield from ([*others[:index], variant, *others[index:]] for variant in variants)

    def _promising(self, resource: Row | None) -> list[int]:
        """Places in the sequence: by turns the one that adds the least changeover, and that delays the least."""
        lane, marks = self.rest.lanes[resource], []
        if not self.rest.problem.timed:
            return list(range(len(lane), -1, -1))
        for place, (previous, following) in enumerate(zip([None, *lane], [*lane, None], strict=True)):
            opening = self._openings.earliest(self._openings.trial(self._task, resource, previous, following))
            block, delay = opening.block, 0.0
            added = block.setup + block.wrapup
            if previous and block.previous:
                added += block.previous.wrapup - previous.wrapup
            if following and not opening.obstacle:
                moved = self._openings.beside(following, block, following.next)
                added += math.inf if moved.forbidden else moved.setup - following.setup
                delay = max(0.0, block.wrapup_end - moved.setup_start)
            marks.append((opening.obstacle is not None, added, delay, place))
        least_delay = sorted(marks, key=lambda mark: (mark[0], mark[2], mark[1], mark[3]))
        return list(dict.fromkeys(mark[3] for pair in zip(sorted(marks), least_delay, strict=True) for mark in pair))

    def _retimed(self, placements: list[Placement], floors: dict[Row, float]) -> Trial:
        problem = self.rest.problem
        schedule = self.rest.varied(placements)
        order, floors = schedule.in_dependency_order(), dict(floors)
        for _ in range(_MOST_ROUNDS):
            _settle(schedule, order, floors)
            groups = ([problem.tasks[index] for index in group] for group in problem.simultaneous)
            starts = [
                {task: schedule.blocks[task].start for task in group if task in schedule.blocks} for group in groups
            ]
            apart = [group for group in starts if len(set(group.values())) > 1]
            if not apart:
                break
            for group in apart:
                floors.update(dict.fromkeys(group, max(group.values())))
        return self._trials.of(decisions(schedule.all_blocks()))


def _settle(schedule: Schedule, order: Sequence[Block], floors: dict[Row, float]) -> None:
    """Starts each block in turn as early as it can, from its floor on. Locked starts stay."""
    locks, openings = schedule.problem.locks, Openings(schedule, 200)
    locked = {
        block for task, block in schedule.blocks.items() if (lock := locks.get(task.index)) and lock.start is not None
    }
    for block in order:
        if block in locked:
            openings.occupy(block)
    for block in order:
        if block not in locked:
            schedule.measure(block)
            before = block.start
            openings.earliest(block, max(floors.get(task, -math.inf) for task in block.tasks))
            block.start = block.start if block.start < math.inf else before
            schedule.stretch(block)
            schedule.forget()
            openings.occupy(block)
