"""Reads columns whose values hold further values: lists, maps and records."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from reconf.errors import Place, suggestion
from reconf.formula.types import INVALID, LATLONG, NOTHING, NUMBER, STRING, XY, ListOf, MapOf, Record, RowOf, Type
from reconf.spec import limits
from reconf.spec.columns import Column, Context, Read, guess_type, read_scalars, unreadable
from reconf.spec.findings import Unreadable, quote
from reconf.spec.grid import field_name
from reconf.spec.inference import scalar_form, split_cell, split_figures, split_interval, split_pairs
from reconf.spec.metadata import INTERVAL_SHAPE, SHAPES, Fields, value_type
from reconf.spec.raw import Plain, Raw
from reconf.spec.structure import describe

_MOST_FIELDS = 100  # a mapping with more keys than this is a map
_SPELLINGS = {"latitude": "lat", "longitude": "long", "lon": "long", "lng": "long"}


def read_column(column: Column, declared: Type | None, context: Context) -> Read:
    kinds = set(map(type, column.values))
    has_lists, has_mappings = (any(issubclass(kind, outer) for kind in kinds) for outer in (list, dict))
    if declared == INVALID:
        return unreadable(column)
    if isinstance(declared, ListOf) or (declared is None and has_lists):
        return _read_lists(column, declared.item if declared else None, context)
    if isinstance(declared, MapOf | Record | Fields) or (declared is None and has_mappings):
        return _read_mappings(column, declared, context)
    if has_lists or has_mappings:
        index, value = next((i, value) for i, value in enumerate(column.values) if isinstance(value, list | dict))
        name = declared.table.name if isinstance(declared, RowOf) else declared
        hint = f"For several values, write {column.declaration(f'list of {name}')}." if has_lists else ""
        context.findings.fault(f"this must be a single value, not {describe(value)}", column.place(index), hint)
        return unreadable(column)
    kind = declared or guess_type(column, context)
    if isinstance(kind, ListOf | MapOf | Record):
        return read_column(column, kind, context)
    return read_scalars(column, kind, declared is None, context)


def _like(cell: str, pieces: Sequence[str]) -> list[str]:
    """The pieces of a cell, as free of local spelling as the cell was."""
    return [Plain(piece) for piece in pieces] if type(cell) is Plain else list(pieces)


def _read_lists(column: Column, item: Type | None, context: Context) -> Read:
    words = item is None or item == STRING or isinstance(item, RowOf)
    at_commas = words or (item == NUMBER and not _has_decimal_commas(column))
    lists: list[Sequence[Raw] | None] = []
    for value in column.values:
        if isinstance(value, str) and value:
            whole_items = isinstance(item, ListOf | MapOf | Record | Fields) and item != INTERVAL_SHAPE
            if whole_items or (item == NUMBER and not at_commas):
                lists.append(_like(value, split_cell(value.replace(", ", ";") if item == NUMBER else value, False)))
            else:
                lists.append(_like(value, split_cell(value) if at_commas else split_figures(value)))
        else:
            lists.append(value if isinstance(value, list) else [value] if value else None)
    owners = [index for index, items in enumerate(lists) for _ in items or ()]
    read = read_column(column.part([value for items in lists for value in items or ()], owners), item, context)
    if read.type == INVALID:
        return unreadable(column)
    values = iter(read.values)
    nested = [None if items is None else list(islice(values, len(items))) for items in lists]
    return Read(ListOf(read.type), nested, f"list of {read.spelling}")


def _has_decimal_commas(column: Column) -> bool:
    """Whether the commas in lists of numbers belong to the numbers, as they do in `1,5; 2,5`."""
    cells = (cell for cell in column.values if isinstance(cell, str) and "," in cell)
    return any(";" in cell or "|" in cell for cell in cells) or (
        column.notation.decimal == ","
        and all(cell.count(",") == 1 for cell in column.values if type(cell) is str and "," in cell)
    )


def _as_mapping(value: Raw, declared: Type | None) -> Mapping[str, Raw]:
    """A value as keys and values, also where it is written `3, 4`, `[3, 4]`, `a..b` or `M1: 3; M2: 5`."""
    if isinstance(value, dict):
        return value
    parts: Sequence[Raw] | None = value if isinstance(value, list) else None
    if isinstance(value, str):
        if declared in SHAPES:
            pieces = split_interval(value) if declared == INTERVAL_SHAPE else _coordinates(value)
            parts = _like(value, pieces) if pieces else None
        if parts is None and (pairs := split_pairs(value)) and not (declared == INTERVAL_SHAPE and value[0].isdigit()):
            if len(dict(pairs)) < len(pairs):
                raise Unreadable(f"{quote(value)} has a key twice")
            return {key: _like(value, [item])[0] for key, item in pairs}
    if isinstance(declared, Record) and parts is not None and 2 <= len(parts) <= len(declared.fields):
        return {name: part for (name, _), part in zip(declared.fields, parts, strict=False)}
    examples = {XY: "3, 4", LATLONG: "52.52, 13.40", INTERVAL_SHAPE: "start..end"}
    what, example = (str(declared), examples[declared]) if declared in SHAPES else ("keys with values", "M1: 3; M2: 5")
    raise Unreadable(f"{describe(value)} cannot be read as {what}", f"Write it like {example}")


def _coordinates(text: str) -> list[str] | None:
    for pieces in (split_figures(text), split_cell(text.replace(", ", ";"), at_commas=False), text.split()):
        if len(pieces) == 2 and not any(mark in text for mark in ":="):
            return pieces
    return None


def _read_mappings(column: Column, declared: Type | None, context: Context) -> Read:
    if declared is None and (shape := _shape([value for value in column.values if isinstance(value, dict)])):
        declared = shape
    mappings: list[Mapping[str, Raw] | None] = []
    faults = []
    for index, value in enumerate(column.values):
        try:
            mappings.append(_as_mapping(value, declared) if value or isinstance(value, dict) else None)
        except Unreadable as error:
            faults.append(error.at(column.place(index)))
    if faults:
        context.findings.some_of(faults, len(faults))
        return unreadable(column)
    column = replace(column, values=mappings)
    keys = list(dict.fromkeys(key for mapping in mappings for key in mapping or ()))
    if isinstance(declared, Record):
        return _read_shape(column, keys, declared, context)
    if isinstance(declared, MapOf):
        return _read_map(column, declared.item, context)
    if declared is None and _is_map(column, keys, context):
        return _read_map(column, None, context)
    return _read_record(column, keys, declared if isinstance(declared, Fields) else None, context)


def _plain_key(key: str) -> str:
    return _SPELLINGS.get(field_name(key), field_name(key))


def _shape(mappings: Sequence[Mapping[str, Raw]]) -> Record | None:
    """xy, latlong or interval, if the mappings have just the fields of one of them, with figures in them."""
    keys = {key for mapping in mappings for key in mapping}
    names = {_plain_key(key) for key in keys} if len(keys) < 10 else set()
    for shape in SHAPES:
        if names in ({name for name, _ in shape.fields}, {name for name, _ in shape.fields[:2]}):
            figures = [
                value for mapping in mappings[:20] for key, value in mapping.items() if _plain_key(key) != "label"
            ]
            forms = [isinstance(value, str) and scalar_form(value) for value in figures if value]
            fitting = [form for form in forms if form and (form == NUMBER or shape == INTERVAL_SHAPE)]
            return shape if len(fitting) * 2 > len(forms) else None
    return None


def _is_map(column: Column, keys: list[str], context: Context) -> bool:
    """Whether the keys are data, such as ids, rather than the names of fields."""
    if len(keys) > _MOST_FIELDS or not keys:
        return True
    spelt_out = [key for key in keys if not key.isidentifier()]
    return bool(spelt_out) and not any(
        field_name(key) in context.mentions.fields or key in context.mentions.fields for key in keys
    )


def _read_map(column: Column, item: Type | None, context: Context) -> Read:
    entries = [
        (index, key, value)
        for index, mapping in enumerate(column.values)
        for key, value in (mapping or {}).items()
        if value is not None and value != ""
    ]
    read = read_column(column.part([entry[2] for entry in entries], [entry[0] for entry in entries]), item, context)
    if read.type == INVALID:
        return unreadable(column)
    maps: list[dict[str, Raw] | None] = [None if mapping is None else {} for mapping in column.values]
    for (index, key, _), value in zip(entries, read.values, strict=True):
        maps[index][key] = value  # type: ignore[index]
    return Read(MapOf(read.type), list(maps), f"map of {read.spelling}")


def _field(column: Column, keys: Sequence[str], name: str, used: bool = True) -> Column:
    """The column of one field, which the rows may spell with any of these keys."""
    values = [
        next((mapping[key] for key in keys if key in mapping), None) if mapping else None for mapping in column.values
    ]
    part = replace(column.part(values, name=name), used=used)
    if len(column.values) == 1 and keys and (spots := getattr(column.values[0], "spots", None)):
        place = column.place(0)
        exact = replace(spots[keys[0]].place(f"{place.key}.{keys[0]}"), column=place.column)
        return replace(part, place=lambda _: exact) if exact.line and place.key else part
    return part


def _assemble(column: Column, name: str, reads: Mapping[str, Read]) -> Read:
    records = [
        None if mapping is None else {field: read.values[index] for field, read in reads.items()}
        for index, mapping in enumerate(column.values)
    ]
    spelling = "{" + ", ".join(f"{field}: {read.spelling}" for field, read in reads.items()) + "}"
    return Read(Record.of(name, {field: read.type for field, read in reads.items()}), list(records), spelling)


def _read_record(column: Column, keys: list[str], declared: Fields | None, context: Context) -> Read:
    limits.refuse_above(limits.CELLS, len(keys) * len(column.values), "cells", Place(key=column.path))
    wanted = dict(declared.fields) if declared else {}
    mentions, reads = context.mentions, {}
    for key in keys:
        name = mentions.field(key)
        if name in reads or (key.isidentifier() and name not in mentions.fields):
            name = str(key)  # it may be looked up by an id, as in times[resource]
        field = wanted.pop(field_name(key), None)
        used = column.used and (name in mentions.fields or not mentions.fields.intersection(keys))
        reads[name] = read_column(_field(column, [key], name, used), field.type if field else None, context)
    for plain, field in wanted.items():
        if keys and not field.inherited and len(column.values) == 1 and "." not in column.path:
            context.findings.fault(f"{column.path} has no field {plain}", field.place, suggestion(plain, keys))
        reads[mentions.field(plain)] = Read(value_type(field.type), [None] * len(column.values), str(field.type))
    if kinds := {read.type for read in reads.values()} - {NOTHING}:
        shared = kinds.pop() if len(kinds) == 1 else NOTHING
        reads = {name: read._replace(type=shared) if read.type == NOTHING else read for name, read in reads.items()}
    return _assemble(column, declared.name if declared else column.path.rpartition(".")[2], reads)


def _read_shape(column: Column, keys: list[str], shape: Record, context: Context) -> Read:
    names, findings = dict(shape.fields), context.findings
    before = len(findings.faults)
    for key in (key for key in keys if _plain_key(key) not in names):
        index = next(index for index, mapping in enumerate(column.values) if mapping and key in mapping)
        findings.fault(f"{shape} has no field {key}", column.place(index), suggestion(key, names))
    reads = {
        name: read_column(_field(column, [key for key in keys if _plain_key(key) == name], name), kind, context)
        for name, kind in names.items()
    }
    records = _assemble(column, shape.name, reads).values
    if len(findings.faults) == before:
        faults = [
            (index, fault) for index, record in enumerate(records) if record and (fault := _misfit(record, shape))
        ]
        findings.some_of([fault.at(column.place(index)) for index, fault in faults], len(faults))
    if len(findings.faults) > before:
        return unreadable(column)
    first, second = list(names)[:2]
    filled = [record if record and (record[first], record[second]) != (None, None) else None for record in records]
    return Read(value_type(shape), filled, shape.name)


def _misfit(record: Mapping[str, Raw], shape: Record) -> Unreadable | None:
    (first, one), (second, other) = islice(record.items(), 2)
    if (one is None) != (other is None):
        return Unreadable(f"this {shape} has no {first if one is None else second}", "Give both values, or neither.")
    if shape == LATLONG and one is not None and not (abs(one) <= 90 and abs(other) <= 360):
        return Unreadable(f"{one:g}, {other:g} is not on the globe", "The latitude comes first, from -90 to 90.")
    return None
