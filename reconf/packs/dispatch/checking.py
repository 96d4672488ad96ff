"""Turns a spec into a system and a goal, or says what is wrong with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reconf.errors import Fault, Place, SpecError
from reconf.formula import compile_closure
from reconf.formula.conversions import described
from reconf.formula.nodes import Source
from reconf.formula.scope import Scope
from reconf.formula.types import NOTHING, NUMBER, STRING, Type
from reconf.formula.values import Row, Value
from reconf.pack import Hooks
from reconf.pack.goal import Goal, figure_functions, scope_without
from reconf.packs.dispatch.distributions import DISTRIBUTION, FUNCTIONS, MEANINGS, Distribution, Unsound, constant
from reconf.packs.dispatch.system import LONGEST_CYCLE, System
from reconf.report.figures import readable
from reconf.schedule.checking.wording import FEW, about
from reconf.spec.spec import Spec

_OVERALL, _BY_SERVER = ("mean_wait", "mean_time_in_system"), ("occupancy", "share")
_CHOICES = "exponential(mean), lognormal(mu, sigma), gamma(mean, cv), constant(time) or empirical(list)"


def surroundings(spec: Spec, key: str) -> tuple[Scope, Mapping[str, Type]]:
    if key in ("interarrival", "service", "period"):
        return _hook_scope(spec), Hooks(spec).types(key)
    return _goal_scope(spec), {}


def _hook_scope(spec: Spec) -> Scope:
    return replace(scope_without(spec, (*_OVERALL, *_BY_SERVER)), functions={**spec.scope.functions, **FUNCTIONS})


def _goal_scope(spec: Spec) -> Scope:
    figures = figure_functions(_OVERALL, _BY_SERVER, spec.tables["servers"])
    absent = dict.fromkeys(FUNCTIONS, "A distribution belongs in interarrival or service.")
    absent["server"] = "This formula is not about one server. To go through them all, write: … for s in servers."
    return replace(spec.scope, functions={**spec.scope.functions, **figures}, absent={**spec.scope.absent, **absent})


def check_dispatch(spec: Spec) -> tuple[System, Goal, list[Fault]]:
    """Also gives the warnings."""
    if "servers" not in spec.tables:
        raise SpecError(*spec.faults)
    servers, goal_scope = spec.tables["servers"].rows, _goal_scope(spec)
    # Definitions may serve either kind of formula.
    hooks = Hooks(spec, replace(goal_scope, functions={**goal_scope.functions, **FUNCTIONS}))
    hooks.scope = _hook_scope(spec)
    if not servers:
        hooks.findings.fault("there are no servers", _place(spec, "data.servers"), "Add a row for each.")
    arrivals, services, period = (
        _times(hooks, "interarrival", [None]),
        _times(hooks, "service", [*servers]),
        _period(hooks),
    )
    hooks.scope = goal_scope
    goal = Goal.checked(hooks, "minimize", {"mean_time_in_system": "mean_time_in_system"})
    hooks.done()
    system = System(arrivals[0], tuple(services), hooks.word("policy") == "random", period)
    _refuse_overload(spec, system)
    return system, goal, hooks.findings.warnings


def _place(spec: Spec, key: str) -> Place:
    return spec.places.get(key, Place(spec.file, key=key))


def _period(hooks: Hooks) -> int | None:
    (period,) = hooks.values("period", float)
    if period is None or (1 <= period <= LONGEST_CYCLE and period == int(period)):
        return period and int(period)
    message = f"period must be a whole number of jobs from 1 to {LONGEST_CYCLE:,}, but is {period:g}"
    hooks.findings.fault(message, _place(hooks.spec, "semantics.period"), "Leave it out to let the search choose.")
    return None


def _times(hooks: Hooks, key: str, rows: list[Row | None]) -> list[Distribution]:
    """One for each row, unless there is a fault."""
    source, found, findings = hooks.source(key), [], hooks.findings
    if source is None:
        findings.fault(
            f"{key} is missing", _place(hooks.spec, "semantics"), f"Under semantics, set {key} to {_CHOICES}."
        )
        return []
    known = len(findings.faults)
    for row in rows:
        with findings.catching():
            found += _time(hooks, key, source, row)
        if len(findings.faults) >= known + FEW:
            break
    return found


def _time(hooks: Hooks, key: str, source: Source, row: Row | None, *, in_cell: bool = False) -> list[Distribution]:
    formula = hooks.checked(source, None, hooks.types(key))
    if formula is None or hooks.spec.faults:
        return []
    kind, whose = formula.body.type, f" for {row}" if row else ""
    if kind not in (DISTRIBUTION, NUMBER, NOTHING) and (kind != STRING or in_cell):
        raise SpecError(about(source, f"this is {described(kind)}, but a time is needed here", f"Write {_CHOICES}."))
    value: Value = compile_closure(formula, hooks.scope.epoch, MEANINGS)(*([row] if row else []))
    if isinstance(value, str):  # a cell that spells out a distribution
        return _time(hooks, key, Source(value, row.place if row else source.place), row, in_cell=True)
    if isinstance(value, float):
        hint = "Write constant(…) to confirm that, or exponential(…) if it is the mean of a random time."
        hooks.findings.warnings.append(about(source, f"{key} is a number, and so is taken never to vary", hint))
        value = constant(value)
    if value is None:
        raise SpecError(about(source, f"{key} has no value{whose}", "Fill in the cells that it reads."))
    if isinstance(value, Unsound):
        raise SpecError(about(source, f"{value.message}{whose}", value.hint))
    return [value]


def _refuse_overload(spec: Spec, system: System) -> None:
    arriving, capacity = 1 / system.interarrival.mean, float((1 / system.means).sum())
    rates = f"jobs arrive at a rate of {readable(arriving)}, and the servers can do {readable(capacity)} between them"
    place = _place(spec, "semantics.interarrival")
    if arriving >= capacity * (1 - 1e-9):
        hint = "Add a server or make one faster. Note that exponential takes a mean time, and not a rate."
        raise SpecError(Fault(f"the queues would grow without end: {rates}", place, hint))
    if system.most_jobs(system.cycle).sum() >= system.cycle:
        return
    longer = range(system.cycle + 1, LONGEST_CYCLE + 1)
    enough = next((cycle for cycle in longer if system.most_jobs(cycle).sum() >= cycle), None)
    if system.period is None or enough is None:
        raise SpecError(Fault(f"the servers can barely keep up: {rates}", place, "Add a server or make one faster."))
    message = f"in every cycle of {system.period} jobs, some server gets more than it can do"
    raise SpecError(Fault(message, _place(spec, "semantics.period"), f"The next period that works is {enough}."))
