"""Keeps the rules that tie tasks together through a trial: a shared or separate resource, and one order of keys."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop.plan import Draft, suits_ties
from reconf.engines.shop.trial import Trial, relocate
from reconf.native import kernel, view
from reconf.schedule.rules import Rules

if TYPE_CHECKING:
    from numpy.typing import NDArray


def key_ranks(rules: Rules, draft: Draft) -> NDArray[np.int64] | None:
    """By key: its place in an order that the draft keeps on every resource, if there is one."""
    key = view(rules.order_key)
    keyed = draft.order[(key[draft.order] >= 0) & (draft.resource[draft.order] >= 0)]
    keyed = keyed[np.argsort(draft.resource[keyed], kind="stable")]
    pairs = (draft.resource[keyed[1:]] == draft.resource[keyed[:-1]]) & (key[keyed[1:]] != key[keyed[:-1]])
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(rules.order_keys), ()))
    for before, after in zip(key[keyed[:-1]][pairs].tolist(), key[keyed[1:]][pairs].tolist(), strict=True):
        sorter.add(after, before)
    try:
        return np.argsort(list(sorter.static_order()))
    except CycleError:
        return None


def in_one_order(rules: Rules, draft: Draft) -> Draft:
    """The draft, or if its resources disagree on the order of the keys, one with each key's tasks brought together."""
    if not rules.order_keys or key_ranks(rules, draft) is not None:
        return draft
    key, place = view(rules.order_key)[draft.order], np.arange(rules.tasks)
    first = np.full(rules.order_keys + 1, rules.tasks)
    np.minimum.at(first, key, place)
    return Draft(draft.order[np.argsort(np.where(key >= 0, first[key], place), kind="stable")], draft.resource)


@kernel
def _rank_beside(trial: Trial, task: int, earlier: bool) -> int:
    """The nearest task with a key, before or after one on its resource, or -1."""
    timetable = trial.plan.timetable
    while True:
        task = timetable.previous[task] if earlier else timetable.next[task]
        if task < 0 or trial.plan.rules.order_key[task] >= 0:
            return task


@kernel
def _passes(trial: Trial, task: int, other: int, earlier: bool) -> bool:
    """Whether a task's key belongs on the far side of another task's, looking earlier or later."""
    key = trial.plan.rules.order_key
    if other < 0 or key[other] == key[task]:
        return False
    rank, other_rank = trial.key_rank[key[task]], trial.key_rank[key[other]]
    return rank <= other_rank if earlier else rank >= other_rank


@kernel
def move_key(trial: Trial, key: int, rank: float) -> bool:
    """Gives a key another rank, and its tasks the places that go with it."""
    timetable, members = trial.plan.timetable, trial.key_tasks
    earlier = rank < trial.key_rank[key]
    trial.reranked[trial.reranks], trial.old_rank[trial.reranks] = key, trial.key_rank[key]
    trial.reranks += 1
    trial.key_rank[key] = rank
    for k in range(members.stop[key] - members.first[key]):
        task = members.items[members.first[key] + k if earlier else members.stop[key] - 1 - k]
        passed, other = -1, _rank_beside(trial, task, earlier)
        while _passes(trial, task, other, earlier):
            passed, other = other, _rank_beside(trial, other, earlier)
        if passed >= 0:
            before = timetable.previous[passed] if earlier else passed
            if not relocate(trial, task, timetable.resource[task], before):
                return False
    return True


@kernel
def keeps_ties(trial: Trial, task: int) -> bool:
    """Whether a task that has moved has a resource that suits its ties, and is in the order of the keys."""
    rules, resource = trial.plan.rules, trial.plan.timetable.resource
    if resource[task] < 0:
        return True
    if not suits_ties(rules, resource, task, resource[task]):
        return False
    return rules.order_key[task] < 0 or not (
        _passes(trial, task, _rank_beside(trial, task, True), True)
        or _passes(trial, task, _rank_beside(trial, task, False), False)
    )
