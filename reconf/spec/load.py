"""From a file or a mapping to a `Spec`."""

from __future__ import annotations

import datetime as dt
import gc
import json
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from reconf.errors import Place, SpecError, suggestion
from reconf.formula.nodes import Data, Source
from reconf.formula.scope import Scope
from reconf.formula.types import INTERVAL, NUMBER, STRING, ListOf
from reconf.formula.values import Table
from reconf.spec import limits, schema
from reconf.spec.calendars import Calendar, read_calendar
from reconf.spec.columns import Context
from reconf.spec.commitments import read_frozen, read_needs
from reconf.spec.data import DataReader
from reconf.spec.document import OBJECTIVES, SETTING, read_document, with_settings
from reconf.spec.entries import MAIN_TABLES
from reconf.spec.extension import document_model, pack_of
from reconf.spec.files import Files
from reconf.spec.findings import Findings
from reconf.spec.formulas import FormulaReader
from reconf.spec.grid import field_name
from reconf.spec.mentions import Mentions
from reconf.spec.origin import Origin, detached
from reconf.spec.pack_data import (
    check_pack_data,
    missing_table,
    warn_of_misnamed_columns,
    warn_of_misnamed_entries,
    with_pack_types,
)
from reconf.spec.raw import Map
from reconf.spec.spec import Spec
from reconf.spec.structure import validated
from reconf.spec.timeline import Timeline, read_timeline
from reconf.spec.vocabulary import Vocabulary

_NOT_HOOKS = (*OBJECTIVES, "multitasking", "needs", "require")


def load_spec(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    data: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    confine: Path | None = None,
) -> Spec:
    """Reads a spec. `data` replaces entries of its data, and `settings` any value by its dotted key.

    With `confine`, no file outside that folder is read. Faults that leave the formulas checkable are in the
    result's `faults`; the others are raised as a `SpecError`.
    """
    file = None if isinstance(source, Mapping) else os.fspath(source)
    settings = settings or {}
    return _load(partial(read_document, source, data or {}, settings), file, Files(confine), Findings(), settings)


def reload_spec(origin: Origin, settings: Mapping[str, Any]) -> Spec:
    """Reads a spec again, from what was read the first time, with further settings."""
    folder = Path(origin.file).parent if origin.file else origin.confine or Path()
    files, findings = Files(origin.confine, origin.contents, [*origin.sources]), Findings([], [*origin.warnings])
    return _load(lambda *_: with_settings(origin.document, settings, folder), origin.file, files, findings, settings)


def _load(
    assemble: Callable[[Files, Findings], Map],
    file: str | None,
    files: Files,
    findings: Findings,
    settings: Mapping[str, Any],
) -> Spec:
    try:
        with collector_paused():
            document = detached(assemble(files, findings))
            files.contents.clear()  # the document stands for its files, and the data's are still to be read
            origin = Origin(document, file, files.contents, files.confine, (*files.opened,), (*findings.warnings,))
            name, pack = pack_of(document)
            document = validated(document_model(document, name, pack), document, Place(file), findings)
            if name and pack.tables:
                document = with_pack_types(document, name, pack, file)
            spec = replace(_read(document, pack, file, files, findings), pack=name, origin=origin)
    except SpecError as error:
        raise SpecError(*findings.faults, *error.faults) from None
    _warn_of_idle_settings(document, pack, settings, findings)
    return replace(spec, faults=tuple(dict.fromkeys(findings.faults)), warnings=tuple(dict.fromkeys(findings.warnings)))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage, so the cycle collector would only waste time on them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _read(document: Map, pack: Vocabulary, file: str | None, files: Files, findings: Findings) -> Spec:
    timeline = read_timeline(document.section("time"), findings)
    context, reader = Context(timeline, Mentions(document, pack), findings), FormulaReader(timeline, findings)
    semantics = document.section("semantics")
    calendars = _calendars(document.section("calendars"), timeline, findings)
    scope = replace(_surroundings(timeline, calendars), definitions=reader.definitions(document.section("define")))
    data = DataReader(document, context, files)
    chosen_from = {need["from"] for need in semantics.section("needs").values() if need and need.get("from")}
    data.read(scope, chosen_from | {name for name, table in pack.tables.items() if table.ids})
    readings = data.readings()
    by_name = {reading.name: reading for reading in readings}
    check_pack_data(document, pack, by_name, findings)
    warn_of_misnamed_columns(document, pack, by_name, context.mentions.fields, findings)
    warn_of_misnamed_entries(document, pack, context.mentions.names, findings)
    _check_names(document, scope, findings)
    scope = replace(scope, data={**scope.data, **data.values})
    if "resources" not in data.tables and pack.ordinary:
        scope = replace(scope, absent={**scope.absent, "resources": "Add the table resources to data."})
    if "tasks" not in data.tables and pack.ordinary:
        raise SpecError(missing_table(document, "tasks", "List the work to schedule, as in tasks: orders.csv.", file))
    tasks, resources = data.tables.get("tasks") or Table("tasks"), data.tables.get("resources")
    solver, options = _solver(document.section("solver"))
    return Spec(
        name=str(document.get("name") or _default_name(file)),
        file=file,
        timeline=timeline,
        tasks=tasks,
        resources=resources,
        scope=scope,
        calendars=calendars,
        hooks=reader.sources(semantics, "semantics", (*_NOT_HOOKS, *pack.hooks)),
        objective=reader.objective(semantics),
        multitasking=str(semantics.get("multitasking") or "none"),  # type: ignore[arg-type]
        needs=read_needs(semantics.section("needs"), data.tables, reader, context),
        require=reader.sources(semantics.section("require"), "semantics.require"),
        frozen=read_frozen(document, tasks, resources, context) if pack.ordinary else (),
        display=reader.sources(document.section("display"), "display"),
        solver=solver,
        readings=readings,
        places=_places(document),
        times=context.times,
        files=tuple(dict.fromkeys(files.opened)),
        tables=data.tables,
        pack_hooks=_pack_hooks(semantics, pack, reader),
        options=options,
    )


