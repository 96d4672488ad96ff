"""The types that `metadata` declares."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from reconf.errors import Place, nearest, suggestion
from reconf.formula.types import (
    BOOLEAN,
    INVALID,
    LATLONG,
    MATRIX,
    NUMBER,
    STRING,
    XY,
    ListOf,
    MapOf,
    Record,
    RowOf,
    Simple,
    Type,
)
from reconf.formula.values import Table
from reconf.spec import limits
from reconf.spec.findings import Findings, quote
from reconf.spec.grid import field_name
from reconf.spec.raw import Map, Raw, Seq

# These are all numbers to a formula, but each is read in its own way.
DATETIME = Simple("datetime")
DURATION = Simple("duration")
TIME_OF_DAY = Simple("time of day")
MOMENT = Simple("date or time of day")  # also the type of an interval's ends
TIMES = (DATETIME, DURATION, TIME_OF_DAY, MOMENT)

INTERVAL_SHAPE = Record.of("interval", {"start": MOMENT, "end": MOMENT, "label": STRING})
SHAPES = (XY, LATLONG, INTERVAL_SHAPE)

_BUILT_IN: dict[str, Type] = {
    str(kind): kind for kind in (STRING, NUMBER, BOOLEAN, DATETIME, DURATION, TIME_OF_DAY, MOMENT, MATRIX, *SHAPES)
}
_MEANT = {"text": "string", "str": "string", "int": "number", "integer": "number", "float": "number"}
_MEANT |= {"date": "datetime", "bool": "boolean", "time": "datetime, duration or time of day", "list": "list of string"}


@dataclass(frozen=True)
class Declared:
    type: Type
    place: Place
    inherited: bool


@dataclass(frozen=True)
class Fields(Type):
    """Some of the fields of a table or a record, by their plain names. The rest are inferred."""

    name: str
    fields: Mapping[str, Declared]

    def __str__(self) -> str:
        return self.name


def value_type(declared: Type) -> Type:
    """What formulas see of a declared type."""
    match declared:
        case ListOf():
            return ListOf(value_type(declared.item))
        case MapOf():
            return MapOf(value_type(declared.item))
        case Record():
            return Record.of(declared.name, {name: value_type(kind) for name, kind in declared.fields})
        case Fields():
            return Record.of(declared.name, {name: value_type(field.type) for name, field in declared.fields.items()})
    return NUMBER if declared in TIMES else declared


def tables_in(declared: Type | None) -> set[Table]:
    """The tables that a declared type refers to."""
    match declared:
        case ListOf() | MapOf():
            return tables_in(declared.item)
        case Fields():
            return {table for field in declared.fields.values() for table in tables_in(field.type)}
        case RowOf():
            return {declared.table}
    return set()


class Metadata:
    """`entries` has what is declared for the entries of `data`, and `missing` what is inherited for absent ones."""

    def __init__(self, section: Map, data: Map, tables: Mapping[str, Table], findings: Findings) -> None:
        self._section, self._data, self._tables, self._findings = section, data, tables, findings
        self._records: dict[str, Type] = {}
        self._open: list[str] = []
        self._count = 0
        names = [name for name, value in section.items() if value is not None]
        self.entries = {name: self._declared(section, name, "metadata") for name in names if name in data}
        others = {name: self._declared(section, name, "metadata") for name in names if name not in data}
        unused = {name: declared for name, declared in others.items() if name not in self._records}
        self.missing = {name: declared for name, declared in unused.items() if declared.inherited}
        for name in unused.keys() - self.missing.keys():
            self._report_unused(name, unused[name].place)

    def _report_unused(self, name: str, place: Place) -> None:
        if nearest(name, self._data) or not isinstance(self._section[name], Map):
            self._findings.fault(f"data has no entry {name}", place, suggestion(name, self._data))
        else:
            self._findings.warn(f"{name} is not in data, and no field has it as its type", place, "Remove it.")

    def _declared(self, parent: Map, key: str, within: str) -> Declared:
        place, inherited = parent.place(key, within), parent.spots[key].home.inherited
        return Declared(self._type(parent[key], key, place, inherited), place, inherited)

    def _type(self, value: Raw, name: str, place: Place, inherited: bool) -> Type:
        if isinstance(value, Map):
            keys = [key for key in value if value[key] is not None]
            return Fields(name, {field_name(key): self._declared(value, key, str(place.key)) for key in keys})
        if isinstance(value, Seq) or len(value) > 200:
            self._findings.fault("this is not a type", place, "Write a name such as number, or list of number.")
            return INVALID
        text = " ".join(value.split())
        if container := re.fullmatch(r"(list|map) of (.+)", text, re.IGNORECASE):
            item = self._type(container[2], name, place, inherited)
            return INVALID if item == INVALID else ListOf(item) if container[1].lower() == "list" else MapOf(item)
        return self._named(text, place, inherited)

    def _named(self, name: str, place: Place, inherited: bool) -> Type:
        if name in _BUILT_IN:
            return _BUILT_IN[name]
        if name in self._tables:
            return RowOf(self._tables[name])
        if name not in self._data and self._section.get(name) is not None:
            is_table = name in ("tasks", "resources")  # a template's table that this spec does without
            return STRING if is_table else self._record(name, place)
        for spelling in (name.lower(), name.lower().removesuffix("s"), name.lower().replace("_", " ")):
            if spelling in _BUILT_IN:
                return _BUILT_IN[spelling]
        if inherited and name == "resources":
            return STRING
        known = [*_BUILT_IN, *self._tables, *(other for other in self._section if other not in self._data)]
        hint = f"Did you mean {_MEANT[name]}?" if name in _MEANT else suggestion(name, known, most=20)
        self._findings.fault(f"{quote(name)} is not a type or a table", place, hint)
        return INVALID

    def _record(self, name: str, place: Place) -> Type:
        if name in self._open or len(self._open) > limits.NESTING:
            hint = "To refer to other rows, make it a table in data."
            self._findings.fault(f"the type {name} contains itself", place, hint)
            return INVALID
        if name not in self._records:
            self._open.append(name)
            self._records[name] = self._declared(self._section, name, "metadata").type
            self._open.pop()
            self._count += _size(self._records[name])
            limits.refuse_above(limits.DECLARED_FIELDS, self._count, "fields in its record types", place)
        return self._records[name]


def _size(declared: Type) -> int:
    if isinstance(declared, ListOf | MapOf):
        return _size(declared.item)
    return 1 + sum(_size(field.type) for field in declared.fields.values()) if isinstance(declared, Fields) else 1
