"""Decides which moves a problem calls for, and how often."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.analysis import rewards_delay
from reconf.engines.general import state as kinds
from reconf.engines.general.population import SMALL
from reconf.engines.general.state import Repertoire
from reconf.engines.starts import at_first_resource, clusters_of, families, goal_fields, sizes
from reconf.native import view
from reconf.schedule.builder import state as manners
from reconf.schedule.rules import GROUPED, TASK, UNGROUPED, Lists

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model


def repertoire_of(model: Model) -> Repertoire:
    rules = model.rules
    family = families(rules)
    members = np.argsort(family, kind="stable")
    may_skip = (view(rules.optional) | bool(model.goal.rules)) & (1 - view(rules.locked))
    ways, clusters = _manners(model), clusters_of(rules)
    timed, choices, neighbours = rules.timed, (sizes(rules.capable) > 1).any(), rules.setup.given or rules.wrapup.given
    weights = {
        kinds.SHIFT: 20 if timed else 4,
        kinds.BESIDE: 30,
        kinds.SWAP: 20,
        kinds.BLOCK: 12 if neighbours or rules.multitasking == GROUPED else 3,
        kinds.REVERSE: 8 if neighbours else 1,
        kinds.FAMILY: 12 * (family != np.arange(rules.tasks)).any(),
        kinds.RESOURCE: 15 * choices,
        kinds.REBUILD: 12 if choices else 3,
        kinds.MANNER: min(20, 2 * len(ways)),
        kinds.LEAVE_OUT: 15 if view(rules.optional).any() else 4 * may_skip.any(),
        kinds.DELAY: timed * _delays(model),
        kinds.ROW: 20 * (rules.needs.slots > 0),
        kinds.BY_START: timed and (rules.tasks <= SMALL or (clusters < 0).all()),
    }
    return Repertoire(
        weights=np.array([weights[kind] for kind in range(len(weights))], float),
        manners=np.array(ways, np.int64),
        families=Lists(
            first=np.searchsorted(family[members], family, "left"),
            stop=np.searchsorted(family[members], family, "right"),
            items=members,
        ),
        clusters=clusters,
        anchors=_anchors(model),
        may_skip=may_skip,
        has_jobs=weights[kinds.FAMILY] > 0,
        may_hasten=rules.best_time.given and weights[kinds.DELAY] > 0,
    )


def _delays(model: Model) -> int:
    """Often where waiting can pay, and now and then where the earliest start can stand in another task's way."""
    rules = model.rules
    if rules.best_time.given and model.problem.spec.objective is None and not model.goal.rules:
        return 0  # best times are all that the user asked for, so the default objective must not override them
    if rules.best_time.given or rewards_delay(model.problem, model.goal):
        return 40
    hooks = (rules.duration, rules.setup, rules.wrapup, rules.release, rules.latest_start, rules.deadline, rules.barred)
    entangled = (
        any(hook.reads_schedule for hook in (*hooks, rules.lag))
        or rules.max_lag.given
        or any(during != TASK for during in rules.needs.during)
        or (rules.needs.count > 0 and (rules.setup.given or rules.wrapup.given))
        or rules.multitasking == GROUPED
        or bool(rules.order_keys or model.problem.locks or model.problem.simultaneous)
    )
    return entangled * (5 if rules.tasks <= SMALL else 2)


def _manners(model: Model) -> list[int]:
    rules, ways = model.rules, []
    if rules.multitasking != UNGROUPED:
        ways += [manners.AT_END] * (2 if rules.setup.given or rules.wrapup.given else 1)
        ways += [manners.FOLLOWED] * rules.wrapup.given + [manners.RELOAD] * 6 * rules.reload.given
    if rules.multitasking == GROUPED:
        ways += [manners.OWN_BATCH, manners.JOIN_BATCH] * 4
    return ways


def _anchors(model: Model) -> NDArray[np.float64]:
    rules = model.rules
    columns = goal_fields(model)
    columns += [
        at_first_resource(rules, hook) for hook in (rules.best_time, rules.latest_start, rules.deadline) if hook.given
    ]
    if model.problem.earlier:
        earlier = model.solution(model.problem.earlier)
        columns += [np.where(earlier.resource >= 0, earlier.start, np.nan)] * 2
    anchors = np.array(columns, float).reshape(len(columns), rules.tasks).T
    return np.where(np.isfinite(anchors), anchors, np.nan)
