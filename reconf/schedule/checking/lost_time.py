"""Finds a setup or wrapup that comes to nothing only because a cell is empty."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from reconf.errors import Fault, SpecError
from reconf.formula import compile_closure, fields_read, free_variables
from reconf.formula.nodes import Call, Field, Formula, Literal, Node, Repeat, Variable, children
from reconf.formula.values import Row, Value
from reconf.schedule.checking.survey import Rows, Survey

_EXAMINED = 1000


class LostTime:
    def __init__(self, key: str, survey: Survey) -> None:
        self.key, self.survey = key, survey
        self.grid, self.gaps = survey.gaps[key]
        self.closures: dict[int, Callable[..., Value]] = {}

    def warning(self) -> Fault | None:
        grid, body = self.grid, self.grid.formula.body
        for cell in chain(self.gaps[:: len(self.gaps) // _EXAMINED + 1].tolist(), self.cells_with_blanks()):
            resource, other, task = map(int, np.unravel_index(cell, grid.shape))
            rows = grid.rows(grid.tasks.first[task], grid.others.first[other], grid.resources.first[resource])
            with contextlib.suppress(SpecError):  # parts are evaluated here that the formula itself might skip
                if self.lost(body, rows) and (met := self.survey.witness(grid, cell)):
                    return self.told(self.lost(body, met) or body, met)
        return None

    def cells_with_blanks(self) -> Iterator[int]:
        """For each field that is read, a task that lacks it beside a few others."""
        grid = self.grid
        for name in sorted(fields_read(grid.formula.body, "task") or ()):
            for row in [row for row in grid.spec.tasks.rows if row.fields[name] is None][:1]:
                for other in range(1, min(len(grid.others), 20)):
                    yield other * len(grid.tasks) + int(grid.tasks.of[row.index])

    def told(self, cause: Node, rows: Rows) -> Fault:
        owner = self.value(cause.of, rows) if isinstance(cause, Field) else None
        where = f"for {owner}" if isinstance(owner, Row) else "here"
        task, other, _ = rows
        beside = f" {'after' if self.key == 'setup' else 'before'} {other}" if other else ""
        whole = self.value(self.grid.formula.body, rows)
        outcome = f"may get too little {self.key}" if whole else f"gets no {self.key}"
        message = f"{cause.origin.text} is empty {where}, so {task}{beside} {outcome}"
        return cause.origin.fault(message, "Fill in the cell, or say with default(…) what an empty one means.")

    def value(self, node: Node, rows: Rows) -> Value:
        if id(node) not in self.closures:
            formula = Formula(node, self.grid.formula.variables)
            self.closures[id(node)] = compile_closure(formula, self.grid.spec.scope.epoch)
        return self.closures[id(node)](*rows)

    def lost(self, node: Node, rows: Rows) -> Node | None:
        """The empty cell that leaves a node without a value, or a comparison of the two tasks without an answer."""
        match node:
            case Repeat() | Variable() | Literal():
                return None
            case Call(function="if", arguments=(condition, then, otherwise)):
                holds = self.value(condition, rows)
                # A blank in a column of marks, as in if(task.heavy, 5), just means no.
                compares = {variable.name for variable in self.grid.formula.variables[:2]} <= free_variables(condition)
                undecided = self.lost(condition, rows) if holds is None and compares else None
                return undecided or self.lost(then if holds else otherwise, rows)
        if self.value(node, rows) is not None:
            terms = node.arguments if isinstance(node, Call) and node.function in ("+", "*") else ()
            return next(filter(None, (self.lost(term, rows) for term in terms)), None)
        if blanks := [part for part in children(node) if self.value(part, rows) is None]:
            return self.lost(blanks[0], rows)
        return node if isinstance(node, Field) or (isinstance(node, Call) and node.function == "index") else None