def _pack_hooks(semantics: Map, pack: Vocabulary, reader: FormulaReader) -> dict[str, Source]:
    plain = {key for key in pack.hooks if not isinstance(semantics.get(key), Map)}
    found = reader.sources(semantics, "semantics", tuple(semantics.keys() - plain))
    for key in (key for key in pack.hooks if key not in plain):
        named = reader.sources(semantics.section(key), f"semantics.{key}")
        found |= {f"{key}.{name}": source for name, source in named.items()}
    return found


def _solver(section: Map) -> tuple[schema.Solver, dict[str, Any]]:
    """The core's settings, and the rest."""
    given = json.loads(json.dumps({key: value for key, value in section.items() if value is not None}))  # as bare text
    own = {key: given.pop(key) for key in schema.keys_of(schema.Solver) if key in given}
    return schema.Solver.model_validate(own), given


def _default_name(file: str | None) -> str:
    if file is None:
        return "Schedule"
    path = Path(os.path.abspath(file))
    return path.parent.name if path.stem == "spec" and path.parent.name else path.stem


def _calendars(section: Map, timeline: Timeline, findings: Findings) -> dict[str, Calendar]:
    return {
        name: read_calendar(name, hours, section.place(name, "calendars"), timeline, findings)
        for name, hours in section.items()
        if hours is not None
    }


def _surroundings(timeline: Timeline, calendars: Mapping[str, Calendar]) -> Scope:
    """The names that formulas have besides the data."""
    entries = [Data(STRING, name if name.isidentifier() else field_name(name), name) for name in calendars]
    entries += [Data(NUMBER, "start_time", timeline.start), Data(NUMBER, "end_time", timeline.end)]
    absent = {}
    if math.isinf(timeline.end):
        absent["days"] = "The days run from time.start to time.end, so set time.end."
    elif (days := _days(timeline)) is None:
        absent["days"] = f"There are more than {limits.DAYS:,} days from time.start to time.end, which is the limit."
    else:
        entries.append(Data(ListOf(INTERVAL), "days", days))
    return Scope({entry.name: entry for entry in entries}, epoch=timeline.epoch, absent=absent)


def _days(line: Timeline) -> list[dict[str, Any]] | None:
    """Every calendar day that the window touches, whole."""
    if not (line.has_date(line.start) and line.has_date(line.end)):
        return None
    first = line.midnight(line.start)
    count = (line.midnight(line.end) - first).days + 1
    if count > limits.DAYS:
        return None
    dates = [first + dt.timedelta(days=number) for number in range(count + 1)]
    edges = [line.wall_time(date) for date in dates]
    return [
        {"start": start, "end": end, "label": f"{date:%Y-%m-%d}" if line.dated else f"day {number}"}
        for number, (date, start, end) in enumerate(zip(dates, edges, edges[1:], strict=False), 1)
        if start < min(end, line.end)
    ]


def _check_names(document: Map, scope: Scope, findings: Findings) -> None:
    """Each entry of `data` is a variable, so its name must be free, and one that a formula can spell."""
    data = document.section("data")
    for name in (name for name, value in data.items() if value is not None):
        place = data.place(name, "data")
        if not name.isidentifier():
            findings.fault(f"formulas cannot spell the name {name}", place, f"Rename it, say to {field_name(name)}.")
        elif name in scope.data and name != "days":
            owner = "a calendar" if scope.data[name].type == STRING else "a time that every spec has"
            findings.fault(f"{name} is already the name of {owner}", place, "Rename this entry.")
        elif name != "resources" and name.lower() in ("resources", "resource") and "resources" not in data:
            findings.fault(f"the table must be named resources, not {name}", place, suggestion(name, MAIN_TABLES))


def _warn_of_idle_settings(document: Map, pack: Vocabulary, settings: Mapping[str, Any], findings: Findings) -> None:
    """A misspelt key under `data` makes a new entry, and leaves the intended one as it was."""
    keys = [key.split(".") for key in settings if key.startswith("data.") and settings[key] is not None]
    names = Mentions(document, pack).names | set(MAIN_TABLES) if keys else set()
    needs = document.section("semantics").section("needs").values()
    names |= {need.get("from") for need in needs if isinstance(need, Map) and isinstance(need.get("from"), str)}
    for key in keys:
        if key[1] not in names:
            others = (name for name in document.section("data") if name != key[1])
            findings.warn(f"no formula reads {key[1]}", Place(SETTING, key=".".join(key)), suggestion(key[1], others))


def _places(document: Map) -> dict[str, Place]:
    """Where each key of the first two levels stands, and each rule and need."""
    places = {key: document.place(key) for key in document}
    semantics = document.section("semantics")
    sections = {key: document.section(key) for key in document}
    sections |= {f"semantics.{key}": semantics.section(key) for key in ("needs", "require")}
    return places | {f"{name}.{key}": section.place(key, name) for name, section in sections.items() for key in section}
