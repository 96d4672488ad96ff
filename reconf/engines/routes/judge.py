"""Shows routes to the spec's own formulas, on a timetable."""

from __future__ import annotations

from reconf.engines.routes.irregular import begun_at, done_at
from reconf.engines.routes.ledger import COUNT_BROKEN, ROUTE, SURVEY, Ledger
from reconf.engines.routes.network import NEVER
from reconf.engines.routes.plan import Plan
from reconf.engines.routes.prices import FAULTS, OBJECTIVE, SHORTFALL
from reconf.native import Bundle, Floats, kernel
from reconf.schedule.costs import Costs, score_timetable
from reconf.schedule.rules import SLACK, Rules, tabled_value
from reconf.schedule.timetable import Timetable, append, empty_resource
from reconf.schedule.working_time import overlapping

SCORE = COUNT_BROKEN + 1  # one more question: publish all the routes, and fill `score`


class Judge(Bundle):
    """The plan's `vehicle` is the timetable's `resource`."""

    plan: Plan
    ledger: Ledger
    rules: Rules
    timetable: Timetable
    costs: Costs
    leaves_late: bool  # whether routes begin as late as they can without ending later
    by_stop: bool  # whether any level has a cost for each task
    rebate: Floats  # by level × stops + stop: the constant by which `task_cost` exceeds the prices' way of counting
    score: Floats


@kernel
def _publish(judge: Judge, vehicle: int) -> None:
    plan, timetable, routes = judge.plan, judge.timetable, judge.plan.routes
    depot = plan.network.stops + vehicle
    empty_resource(timetable, vehicle)
    stop = routes.next[depot]
    while stop != depot:
        # Between pinned stops a leg may be forbidden. That is a fault already, and takes no time here.
        setup = routes.setup[stop] if routes.setup[stop] < NEVER else 0.0
        wrapup = routes.wrapup[stop] if routes.wrapup[stop] < NEVER else 0.0
        timetable.setup[stop], timetable.wrapup[stop], timetable.reloaded[stop] = setup, wrapup, routes.reloaded[stop]
        timetable.start[stop], timetable.end[stop] = plan.start[stop], plan.end[stop]
        timetable.setup_start[stop] = begun_at(plan, stop, vehicle, plan.start[stop], setup)
        timetable.wrapup_end[stop] = done_at(plan, stop, vehicle, plan.end[stop], wrapup)
        append(timetable, stop, vehicle, plan.duration[stop])
        stop = routes.next[stop]
    if judge.leaves_late and plan.count[vehicle]:
        _close_up(judge, vehicle)


@kernel
def _close_up(judge: Judge, vehicle: int) -> None:
    """Moves each stop up to the next, as far as its windows and its due time allow. Nothing here pauses or lags."""
    plan, timetable, network = judge.plan, judge.timetable, judge.plan.network
    after = timetable.last[vehicle]
    stop = timetable.previous[after]
    while stop >= 0:
        setup, duration, wrapup = timetable.setup[stop], plan.duration[stop], timetable.wrapup[stop]
        start = min(plan.closes[stop], judge.ledger.prices.due[stop], timetable.setup_start[after] - wrapup - duration)
        while network.irregular and start > plan.start[stop] + SLACK:
            k = overlapping(network.closed, vehicle, start - setup, start + duration + wrapup)
            if k >= 0:
                start = network.closed.start[k] - wrapup - duration
                continue
            if network.barred.given:
                which = int(tabled_value(network.barred, stop, -1, vehicle))
                k = overlapping(network.barred_spans, which, start, start + duration)
            if k < 0:
                break
            start = network.barred_spans.start[k] - duration
        if start > plan.start[stop] + SLACK:
            timetable.setup_start[stop], timetable.start[stop] = start - setup, start
            timetable.end[stop], timetable.wrapup_end[stop] = start + duration, start + duration + wrapup
        after, stop = stop, timetable.previous[stop]


@kernel(inline=True)
def goal_level(level: int) -> int:
    """That of `Costs`, for one of the prices'."""
    return 0 if level == SHORTFALL else level - OBJECTIVE + 1


@kernel
def _judge_route(judge: Judge, vehicle: int) -> None:
    ledger, timetable, costs = judge.ledger, judge.timetable, judge.costs
    levels, stops = ledger.prices.levels, judge.plan.network.stops
    _publish(judge, vehicle)
    judge.rules.output.failed = 0
    for level in range(levels):
        if ledger.prices.judged[level]:
            total, stop = costs.resource_cost(vehicle, goal_level(level)), timetable.first[vehicle]
            while stop >= 0:
                if judge.by_stop:
                    total += costs.task_cost(stop, goal_level(level))
                total -= judge.rebate[level * stops + stop]
                stop = timetable.next[stop]
            ledger.cost[vehicle * levels + level] = total
    ledger.cost[vehicle * levels + FAULTS] += 1.0 if judge.rules.output.failed != 0 else 0.0


@kernel
def _find_latest(judge: Judge) -> None:
    timetable, used = judge.timetable, judge.plan.used
    latest = timetable.start_time
    for k in range(used.size):
        latest = max(latest, timetable.finish[used.items[k]])
    timetable.latest = judge.ledger.latest = latest


@kernel
def _survey(judge: Judge) -> None:
    ledger, costs = judge.ledger, judge.costs
    _find_latest(judge)
    makespan = ledger.latest - judge.timetable.start_time
    judge.rules.output.failed = 0
    for level in range(ledger.prices.levels):
        if ledger.prices.judged[level]:
            which = goal_level(level)
            ledger.overall[level] = costs.other_cost(which) + costs.makespan_weight[which] * makespan
    ledger.overall[FAULTS] = 1.0 if judge.rules.output.failed != 0 else 0.0


@kernel
def _count_broken(judge: Judge) -> float:
    if not judge.ledger.prices.whole:
        return 1.0  # the only rule
    broken = 0.0
    for rule in range(judge.costs.rules):
        broken += 1.0 if judge.costs.shortfall(rule) > 0.0 else 0.0
    return broken


@kernel
def consult(judge: Judge, question: int, vehicle: int) -> float:
    """The one entry, so that the judge is compiled once."""
    if question == ROUTE:
        _judge_route(judge, vehicle)
    elif question == SURVEY:
        _survey(judge)
    elif question == COUNT_BROKEN:
        return _count_broken(judge)
    else:
        for each in range(judge.plan.network.vehicles):
            _publish(judge, each)
        _find_latest(judge)
        score_timetable(judge.rules, judge.costs, judge.timetable, judge.score)
    return 0.0
