"""What formulas may see of a schedule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reconf.errors import suggestion
from reconf.formula import number
from reconf.formula.application import BAD
from reconf.formula.nodes import Call, Data, Field, Literal, Node, Read
from reconf.formula.scope import Arguments, HostFunction, Scope
from reconf.formula.types import BOOLEAN, NOTHING, NUMBER, STRING, ListOf, MapOf, Record, RowOf, Type
from reconf.formula.values import Table
from reconf.schedule.checking.catalogue import HOOKS
from reconf.schedule.checking.wording import listed
from reconf.schedule.problem import Placement
from reconf.spec.spec import Spec

NO_RESOURCES = "The spec has no table resources. Add one under data."
_NO_TABLE = Table("resources", {"id": STRING})
_TASK_VARIABLES = ("task", "previous", "next", "before", "task1", "task2")


def resource_type(spec: Spec) -> RowOf:
    """Without resources, a row of a table that has none."""
    return RowOf(spec.resources or _NO_TABLE)


def variable_types(spec: Spec) -> dict[str, Type]:
    """The type of every variable that some hook has."""
    task = RowOf(spec.tasks)
    return {**dict.fromkeys(_TASK_VARIABLES, task), "resource": resource_type(spec), "prerequisites": ListOf(task)}


def schedule_scope(spec: Spec, earlier: Sequence[Placement] = ()) -> Scope:
    """The spec's own scope, with the functions that read the schedule and the `earlier` one."""
    functions = {**spec.scope.functions, **_Functions(spec, earlier).by_name()}
    return replace(spec.scope, functions=functions, absent={**_absent(spec), **spec.scope.absent})


def _absent(spec: Spec) -> dict[str, str]:
    hints = {}
    for name in variable_types(spec):
        keys = [key for key, hook in HOOKS.items() if name in hook.variables]
        hints[name] = f"{name} exists only in {listed(keys)}."
    hints["task"] = "This formula is not about one task. To go through them all, write: … for t in tasks."
    hints["resource"] = (
        "This formula is not about one resource. A task's is resourcefor(task). "
        "To go through them all, write: … for r in resources."
    )
    if spec.resources is None:
        hints |= dict.fromkeys(("resource", "previous", "next"), NO_RESOURCES)
    elif spec.multitasking == "ungrouped":
        hints |= dict.fromkeys(("previous", "next"), "Under multitasking: ungrouped, tasks overlap and have no order.")
    return hints


class _Functions:
    def __init__(self, spec: Spec, earlier: Sequence[Placement]) -> None:
        self.spec, self.earlier = spec, earlier
        self.task, self.resource = RowOf(spec.tasks), resource_type(spec)
        self.named = {need.name: (place, need.table) for place, need in enumerate(spec.needs) if need.table}

    def by_name(self) -> dict[str, HostFunction]:
        times = ("start", "end", "setup_start", "wrapup_end")
        totals = ("complete", "preptime", "reloads", "previousdelta")
        return {
            **{name: partial(self.of_task, name, NUMBER) for name in times},
            "assigned": partial(self.of_task, "assigned", BOOLEAN),
            "groupfor": partial(self.of_task, "groupfor", ListOf(self.task)),
            **{name: partial(self.neighbour, name) for name in ("task_before", "task_after")},
            **{name: partial(self.of_resource, name, NUMBER) for name in totals},
            "resourcefor": self.resourcefor,
            "tasksfor": self.tasksfor,
            "busytime": self.busytime,
            "makespan": self.makespan,
            "was": self.was,
        }

    def of_task(self, name: str, gives: Type, arguments: Arguments) -> Node:
        if not arguments.expect(1):
            return BAD
        return Read(gives, name, (arguments.take(0, self.task),), origin=arguments.origin)

    def neighbour(self, name: str, arguments: Arguments) -> Node:
        if self.spec.resources is None:
            return arguments.refuse(None, f"{name} needs resources", NO_RESOURCES)
        return self.of_task(name, self.task, arguments)

    def of_resource(self, name: str, gives: Type, arguments: Arguments) -> Node:
        if not arguments.expect(1):
            return BAD
        return Read(gives, name, (self.take_resource(arguments),), origin=arguments.origin)

    def take_resource(self, arguments: Arguments) -> Node:
        if self.spec.resources is None:
            return arguments.refuse(0, "this should be a resource", NO_RESOURCES)
        return arguments.take(0, self.resource)

    def need_of_row(self, arguments: Arguments) -> Node | None:
        """The first need that draws on the table of the first argument."""
        given = arguments.nodes[0].type if arguments.nodes else None
        return next((number(place) for place, table in self.named.values() if RowOf(table) == given), None)

    def resourcefor(self, arguments: Arguments) -> Node:
        if not arguments.expect(1, 2):
            return BAD
        if len(arguments.nodes) == 1:
            if self.spec.resources is None:
                hint = 'For the row of a need, name it: resourcefor(t, "operator").' if self.named else NO_RESOURCES
                return arguments.refuse(None, "tasks have no resource in this spec", hint)
            return self.of_task("resourcefor", self.resource, arguments)
        name = arguments.nodes[1]
        if not (isinstance(name, Literal) and isinstance(name.value, str)):
            return arguments.refuse(1, "this should be the name of a need, in quotes", 'Write it like "operator".')
        if name.value not in self.named:
            message = f"there is no need {name.value} that chooses rows from a table"
            return arguments.refuse(1, message, suggestion(name.value, self.named))
        place, table = self.named[name.value]
        return Read(RowOf(table), "row_for", (arguments.take(0, self.task), number(place)), origin=arguments.origin)

    def tasksfor(self, arguments: Arguments) -> Node:
        if len(arguments.nodes) == 1 and (need := self.need_of_row(arguments)):
            return Read(ListOf(self.task), "row_tasks", (arguments.nodes[0], need), origin=arguments.origin)
        return self.of_resource("tasksfor", ListOf(self.task), arguments)

    def busytime(self, arguments: Arguments) -> Node:
        if not arguments.expect(1, 3):
            return BAD
        window = [arguments.take(index, NUMBER) for index in range(1, len(arguments.nodes))]
        if need := self.need_of_row(arguments):
            window = window or [number(-math.inf), number(math.inf)]
            return Read(NUMBER, "row_busy", (arguments.nodes[0], need, *window), origin=arguments.origin)
        name = "busy_between" if window else "busytime"
        return Read(NUMBER, name, (self.take_resource(arguments), *window), origin=arguments.origin)

    def makespan(self, arguments: Arguments) -> Node:
        return Read(NUMBER, "makespan", (), origin=arguments.origin) if arguments.expect(0) else BAD

    def was(self, arguments: Arguments) -> Node:
        if not arguments.expect(1):
            return BAD
        resource = self.resource if self.spec.resources else NOTHING
        record = Record.of("earlier assignment", {"resource": resource, "start": NUMBER, "end": NUMBER})
        by_id = {old.task.id: {"resource": old.resource, "start": old.start, "end": old.end} for old in self.earlier}
        task_id = Field(STRING, arguments.take(0, self.task), "id", origin=arguments.origin)
        plan = Data(MapOf(record), "the earlier schedule", by_id, origin=arguments.origin)
        return Call(record, "index", (plan, task_id), origin=arguments.origin)
