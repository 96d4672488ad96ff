"""Solves exactly the problems that are linear assignments of units to seats.

It leaves out whatever rules it cannot express, so its cost is always a bound. Where nothing that mattered was left out,
its schedule reaches that bound.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.engines.assignment import MOST_PAIRS
from reconf.engines.assignment.seats import PairCosts, Seats, pair_costs, seats_of
from reconf.engines.assignment.units import Units, forms_of, units_of
from reconf.engines.linear import linear_form
from reconf.schedule.rules import INF
from reconf.search.running import POLL

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.assignment.units import Array
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution

    Indexes = NDArray[np.int64]

MOST_CELLS = 25_000_000
PROMPT_CELLS = 100_000  # up to here a matching is over before anyone could miss the time


class Matching(NamedTuple):
    solution: Solution
    least: float | None  # no complete schedule has a lower first rank. None if it had to leave required work out


class _Group(NamedTuple):
    """Units that compete for the same seats."""

    units: Indexes
    fewest: Indexes
    most: Indexes


def best_matching(model: Model, late: Callable[[], bool]) -> Matching | None:
    """None if the problem has another structure, or if it gets `late` first."""
    problem = model.problem
    if problem.timed or problem.multitasking != "none" or not model.goal.ranks:
        return None
    if not 0 < len(problem.tasks) * len(problem.resources) <= MOST_PAIRS or not (units := units_of(model)).exact:
        return None
    seats = seats_of(model, units)
    if not (groups := _groups(units, seats)):
        return None
    first, *later = (pair_costs(model, units, form, single=seats.single) for form in forms_of(model)[1:])
    if first is None or np.isneginf(first.cells[units.allowed]).any():
        return None
    cost = _with_ties_broken(np.where(_kept(model, units, seats), first.cells, INF), later)
    cells = sum(max(len(group.units), int(group.most.sum())) * len(group.units) for group in groups)
    found = _in_time(lambda: _columns(cost, units, groups), (lambda: False) if cells <= PROMPT_CELLS else late)
    if found is None:
        return None
    columns, complete = found
    least = first.constant + float(first.cells[columns, np.arange(units.count)].sum())
    return Matching(units.solution(columns, model.rules), least if complete else None)


def _groups(units: Units, seats: Seats) -> list[_Group]:
    """All the units together, or each set of rivals by itself, as classes at one hour compete for rooms."""
    everyone = np.arange(units.count)
    if seats.single or (seats.counted and not len(seats.rivals)):
        return [_Group(everyone, seats.fewest, seats.most)]
    # In a set of which all are rivals, the lowest rival of each is the same, and each has all the others.
    leader = everyone.copy()
    np.minimum.at(leader, seats.rivals[:, 1], seats.rivals[:, 0])
    sizes, rivals = np.bincount(leader), np.bincount(seats.rivals.ravel(), minlength=units.count)
    closed = (leader[seats.rivals[:, 0]] == leader[seats.rivals[:, 1]]).all() and (rivals == sizes[leader] - 1).all()
    if not len(seats.rivals) or not closed:
        return []
    members = np.split(np.argsort(leader, kind="stable"), np.cumsum(sizes[sizes > 0])[:-1])
    return [_Group(each, 0 * seats.fewest, np.minimum(seats.most, 1)) for each in members]


def _kept(model: Model, units: Units, seats: Seats) -> NDArray[np.bool_]:
    """By column and unit: the pairs that are allowed, less those that break a `require` rule by themselves."""
    kept = units.allowed.copy()
    for rule in model.goal.rules:
        if found := pair_costs(model, units, linear_form(model.problem, rule), single=seats.single):
            least = np.where(units.allowed, found.cells, INF).min(axis=0)
            if np.isfinite(least).all() and abs(found.constant + least.sum()) < 1e-9:
                kept &= found.cells <= least + 1e-9
    return kept


def _with_ties_broken(cost: Array, later: list[PairCosts | None]) -> Array:
    """While a rank has whole numbers, the next can be added at a weight that never amounts to one of them."""
    last, weight, usable = cost, 1.0, np.isfinite(cost)
    for rank in later:
        if rank is None or not np.isfinite(rank.cells[usable]).all() or (last != np.round(last))[usable].any():
            break
        last = np.where(usable, rank.cells, 0.0)
        weight /= 2 * np.ptp(last, axis=0).sum() + 1
        if weight < 1e-13 * np.abs(cost[usable]).max(initial=1.0):
            break
        cost = cost + weight * last
    return cost


def _columns(cost: Array, units: Units, groups: list[_Group]) -> tuple[Indexes, bool] | None:
    """By unit, and whether they leave no required work out and no resource short."""
    columns, complete = np.zeros(units.count, np.int64), True
    for group in groups:
        own, required = cost[:, group.units], units.required[group.units]
        leaving, own[-1] = own[-1].copy(), np.where(required > 0, INF, own[-1])
        found = _seated(own, group.fewest, group.most)
        if found is None:
            dearest = 2 * np.where(np.isfinite(own), np.abs(own), 0.0).max(axis=0).sum() + 1
            own[-1] = leaving + (dearest + 2 * np.abs(leaving[np.isfinite(leaving)]).sum()) * required
            found, complete = _seated(own, 0 * group.fewest, group.most), False
        if found is None:
            return None
        columns[group.units] = found
    return columns, complete


def _seated(cost: Array, fewest: Indexes, most: Indexes) -> Indexes | None:
    """The cheapest columns, or None if there are none or they are too many to find."""
    count = cost.shape[1]
    # A column that can take everyone needs no seats beyond those that must be filled: a unit keeps its best in reserve.
    boundless = np.append(most >= np.isfinite(cost[:-1]).sum(axis=1), True)
    spare = np.where(boundless[:, None], cost, INF)
    refuge, reserve = spare.argmin(axis=0), spare.min(axis=0)
    owners = np.flatnonzero(np.isfinite(reserve))
    numbers = np.where(boundless[:-1], fewest, most)
    seats = np.repeat(np.arange(len(most)), numbers)
    if not len(seats):
        return refuge if len(owners) == count else None
    width = len(seats) + len(owners)
    # Where seats must be filled, made-up units take all the others.
    height = width if fewest.any() else count
    if width < count or height * width > MOST_CELLS or (fewest > most).any():
        return None
    matrix = np.full((height, width), INF)
    matrix[:count, : len(seats)] = cost[seats].T
    matrix[owners, len(seats) + np.arange(len(owners))] = reserve[owners]
    place = np.arange(len(seats)) - (np.cumsum(numbers) - numbers)[seats]
    matrix[count:, np.append(place >= fewest[seats], np.ones(len(owners), bool))] = 0.0

    from scipy.optimize import linear_sum_assignment

    try:
        taken = linear_sum_assignment(matrix)[1][:count]
    except ValueError:  # its word for having no solution
        return None
    columns: Indexes = np.append(seats, refuge[owners])[taken]
    return columns


def _in_time(work: Callable[[], tuple[Indexes, bool] | None], late: Callable[[], bool]) -> tuple[Indexes, bool] | None:
    """SciPy's solver cannot be interrupted, so it runs on a thread that can be left to finish by itself."""
    future: Future[tuple[Indexes, bool] | None] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while wait([future], POLL).not_done:
        if late():
            return None
    return future.result()
