"""Why each task that is not in a schedule is not."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from reconf.formula.values import Row
from reconf.schedule.verdict import LeftOut, Reason
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import exceeds
from reconf.schedule.verifier.openings import Obstacle, Opening, Openings
from reconf.schedule.verifier.relation_rules import LINK_HOOKS, tied_groups
from reconf.schedule.verifier.resource_rules import carried, refused
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.wording import figure, listing, measure, on, owner

_EFFORT = 6_000  # places to try, shared among all the tasks that are left out
_NEARER: tuple[Reason, ...] = ("rule", "capacity", "time", "need")  # how near a resource came to taking a task


class Vacancies:
    """Looks for a place for one more task, while all the others stay as they are."""

    def __init__(self, schedule: Schedule, effort: int) -> None:
        self._schedule = schedule
        self._effort = effort
        self._empty = Openings(schedule, 50 + effort)
        self._full = Openings(schedule, 10 + effort).occupy_all()
        self._capacities: dict[tuple[Row | None, int], tuple[float, ...]] = {}
        self._final_loads = {
            resource: next(reversed([total for _, total in carried(schedule, resource)]), ())
            for resource in schedule.lanes
        }
        self._partners: dict[Row, list[tuple[Row, bool]]] = defaultdict(list)  # with whether they share a resource
        tasks, ties = schedule.problem.tasks, schedule.problem.ties
        for first, second in (*ties.different, *(pair[::-1] for pair in ties.different)):
            self._partners[tasks[first]].append((tasks[second], False))
        for group in ties.same:
            for placed in islice((tasks[index] for index in group if tasks[index] in schedule.blocks), 1):
                for index in group:
                    self._partners[tasks[index]].append((placed, True))

    def find(self, task: Row, resource: Row | None) -> Block | Obstacle:
        """Where a capable resource has room for a task, or why it has none."""
        if obstacle := self.barred(task, resource):
            return obstacle
        schedule, lane = self._schedule, self._schedule.lanes[resource]
        alone = self._empty.earliest(self._empty.trial(task, resource, None, None))
        if not schedule.problem.timed:
            return alone.obstacle or alone.block
        if alone.obstacle and not alone.block.forbidden:
            return Obstacle(alone.obstacle.reason, f"even with nothing else to do, {alone.obstacle.why}")
        in_turn = schedule.multitasking != "ungrouped" and bool(lane)
        last = self._full.earliest(self._full.trial(task, resource, lane[-1] if in_turn else None, None))
        if last.obstacle is None or not in_turn:
            return last.obstacle or last.block
        return self._gap(task, lane, alone.block, last.obstacle)

    def barred(self, task: Row, resource: Row | None) -> Obstacle | None:
        """What keeps a task off a capable resource, whatever the time."""
        schedule = self._schedule
        lock = schedule.problem.locks.get(task.index)
        if lock and resource and lock.resource not in (None, resource.index):
            return Obstacle("rule", f"it is frozen on {schedule.problem.resources[lock.resource or 0]}")
        for partner, shares in self._partners.get(task, ()):
            if partner in schedule.blocks and shares != ((theirs := schedule.blocks[partner].resource) is resource):
                must = "must" if shares else "must not"
                return Obstacle("rule", f"it {must} share a resource with {partner}, which is{on(theirs)}")
        return self._overload(task, resource)

    def _overload(self, task: Row, resource: Row | None) -> Obstacle | None:
        schedule = self._schedule
        load = schedule.hooks.load(task, resource)
        if (resource, len(load)) not in self._capacities:
            self._capacities[resource, len(load)] = schedule.hooks.capacity(resource, len(load))
        adds_up = schedule.multitasking == "none" and "reload" not in schedule.problem.hooks
        total = self._final_loads[resource] if adds_up else ()
        for dimension, (amount, limit) in enumerate(zip(load, self._capacities[resource, len(load)], strict=False)):
            has = total[dimension] if dimension < len(total) else 0.0
            if exceeds(has + amount, limit):
                its = f"its load{measure(dimension, len(load))} of {figure(amount)}"
                if exceeds(amount, limit):
                    return Obstacle("capacity", f"{its} is more than the capacity of {figure(limit)}")
                return Obstacle("capacity", f"{its} does not fit, as {figure(has)} of {figure(limit)} is taken")
        return None

    def _gap(self, task: Row, lane: list[Block], alone: Block, at_the_end: Obstacle) -> Block | Obstacle:
        """A place between a resource's tasks, for one that cannot come after them all."""
        first = bisect_left(lane, alone.start - alone.setup + alone.duration, key=lambda block: block.start)
        looked = lane[first : first + 50 * self._effort]
        gaps = [
            block
            for block in looked
            if not block.previous or not self._schedule.later(block.previous.end + alone.duration, block.start)
        ]
        reason = at_the_end.reason
        for following in gaps[: self._effort]:
            opening = self._full.earliest(self._full.trial(task, following.resource, following.previous, following))
            if self._fits_before(opening, following):
                return opening.block
        thorough = first + len(looked) == len(lane) and len(gaps) <= self._effort
        why = f"as the last task, {at_the_end.why}{'; and no earlier gap has room for it' if thorough else ''}"
        return Obstacle(reason, why)

    def _fits_before(self, opening: Opening, following: Block) -> bool:
        if opening.obstacle:
            return False
        moved = self._full.beside(following, opening.block, following.next)
        return not moved.forbidden and not self._schedule.later(opening.block.wrapup_end, moved.setup_start)


