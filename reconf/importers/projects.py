"""PSPLIB's single-mode projects."""

from __future__ import annotations

import itertools
import re

from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers, expect_lines

_ONE_MODE = "Only single-mode files (.sm) with renewable resources can be imported."


def read_psplib(lines: list[Line]) -> list[Draft]:
    jobs, pools = _stated(lines, "jobs").whole("the number of jobs", 1), _pool_count(lines)
    after: dict[int, list[int]] = {}
    for job, numbers in _jobs(lines, "PRECEDENCE RELATIONS", jobs):
        for _ in range(numbers.whole("the number of successors")):
            after.setdefault(numbers.whole("a successor", 1, jobs), []).append(job)
        numbers.finish()
    rows = []
    for job, numbers in _jobs(lines, "REQUESTS/DURATIONS", jobs):
        duration = numbers.number("a duration", 0)
        amounts = {f"r{pool}": amount for pool, amount in enumerate(numbers.several(pools, "a request", 0), 1)}
        numbers.finish()
        rows.append({"id": job, "duration": duration, "after": "; ".join(map(str, after.get(job, ()))), **amounts})
    available = Numbers(_section(lines, "RESOURCEAVAILABILITIES")[1], "the section")
    limits = enumerate(available.several(pools, "an availability", 0), 1)
    available.finish()
    draft = Draft("psplib")
    draft.table("tasks", "jobs.csv", rows)
    draft.set("semantics", {"needs": {f"R{pool}": {"limit": most, "amount": f"task.r{pool}"} for pool, most in limits}})
    return [draft]


def _pool_count(lines: list[Line]) -> int:
    for kind in ("nonrenewable", "doubly constrained"):
        numbers = _stated(lines, f"- {kind}")
        if numbers.whole(f"the number of {kind} resources"):
            raise numbers.line.error(f"this project has {kind} resources", _ONE_MODE)
    return _stated(lines, "- renewable").whole("the number of renewable resources", 1)


def _find(lines: list[Line], title: str) -> int:
    for index, line in enumerate(lines):
        if line.text.startswith(title):
            return index
    raise lines[-1].error(f"the file ends without a line that starts with {title}", "Is it a PSPLIB .sm file?")


def _stated(lines: list[Line], title: str) -> Numbers:
    line = lines[_find(lines, title)]
    return Numbers.on(line._replace(text=line.text.partition(":")[2].strip()))


def _section(lines: list[Line], title: str) -> tuple[Line, list[Line]]:
    """The title, and the lines of numbers between it and the next rule of stars."""
    start = _find(lines, title)
    body = itertools.takewhile(lambda line: not re.fullmatch(r"\*+", line.text), lines[start + 1 :])
    rows = list(itertools.dropwhile(lambda line: not line.numeric, body))
    if not rows:
        raise lines[start].error("this section has no numbers")
    return lines[start], rows


def _jobs(lines: list[Line], title: str, count: int) -> list[tuple[int, Numbers]]:
    """Each job of a section, with the numbers that follow its mode."""
    heading, rows = _section(lines, title)
    jobs = [(job, Numbers.on(line)) for job, line in enumerate(rows, 1)]
    for job, numbers in jobs:
        if numbers.whole("the job") != job:
            raise numbers.line.error(f"job {job} should come here")
        if numbers.whole("the mode") != 1:
            raise numbers.line.error(f"job {job} has several modes", _ONE_MODE)
    expect_lines(heading, rows, count, "jobs")
    return jobs
