"""Holds a spec's data to the tables that its pack asks for."""

from __future__ import annotations

from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import partial

from reconf.errors import Fault, Place, SpecError, nearest
from reconf.spec.document import merged
from reconf.spec.findings import Findings
from reconf.spec.raw import Home, Map, Spot, adopt
from reconf.spec.spec import Reading
from reconf.spec.vocabulary import Hook, Vocabulary, installed_packs

NO_COLUMN = "(no column)"
_ALIKE = 0.8


def with_pack_types(document: Map, name: str, pack: Vocabulary, file: str | None) -> Map:
    """The document with the types of the pack's fields beneath its own `metadata`."""
    data = document.section("data")
    given = [key for key in data if data[key] is not None]
    if missing := [key for key, table in pack.tables.items() if table.required and key not in given]:
        raise SpecError(*(missing_table(document, key, pack.tables[key].meaning, file) for key in missing))
    spot = Spot(Home(f"pack {name}", inherited=True))
    types = adopt({key: dict(table.fields) for key, table in pack.tables.items() if key in given}, spot)
    document = document.copy()
    document.put("metadata", merged(types, document.section("metadata"), ("metadata",)), spot)
    return document


def missing_table(document: Map, name: str, advice: str, file: str | None) -> Fault:
    data, place = document.section("data"), document.place("data") if "data" in document else Place(file)
    if match := nearest(name, data):
        advice = f"Did you mean {name} instead of {match}?"
    elif "pack" not in document:
        for pack_name, pack in installed_packs().items():
            if pack.tables and all(key in data for key, table in pack.tables.items() if table.required):
                advice += f" If this is a spec for the pack {pack_name}, add pack: {pack_name}."
    return Fault(f"data must have the table {name}", place, advice)


def check_pack_data(document: Map, pack: Vocabulary, readings: Mapping[str, Reading], findings: Findings) -> None:
    data = document.section("data")
    for name, table in pack.tables.items():
        if name in readings and readings[name].shape != "0 rows":
            present = [field for field, kind in readings[name].fields.items() if not kind.endswith(NO_COLUMN)]
            for column in (column for column in table.columns if column not in present):
                match = nearest(column, set(present) - set(table.fields) - set(table.columns))
                hint = f"Rename {match} to {column}." if match else f"Add it. The table has: {', '.join(present[:12])}."
                findings.fault(f"{name} has no column {column}", data.place(name, "data"), hint)
    if pack.tables and document.get("frozen") is not None:
        findings.fault("frozen has no meaning in this pack", document.place("frozen"), "Remove it.")


def warn_of_misnamed_entries(document: Map, pack: Vocabulary, read: set[str], findings: Findings) -> None:
    """An optional table under a slightly wrong name would silently have no effect."""
    data = document.section("data")
    unread = [name for name in data if name not in read]
    for name in (*pack.tables, *pack.entries):
        if name not in data and (match := nearest(name, unread)):
            hint = f"If it is what this pack calls {name}, rename it."
            findings.warn(f"nothing reads {match}", data.place(match, "data"), hint)


def warn_of_misnamed_columns(
    document: Map, pack: Vocabulary, readings: Mapping[str, Reading], read: set[str], findings: Findings
) -> None:
    """A hook would silently take its default if its column had a slightly wrong name."""
    written = document.section("semantics")
    for name, reading in readings.items():
        # A column that the pack declares has had its warning already.
        taken = {*written, *document.section("data"), *reading.fields}
        absent = [key for key, hook in pack.hooks.items() if key not in taken and _table_of(hook) == name]
        for column in (column for column in reading.fields if column not in read and column != "id"):
            match = max(absent, key=partial(_likeness, column), default=None)
            if match and _likeness(column, match) >= _ALIKE:
                message = f"nothing reads the column {column} of {name}"
                hint = f"If it is what this pack calls {match}, rename it."
                findings.warn(message, document.section("data").place(name, "data"), hint)


def _table_of(hook: Hook) -> str | None:
    return next(iter(hook.variables.values()), None)


def _likeness(column: str, hook: str) -> float:
    """1 for the same letters in another order, as in buffer_min. Further words, as in service_rate, just suffice."""
    if sorted(column.replace("_", "")) == sorted(hook.replace("_", "")):
        return 1.0
    contained = set(hook.split("_")) <= set(column.split("_"))
    return max(SequenceMatcher(None, column, hook).ratio(), _ALIKE if contained else 0.0)
