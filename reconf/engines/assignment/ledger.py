"""Keeps the score of an assignment up to date, from tables or by evaluating the formulas that a move touches."""

import math

from reconf.engines.assignment.packing import Move, Table
from reconf.native import Bundle, Floats, Ints, kernel
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE, SHORTFALL, Costs, score_timetable
from reconf.schedule.rules import Rules
from reconf.schedule.timetable import Timetable, append, empty_resource

HUGE = 1e12  # stands for an infinite cost, or a formula that fails


class Ledger(Bundle):
    table: Table
    rules: Rules
    costs: Costs
    timetable: Timetable  # follows the moves unless the goal is tabular
    score: Floats  # as `score_timetable` gives it
    change: Floats  # what the move on trial adds to it, but for BROKEN
    # By level × columns + column: the cost of each resource, and in the last column `other_cost`.
    known: Floats
    trial: Floats
    touched: Ints
    touches: int = 0
    mark: Ints  # by column: the trial that last touched it
    trials: int = 0


@kernel
def open_books(ledger: Ledger, columns: Ints) -> None:
    table, timetable = ledger.table, ledger.timetable
    for resource in range(table.columns - 1):
        empty_resource(timetable, resource)
    for task in range(ledger.rules.tasks):
        timetable.resource[task] = -1
    for unit in range(table.units):
        book(ledger, unit, columns[unit])
    for level in range(0 if table.tabular else ledger.costs.ranks + 1):
        for column in range(table.columns):
            ledger.known[level * table.columns + column] = _column_cost(ledger, column, level)
    score_timetable(ledger.rules, ledger.costs, timetable, ledger.score)


@kernel
def try_move(ledger: Ledger, move: Move) -> None:
    """Fills `change`. Either `keep_move` or `drop_move` must follow."""
    table, change = ledger.table, ledger.change
    for place in range(len(change)):
        change[place] = 0.0
    out = table.columns - 1
    for k in range(move.length):
        change[LEFT_OUT] += table.required[move.unit[k]] * (int(move.target[k] == out) - int(move.source[k] == out))
    if not table.tabular:
        _evaluate(ledger, move)
        return
    for rank in range(ledger.costs.ranks):
        for k in range(move.length):
            at = rank * table.columns * table.units + move.unit[k]
            gone = table.rank_cost[at + move.source[k] * table.units]
            change[OBJECTIVE + rank] += table.rank_cost[at + move.target[k] * table.units] - gone


@kernel
def keep_move(ledger: Ledger) -> bool:
    """Gives whether the score can still be trusted."""
    score, trusted = ledger.score, True
    for place in range(SHORTFALL, len(score)):
        score[place] += ledger.change[place]
        trusted = trusted and abs(ledger.change[place]) < 0.1 * HUGE
    if score[SHORTFALL] < 1e-8:
        score[SHORTFALL] = 0.0
    score[BROKEN] = 1.0 if score[SHORTFALL] > 0.0 else 0.0
    for k in range(ledger.touches):
        for level in range(ledger.costs.ranks + 1):
            at = level * ledger.table.columns + ledger.touched[k]
            ledger.known[at] = ledger.trial[at]
    return trusted


@kernel
def drop_move(ledger: Ledger, move: Move) -> None:
    for k in range(0 if ledger.table.tabular else move.length):
        book(ledger, move.unit[k], move.source[k])


@kernel
def count_broken(ledger: Ledger) -> None:
    """Makes BROKEN exact, where the moves keep it at 0 or 1."""
    if ledger.costs.rules > 1 and ledger.score[SHORTFALL] > 0.0:
        ledger.score[BROKEN] = 0.0
        for rule in range(ledger.costs.rules):
            ledger.score[BROKEN] += int(_finite(ledger, ledger.costs.shortfall(rule)) > 0.0)


@kernel
def column_costs(ledger: Ledger, column: int, weight: Floats) -> float:
    """A resource's cost as it is booked now, over all levels, with a weight for each place in a score."""
    total = 0.0
    for level in range(int(ledger.costs.rules == 0), ledger.costs.ranks + 1):
        total += weight[_place(level)] * _finite(ledger, ledger.costs.resource_cost(column, level))
    return total


@kernel
def unit_costs_now(ledger: Ledger, unit: int, weight: Floats) -> float:
    """Likewise for a unit's tasks."""
    tasks, total = ledger.table.tasks, 0.0
    for level in range(int(ledger.costs.rules == 0), ledger.costs.ranks + 1):
        for k in range(tasks.first[unit], tasks.stop[unit]):
            total += weight[_place(level)] * _finite(ledger, ledger.costs.task_cost(tasks.items[k], level))
    return total


@kernel
def _evaluate(ledger: Ledger, move: Move) -> None:
    columns = ledger.table.columns
    ledger.trials += 1
    ledger.touches = 0
    _touch(ledger, columns - 1)
    for k in range(move.length):
        _add_task_costs(ledger, move.unit[k], -1.0)
        book(ledger, move.unit[k], move.target[k])
        _add_task_costs(ledger, move.unit[k], 1.0)
        _touch(ledger, move.source[k])
        _touch(ledger, move.target[k])
    for level in range(int(ledger.costs.rules == 0), ledger.costs.ranks + 1):
        for k in range(ledger.touches):
            at = level * columns + ledger.touched[k]
            ledger.trial[at] = _column_cost(ledger, ledger.touched[k], level)
            ledger.change[_place(level)] += ledger.trial[at] - ledger.known[at]


@kernel(inline=True)
def _place(level: int) -> int:
    return OBJECTIVE + level - 1 if level else SHORTFALL


@kernel
def _touch(ledger: Ledger, column: int) -> None:
    if ledger.mark[column] != ledger.trials:
        ledger.mark[column], ledger.touched[ledger.touches] = ledger.trials, column
        ledger.touches += 1


@kernel
def _add_task_costs(ledger: Ledger, unit: int, sign: float) -> None:
    tasks = ledger.table.tasks
    for level in range(int(ledger.costs.rules == 0), ledger.costs.ranks + 1):
        for k in range(tasks.first[unit], tasks.stop[unit]):
            ledger.change[_place(level)] += sign * _finite(ledger, ledger.costs.task_cost(tasks.items[k], level))


@kernel
def _column_cost(ledger: Ledger, column: int, level: int) -> float:
    if column == ledger.table.columns - 1:
        return _finite(ledger, ledger.costs.other_cost(level))
    return _finite(ledger, ledger.costs.resource_cost(column, level))


@kernel(inline=True)
def _finite(ledger: Ledger, cost: float) -> float:
    if ledger.rules.output.failed or math.isnan(cost):
        ledger.rules.output.failed = 0
        return HUGE
    return max(-HUGE, min(cost, HUGE))


@kernel
def book(ledger: Ledger, unit: int, column: int) -> None:
    timetable, tasks = ledger.timetable, ledger.table.tasks
    for k in range(tasks.first[unit], tasks.stop[unit]):
        task = tasks.items[k]
        resource, before, after = timetable.resource[task], timetable.previous[task], timetable.next[task]
        if resource >= 0:
            timetable.resource[task] = -1
            timetable.count[resource] -= 1
            if before >= 0:
                timetable.next[before] = after
            else:
                timetable.first[resource] = after
            if after >= 0:
                timetable.previous[after] = before
            else:
                timetable.last[resource] = before
        if column < ledger.table.columns - 1:
            append(timetable, task, column, 0.0)
