"""Seeded small problems with whole-number times, each as a plain description and as a spec.

    case = random_case(seed)                                      # anything may appear
    case = random_case(seed, {"after", "flexible", "makespan"})   # only these may
    case = random_case(seed, CORE, always={"setups"}, tasks=(3, 5))
    problem = problem_of(case)                                    # or load_spec(spec_of(case))

The oracles read the description alone, so they share nothing with the product.
"""

import math
import random

from tests.support.case_specs import problem_of, spec_of
from tests.support.cases import FAMILIES, NOBODY, PHASES, SHIFTS, Case, Operator, Resource, Task

__all__ = ["ALL", "CORE", "OBJECTIVES", "RULES", "SHAPES", "problem_of", "random_case", "spec_of"]

SHAPES = {"ungrouped", "grouped", "no_resources", "untimed"}  # without one, resources do one task at a time
OBJECTIVES = {"makespan", "lateness", "total_end", "preptime", "earliness", "cost"}
CORE = {
    *OBJECTIVES,
    *("ranks", "ungrouped", "grouped", "untimed", "flexible", "zero_durations", "setups", "wrapups", "forbidden"),
    *("unavailable", "task_unavailable", "release", "deadlines", "horizon", "best_time", "after", "prerequisites"),
    "loads",
}
RULES = {
    *("no_resources", "calendars", "pausable", "pools", "named", "need_phases", "need_calendars", "need_ties"),
    *("lags", "max_lag", "starts_after", "starts_with", "same_resource", "different_resource", "same_order"),
    *("optional", "reload", "negative_loads", "require", "frozen"),
}
ALL = CORE | RULES

_LIKELY = {"flexible": 0.7, "after": 0.6, "setups": 0.45, "pausable": 0.6, "need_phases": 0.5, "need_ties": 0.4}
_SEQUENTIAL = {"forbidden", "reload", "negative_loads"}
_ON_RESOURCES = {"flexible", "unavailable", "loads", "same_resource", "different_resource", "same_order", "cost"}
_WITHOUT_TIME = {"flexible", "loads", "same_resource", "different_resource", "optional", "require", "frozen", "cost"}


def random_case(seed, features=ALL, *, always=(), tasks=(3, 12)):
    """`features` may appear, and those in `always` do wherever they have a meaning. See `ALL` for their names."""
    unknown = {*features, *always} - ALL
    assert not unknown, f"unknown features: {unknown}"
    rng = random.Random(seed)
    on = _chosen(rng, set(features), set(always))
    case = _skeleton(rng, seed, on, rng.randint(*tasks))
    for add in (_links, _changeovers, _windows, _closed_time, _loads, _ties, _needs, _promises, _goal):
        add(rng, case, on)
    return case


def _chosen(rng, features, always):
    shapes = sorted(always & SHAPES) or [None] * 5 + sorted(features & SHAPES)
    shape = rng.choice(shapes)
    on = {name for name in sorted(features - SHAPES - OBJECTIVES) if rng.random() < _LIKELY.get(name, 0.22)}
    goals = sorted(always & OBJECTIVES) or sorted(features & OBJECTIVES)
    on |= always - SHAPES - OBJECTIVES
    if on & {"reload", "negative_loads"}:
        on.add("loads")
    if shape == "untimed":
        return (on & _WITHOUT_TIME) | {"untimed", "cost", "flexible"}
    if shape:
        on = (on - _SEQUENTIAL) | {shape}
    if shape == "no_resources":
        on -= _ON_RESOURCES | {"prerequisites"}
        goals = [goal for goal in goals if goal not in ("cost", "preptime")]
    if not on & {"setups", "wrapups", "reload"}:
        goals = [goal for goal in goals if goal != "preptime"]
    count = 2 if "ranks" in on or rng.random() < 0.2 else 1
    return on | set(rng.sample(goals, min(count, len(goals))) or ["makespan"])


def _skeleton(rng, seed, on, count):
    names = [None] if "no_resources" in on else [f"M{n}" for n in range(1, rng.randint(1 + (count > 6), 3) + 1)]
    tasks, job, step = [], 1, 0
    for _ in range(count):
        if step and (step == 3 or rng.random() < 0.35):
            job, step = job + 1, 0
        step += 1
        capable = sorted(rng.sample(names, rng.randint(1, len(names)) if "flexible" in on else 1))
        instant = "untimed" in on or ("zero_durations" in on and rng.random() < 0.3)
        times = {name: 0 if instant else rng.randint(1, 6) for name in capable}
        costs = {name: rng.randint(1, 9) for name in names}
        due = rng.randint(3, 4 + 2 * count)
        tasks.append(Task(f"J{job}-{step}", f"J{job}", rng.choice(FAMILIES), times, costs, due, rng.randint(1, 3)))
    case = Case(seed, on, tasks, [Resource(name) for name in names], timed="untimed" not in on)
    case.multitasking = "grouped" if "grouped" in on else "ungrouped" if on & {"ungrouped", "no_resources"} else "none"
    return case


