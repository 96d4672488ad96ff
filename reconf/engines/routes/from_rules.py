"""Makes a network of a model's rules."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.routes.network import (
    FREE,
    LOCKED,
    NEVER,
    OPTIONAL,
    PINNED,
    REQUIRED,
    STARTED,
    Network,
    open_network,
)
from reconf.engines.routes.search import Visits
from reconf.formula import free_variables
from reconf.native import view
from reconf.schedule.rules import INF, PROMISED, Hook, Lists, Rules, Spans

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.schedule.model import Model

_OF_A_STOP = ("duration", "release", "latest_start", "deadline", "task_unavailable", "load")
_SHARED = (
    *("capable", "start_time", "end_time", "closed", "barred", "barred_spans", "pausable", "locked_start"),
    *(
        "dimensions",
        "load",
        "capacity",
        "link_before",
        "link_task",
        "link_kind",
        "links_in",
        "links_out",
        "lag",
        "max_lag",
    ),
)
# Those that may call formulas, and so belong to one thread.
_LIVE = ("setup", "wrapup", "reload", "duration", "release", "latest_start", "deadline")


def network_of(model: Model) -> Network:
    """Without neighbours as yet."""
    rules, hooks = model.rules, model.problem.hooks
    pinned = _pinned(rules)
    group = _groups(rules.same_resource, pinned)
    leave, back, breaks = _shifts(rules)
    lagged = len(rules.link_task) > 0 and (rules.lag.given or rules.max_lag.given)
    windows = any(hook.given for hook in (rules.release, rules.latest_start, rules.deadline, rules.barred))
    frozen = not np.isnan(view(rules.locked_start)).all()
    return open_network(rules.tasks, rules.resources).replace(
        **{name: getattr(rules, name) for name in (*_SHARED, *_LIVE)},
        wraps_between=_wraps_between(rules.wrapup),
        kind=np.unique(model.twin, return_inverse=True)[1],
        uniform=not any("resource" in free_variables(hooks[name].body) for name in _OF_A_STOP if name in hooks),
        priority=_priorities(rules),
        timed=windows or breaks or lagged or frozen or bool((back < NEVER).any() or (leave >= NEVER).any()),
        irregular=breaks or lagged or _has_several_windows(rules),
        leave=leave,
        back=back,
        pinned=pinned,
        trips=rules.dimensions > 0 and (rules.unloads or rules.reload.given),
        related=len(rules.link_task) > 0 or bool(_sizes(rules.different_resource).any()),
        grouped=bool(_sizes(group).any()),
        group=group,
        apart=rules.different_resource,
    )


def for_thread(network: Network, rules: Rules) -> Network:
    return network.replace(**{name: hook for name in _LIVE if not (hook := getattr(rules, name)).tabled})


def pinned_visits(network: Network, rules: Rules, order: NDArray[np.int64]) -> Visits:
    """By start, and where starts are equal as in a schedule's sequence."""
    stops = np.flatnonzero(view(network.pinned))
    place = np.zeros(network.stops, np.int64)
    place[order] = np.arange(len(order))
    vehicle = np.full(network.stops, -1)
    vehicle[stops] = first_capable(network)[stops]
    sequence = stops[np.lexsort((place[stops], view(network.locked_start)[stops]))]
    return Visits(sequence, vehicle, view(rules.locked_reload) * (vehicle >= 0))


def first_capable(network: Network) -> NDArray[np.int64]:
    """By stop, with 0 for one that no vehicle can serve."""
    capable = network.capable
    vehicles = np.zeros(network.stops, np.int64)
    some = _sizes(capable) > 0
    vehicles[some] = view(capable.items)[view(capable.first)[some]]
    return vehicles


def _sizes(lists: Lists | Spans) -> NDArray[np.int64]:
    sizes: NDArray[np.int64] = view(lists.stop) - view(lists.first)
    return sizes


def _pinned(rules: Rules) -> NDArray[np.int64]:
    fixed = ~np.isnan(view(rules.locked_start)) & (_sizes(rules.capable) == 1)
    return np.where(fixed, np.where(view(rules.started), STARTED, PINNED), FREE)


def _groups(same: Lists, pinned: NDArray[np.int64]) -> Lists:
    """A group with a pinned stop has but one vehicle, so its other stops can move one at a time."""
    stop = view(same.stop).copy()
    for task in np.flatnonzero(pinned).tolist():
        members = view(same.items)[same.first[task] : same.stop[task]]
        stop[members] = view(same.first)[members]
    return same.replace(stop=stop)


def _priorities(rules: Rules) -> NDArray[np.int64]:
    """What a locked task cannot be served without is as good as locked."""
    priority = np.where(view(rules.optional), OPTIONAL, REQUIRED)
    pending, same, links = np.flatnonzero(view(rules.locked)).tolist(), rules.same_resource, rules.links_in
    while pending:
        task = pending.pop()
        if priority[task] != LOCKED:
            priority[task] = LOCKED
            pending += view(same.items)[same.first[task] : same.stop[task]].tolist()
            incoming = view(links.items)[links.first[task] : links.stop[task]]
            pending += view(rules.link_before)[incoming[view(rules.link_kind)[incoming] != PROMISED]].tolist()
    for task in np.flatnonzero((priority == REQUIRED) & (_sizes(same) > 0)).tolist():
        priority[view(same.items)[same.first[task] : same.stop[task]]] = REQUIRED
    return priority


def _shifts(rules: Rules) -> tuple[NDArray[np.float64], NDArray[np.float64], bool]:
    """When each vehicle may leave and must be back, and whether any is closed in between."""
    closed, breaks = rules.closed, False
    leave = np.full(rules.resources, max(rules.start_time, rules.now))
    back = np.full(rules.resources, min(rules.end_time, NEVER))
    for vehicle in np.flatnonzero(_sizes(closed)).tolist():
        first, stop = closed.first[vehicle], closed.stop[vehicle]
        starts, ends = view(closed.start)[first:stop], view(closed.end)[first:stop]
        if starts[0] == -INF:
            leave[vehicle] = min(NEVER, max(leave[vehicle], ends[0]))
        if ends[-1] >= rules.end_time:
            back[vehicle] = max(-NEVER, min(back[vehicle], starts[-1]))
        breaks = breaks or bool(((ends > leave[vehicle]) & (starts < back[vehicle])).any())
    return leave, back, breaks


def _has_several_windows(rules: Rules) -> bool:
    spans = rules.barred_spans
    some = _sizes(spans) > 0
    opening = view(spans.start)[view(spans.first)[some]] < rules.start_time
    closing = view(spans.end)[view(spans.stop)[some] - 1] >= rules.end_time
    return rules.barred.given and bool((_sizes(spans)[some] - opening - closing > 0).any())


def _wraps_between(wrapup: Hook) -> bool:
    if not wrapup.tabled:
        return True
    tasks, others = np.unique(view(wrapup.by_task)), np.unique(view(wrapup.by_other)[1:])
    offsets = np.unique(view(wrapup.by_resource))
    return any(view(wrapup.values)[(tasks + other)[:, None] + offsets].any() for other in others.tolist())
