"""The earliest times that a plan's sequences allow, and by how much those break the rules."""

from reconf.engines.shop.network import larger, smaller
from reconf.engines.shop.plan import Plan
from reconf.native import kernel
from reconf.schedule.rules import AFTER, INF, SLACK, tabled_value
from reconf.schedule.timetable import find_latest
from reconf.schedule.working_time import after_work, before_work, first_ending_after, next_open, overlapping

# What a broken rule that has no measure of its own counts for, in typical durations.
FLAW = 4.0


@kernel(inline=True)
def time_task(plan: Plan, task: int) -> None:
    """Sets the times, cause and violation of a placed task, from the times of those that it follows."""
    network, timetable = plan.network, plan.timetable
    ready, cause = plan.release[task], -1
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        source = network.source[arc]
        at = (timetable.end[source] if network.kind[arc] == AFTER else timetable.start[source]) + plan.lag[arc]
        cause = source if at > ready else cause
        ready = larger(at, ready)
    previous = timetable.previous[task]
    free = timetable.wrapup_end[previous] if previous >= 0 else -INF
    begin = larger(free, plan.rules.now)
    start = begin + timetable.setup[task]
    if start > ready:
        cause = previous if free == begin else -1
    plan.cause[task] = cause
    set_times(plan, task, larger(start, ready))
    violation = FLAW * network.unit * (plan.bad_setup[task] + plan.bad_wrapup[task]) if network.changeovers else 0.0
    if network.limited and network.pinned[task]:
        violation += _pin(plan, task, free, ready)
    else:
        if network.interrupted and (
            timetable.setup_start[task] < plan.open_from[task] or timetable.wrapup_end[task] >= plan.open_until[task]
        ):
            violation += _fit(plan, task, begin)
        if network.limited:
            late = larger(timetable.start[task] - plan.latest_start[task], timetable.end[task] - plan.deadline[task])
            late = larger(late, timetable.wrapup_end[task] - plan.rules.end_time)
            violation += late if late > SLACK else 0.0
    plan.violation[task] = violation


@kernel(inline=True)
def set_times(plan: Plan, task: int, start: float) -> None:
    timetable = plan.timetable
    end = start + plan.duration[task]
    timetable.setup_start[task], timetable.start[task] = start - timetable.setup[task], start
    timetable.end[task], timetable.wrapup_end[task] = end, end + timetable.wrapup[task]


@kernel
def _set_paused_times(plan: Plan, task: int, start: float) -> None:
    timetable, closed = plan.timetable, plan.rules.closed
    resource = timetable.resource[task]
    end = after_work(closed, resource, start, plan.duration[task])
    timetable.setup_start[task] = before_work(closed, resource, start, timetable.setup[task])
    timetable.start[task], timetable.end[task] = start, end
    timetable.wrapup_end[task] = after_work(closed, resource, end, timetable.wrapup[task])


@kernel
def _fit(plan: Plan, task: int, begin: float) -> float:
    """Delays a task past closed and barred time. One that never fits stays where it was, and gives a violation."""
    rules, timetable, closed = plan.rules, plan.timetable, plan.rules.closed
    resource, setup, wanted = timetable.resource[task], timetable.setup[task], timetable.start[task]
    pausable = rules.pausable[task] != 0
    start = larger(wanted, after_work(closed, resource, begin, setup)) if pausable else wanted
    while start < INF:
        if pausable:
            start = _pausable_start(plan, task, start)
            _set_paused_times(plan, task, start)
        else:
            set_times(plan, task, start)
            hit = overlapping(closed, resource, start - setup, timetable.wrapup_end[task])
            if hit >= 0:
                start = closed.end[hit] + setup
                continue
        if timetable.wrapup_end[task] == INF:
            break
        free = barred_until(plan, task) if rules.barred.given else start
        if free == start:
            if not rules.barred.given:
                _remember_opening(plan, task)
            return 0.0
        start = free
    set_times(plan, task, wanted)
    last = closed.stop[resource] - 1
    over = timetable.wrapup_end[task] - closed.start[last] if last >= closed.first[resource] else 0.0
    return FLAW * plan.network.unit + (over if 0.0 < over < INF else 0.0)


@kernel
def _pausable_start(plan: Plan, task: int, start: float) -> float:
    closed, resource = plan.rules.closed, plan.timetable.resource[task]
    if plan.duration[task] > 0.0:
        return next_open(closed, resource, start)
    hit = overlapping(closed, resource, start, start)
    return closed.end[hit] if hit >= 0 else start


@kernel
def barred_until(plan: Plan, task: int) -> float:
    """The end of a `task_unavailable` interval that the task runs into, or else its start."""
    rules, timetable = plan.rules, plan.timetable
    resource, start, end = timetable.resource[task], timetable.start[task], timetable.end[task]
    if rules.barred.tabled:
        hit = overlapping(rules.barred_spans, int(tabled_value(rules.barred, task, -1, resource)), start, end)
        return rules.barred_spans.end[hit] if hit >= 0 else start
    count, bounds = rules.barred.routine(task, -1, resource), rules.output.values
    for k in range(0, int(count) if count > 0.0 else 0, 2):
        low = -INF if bounds[k] <= rules.start_time else bounds[k]
        if bounds[k] < bounds[k + 1] and low < end - SLACK and bounds[k + 1] > start + SLACK:
            return bounds[k + 1]
    return start


@kernel
def _remember_opening(plan: Plan, task: int) -> None:
    closed, resource = plan.rules.closed, plan.timetable.resource[task]
    k = first_ending_after(closed, resource, plan.timetable.start[task])
    plan.open_from[task] = closed.end[k - 1] if k > closed.first[resource] else -INF
    plan.open_until[task] = closed.start[k] - SLACK if k < closed.stop[resource] else INF


@kernel
def _pin(plan: Plan, task: int, free: float, ready: float) -> float:
    """Puts a task at its frozen start, and gives the violation that the tasks around it are to blame for."""
    rules, timetable = plan.rules, plan.timetable
    resource, start = timetable.resource[task], rules.locked_start[task]
    clash = False
    if rules.pausable[task]:
        _set_paused_times(plan, task, start)
    else:
        set_times(plan, task, start)
        if timetable.setup[task] > 0.0 and not rules.started[task]:
            clash = overlapping(rules.closed, resource, timetable.setup_start[task], start) >= 0
        if timetable.wrapup[task] > 0.0:
            clash |= overlapping(rules.closed, resource, timetable.end[task], timetable.wrapup_end[task]) >= 0
    if timetable.wrapup_end[task] == INF or timetable.setup_start[task] == -INF:
        set_times(plan, task, start)
        clash = True
    begin = free if rules.started[task] else larger(free, rules.now)
    late = larger(begin - timetable.setup_start[task], ready - start)
    late = larger(late, smaller(timetable.wrapup_end[task] - rules.end_time, timetable.wrapup[task]))
    if late <= SLACK:
        plan.cause[task] = -1
    return (late if late > SLACK else 0.0) + FLAW * plan.network.unit * clash


@kernel
def time_one(plan: Plan, task: int) -> None:
    """`time_task` for where speed matters less than the time to compile."""
    time_task(plan, task)


@kernel
def find_finishes(plan: Plan) -> None:
    timetable = plan.timetable
    for resource in range(len(timetable.last)):
        last = timetable.last[resource]
        timetable.finish[resource] = timetable.wrapup_end[last] if last >= 0 else timetable.start_time
    find_latest(timetable)
