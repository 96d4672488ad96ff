"""The reasons for a task's place or absence, and what a replan has moved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reconf.formula.values import Row
from reconf.schedule.problem import Placement, Problem
from reconf.schedule.verdict import Booking, Verdict
from reconf.schedule.verifier import Schedule
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import exceeds
from reconf.schedule.verifier.insertion import Insertions, Trial, Trials, decisions
from reconf.schedule.verifier.left_out import Vacancies, missing_predecessors
from reconf.schedule.verifier.openings import Obstacle, Openings
from reconf.schedule.verifier.resource_rules import refused
from reconf.schedule.verifier.wording import figure, listing, on

# Pricing a place means timing and checking every task again. These bound that work, in tasks.
_USUAL_EFFORT = 6_000
_MOST_EFFORT = 60_000


@dataclass(frozen=True)
class Alternative:
    """The task on one resource that does not have it."""

    resource: Row | None
    possible: bool
    detail: str  # what it would cost there, or what prevents it
    start: float | None = None
    change: tuple[float, ...] | None = None  # in each rank, as the user wrote it; absent if not priced


@dataclass(frozen=True)
class Explanation:
    task: Row
    headline: str
    lines: tuple[str, ...]
    alternatives: tuple[Alternative, ...]  # in the order of the resources


@dataclass(frozen=True)
class Move:
    """One difference from the earlier schedule. A task that is `moved` to another resource may have shifted too."""

    task: Row
    kind: Literal["moved", "shifted", "added", "dropped"]
    was: Placement | None
    now: Booking | None
    shift: float  # how much later it starts
    detail: str


def explain(problem: Problem, verdict: Verdict, task: Row) -> Explanation:
    trials = Trials(Schedule.of(problem, verdict))
    schedule = trials.schedule
    if block := schedule.blocks.get(task):
        when = f" from {schedule.timeline.show(block.start)} to {schedule.timeline.show(block.end)}"
        headline = f"{task} runs{on(block.resource)}{when}" if problem.timed else f"{task} is assigned{_to(block)}"
        lines = [*_facts(schedule, block, task), *(_timing(trials, block, task) if problem.timed else ())]
    else:
        detail = next(item.detail for item in verdict.left_out if item.task is task)
        headline, lines = f"{task} is left out", [detail[:1].upper() + detail[1:]]
    lines += [f"It breaks {broken.rule}: {broken.detail}" for broken in verdict.violations if task in broken.tasks]
    return Explanation(task, f"{headline}.", tuple(f"{line}." for line in lines), tuple(_alternatives(trials, task)))


def _to(block: Block) -> str:
    return f" to {block.resource}" if block.resource else ""


def _facts(schedule: Schedule, block: Block, task: Row) -> Iterator[str]:
    line, problem = schedule.timeline, schedule.problem
    if lock := problem.locks.get(task.index):
        fixed = listing(
            [name for name, given in (("resource", lock.resource), ("start", lock.start)) if given is not None]
        )
        yield "It had already begun, so it stays as it was" if lock.started else f"The spec freezes its {fixed}"
    if others := [other for other in block.tasks if other is not task]:
        longest = f"{block.leader} takes the longest, {line.show_length(block.duration)}"
        yield f"It shares a batch with {listing(others)}; {longest}"
    in_turn = schedule.multitasking != "ungrouped"
    if block.setup:
        after = f" after {block.previous}" if in_turn and block.previous else ""
        what = "A reload" if block.reload else "Its setup"
        yield f"{what}{after} takes {line.show_length(block.setup)}, from {line.show(block.setup_start)}"
    if block.wrapup:
        yield f"Its wrapup takes {line.show_length(block.wrapup)}, until {line.show(block.wrapup_end)}"
    if block.pauses:
        yield f"It pauses {listing([f'from {line.show(start)} to {line.show(end)}' for start, end in block.pauses])}"
    for name, rows in schedule.placements[task].needs.items():
        yield f"It has {listing(rows)} as its {name}"


def _timing(trials: Trials, block: Block, task: Row) -> Iterator[str]:
    schedule, show = trials.schedule, trials.schedule.timeline.show
    locks = {member: schedule.problem.locks.get(member.index) for member in block.tasks}
    if locked := [member for member, lock in locks.items() if lock and lock.start is not None]:
        if task not in locked:
            yield f"The batch cannot move, as the start of {listing(locked)} is locked"
        return
    openings = Openings(schedule).occupy_all()
    openings.occupy(block, -1.0)
    opening = openings.earliest(openings.copy(block))
    earliest, waits = opening.block.start, opening.waits
    if schedule.later(earliest, block.start) or (opening.obstacle and schedule.differ(earliest, block.start)):
        return  # it starts where it may not, and the broken rule says so
    if schedule.later(block.start, earliest):
        yield f"It could start at {show(earliest)}: {waits[-1].why}"
        yield _delay(trials, block, task, opening.block)
    elif not schedule.later(block.start, schedule.timeline.start):
        yield "It waits for nothing, and starts as the schedule does"
    elif len(waits) == 1:
        binding = (wait.why for wait in openings.bounds(block) if not schedule.later(block.start, wait.until))
        yield f"It cannot start earlier: {'; and '.join(dict.fromkeys(binding))}"
    else:
        yield f"It is ready at {show(waits[0].until)}: {waits[0].why}"
        causes = list(dict.fromkeys(wait.why for wait in waits[1:]))
        because = "because, in the end," if causes[3:] else "because"
        yield f"It waits until {show(block.start)} {because} {'; then '.join(causes[-3:])}"


def _delay(trials: Trials, block: Block, task: Row, early: Block) -> str:
    """Why a block starts later than it could."""
    schedule, problem = trials.schedule, trials.schedule.problem
    partners = [problem.tasks[index] for group in problem.simultaneous if task.index in group for index in group]
    if partners := [other for other in partners if other in schedule.blocks and other not in block.tasks]:
        return f"It must start together with {listing(partners)}"
    trial = trials.of(decisions(early if other is block else other for other in schedule.all_blocks()))
    if trial.objection:
        return f"But if it did, {trial.objection}"
    best = schedule.hooks.get("best_time", task, block.resource)
    preferred = "" if best is None else f"Its best time is {schedule.timeline.show(best)}. "
    return f"{preferred}If it started that early, {_effect(trials, trial)}"


def _changes(before: tuple[float, ...], after: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(round(b - a, 9) if exceeds(a, b) or exceeds(b, a) else 0.0 for a, b in zip(before, after, strict=True))


def _effect(trials: Trials, trial: Trial) -> str:
    """Such as "the objective would be worse by 3 (lateness +5 and travel -2)"."""
    old, new = trials.judgement, trial.judgement
    by_term = zip(old.terms, _changes(tuple(old.terms.values()), tuple(new.terms.values())), strict=True)
    terms = [
        f"{name} {'+' if change > 0 else ''}{figure(round(change, 4) or change)}" for name, change in by_term if change
    ]
    parts = f" ({listing(terms)})" if terms and len(old.terms) > 1 else ""
    change = next(filter(None, _changes(old.ranks, new.ranks)), 0.0)
    if not change:
        return f"the objective would stay the same{parts}"
    better = (change > 0) == trials.schedule.problem.maximize
    amount = figure(round(abs(change), 4) or abs(change))
    return f"the objective would be {'better' if better else 'worse'} by {amount}{parts}"


def _alternatives(trials: Trials, task: Row) -> Iterator[Alternative]:
    schedule = trials.schedule
    own = schedule.blocks.get(task)
    refusals = {
        other: schedule.hooks.refusal(task, other) for other in schedule.lanes if not own or other is not own.resource
    }
    capable = sum(hook is None for hook in refusals.values())
    size = len(schedule.blocks) + 1
    search = _Search(trials, task, max(1, _USUAL_EFFORT // (size * capable)), _MOST_EFFORT // size) if capable else None
    for resource, hook in refusals.items():
        if hook:
            yield Alternative(resource, False, f"cannot do it: {refused(schedule, hook, task, resource)}")
        elif search:
            yield search.on(resource)


class _Search:
    """Prices a task on one resource after another, and in a very large schedule only looks for room on the last."""

    def __init__(self, trials: Trials, task: Row, places: int, resources: int) -> None:
        self._trials, self._task, self._places, self._resources = trials, task, places, resources
        self._insertions = Insertions(trials, task)
        self._vacancies = Vacancies(self._insertions.rest, 200)

    def on(self, resource: Row | None) -> Alternative:
        task, schedule = self._task, self._trials.schedule
        if obstacle := self._vacancies.barred(task, resource):
            return Alternative(resource, False, obstacle.why)
        room = self._vacancies.find(task, resource)
        placed = task in schedule.blocks
        if not placed and (missing := missing_predecessors(schedule, task)):
            why = (
                room.why if isinstance(room, Obstacle) else f"has room, but {listing(missing)} would have to be placed"
            )
            return Alternative(resource, False, why)
        self._resources -= 1
        if self._resources < 0:
            if isinstance(room, Obstacle):
                return Alternative(resource, False, room.why)
            return Alternative(resource, True, f"has room for it{self._position(room)}", self._start(room))
        trial = self._insertions.best(resource, self._places)
        block = trial.schedule.blocks[task]
        if trial.objection is None:
            change = _changes(self._trials.judgement.ranks, trial.judgement.ranks)
            detail = f"could take it{self._position(block)}; {_effect(self._trials, trial)}"
            return Alternative(resource, True, detail, self._start(block), change)
        if isinstance(room, Obstacle):
            return Alternative(resource, False, room.why)
        return Alternative(resource, False, f"if it took it{self._position(block)}, {trial.objection}")

    def _start(self, block: Block) -> float | None:
        return block.start if self._trials.schedule.problem.timed else None

    def _position(self, block: Block) -> str:
        schedule = self._trials.schedule
        if not schedule.problem.timed:
            return ""
        when = f" at {schedule.timeline.show(block.start)}"
        if others := [other for other in block.tasks if other is not self._task]:
            return f"{when}, in a batch with {listing(others)}"
        if schedule.multitasking == "ungrouped":
            return when
        if block.previous:
            return f"{when}, after {block.previous}{' and a reload' if block.reload else ''}"
        return f"{when}, before {block.next}" if block.next else when


def moves(problem: Problem, verdict: Verdict) -> list[Move]:
    """What differs from `problem.earlier`: its tasks in their old order, and then the new ones."""
    bookings = {booking.task: booking for booking in verdict.bookings}
    earlier = {placement.task: placement for placement in (*problem.earlier, *problem.displaced)}
    found = (_move(problem, task, earlier.get(task), bookings.get(task)) for task in earlier | bookings)
    return [move for move in found if move]


def _move(problem: Problem, task: Row, was: Placement | None, now: Booking | None) -> Move | None:
    line = problem.spec.timeline

    def place(where: Placement | Booking) -> str:
        return f"{on(where.resource)}{f' at {line.show(where.start)}' if problem.timed else ''}"

    if was is None or now is None:
        detail = f"is new{place(now)}" if now else f"is left out, and was{place(was) or ' in'}" if was else ""
        return Move(task, "added" if now else "dropped", was, now, 0.0, f"{task} {detail}")
    # The earlier schedule may have come from a workbook, which keeps milliseconds.
    rounding = 1e-6 + (2e-3 / line.unit_seconds if line.dated else 0.0)
    shift = now.start - was.start if problem.timed and abs(now.start - was.start) > rounding else 0.0
    shifted = f"starts {line.show_length(abs(shift))} {'later' if shift > 0 else 'earlier'}, at {line.show(now.start)}"
    if was.resource is not now.resource:
        detail = f"{task} moves from {was.resource} to {now.resource}{f' and {shifted}' if shift else ''}"
        return Move(task, "moved", was, now, shift, detail)
    return Move(task, "shifted", was, now, shift, f"{task} {shifted}") if shift else None
