"""Writes a random case as the spec that a user would."""

from dataclasses import asdict

from reconf.schedule.checking import check_problem
from reconf.spec import load_spec
from tests.support.cases import NOBODY, SHIFTS

_TERMS = {
    "makespan": "makespan",
    "lateness": "sum(t.weight * max(0, end(t) - t.due) for t in tasks)",
    "tardiness": "2 * sum(max(0, end(t) - t.due) for t in tasks)",
    "earliness": "sum(max(0, t.due - end(t)) for t in tasks)",
    "total_end": "sum(end(t) for t in tasks)",
    "preptime": "sum(preptime(r) for r in resources)",
    "cost": "sum(t.costs[resourcefor(t)] for t in tasks)",
    "declined": "sum(4 * t.weight for t in tasks if t.optional and not assigned(t))",
}
_RULES = {
    "head count": "all(length(tasksfor(r)) <= {} for r in resources)",
    "finish by": 'all(end(t) <= {1} for t in tasks if t.family = "{0}")',
    "spacing": 'abs(start("{}") - start("{}")) >= {}',
    "work cap": "all(busytime(r) <= {} for r in resources)",
}
_PLAIN_HOOKS = (
    *("release", "latest_start", "deadline", "after", "starts_after", "prerequisites", "lag", "max_lag"),
    *("starts_with", "same_resource", "different_resource", "optional", "pausable"),
)


def problem_of(case):
    return check_problem(load_spec(spec_of(case)))


def spec_of(case):
    """A mapping for `load_spec`."""
    spec = {
        "name": f"Random case {case.seed}",
        "time": {"unit": "hours"} | ({"end": case.end} if case.end else {}),
        "data": {"tasks": [_row(task) for task in case.tasks]},
        "semantics": _task_hooks(case) | _resource_hooks(case) | _goal(case),
    }
    if case.has_resources:
        spec["metadata"] = {"tasks": {"times": "map of number", "costs": "map of number"}}
        spec["data"]["resources"] = [_row(resource) for resource in case.resources]
    tables = {"changeover": case.setups, "cleaning": case.wrapups, "operators": [_row(o) for o in case.operators]}
    spec["data"] |= {name: table for name, table in tables.items() if table}
    if needs := _needs(case):
        spec["semantics"]["needs"] = needs
    used = {case.crane_calendar, *(row.calendar for row in (*case.resources, *case.operators))} - {None}
    if used:
        spec["calendars"] = {
            name: {"weekly": [f"Mon-Sun {a:02}:00-{b:02}:00" for a, b in SHIFTS[name]]} for name in sorted(used)
        }
    frozen = [_given({"task": task, "resource": resource, "start": start}) for task, resource, start in case.frozen]
    if case.promised:
        frozen.append({"order": case.promised[0], "resource": case.promised[1]})
    return spec | ({"frozen": frozen} if frozen else {})


def _given(fields):
    return {name: value for name, value in fields.items() if value is not None and value != []}


def _row(item):
    fields = asdict(item)
    for name in ("away", "stop"):
        fields[f"{name}_from"], fields[f"{name}_until"] = fields.pop(name, None) or (None, None)
    if None in fields.get("times", {}):
        fields["takes"] = fields.pop("times")[None]
        del fields["costs"]
    return _given(fields)


def _uses(rows, name):
    return any((value := getattr(row, name)) is not None and value is not False and value != [] for row in rows)


def _task_hooks(case):
    hooks = {name: f"task.{name}" for name in _PLAIN_HOOKS if _uses(case.tasks, name)}
    if not case.timed:
        hooks["capability"] = "hasvalue(task.times[resource])"
    else:
        hooks["duration"] = "task.times[resource]" if case.has_resources else "task.takes"
    if _uses(case.tasks, "away"):
        hooks["task_unavailable"] = "if(hasvalue(task.away_from), [interval(task.away_from, task.away_until)])"
    if _uses(case.tasks, "key"):
        hooks["same_order"] = "task.key"
    if "best_time" in case.features:
        hooks["best_time"] = f"task.due - {hooks['duration']}"
    return hooks


def _resource_hooks(case):
    def neighbour(name):
        return f'"{NOBODY}"' if case.multitasking == "ungrouped" else f'default({name}.family, "{NOBODY}")'

    hooks = {}
    if case.has_resources and case.multitasking != "none":
        hooks["multitasking"] = case.multitasking
    if case.setups:
        hooks["setup"] = f"changeover[{neighbour('previous')}, task.family]"
    if case.wrapups:
        hooks["wrapup"] = f"cleaning[task.family, {neighbour('next')}]"
    if _uses(case.resources, "stop"):
        hooks["resource_unavailable"] = "interval(resource.stop_from, resource.stop_until)"
    if _uses(case.resources, "calendar"):
        hooks["calendar"] = "resource.calendar" if case.has_resources else case.resources[0].calendar
    if _uses(case.resources, "capacity"):
        hooks |= {"load": "task.load", "capacity": "resource.capacity"}
    if case.reload:
        hooks["reload"] = str(case.reload)
    if case.apart:
        hooks["groupable"] = 'not (task1.family = "{}" and task2.family = "{}")'.format(*case.apart)
    return hooks


def _needs(case):
    needs = {}
    if case.cranes:
        pool = {"limit": case.cranes, "amount": "task.cranes", "calendar": case.crane_calendar}
        needs["crane"] = _given(pool | {"during": list(case.crane_phases)})
    if case.operators:
        needs["operator"] = _given(
            {
                "from": "operators",
                "amount": "task.crew",
                "during": list(case.crew_phases),
                "capability": "task.family in operator.families",
                "calendar": "operator.calendar" if _uses(case.operators, "calendar") else None,
                "same_resource": "task.same_crew" if _uses(case.tasks, "same_crew") else None,
                "different_resource": "task.other_crew" if _uses(case.tasks, "other_crew") else None,
            }
        )
    return needs


def _goal(case):
    if len(case.ranks) == 1:
        goal = {"minimize": {name: _TERMS[name] for name in case.ranks[0]}}
    else:
        goal = {"minimize": [" + ".join(_TERMS[name] for name in rank) for rank in case.ranks]}
    rules = {name: _RULES[name].format(*figures) for name, figures in case.require.items()}
    return goal | ({"require": rules} if rules else {})