def _some(rng, items, share=0.4):
    """At least one of the items, if there are any."""
    return [item for item in items if rng.random() < share] or rng.sample(items, min(1, len(items)))


def _links(rng, case, on):
    kinds = sorted(on & {"after", "starts_after", "prerequisites"})
    for index, task in enumerate(case.tasks if kinds else ()):
        before = case.tasks[index - 1]
        if index and before.job == task.job:
            getattr(task, rng.choice(kinds)).append(before.id)
        if index > 1 and "after" in on and "starts_with" not in on and rng.random() < 0.15:
            task.after.append(rng.choice(case.tasks[: index - 1]).id)
    linked = [task for task in case.tasks if task.after or task.starts_after]
    for task in _some(rng, linked, 0.6) if "lags" in on else ():
        task.lag = rng.randint(1, 3)
    single = [task for task in linked if len(task.after + task.starts_after) == 1]  # two could contradict each other
    for task in _some(rng, single, 0.5) if "max_lag" in on else ():
        task.max_lag = (task.lag or 0) + rng.randint(0, 4)


def _changeovers(rng, case, on):
    neighbours = (*FAMILIES, NOBODY)
    if on & {"setups", "forbidden"}:
        case.setups = {a: {b: 0 if a == b else rng.randint(0, 3) for b in FAMILIES} for a in neighbours}
    if "forbidden" in on:
        a, b = rng.sample(FAMILIES, 2)
        case.setups[a][b] = math.inf
    if "wrapups" in on:
        case.wrapups = {a: {b: rng.randint(0, 2) for b in neighbours} for a in FAMILIES}


def _windows(rng, case, on):
    count = len(case.tasks)
    for task in _some(rng, case.tasks) if "release" in on else ():
        task.release = rng.randint(1, 10)
    for task in _some(rng, case.tasks, 0.3) if "deadlines" in on else ():
        limit = (task.release or 0) + rng.randint(7, 12 + 2 * count)
        setattr(task, rng.choice(("deadline", "latest_start")), limit)
    for task in _some(rng, case.tasks, 0.3) if "task_unavailable" in on else ():
        task.away = (start := rng.randint(0, 10), start + rng.randint(1, 6))
    if "horizon" in on:
        case.end = rng.randint(12 + count, 16 + 3 * count)
    for task in _some(rng, case.tasks) if "optional" in on else ():
        task.optional = True


def _closed_time(rng, case, on):
    for resource in _some(rng, case.resources, 0.7) if "unavailable" in on else ():
        resource.stop = (start := rng.randint(0, 14), start + rng.randint(1, 5))
    for resource in _some(rng, case.resources, 0.7) if "calendars" in on else ():
        resource.calendar = rng.choice(sorted(SHIFTS))
    if "pausable" in on and on & {"unavailable", "calendars"}:
        for task in _some(rng, case.tasks, 0.7):
            task.pausable = True


def _loads(rng, case, on):
    if case.multitasking == "grouped" and rng.random() < 0.4:
        case.apart = tuple(rng.sample(FAMILIES, 2))
    if "loads" not in on and not (case.has_resources and case.multitasking != "none"):
        return
    for task in case.tasks:
        task.load = rng.randint(1, 3)
    share = sum(task.load for task in case.tasks) // len(case.resources)
    adds_up = case.multitasking == "none" and not on & {"reload", "negative_loads"}
    for resource in case.resources:
        resource.capacity = share + rng.randint(0, 5) if adds_up else rng.randint(3, 6)
    if "reload" in on:
        case.reload = rng.randint(1, 4)
    for pickup, delivery in zip(case.tasks[::2], case.tasks[1::2], strict=False) if "negative_loads" in on else ():
        delivery.load = -pickup.load


