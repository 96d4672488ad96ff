"""CP-SAT, through PyJobShop. Tasks and machines are named as in the spec that the plan is checked against."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import fjsplib
import pyjobshop
from pyjobshop.solvers.ortools.CPModel import CPModel

from benchmarks.contest import Answer, Limits
from benchmarks.specialists.dispatching import dispatch

NAME = "PyJobShop/CP-SAT"
_WT_INSTANCES = 125

Times = Mapping[str, int]  # of one step, by machine
ShowTime = Callable[[int], object]  # a time as a plan writes it


def solve_model(data: pyjobshop.ProblemData, limits: Limits, task_ids: Sequence[str] | None = None) -> Answer | None:
    result = pyjobshop.solve(data, time_limit=limits.seconds, num_workers=_threads(limits), random_seed=limits.seed)
    return _answer(data, result, task_ids, int)


def solve_from_dispatch(data: pyjobshop.ProblemData, limits: Limits, show_time: ShowTime) -> Answer | None:
    """With changeovers or breaks, CP-SAT can spend its whole limit on probing and on finding a first plan."""
    model, first = CPModel(data), dispatch(data)
    model.variables.warmstart(first)
    _mend_successions(model, first)
    threads = _threads(limits)
    result = model.solve(limits.seconds, num_workers=threads, random_seed=limits.seed, cp_model_probing_level=0)
    return _answer(data, result, None, show_time)


def _threads(limits: Limits) -> int:
    """CP-SAT runs one strategy a thread, and on the whole does better with eight, even on two cores."""
    return max(8, limits.workers)


def _mend_successions(model: CPModel, plan: pyjobshop.Solution) -> None:
    """PyJobShop 0.0.9 hints that every later task on a machine comes next, and CP-SAT then refuses the whole hint."""
    hint = model.model.proto.solution_hint
    place = {variable: index for index, variable in enumerate(hint.vars)}
    by_start = sorted(range(len(plan.tasks)), key=lambda task: plan.tasks[task].start)
    for machine, sequence in model.variables.sequence_vars.items():
        if sequence.is_active:
            order = [task for task in by_start if machine in plan.tasks[task].resources]
            for position, task in enumerate(order):
                for later in order[position + 2 :]:
                    hint.values[place[sequence.arcs[task, later].index]] = 0


def _answer(
    data: pyjobshop.ProblemData, result: pyjobshop.Result, task_ids: Sequence[str] | None, show_time: ShowTime
) -> Answer | None:
    if not result.best.tasks:
        return None
    assignments = []
    for task, placed in zip(task_ids or [task.name for task in data.tasks], result.best.tasks, strict=True):
        used = (data.resources[index] for index in placed.resources)
        machine = next((resource.name for resource in used if isinstance(resource, pyjobshop.Machine)), None)
        assignments.append({"task": task, "resource": machine, "start": show_time(placed.start)})
    # CP-SAT's own figure can overstate what its plan costs; PyJobShop works this one out from the plan.
    return Answer(result.best.objective, assignments)


def solve_jssp(path: Path, limits: Limits) -> Answer | None:
    _, *lines = (line.split() for line in path.read_text().splitlines() if line.strip() and not line.startswith("#"))
    jobs = [[{f"M{machine}": int(time)} for machine, time in zip(line[::2], line[1::2], strict=True)] for line in lines]
    return _solve_makespan(jobs, limits)


def solve_fjsp(path: Path, limits: Limits) -> Answer | None:
    jobs = [[{f"M{machine + 1}": time for machine, time in step} for step in job] for job in fjsplib.read(path).jobs]
    return _solve_makespan(jobs, limits)


def _solve_makespan(jobs: Sequence[Sequence[Times]], limits: Limits) -> Answer | None:
    model = pyjobshop.Model()
    names = sorted({name for steps in jobs for times in steps for name in times})
    machines = {name: model.add_machine(name=name) for name in names}
    for number, steps in enumerate(jobs, 1):
        job = model.add_job()
        tasks = [model.add_task(job, name=f"J{number}-{step + 1}") for step in range(len(steps))]
        for task, times in zip(tasks, steps, strict=True):
            for name, time in times.items():
                model.add_mode(task, machines[name], time)
        for before, task in itertools.pairwise(tasks):
            model.add_end_before_start(before, task)
    model.set_objective(weight_makespan=1)
    return solve_model(model.data(), limits)


def solve_psplib(path: Path, limits: Limits) -> Answer | None:
    data = pyjobshop.read(path, "psplib")
    return solve_model(data, limits, [str(job + 1) for job in range(data.num_tasks)])


def solve_wt(path: Path, limits: Limits, instance: int) -> Answer | None:
    numbers = [int(word) for word in path.read_text().split()]
    size = len(numbers) // (3 * _WT_INSTANCES)
    columns = (numbers[size * column :][:size] for column in range(3 * (instance - 1), 3 * instance))
    model = pyjobshop.Model()
    machine = model.add_machine(name="M1")
    for number, (duration, weight, due) in enumerate(zip(*columns, strict=True), 1):
        model.add_mode(model.add_task(model.add_job(weight, due_date=due), name=str(number)), machine, duration)
    model.set_objective(weight_total_tardiness=1)
    return solve_model(model.data(), limits)
