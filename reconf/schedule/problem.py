"""A spec whose formulas are checked and whose relations between tasks are worked out."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from reconf.errors import Fault
from reconf.formula.nodes import Formula
from reconf.formula.values import Row, Table
from reconf.spec.spec import Multitasking, Phase, Spec


class LinkKind(IntEnum):
    AFTER = 0
    STARTS_AFTER = 1
    PREREQUISITE = 2  # placed first, and earlier if on the same resource
    PROMISED = 3  # tasks of a frozen order: as a prerequisite, but neither depends on the other being placed


class Link(NamedTuple):
    """Tasks by index."""

    before: int
    task: int
    kind: LinkKind


@dataclass(frozen=True)
class Ties:
    """Which tasks share, or must not share, a resource or a need's rows. Tasks by index."""

    same: tuple[tuple[int, ...], ...] = ()  # groups of two or more, no two of which have a task in common
    different: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class CheckedNeed:
    """A pool, or the named rows of `table`.

    A task holds it throughout the phases `during`, pauses included. In a batch each member holds its own during the
    task, and only the longest member during setup and wrapup. A calendar must be open while the work goes on.
    """

    name: str
    during: tuple[Phase, ...]
    table: Table | None
    limits: tuple[float, ...]  # of a pool, which may have several dimensions
    amount: Formula | None  # (task, resource) to a list of numbers; absent means 1, and no value 0
    capability: Formula | None  # (task, row, resource)
    calendars: tuple[str | None, ...]  # one for a pool, or one for each row
    ties: Ties = field(default_factory=Ties)


@dataclass(frozen=True)
class Term:
    name: str
    formula: Formula  # no value counts as 0


@dataclass(frozen=True)
class Lock:
    """Work that may not move. A locked task is never optional."""

    resource: int | None
    start: float | None = None
    # What `--now` keeps of the earlier schedule besides.
    started: bool = False
    reload: bool = False
    needs: dict[str, tuple[Row, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Placement:
    """The decisions about one task, from which the rest of a schedule follows.

    A schedule is a sequence of these, in order on each resource. Under `grouped`, tasks that start together on a
    resource and have the same `group` are a batch, led by the first of its longest members.
    """

    task: Row
    resource: Row | None
    start: float
    end: float | None = None  # only what a plan claims: the verifier works it out
    group: int | None = None
    reload: bool = False
    needs: dict[str, tuple[Row, ...]] = field(default_factory=dict)
    setup_start: float | None = None  # a claim, as `end` is: `--now` goes by it


@dataclass(frozen=True, eq=False)
class Problem:
    """Without `resources`, the variable `resource` has no value, and the tasks overlap freely.

    `hooks` holds those that the spec gives, with their variables in these orders:

    | hooks | variables | result |
    |---|---|---|
    | capability | task, resource | boolean |
    | duration, best_time, release, latest_start, deadline, delta | task, resource | number |
    | setup, reload | task, previous, resource | number |
    | wrapup | task, next, resource | number |
    | lag, max_lag | task, before, resource | number |
    | task_unavailable | task, resource (`prerequisites` is written out in place) | list of intervals |
    | resource_unavailable | resource | list of intervals |
    | load | task, resource | list of numbers |
    | capacity | resource | list of numbers |
    | groupable | task1, task2 | boolean |

    Formulas look at the schedule through the `Read` nodes below, whose arguments are rows and numbers.

    - Of a task: start, end, setup_start, wrapup_end, assigned, resourcefor, task_before, task_after, groupfor.
    - Of a resource: tasksfor, complete, preptime, busytime, reloads, previousdelta; busy_between(resource, from, to).
    - makespan().
    - For named rows, where `need` is a place in `needs`: row_for(task, need), the first row chosen;
      row_tasks(row, need) and row_busy(row, need, from, to), which cover every need that draws on that need's table.
    """

    spec: Spec
    hooks: dict[str, Formula]
    multitasking: Multitasking
    timed: bool  # false for an assignment problem
    maximize: bool
    ranks: tuple[tuple[Term, ...], ...]  # `makespan` if the spec has no objective
    require: dict[str, Formula]  # one with no value holds
    links: tuple[Link, ...]  # no cycles
    ties: Ties
    simultaneous: tuple[tuple[int, ...], ...]  # the groups of `starts_with`
    order_keys: tuple[str | None, ...]  # these three by task
    optional: tuple[bool, ...]
    pausable: tuple[bool, ...]
    calendars: tuple[str | None, ...]  # by resource; without resources, the one for all work
    needs: tuple[CheckedNeed, ...]
    locks: dict[int, Lock]  # by task
    display: dict[str, Formula]  # of a task
    earlier: tuple[Placement, ...] = ()  # the schedule of `--from`, less what no longer exists
    displaced: tuple[Placement, ...] = ()  # the part of it whose resources are gone, and whose tasks are not
    now: float | None = None  # only what had started by then has a setup that begins earlier
    warnings: tuple[Fault, ...] = ()

    @property
    def tasks(self) -> list[Row]:
        return self.spec.tasks.rows

    @property
    def resources(self) -> list[Row]:
        return self.spec.resources.rows if self.spec.resources else []