def missing_predecessors(schedule: Schedule, task: Row) -> list[Row]:
    links = (link for link in schedule.links.get(task, ()) if link.kind in LINK_HOOKS)
    earlier = dict.fromkeys(schedule.problem.tasks[link.before] for link in links)
    return [before for before in earlier if before not in schedule.blocks]


def _capable(schedule: Schedule, task: Row) -> Iterator[Row | None]:
    return (resource for resource in schedule.lanes if not schedule.hooks.refusal(task, resource))


class _Reasons:
    def __init__(self, schedule: Schedule, missing: int) -> None:
        self._schedule = schedule
        share = max(1, _EFFORT // missing)
        self._most_resources = max(1, min(len(schedule.lanes), share // 2))
        self._vacancies = Vacancies(schedule, max(1, share // self._most_resources))
        self._tied: dict[Row, tuple[str, list[Row]]] = {}
        for hook, group in tied_groups(schedule):
            self._tied.update(dict.fromkeys(group, (hook, group)))

    def of(self, task: Row) -> LeftOut:
        schedule = self._schedule
        capable = list(islice(_capable(schedule, task), self._most_resources + 1))
        if not capable:
            return LeftOut(task, "no_capable_resource", self._nobody(task))
        if missing := missing_predecessors(schedule, task):
            verb = "is" if len(missing) == 1 else "are"
            return LeftOut(task, "predecessor", f"it must follow {listing(missing)}, which {verb} left out")
        reason, detail = self._best_chance(task, capable[: self._most_resources])
        if len(capable) > self._most_resources:
            detail += " (more can do it, and reconf explain tries them all)"
        if schedule.problem.optional[task.index]:
            return LeftOut(task, "optional", f"it is optional; {detail}")
        return LeftOut(task, reason, detail)

    def _nobody(self, task: Row) -> str:
        lanes = self._schedule.lanes
        if not lanes:
            return "there are no resources"
        resource = next(iter(lanes))
        why = refused(self._schedule, self._schedule.hooks.refusal(task, resource) or "", task, resource)
        if len(lanes) == 1:
            return f"{owner(resource)} cannot do it: {why}"
        return f"none of the {len(lanes):,} resources can do it; for {resource}, {why}"

    def _best_chance(self, task: Row, capable: list[Row | None]) -> tuple[Reason, str]:
        obstacles: dict[Obstacle, list[Row | None]] = defaultdict(list)
        for resource in capable:
            found = self._vacancies.find(task, resource)
            if isinstance(found, Block):
                return "rule", self._despite_room(task, found)
            obstacles[found].append(resource)
        nearest = max(obstacles, key=lambda obstacle: _NEARER.index(obstacle.reason))
        detail = f"on {listing(obstacles[nearest])}, {nearest.why}" if capable[0] else nearest.why
        if others := len(capable) - len(obstacles[nearest]):
            detail += f"; {others:,} other resource{'s' if others > 1 else ''} cannot take it either"
        return nearest.reason, detail

    def _despite_room(self, task: Row, block: Block) -> str:
        problem = self._schedule.problem
        when = f" at {self._schedule.timeline.show(block.start)}" if problem.timed and block.start < math.inf else ""
        room = f"there is room for it{on(block.resource)}{when}"
        if task in self._tied:
            hook, group = self._tied[task]
            others = listing([other for other in group[:20] if other is not task])
            return f"{room}, but it is done only together with {others} ({hook})"
        if problem.require:
            rules = listing([f'"{name}"' for name in problem.require])
            return f"{room}, but the schedule must also keep the rule{'s' * (len(problem.require) > 1)} {rules}"
        if problem.order_keys[task.index] is not None:
            return f"{room}, but it must also keep same_order"
        return f"{room}, but the plan does not have it"


def left_out(schedule: Schedule) -> tuple[LeftOut, ...]:
    missing = [task for task in schedule.problem.tasks if task not in schedule.blocks]
    if not missing:
        return ()
    return tuple(map(_Reasons(schedule, len(missing)).of, missing))
