"""What CP-SAT says about a random case: its best schedule, and whether a given one keeps the rules.

best = optimum(case)           # None if frozen work or `require` cannot be kept at all
best.score == score_of(problem, verdict)
accepts(case, verdict.bookings)
"""

from itertools import groupby, pairwise
from typing import NamedTuple

from ortools.sat.python import cp_model

from reconf.schedule.problem import Placement
from tests.support.oracle_model import OracleModel


class Slot(NamedTuple):
    """A placed task, by ids. Its decisions come first, then what follows from them."""

    task: str
    resource: str | None
    start: int
    group: int | None = None
    reload: bool = False
    crew: tuple = ()
    times: tuple = ()  # setup_start, end, wrapup_end


class Solution(NamedTuple):
    left_out: int  # required tasks
    ranks: tuple
    slots: list  # resource by resource, in sequence, each batch beginning with its leader
    proven: bool = True

    @property
    def score(self):
        return (self.left_out, *self.ranks)


def optimum(case, effort=10.0):
    """The fewest required tasks left out, then the best of each rank. `effort` is deterministic time for each.

    If that runs out the answer is not `proven`, and may have no slots.
    """
    model = OracleModel(case)
    best, proven = Solution(len(case.tasks), (), []), True
    for goal in (model.left_out, *model.ranks):
        model.cp.minimize(goal)
        solver, status = _solved(model, effort)
        if status == cp_model.INFEASIBLE:
            return None
        proven = proven and status == cp_model.OPTIMAL
        if status == cp_model.UNKNOWN:
            break
        best = _solution(model, solver)
        model.cp.add(goal <= solver.value(goal))
    return best._replace(proven=proven)


def completed(case, slots):
    """The solution with these decisions, or None if they break a rule."""
    model = OracleModel(case, int(max([0, *(slot.start for slot in slots)])))
    if not _decide(model, slots):
        return None
    solver, status = _solved(model, 60.0)
    assert status != cp_model.UNKNOWN
    return None if status == cp_model.INFEASIBLE else _solution(model, solver)


def accepts(case, bookings):
    """Whether a verdict's bookings keep every rule, and have the times that follow from their decisions."""
    slots = slots_of(bookings)
    solution = completed(case, slots)
    return solution is not None and {s.task: s.times for s in solution.slots} == {s.task: s.times for s in slots}


def score_of(problem, verdict):
    """A verdict's figures, to compare with `Solution.score`."""
    required = sum(not problem.optional[item.task.index] for item in verdict.left_out)
    return (required, *(round(rank, 6) for rank in verdict.ranks))


def slots_of(bookings):
    return [
        Slot(
            b.task.id,
            b.resource and b.resource.id,
            round(b.start, 6),
            b.group,
            b.reload,
            tuple(row.id for row in b.needs.get("operator", ())),
            tuple(round(time, 6) for time in (b.setup_start, b.end, b.wrapup_end)),
        )
        for b in bookings
    ]


def placements_for(problem, slots):
    spec = problem.spec
    operators = next((need.table.by_id for need in problem.needs if need.table), {})
    return [
        Placement(
            spec.tasks.by_id[slot.task],
            spec.resources and spec.resources.by_id[slot.resource],
            float(slot.start),
            group=slot.group,
            reload=slot.reload,
            needs={"operator": tuple(operators[name] for name in slot.crew)} if slot.crew else {},
        )
        for slot in slots
    ]


def _solved(model, effort):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = effort
    status = solver.solve(model.cp)
    assert status != cp_model.MODEL_INVALID, model.cp.validate()
    return solver, status


def _decide(model, slots):
    """Fixes the model's decisions. False if it cannot even express them."""
    case, fix = model.case, model.cp.add
    given = {slot.task: slot for slot in slots}
    assert all(slot.start == int(slot.start) for slot in slots), "the oracle knows only whole times"
    chosen = {(slot.task, name) for slot in slots for name in slot.crew}
    if len(given) < len(slots) or any(slot[:2] not in model.on for slot in slots) or chosen - model.crew.keys():
        return False
    for name in model.tasks:
        fix(model.placed[name] == (name in given))
    for pair, flag in model.crew.items():
        fix(flag == (pair in chosen))
    for slot in slots:
        fix(model.on[slot.task, slot.resource] == 1)
        fix(model.start[slot.task] == int(slot.start))
        fix(model.reloads[slot.task] == slot.reload)
    for resource in case.resources if case.multitasking != "ungrouped" else ():
        leaders = [_lead(model, batch) for batch in _batches(case, [s for s in slots if s.resource == resource.id])]
        for before, task in pairwise([None, *leaders, None] if leaders else []):
            fix(model.arcs[resource.id, before, task] == 1)
    return True


def _batches(case, slots):
    if case.multitasking != "grouped":
        return [[slot] for slot in slots]
    batches = {}
    for turn, (_, together) in enumerate(groupby(slots, key=lambda slot: slot.start)):
        for slot in together:
            batches.setdefault((turn, slot.group), []).append(slot)
    return list(batches.values())


def _lead(model, batch):
    leader = max(batch, key=lambda slot: model.tasks[slot.task].times[slot.resource]).task
    for slot in batch:
        model.cp.add((model.leads[leader] if slot.task == leader else model.led_by[slot.task, leader]) == 1)
    return leader


def _solution(model, solver):
    value, slots = solver.value, []
    for resource in (resource.id for resource in model.case.resources):
        for leader in _sequence(model, value, resource):
            group = len(slots) + 1 if model.case.multitasking == "grouped" else None
            times = tuple(value(variables[leader]) for variables in (model.setup_start, model.end, model.wrapup_end))
            for name in (leader, *(a for (a, b), flag in model.led_by.items() if b == leader and value(flag))):
                crew = tuple(row for (task, row), flag in model.crew.items() if task == name and value(flag))
                reload = bool(value(model.reloads[name]))
                slots.append(Slot(name, resource, value(model.start[name]), group, reload, crew, times))
    return Solution(value(model.left_out), tuple(map(value, model.ranks)), slots)


def _sequence(model, value, resource):
    if model.case.multitasking == "ungrouped":
        names = [name for (name, r), flag in model.on.items() if r == resource and value(flag)]
        return sorted(names, key=lambda name: value(model.start[name]))
    following = {before: task for (r, before, task), flag in model.arcs.items() if r == resource and value(flag)}
    sequence = [following.get(None)]
    while sequence[-1]:
        sequence.append(following[sequence[-1]])
    return sequence[:-1]
