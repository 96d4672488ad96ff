"""Groups and cycles among tasks, found without recursion and in time proportional to the input."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from reconf.schedule.problem import Link

Groups = tuple[tuple[int, ...], ...]


def groups_of(sets: Iterable[Sequence[int]]) -> Groups:
    """What the sets make when those that overlap are joined, if it has two members or more."""
    parent: dict[int, int] = {}

    def root(member: int) -> int:
        while (above := parent.setdefault(member, member)) != member:
            parent[member] = parent[above]
            member = parent[above]
        return member

    for members in sets:
        for member in members[1:]:
            parent[root(member)] = root(members[0])
    groups = defaultdict(list)
    for member in sorted(parent):
        groups[root(member)].append(member)
    return tuple(tuple(group) for group in groups.values() if len(group) > 1)


def group_numbers(groups: Groups) -> dict[int, int]:
    return {member: number for number, group in enumerate(groups) for member in group}


def links_into(count: int, links: Iterable[Link]) -> list[list[Link]]:
    into: list[list[Link]] = [[] for _ in range(count)]
    for link in links:
        into[link.task].append(link)
    return into


def in_order(count: int, links: Iterable[Link]) -> list[int]:
    """The tasks, each after those that it follows. Any that are in or behind a cycle are left out."""
    waiting = [0] * count
    successors: list[list[int]] = [[] for _ in range(count)]
    for before, task, _ in links:
        waiting[task] += 1
        successors[before].append(task)
    order = [task for task in range(count) if not waiting[task]]
    for before in order:
        for task in successors[before]:
            waiting[task] -= 1
            if not waiting[task]:
                order.append(task)
    return order


def cycles(count: int, links: Sequence[Link]) -> list[list[Link]]:
    """Cycles with no task in common; at least one if there is any. Each link's `before` is the next one's `task`."""
    stuck = set(range(count)).difference(in_order(count, links))
    back = {link.task: link for link in links if link.before in stuck}
    return [[back[task] for task in loop] for loop in loops({task: link.before for task, link in back.items()})]


def loops(successor: dict[int, int]) -> list[list[int]]:
    """The cycles of a graph in which each node leads to one other at most."""
    found = []
    walk_of: dict[int, int] = {}
    for first in successor:
        path, node = [], first
        while node in successor and node not in walk_of:
            walk_of[node] = first
            path.append(node)
            node = successor[node]
        if path and walk_of.get(node) == first:
            found.append(path[path.index(node) :])
    return found
