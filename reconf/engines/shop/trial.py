"""Changes a plan on trial: times only the tasks that the change reaches, prices it, and keeps it or takes it back."""

from __future__ import annotations

import math

from reconf.engines.shop.network import larger
from reconf.engines.shop.plan import Plan, attach, detach, look_up, reorder
from reconf.engines.shop.prices import Prices, fixed_cost
from reconf.engines.shop.timing import find_finishes, time_task
from reconf.native import Bundle, Floats, Ints, floats, ints, kernel
from reconf.schedule.costs import Costs
from reconf.schedule.rules import INF, Lists

LONGEST_CHANGE = 256  # relocations in one trial


class Trial(Bundle):
    """A *level* is as in `Costs`. The first rank comes from `prices` if those are exact, and the rest from `costs`."""

    plan: Plan
    prices: Prices
    costs: Costs

    # The plan as it was last kept.
    order: Ints
    setup_start: Floats
    start: Floats
    end: Floats
    wrapup_end: Floats
    violation: Floats
    cause: Ints
    total_violation: float = 0.0
    left_out: int = 0  # required tasks
    value: Floats  # by level

    # What the trial would add to those three, and to the price.
    more_violation: float = 0.0
    more_left_out: int = 0
    more: Floats
    more_price: float = 0.0

    # The costs as kept, and on trial: by task from `prices`, and by level × items + item from `costs`.
    price: Floats
    fixed: Floats
    new_price: Floats
    new_fixed: Floats
    finish_price: float = 0.0
    new_finish_price: float = 0.0
    cost: Floats  # the items are the tasks, the resources, and one for the rest
    new_cost: Floats

    # By task, on its resource: it costs slope × end + weight × max(0, end − due).
    priced_on: Ints
    slope: Floats
    weight: Floats
    due: Floats
    # By task: how fast the price rises with its end, through the tasks that it holds up alone and with its own.
    onward: Floats
    flow: Floats

    # The relocations so far, and the range of the order that they changed.
    changes: int = 0
    moved: Ints
    moved_from: Ints
    moved_behind: Ints
    low: int = 0
    high: int = 0

    # The keys of `same_order` come by rank. A trial may change two ranks.
    key_tasks: Lists  # in an order that respects the links
    key_rank: Floats
    reranks: int = 0
    reranked: Ints
    old_rank: Floats

    # Tasks whose neighbours changed, tasks to time again, and the items whose costs may have changed.
    stamp: int = 1
    touched_at: Ints
    touched: Ints
    touches: int = 0
    stale_at: Ints  # by item
    affected: Ints
    affects: int = 0


def empty_trial(plan: Plan, prices: Prices, costs: Costs) -> Trial:
    tasks, keys, levels = plan.rules.tasks, plan.rules.order_keys, costs.ranks + 1
    items = tasks + plan.rules.resources + 1
    numbers = ("setup_start", "start", "end", "wrapup_end", "violation", "price", "fixed", "new_price", "new_fixed")
    return Trial(
        plan=plan,
        prices=prices,
        costs=costs,
        value=floats(levels),
        more=floats(levels),
        cost=floats(levels * items),
        new_cost=floats(levels * items),
        key_tasks=Lists(first=ints(keys), stop=ints(keys), items=ints(tasks if keys else 0)),
        key_rank=floats(keys),
        reranked=ints(2),
        old_rank=floats(2),
        priced_on=ints(tasks, -1),
        stale_at=ints(items),
        affected=ints(items),
        **{name: floats(tasks) for name in (*numbers, "slope", "weight", "due", "onward", "flow")},  # type: ignore[arg-type]
        **{name: ints(tasks) for name in ("order", "cause", "touched_at", "touched")},  # type: ignore[arg-type]
        **{name: ints(LONGEST_CHANGE) for name in ("moved", "moved_from", "moved_behind")},  # type: ignore[arg-type]
    )


@kernel(inline=True)
def begin(trial: Trial) -> None:
    trial.stamp += 1
    trial.changes = trial.touches = trial.affects = trial.more_left_out = trial.reranks = 0
    trial.low, trial.high = len(trial.order), -1


@kernel
def touch(trial: Trial, task: int) -> None:
    if task >= 0 and trial.touched_at[task] != trial.stamp:
        trial.touched_at[task] = trial.stale_at[task] = trial.stamp
        trial.touched[trial.touches] = task
        trial.touches += 1


