"""Checks the names and types in a spec's formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from reconf.errors import Place
from reconf.formula import check, check_definitions, substitute
from reconf.formula.conversions import described, first_fit, is_invalid
from reconf.formula.nodes import Call, Formula, Node, Read, Source, Variable, walk
from reconf.formula.types import BOOLEAN, INTERVAL, LATLONG, NOTHING, NUMBER, STRING, XY, ListOf, RowOf, Type
from reconf.schedule.checking.catalogue import HOOKS, Gives, HookInfo
from reconf.schedule.checking.scope import schedule_scope, variable_types
from reconf.schedule.checking.wording import about
from reconf.schedule.problem import Placement, Term
from reconf.spec.findings import Findings
from reconf.spec.spec import Spec

# What a task's predecessors cannot tell before the rest of the schedule is known is not among these.
SETTLED = ("start", "end", "setup_start", "wrapup_end", "assigned", "resourcefor", "row_for")


@dataclass
class Formulas:
    """Gives the checked form of a formula, or reports its faults and gives nothing."""

    spec: Spec
    earlier: Sequence[Placement]
    findings: Findings
    types: dict[str, Type] = field(init=False)

    def __post_init__(self) -> None:
        self.scope = schedule_scope(self.spec, self.earlier)
        self.types = variable_types(self.spec)
        self.withheld = set() if self.spec.resources else {"resource"}
        if self.spec.resources is None or self.spec.multitasking == "ungrouped":
            self.withheld |= {"previous", "next"}

    def wanted(self, gives: Gives) -> Type | None:
        return {
            Gives.NUMBER: NUMBER,
            Gives.BOOLEAN: BOOLEAN,
            Gives.NUMBERS: ListOf(NUMBER),
            Gives.INTERVALS: ListOf(INTERVAL),
            Gives.TASKS: ListOf(RowOf(self.spec.tasks)),
            Gives.CALENDAR: STRING,
        }.get(gives)

    def checked(
        self, source: Source, names: Sequence[str], wanted: Type | None, rows: Mapping[str, Type] | None = None
    ) -> Formula | None:
        """With every variable named, even one that this spec withholds. `rows` gives the types of further ones."""
        types = {**self.types, **(rows or {})}
        visible = {name: types[name] for name in names if name not in self.withheld}
        with self.findings.catching():
            body = check(source, self.scope, visible, wanted).body
            if any(is_invalid(node.type) for node in walk(body)):
                return None
            return Formula(body, tuple(Variable(types[name], name) for name in names), source)
        return None

    def static(
        self, source: Source, names: Sequence[str], gives: Gives, rows: Mapping[str, Type] | None = None
    ) -> Formula | None:
        """A formula that is worked out before there is a schedule."""
        formula = self.checked(source, names, self.wanted(gives), rows)
        if formula and (read := next(iter(reads_in(formula.body)), None)):
            hint = "It is worked out before scheduling. Write a rule about the finished schedule under require."
            self.findings.faults.append(read.origin.fault("this formula cannot look at the schedule", hint))
            return None
        return formula

    def finished(self, source: Source, names: Sequence[str], wanted: Type | None) -> Formula | None:
        """A formula about the finished schedule."""
        formula = self.checked(source, names, wanted)
        for read in reads_in(formula.body) if formula else ():
            if read.function == "previousdelta":
                hint = "It sums the values of delta, and means nothing once the schedule is built."
                self.findings.faults.append(read.origin.fault("previousdelta belongs only in delta", hint))
                return None
        return formula

    def definitions(self, row_names: Sequence[str]) -> None:
        """Finds the faults even of those that nothing uses."""
        self.findings.faults += check_definitions(self.scope, [*self.types, *row_names])

    def hooks(self) -> dict[str, Formula]:
        found = {key: self._hook(HOOKS[key], source) for key, source in self.spec.hooks.items()}
        hooks = {key: formula for key, formula in found.items() if formula}
        if barred := hooks.get("task_unavailable"):
            *variables, prerequisites = barred.variables
            given = hooks.get("prerequisites")
            body = substitute(barred.body, {prerequisites: given.body if given else _empty(prerequisites.type)})
            hooks["task_unavailable"] = replace(barred, body=body, variables=tuple(variables))
        return hooks

    def _hook(self, hook: HookInfo, source: Source) -> Formula | None:
        if hook.key == "delta":
            return self.checked(source, hook.variables, NUMBER)
        if not hook.may_read:
            return self.static(source, hook.variables, hook.gives)
        formula = self.finished(source, hook.variables, self.wanted(hook.gives))
        for read in reads_in(formula.body) if formula else ():
            if read.function not in SETTLED:
                message = f"{hook.key} cannot use this: it is not known yet when a task is being placed"
                hint = "Here a formula can only ask when and where the tasks run that this one has to follow."
                self.findings.faults.append(read.origin.fault(message, hint))
                return None
        return formula

    def ranks(self) -> tuple[tuple[Term, ...], ...]:
        objective = self.spec.objective
        if objective is None:
            source = Source("makespan", Place(self.spec.file, key="semantics.minimize"))
            return ((Term("makespan", Formula(Read(NUMBER, "makespan", ()), (), source)),),)
        ranks = (
            [dict([term]) for term in objective.ranks[0].items()] if objective.sense == "pareto" else objective.ranks
        )
        checked = [{name: self.finished(text, (), NUMBER) for name, text in rank.items()} for rank in ranks]
        return tuple(tuple(Term(name, formula) for name, formula in rank.items() if formula) for rank in checked)

    def require(self) -> dict[str, Formula]:
        checked = {name: self.finished(source, (), BOOLEAN) for name, source in self.spec.require.items()}
        return {name: formula for name, formula in checked.items() if formula}

    def display(self) -> dict[str, Formula]:
        checked = {key: self.finished(source, ("task",), None) for key, source in self.spec.display.items()}
        if (location := checked.get("location")) and location.body.type not in (XY, LATLONG, NOTHING):
            if point := first_fit(location.body, (XY, LATLONG)):
                checked["location"] = replace(location, body=point)
            else:
                message = f"a location must be an xy or a latlong, but this is {described(location.body.type)}"
                self.findings.faults.append(about(location.source, message, "Write it like xy(task.x, task.y)."))
        return {key: formula for key, formula in checked.items() if formula}


def reads_in(node: Node) -> list[Read]:
    return [part for part in walk(node) if isinstance(part, Read)]


def _empty(list_type: Type) -> Node:
    return Call(list_type, "list", ())
