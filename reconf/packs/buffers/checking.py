"""Turns a spec into a network, its ranges and a goal, or says what is wrong with it."""

from __future__ import annotations

from dataclasses import replace

from reconf.errors import Fault, SpecError
from reconf.formula.scope import Scope
from reconf.pack import Hooks
from reconf.pack.goal import Goal, figure_functions, scope_without
from reconf.packs.buffers.network import Network, Ranges
from reconf.packs.buffers.ranges import check_ranges
from reconf.packs.buffers.routing import check_network
from reconf.spec.spec import Spec

_OVERALL, _BY_STATION = ("throughput",), ("buffer", "rate", "blocking")
_PARETO = {
    "buffers": "sum(buffer(s) for s in stations)",
    "rates": "sum(rate(s) for s in stations)",
    "blocking": "sum(blocking(s) for s in stations)",
}


def goal_scope(spec: Spec) -> Scope:
    figures = figure_functions(_OVERALL, _BY_STATION, spec.tables["stations"])
    absent = {"station": "This formula is not about one station. To go through them all, write: … for s in stations."}
    absent |= {name: f"For the sum over the stations, write {_PARETO[name]}." for name in ("buffers", "rates")}
    return replace(spec.scope, functions={**spec.scope.functions, **figures}, absent={**spec.scope.absent, **absent})


def check_buffers(spec: Spec) -> tuple[Network, Ranges, Goal, list[Fault]]:
    """Also gives the warnings."""
    if "stations" not in spec.tables:
        raise SpecError(*spec.faults)
    hooks = Hooks(spec, goal_scope(spec))
    goal = Goal.checked(hooks, "pareto", _PARETO)
    hooks.scope = scope_without(spec, (*_OVERALL, "blocking"))
    network = check_network(hooks)
    ranges = check_ranges(hooks, network)
    hooks.done()
    assert network and ranges
    return network, ranges, goal, hooks.findings.warnings
