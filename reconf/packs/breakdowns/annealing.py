"""Simulated annealing on a plan and its repairs together.

A trial changes the plan a little. Each breakdown then starts from the repair that it had before, which mostly still
serves, so the repairs improve all through the run. The trial is dropped at the first breakdown that cannot be repaired
cheaply enough, and those that have lately dropped trials are tried first.
"""

import math

from reconf.engines.shop.network import larger, smaller
from reconf.native import Bundle, Floats, Ints, Random, below, chance, kernel, uniform
from reconf.packs.breakdowns.moves import TRANSFER, attempt, attempt_any, jump, kinds_of_move, look
from reconf.packs.breakdowns.survey import (
    PLAN,
    Inspector,
    Survey,
    break_down,
    find_worst,
    list_breakdowns,
    rework,
    row_for,
    store,
)
from reconf.packs.breakdowns.workshop import FREE, copy_score, hold, is_usable, load
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.rules import INF, SLACK
from reconf.search.clock import Clock, halted, running
from reconf.search.ranking import compare
from reconf.search.sampling import sort_members

_REWORK_PATIENCE = 6  # as a multiple of a trial's
_REWORKS = 0.06  # the share of steps that turn to the worst repair alone
_JOB_SHIFTS = 0.25  # and that of the trials that move a whole job
_DRAWS = 20  # of a move, before a step is given up


class Annealing(Bundle):
    """It lowers (1 - share) × worst case + share × nominal cost. With a share of 1, the worst case has a `cap`."""

    inspector: Inspector  # its survey is the trial
    current: Survey
    clock: Clock
    random: Random
    horizon: float  # no breakdown comes later
    patience: int
    share: float = 0.0
    cap: Floats
    warmth: float = 0.0  # the temperature, as a share of `loss`
    loss: float = 0.0  # typical of a trial that is dropped
    losses: int = 0
    owed: int = 0  # timings that the clock has not yet counted

    bar: Floats  # the worst case that this trial may have
    steps: int = 0
    reworked: bool = False  # whether the last step gained on the worst repair, so that the next should try too
    dropped_at: Ints  # by key: the last step that this breakdown dropped
    pending: Ints  # rows

    # The current plan, by task.
    began: Floats
    previous: Ints
    early: Ints  # the tasks that begin before the horizon
    earlies: int = 0
    blamed: Ints  # those of them that lead to the cost of the worst repair
    blames: int = 0
    wanted: Floats  # these two for a plan that is made by sorting
    by_time: Ints


@kernel
def anneal(search: Annealing, fresh: int) -> bool:
    """Runs until the clock stops, or gives true as soon as `current` changes. `fresh` if that was set from outside."""
    clock, planned, repaired = search.clock, search.inspector.planner.mover.shop, search.inspector.repairer.mover.shop
    if fresh:
        _study(search)
    while running(clock):
        if search.owed > 0:
            paid = max(0, min(search.owed, clock.until - clock.evaluations))
            clock.evaluations += paid
            search.owed -= paid
            continue
        timings = planned.timings + repaired.timings
        search.steps += 1
        reworks = search.reworked or chance(search.random, _REWORKS)
        changed = _rework_worst(search) if reworks else _try_plan(search)
        search.reworked = reworks and changed
        if changed:
            _study(search)
        search.owed = 1 + planned.timings + repaired.timings - timings
        if changed:
            return True
    return False


@kernel
def _restore(search: Annealing) -> None:
    load(search.inspector.planner.mover.shop, search.current.order, search.current.resource, PLAN)


@kernel
def _study(search: Annealing) -> None:
    """Takes in the current plan, and what its worst case comes from."""
    inspector, current = search.inspector, search.current
    planner, repairer = inspector.planner.mover, inspector.repairer.mover
    plan = planner.shop.plan
    _restore(search)
    look(planner)
    marks = planner.is_critical
    if current.worst != PLAN:
        break_down(inspector, current, current.worst)
        load(repairer.shop, current.order, current.resource, current.worst * len(marks))
        look(repairer)
        marks = repairer.is_critical
        if repairer.shop.hit >= 0:
            marks[repairer.shop.hit] = 1
    search.earlies = search.blames = 0
    for place in range(len(marks) - 1, -1, -1):
        task = plan.order[place]
        search.began[task], search.previous[task] = plan.timetable.setup_start[task], plan.timetable.previous[task]
        if plan.timetable.resource[task] < 0:
            continue
        if current.worst != PLAN and marks[task] and repairer.shop.state[task] != FREE and plan.cause[task] >= 0:
            marks[plan.cause[task]] = 1
        previous = plan.timetable.previous[task]
        if previous < 0 or plan.timetable.setup_start[previous] < search.horizon:
            search.early[search.earlies], search.blamed[search.blames] = task, task
            search.earlies += 1
            search.blames += marks[task]


