"""Refuses keys that mean nothing together, and warns of those that do nothing."""

from __future__ import annotations

from collections.abc import Iterator

from reconf.errors import Fault, Place
from reconf.schedule.checking.catalogue import HOOKS
from reconf.schedule.checking.scope import NO_RESOURCES
from reconf.spec.spec import Spec

_ABOUT_RESOURCES = {
    "capability": "",
    "resource_unavailable": " To stop all work, use calendar or task_unavailable.",
    "load": " To limit what runs at once, use a pool under needs.",
    "capacity": " To limit what runs at once, use a pool under needs.",
    "reload": "",
    "groupable": "",
    "same_resource": " For the rows of a need, put it under that need.",
    "different_resource": " For the rows of a need, put it under that need.",
    "same_order": "",
}
_NO_TIME = "Without a hook about time, the spec only assigns tasks to resources. Add a duration."
_PHASE_HOOKS = {"setup": ("setup", "reload"), "task": ("duration",), "wrapup": ("wrapup",)}


def is_timed(spec: Spec) -> bool:
    return any(HOOKS[key].timed for key in spec.hooks)


def meaningless(spec: Spec, now: float | None) -> Iterator[Fault]:
    if spec.resources is None:
        yield from _without_resources(spec)
    else:
        yield from _with_resources(spec)
    if not is_timed(spec):
        yield from _without_time(spec, now)
    for key in ("lag", "max_lag"):
        if key in spec.hooks and not {"after", "starts_after"} & spec.hooks.keys():
            hint = "Say which tasks it is measured from, with after or starts_after."
            yield Fault(f"{key} has nothing to apply to", _place(spec, key), hint)


def has_subject(spec: Spec, key: str) -> bool:
    """Whether there is anything to evaluate a hook for. `meaningless` reports those for which there is not."""
    return spec.resources is not None or key not in _ABOUT_RESOURCES


def _without_resources(spec: Spec) -> Iterator[Fault]:
    for key, instead in _ABOUT_RESOURCES.items():
        if key in spec.hooks:
            yield Fault(f"{key} has no meaning without resources", _place(spec, key), NO_RESOURCES + instead)
    if "semantics.multitasking" in spec.places and spec.multitasking != "ungrouped":
        message = f"multitasking: {spec.multitasking} has no meaning without resources, where tasks overlap freely"
        yield Fault(message, _place(spec, "multitasking"), NO_RESOURCES)


def _with_resources(spec: Spec) -> Iterator[Fault]:
    hooks = spec.hooks
    was_read = any(reading.name == "resources" for reading in spec.readings)
    if spec.resources and not spec.resources.rows and was_read:
        place = spec.places.get("data.resources", Place(spec.file))
        yield Fault("the table resources has no rows", place, "Add some, or remove the table if tasks need none.")
    if "groupable" in hooks and spec.multitasking != "grouped":
        yield Fault("groupable has no meaning without batches", _place(spec, "groupable"), "Add multitasking: grouped.")
    if "reload" in hooks and spec.multitasking != "none":
        message = f"reload has no meaning under multitasking: {spec.multitasking}"
        yield Fault(message, _place(spec, "reload"), "Load adds up from task to task only under multitasking: none.")
    elif "reload" in hooks and not {"load", "capacity"} <= hooks.keys():
        message = "reload has no meaning without both load and capacity"
        yield Fault(message, _place(spec, "reload"), "Say what fills the resource, and how much it holds.")
    if spec.multitasking == "ungrouped" and "load" in hooks and "duration" not in hooks and is_timed(spec):
        message = "under multitasking: ungrouped load counts while a task runs, but tasks take no time"
        yield Fault(message, _place(spec, "load"), "Add a duration.")


def _without_time(spec: Spec, now: float | None) -> Iterator[Fault]:
    found: dict[str, Place] = {key: _place(spec, key) for key in ("pausable", "calendar") if key in spec.hooks}
    found |= {f"the need {need.name}": need.place for need in spec.needs}
    if starts := [entry.place for entry in spec.frozen if entry.start is not None]:
        found["a frozen start"] = starts[0]
    if spec.resources and spec.multitasking != "none":
        found[f"multitasking: {spec.multitasking}"] = _place(spec, "multitasking")
    if now is not None:
        found["--now"] = Place(spec.file)
    for what, place in found.items():
        yield Fault(f"{what} has no meaning in a spec without time", place, _NO_TIME)


def without_effect(spec: Spec) -> Iterator[Fault]:
    hooks = spec.hooks
    for key, partner, hint in (
        ("load", "capacity", "Say how much a resource holds, as in capacity: resource.size."),
        ("capacity", "load", "To count tasks, write load: 1."),
    ):
        if key in hooks and partner not in hooks:
            yield Fault(f"{key} has no effect without {partner}", _place(spec, key), hint)
    if "pausable" in hooks and not {"calendar", "resource_unavailable"} & hooks.keys():
        hint = "Work pauses only for its resource's calendar or resource_unavailable."
        yield Fault("pausable has no effect", _place(spec, "pausable"), hint)
    if spec.calendars and not any("calendar" in given for given in (hooks, *(need.hooks for need in spec.needs))):
        name, calendar = next(iter(spec.calendars.items()))
        yield Fault("no resource keeps a calendar", calendar.place, f"Add calendar: {name} under semantics.")
    for need in spec.needs:
        if not any(key in hooks for phase in need.during for key in _PHASE_HOOKS[phase]):
            message = f"the need {need.name} is held for no time, so it limits nothing"
            yield Fault(message, need.place, f"Add the hook {_PHASE_HOOKS[need.during[0]][0]}, or change during.")


def _place(spec: Spec, key: str) -> Place:
    if key in spec.hooks:
        return spec.hooks[key].place
    return spec.places.get(f"semantics.{key}", Place(spec.file, key=f"semantics.{key}"))
