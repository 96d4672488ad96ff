"""What a shop's searches share and never change: the links between its tasks, and which rules it has at all."""

import numpy as np

from reconf.native import Bundle, Ints, kernel, view
from reconf.schedule.rules import AFTER, INF, PROMISED, Hook, Rules, hook_value


class Network(Bundle):
    """The links as *arcs*, sorted by their later task."""

    first_in: Ints  # task t follows the arcs from first_in[t] up to first_in[t + 1]
    source: Ints
    target: Ints
    kind: Ints
    link: Ints  # its place in the rules
    first_out: Ints  # likewise, into the next two
    out_arc: Ints
    out_task: Ints
    pinned: Ints  # by task: 1 if its start is frozen

    flexible: bool  # whether any task has a choice of resource
    branching: bool  # whether any task has several arcs in, or several out
    changeovers: bool
    timed_by_resource: bool  # whether a task's resource can matter to its links and limits by more than its duration
    interrupted: bool  # whether any time is closed or barred
    tied: bool  # whether any tasks must share a resource, keep apart or keep one order
    limited: bool  # whether a start can be too late
    unit: float  # a typical duration


def network_of(rules: Rules) -> Network:
    link = np.argsort(view(rules.link_task), kind="stable")
    source, target = view(rules.link_before)[link], view(rules.link_task)[link]
    out_arc = np.argsort(source, kind="stable")
    tasks = np.arange(rules.tasks + 1)
    first_in, first_out = np.searchsorted(target, tasks), np.searchsorted(source[out_arc], tasks)
    pinned = ~np.isnan(view(rules.locked_start))
    return Network(
        first_in=first_in,
        source=source,
        target=target,
        kind=view(rules.link_kind)[link],
        link=link,
        first_out=first_out,
        out_arc=out_arc,
        out_task=target[out_arc],
        pinned=pinned,
        flexible=bool((view(rules.capable.stop) - view(rules.capable.first) > 1).any()),
        branching=bool((np.diff(first_in) > 1).any() or (np.diff(first_out) > 1).any()),
        changeovers=rules.setup.given or rules.wrapup.given,
        timed_by_resource=bool((view(rules.link_kind) != AFTER).any())
        or any(map(_varies_by_resource, (rules.release, rules.lag, rules.latest_start, rules.deadline))),
        interrupted=rules.barred.given or bool((view(rules.closed.stop) > view(rules.closed.first)).any()),
        tied=rules.order_keys + len(rules.same_resource.items) + len(rules.different_resource.items) > 0,
        limited=rules.latest_start.given or rules.deadline.given or rules.end_time < INF or bool(pinned.any()),
        unit=_typical_duration(rules),
    )


def _varies_by_resource(hook: Hook) -> bool:
    return hook.given and (not hook.tabled or bool(np.ptp(view(hook.by_resource))))


def _typical_duration(rules: Rules) -> float:
    capable = rules.capable
    sample = [t for t in range(0, rules.tasks, 1 + rules.tasks // 500) if capable.stop[t] > capable.first[t]]
    total = sum(hook_value(rules.duration, t, -1, capable.items[capable.first[t]]) for t in sample)
    return total / len(sample) if 0.0 < total < INF else 1.0


@kernel(inline=True)
def depends(network: Network, arc: int) -> bool:
    """Whether the arc's later task is left out when its earlier one is."""
    return network.kind[arc] != PROMISED


# Unlike the built-in ones, these two spend nothing on NaN, and each compiles to one instruction.
@kernel(inline=True)
def larger(a: float, b: float) -> float:
    return a if a > b else b


@kernel(inline=True)
def smaller(a: float, b: float) -> float:
    return a if a < b else b
