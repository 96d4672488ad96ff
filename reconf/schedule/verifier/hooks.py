"""A problem's formulas as closures, with the defaults that the spec language gives them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from reconf.errors import Fault, SpecError
from reconf.formula import compile_closure
from reconf.formula.nodes import Formula
from reconf.formula.values import Row, Value
from reconf.schedule.problem import CheckedNeed, Problem

Closure = Callable[..., Value]


class Failure(NamedTuple):
    """A formula that could not be evaluated."""

    rule: str
    formula: Formula
    error: SpecError


class Hooks:
    """An evaluation that fails gives no value and is noted in `failures`, so that checking can go on."""

    def __init__(self, problem: Problem, reads: Mapping[str, Closure]) -> None:
        self._problem = problem
        self._reads = reads
        self._closures: dict[int, tuple[Formula, Closure]] = {}
        self.failures: list[Failure] = []
        self.misplaced: set[Row] = set()  # on resources that cannot do them, where hooks need not have an answer

    def compile(self, formula: Formula) -> Closure:
        return compile_closure(formula, self._problem.spec.scope.epoch, self._reads)

    def evaluate(self, rule: str, formula: Formula, *variables: Value) -> Value:
        known = self._closures.get(id(formula))
        if known is None:
            known = self._closures[id(formula)] = (formula, self.compile(formula))
        try:
            return known[1](*variables)
        except SpecError as error:
            self._note(Failure(rule, formula, error), variables)
            return None

    def get(self, hook: str, *variables: Value) -> Value:
        formula = self._problem.hooks.get(hook)
        return None if formula is None else self.evaluate(hook, formula, *variables)

    def length(self, hook: str, task: Row, *others: Row | None) -> float | None:
        """The value of a hook that gives an amount of working time."""
        value: float | None = self.get(hook, task, *others)
        if value is not None and not value >= 0:
            self._fail(hook, task, f"{hook} is {value:g} for {task}, but time cannot be negative")
            return 0.0
        return value

    def refusal(self, task: Row, resource: Row | None) -> str | None:
        """The hook by which a resource cannot do a task, if any."""
        hooks = self._problem.hooks
        if "capability" in hooks and not self.get("capability", task, resource):
            return "capability"
        if "duration" in hooks and self.get("duration", task, resource) in (None, math.inf):
            return "duration"
        return None

    def load(self, task: Row, resource: Row | None) -> tuple[float, ...]:
        if "load" not in self._problem.hooks:
            return ()
        noted = len(self.failures)
        load = self.get("load", task, resource)
        if (load is None or None in load) and len(self.failures) == noted:
            self._fail("load", task, f"load has no value for {task}")
        return tuple(part or 0.0 for part in load or ())

    def capacity(self, resource: Row | None, dimensions: int = 1) -> tuple[float, ...]:
        """One limit for each entry of a load. A single capacity holds for all of them."""
        limits = tuple(math.inf if limit is None else limit for limit in self.get("capacity", resource) or (None,))
        return limits * dimensions if len(limits) == 1 else limits

    def amounts(self, need: CheckedNeed, task: Row, resource: Row | None) -> tuple[float, ...]:
        """What a task takes of each of a pool's limits."""
        if need.amount is None:
            return (1.0,) * max(1, len(need.limits))
        return tuple(amount or 0.0 for amount in self.evaluate(need.name, need.amount, task, resource) or ())

    def head_count(self, need: CheckedNeed, task: Row, resource: Row | None) -> int:
        """How many named rows a task takes."""
        amount = min(sum(self.amounts(need, task, resource)), 1e9)
        return max(0, math.ceil(amount - 1e-9))

    def qualifies(self, need: CheckedNeed, task: Row, row: Row, resource: Row | None) -> bool:
        return need.capability is None or bool(self.evaluate(need.name, need.capability, task, row, resource))

    def _fail(self, hook: str, task: Row, message: str) -> None:
        formula = self._problem.hooks[hook]
        fault = Fault(message, formula.source.place, text=formula.source.text)
        self._note(Failure(hook, formula, SpecError(fault)), (task,))

    def _note(self, failure: Failure, variables: tuple[Value, ...]) -> None:
        if not any(isinstance(value, Row) and value in self.misplaced for value in variables):
            self.failures.append(failure)
