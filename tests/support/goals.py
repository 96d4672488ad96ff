"""One small shop, many objectives for it, and schedules made by chance that need not keep its rules."""

import random

from reconf.formula import compile_closure
from reconf.schedule.checking import check_problem
from reconf.schedule.goal import Shape
from reconf.schedule.problem import Placement
from reconf.schedule.verifier import Schedule
from reconf.spec import load_spec

# The gaps in `due`, `weight` and `fee` are what tests the handling of absent values.
TASKS = [
    {"id": "A", "takes": 2, "due": 9, "weight": 2, "bonus": -1, "job": "x", "prices": [3, 1, 4]},
    {"id": "B", "takes": 3, "due": 12, "weight": 1, "bonus": 2, "job": "x", "prices": [1, 5, 9]},
    {"id": "C", "takes": 1, "weight": 3, "bonus": 1, "job": "y", "prices": [2, 6, 5]},
    {"id": "D", "takes": 4, "due": 7, "bonus": -3, "job": "y", "prices": [3, 5, 8]},
    {"id": "E", "takes": 2, "due": 15, "weight": 0, "bonus": 4, "job": "z", "prices": [9, 7, 9]},
]
RESOURCES = [
    {"id": "M1", "index": 1, "rate": 2, "fee": 10, "shift": 12},
    {"id": "M2", "index": 2, "rate": 1, "shift": 3},
    {"id": "M3", "index": 3, "rate": 3, "fee": 5, "shift": 9},
]


def shop(minimize="makespan", resources=3, **semantics):
    """A problem that starts at time 5, and in which task A is required."""
    hooks = {
        "duration": "task.takes * resource.rate",
        "setup": "abs(task.bonus - previous.bonus)",
        "optional": 'task.id != "A"',
        "minimize": minimize,
    }
    data = {"tasks": TASKS, "resources": RESOURCES[:resources], "factor": 2.5, "jobs": ["x", "y", "z"]}
    semantics = {key: value for key, value in (hooks | semantics).items() if value is not None}
    define = {"late(t)": "max(0, end(t) - t.due)", "dated": "[t for t in tasks if hasvalue(t.due)]"}
    return check_problem(load_spec({"time": {"start": 5}, "data": data, "define": define, "semantics": semantics}))


def some_placements(problem, seed):
    rng, placements = random.Random(seed), []
    ready = dict.fromkeys(problem.resources, 5.0)
    for task in rng.sample(problem.tasks, len(problem.tasks)):
        if not problem.optional[task.index] or rng.random() < 0.7:
            resource = rng.choice(problem.resources)
            placements.append(Placement(task, resource, ready[resource] + rng.randint(0, 4)))
            ready[resource] = placements[-1].start + task.fields["takes"] * resource.fields["rate"]
    return placements


class Reading:
    """Evaluates formulas on a schedule, by the verifier's functions."""

    def __init__(self, problem, placements):
        self.problem, self.reads = problem, Schedule(problem, placements).reads

    def value(self, formula, *rows):
        return compile_closure(formula, self.problem.spec.scope.epoch, self.reads)(*rows)

    def part(self, part):
        of_tasks = part.shape in (Shape.TASK_SUM, Shape.TASK_MAX)
        rows = [(row,) for row in (self.problem.tasks if of_tasks else self.problem.resources)]
        values = [self.value(part.formula, *row) for row in (rows if part.formula.variables else [()])]
        values = [value for value in values if value is not None]
        largest = part.shape in (Shape.TASK_MAX, Shape.RESOURCE_MAX)
        return part.weight * (max(values, default=0) if largest else sum(values))


def objective_by_chance(rng, depth=3):
    """A nest of the operations that splitting looks through, over values that are often absent."""

    def number(depth, tasks, resources):
        leaves = ["3", "factor", "makespan" if not (tasks or resources) else "2"]
        for t in tasks:
            leaves += [f"end({t})", f"start({t})", f"{t}.due", f"{t}.weight", f"{t}.bonus", f"late({t})"]
            leaves += [f"resourcefor({t}).fee", f"task_before({t}).due", f"end({t}) - start({t})"]
        for r in resources:
            leaves += [f"complete({r})", f"preptime({r})", f"busytime({r})", f"{r}.fee", f"length(tasksfor({r}))"]
        if depth == 0:
            return f"({rng.choice(leaves)})"

        def inner():
            return number(rng.randrange(depth), tasks, resources)

        def condition():
            options = [f"{inner()} {rng.choice(['>', '<=', '='])} {inner()}", f"hasvalue({inner()})"]
            options += [f"assigned({t})" for t in tasks] + [f"length(tasksfor({r})) > 0" for r in resources]
            options += [f"resourcefor({t}) = {r}" for t in tasks for r in resources] * 3
            return rng.choice(options)

        if len(tasks) + len(resources) < 2 and rng.random() < (0.35 if tasks or resources else 0.8):
            name = f"v{len(tasks) + len(resources)}"
            over = rng.choice(["tasks", "dated", "resources", *(f"tasksfor({r})" for r in resources)])
            tasks, resources = (tasks, [*resources, name]) if over == "resources" else ([*tasks, name], resources)
            where = f" if {condition()}" if rng.random() < 0.4 else ""
            function = rng.choice(["sum"] * 6 + ["count", "max", "min", "mean"])
            return f"{function}({number(depth - 1, tasks, resources)} for {name} in {over}{where})"
        forms = ["({} + {})", "({} - {})", "({} * {})", "(-{})", "({} / 4)", "max(0, {})", "max({}, {})"]
        forms += ["default({}, {})", "if({c}, {})", "if({c}, {}, {})"]
        return rng.choice(forms).format(inner(), inner(), c=condition())

    return number(depth, [], [])
