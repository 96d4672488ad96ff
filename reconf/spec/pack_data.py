"""Holds a spec's data to the tables that its pack asks for."""

from __future__ import annotations

from collections.abc import Mapping

from reconf.errors import Fault, Place, SpecError, nearest
from reconf.spec.document import merged
from reconf.spec.findings import Findings
from reconf.spec.raw import Home, Map, Spot, adopt
from reconf.spec.spec import Reading
from reconf.spec.vocabulary import Vocabulary, installed_packs

NO_COLUMN = "(no column)"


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
