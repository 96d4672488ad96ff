"""Changes to a spec. What it inherits is overridden in its own file, and never changed at the source."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from reconf.api import Result
from reconf.editing.opening import Opened
from reconf.editing.spec_text import Key, read_values, value_at, with_value, without
from reconf.errors import Fault, SpecError
from reconf.kinds import kind_of
from reconf.schedule.verdict import Booking
from reconf.spec import Timeline, load_spec


class Written(NamedTuple):
    """What a file should become."""

    file: str
    content: bytes

    @classmethod
    def at(cls, path: str | Path, content: bytes) -> Written:
        return cls(Path(os.path.relpath(os.path.realpath(path))).as_posix(), content)


def spec_with_text(opened: Opened, text: str) -> Written:
    return Written.at(opened.name, (text.replace("\n", "\r\n") if b"\r\n" in opened.content else text).encode())


def changed_spec(opened: Opened, changes: Iterable[Mapping[str, Any]]) -> Written:
    """Each change has a `key`, and either a `value` or `remove`."""
    text, file = opened.text, opened.name
    for change in changes:
        key = change["key"]
        text = _with_own_lists(opened, text, key)
        inherited = value_at(opened.document, key) is not None and value_at(read_values(text, file), key) is None
        if change.get("remove") and not inherited:
            text = without(text, key, file)
        else:
            text = with_value(text, key, change.get("value"), file)
    return spec_with_text(opened, text)


def _with_own_lists(opened: Opened, text: str, key: Key) -> str:
    """A list replaces the one that it inherits, so to change one item it must have them all."""
    depth = next((depth for depth, step in enumerate(key) if isinstance(step, int)), 0)
    inherited = value_at(opened.document, key[:depth]) if depth else None
    if inherited is None or value_at(read_values(text, opened.name), key[:depth]) is not None:
        return text
    return with_value(text, key[:depth], inherited, opened.name)


def with_pins(opened: Opened, plan: Result, tasks: Collection[str], pinned: bool) -> Written:
    """Freezes tasks where a plan has them, or frees them. Pins that could not all hold are refused."""
    report = plan._report
    bookings = {str(booking.task.id): booking for booking in report.verdict.bookings}
    if missing := [task for task in tasks if pinned and task not in bookings]:
        raise SpecError(Fault(f"{missing[0]} is not in the plan, so it cannot be pinned", hint="Place it first."))
    frozen = value_at(opened.document, ["frozen"]) or []
    old = [index for index, entry in enumerate(frozen) if entry.get("task") in tasks]
    new = [_pin(bookings[task], report.timeline if report.problem.timed else None) for task in tasks if pinned]
    kept = [entry for index, entry in enumerate(frozen) if index not in old]
    if new:
        _check_pins(opened, [*kept, *new])
    changes: list[dict[str, Any]] = [
        {"key": ["frozen", len(frozen) + index], "value": pin} for index, pin in enumerate(new)
    ]
    changes += [{"key": ["frozen", index], "remove": True} for index in reversed(old)]
    if not kept and not new and "extends" in read_values(opened.text, opened.name):
        changes = [{"key": ["frozen"], "value": []}]  # or else those of the extended spec would come back
    return changed_spec(opened, changes)


def _pin(booking: Booking, timeline: Timeline | None) -> dict[str, str]:
    pin = {"task": str(booking.task.id)} | ({"resource": str(booking.resource.id)} if booking.resource else {})
    if timeline is None:
        return pin
    # Rounding could make two neighbours overlap.
    shown = timeline.show(booking.start)
    return pin | {"start": shown if abs(timeline.read(shown) - booking.start) < 1e-9 else timeline.iso(booking.start)}


def _check_pins(opened: Opened, frozen: list[Any]) -> None:
    try:
        kind_of(load_spec(opened.name, settings={"frozen": frozen}, confine=Path()))
    except SpecError as error:
        raise SpecError(*(Fault(fault.message, hint=fault.hint) for fault in error.faults)) from None
