"""The earliest that work could start among the rest of a schedule, and what it would wait for.

Verdicts do not depend on this: it only finds the words that explain a task's place or absence.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from reconf.formula.values import Row
from reconf.schedule.problem import CheckedNeed, LinkKind, Placement
from reconf.schedule.verdict import Reason
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import WEEK_SECONDS, exceeds
from reconf.schedule.verifier.need_rules import limits_of, off_duty
from reconf.schedule.verifier.resource_rules import forbidding
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.time_rules import closed_time_met, stopped
from reconf.schedule.verifier.usage import Store, Usage, draws, holds_by_store, holds_of
from reconf.schedule.verifier.wording import figure, listing, measure, on, owner
from reconf.spec.spec import Phase


class Wait(NamedTuple):
    """Work cannot start before `until`, because of what the clause `why` says."""

    until: float
    why: str
    reason: Reason = "time"
    weekly: bool = False  # it comes from a calendar, and so may come again for ever
    task: Row | None = None  # the one that is waited for


class Obstacle(NamedTuple):
    reason: Reason
    why: str


@dataclass
class Opening:
    """`waits` lead up to the block's start, the last being the one that fixes it."""

    block: Block
    waits: list[Wait] = field(default_factory=list)
    obstacle: Obstacle | None = None


class Openings:
    """Starts with nothing in use; `occupy` and `occupy_all` say what is."""

    def __init__(self, schedule: Schedule, patience: int = 10_000) -> None:
        self.schedule = schedule
        self.patience = patience  # how many waits in a row are tried
        self._usage: dict[Store, Usage] = defaultdict(Usage)
        self._limits: dict[Store, float] = {}
        line = schedule.timeline
        self._regular = max([line.start, *(c.last_exception for c in schedule.problem.spec.calendars.values())])
        self._cycle = 3 * WEEK_SECONDS / line.unit_seconds

    def occupy(self, block: Block, sign: float = 1.0) -> None:
        for store, hold in holds_of(self.schedule, block):
            self._usage[store].add(hold._replace(amount=sign * hold.amount))

    def occupy_all(self) -> Openings:
        self._usage.update({store: Usage(holds) for store, holds in holds_by_store(self.schedule).items()})
        return self

    def trial(self, task: Row, resource: Row | None, previous: Block | None, following: Block | None) -> Block:
        """A task between two blocks, which themselves stay as they are."""
        start = self.schedule.timeline.start
        block = Block(resource, [Placement(task, resource, start)], start, task, next=following)
        if previous is not None:
            block.previous = self.beside(previous, previous.previous, block)
        self.schedule.measure(block)
        return block

    def copy(self, block: Block) -> Block:
        return replace(block, members=list(block.members))

    def beside(self, block: Block, previous: Block | None, following: Block | None) -> Block:
        """A copy of a block, as it would be with other neighbours."""
        copy = replace(block, previous=previous, next=following)
        self.schedule.measure(copy)
        self.schedule.stretch(copy)
        return copy

    def earliest(self, block: Block, floor: float = -math.inf) -> Opening:
        """Moves a measured block to its first possible start from `floor` on, choosing rows for its needs."""
        first = max(self.bounds(block), key=lambda wait: wait.until)
        opening = Opening(block, [first] if first.until >= floor else [], self._never(block))
        block.start = irregular = max(first.until, floor)
        while opening.obstacle is None:
            if block.start == math.inf or block.start > max(irregular, self._regular) + self._cycle:
                opening.obstacle = self._endless(opening)
                break
            self.schedule.stretch(block)
            if missed := next(self._missed(block), None):
                opening.obstacle = self._too_late(opening, missed)
            elif (wait := next(self._clashes(block), None)) is None:
                break
            elif len(opening.waits) > self.patience:
                reach = self.schedule.timeline.show(block.start)
                opening.obstacle = Obstacle(wait.reason, f"there is no room up to {reach}, when {wait.why}")
            else:
                opening.waits.append(wait)
                block.start = max(wait.until, block.start + 2 * self.schedule.tolerance + 2e-9 * abs(block.start))
                irregular = irregular if wait.weekly else block.start
        return opening

    def bounds(self, block: Block) -> Iterator[Wait]:
        """Each time before which a block cannot start, however free everything is."""
        schedule, line = self.schedule, self.schedule.timeline
        setup = f", and its {'reload' if block.reload else 'setup'} takes {line.show_length(block.setup)}"
        setup = setup if block.setup else ""
        for task in block.tasks:
            yield from self._own_bounds(block, task)
        if (previous := block.previous) and schedule.multitasking != "ungrouped":
            done = f"{'finishes its wrapup' if previous.wrapup else 'ends'} at {line.show(previous.wrapup_end)}"
            why = f"{previous}, before it{on(block.resource)}, {done}{setup}"
            yield Wait(self._start_for(block, "setup", previous.wrapup_end), why, task=previous.leader)
        if (now := schedule.problem.now) is not None:
            yield Wait(self._start_for(block, "setup", now), f"it is now {line.show(now)}{setup}")
        why = f"the schedule starts at {line.show(line.start)}{setup}"
        yield Wait(self._start_for(block, "setup", line.start), why)

    def _own_bounds(self, block: Block, task: Row) -> Iterator[Wait]:
        schedule, line = self.schedule, self.schedule.timeline
        who = "it" if len(block.members) == 1 else f"{task}, in its batch,"
        if (release := schedule.hooks.get("release", task, block.resource)) is not None:
            yield Wait(release, f"{who} is released at {line.show(release)}")
        for before, verb, moment in self._predecessors(task):
            lag = schedule.hooks.get("lag", task, before, block.resource) or 0.0
            why = f"{before}, which {who} must follow, {verb} at {line.show(moment)}"
            yield Wait(moment + lag, f"{why}, with a lag of {line.show_length(lag)}" if lag else why, task=before)

    def _predecessors(self, task: Row) -> Iterator[tuple[Row, str, float]]:
        for link in self.schedule.links.get(task, ()):
            before = self.schedule.problem.tasks[link.before]
            if (block := self.schedule.blocks.get(before)) and link.kind == LinkKind.AFTER:
                yield before, "ends", block.end
            elif block and link.kind == LinkKind.STARTS_AFTER:
                yield before, "starts", block.start

    def _start_for(self, block: Block, phase: Phase, time: float) -> float:
        """The start with which a phase begins at this time."""
        if phase == "task":
            return time
        if not block.pausable:
            return time + block.setup if phase == "setup" else time - block.duration
        hours = self.schedule.hours(block.resource)
        return hours.finish(time, block.setup) if phase == "setup" else hours.begin(time, block.duration)

    def _never(self, block: Block) -> Obstacle | None:
        """What no start could cure."""
        previous = block.previous
        if block.forbidden:
            return Obstacle("rule", forbidding(self.schedule, block, block.forbidden[0]))
        if previous and "wrapup" in previous.forbidden:
            return Obstacle("rule", forbidding(self.schedule, previous, "wrapup"))
        for need in self.schedule.problem.needs:
            for task in block.tasks:
                if why := self._shortage(need, block, task):
                    return Obstacle("need", why)
        return None

    def _shortage(self, need: CheckedNeed, block: Block, task: Row) -> str | None:
        if need.table:
            wanted, able = self.schedule.hooks.head_count(need, task, block.resource), self._able(need, block, task)
            only = f"only {listing(able)} can" if able else "no one can"
            return f"it needs {wanted} as {need.name}, and {only} do it" if wanted > len(able) else None
        work = {"setup": block.setup, "task": block.duration, "wrapup": block.wrapup}
        for store, amount in draws(self.schedule, need, block, task, ()) if any(map(work.get, need.during)) else ():
            if exceeds(amount, limit := self._limit(store)):
                which = measure(store.dimension, len(need.limits))
                return f"it needs {figure(amount)} of {need.name}{which}, and the limit is {figure(limit)}"
        return None

    def _able(self, need: CheckedNeed, block: Block, task: Row) -> list[Row]:
        rows = need.table.rows if need.table else []
        return [row for row in rows if self.schedule.hooks.qualifies(need, task, row, block.resource)]

    def _missed(self, block: Block) -> Iterator[str]:
        """Each limit that the block is too late for, as the end of a sentence."""
        schedule, line, get = self.schedule, self.schedule.timeline, self.schedule.hooks.get
        for task in block.tasks:
            if (latest := get("latest_start", task, block.resource)) is not None and schedule.later(
                block.start, latest
            ):
                yield f"but it must start by {line.show(latest)}"
            if (deadline := get("deadline", task, block.resource)) is not None and schedule.later(block.end, deadline):
                yield f"so it would end at {line.show(block.end)}, after its deadline of {line.show(deadline)}"
            for before, verb, moment in self._predecessors(task):
                most = get("max_lag", task, before, block.resource)
                if most is not None and schedule.later(block.start, moment + most):
                    since = f"{before} {verb} at {line.show(moment)}"
                    yield f"but it must start within {line.show_length(most)} after {since}"
        if schedule.later(block.wrapup_end, line.end):
            done = line.show(block.wrapup_end)
            yield f"so it would finish at {done}, past the schedule's end at {line.show(line.end)}"

    def _too_late(self, opening: Opening, missed: str) -> Obstacle:
        start = self.schedule.timeline.show(opening.block.start)
        because = f" ({opening.waits[-1].why})" if opening.waits else ""
        return Obstacle(_gravest(opening.waits), f"it could not start before {start}{because}, {missed}")

    def _endless(self, opening: Opening) -> Obstacle:
        block, waits = opening.block, opening.waits
        work = self.schedule.timeline.show_length(block.setup + block.duration + block.wrapup)
        example = next((wait.why for wait in reversed(waits) if wait.reason == _gravest(waits)), "it is closed")
        return Obstacle(_gravest(waits), f"its {work} of work never fit in: {example}")

    def _clashes(self, block: Block) -> Iterator[Wait]:
        schedule, line = self.schedule, self.schedule.timeline
        if stop := closed_time_met(schedule, block):
            until = stop.end if block.pausable else stop.end + block.setup
            if block.pausable and stop.end <= block.start:
                until = self._start_for(block, "setup", stop.end)
            elif block.pausable and stop.start > block.start:
                until = math.inf
            yield Wait(until, f"{owner(block.resource)} is {stopped(stop, line)}", weekly=stop.closed)
        for task in block.tasks:
            if stop := schedule.task_hours(task, block.resource).clash(block.start, block.end):
                yield Wait(stop.end, f"{task} is {stopped(stop, line)}")
        yield from self._room(block)
        taken: dict[Store, float] = defaultdict(float)
        for index, member in enumerate(block.members):
            for need in schedule.problem.needs:
                if need.table:
                    yield from self._choose_rows(need, block, index)
                    continue
                for store, amount in draws(schedule, need, block, member.task, ()):
                    taken[store] += amount
                    yield from self._held_up(need, block, member.task, store, taken[store])

    def _room(self, block: Block) -> Iterator[Wait]:
        schedule = self.schedule
        load = schedule.hooks.load(block.leader, block.resource) if schedule.multitasking == "ungrouped" else ()
        for dimension, amount in enumerate(load):
            store = Store("load", block.resource, dimension)
            limit = self._limit(store)
            for excess in self._usage[store].above(limit - amount, block.start, block.end, schedule.tolerance):
                held = f"{owner(block.resource)} holds {figure(excess.peak)} of {figure(limit)}"
                why = f"{held} until {schedule.timeline.show(excess.end)}, too much for its load of {figure(amount)}"
                yield Wait(excess.end, why, "capacity")

    def _held_up(self, need: CheckedNeed, block: Block, task: Row, store: Store, amount: float) -> Iterator[Wait]:
        """What keeps a task from one named row, or from its share of a pool."""
        schedule, line = self.schedule, self.schedule.timeline
        row = store.holder if isinstance(store.holder, Row) else None
        name = f"the {need.name} {row}" if row else need.name
        if met := off_duty(schedule, need, row, block, task):
            yield Wait(self._start_for(block, met[0], met[1].end), f"{name} is {stopped(met[1], line)}", "need", True)
        for phase, span in block.held(task, need.during):
            for excess in self._usage[store].above(self._limit(store) - amount, *span, schedule.tolerance):
                used = "busy" if row else f"taken ({figure(excess.peak)} of {figure(self._limit(store))})"
                why = f"{name} is {used} until {line.show(excess.end)}"
                yield Wait(self._start_for(block, phase, excess.end), why, "need")

    def _choose_rows(self, need: CheckedNeed, block: Block, index: int) -> Iterator[Wait]:
        """Gives a member the rows that it has, or else the first free ones."""
        member = block.members[index]
        wanted = self.schedule.hooks.head_count(need, member.task, block.resource)
        own = member.needs.get(need.name, ())
        spoken_for = {row for other in block.members for rows in other.needs.values() for row in rows} - set(own)
        able = self._able(need, block, member.task)
        rows = sorted([row for row in able if row not in spoken_for] or able, key=lambda row: row not in own)
        waits = {row: next(self._held_up(need, block, member.task, Store("row", row), 1.0), None) for row in rows}
        free = tuple(row for row in rows if waits[row] is None)[:wanted]
        if len(free) < min(wanted, len(rows)):
            yield min((wait for wait in waits.values() if wait), key=lambda wait: wait.until)
        elif free:
            block.members[index] = replace(member, needs={**member.needs, need.name: free})

    def _limit(self, store: Store) -> float:
        if store not in self._limits:
            limits = limits_of(self.schedule, store)
            self._limits[store] = limits[min(store.dimension, len(limits) - 1)]
        return self._limits[store]


def _gravest(waits: list[Wait]) -> Reason:
    return next((wait.reason for wait in reversed(waits) if wait.reason != "time"), "time")