def _ties(rng, case, on):
    free = rng.sample(case.tasks, len(case.tasks))
    names = [resource.id for resource in case.resources]
    if "same_resource" in on and len(free) > 1:
        a, b = free.pop(), free.pop()
        b.same_resource = a.id
        b.times.setdefault(next(iter(a.times)), next(iter(b.times.values())))
    if "different_resource" in on and len(free) > 1 and len(names) > 1:
        a, b = free.pop(), free.pop()
        b.different_resource = a.id
        _keep_apart(a, b, names)
    pairs = [(a, b) for a in free for b in free if a.job < b.job]
    if "starts_with" in on and pairs and (len(names) > 1 or case.multitasking != "none"):
        a, b = rng.choice(pairs)
        b.starts_with = a.id
        _keep_apart(a, b, names)
    for task in _some(rng, case.tasks, 0.85) if "same_order" in on else ():
        task.key = task.job


def _keep_apart(a, b, names):
    """Lets two tasks be on different resources."""
    if len(names) > 1 and len({*a.times, *b.times}) == 1:
        b.times[next(name for name in names if name not in a.times)] = next(iter(b.times.values()))


def _needs(rng, case, on):
    def phases():
        offered = [phase for phase, given in zip(PHASES, (case.setups, True, case.wrapups), strict=True) if given]
        return tuple(_some(rng, offered, 0.5)) if "need_phases" in on else ("task",)

    def calendar():
        return rng.choice([None, *sorted(SHIFTS)]) if "need_calendars" in on else None

    if "pools" in on:
        case.cranes, case.crane_phases, case.crane_calendar = rng.randint(1, 3), phases(), calendar()
        for task in _some(rng, case.tasks, 0.7):
            task.cranes = rng.randint(1, case.cranes)
    if "named" not in on:
        return
    case.crew_phases = phases()
    skills = [list(FAMILIES), *(sorted(rng.sample(FAMILIES, 2)) for _ in range(rng.randint(1, 2)))]
    case.operators = [Operator(f"O{n}", families, calendar()) for n, families in enumerate(skills, 1)]
    staffed = _some(rng, case.tasks, 0.7)
    for task in staffed:
        able = sum(task.family in operator.families for operator in case.operators)
        task.crew = 2 if able > 1 and rng.random() < 0.2 else 1
    rng.shuffle(staffed)
    for tie in ("same_crew", "other_crew") if "need_ties" in on else ():
        if len(staffed) > 1 and rng.random() < 0.7:
            setattr(staffed.pop(), tie, staffed.pop().id)


def _promises(rng, case, on):
    if "frozen" not in on:
        return
    tied = {name for task in case.tasks for name in (task.same_resource, task.different_resource, task.starts_with)}
    untied = [t for t in case.tasks if not (t.id in tied or t.same_resource or t.different_resource or t.starts_with)]
    firsts = [task for task in untied if not (task.after or task.starts_after or task.prerequisites)]
    for task in rng.sample(firsts, min(1, len(firsts))):
        fixed = case.timed and (not case.has_resources or rng.random() < 0.7)
        start = (task.release or 0) + rng.randint(3, 6) if fixed else None
        case.frozen.append((task.id, rng.choice(list(task.times)), start))
        untied.remove(task)
    resource = rng.choice(case.resources).id
    queue = [task.id for task in untied if resource in task.times and rng.random() < 0.6][:3]
    if len(queue) > 1 and case.has_resources:
        case.promised = (queue, resource)


def _goal(rng, case, on):
    terms = sorted(on & OBJECTIVES)
    rng.shuffle(terms)
    case.ranks = [[term] for term in terms] if "ranks" in on else [terms]
    for rank in case.ranks:
        if "earliness" in rank and "lateness" not in rank:
            rank.append("tardiness")
    if any(task.optional for task in case.tasks):
        case.ranks[0].append("declined")
    if "require" in on:
        case.require = _requirements(rng, case)
    calendars = [case.crane_calendar, *(row.calendar for row in (*case.resources, *case.operators))]
    if any(calendars):
        case.end = case.end or 96  # the oracle needs an end to the calendar's stops


def _requirements(rng, case):
    count, resources = len(case.tasks), len(case.resources)
    offered = {}
    if case.has_resources:
        offered["head count"] = (math.ceil(count / resources) + rng.randint(0, 1),)
    if case.timed:
        offered["finish by"] = (rng.choice(case.tasks).family, rng.randint(8 + count, 12 + 2 * count))
        offered["spacing"] = (case.tasks[0].id, case.tasks[-1].id, rng.randint(2, 9))
    if case.timed and case.multitasking != "ungrouped":
        offered["work cap"] = (math.ceil(3.5 * count / resources) + rng.randint(0, 4),)
    return {name: offered[name] for name in sorted(_some(rng, sorted(offered), 0.3))}
