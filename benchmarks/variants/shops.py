"""Flexible shops with further rules, beside PyJobShop, which is given a dispatched plan to start from."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import pyjobshop

from benchmarks.contest import Answer, Limits, Peer
from benchmarks.specialists.shops import NAME, ShowTime, solve_from_dispatch

Row = dict[str, Any]
Variant = tuple[dict[str, Any], Peer]

_MONDAY = dt.datetime(2027, 3, 1, 6)
_DAY = 24 * 60
_SHIFTS = {  # hours of the day, Monday to Friday
    "day": ((8, 12), (13, 17)),
    "double": ((6, 14), (15, 22)),
}
_PLANNED_DAYS = 12


def changeovers(random: Random) -> Variant:
    """A change of product costs a machine time. The objective is the makespan."""
    machines, products = _machines(10), "ABCDEF"
    steps = _steps(random, machines, jobs=30, length=5, choices=(2, 3))
    product_of = {step["job"]: random.choice(products) for step in steps}
    for step in steps:
        step["product"] = product_of[step["job"]]
    changeover = {a: {b: 0 if a == b else random.randint(10, 45) for b in products} for a in products}
    spec = _spec(steps, machines, {"setup": "changeover[previous.product, task.product]"}, changeover=changeover)

    def solve(limits: Limits) -> Answer | None:
        shop = _Shop(machines)
        for step in steps:
            shop.add_step(step)
        for a, b in itertools.permutations(steps, 2):
            for name in sorted(a["times"].keys() & b["times"].keys()):
                time = changeover[a["product"]][b["product"]]
                shop.model.add_setup_time(shop.machines[name], shop.tasks[a["id"]], shop.tasks[b["id"]], time)
        shop.model.set_objective(weight_makespan=1)
        return shop.solve(limits)

    return spec, Peer(NAME, solve)


def lateness(random: Random) -> Variant:
    """Orders arrive over time, parts must rest between steps, and a late order costs its weight a minute."""
    machines = _machines(12)
    steps = _steps(random, machines, jobs=50, length=6, choices=(1, 3))
    orders = []
    for job, members in itertools.groupby(steps, lambda step: step["job"]):
        route = list(members)
        for step in route[1:]:
            step["rest"] = random.choice((0, 0, 15, 30, 60))
        work = sum(min(step["times"].values()) + step.get("rest", 0) for step in route)
        arrives, weight = random.randint(0, 600), random.choice((1, 1, 2, 2, 4))
        due = arrives + round(work * random.uniform(1.1, 1.7))
        orders.append({"id": job, "arrives": arrives, "due": due, "weight": weight, "last": route[-1]["id"]})
    semantics = {
        "release": "task.job.arrives",
        "lag": "task.rest",
        "minimize": "sum(o.weight * max(0, end(o.last) - o.due) for o in orders)",
    }
    spec = _spec(steps, machines, semantics, orders=orders)
    spec["metadata"]["tasks"]["job"] = "orders"
    spec["metadata"]["orders"] = {"last": "tasks"}

    def solve(limits: Limits) -> Answer | None:
        shop = _Shop(machines)
        jobs = {o["id"]: shop.model.add_job(o["weight"], o["arrives"], due_date=o["due"]) for o in orders}
        for step in steps:
            shop.add_step(step, job=jobs[step["job"]])
        shop.model.set_objective(weight_total_tardiness=1)
        return shop.solve(limits)

    return spec, Peer(NAME, solve)


def calendars(random: Random) -> Variant:
    """Machines work one or two shifts, some steps may pause, and each machine has a step promised for Monday."""
    machines = [machine | {"shift": shift} for machine, shift in zip(_machines(10), itertools.cycle(_SHIFTS))]
    steps = _steps(random, machines, jobs=40, length=5, choices=(1, 3))
    for step in steps:
        step["may_pause"] = random.random() < 0.5
    promised: dict[str, tuple[str, int]] = {}
    for machine in machines:
        firsts = (step for step in steps if not step["after"] and step["id"] not in promised)
        if first := next((step for step in firsts if machine["id"] in step["times"]), None):
            promised[first["id"]] = machine["id"], random.choice((120, 180, 240, 540))
    spec = _spec(steps, machines, {"calendar": "resource.shift", "pausable": "task.may_pause"}) | {
        "time": {"unit": "minutes", "start": _date(0), "end": _date(_PLANNED_DAYS * _DAY)},
        "calendars": {
            name: {"weekly": [f"Mon-Fri {opens:02}:00-{closes:02}:00" for opens, closes in hours]}
            for name, hours in _SHIFTS.items()
        },
        "frozen": [{"task": task, "resource": on, "start": _date(start)} for task, (on, start) in promised.items()],
    }

    def solve(limits: Limits) -> Answer | None:
        shop = _Shop(machines, {machine["id"]: _breaks(_SHIFTS[machine["shift"]]) for machine in machines})
        for step in steps:
            terms = {"allow_breaks": step["may_pause"], "latest_end": _PLANNED_DAYS * _DAY}
            if step["id"] in promised:
                name, start = promised[step["id"]]
                fixed = step | {"times": {name: step["times"][name]}}
                shop.add_step(fixed, earliest_start=start, latest_start=start, **terms)
            else:
                shop.add_step(step, **terms)
        shop.model.set_objective(weight_makespan=1)
        return shop.solve(limits, show_time=_date)

    return spec, Peer(NAME, solve)


class _Shop:
    """What the PyJobShop models share."""

    def __init__(self, machines: Sequence[Row], breaks: Mapping[str, list[tuple[int, int]]] | None = None) -> None:
        self.model = pyjobshop.Model()
        names = [machine["id"] for machine in machines]
        self.machines = {name: self.model.add_machine(breaks[name] if breaks else None, name=name) for name in names}
        self.tasks: dict[str, pyjobshop.Task] = {}

    def add_step(self, step: Row, **terms: Any) -> None:
        task = self.tasks[step["id"]] = self.model.add_task(name=step["id"], **terms)
        for name, time in step["times"].items():
            self.model.add_mode(task, self.machines[name], time)
        for before in step["after"]:
            self.model.add_end_before_start(self.tasks[before], task, step.get("rest", 0))

    def solve(self, limits: Limits, show_time: ShowTime = int) -> Answer | None:
        return solve_from_dispatch(self.model.data(), limits, show_time)


def _machines(count: int) -> list[Row]:
    return [{"id": f"M{number + 1}"} for number in range(count)]


def _steps(random: Random, machines: Sequence[Row], jobs: int, length: int, choices: tuple[int, int]) -> list[Row]:
    steps = []
    for job, step in itertools.product(range(1, jobs + 1), range(1, length + 1)):
        usual, able = random.randint(15, 90), random.sample(machines, random.randint(*choices))
        times = {machine["id"]: round(usual * random.uniform(0.8, 1.3)) for machine in able}
        after = [f"J{job}-{step - 1}"] if step > 1 else []
        steps.append({"id": f"J{job}-{step}", "job": f"J{job}", "times": times, "after": after})
    return steps


def _spec(steps: list[Row], machines: list[Row], semantics: Row, **data: object) -> dict[str, Any]:
    return {
        "metadata": {"tasks": {"times": "map of duration", "after": "list of tasks"}},
        "data": {"tasks": steps, "resources": machines, **data},
        "semantics": {"duration": "task.times[resource]", "after": "task.after", **semantics},
    }


def _date(minutes: int) -> str:
    return f"{_MONDAY + dt.timedelta(minutes=minutes):%Y-%m-%d %H:%M}"


def _breaks(hours: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    weekdays = (day for day in range(_PLANNED_DAYS) if day % 7 < 5)
    changes = [day * _DAY + 60 * (hour - _MONDAY.hour) for day in weekdays for span in hours for hour in span]
    edges = [0, *changes, _PLANNED_DAYS * _DAY]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
