"""Lays out the links, ties and locks of tasks."""

from __future__ import annotations

import math
from itertools import chain

import numpy as np

from reconf.native import floats, ints
from reconf.schedule.checking.allowed import Allowed
from reconf.schedule.checking.classes import Classes
from reconf.schedule.checking.graphs import groups_of
from reconf.schedule.problem import Problem
from reconf.schedule.tabulation.layout import both_ways, group_lists, lists_by


def with_ties(allowed: Allowed, problem: Problem) -> Allowed:
    """Only the resources that can also do the tasks tied to a task. A locked task keeps its own."""
    groups = problem.ties.same
    if not groups or len(allowed.tasks) == 1:
        return allowed
    members = np.fromiter(chain.from_iterable(groups), np.int64)
    sizes = np.array([len(group) for group in groups])
    shared = np.logical_and.reduceat(allowed.table[allowed.tasks.of[members]], np.cumsum(sizes) - sizes, axis=0)
    row_of = allowed.tasks.of.copy()
    row_of[members] = len(allowed.table) + np.repeat(np.arange(len(groups)), sizes)
    pinned = [task for task, lock in problem.locks.items() if lock.resource is not None]
    row_of[pinned] = allowed.tasks.of[pinned]
    tasks = Classes.by_value(row_of)
    return Allowed.of(tasks, allowed.resources, np.concatenate([allowed.table, shared])[row_of[tasks.first]])


def fields(problem: Problem) -> dict[str, object]:
    """The fields of `Rules` from `link_before` to `started`, but for the lags."""
    count, ties = len(problem.tasks), problem.ties
    links = np.fromiter(chain.from_iterable(problem.links), np.int64).reshape(-1, 3)
    before, task, kind = np.ascontiguousarray(links.T)
    keys = {key: number for number, key in enumerate(dict.fromkeys(k for k in problem.order_keys if k is not None))}
    return {
        "link_before": before,
        "link_task": task,
        "link_kind": kind,
        "links_in": lists_by(task, np.arange(len(links)), count),
        "links_out": lists_by(before, np.arange(len(links)), count),
        "same_resource": group_lists(ties.same, count),
        "simultaneous": group_lists(problem.simultaneous, count),
        "all_or_none": group_lists(groups_of((*ties.same, *problem.simultaneous)), count),
        "different_resource": lists_by(*both_ways(ties.different), count),
        "order_keys": len(keys),
        "order_key": np.array([-1 if key is None else keys[key] for key in problem.order_keys], np.int64),
        "optional": np.array(problem.optional, np.int64),
        "pausable": np.array(problem.pausable, np.int64),
        **_locks(problem),
    }


def _locks(problem: Problem) -> dict[str, object]:
    count = len(problem.tasks)
    locked, start, reload, started = ints(count), floats(count, math.nan), ints(count), ints(count)
    for task, lock in problem.locks.items():
        locked[task], reload[task], started[task] = 1, lock.reload, lock.started
        if lock.start is not None:
            start[task] = lock.start
    return {"locked": locked, "locked_start": start, "locked_reload": reload, "started": started}
