"""Recognises the costs that engines can update without evaluating a formula."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from reconf.engines.trends import with_durations
from reconf.errors import SpecError
from reconf.formula import compile_closure, number, substitute
from reconf.formula.nodes import Call, Formula, Literal, Node, Read, Variable
from reconf.formula.types import NOTHING, NUMBER, RowOf
from reconf.formula.values import Row
from reconf.schedule.goal import Level, Part, Shape
from reconf.schedule.problem import Problem
from reconf.schedule.splitting.algebra import (
    ONE,
    ZERO,
    apply,
    assigned,
    divided,
    is_static,
    negated,
    only_if,
    plus,
    replaced,
    times,
    total,
)
from reconf.schedule.splitting.locality import when_empty, when_left_out
from reconf.schedule.splitting.loops import Nest, resource_of, tasks_on
from reconf.schedule.splitting.spans import Facts
from reconf.schedule.splitting.summands import Summand, expanded


@dataclass(frozen=True)
class Excess:
    """weight × max(0, read − limit)."""

    read: str
    weight: Formula
    limit: Formula


@dataclass(frozen=True)
class LinearForm:
    """Costs that add up to a level.

    Each formula has the variables task, other and resource, does not read the schedule, and always has a value.
    """

    placed: Formula | None = None  # of a task on a resource
    left_out: Formula | None = None
    start: Formula | None = None  # these two multiply the times of a placed task
    end: Formula | None = None
    lateness: tuple[Excess, ...] = ()  # of the start or end of a placed task
    follows: Formula | None = None  # of a task, where other is the one before it or has no value
    precedes: Formula | None = None  # likewise, the one after it
    used: Formula | None = None  # of a resource that has a task
    prep: Formula | None = None  # these multiply preptime, busytime, and complete less start_time
    busy: Formula | None = None
    complete: Formula | None = None
    overtime: tuple[Excess, ...] = ()  # of complete, preptime or busytime, whether the resource is used or not
    makespan: float = 0.0
    residual: tuple[Part, ...] = ()
    constant: float = 0.0


def linear_form(problem: Problem, levels: Level | Sequence[Level]) -> LinearForm:
    """That of a level, or of the sum of several."""
    collector = _Collector(problem)
    for level in [levels] if isinstance(levels, Level) else levels:
        collector.constant += level.constant
        for part in level.parts:
            collector.add(part)
    return collector.form()


def by_task(problem: Problem, formula: Formula | None) -> list[float]:
    """The values of a form's formula that depends on the task alone. One that fails is infinite."""
    return _values(problem, formula, [(task, None, None) for task in problem.tasks])


def by_resource(problem: Problem, formula: Formula | None) -> list[float]:
    """Likewise for one that depends on the resource alone."""
    return _values(problem, formula, [(None, None, resource) for resource in problem.resources])


def _values(problem: Problem, formula: Formula | None, arguments: Sequence[tuple[Row | None, ...]]) -> list[float]:
    if formula is None:
        return [0.0] * len(arguments)
    evaluate, values = compile_closure(formula, problem.spec.scope.epoch), []
    for rows in arguments:
        try:
            values.append(evaluate(*rows) or 0.0)
        except SpecError:
            values.append(math.inf)
    return values


class _Line(NamedTuple):
    """slope × (read − root)."""

    read: Read
    slope: Node
    root: Node


_RESOURCE_FIELDS = {"preptime": "prep", "busytime": "busy", "complete": "complete"}


