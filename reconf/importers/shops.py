"""Job shops, flexible job shops, flow shops, and single machines with due dates."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers, expect_lines
from reconf.spec.numerals import spell

_WT_INSTANCES = 125  # in each of the OR-Library's files, which have no header to say so
_MOST_MACHINES = 100_000

Step = dict[str, object]


def read_jssp(lines: list[Line]) -> list[Draft]:
    heading, jobs, machines = _sizes(lines[0])
    heading.finish()
    expect_lines(lines[0], lines[1:], jobs, "jobs")
    return [_shop("jobshop", [_route(Numbers.on(line), machines) for line in lines[1:]], range(machines))]


def _route(numbers: Numbers, machines: int) -> list[Step]:
    steps: list[Step] = [
        {"machine": f"M{numbers.whole('a machine', 0, machines - 1)}", "duration": numbers.number("a duration", 0)}
        for _ in range(machines)
    ]
    numbers.finish()
    return steps


def read_fjsp(lines: list[Line]) -> list[Draft]:
    heading, jobs, machines = _sizes(lines[0])
    from_one = bool(heading.several(min(heading.left, 1), "the mean number of machines for a step"))
    heading.finish()
    expect_lines(lines[0], lines[1:], jobs, "jobs")
    routes = [_flexible_route(Numbers.on(line), int(from_one), machines) for line in lines[1:]]
    used = {machine for route in routes for times in route for machine in times}
    if {0, machines} <= used:
        raise lines[0].error(f"there are {machines} machines, but the jobs use both machine 0 and machine {machines}")
    first = int(from_one or machines in used)
    steps: list[list[Step]] = [
        [{"times": "; ".join(f"M{machine}: {spell(time)}" for machine, time in times.items())} for times in route]
        for route in routes
    ]
    return [_shop("fjsp", steps, range(first, first + machines))]


def _flexible_route(numbers: Numbers, first: int, last: int) -> list[dict[int, float]]:
    route = []
    for _ in range(numbers.whole("the number of steps", 1)):
        times: dict[int, float] = {}
        for _ in range(numbers.whole("the number of machines for a step", 1)):
            machine, time = numbers.whole("a machine", first, last), numbers.number("a duration", 0)
            times[machine] = min(time, times.get(machine, time))  # of two ways on one machine, the quicker serves
        route.append(times)
    numbers.finish()
    return route


def read_flowshop(lines: list[Line]) -> list[Draft]:
    """Taillard's own files hold several instances, each under two captions."""
    rest = [line for line in lines if not line.text.lower().startswith(("number of jobs", "processing times"))] or lines
    drafts = []
    while rest:
        heading, jobs, machines = _sizes(rest[0])
        heading.several(min(heading.left, 3), "the seed or a bound")
        heading.finish()
        expect_lines(rest[0], rest[1 : machines + 1], machines, "machines")
        by_job = zip(*(_row(line, jobs) for line in rest[1 : machines + 1]), strict=True)
        steps: list[list[Step]] = [
            [{"machine": f"M{machine}", "duration": time} for machine, time in enumerate(times, 1)] for times in by_job
        ]
        drafts.append(_shop("flowshop", steps, range(1, machines + 1)))
        rest = rest[machines + 1 :]
    return drafts


def _row(line: Line, jobs: int) -> list[float]:
    numbers = Numbers.on(line)
    times = numbers.several(jobs, "a duration", 0)
    numbers.finish()
    return times


def _sizes(line: Line) -> tuple[Numbers, int, int]:
    numbers = Numbers.on(line)
    return numbers, numbers.whole("the number of jobs", 1), numbers.whole("the number of machines", 1, _MOST_MACHINES)


def _shop(template: str, jobs: list[list[Step]], machines: Iterable[int]) -> Draft:
    rows = [
        {"id": f"J{job}-{step}", "job": f"J{job}", "step": step, **work, "after": f"J{job}-{step - 1}" * (step > 1)}
        for job, steps in enumerate(jobs, 1)
        for step, work in enumerate(steps, 1)
    ]
    draft = Draft(template)
    draft.table("tasks", "steps.csv", rows)
    draft.table("resources", "machines.csv", [{"id": f"M{machine}"} for machine in machines])
    return draft


def read_wt(lines: list[Line]) -> list[Draft]:
    numbers = Numbers(lines)
    jobs = _wt_jobs(lines, numbers.left)
    drafts = []
    while numbers.left:
        columns = [numbers.several(jobs, what, 0) for what in ("a duration", "a weight", "a due date")]
        rows = [
            {"id": job, "duration": duration, "weight": weight, "due": due}
            for job, (duration, weight, due) in enumerate(zip(*columns, strict=True), 1)
        ]
        drafts.append(draft := Draft("wt"))
        draft.table("tasks", "jobs.csv", rows)
        draft.table("resources", "machines.csv", [{"id": "M1"}])
    return drafts


def _wt_jobs(lines: list[Line], total: int) -> int:
    if len(lines) == 3 and len({len(line.text.split()) for line in lines}) == 1:
        return total // 3
    named = re.fullmatch(r"wt([1-9]\d{0,5})", Path(lines[0].file).stem.lower())
    if named and total % (3 * int(named[1])) == 0:
        return int(named[1])
    if total % (3 * _WT_INSTANCES) == 0:
        return total // (3 * _WT_INSTANCES)
    hint = "For a single instance, write three lines: durations, weights and due dates."
    raise lines[-1].error(f"{total} numbers do not make {_WT_INSTANCES} instances of one size", hint)
