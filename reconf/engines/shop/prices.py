"""The first rank of the objective as arrays, as far as it is a sum of linear costs and lateness."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.analysis import LinearForm, linear_form, span
from reconf.engines.shop.network import Network
from reconf.engines.shop.plan import Plan, look_up
from reconf.formula.nodes import Formula, Read, walk
from reconf.native import ABSENT, Bundle, Floats, floats, ints, kernel, view
from reconf.schedule.goal import Part, Shape
from reconf.schedule.rules import STARTS_AFTER, Hook, Rules
from reconf.schedule.tabulation.layout import dense

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reconf.engines.shop.probes import Charges
    from reconf.schedule.model import Model

_LARGEST_TABLE = 4_000_000


class Prices(Bundle):
    """The hooks are those of a `LinearForm`, with its first lateness as `weight` and `due`."""

    exact: bool  # whether these add up to the rank, but for a constant
    screens: bool  # whether they come near enough to refuse a move without asking the formula
    convex: bool  # whether the rank also rises ever faster with the length of each path through the plan
    guides: bool = False  # whether they are no part of it, but count beside it while searching
    bend: float = 0.0  # lateness x counts as x / (1 + bend × x)
    fixed: bool  # whether there is any cost but that of time
    placed: Hook
    left_out: Hook
    follows: Hook
    precedes: Hook
    start: Hook
    end: Hook
    weight: Hook
    due: Hook
    due_at_start: bool
    used: Floats  # these four by resource
    prep: Floats
    busy: Floats
    complete: Floats
    finishes: bool  # whether `complete` or `makespan` counts
    makespan: float


def prices_of(model: Model, network: Network, probe: Callable[[], tuple[Charges, bool] | None]) -> Prices:
    """`probe` gives the lateness that the rest of the rank seems to charge, and whether that seems to be all."""
    problem, rules = model.problem, model.rules
    form = linear_form(problem, model.goal.ranks[0])
    late = form.lateness[0] if form.lateness else None
    by_task = {name: getattr(form, name) for name in ("placed", "left_out", "follows", "precedes", "start", "end")}
    by_task |= {"weight": late and late.weight, "due": late and late.limit}
    nothing = _zero(rules.tasks, rules.resources)

    def fits(formula: Formula | None) -> bool:
        return formula is None or model.tabulation.cells(formula) <= _LARGEST_TABLE

    def tabled(formula: Formula | None) -> Hook:
        return model.tabulation.tabulate(formula) if formula is not None and fits(formula) else nothing

    hooks = {name: tabled(formula) for name, formula in by_task.items()}
    per_resource = {name: tabled(getattr(form, name)) for name in ("used", "prep", "busy", "complete")}
    due_at_start = late is not None and late.read == "start"
    reads_start = due_at_start or form.start is not None
    finite = all(np.isfinite(view(hook.values)).all() for hook in (hooks | per_resource).values())
    hooks = {name: hook.replace(values=np.nan_to_num(view(hook.values), posinf=0.0)) for name, hook in hooks.items()}
    covered = finite and all(map(fits, by_task.values())) and not (form.overtime or form.lateness[1:])
    covered = covered and not (reads_start and any(problem.pausable))
    exact = screens = covered and not form.residual
    if form.residual and not late and (probed := probe()):
        (weight, due), adds_up = probed
        hooks |= {"weight": _by_task(nothing, weight), "due": _by_task(nothing, due)}
        screens = covered and adds_up and all(map(_reads_only_ends, form.residual))
    return Prices(
        exact=exact,
        screens=screens,
        convex=screens and _is_convex(model, network, form),
        fixed=reads_start
        or any((form.placed, form.left_out, form.follows, form.precedes, form.used, form.prep, form.busy)),
        due_at_start=due_at_start,
        finishes=bool(form.makespan or form.complete),
        makespan=form.makespan,
        **hooks,  # type: ignore[arg-type]
        **{name: dense(hook, 0, -1, np.arange(rules.resources)) for name, hook in per_resource.items()},  # type: ignore[arg-type]
    )


def guiding(prices: Prices, weight: NDArray[np.float64], due: NDArray[np.float64], bend: float) -> Prices:
    """Prices that charge each task for ending late, and nothing else. They share the array `due`."""
    nothing = _zero(len(due), len(prices.used))
    weights, dues = _by_task(nothing, weight), _by_task(nothing, due)
    flags = dict.fromkeys(("exact", "screens", "convex", "fixed", "finishes", "due_at_start"), False)
    return prices.replace(guides=True, bend=bend, start=nothing, end=nothing, weight=weights, due=dues, **flags)


def _by_task(nothing: Hook, values: NDArray[np.float64]) -> Hook:
    return nothing.replace(values=values, by_task=np.arange(len(values)))


def _reads_only_ends(part: Part) -> bool:
    reads = {node.function for node in walk(part.formula.body) if isinstance(node, Read)}
    return part.shape is Shape.WHOLE and reads <= {"end", "assigned"}


def _is_convex(model: Model, network: Network, form: LinearForm) -> bool:
    slopes = [formula for formula in (form.start, form.end, *(late.weight for late in form.lateness)) if formula]
    return (
        not network.interrupted
        and form.complete is None
        and not (form.makespan and model.rules.wrapup.given)
        and STARTS_AFTER not in view(network.kind)
        and all(span(model.problem, slope)[0] >= 0 for slope in slopes)
    )


def _zero(tasks: int, resources: int) -> Hook:
    index = ints(max(tasks + 1, resources))
    return Hook(
        given=False,
        tabled=True,
        reads_schedule=False,
        default=0.0,
        values=floats(1),
        by_task=index[:tasks],
        by_other=index[: tasks + 1],
        by_resource=index[:resources],
        routine=ABSENT,
    )


def first_resources(rules: Rules) -> NDArray[np.int64]:
    """By task: one that is capable of it, if any is."""
    items = view(rules.capable.items)
    return np.asarray(np.append(items, 0)[np.minimum(view(rules.capable.first), len(items))])


def on_first_resource(rules: Rules, hook: Hook) -> NDArray[np.float64]:
    return dense(hook, np.arange(rules.tasks), -1, first_resources(rules))


@kernel
def fixed_cost(prices: Prices, plan: Plan, task: int) -> float:
    """What a task costs wherever it lies in time, with its start counted as its end."""
    timetable = plan.timetable
    resource, previous = timetable.resource[task], timetable.previous[task]
    if resource < 0:
        return look_up(prices.left_out, task, -1, 0)
    cost = look_up(prices.placed, task, -1, resource) + look_up(prices.follows, task, previous, resource)
    cost += look_up(prices.precedes, task, timetable.next[task], resource)
    cost += prices.prep[resource] * (timetable.setup[task] + timetable.wrapup[task])
    cost += (prices.busy[resource] - look_up(prices.start, task, -1, resource)) * plan.duration[task]
    return cost + (prices.used[resource] if previous < 0 else 0.0)
