"""Fills large grids with compiled code."""

from __future__ import annotations

import numpy as np

from reconf.formula.native import Output, Program
from reconf.native import Bundle, Floats, Ints, Routine, ints, kernel
from reconf.schedule.checking.grid import UNKNOWN, Grid, fill_by_closures
from reconf.schedule.checking.survey import Filler

# Below this much work, closures are done before compiled code would have loaded.
CLOSURE_STEPS = 250_000
_BLOCK = 1024  # tasks whose data stays in the processor's cache while the resources go by


class _Cells(Bundle):
    """The rows that stand for each class. A link has an other of its own, which is added to -1."""

    tasks: Ints
    own_others: Ints
    others: Ints
    resources: Ints
    values: Floats
    formula: Routine
    output: Output


@kernel
def _fill_block(cells: _Cells, first: int, stop: int) -> None:
    for resource in range(len(cells.resources)):
        for other in range(len(cells.others)):
            base = (resource * len(cells.others) + other) * len(cells.tasks)
            for task in range(first, stop):
                if cells.values[base + task] == UNKNOWN:
                    partner = cells.others[other] + cells.own_others[task]
                    value = cells.formula(cells.tasks[task], partner, cells.resources[resource])
                    if cells.output.failed:
                        cells.output.failed = 0
                    else:
                        cells.values[base + task] = value


def filler(native: bool) -> Filler:
    return _fill_natively if native else fill_by_closures


def _fill_natively(grid: Grid) -> None:
    if grid.gives_lists or grid.size * grid.steps <= CLOSURE_STEPS:
        fill_by_closures(grid)
        return
    bound = Program([grid.formula], grid.spec.scope.epoch, None, {}).bind(None)
    members, links = grid.tasks.first, grid.links
    cells = _Cells(
        tasks=grid.task_of[members],
        own_others=np.array([links[k].before + 1 for k in members.tolist()]) if links else ints(len(members)),
        others=grid.others.first - 1,
        resources=grid.resources.first,
        values=grid.values,
        formula=bound.routines[0],
        output=bound.output,
    )
    fill = Routine.of(_fill_block, cells, native=True)
    for first in range(0, len(members), _BLOCK):
        fill(first, min(first + _BLOCK, len(members)))