class _Collector:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.facts = problem, Facts(problem)
        self.task, self.other = (Variable(RowOf(problem.spec.tasks), name) for name in ("task", "other"))
        self.resource = Variable(RowOf(problem.spec.resources) if problem.spec.resources else NOTHING, "resource")
        self.terms: dict[str, list[Node]] = defaultdict(list)
        self.lateness: list[Excess] = []
        self.overtime: list[Excess] = []
        self.residual: list[Part] = []
        self.makespan = self.constant = 0.0

    def form(self) -> LinearForm:
        formulas = {name: self._formula(total(nodes)) for name, nodes in self.terms.items() if nodes}
        if "used" in formulas and not any(by_resource(self.problem, formulas["used"])):
            del formulas["used"]
        lateness, overtime, residual = tuple(self.lateness), tuple(self.overtime), tuple(self.residual)
        return LinearForm(
            lateness=lateness,
            overtime=overtime,
            residual=residual,
            makespan=self.makespan,
            constant=self.constant,
            **formulas,
        )

    def add(self, part: Part) -> None:
        if part.shape is Shape.MAKESPAN:
            self.makespan += part.weight
        elif part.shape is Shape.TASK_SUM:
            self._add_task_sum(part)
        elif part.shape is Shape.RESOURCE_SUM:
            self._add_resource_sum(part)
        else:
            self.residual.append(part)

    def _formula(self, node: Node) -> Formula:
        return Formula(node, (self.task, self.other, self.resource))

    def _body(self, part: Part, variable: Variable) -> Node:
        return with_durations(self.problem, substitute(part.formula.body, {part.formula.variables[0]: variable}))

    def _note(self, name: str, node: Node) -> None:
        span = self.facts.span(node)
        if not span.never and span[:2] != (0.0, 0.0):
            self.terms[name].append(_counted(node))

    def _add_task_sum(self, part: Part) -> None:
        body = self._body(part, self.task)
        left_out = when_left_out(self.facts, body, self.task)
        if not is_static(left_out):
            self.residual.append(part)
            return
        self._note("left_out", times(number(part.weight), left_out))
        for weight, rest in self._add_placed(part.weight, body):
            if self.problem.spec.resources:
                rest = replaced(rest, {self.resource: resource_of(self.problem, self.task)})
            formula = Formula(only_if(assigned(self.task), rest), (self.task,), part.formula.source)
            self.residual.append(Part(Shape.TASK_SUM, weight, formula))

    def _add_placed(self, weight: float, body: Node) -> Iterator[tuple[float, Node]]:
        """Takes in the cost of a placed task, and gives back what it cannot."""
        facts = replace(self.facts, placed=self.task)
        if self.problem.spec.resources:
            body = replaced(body, {resource_of(self.problem, self.task): self.resource})
        for summand in _leaves(facts, weight, facts.folded(body)):
            if not self._add_of_task(facts, summand):
                yield summand.weight, summand.scaled().aggregate("sum")

    def _add_of_task(self, facts: Facts, summand: Summand) -> bool:
        whole = times(number(summand.weight), summand.scaled().aggregate("sum"))
        for name, neighbour in (("placed", ""), ("follows", "task_before"), ("precedes", "task_after")):
            cost = replaced(whole, {Read(self.task.type, neighbour, (self.task,)): self.other})
            if is_static(cost):
                self._note(name, cost)
                return True
        factor, item = _factor(summand), summand.nest.item
        readable = [Read(NUMBER, name, (self.task,)) for name in ("start", "end")]
        if factor and isinstance(item, Read) and item in readable:
            self._note(item.function, factor)
            return True
        if factor and (hinge := _hinge(facts, item)) and hinge[1].read in readable:
            self._note("placed", times(factor, hinge[0]))
            self.lateness.append(self._excess(factor, hinge[1]))
            return True
        return False

    def _add_resource_sum(self, part: Part) -> None:
        body = self._body(part, self.resource)
        if not self._add_idle(times(number(part.weight), when_empty(self.facts, body, self.resource))):
            self.residual.append(part)
            return
        facts, tasks = replace(self.facts, used=self.resource), tasks_on(self.problem, self.resource)
        for summand in _leaves(facts, part.weight, facts.folded(body)):
            nest = summand.scaled()
            if [loop.over for loop in nest.loops] == [tasks]:
                (loop,) = nest.loops
                of_task = nest.exchanged(loop).replaced({loop.variable: self.task}).aggregate("sum")
                around = Nest((replace(loop, variable=self.task),), ONE)
                rests = [(w, around.giving(rest)) for w, rest in self._add_placed(summand.weight, of_task)]
            else:
                rests = [] if self._add_of_resource(facts, summand) else [(summand.weight, nest)]
            for weight, rest in rests:
                guarded = only_if(apply(">", apply("length", tasks), ZERO), rest.aggregate("sum"))
                formula = Formula(guarded, (self.resource,), part.formula.source)
                self.residual.append(Part(Shape.RESOURCE_SUM, weight, formula))

    def _add_idle(self, cost: Node) -> bool:
        """Takes in a cost of each resource that has no task."""
        idle = sum(by_resource(self.problem, self._formula(cost))) if is_static(cost) else math.nan
        if math.isfinite(idle):
            self.constant += idle
            self._note("used", negated(cost))
        return math.isfinite(idle)

    def _add_of_resource(self, facts: Facts, summand: Summand) -> bool:
        whole = times(number(summand.weight), summand.scaled().aggregate("sum"))
        if is_static(whole):
            self._note("used", whole)
            return True
        factor, item = _factor(summand), summand.nest.item
        when_unused = {Read(NUMBER, name, (self.resource,)): ZERO for name in _RESOURCE_FIELDS}
        when_unused[Read(NUMBER, "complete", (self.resource,))] = number(facts.start_time)
        if factor and isinstance(item, Read) and item in when_unused:
            self._note(_RESOURCE_FIELDS[item.function], factor)
            self._note("used", times(factor, when_unused[item]))
            return True
        if factor and (hinge := _hinge(facts, item)) and hinge[1].read in when_unused:
            excess = self._excess(factor, hinge[1])
            unused = apply("max", ZERO, apply("-", when_unused[hinge[1].read], excess.limit.body))
            if self._add_idle(negated(times(excess.weight.body, unused))):
                self._note("used", times(factor, hinge[0]))
                self.overtime.append(excess)
                return True
        return False

    def _excess(self, factor: Node, line: _Line) -> Excess:
        weight = times(factor, line.slope)
        if self.facts.span(line.root).absent:
            weight = only_if(apply("hasvalue", line.root), weight)
        return Excess(line.read.function, self._formula(_counted(weight)), self._formula(_counted(line.root)))