@kernel
def relocate(trial: Trial, task: int, resource: int, before: int) -> bool:
    """Puts a task behind another, or leaves it out if the resource is -1. After false, the trial must be undone."""
    plan, timetable = trial.plan, trial.plan.timetable
    home, k = timetable.resource[task], trial.changes
    if before == task or (home == resource and before == timetable.previous[task]):
        return True
    if k == LONGEST_CHANGE:
        return False
    trial.moved[k], trial.moved_from[k], trial.moved_behind[k] = task, home, timetable.previous[task]
    trial.changes += 1
    touch(trial, task)
    if home >= 0:
        touch(trial, timetable.previous[task])
        touch(trial, timetable.next[task])
        detach(plan, task)
    if not plan.rules.optional[task]:
        trial.more_left_out += (resource < 0) - (home < 0)
    if resource < 0:
        return True
    attach(plan, task, resource, before)
    touch(trial, before)
    touch(trial, timetable.next[task])
    if not reorder(plan, task):
        return False
    if plan.low < plan.high:
        trial.low, trial.high = min(trial.low, plan.low), max(trial.high, plan.high)
    return True


@kernel
def _reprice(trial: Trial, task: int) -> float:
    """Gives the change in the fixed cost of a task whose resource or neighbours are new."""
    plan, prices = trial.plan, trial.prices
    resource = plan.timetable.resource[task]
    if resource >= 0 and trial.priced_on[task] != resource:
        trial.priced_on[task] = resource
        trial.slope[task] = look_up(prices.end, task, -1, resource) + look_up(prices.start, task, -1, resource)
        trial.weight[task] = look_up(prices.weight, task, -1, resource)
        trial.due[task] = look_up(prices.due, task, -1, resource) + plan.duration[task] * prices.due_at_start
    if not prices.fixed:
        return 0.0
    trial.new_fixed[task] = fixed_cost(prices, plan, task)
    return trial.new_fixed[task] - trial.fixed[task]


@kernel
def propagate(trial: Trial, limit: float, penalty: float) -> bool:
    """Times the plan, and finds what that adds to the violation and the price.

    It gives up, with false, once the price and the penalized violation are sure to add more than the limit. Delays
    that have reached a task are sure to reach all that it held up, so `flow` bounds the cost that is still to come.
    """
    plan, network, timetable = trial.plan, trial.plan.network, trial.plan.timetable
    order, stale_at, stamp = plan.order, trial.stale_at, trial.stamp
    added, violation, to_come = 0.0, 0.0, 0.0
    place, settled, stale, affects = len(order), -1, trial.touches, 0
    for k in range(trial.touches):
        task = trial.touched[k]
        place, settled = min(place, plan.position[task]), max(settled, plan.position[task])
        added += _reprice(trial, task)
    place -= 1
    while stale > 0:
        place += 1
        task = order[place]
        if stale_at[task] != stamp:
            continue
        stale -= 1
        trial.affected[affects] = task
        affects += 1
        price = 0.0
        if timetable.resource[task] >= 0:
            time_task(plan, task)
            late = larger(0.0, timetable.end[task] - trial.due[task])
            if trial.prices.bend > 0.0:
                late /= 1.0 + trial.prices.bend * late
            price = trial.slope[task] * timetable.end[task] + trial.weight[task] * late
        else:
            plan.violation[task], plan.cause[task] = 0.0, -1
        trial.new_price[task] = price
        added += price - trial.price[task]
        violation += plan.violation[task] - trial.violation[task]
        delay, touched = timetable.end[task] - trial.end[task], trial.touched_at[task] == stamp
        if touched or delay != 0.0 or timetable.start[task] != trial.start[task]:
            follower = timetable.next[task]
            if follower >= 0:
                stale += stale_at[follower] != stamp
                stale_at[follower] = stamp
            for out in range(network.first_out[task], network.first_out[task + 1]):
                stale += stale_at[network.out_task[out]] != stamp
                stale_at[network.out_task[out]] = stamp
        if limit < INF:
            to_come += trial.onward[task] * delay - (0.0 if touched else _passed_on(trial, task))
            if place == settled:
                for k in range(trial.touches):
                    to_come -= _passed_on(trial, trial.touched[k])
            if place >= settled and added + to_come + penalty * violation > limit:
                trial.affects = affects
                return False
    trial.affects, trial.more_violation = affects, violation
    trial.more_price = trial.more[1] = added + _price_finishes(trial)
    return True


