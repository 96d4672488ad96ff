"""The values of a formula for every class of task, other row and resource."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reconf.errors import SpecError
from reconf.formula import estimate_steps, free_variables
from reconf.formula.closures import compile_indexed
from reconf.formula.indexing import indexed
from reconf.formula.nodes import Formula, Variable
from reconf.formula.types import ListOf, RowOf
from reconf.formula.values import Row, Table, Value
from reconf.schedule.checking.classes import Classes, Classifier, Indexes, Mask
from reconf.schedule.problem import Link, LinkKind
from reconf.spec.spec import Spec

Numbers = NDArray[np.float64]

UNKNOWN = -1.2345678912345e307  # in a cell that is still to be evaluated, or whose formula failed
_UNUSED = "unused"
_OTHER_NAMES = ("other", "previous", "next", "before")
TIMED_LINKS = (LinkKind.AFTER, LinkKind.STARTS_AFTER)


def arranged(formula: Formula, spec: Spec) -> Formula:
    """With the variables (task, other, resource), which go by their types. It ignores any that it did not have."""
    task = RowOf(spec.tasks)
    roles: dict[int, Variable] = {}
    for variable in formula.variables:
        if isinstance(variable.type, RowOf) and variable.type.table is spec.resources:
            roles[2] = variable
        elif variable.type == task and variable.name not in _OTHER_NAMES and 0 not in roles:
            roles[0] = variable
        elif variable.name != "resource":
            roles[1] = variable
    variables = tuple(roles.get(role, Variable(task, f"{_UNUSED} {role}")) for role in range(3))
    return Formula(formula.body, variables, formula.source)


@dataclass(eq=False)
class Grid:
    """`values` is indexed by the classes of resource, other and task, and is NaN for no value or an empty list.

    For a formula that gives lists, a cell holds a place in `lists`. For one about links, the links take the place of
    the tasks, and each brings its own other.
    """

    spec: Spec
    formula: Formula  # arranged
    tasks: Classes
    others: Classes  # at other + 1, so that member 0 is no row
    resources: Classes
    other_table: Table | None = None  # if it has that variable
    lone: bool = True  # whether it is asked about with no other
    links: Sequence[Link] | None = None
    values: Numbers = field(default_factory=lambda: np.empty((0, 0, 0)))
    lists: list[list[Value]] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        spec: Spec,
        formula: Formula,
        classifier: Classifier,
        lone: bool = True,
        links: Sequence[Link] | None = None,
    ) -> Grid:
        given = {variable.name for variable in formula.variables}
        formula = arranged(formula, spec)
        task, other, resource = formula.variables
        tasks = classifier.of(formula, task, spec.tasks)
        resources = classifier.of(formula, resource, spec.resources) if spec.resources else Classes.one(1)
        others = Classes.one(len(spec.tasks.rows) + 1)
        if other.name not in given or not isinstance(other.type, RowOf):
            return cls(spec, formula, tasks, others, resources)
        table = other.type.table
        rows = classifier.of(formula, other, table)
        if links is not None:
            keys = [tasks.of[t] * len(rows) + rows.of[b] if kind in TIMED_LINKS else -1 for b, t, kind in links]
            return cls(spec, formula, Classes.by_value(np.array(keys, np.int64)), others, resources, links=links)
        if not lone or other.name in free_variables(formula.body):
            others = rows.with_first()
        return cls(spec, formula, tasks, others, resources, table, lone)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.resources), len(self.others), len(self.tasks)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def gives_lists(self) -> bool:
        return isinstance(self.formula.body.type, ListOf)

    @cached_property
    def steps(self) -> float:
        """The work of one cell."""
        return max(1.0, estimate_steps(self.formula.body))

    @cached_property
    def task_of(self) -> Indexes:
        """By member of `tasks`."""
        if self.links is None:
            return np.arange(len(self.tasks.of))
        return np.array([link.task for link in self.links], np.int64)

    @cached_property
    def applies(self) -> Mask:
        """By class of `tasks`: false for the links that have no lag."""
        if self.links is None:
            return np.ones(len(self.tasks), np.bool_)
        return np.array([self.links[first].kind in TIMED_LINKS for first in self.tasks.first.tolist()], np.bool_)

    @cached_property
    def closure(self) -> Callable[..., Value]:
        """Its errors say nothing, since most cells that fail are never reported."""
        formula = replace(self.formula, body=indexed(self.formula.body))
        return compile_indexed(formula, self.spec.scope.epoch, {}, explained=False)

    def rows(self, member: int, other: int, resource: int) -> tuple[Row, Row | None, Row | None]:
        """The variables for members of `tasks`, `others` and `resources`."""
        tasks = self.spec.tasks.rows
        resource_row = self.spec.resources.rows[resource] if self.spec.resources else None
        if self.links is not None:
            return tasks[self.links[member].task], tasks[self.links[member].before], resource_row
        return tasks[member], self.other_table.rows[other - 1] if other and self.other_table else None, resource_row

    def evaluate(self, cells: Indexes) -> Numbers:
        """These cells of the flattened grid, by closures."""
        resource, other, task = np.unravel_index(cells, self.shape)
        members = (self.tasks.first[task], self.others.first[other], self.resources.first[resource])
        closure, rows, values = self.closure, self.rows, []
        store = self._store if self.gives_lists else float
        for member in zip(*(axis.tolist() for axis in members), strict=True):
            try:
                value = closure(*rows(*member))
            except SpecError:
                values.append(UNKNOWN)
            else:
                values.append(math.nan if value is None else store(value))
        return np.array(values, np.float64)

    def named(self, rows: Sequence[Row | None]) -> dict[Variable, Row | None]:
        """Only the variables that the user knows of."""
        pairs = zip(self.formula.variables, rows, strict=True)
        return {variable: row for variable, row in pairs if not variable.name.startswith(f"{_UNUSED} ")}

    def _store(self, items: list[Value]) -> float:
        if not items:
            return math.nan
        self.lists.append(items)
        return len(self.lists) - 1.0


def fill_by_closures(grid: Grid, chunk: int = 100_000) -> None:
    """Evaluates the cells that are UNKNOWN."""
    flat = grid.values.reshape(-1)
    for first in range(0, len(flat), chunk):
        cells = first + np.flatnonzero(flat[first : first + chunk] == UNKNOWN)
        flat[cells] = grid.evaluate(cells)
