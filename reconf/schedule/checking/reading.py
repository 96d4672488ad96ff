"""Makes sure that hooks about time read the schedule only for tasks that are placed by the time they are asked."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice, product

from reconf.errors import Fault, SpecError
from reconf.formula import compile_closure, estimate_steps, reads_state
from reconf.formula.nodes import Formula, Node, Variable
from reconf.formula.values import Row, Value
from reconf.schedule.checking.catalogue import HOOKS
from reconf.schedule.checking.classes import Classifier
from reconf.schedule.checking.formulas import SETTLED, reads_in
from reconf.schedule.checking.graphs import in_order, links_into
from reconf.schedule.checking.grid import TIMED_LINKS, arranged
from reconf.schedule.checking.wording import FEW
from reconf.schedule.problem import LinkKind, Problem

_STEPS = 1_000_000  # beyond one probe for each task, a hook may cost this much
_SURE = ("previous", "before")


def unsettled_reads(problem: Problem, classifier: Classifier) -> Iterator[Fault]:
    for key, formula in problem.hooks.items():
        if HOOKS[key].may_read and reads_state(formula.body):
            subjects = [read.arguments[0] for read in reads_in(formula.body)]
            if not all(map(_is_sure, subjects)):
                yield from islice(_Probe(problem, key, formula, classifier).faults(), FEW)


class _Probe:
    """Runs a hook on made-up schedules, to see which tasks it looks at."""

    def __init__(self, problem: Problem, key: str, formula: Formula, classifier: Classifier) -> None:
        self.problem, self.key, self.formula = problem, key, arranged(formula, problem.spec)
        links = [link for link in problem.links if link.kind is not LinkKind.PROMISED]
        self.order, self.into = in_order(len(problem.tasks), links), links_into(len(problem.tasks), links)
        self.followers: dict[int, set[int]] = defaultdict(set)  # by task: some that are known to follow it
        self.seen: dict[Row, str] = {}
        # Early, late and mixed times take a formula down its different branches.
        clocks: list[Callable[[Row], float]] = [lambda _: 0.0, lambda _: 1e9, lambda row: row.index * 7919.0 % 1009]
        reads = [{name: self.recorder(name, clock) for name in SETTLED} for clock in clocks]
        self.closures = [compile_closure(self.formula, problem.spec.scope.epoch, answers) for answers in reads]
        effort = _STEPS / max(1.0, estimate_steps(formula.body) * len(problem.tasks) * len(clocks))
        self.resources: list[Row | None] = [None]
        if table := problem.spec.resources:
            kinds = classifier.of(self.formula, self.formula.variables[2], table).first
            self.resources = [table.rows[first] for first in kinds[: max(1, int(effort))]]

    def recorder(self, function: str, clock: Callable[[Row], float]) -> Callable[..., Value]:
        def read(task: Row, need: float = 0.0) -> Value:
            self.seen.setdefault(task, function)
            if function == "assigned":
                return True
            if function in ("resourcefor", "row_for"):
                table = self.problem.needs[int(need)].table if function == "row_for" else self.problem.spec.resources
                return table.rows[int(clock(task)) % len(table.rows)] if table and table.rows else None
            return clock(task)

        return read

    def others(self, task: int) -> list[Row | None]:
        rows, name = self.problem.tasks, self.formula.variables[1].name
        if name == "before":
            return [rows[link.before] for link in self.into[task] if link.kind in TIMED_LINKS]
        return [None, rows[task - 1]] if name in ("previous", "next") and len(rows) > 1 else [None]

    def faults(self) -> Iterator[Fault]:
        for task in self.order:
            if fault := self.fault_of(self.problem.tasks[task]):
                yield fault

    def fault_of(self, task: Row) -> Fault | None:
        for other, resource in product(self.others(task.index), self.resources):
            self.seen.clear()
            for closure in self.closures:
                with contextlib.suppress(SpecError):  # the made-up times may be to blame
                    closure(task, other, resource)
            for row, function in self.seen.items():
                sure = row is other and self.formula.variables[1].name in _SURE
                if not sure and not self.follows(task.index, row.index):
                    return self.fault(task, row, function)
        return None

    def follows(self, task: int, earlier: int) -> bool:
        known, pending, reached = self.followers[earlier], [task], {task}
        for later in pending:
            if later in known:
                known.add(task)
                return True
            for before, _, _ in self.into[later]:
                if before == earlier:
                    known.update((task, later))
                    return True
                if before not in reached:
                    reached.add(before)
                    pending.append(before)
        return False

    def fault(self, task: Row, row: Row, function: str) -> Fault:
        reads = [read for read in reads_in(self.formula.body) if read.function == function]
        read = next((read for read in reads if not _is_sure(read.arguments[0])), reads[0])
        if row is task:
            hint = "Use the variable resource." if function == "resourcefor" else "Write such a rule under require."
            return read.origin.fault(
                f"{self.key} cannot read where or when its own task is, as it does for {task}", hint
            )
        message = f"for {task}, {self.key} reads the schedule of {row}, which {task} does not have to follow"
        hint = f"{row} may not be placed yet. Name it in after or prerequisites, or write the rule under require."
        return read.origin.fault(message, hint)


def _is_sure(subject: Node) -> bool:
    return isinstance(subject, Variable) and subject.name in _SURE