@kernel(inline=True)
def _passed_on(trial: Trial, task: int) -> float:
    """What the delay of the task that held this one up was expected to cost through it."""
    cause = trial.cause[task]
    return trial.flow[task] * (trial.plan.timetable.end[cause] - trial.end[cause]) if cause >= 0 else 0.0


@kernel
def _price_finishes(trial: Trial) -> float:
    prices, timetable = trial.prices, trial.plan.timetable
    if not prices.finishes:
        return 0.0
    find_finishes(trial.plan)
    price = prices.makespan * timetable.latest
    for resource in range(len(timetable.finish)):
        price += prices.complete[resource] * timetable.finish[resource]
    trial.new_finish_price = price
    return price - trial.finish_price


@kernel(inline=True)
def from_costs(trial: Trial, level: int) -> bool:
    return trial.costs.rules > 0 if level == 0 else level > 1 or not trial.prices.exact


@kernel
def evaluate(trial: Trial) -> bool:
    """After `propagate`, finds what the trial adds to the levels that `prices` lacks. False if a formula fails."""
    timetable, costs = trial.plan.timetable, trial.costs
    tasks, items = len(trial.order), len(trial.stale_at)
    find_finishes(trial.plan)
    count = min(trial.affects, tasks)
    for k in range(count + trial.changes + 1):
        item = items - 1
        if k < count + trial.changes:
            item = tasks + (timetable.resource[trial.affected[k]] if k < count else trial.moved_from[k - count])
        if item >= tasks and trial.stale_at[item] != trial.stamp:
            trial.stale_at[item] = trial.stamp
            trial.affected[trial.affects] = item
            trial.affects += 1
    sound = True
    for level in range(costs.ranks + 1):
        if from_costs(trial, level):
            more = 0.0
            for k in range(trial.affects):
                item = trial.affected[k]
                if item < tasks:
                    cost = costs.task_cost(item, level)
                elif item < items - 1:
                    cost = costs.resource_cost(item - tasks, level)
                else:
                    cost = costs.other_cost(level) + costs.makespan_weight[level] * timetable.latest
                if not math.isfinite(cost):
                    sound, cost = False, 0.0
                trial.new_cost[level * items + item] = cost
                more += cost - trial.cost[level * items + item]
            trial.more[level] = more
    output = trial.plan.rules.output
    sound &= output.failed == 0
    output.failed = 0
    return sound


@kernel
def keep(trial: Trial) -> None:
    plan, timetable = trial.plan, trial.plan.timetable
    items = len(trial.stale_at)
    for k in range(trial.affects):
        task = trial.affected[k]
        if task < len(trial.order):
            trial.setup_start[task], trial.start[task] = timetable.setup_start[task], timetable.start[task]
            trial.end[task], trial.wrapup_end[task] = timetable.end[task], timetable.wrapup_end[task]
            trial.violation[task], trial.cause[task] = plan.violation[task], plan.cause[task]
            trial.price[task] = trial.new_price[task]
    for k in range(trial.touches):
        trial.fixed[trial.touched[k]] = trial.new_fixed[trial.touched[k]]
    for place in range(trial.low, trial.high + 1):
        trial.order[place] = plan.order[place]
    for level in range(len(trial.value)):
        trial.value[level] += trial.more[level]
        if from_costs(trial, level):
            for k in range(trial.affects):
                cell = level * items + trial.affected[k]
                trial.cost[cell] = trial.new_cost[cell]
    trial.finish_price = trial.new_finish_price
    trial.total_violation += trial.more_violation
    trial.left_out += trial.more_left_out


@kernel
def undo(trial: Trial) -> None:
    plan, timetable = trial.plan, trial.plan.timetable
    for k in range(trial.reranks):
        trial.key_rank[trial.reranked[k]] = trial.old_rank[k]
    for k in range(trial.changes - 1, -1, -1):
        task = trial.moved[k]
        if timetable.resource[task] >= 0:
            detach(plan, task)
        if trial.moved_from[k] >= 0:
            attach(plan, task, trial.moved_from[k], trial.moved_behind[k])
            if trial.priced_on[task] != trial.moved_from[k]:
                _reprice(trial, task)
    for place in range(trial.low, trial.high + 1):
        plan.order[place], plan.position[trial.order[place]] = trial.order[place], place
    for k in range(trial.affects):
        task = trial.affected[k]
        if task < len(trial.order):
            timetable.setup_start[task], timetable.start[task] = trial.setup_start[task], trial.start[task]
            timetable.end[task], timetable.wrapup_end[task] = trial.end[task], trial.wrapup_end[task]
