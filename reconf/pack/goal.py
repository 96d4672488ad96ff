"""An objective and rules that are formulas of a solution's figures, such as `throughput` or `occupancy(s)`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from reconf.errors import Place, SpecError
from reconf.formula import compile_closure
from reconf.formula.application import BAD
from reconf.formula.nodes import Formula, Node, Read, Source, walk
from reconf.formula.scope import Arguments, HostFunction, Scope
from reconf.formula.types import NUMBER, RowOf
from reconf.formula.values import Row, Table, Value
from reconf.pack.hooks import Hooks
from reconf.schedule.splitting.algebra import ZERO, apply, negated, total
from reconf.schedule.splitting.shortfall import shortfall
from reconf.schedule.verifier.requirements import BrokenRule
from reconf.spec.spec import Spec


def figure_functions(overall: Iterable[str], by_row: Iterable[str], table: Table) -> dict[str, HostFunction]:
    """For a scope. Each reads the attribute of its name from the figures: a number, or one for each row."""

    def read(name: str, rows: int, arguments: Arguments) -> Node:
        if not arguments.expect(rows):
            return BAD
        return Read(NUMBER, name, (arguments.take(0, RowOf(table)),) if rows else (), origin=arguments.origin)

    return {name: partial(read, name, rows) for rows, names in enumerate((overall, by_row)) for name in names}


@dataclass(frozen=True)
class Goal:
    """Each rank is a sum of named terms. Under `pareto`, each objective is a rank of its own."""

    spec: Spec
    sense: str
    ranks: tuple[dict[str, Formula], ...]
    rules: dict[str, Formula]

    @classmethod
    def checked(cls, hooks: Hooks, sense: str, default: Mapping[str, str]) -> Goal:
        """The sense and the default terms serve if the spec has no objective. Faults go to the hooks' findings."""
        spec = hooks.spec
        sources = [{name: Source(text, Place(spec.file, key=f"semantics.{sense}")) for name, text in default.items()}]
        if spec.objective:
            sense, sources = spec.objective.sense, list(spec.objective.ranks)
        if sense == "pareto":
            sources = [{name: source} for rank in sources for name, source in rank.items()]

        def sound(named: Mapping[str, Source], wanted: type) -> dict[str, Formula]:
            return {name: formula for name, source in named.items() if (formula := hooks.checked(source, wanted, {}))}

        return cls(spec, sense, tuple(sound(rank, float) for rank in sources), sound(spec.require, bool))

    @property
    def terms(self) -> dict[str, Formula]:
        return {name: formula for rank in self.ranks for name, formula in rank.items()}

    def costs(self) -> list[Node]:
        """By rank, what a search should lower."""
        sums = [total([apply("default", term.body, ZERO) for term in rank.values()]) for rank in self.ranks]
        return [negated(node) if self.sense == "maximize" else node for node in sums]

    def shortfalls(self) -> list[Node]:
        """By rule, a number that is above 0 if it is broken."""
        return [apply("default", shortfall(rule.body), ZERO) for rule in self.rules.values()]

    def verdicts(self, solutions: Iterable[Any]) -> Iterator[Verdict]:
        """On the figures of each. Raises a SpecError if a term or a rule has no answer."""
        reader = FigureReader(self)
        terms, rules = (
            {name: reader.compiled(each) for name, each in named.items()} for named in (self.terms, self.rules)
        )
        for figures in solutions:
            reader.figures = figures
            values = {name: term() or 0.0 for name, term in terms.items()}
            ranks = [sum(values[name] for name in rank) for rank in self.ranks]
            broken = (name for name, rule in rules.items() if rule() is False)
            reasons = (BrokenRule(self.spec, name, self.rules[name], reader.leniently).violations() for name in broken)
            violations = [(each.rule, each.detail) for found in reasons for each in found]
            yield Verdict(ranks[0] if len(ranks) == 1 else ranks, values, violations)


@dataclass(frozen=True)
class Verdict:
    objective: float | Sequence[float]
    terms: dict[str, float]
    violations: list[tuple[str, str]]


def figures_read(formulas: Iterable[Formula]) -> set[str]:
    return {node.function for formula in formulas for node in walk(formula.body) if isinstance(node, Read)}


class FigureReader:
    """Compiles a goal's formulas to closures that read whatever is in `figures` when they run. For one thread."""

    def __init__(self, goal: Goal) -> None:
        self.figures: Any = None
        self._epoch = goal.spec.scope.epoch
        names = figures_read([*goal.terms.values(), *goal.rules.values()])
        self._reads = {name: partial(self._read, name) for name in names}

    def compiled(self, formula: Formula) -> Callable[..., Value]:
        return compile_closure(formula, self._epoch, self._reads)

    def leniently(self, formula: Formula, *variables: Value) -> Value:
        try:
            return self.compiled(formula)(*variables)
        except SpecError:
            return None

    def _read(self, name: str, row: Row | None = None) -> float:
        figure = getattr(self.figures, name)
        return float(figure if row is None else figure[row.index])


def scope_without(spec: Spec, figures: Iterable[str]) -> Scope:
    """For the hooks that describe the problem, and so cannot read a solution."""
    hint = "It is a figure of the result, which only the objective and require can read."
    return replace(spec.scope, absent={**spec.scope.absent, **dict.fromkeys(figures, hint)})
