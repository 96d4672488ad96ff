"""Turns "not before those tasks end", said with `release` or `task_unavailable`, into links.

The paper has no `after`: it bars a task from the start of the schedule to the end of each prerequisite. Links mean the
same, need no formula during the search, and let the engines see the structure. Likewise a `latest_start` that reads
those ends becomes `max_lag`, for which the builder knows to delay the earlier task.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from reconf.formula import compile_closure, free_variables, number, reads_state
from reconf.formula.nodes import Call, Data, Field, Formula, Node, Read, Repeat, Source, Variable
from reconf.formula.types import INTERVAL, NUMBER, STRING, ListOf, MapOf, RowOf, Type
from reconf.formula.values import Value
from reconf.schedule.checking.grid import TIMED_LINKS
from reconf.schedule.checking.scope import resource_type
from reconf.schedule.problem import Link, LinkKind
from reconf.spec.spec import Spec

# A time, as the latest of several: for each task, what is added to its end. `FIXED` stands for a plain time.
Latest = dict[int, float]
Finder = Callable[..., Latest | None]
Pick = Callable[[float, float], float]
FIXED = -1
_LISTS = ("list", "as_list", "join")
_GATHERERS = (*_LISTS, "max")


class _NotPrecedence(Exception):
    """The formula says something that links cannot."""


@dataclass
class Precedence:
    hooks: dict[str, Formula]
    links: list[Link]


def as_links(spec: Spec, given: Precedence, optional: Sequence[bool], instant: Sequence[bool]) -> Precedence:
    """The same rules with as much as possible said by links. `instant` tells which tasks may take no time."""
    if {"lag", "max_lag"} & given.hooks.keys():  # they would come to apply to the new links
        return given
    hooks = dict(given.hooks)
    linked = {(before, task) for before, task, kind in given.links if kind is not LinkKind.PROMISED}
    lags: dict[tuple[int, int], float] = {}
    source = None
    for key in ("release", "task_unavailable"):
        if key not in hooks or not reads_state(hooks[key].body):
            continue
        try:
            waits, rest = _waits(spec, hooks[key])
        except _NotPrecedence:
            continue
        # An optional task that is only read may be left out alone, but one that is linked takes its successor along.
        if all(p == FIXED or (p != t and lag >= 0 and ((p, t) in linked or not optional[p])) for (p, t), lag in waits):
            source = hooks[key].source
            _keep_rest(spec, hooks, key, rest)
            _add_releases(spec, hooks, source, {t: time for (p, t), time in waits if p == FIXED})
            lags |= {pair: max(lag, lags.get(pair, 0.0)) for pair, lag in waits if pair[0] != FIXED}
    if source is None:
        return given
    # Only two tasks of no length could come in the wrong order at one moment, which a prerequisite forbids.
    implied = {pair for pair, lag in lags.items() if lag > 0 or not (instant[pair[0]] and instant[pair[1]])}
    kept = (link for link in given.links if link.kind is not LinkKind.PREREQUISITE or link[:2] not in implied)
    links = list(dict.fromkeys([*kept, *(Link(*pair, LinkKind.AFTER) for pair in lags)]))
    if all(link.kind is not LinkKind.PREREQUISITE for link in links):
        hooks.pop("prerequisites", None)
    if any(lags.values()):
        hooks["lag"] = _lag_formula(
            spec, source, {link[:2]: lags.get(link[:2], 0.0) for link in links if link.kind in TIMED_LINKS}
        )
    return Precedence(hooks, links)


def as_max_lags(spec: Spec, given: Precedence) -> Precedence:
    """The same rules, with `max_lag` in place of a `latest_start` that only counts from the ends of `after` tasks."""
    formula = given.hooks.get("latest_start")
    if formula is None or not reads_state(formula.body) or "max_lag" in given.hooks:
        return given
    try:
        find = _Reader(spec, min).latest(formula.body, formula.variables[:1])
        limits = {(p, row.index): wait for row in spec.tasks.rows for p, wait in (find(row) or {}).items()}
    except _NotPrecedence:
        return given
    limits = {pair: wait for pair, wait in limits.items() if wait < math.inf}
    timed = [link for link in given.links if link.kind in TIMED_LINKS]
    from_starts = {link[:2] for link in timed if link.kind is not LinkKind.AFTER}
    pairs = {link[:2]: math.inf for link in timed}
    if not limits or not all(pair in pairs and pair not in from_starts and wait >= 0 for pair, wait in limits.items()):
        return given
    hooks = {key: hook for key, hook in given.hooks.items() if key != "latest_start"}
    return Precedence(hooks | {"max_lag": _lag_formula(spec, formula.source, pairs | limits)}, given.links)


def _waits(spec: Spec, formula: Formula) -> tuple[list[tuple[tuple[int, int], float]], list[Node]]:
    """The wait for each pair (before, task), and the parts of the formula that do not read the schedule."""
    reader, variables = _Reader(spec), formula.variables[:1]
    parts = list(_parts(formula.body))
    finders = [reader.latest(part, variables) for part in parts if reads_state(part)]
    waits = [
        ((before, row.index), wait)
        for row in spec.tasks.rows
        for before, wait in _merged(find(row) for find in finders).items()
    ]
    if any(before != FIXED and not math.isfinite(wait) for (before, _), wait in waits):
        raise _NotPrecedence
    return waits, [part for part in parts if not reads_state(part)]


def _parts(node: Node) -> Iterator[Node]:
    """What a formula gathers at its top."""
    if isinstance(node, Call) and node.function in _GATHERERS and reads_state(node):
        for argument in node.arguments:
            yield from _parts(argument)
    else:
        yield node


class _Reader:
    """Compiles a formula into a function of its variables that tells which ends it waits for."""

    def __init__(self, spec: Spec, pick: Pick = max) -> None:
        """With `min` to pick, the times are upper limits, and a list stands for its earliest item."""
        self.epoch, self.opening, self.pick = spec.scope.epoch, spec.timeline.start, pick

    def static(self, node: Node, variables: tuple[Variable, ...]) -> Callable[..., Value]:
        if reads_state(node) or not free_variables(node) <= {variable.name for variable in variables}:
            raise _NotPrecedence
        return compile_closure(Formula(node, variables, node.origin.source), self.epoch)

    def latest(self, node: Node, variables: tuple[Variable, ...]) -> Finder:
        """A list stands for its latest item, and an interval that opens the schedule for its end."""
        if not reads_state(node):
            fixed = self.static(node, variables)
            return lambda *values: self.fixed(fixed(*values))
        match node:
            case Read(function="end", arguments=(task,)):
                row_of = self.static(task, variables)
                return lambda *values: None if (row := row_of(*values)) is None else {row.index: 0.0}
            case Repeat():
                return self.repeated(node, variables)
            case Call(function="+", arguments=(shift, time)) if not reads_state(shift):
                return self.shifted(time, shift, 1.0, variables)
            case Call(function="+" | "-", arguments=(time, shift)):
                return self.shifted(time, shift, 1.0 if node.function == "+" else -1.0, variables)
            case Call(function="if", arguments=(condition, *branches)):
                holds = self.static(condition, variables)
                then, otherwise = (self.latest(branch, variables) for branch in branches)
                return lambda *values: then(*values) if holds(*values) else otherwise(*values)
            case Call(function="interval", arguments=(start, end, *_)):
                start_of, until = self.static(start, variables), self.latest(end, variables)
                return lambda *values: until(*values) if self.opens(start_of(*values)) else None
            case Call(function="default"):
                first, fallback = (self.latest(argument, variables) for argument in node.arguments)
                return lambda *values: fallback(*values) if (found := first(*values)) is None else found
            case Call(function=name) if name in (*_LISTS, self.pick.__name__):
                finders = [self.latest(argument, variables) for argument in node.arguments]
                nothing: Latest | None = {} if name in _LISTS else None
                return lambda *values: _merged((find(*values) for find in finders), self.pick) or nothing
        raise _NotPrecedence

    def opens(self, start: float | None) -> bool:
        if start is not None and start > self.opening:
            raise _NotPrecedence
        return start is not None

    def fixed(self, value: Value) -> Latest | None:
        if isinstance(value, list):
            return _merged(map(self.fixed, value), self.pick)
        if isinstance(value, dict):
            return self.fixed(value.get("end")) if self.opens(value.get("start")) else None
        return None if value is None else {FIXED: value}

    def shifted(self, time: Node, shift: Node, sign: float, variables: tuple[Variable, ...]) -> Finder:
        latest_of, shift_of = self.latest(time, variables), self.static(shift, variables)

        def find(*values: Value) -> Latest | None:
            latest, by = latest_of(*values), shift_of(*values)
            return None if latest is None or by is None else {task: wait + sign * by for task, wait in latest.items()}

        return find

    def repeated(self, node: Repeat, variables: tuple[Variable, ...]) -> Finder:
        loop, *inner = node.loops
        chosen = self.static(Repeat(ListOf(loop.variable.type), loop.variable, (loop,), origin=node.origin), variables)
        each = self.latest(replace(node, loops=tuple(inner)) if inner else node.item, (*variables, loop.variable))
        return lambda *values: _merged((each(*values, item) for item in chosen(*values)), self.pick)


def _merged(times: Iterable[Latest | None], pick: Pick = max) -> Latest:
    merged: Latest = {}
    for latest in filter(None, times):
        for task, wait in latest.items():
            merged[task] = pick(wait, merged.get(task, wait))
    return merged


def _keep_rest(spec: Spec, hooks: dict[str, Formula], key: str, rest: list[Node]) -> None:
    formula = hooks.pop(key)
    if key == "release":
        for time in rest:
            if time not in (number(spec.timeline.start), spec.scope.data.get("start_time")):
                _add_release(
                    hooks, replace(formula, body=time if time.type == NUMBER else Call(NUMBER, "max", (time,)))
                )
    elif rest:
        intervals = ListOf(INTERVAL)
        lists = [part if part.type == intervals else Call(intervals, "as_list", (part,)) for part in rest]
        hooks[key] = replace(formula, body=reduce(lambda a, b: Call(intervals, "join", (a, b)), lists))


def _add_releases(spec: Spec, hooks: dict[str, Formula], source: Source, times: dict[int, float]) -> None:
    by_id = {spec.tasks.rows[task].id: time for task, time in times.items() if time > spec.timeline.start}
    if by_id:
        task, resource = Variable(RowOf(spec.tasks), "task"), Variable(resource_type(spec), "resource")
        releases = Data(MapOf(NUMBER), f"the fixed times of {source.place.key}", by_id)
        _add_release(hooks, Formula(_entry(NUMBER, releases, task), (task, resource), source))


def _add_release(hooks: dict[str, Formula], formula: Formula) -> None:
    old = hooks.get("release")
    hooks["release"] = replace(old, body=Call(NUMBER, "max", (old.body, formula.body))) if old else formula


def _lag_formula(spec: Spec, source: Source, lags: dict[tuple[int, int], float]) -> Formula:
    task, before = (Variable(RowOf(spec.tasks), name) for name in ("task", "before"))
    variables = (task, before, Variable(resource_type(spec), "resource"))
    if len(distinct := set(lags.values())) == 1:
        return Formula(number(distinct.pop()), variables, source)
    by_id: dict[str | None, dict[str | None, float]] = defaultdict(dict)
    for (earlier, later), lag in lags.items():
        by_id[spec.tasks.rows[later].id][spec.tasks.rows[earlier].id] = lag
    table = Data(MapOf(MapOf(NUMBER)), "the waits between tasks", dict(by_id))
    return Formula(_entry(NUMBER, _entry(MapOf(NUMBER), table, task), before), variables, source)


def _entry(gives: Type, by_id: Node, task: Variable) -> Node:
    return Call(gives, "index", (by_id, Field(STRING, task, "id")))
