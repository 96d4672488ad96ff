"""Makes a builder for a model."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from reconf.formula import estimate_steps
from reconf.formula.nodes import Formula, Read, walk
from reconf.native import Routine, floats, ints, view
from reconf.schedule.builder.building import build
from reconf.schedule.builder.lanes import new_lanes
from reconf.schedule.builder.ordering import arrange
from reconf.schedule.builder.state import UNDO_SIZE, Builder, Genes, Spot, Traits, Window
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.rules import INF, ONE_AT_A_TIME, TASK, UNGROUPED, Lists, Rules, hook_value

if TYPE_CHECKING:
    from collections.abc import Iterable

    from numpy.typing import NDArray

    from reconf.schedule.model import Model

KERNELS = ((build, Builder), (arrange, Builder))

# A part of the goal guides the choice of resource only if it adds fewer steps than this to one build.
MOST_GUIDING_STEPS = 1e8
# In a large problem, looking at every gap would make the time of a build grow with the square of its size.
MOST_GAP_VISITS = 2e6


class Greedy:
    """One thread's builder, with its routines."""

    def __init__(self, model: Model) -> None:
        self.builder = builder = _new_builder(model)
        self.arrange = Routine.of(arrange, builder, native=model.native)
        self.build = Routine.of(build, builder, native=model.native)
        # About how many schedules it builds in a second when compiled.
        steps = sum(estimate_steps(formula.body, _lengths(model.rules)) for formula in model.goal_formulas)
        weight = 20 if model.rules.max_lag.given else 4 if builder.traits.lanes or builder.traits.shop_floor else 1
        self.pace = 1e9 / (500 + weight * (60 * model.rules.tasks + 10 * _options(model.rules)) + steps)

    def evaluate(self, genes: Genes) -> tuple[float, ...]:
        """Builds the schedule of a copy of the genes, and gives its score."""
        for name in Genes.layout:
            view(getattr(self.builder.genes, name))[:] = getattr(genes, name)
        self.arrange()
        self.build()
        return tuple(self.builder.score)


def _new_builder(model: Model) -> Builder:
    rules, timetable, costs, delta = model.workspace()
    tasks, resources, levels = rules.tasks, rules.resources, costs.ranks + 1
    fixed = np.array(_fixed_tasks(rules), np.int64)
    waits, frees = _free_links(rules, fixed)
    order = np.concatenate([fixed, np.setdiff1d(np.arange(tasks), fixed)])
    return Builder(
        rules=rules,
        costs=costs,
        timetable=timetable,
        traits=_traits(model),
        delta=delta,
        twin=model.twin,
        fixed=fixed,
        waits=waits,
        frees=frees,
        genes=new_genes(rules),
        score=floats(OBJECTIVE + costs.ranks),
        built=new_genes(rules).replace(order=order),
        position=np.argsort(order),
        window=Window(),
        spot=Spot(rows=ints(rules.needs.slots, -1)),
        best=Spot(rows=ints(rules.needs.slots, -1)),
        merit=floats(levels + 2),
        best_merit=floats(levels + 2),
        start_floor=floats(tasks, -INF),
        end_floor=floats(tasks, -INF),
        delays=ints(tasks),
        dropped=ints(tasks),
        closing=ints(tasks),
        lanes=new_lanes(rules.needs),
        used=floats(resources * rules.dimensions),
        key_rank=ints(rules.order_keys, -1),
        undo=floats(tasks * UNDO_SIZE),
        marks=ints(tasks),
        resource_cost=floats(resources * levels),
        cost_known=ints(resources),
        tried_empty=ints(resources),
        waiting=ints(tasks),
        place=ints(tasks),
        heap=ints(tasks),
        arranged=ints(tasks),
    )


def new_genes(rules: Rules, copies: int = 1) -> Genes:
    """The tasks as listed, with every choice left to the builder."""
    size = rules.tasks * copies
    return Genes(
        order=np.tile(np.arange(rules.tasks), copies),
        resource=ints(size, -1),
        manner=ints(size),
        not_before=floats(size, -INF),
        rows=ints(size * rules.needs.slots, -1),
    )


def _fixed_tasks(rules: Rules) -> list[int]:
    """By start. Of those that start together, a batch's longest comes first, and elsewhere the shortest."""

    def key(task: int) -> tuple[float, float]:
        duration = hook_value(rules.duration, task, -1, rules.capable.items[rules.capable.first[task]])
        duration = 0.0 if math.isnan(duration) else duration
        return rules.locked_start[task], duration if rules.multitasking == ONE_AT_A_TIME else -duration

    starts = np.flatnonzero(~np.isnan(view(rules.locked_start))).tolist()
    return sorted((task for task in starts if rules.capable.stop[task] > rules.capable.first[task]), key=key)


def _free_links(rules: Rules, fixed: NDArray[np.int64]) -> tuple[NDArray[np.int64], Lists]:
    before, task = view(rules.link_before), view(rules.link_task)
    free = ~np.isin(before, fixed) & ~np.isin(task, fixed)
    before, task = before[free], task[free]
    stop = np.cumsum(counts := np.bincount(before, minlength=rules.tasks))
    frees = Lists(first=stop - counts, stop=stop, items=task[np.argsort(before, kind="stable")])
    return np.bincount(task, minlength=rules.tasks), frees


def _traits(model: Model) -> Traits:
    problem, rules, needs, guidance = model.problem, model.rules, model.rules.needs, model.guidance
    options, lengths = _options(rules), _lengths(rules)

    def guides(formula: Formula | None) -> bool:
        return formula is not None and estimate_steps(formula.body, lengths) * options <= MOST_GUIDING_STEPS

    live = [problem.hooks[key] for key in problem.hooks if key != "delta"]
    volatile = not _reads(live) <= {"start", "end", "assigned", "resourcefor", "row_for"}
    trips = rules.multitasking == ONE_AT_A_TIME and (rules.unloads or rules.reload.given)
    ties = (rules.all_or_none.items, rules.different_resource.items)
    shop_floor = (
        any(map(len, ties))
        or bool(needs.count or rules.order_keys or problem.locks or any(problem.pausable))
        or rules.max_lag.given
        or trips
        or volatile
    )
    lanes = needs.count > 0 or (rules.multitasking == UNGROUPED and rules.dimensions > 0)
    obstacles = lanes or len(rules.closed.start) > 0 or rules.barred.given or bool(problem.locks) or rules.max_lag.given
    return Traits(
        reach=len(problem.locks) + max(30, int(MOST_GAP_VISITS / options)),
        neighbours=rules.setup.given or rules.wrapup.given or trips,
        obstacles=obstacles,
        shop_floor=shop_floor,
        lanes=lanes,
        edge_needs=any(during != TASK for during in needs.during),
        lists_rows=bool(_reads([*model.goal_formulas, *live]) & {"row_tasks", "row_busy"}),
        trips=trips,
        volatile=volatile,
        own_delta="delta" in problem.hooks,
        task_costs=guides(guidance.task_cost),
        resource_costs=guides(guidance.resource_cost),
        other_costs=guides(guidance.other_cost),
    )


def _options(rules: Rules) -> int:
    return max(1, int((view(rules.capable.stop) - view(rules.capable.first)).sum()))


def _lengths(rules: Rules) -> dict[str, float]:
    return {"tasksfor": rules.tasks / max(1, rules.resources)}


def _reads(formulas: Iterable[Formula]) -> set[str]:
    return {node.function for formula in formulas for node in walk(formula.body) if isinstance(node, Read)}
