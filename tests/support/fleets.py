"""Seeded routing problems of any size, each a plain one with some variations."""

import random

from reconf.schedule.checking import check_problem
from reconf.spec import load_spec

DAY = 1400


def fleet_spec(seed, stops, *variations):
    rng = random.Random(seed)
    tasks = [{"id": f"s{k}", "x": rng.randint(0, 200), "y": rng.randint(0, 200)} for k in range(stops)]
    for task in tasks:
        opens = rng.randint(150, 900)
        task |= {"kg": rng.randint(1, 20), "litres": rng.randint(1, 20), "prize": rng.randint(0, 45)}
        task |= {"opens": opens, "closes": opens + rng.randint(60, 240), "skill": rng.randint(0, 2)}
    vans = [
        {"id": f"v{k}", "kg": 150, "x": 100, "y": 100, "rate": 1, "fixed": 0, "speed": 1, "lacks": k % 3}
        for k in range(stops // 6 + 2)
    ]
    spec = {
        "time": {"end": DAY},
        "data": {"tasks": tasks, "resources": vans},
        "define": {"far(a, b)": "round(dist(xy(a.x, a.y), xy(b.x, b.y)))"},
        "semantics": {
            "duration": "10",
            "load": "task.kg",
            "capacity": "resource.kg",
            "setup": "if(hasvalue(previous), far(previous, task), far(resource, task))",
            "wrapup": "if(hasvalue(next), 0, far(task, resource))",
            "minimize": {
                "travel": "sum(r.rate * preptime(r) + if(count(tasksfor(r)) > 0, r.fixed, 0) for r in resources)"
            },
        },
    }
    for variation in variations:
        VARIATIONS[variation](spec, tasks, vans)
    return spec


def fleet_problem(seed, stops, *variations):
    return check_problem(load_spec(fleet_spec(seed, stops, *variations)))


def _hooks(**hooks):
    return lambda spec, tasks, vans: spec["semantics"].update(hooks)


def _terms(**terms):
    return lambda spec, tasks, vans: spec["semantics"]["minimize"].update(terms)


def _mixed(spec, tasks, vans):
    for k, van in enumerate(vans):
        van.update(zip(("kg", "rate", "fixed"), ((80, 2, 150), (150, 3, 250), (300, 4, 500))[k % 3], strict=True))


def _depots(spec, tasks, vans):
    for k, van in enumerate(vans):
        van.update(x=(50, 150)[k % 2], y=(50, 150)[k // 2 % 2])


def _speeds(spec, tasks, vans):
    for van in vans[::2]:
        van["speed"] = 2
    for hook in ("setup", "wrapup"):
        spec["semantics"][hook] += " / resource.speed"
    spec["semantics"]["minimize"]["travel"] = "sum(r.speed * preptime(r) for r in resources)"


def _prizes(spec, tasks, vans):
    spec["semantics"]["optional"] = "true"
    spec["semantics"]["minimize"]["missed"] = "sum(t.prize for t in tasks if not assigned(t))"


def _too_few(spec, tasks, vans):
    del vans[len(tasks) // 20 + 1 :]


def _reloads(spec, tasks, vans):
    del vans[len(tasks) // 14 + 1 :]
    for van in vans:
        van["kg"] = 80
    spec["semantics"]["reload"] = "far(previous, resource) + far(resource, task)"


def _pairs(spec, tasks, vans):
    for k in range(0, len(tasks) - 1, 2):
        pickup, delivery = sorted(tasks[k : k + 2], key=lambda task: task["opens"])
        pickup["kg"] *= 5
        delivery.update(pickup=pickup["id"], kg=-pickup["kg"], closes=delivery["closes"] + 150)
    spec["semantics"].update(after="task.pickup", same_resource="task.pickup")


def _triples(spec, tasks, vans):
    for k in range(0, len(tasks) - 2, 3):
        tasks[k + 1]["mate"] = tasks[k + 2]["mate"] = tasks[k]["id"]
    spec["semantics"]["same_resource"] = "task.mate"


def _frozen(spec, tasks, vans):
    promised = [task["id"] for task in sorted(tasks[1:4], key=lambda task: task["opens"])]
    fixed = {"task": tasks[0]["id"], "resource": vans[0]["id"], "start": tasks[0]["opens"]}
    spec["frozen"] = [fixed, {"order": promised, "resource": vans[1]["id"]}]


def _ranked(spec, tasks, vans):
    spec["semantics"]["minimize"] = ["makespan", spec["semantics"]["minimize"]]


def _late(spec, tasks, vans):
    spec["semantics"]["release"] = "task.opens"
    spec["semantics"]["minimize"]["late"] = "2 * sum(max(0, start(t) - t.closes) for t in tasks)"


VARIATIONS = {
    "windows": _hooks(release="task.opens", latest_start="task.closes"),
    "two_windows": _hooks(
        task_unavailable="[interval(0, task.opens - 140), interval(task.opens - 90, task.closes), "
        "interval(task.closes + 50, inf)]"
    ),
    "lunch": _hooks(resource_unavailable="[interval(600, 645)]"),
    "pauses": _hooks(resource_unavailable="[interval(300, 345), interval(600, 645)]", pausable="true"),
    "skills": _hooks(capability="task.skill != resource.lacks"),
    "volume": _hooks(load="[task.kg, task.litres]", capacity="[resource.kg, 140]"),
    "ride_time": _hooks(max_lag="300"),
    "short_days": _hooks(require={"home": "all(complete(r) <= 450 for r in resources)"}),
    "few_stops": _hooks(require={"stops": "all(count(tasksfor(r)) <= 9 for r in resources)"}),
    "overtime": _terms(overtime="3 * sum(max(0, complete(r) - 400) for r in resources)"),
    "hours": _terms(hours="sum(complete(r) - setup_start(first(tasksfor(r))) for r in resources)"),
    "spread": _terms(spread="5 * (max(busytime(r) for r in resources) - min(busytime(r) for r in resources))"),
    "stdev": _terms(stdev="20 * stdev(complete(r) for r in resources)"),
    "squares": _terms(squares="sum(max(0, end(t) - t.opens) ^ 2 for t in tasks) / 100"),
    "tolls": _terms(tolls="sum(5 for t in tasks if task_before(t).skill != t.skill)"),
    "habits": _terms(habits="sum(15 for t in tasks if resourcefor(t).lacks = t.skill)"),
    "mixed": _mixed,
    "depots": _depots,
    "speeds": _speeds,
    "prizes": _prizes,
    "too_few": _too_few,
    "reloads": _reloads,
    "pairs": _pairs,
    "triples": _triples,
    "frozen": _frozen,
    "ranked": _ranked,
    "late": _late,
}
