"""The OR-Library's generalized assignment problems."""

from __future__ import annotations

from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers


def read_costs(lines: list[Line]) -> list[Draft]:
    return _read(lines, "costs")


def read_profits(lines: list[Line]) -> list[Draft]:
    drafts = _read(lines, "profits")
    for draft in drafts:
        draft.set("metadata", {"costs": None, "profits": "matrix"})
        draft.set("semantics", {"maximize": {"profit": "sum(profits[t, resourcefor(t)] for t in tasks)"}})
    return drafts


def _read(lines: list[Line], prices: str) -> list[Draft]:
    numbers = Numbers(lines)
    count = numbers.whole("the number of instances", 1) if _has_count(lines) else 1
    drafts = [_instance(numbers, prices) for _ in range(count)]
    numbers.finish()
    return drafts


def _has_count(lines: list[Line]) -> bool:
    """Whether the file starts with a number of instances. The length of the stream tells; failing that, the layout."""
    numbers = Numbers(lines)
    total = numbers.left
    agents, jobs = numbers.several(2, "the size of the problem")
    return total != 2 + agents * (2 * jobs + 1) and len(lines[0].text.split()) != 2


def _instance(numbers: Numbers, prices: str) -> Draft:
    agents, jobs = numbers.whole("the number of agents", 1), numbers.whole("the number of jobs", 1)
    draft = Draft("gap")
    matrices = {
        prices: [numbers.several(jobs, f"one of the {prices}") for _ in range(agents)],
        "loads": [numbers.several(jobs, "a load", 0) for _ in range(agents)],
    }
    capacities = enumerate(numbers.several(agents, "a capacity", 0), 1)
    draft.table("tasks", "jobs.csv", [{"id": job} for job in range(1, jobs + 1)])
    draft.table("resources", "agents.csv", [{"id": agent, "capacity": capacity} for agent, capacity in capacities])
    for name, by_agent in matrices.items():
        draft.matrix(name, "job", list(zip(*by_agent, strict=True)))
    return draft
