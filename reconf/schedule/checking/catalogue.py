"""Every hook of `semantics` that is one formula: what it may see, what it gives, and what stands in for it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from reconf.spec.schema import Semantics


class Gives(Enum):
    NUMBER = "number"
    BOOLEAN = "boolean"
    NUMBERS = "number or list of numbers"
    INTERVALS = "intervals"
    TASKS = "tasks or ids"
    CALENDAR = "calendar"
    KEY = "text, number or row"


@dataclass(frozen=True)
class HookInfo:
    key: str
    variables: tuple[str, ...]
    gives: Gives
    default: str  # as a user would say it
    timed: bool = False  # whether a spec that has it gets times
    may_read: bool = False  # whether it may look at the tasks that its task follows

    @property
    def meaning(self) -> str:
        return Semantics.model_fields[self.key].description or ""


_TASK = ("task",)
_RESOURCE = ("resource",)
_PLACED = ("task", "resource")
_FOLLOWING = ("task", "previous", "resource")
_LINKED = ("task", "before", "resource")


def _time(key: str, variables: tuple[str, ...], default: str, gives: Gives = Gives.NUMBER) -> HookInfo:
    return HookInfo(key, variables, gives, default, timed=True, may_read=True)


HOOKS: dict[str, HookInfo] = {
    hook.key: hook
    for hook in (
        HookInfo("capability", _PLACED, Gives.BOOLEAN, "true"),
        _time("duration", _PLACED, "0"),
        _time("setup", _FOLLOWING, "0"),
        _time("wrapup", ("task", "next", "resource"), "0"),
        _time("release", _PLACED, "no limit"),
        _time("latest_start", _PLACED, "no limit"),
        _time("deadline", _PLACED, "no limit"),
        _time("best_time", _PLACED, "earliest"),
        _time("task_unavailable", (*_PLACED, "prerequisites"), "none", Gives.INTERVALS),
        HookInfo("resource_unavailable", _RESOURCE, Gives.INTERVALS, "none", timed=True),
        HookInfo("calendar", _RESOURCE, Gives.CALENDAR, "always open"),
        HookInfo("pausable", _TASK, Gives.BOOLEAN, "false"),
        HookInfo("after", _TASK, Gives.TASKS, "none", timed=True),
        HookInfo("starts_after", _TASK, Gives.TASKS, "none", timed=True),
        HookInfo("starts_with", _TASK, Gives.TASKS, "none", timed=True),
        _time("lag", _LINKED, "0"),
        _time("max_lag", _LINKED, "no limit"),
        HookInfo("prerequisites", _TASK, Gives.TASKS, "none"),
        HookInfo("same_resource", _TASK, Gives.TASKS, "none"),
        HookInfo("different_resource", _TASK, Gives.TASKS, "none"),
        HookInfo("same_order", _TASK, Gives.KEY, "none"),
        HookInfo("load", _PLACED, Gives.NUMBERS, "0"),
        HookInfo("capacity", _RESOURCE, Gives.NUMBERS, "no limit"),
        _time("reload", _FOLLOWING, "never"),
        HookInfo("groupable", ("task1", "task2"), Gives.BOOLEAN, "true"),
        HookInfo("optional", _TASK, Gives.BOOLEAN, "false"),
        HookInfo("delta", _PLACED, Gives.NUMBER, "from the objective"),
    )
}
