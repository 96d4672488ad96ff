"""Simulated annealing for any objective that earlier times never make worse.

The first rank, with penalties for what breaks a rule, is the energy. A move that leaves it as it is goes to the next
rank, which has a temperature of its own, and so on.
"""

import math

from reconf.engines.shop.moves import ADD, DROP, KINDS, can_be_added, make_move
from reconf.engines.shop.network import larger
from reconf.engines.shop.plan import rebuild
from reconf.engines.shop.timing import find_finishes
from reconf.engines.shop.trial import Trial, begin, evaluate, from_costs, keep, propagate, touch, undo
from reconf.native import Bundle, Floats, Ints, Random, below, kernel, uniform
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE, SHORTFALL
from reconf.schedule.rules import INF
from reconf.search.clock import Clock, running
from reconf.search.ranking import compare

NOISE = 1e-8  # what rounding leaves in a sum that is kept up to date
GO_ON, LOAD = range(2)


class Annealing(Bundle):
    """An *option* is a kind of move, plus KINDS if it takes any task rather than an urgent one."""

    trial: Trial
    clock: Clock
    random: Random
    uses_costs: bool
    remaining: int = 0  # trials in this batch

    temperature: Floats  # by level
    violation_penalty: float = 1.0
    shortfall_penalty: float = 1.0
    left_out_penalty: float = 1.0
    deck: Ints  # the options, each as often as it deserves

    # What the batch saw.
    uphill: Floats  # these three by level
    climbed: Floats
    steepness: Floats  # the sum of the logarithms of the uphill steps that were measured, and their number
    measured: Floats
    effort: Floats  # these two by option
    motion: Floats
    broke_rules: int = 0
    fell_short: int = 0

    # The tasks that hold up one that costs, and those that could be added.
    pressed: Ints
    urgent: Ints
    urgents: int = 0
    absent: Ints
    absents: int = 0

    records: int = 0
    score: Floats
    best_score: Floats
    best_order: Ints
    best_resource: Ints


@kernel
def anneal(state: Annealing, step: int) -> None:
    """Goes on with a batch, or takes up the draft that was written to the plan."""
    if step == LOAD:
        _load(state)
        return
    trial = state.trial
    while state.remaining > 0 and running(state.clock):
        state.remaining -= 1
        state.clock.evaluations += 1
        option = state.deck[below(state.random, len(state.deck))]
        kind = option % KINDS
        task = _choose_task(state, option)
        begin(trial)
        if task >= 0 and make_move(trial, state.random, kind, task) and trial.changes > 0 and _accepts(state, option):
            keep(trial)
            _survey(state)
            state.effort[option] += len(trial.order) / 8
        else:
            undo(trial)
        state.effort[option] += 4 + 6 * trial.changes + trial.affects
        state.broke_rules += trial.total_violation > NOISE
        state.fell_short += trial.value[0] > NOISE


@kernel
def _choose_task(state: Annealing, option: int) -> int:
    if option % KINDS >= ADD:
        return state.absent[below(state.random, state.absents)] if state.absents > 0 else -1
    if option < KINDS and state.urgents > 0:
        return state.urgent[below(state.random, state.urgents)]
    plan = state.trial.plan
    task = below(state.random, len(plan.order))
    return task if plan.timetable.resource[task] >= 0 and not plan.rules.started[task] else -1


@kernel
def _accepts(state: Annealing, option: int) -> bool:
    trial = state.trial
    luck = -math.log(uniform(state.random))
    # What the energy may rise by before penalties for left-out tasks, if the rules that are broken now were all kept.
    limit = luck * state.temperature[1] + NOISE - state.left_out_penalty * trial.more_left_out
    relief = state.shortfall_penalty * trial.value[0]
    screened = trial.prices.exact or (trial.prices.screens and option % KINDS < DROP)
    bounded = trial.prices.convex and option % KINDS < DROP and trial.total_violation <= NOISE and relief <= NOISE
    if not propagate(trial, limit if bounded else INF, state.violation_penalty) or (
        screened and trial.more_price + state.violation_penalty * trial.more_violation > limit + relief
    ):
        state.uphill[1] += 1.0
        return False
    if state.uses_costs and not evaluate(trial):
        return False
    for level in range(1, len(trial.more)):
        rise = trial.more[level]
        if level == 1:
            rise += state.violation_penalty * trial.more_violation + state.shortfall_penalty * trial.more[0]
            rise += state.left_out_penalty * trial.more_left_out + (trial.more_price if trial.prices.guides else 0.0)
        if not abs(rise) <= NOISE:
            accepted = rise < luck * state.temperature[level]
            if rise > 0.0:
                state.uphill[level] += 1.0
                state.climbed[level] += accepted
            elif rise < 0.0 and trial.more_left_out == 0:
                state.steepness[level] += math.log(-rise)
                state.measured[level] += 1.0
            if accepted:
                state.motion[option] += min(3.0, abs(rise) / state.temperature[level])
            return accepted
    state.motion[option] += 0.02
    return True


