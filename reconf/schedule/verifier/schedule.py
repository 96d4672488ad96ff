"""Works out a whole schedule from the decisions about each task."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from reconf.formula import reads_state
from reconf.formula.nodes import Formula
from reconf.formula.values import Row
from reconf.schedule.problem import CheckedNeed, Link, Placement, Problem
from reconf.schedule.verdict import Booking, Verdict, Violation
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hooks import Closure, Hooks
from reconf.schedule.verifier.hours import ROUNDING, ClosedTime, Hours, Stop, Stops, exceeds
from reconf.schedule.verifier.reads import reads_of
from reconf.spec.calendars import merged

_LENGTH_HOOKS = ("duration", "setup", "reload", "wrapup")
_MOST_PASSES = 5


def placements_of(verdict: Verdict) -> list[Placement]:
    """The decisions behind a verified schedule."""
    return [Placement(b.task, b.resource, b.start, b.end, b.group, b.reload, b.needs) for b in verdict.bookings]


class Schedule:
    """Placements with all their times, whether or not they keep the rules.

    What cannot be made sense of, such as a task's second placement, is set aside and listed in `rejected`.
    """

    def __init__(
        self,
        problem: Problem,
        placements: Iterable[Placement],
        tolerance: float = 0.0,
        calendars: dict[str, ClosedTime] | None = None,
    ) -> None:
        self.problem = problem
        self.timeline = problem.spec.timeline
        self.tolerance = ROUNDING + tolerance
        self.multitasking = problem.multitasking
        self.lanes: dict[Row | None, list[Block]] = {resource: [] for resource in problem.resources}
        if problem.spec.resources is None:
            self.lanes[None] = []
        self.blocks: dict[Row, Block] = {}
        self.placements: dict[Row, Placement] = {}
        self.rejected: list[Violation] = []
        self.links: dict[Row, list[Link]] = defaultdict(list)  # by the later task
        for link in problem.links:
            self.links[problem.tasks[link.task]].append(link)
        self.reads = reads_of(problem, self.lanes, self.blocks)
        self.forget = self.reads.pop("forget")
        self.hooks = Hooks(problem, self.reads)
        self._calendars = calendars or {name: ClosedTime(calendar) for name, calendar in problem.spec.calendars.items()}
        self._hours: dict[Row | None, Hours] = {}
        self._arrange(placements)
        self.refusals = {
            task: hook for task, block in self.blocks.items() if (hook := self.hooks.refusal(task, block.resource))
        }
        self.hooks.misplaced.update(self.refusals)
        self._work_out_times()
        self.loads = {task: self.hooks.load(task, block.resource) for task, block in self.blocks.items()}

    @classmethod
    def of(cls, problem: Problem, verdict: Verdict) -> Schedule:
        return cls(problem, placements_of(verdict), verdict.tolerance)

    def varied(self, placements: Iterable[Placement]) -> Schedule:
        """Another schedule for the same problem."""
        return Schedule(self.problem, placements, self.tolerance - ROUNDING, self._calendars)

    def compile(self, formula: Formula) -> Closure:
        """A checked formula as a function of its variables that reads this schedule."""
        return self.hooks.compile(formula)

    def capacity(self, resource: Row | None) -> tuple[float, ...]:
        """The limit on each entry of the resource's load; infinite where there is none."""
        loads = (self.loads[task] for block in self.lanes[resource] for task in block.tasks)
        return self.hooks.capacity(resource, max([1, *map(len, loads)]))

    def closed(self, resource: Row | None, start: float, end: float) -> list[Stop]:
        """When the resource is closed or unavailable within a finite stretch."""
        return list(self.hours(resource).between(start, end))

    def hours(self, resource: Row | None) -> Hours:
        if resource not in self._hours:
            calendars = self.problem.calendars
            calendar = calendars[resource.index if resource else 0] if calendars else None
            unavailable = Stops.of(self.hooks.get("resource_unavailable", resource), self.timeline.start)
            sources = [unavailable, self._calendars[calendar]] if calendar else [unavailable]
            self._hours[resource] = Hours(sources, self.tolerance)
        return self._hours[resource]

    def need_hours(self, need: CheckedNeed, row: Row | None) -> Hours:
        """The hours of a named row, or of a pool."""
        calendar = need.calendars[row.index if row else 0] if need.calendars else None
        return Hours([self._calendars[calendar]] if calendar else [], self.tolerance)

    def task_hours(self, task: Row, resource: Row | None) -> Hours:
        stops = Stops.of(self.hooks.get("task_unavailable", task, resource), self.timeline.start)
        return Hours([stops], self.tolerance)

    def later(self, a: float, b: float) -> bool:
        return exceeds(a, b, self.tolerance)

    def differ(self, a: float, b: float) -> bool:
        return self.later(a, b) or self.later(b, a)

    def all_blocks(self) -> Iterator[Block]:
        return (block for lane in self.lanes.values() for block in lane)

    def bookings(self) -> Iterator[Booking]:
        for number, block in enumerate(self.all_blocks(), 1):
            times = (block.setup_start, block.start, block.end, block.wrapup_end)
            group = number if self.multitasking == "grouped" else None
            for member in block.members:
                task = member.task
                yield Booking(
                    task, block.resource, *times, self.loads[task], group, member.reload, block.pauses, member.needs
                )

    def measure(self, block: Block) -> None:
        """Finds a block's leader, and its amounts of work between its present neighbours."""
        resource, length = block.resource, self.hooks.length
        tasks = block.tasks
        durations = [length("duration", task, resource) or 0.0 for task in tasks]
        block.leader = leader = tasks[durations.index(max(durations))]
        block.pausable = all(self.problem.pausable[task.index] for task in tasks)
        in_turn = self.multitasking != "ungrouped"
        previous = block.previous.leader if in_turn and block.previous else None
        following = block.next.leader if in_turn and block.next else None
        reload = length("reload", leader, previous, resource) if previous and block.reload else None
        forbidden = ["reload"] if block.reload and reload in (None, math.inf) else []
        setup = (length("setup", leader, previous, resource) if forbidden or reload is None else reload) or 0.0
        wrapup = length("wrapup", leader, following, resource) or 0.0
        if setup == math.inf:
            forbidden.append("setup")
        if wrapup == math.inf:
            forbidden.append("wrapup")
        works = (max(durations), setup, wrapup)
        block.duration, block.setup, block.wrapup = (0.0 if work == math.inf else work for work in works)
        block.forbidden = tuple(forbidden)

    def stretch(self, block: Block) -> None:
        """Finds a block's other times from its start. One that could never finish is taken not to pause."""
        block.setup_start, block.end = block.start - block.setup, block.start + block.duration
        block.wrapup_end, block.pauses = block.end + block.wrapup, ()
        if block.pausable:
            hours = self.hours(block.resource)
            setup_start, end = hours.begin(block.start, block.setup), hours.finish(block.start, block.duration)
            wrapup_end = hours.finish(end, block.wrapup)
            if math.isfinite(wrapup_end - setup_start):
                block.setup_start, block.end, block.wrapup_end = setup_start, end, wrapup_end
                block.pauses = tuple(merged(stop[:2] for stop in hours.between(setup_start, wrapup_end)))

    def in_dependency_order(self) -> list[Block]:
        """The blocks by start, except that each comes after those that it must follow, as far as that can be."""
        blocks = sorted(self.all_blocks(), key=lambda block: block.start)
        numbers = {block: number for number, block in enumerate(blocks)}
        followers: list[list[int]] = [[] for _ in blocks]
        waiting = [0] * len(blocks)
        for number, block in enumerate(blocks):
            earlier = [self.blocks.get(self.problem.tasks[link.before]) for t in block.tasks for link in self.links[t]]
            for other in (*earlier, block.previous if self.multitasking != "ungrouped" else None):
                if other is not None and other is not block:
                    followers[numbers[other]].append(number)
                    waiting[number] += 1
        ready = [number for number, count in enumerate(waiting) if not count]
        order: dict[int, None] = {}
        in_a_cycle = (number for number in range(len(blocks)) if number not in order)
        while len(order) < len(blocks):
            number = heapq.heappop(ready) if ready else next(in_a_cycle)
            order[number] = None
            for follower in followers[number]:
                waiting[follower] -= 1
                if not waiting[follower] and follower not in order:
                    heapq.heappush(ready, follower)
        return [blocks[number] for number in order]

    def _work_out_times(self) -> None:
        hooks = self.problem.hooks
        live = any(reads_state(hooks[hook].body) for hook in _LENGTH_HOOKS if hook in hooks)
        order = self.in_dependency_order() if live else list(self.all_blocks())
        noted = len(self.hooks.failures)
        # A wrapup depends on the next batch's leader, and a hook may read any time: repeat until nothing changes.
        passes = _MOST_PASSES if live else 2 if self.multitasking == "grouped" else 1
        settled = None
        for _ in range(passes):
            del self.hooks.failures[noted:]
            for block in order:
                self.measure(block)
                self.stretch(block)
                if live:
                    self.forget()
            times = [(block.setup_start, block.end, block.wrapup_end) for block in order]
            if times == settled:
                break
            settled = times

    def _arrange(self, placements: Iterable[Placement]) -> None:
        sequences: dict[Row | None, list[Placement]] = {resource: [] for resource in self.lanes}
        for placement in placements:
            if objection := self._objection(placement):
                self.rejected.append(Violation("plan", objection, (placement.task,)))
                continue
            if not self.problem.timed:
                placement = replace(placement, start=self.timeline.start, end=None)
            if placement.needs:
                placement = self._with_known_rows(placement)
            self.placements[placement.task] = placement
            sequences[placement.resource].append(placement)
        for resource, sequence in sequences.items():
            if self.multitasking == "ungrouped":
                sequence.sort(key=lambda placement: placement.start)
            self._fill(self.lanes[resource], sequence)

    def _fill(self, lane: list[Block], sequence: list[Placement]) -> None:
        together: dict[int | None, Block] = {}
        for placement in sequence:
            if self.multitasking != "grouped" or (lane and self.differ(placement.start, lane[-1].start)):
                together.clear()
            if placement.group not in together:
                lane.append(Block(placement.resource, [], placement.start, placement.task, len(lane)))
                together[placement.group] = lane[-1]
            together[placement.group].members.append(placement)
            self.blocks[placement.task] = together[placement.group]
        for previous, block in pairwise(lane):
            previous.next, block.previous = block, previous

    def _objection(self, placement: Placement) -> str | None:
        task, resource = placement.task, placement.resource
        if task.table is not self.problem.spec.tasks:
            return f"{task} is not one of this spec's tasks"
        if task in self.placements:
            return f"{task} is in the plan more than once; only its first place counts"
        if resource not in self.lanes:
            return f"{task} is on {resource}, which is not a resource" if resource else f"{task} has no resource"
        if self.problem.timed and not math.isfinite(placement.start):
            return f"{task} has no start"
        return None

    def _with_known_rows(self, placement: Placement) -> Placement:
        tables = {need.name: need.table for need in self.problem.needs}
        known = {}
        for name, rows in placement.needs.items():
            kept = tuple(dict.fromkeys(row for row in rows if row.table is tables.get(name)))
            for row in rows:
                if row not in kept:
                    detail = f"{placement.task} has {row} as its {name}, which the spec does not offer"
                    self.rejected.append(Violation(name, detail, (placement.task,)))
            if kept:
                known[name] = kept
        return replace(placement, needs=known)
