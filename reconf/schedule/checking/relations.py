"""The links and ties between tasks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from reconf.errors import Fault, Place
from reconf.formula import text_of
from reconf.formula.nodes import Formula
from reconf.schedule.checking.graphs import Groups, cycles, group_numbers, groups_of
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.wording import FEW, about, listed
from reconf.schedule.problem import Link, LinkKind, Ties
from reconf.spec.spec import Spec

LINK_HOOKS = {LinkKind.AFTER: "after", LinkKind.STARTS_AFTER: "starts_after", LinkKind.PREREQUISITE: "prerequisites"}
_WORDS = {
    LinkKind.AFTER: "is after",
    LinkKind.STARTS_AFTER: "starts after",
    LinkKind.PREREQUISITE: "has the prerequisite",
    LinkKind.PROMISED: "is frozen behind",
}


def read_links(values: RowValues, hooks: Mapping[str, Formula]) -> list[Link]:
    links = [
        Link(before, task, kind)
        for kind, key in LINK_HOOKS.items()
        if key in hooks
        for task, befores in enumerate(values.tasks(hooks[key]))
        for before in befores
    ]
    by_id = values.spec.tasks.by_id
    promised: list[tuple[int, int]] = []
    for entry in values.spec.frozen:
        tasks = [by_id[name].index for name in entry.tasks]
        # A link binds only on a shared resource, so where the tasks may scatter, neighbours are not enough.
        scatters = entry.resource is None and values.spec.resources and len(values.spec.resources.rows) > 1
        promised += combinations(tasks, 2) if scatters else pairwise(tasks)
    return links + [Link(before, task, LinkKind.PROMISED) for before, task in dict.fromkeys(promised)]


def read_groups(values: RowValues, formula: Formula | None) -> Groups:
    if formula is None:
        return ()
    return groups_of((task, *others) for task, others in enumerate(values.tasks(formula)) if others)


def read_ties(values: RowValues, hooks: Mapping[str, Formula]) -> Ties:
    same = read_groups(values, hooks.get("same_resource"))
    if "different_resource" not in hooks:
        return Ties(same)
    formula = hooks["different_resource"]
    # A filter such as `t.team = task.team` finds the task itself too, and means the others.
    pairs = ((task, other) for task, others in enumerate(values.tasks(formula)) for other in others if other != task)
    different = tuple(dict.fromkeys((min(pair), max(pair)) for pair in pairs))
    group, rows = group_numbers(same), values.spec.tasks.rows
    for a, b in [(a, b) for a, b in different if a in group and group[a] == group.get(b)][:FEW]:
        message = f"different_resource keeps {rows[a]} and {rows[b]} apart, but same_resource keeps them together"
        hint = f"same_resource ties {listed([rows[task] for task in same[group[a]]])}."
        values.findings.faults.append(about(formula.source, message, hint))
    return Ties(same, different)


def read_keys(values: RowValues, formula: Formula | None) -> tuple[str | None, ...]:
    return tuple(None if key is None else text_of(key) for key in values.of(formula, values.spec.tasks))


def circular(spec: Spec, links: Sequence[Link]) -> Iterator[Fault]:
    rows = spec.tasks.rows
    for cycle in cycles(len(rows), links)[:FEW]:
        steps = [f"{rows[link.task]} {_WORDS[link.kind]} {rows[link.before]}" for link in cycle]
        opening = "a task waits for itself" if len(cycle) == 1 else "these tasks wait for each other in a circle"
        together = len(cycle) > 1 and all(link.kind is LinkKind.STARTS_AFTER for link in cycle)
        hint = "To start tasks at the same moment, use starts_with." if together else "Remove one of these links."
        yield Fault(f"{opening}: {listed(steps)}", _place_of(spec, cycle), hint)


def _place_of(spec: Spec, cycle: Sequence[Link]) -> Place:
    for link in cycle:
        if link.kind is LinkKind.PROMISED:
            return next(entry.place for entry in spec.frozen if spec.tasks.rows[link.task].id in entry.tasks[1:])
    keys = (LINK_HOOKS[cycle[0].kind], "release", "task_unavailable")
    return next(spec.hooks[key].place for key in keys if key in spec.hooks)