@kernel
def _rework_worst(search: Annealing) -> bool:
    current = search.current
    if current.worst == PLAN:
        return False
    gained = rework(search.inspector, current, current.worst, _REWORK_PATIENCE * search.patience)
    find_worst(current, len(search.bar))
    return gained


@kernel
def _try_plan(search: Annealing) -> bool:
    draws = 0
    while not _change_plan(search):
        draws += 1
        if draws == _DRAWS:
            return False
    if is_usable(search.inspector.planner.mover.shop):
        _mend_tail(search)
        if _set_bar(search) and _repair_all(search):
            _adopt(search.current, search.inspector.survey, len(search.began), len(search.bar))
            return True
    _restore(search)
    return False


@kernel
def _change_plan(search: Annealing) -> bool:
    random, mover, current = search.random, search.inspector.planner.mover, search.current
    draw = uniform(random)
    if draw < 0.02 and current.rows > 1:
        row = current.worst if below(random, 2) and current.worst != PLAN else 1 + below(random, current.rows - 1)
        load(mover.shop, current.order, current.resource, row * len(search.began))
        return True
    if draw > 1.0 - _JOB_SHIFTS and search.earlies > 0:
        _shift_job(search)
        return True
    if draw < 0.2 + 0.4 * search.share and mover.criticals > 0:
        return attempt_any(mover, mover.critical[below(random, mover.criticals)], random)
    if search.earlies == 0:
        return False
    task = _any_task(search, 0.6)
    kinds = kinds_of_move(mover, task)
    if kinds > TRANSFER and below(random, 3) == 0:
        return attempt(mover, task, TRANSFER + below(random, kinds - TRANSFER))
    places = 1
    while chance(random, 0.3):
        places += 1
    return jump(mover, task, places if below(random, 2) else -places)


@kernel
def _shift_job(search: Annealing) -> None:
    """Moves a whole chain of linked tasks in time, and lets the plan settle around it."""
    random, planner, current, wanted = search.random, search.inspector.planner, search.current, search.wanted
    network, task = planner.mover.shop.plan.network, _any_task(search, 0.5)
    shift = -2.0 * network.unit * math.log(uniform(random)) * (1 if below(random, 2) else -1)
    for other in range(len(wanted)):
        wanted[other] = current.start[other]
    while network.first_in[task] < network.first_in[task + 1]:
        task = network.source[network.first_in[task]]
    wanted[task] += shift
    while network.first_out[task] < network.first_out[task + 1]:
        task = network.out_task[network.first_out[task]]
        wanted[task] += shift
    sort_members(wanted, search.by_time)
    load(planner.mover.shop, search.by_time, current.resource, PLAN)
    copy_score(current.scores, PLAN, planner.target, 0, len(search.bar))
    search.inspector.improve_plan(search.patience)


@kernel
def _any_task(search: Annealing, blamed: float) -> int:
    """An early one. `blamed` is the chance of choosing among those that the worst case comes from."""
    if search.blames > 0 and chance(search.random, blamed):
        return search.blamed[below(search.random, search.blames)]
    return search.early[below(search.random, search.earlies)]


@kernel
def _mend_tail(search: Annealing) -> None:
    """Wins back what the trial lost of the nominal cost, if it can, with the work that comes after every breakdown."""
    planned, repairer = search.inspector.planner.mover.shop, search.inspector.repairer
    tail, trial, width = repairer.mover.shop, search.inspector.survey, len(search.bar)
    if search.horizon == INF or compare(planned.score, 0, search.current.scores, PLAN, width) <= 0:
        return
    store(trial, PLAN, planned)
    hold(tail, planned.plan, -1, search.horizon, 0.0)
    load(tail, trial.order, trial.resource, PLAN)
    copy_score(search.current.scores, PLAN, repairer.target, 0, width)
    search.inspector.improve_repair(search.patience)
    if compare(tail.score, 0, planned.score, 0, width) < 0:
        load(planned, tail.plan.order, tail.plan.timetable.resource, 0)
        if not is_usable(planned):  # a frozen start holds in the plan, though it gives way in a repair
            load(planned, trial.order, trial.resource, PLAN)


@kernel
def _set_bar(search: Annealing) -> bool:
    """Draws how much worse the trial may be. False if its nominal cost alone is too much."""
    scores, bar, width = search.current.scores, search.bar, len(search.bar)
    nominal = search.inspector.planner.mover.shop.score
    allowance = -search.warmth * search.loss * math.log(uniform(search.random))
    if width > OBJECTIVE + 1 and below(search.random, 2):  # later ranks count only where nothing is allowed
        allowance = 0.0
    if search.share == 1.0:
        copy_score(scores, PLAN, bar, 0, width)
        bar[OBJECTIVE] += allowance
        fits = compare(nominal, 0, bar, 0, width) <= 0
        copy_score(search.cap, 0, bar, 0, width)
        return fits and compare(nominal, 0, bar, 0, width) <= 0
    copy_score(scores, search.current.worst * width, bar, 0, width)
    if scores[OBJECTIVE] < INF and nominal[OBJECTIVE] < INF:
        bar[OBJECTIVE] += (allowance - search.share * (nominal[OBJECTIVE] - scores[OBJECTIVE])) / (1.0 - search.share)
    return compare(nominal, 0, bar, 0, width) <= 0