def _counted(node: Node) -> Node:
    return node if isinstance(node, Literal) and node.value is not None else apply("default", node, ZERO)


def _leaves(facts: Facts, weight: float, node: Node) -> Iterator[Summand]:
    return expanded(facts, Summand(weight, Nest((), node)), lambda _: False)


def _factor(summand: Summand) -> Node | None:
    """What multiplies the item, if that does not depend on the schedule."""
    factor = summand.nest.giving(times(number(summand.weight), summand.scale)).aggregate("sum")
    return factor if is_static(factor) and not summand.nest.loops else None


def _hinge(facts: Facts, node: Node) -> tuple[Node, _Line] | None:
    """A floor and a rising line, if the node is floor + max(0, line)."""
    if not (isinstance(node, Call) and node.function == "max" and len(node.arguments) == 2):
        return None
    moving, floor = sorted(node.arguments, key=is_static)
    if not is_static(floor) or facts.span(floor).absent:
        return None
    line = _line(facts, moving if floor == ZERO else apply("-", moving, floor))
    return (floor, line) if line and facts.span(line.slope).low >= 0 else None


def _line(facts: Facts, node: Node) -> _Line | None:
    if isinstance(node, Read):
        return _Line(node, ONE, ZERO)
    if not isinstance(node, Call) or node.function not in ("+", "-", "*", "/"):
        return None
    moving, fixed = node.arguments if node.function in ("-", "/") else sorted(node.arguments, key=is_static)
    if not is_static(fixed) or not (line := _line(facts, moving)):
        return None
    if node.function in ("*", "/"):
        return line._replace(slope=(times if node.function == "*" else divided)(line.slope, fixed))
    shift = divided(fixed if node.function == "-" else negated(fixed), line.slope)
    return line._replace(root=plus(line.root, shift)) if facts.span(line.slope).low > 0 else None
