"""All that an editor shows of a spec: its text, tables and rules, and each mistake beside what it is about."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from reconf.editing.form import Field, Form
from reconf.editing.opening import Json, Opened
from reconf.editing.sheets import TableFile, file_of
from reconf.editing.spec_text import value_at
from reconf.editing.words import Words
from reconf.errors import Fault
from reconf.spec.entries import MAIN_TABLES

_MOST_FINDINGS = 200


def outline(opened: Opened) -> Json:
    form, spec = Form(opened), opened.spec
    groups, words = form.groups(), Words(spec)
    fields = [field for group in groups for field in group.fields]
    data = opened.document.section("data") if opened.document else {}
    files = {name: file_of(opened, name) for name, value in data.items() if value is not None}
    findings = [(fault, False) for fault in opened.faults] + [(fault, True) for fault in opened.warnings]

    def described(field: Field) -> Json:
        spot = form.spot(field.key)
        inherited = spot.home.label if spot and spot.home.inherited else None
        own = {"id": field.id, "text": form.text(field), "variables": words.variables(opened, field)}
        return dataclasses.asdict(field) | own | {"inherited": inherited}

    return {
        "name": spec.name if spec else str(value_at(opened.document, ["name"]) or opened.name),
        "text": opened.text,
        "crlf": b"\r\n" in opened.content,
        "fingerprint": opened.fingerprint,
        "seconds": spec and spec.solver.time,
        "structure": opened.kind.describe()["structure"] if opened.kind else [],
        "entries": [_entry(opened, name, file) for name, file in files.items()],
        "wanted": list(opened.pack.tables or MAIN_TABLES),
        "groups": [vars(group) | {"fields": list(map(described, group.fields))} for group in groups],
        "vocabulary": words.vocabulary(),
        "findings": [
            {
                "fault": fault,
                "warning": doubt,
                "field": _field_of(fault, form, fields),
                "entry": _entry_of(fault, files),
            }
            for fault, doubt in findings[:_MOST_FINDINGS]
        ],
    }


def _entry(opened: Opened, name: str, file: TableFile | None) -> Json:
    reading = next((reading for reading in opened.spec.readings if reading.name == name), None) if opened.spec else None
    if reading is None:
        return {"name": name, "origin": file.path.name if file else "", "shape": "not read", "notes": []}
    return {"name": name, "origin": reading.origin, "shape": reading.shape, "notes": reading.notes}


def _field_of(fault: Fault, form: Form, fields: Sequence[Field]) -> str | None:
    """A fault's key has no positions, so the line tells one rank from another."""
    keys = {field.id: ".".join(step for step in field.key if isinstance(step, str)) for field in fields}
    found = [field for field in fields if keys[field.id] == fault.place.key]
    found = found or [field for field in fields if keys[field.id].rpartition(".")[0] == fault.place.key]
    if len(found) > 1:
        found = [field for field in found if (spot := form.spot(field.key)) and spot.line == fault.place.line]
    return found[0].id if len(found) == 1 else None


def _entry_of(fault: Fault, files: dict[str, TableFile | None]) -> str | None:
    section, _, rest = (fault.place.key or "").partition(".")
    if section == "data" and (name := rest.partition(".")[0]) in files:
        return name
    return next((name for name, file in files.items() if file and file.holds(fault.place)), None)
