"""A problem made ready for searching: its rules as arrays, and its changing formulas as routines."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reconf.formula import call, hashable, number
from reconf.formula.native import ClosureProgram, Program
from reconf.formula.nodes import Call, Field, Formula, Node, Read, children
from reconf.formula.types import RowOf
from reconf.native import Routine, ints, view
from reconf.schedule.costs import Costs
from reconf.schedule.guidance import guidance_of
from reconf.schedule.problem import Placement, Problem
from reconf.schedule.reads import timetable_reads
from reconf.schedule.rules import GROUPED, ONE_AT_A_TIME, UNGROUPED, Rules
from reconf.schedule.splitting import goal_of
from reconf.schedule.tabulation import Tabulation
from reconf.schedule.timetable import Solution, Timetable, empty_timetable, rows_held

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from reconf.formula.values import Row, Table

_MULTITASKING = {"none": ONE_AT_A_TIME, "ungrouped": UNGROUPED, "grouped": GROUPED}


class Workspace(NamedTuple):
    """One thread's timetable, with the hooks and costs that read it."""

    rules: Rules
    timetable: Timetable
    costs: Costs
    delta: Routine  # the user's own, of (task, resource) and signed so that lower is better; 0 if there is none


class Model:
    def __init__(self, problem: Problem, native: bool) -> None:
        self.problem, self.native = problem, native
        self.goal = goal_of(problem)
        self.guidance = guidance_of(problem, self.goal)
        self.tabulation = Tabulation(problem, native)
        delta = problem.hooks.get("delta")
        if delta and problem.maximize:
            delta = Formula(call("negate", delta.body), delta.variables, delta.source)
        zero = Formula(number(0.0))
        formulas = [*self.tabulation.live, *(formula or zero for formula in (*self.guidance.formulas, delta))]
        reads = timetable_reads(_MULTITASKING[problem.multitasking], has_resources=bool(problem.spec.resources))
        program = Program if native else ClosureProgram
        self._program = program(formulas, problem.spec.scope.epoch, Timetable, reads)
        self.rules = self.workspace().rules

    def workspace(self) -> Workspace:
        problem = self.problem
        timetable = empty_timetable(
            len(problem.tasks),
            len(problem.resources) if problem.spec.resources else 1,
            problem.spec.timeline.start,
            _MULTITASKING[problem.multitasking],
            self.tabulation.closed,
            self.tabulation.needs,
        )
        bound = self._program.bind(timetable)
        *hooks, shortfall, rank, task_cost, resource_cost, other_cost, delta = bound.routines
        costs = Costs(
            rules=len(self.goal.rules),
            ranks=len(self.goal.ranks),
            shortfall=shortfall,
            rank=rank,
            task_cost=task_cost,
            resource_cost=resource_cost,
            other_cost=other_cost,
            makespan_weight=np.array(self.guidance.makespan_weight, float),
        )
        return Workspace(self.tabulation.rules(hooks, bound.output), timetable, costs, delta)

    @property
    def goal_formulas(self) -> list[Formula]:
        delta = [self.problem.hooks["delta"]] if "delta" in self.problem.hooks else []
        return [level.formula for level in (*self.goal.rules, *self.goal.ranks)] + delta

    @cached_property
    def twin(self) -> NDArray[np.int64]:
        """By resource: the first one that neither the rules nor the goal tell apart from it."""
        table = self.problem.spec.resources
        fields = fields_used(self.goal_formulas, table) if table else None
        if table is None or fields is None:
            return np.arange(self.rules.resources)
        first: dict[object, int] = {}
        keys = [(self.rules.twin[row.index], *(hashable(row.fields[name]) for name in fields)) for row in table.rows]
        return np.array([first.setdefault(key, index) for index, key in enumerate(keys)], np.int64)

    def placements(self, solution: Solution) -> list[Placement]:
        problem, grouped = self.problem, self.problem.multitasking == "grouped"
        tasks, resources = problem.tasks, problem.resources
        resource, start = solution.resource.tolist(), solution.start.tolist()
        return [
            Placement(
                tasks[task],
                resources[resource[task]] if resources else None,
                start[task],
                group=int(solution.leader[task]) if grouped else None,
                reload=bool(solution.reloaded[task]),
                needs=self._rows(solution, task) if self.rules.needs.slots else {},
            )
            for task in solution.sequence.tolist()
        ]

    def _rows(self, solution: Solution, task: int) -> dict[str, tuple[Row, ...]]:
        needs, chosen = self.rules.needs, {}
        for declared, need in zip(self.problem.needs, needs.declared, strict=True):
            first = task * needs.slots + needs.slot[need]
            lanes = solution.rows[first : first + rows_held(needs, task, need, int(solution.resource[task]))]
            if rows := tuple(self.tabulation.row_of(lane) for lane in lanes.tolist() if lane >= 0):
                chosen[declared.name] = rows
        return chosen

    def solution(self, placements: Sequence[Placement]) -> Solution:
        """The reverse of `placements`, for a schedule that may no longer keep the rules."""
        count, needs = self.rules.tasks, self.rules.needs
        sequence = np.array([placement.task.index for placement in placements], np.int64)
        solution = Solution(
            sequence, ints(count, -1), np.zeros(count), np.arange(count), ints(count), ints(count * needs.slots, -1)
        )
        leaders: dict[object, int] = {}
        for placement in placements:
            task = placement.task.index
            solution.resource[task] = placement.resource.index if placement.resource else 0
            solution.start[task], solution.reloaded[task] = placement.start, placement.reload
            if placement.group is not None:
                solution.leader[task] = leaders.setdefault((placement.resource, placement.group), task)
            for declared, need in zip(self.problem.needs, view(needs.declared).tolist(), strict=True):
                for slot, row in enumerate(placement.needs.get(declared.name, ())[: needs.width[need]]):
                    solution.rows[task * needs.slots + needs.slot[need] + slot] = self.tabulation.lane_of(row)
        return solution


def fields_used(formulas: Sequence[Formula], table: Table) -> list[str] | None:
    """The fields that formulas read of a table's rows, or None if they may tell rows apart by more than fields."""
    found: set[str] = set()
    pending: list[Node] = [formula.body for formula in formulas]
    while pending:
        node = pending.pop()
        pending.extend(children(node))
        if isinstance(node, Read) or not any(child.type == RowOf(table) for child in children(node)):
            continue
        if isinstance(node, Field):
            found.add(node.name)
        elif isinstance(node, Call) and node.function not in ("hasvalue", "if", "default"):
            return None
    return sorted(found)
