"""The rules on when work may happen."""

from __future__ import annotations

import math
from collections.abc import Iterator

from reconf.schedule.problem import LinkKind
from reconf.schedule.verdict import Violation
from reconf.schedule.verifier.block import Block
from reconf.schedule.verifier.hours import Stop
from reconf.schedule.verifier.schedule import Schedule
from reconf.schedule.verifier.wording import listing, on, owner
from reconf.spec.timeline import Timeline


def stopped(stop: Stop, timeline: Timeline) -> str:
    """Such as "unavailable from 4 to 6 (service)"."""
    begins, ends = stop.start > -math.inf, stop.end < math.inf
    if begins and ends:
        when = f" from {timeline.show(stop.start)} to {timeline.show(stop.end)}"
    elif begins:
        when = f" from {timeline.show(stop.start)} on"
    else:
        when = f" until {timeline.show(stop.end)}" if ends else " throughout"
    if stop.closed:
        return f"closed{when} (calendar {stop.label})"
    return f"unavailable{when} ({stop.label})" if stop.label else f"unavailable{when}"


def beginning(block: Block, timeline: Timeline) -> str:
    if block.setup:
        what = "reload before" if block.reload else "setup of"
        return f"the {what} {block} begins at {timeline.show(block.setup_start)}"
    return f"{block} starts at {timeline.show(block.start)}"


def ending(block: Block, timeline: Timeline) -> str:
    return f"{'the wrapup of ' if block.wrapup else ''}{block} ends at {timeline.show(block.wrapup_end)}"


def closed_time_met(schedule: Schedule, block: Block) -> Stop | None:
    """The stop of its resource that a block runs into and does not pause for."""
    hours = schedule.hours(block.resource)
    if not block.pausable:
        return hours.clash(block.setup_start, block.wrapup_end)
    at_start = hours.stopped_at(block.start) if block.duration else hours.clash(block.start, block.start)
    if at_start or block.pauses:
        return at_start
    return hours.clash(block.setup_start, block.wrapup_end)


def claimed_ends(schedule: Schedule) -> Iterator[Violation]:
    line = schedule.timeline
    for task, block in schedule.blocks.items():
        claimed = schedule.placements[task].end
        if claimed is not None and schedule.differ(claimed, block.end) and task not in schedule.refusals:
            takes = f"{'its batch ' if len(block.members) > 1 else ''}takes {line.show_length(block.duration)}"
            yield Violation(
                "duration",
                f"{task} starts at {line.show(block.start)} and {takes}{on(block.resource)}, so it ends at "
                f"{line.show(block.end)}, but the plan says {line.show(claimed)}: correct that end, or leave it empty",
                (task,),
            )


def window(schedule: Schedule) -> Iterator[Violation]:
    line, problem = schedule.timeline, schedule.problem
    now = problem.now if problem.timed else None
    for block in schedule.all_blocks():
        if schedule.later(line.start, block.setup_start):
            detail = f"{beginning(block, line)}, before the schedule starts at {line.show(line.start)}"
            yield Violation("time", detail, block.tasks)
        elif now is not None and schedule.later(now, block.setup_start):
            locks = {task: problem.locks.get(task.index) for task in block.tasks}
            if fresh := tuple(task for task, lock in locks.items() if not (lock and lock.started)):
                detail = f"{beginning(block, line)}, but it is now {line.show(now)} and {listing(fresh)} had not begun"
                yield Violation("now", detail, fresh)
        if schedule.later(block.wrapup_end, line.end):
            detail = f"{ending(block, line)}, after the schedule ends at {line.show(line.end)}"
            yield Violation("time", detail, block.tasks)


def task_windows(schedule: Schedule) -> Iterator[Violation]:
    show, get, later = schedule.timeline.show, schedule.hooks.get, schedule.later
    avoids = "task_unavailable" in schedule.problem.hooks
    for task, block in schedule.blocks.items():
        resource, start, end = block.resource, block.start, block.end
        if (release := get("release", task, resource)) is not None and later(release, start):
            detail = f"{task} starts at {show(start)}, before its release at {show(release)}"
            yield Violation("release", detail, (task,))
        if (latest := get("latest_start", task, resource)) is not None and later(start, latest):
            detail = f"{task} starts at {show(start)}, but must start by {show(latest)}"
            yield Violation("latest_start", detail, (task,))
        if (deadline := get("deadline", task, resource)) is not None and later(end, deadline):
            yield Violation("deadline", f"{task} ends at {show(end)}, after its deadline of {show(deadline)}", (task,))
        if avoids and (stop := schedule.task_hours(task, resource).clash(start, end)):
            detail = f"{task} runs from {show(start)} to {show(end)}, but it is {stopped(stop, schedule.timeline)}"
            yield Violation("task_unavailable", detail, (task,))


def closed_time(schedule: Schedule) -> Iterator[Violation]:
    line = schedule.timeline
    for block in schedule.all_blocks():
        if stop := closed_time_met(schedule, block):
            extras = listing([name for name, work in (("setup", block.setup), ("wrapup", block.wrapup)) if work])
            span = f"from {line.show(block.setup_start)} to {line.show(block.wrapup_end)}"
            runs = f"with its {extras} runs {span}" if extras else f"runs {span}"
            what = f"starts at {line.show(block.start)}" if block.pauses else runs
            detail = f"{block} {what}, but {owner(block.resource)} is {stopped(stop, line)}"
            yield Violation("calendar" if stop.closed else "resource_unavailable", detail, block.tasks)


def lags(schedule: Schedule) -> Iterator[Violation]:
    line, tasks = schedule.timeline, schedule.problem.tasks
    for link in schedule.problem.links:
        before, task = tasks[link.before], tasks[link.task]
        first, block = schedule.blocks.get(before), schedule.blocks.get(task)
        if link.kind not in (LinkKind.AFTER, LinkKind.STARTS_AFTER) or first is None or block is None:
            continue
        hook, verb, moment = ("after", "ends", first.end)
        if link.kind == LinkKind.STARTS_AFTER:
            hook, verb, moment = ("starts_after", "starts", first.start)
        least, most = (schedule.hooks.get(lag, task, before, block.resource) for lag in ("lag", "max_lag"))
        if schedule.later(moment + (least or 0.0), block.start):
            hook = "lag" if least else hook
            demand = f"must wait {line.show_length(least)} after" if least else "must wait until"
        elif most is not None and schedule.later(block.start, moment + most):
            hook, demand = "max_lag", f"must start within {line.show_length(most)} after"
        else:
            continue
        detail = f"{task} starts at {line.show(block.start)}, but {demand} {before} {verb} at {line.show(moment)}"
        yield Violation(hook, detail, (task, before))


def common_starts(schedule: Schedule) -> Iterator[Violation]:
    tasks, show = schedule.problem.tasks, schedule.timeline.show
    for group in schedule.problem.simultaneous:
        starts = {
            tasks[index]: schedule.blocks[tasks[index]].start for index in group if tasks[index] in schedule.blocks
        }
        if starts and schedule.later(max(starts.values()), min(starts.values())):
            each = listing([f"{task} at {show(start)}" for task, start in starts.items()])
            detail = f"{listing(list(starts))} must start together, but the plan has {each}"
            yield Violation("starts_with", detail, tuple(starts))


CHECKS = (claimed_ends, window, task_windows, closed_time, lags, common_starts)