@kernel
def _load(state: Annealing) -> None:
    """Scores the plan as one trial that changes everything, from costs of 0."""
    trial, plan = state.trial, state.trial.plan
    rebuild(plan)
    begin(trial)
    trial.low, trial.high = 0, len(plan.order) - 1
    trial.total_violation, trial.finish_price, trial.left_out = 0.0, 0.0, 0
    for task in range(len(plan.order)):
        touch(trial, task)
        trial.price[task] = trial.fixed[task] = trial.violation[task] = 0.0
        trial.priced_on[task] = -1
        trial.left_out += plan.timetable.resource[task] < 0 and not plan.rules.optional[task]
    for cell in range(len(trial.cost)):
        trial.cost[cell] = 0.0
    for level in range(len(trial.value)):
        trial.value[level] = 0.0
    propagate(trial, INF, 0.0)
    for item in range(len(plan.order), len(trial.stale_at)):
        trial.stale_at[item], trial.affected[item] = trial.stamp, item
    trial.affects = len(trial.stale_at)
    evaluate(trial)
    keep(trial)
    trial.value[0] = 0.0
    for rule in range(trial.costs.rules):
        trial.value[0] += larger(trial.costs.shortfall(rule), 0.0)
    plan.rules.output.failed = 0
    _survey(state)


@kernel
def _survey(state: Annealing) -> None:
    """Follows the costs of a plan that was just kept back to the tasks that cause them, and notes a best plan."""
    trial, plan, timetable = state.trial, state.trial.plan, state.trial.plan.timetable
    tasks, items = len(plan.order), len(trial.stale_at)
    for task in range(tasks):
        trial.onward[task], state.pressed[task] = 0.0, 0
    if trial.prices.finishes or state.uses_costs:
        _press_last_tasks(state)
    urgents, absents = 0, 0
    for place in range(tasks - 1, -1, -1):
        task = plan.order[place]
        if timetable.resource[task] < 0:
            state.absent[absents] = task
            absents += can_be_added(trial, task)
            continue
        flow = (
            trial.onward[task] + trial.slope[task] + (trial.weight[task] if trial.end[task] > trial.due[task] else 0.0)
        )
        pressed = state.pressed[task] | (flow > 0.0) | (trial.violation[task] > 0.0)
        if state.uses_costs:
            pressed |= (trial.cost[task] > 0.0) | (trial.cost[items + task] > 0.0)
        trial.flow[task] = flow
        cause = trial.cause[task]
        if cause >= 0:
            trial.onward[cause] += flow
            state.pressed[cause] |= pressed
        state.urgent[urgents] = task
        urgents += pressed & (1 - plan.rules.started[task])
    state.urgents, state.absents = urgents, absents
    if trial.total_violation <= NOISE:
        _note_if_best(state)


@kernel
def _press_last_tasks(state: Annealing) -> None:
    trial, timetable = state.trial, state.trial.plan.timetable
    tasks, items = len(trial.order), len(trial.stale_at)
    find_finishes(trial.plan)
    latest, ties = -1, 0
    for resource in range(len(timetable.last)):
        last = timetable.last[resource]
        if last >= 0:
            trial.onward[last] = trial.prices.complete[resource]
            state.pressed[last] = int(trial.cost[tasks + resource] > 0.0 or trial.cost[items + tasks + resource] > 0.0)
            if timetable.finish[resource] == timetable.latest:
                ties += 1
                latest = last if below(state.random, ties) == 0 else latest
    if latest >= 0:
        trial.onward[latest] += trial.prices.makespan
        for level in range(len(trial.value)):
            state.pressed[latest] |= from_costs(trial, level) and trial.costs.makespan_weight[level] > 0.0


@kernel
def _note_if_best(state: Annealing) -> None:
    trial, plan, score = state.trial, state.trial.plan, state.score
    score[BROKEN], score[SHORTFALL], score[LEFT_OUT] = 0.0, 0.0, trial.left_out
    if trial.value[0] > NOISE:
        if state.best_score[BROKEN] == 0.0:
            return
        score[SHORTFALL] = trial.value[0]
        for rule in range(trial.costs.rules):
            score[BROKEN] += trial.costs.shortfall(rule) > 0.0
        plan.rules.output.failed = 0
    for level in range(1, len(trial.value)):
        score[OBJECTIVE + level - 1] = trial.value[level]
    if compare(score, 0, state.best_score, 0, len(score)) < 0:
        state.records += 1
        for k in range(len(score)):
            state.best_score[k] = score[k]
        for k in range(len(plan.order)):
            state.best_order[k], state.best_resource[k] = plan.order[k], plan.timetable.resource[k]