@kernel
def _repair_all(search: Annealing) -> bool:
    inspector, current, trial, width = search.inspector, search.current, search.inspector.survey, len(search.bar)
    list_breakdowns(inspector)
    target = inspector.repairer.target
    copy_score(current.scores, current.worst * width, target, 0, width)
    if compare(search.bar, 0, target, 0, width) < 0:
        copy_score(search.bar, 0, target, 0, width)
    unchanged_until, count = _first_change(search), trial.rows - 1
    for k in range(count):
        search.pending[k] = k + 1
    while count > 0:
        row = _most_suspect(search, count)
        count -= 1
        old = row_for(current, trial.key[row])
        same = old >= 0 and current.broken[old] == trial.broken[row] and current.time[old] == trial.time[row]
        if same and trial.time[row] <= unchanged_until and _is_within_bar(search, current, old):
            _copy_row(trial, row, current, old, len(search.began), width)
        else:
            _repair(search, row, old)
        if halted(search.clock):
            return False
        if not _is_within_bar(search, trial, row):
            search.dropped_at[trial.key[row]] = search.steps
            _note_loss(search, trial.scores[row * width + OBJECTIVE] - target[OBJECTIVE])
            return False
    find_worst(trial, width)
    return True


@kernel(inline=True)
def _is_within_bar(search: Annealing, survey: Survey, row: int) -> bool:
    return compare(survey.scores, row * len(search.bar), search.bar, 0, len(search.bar)) <= 0


@kernel
def _note_loss(search: Annealing, loss: float) -> None:
    if SLACK < loss < INF:
        search.losses += 1
        search.loss += (loss - search.loss) / min(search.losses, 200)


@kernel
def _first_change(search: Annealing) -> float:
    """Until this time, the trial is the current plan."""
    timetable, current, first = search.inspector.planner.mover.shop.plan.timetable, search.current, INF
    for task in range(len(search.began)):
        moved = timetable.start[task] != current.start[task] or timetable.resource[task] != current.resource[task]
        if timetable.resource[task] >= 0 and (moved or timetable.previous[task] != search.previous[task]):
            first = smaller(first, smaller(search.began[task], timetable.setup_start[task]))
    return first


@kernel
def _most_suspect(search: Annealing, count: int) -> int:
    """Takes a row from the first `count` that are pending."""
    pending, key, chosen = search.pending, search.inspector.survey.key, 0
    for k in range(1, count):
        if search.dropped_at[key[pending[k]]] >= search.dropped_at[key[pending[chosen]]]:
            chosen = k
    row, pending[chosen] = pending[chosen], pending[count - 1]
    return row


@kernel
def _repair(search: Annealing, row: int, old: int) -> None:
    """From the better of the repair in the current survey's row `old`, if there is one, and simply waiting."""
    inspector, current, trial = search.inspector, search.current, search.inspector.survey
    repairer, shop = inspector.repairer, inspector.repairer.mover.shop
    tasks, width = len(search.began), len(search.bar)
    break_down(inspector, trial, row)
    old = old if old >= 0 else _nearest_row(current, trial.broken[row], trial.time[row])
    if old >= 0:
        load(shop, current.order, current.resource, old * tasks)
        store(trial, row, shop)
        if compare(shop.score, 0, repairer.target, 0, width) <= 0:
            return
    load(shop, trial.order, trial.resource, PLAN)
    if old >= 0 and compare(shop.score, 0, trial.scores, row * width, width) > 0:
        load(shop, trial.order, trial.resource, row * tasks)
    search.inspector.improve_repair(search.patience)
    store(trial, row, shop)


@kernel
def _nearest_row(survey: Survey, broken: int, time: float) -> int:
    nearest, distance = -1, INF
    for row in range(1, survey.rows):
        apart = larger(survey.time[row] - time, time - survey.time[row])
        if survey.broken[row] == broken and apart < distance:
            nearest, distance = row, apart
    return nearest


@kernel
def _copy_row(target: Survey, row: int, source: Survey, old: int, tasks: int, width: int) -> None:
    for k in range(tasks):
        to, at = row * tasks + k, old * tasks + k
        target.order[to], target.resource[to], target.start[to] = (
            source.order[at],
            source.resource[at],
            source.start[at],
        )
    copy_score(source.scores, old * width, target.scores, row * width, width)


@kernel
def _adopt(current: Survey, trial: Survey, tasks: int, width: int) -> None:
    current.rows, current.worst = trial.rows, trial.worst
    for row in range(trial.rows):
        _copy_row(current, row, trial, row, tasks, width)
        current.key[row], current.broken[row], current.time[row] = trial.key[row], trial.broken[row], trial.time[row]
        if row != PLAN:
            current.row_of[trial.key[row]] = row
