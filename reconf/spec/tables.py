"""Makes tables out of sheets and lists of mappings."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from reconf.errors import Fault, Place, SpecError, nearest, suggestion
from reconf.formula.types import INVALID, STRING
from reconf.formula.values import Row, Table
from reconf.spec import limits
from reconf.spec.columns import Column, Context, Read
from reconf.spec.findings import Findings, quote
from reconf.spec.grid import Sheet, field_name
from reconf.spec.mentions import Mentions
from reconf.spec.metadata import Declared, value_type
from reconf.spec.nesting import read_column
from reconf.spec.notation import Notation
from reconf.spec.raw import Map, Raw, Seq
from reconf.spec.structure import describe

_NESTED = re.compile(r"([^.]*[^.\s])\.([^.\s].*)")


def listed_sheet(rows: Seq, source: Place) -> Sheet:
    """A list of mappings, turned into columns."""

    def place(index: int, key: str | None) -> Place:
        row = rows[index]
        spot = row.spots[key] if isinstance(row, Map) and key is not None and key in row else rows.spots[index]
        return Place(spot.home.label, spot.line, row=None if spot.line else index + 1, column=key, key=source.key)

    for index, row in enumerate(rows):
        if not isinstance(row, Map):
            hint = "Write each row like {id: A, size: 3}."
            raise SpecError(Fault(f"a row must be a mapping, not {describe(row)}", place(index, None), hint))
    keys = dict.fromkeys(key for row in rows for key in row)
    limits.refuse_above(limits.CELLS, len(keys) * len(rows), "cells", source)
    columns: dict[str, Sequence[Raw]] = {key: _trimmed([row.get(key) for row in rows]) for key in keys}
    return Sheet(columns, len(rows), source, place)


def _trimmed(values: list[Raw]) -> list[Raw]:
    return [value.strip() if type(value) is str else value for value in values]


@dataclass
class Draft:
    """A table whose rows and ids exist, so that others can refer to it, and whose columns are still to be read."""

    table: Table
    header: Place
    notation: Notation
    columns: dict[str, Column] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)

    def read(self, name: str, declared: Declared | None, context: Context) -> None:
        kind = declared.type if declared else None
        if name == "id" and kind not in (None, STRING) and declared:
            context.findings.fault("an id is always text", declared.place, "Remove this type.")
        self.store(name, read_column(self.columns[name], STRING if name == "id" else kind, context))

    def store(self, name: str, read: Read) -> None:
        self.table.fields[name], self.spellings[name] = read.type, read.spelling
        for row, value in zip(self.table.rows, read.values, strict=True):
            row.fields[name] = value

    def add_absent(self, plain: str, declared: Declared, others: Sequence[str], context: Context) -> None:
        """A declared field that has no column. `others` are the columns that nothing declares."""
        name, kind, size = context.mentions.field(plain), value_type(declared.type), len(self.table.rows)
        if size and not declared.inherited:
            message = f"{self.table.name} has no field {plain}"
            context.findings.fault(message, declared.place, suggestion(plain, self.columns))
            kind = INVALID
        elif name in context.mentions.fields:
            unused = [other for other in others if other not in context.mentions.fields and other != "id"]
            if match := nearest(plain, unused):
                message = f"no formula reads the column {match}, while {plain} is read but has no column"
                context.findings.warn(message, self.header, f"If they are the same, rename {match} to {plain}.")
        self.store(name, Read(kind, [None] * size, f"{declared.type} (no column)".removeprefix("row of ")))


def draft_table(table: Table, sheet: Sheet, notation: Notation, mentions: Mentions) -> Draft:
    draft = Draft(table, sheet.header, notation)
    for name, (heading, values) in _by_field(sheet, mentions).items():
        place = partial(_cell_place, sheet.place, heading)
        draft.columns[name] = Column(f"{table.name}.{name}", values, place, notation, name in mentions.fields)
    notation.columns = [values for heading, values in sheet.columns.items() if field_name(heading) != "id"]
    ids = draft.columns["id"].values if "id" in draft.columns else [None] * sheet.size
    table.rows = [
        Row(table, index, str(text) if text and isinstance(text, str) else None, {}, sheet.place(index, None))
        for index, text in enumerate(ids)
    ]
    index_rows(table)
    return draft


def _cell_place(place: Callable[[int, str | None], Place], heading: str, index: int) -> Place:
    return place(index, heading)


def index_rows(table: Table) -> None:
    for row in table.rows:
        if row.id is not None:
            table.by_id.setdefault(row.id, row)


def _by_field(sheet: Sheet, mentions: Mentions) -> dict[str, tuple[str, Sequence[Raw]]]:
    """Each field's heading and values. Headings such as `site.x` and `site.y` make one field of mappings."""
    fields: dict[str, tuple[str, Sequence[Raw]]] = {}
    nests: dict[str, dict[str, Sequence[Raw]]] = {}
    whole = {mentions.field(heading) for heading in sheet.columns}
    for heading, values in sheet.columns.items():
        name, parts = mentions.field(heading), _NESTED.fullmatch(heading)
        if parts and name not in mentions.fields and mentions.field(parts[1]) not in whole and "(" not in parts[1]:
            name = mentions.field(parts[1])
            nests.setdefault(name, {})[parts[2]] = values
            fields.setdefault(name, (parts[1], ()))
        elif name not in fields:
            fields[name] = (heading, values)
        elif not any(old and new for old, new in zip(fields[name][1], values, strict=True)):
            fields[name] = (heading, [old or new for old, new in zip(fields[name][1], values, strict=True)])
        elif heading.isidentifier() and {heading, fields[name][0]} <= mentions.fields:  # such as p and P
            fields[fields[name][0]], fields[heading] = fields[name], (heading, values)
        else:
            message = f"{quote(fields[name][0])} and {quote(heading)} are both the field {name}"
            raise SpecError(Fault(message, sheet.header, "Rename one of them."))
    for name, parts_by_key in nests.items():
        rows = zip(*parts_by_key.values(), strict=True)
        fields[name] = (
            fields[name][0],
            [dict(zip(parts_by_key, row, strict=True)) if any(row) else None for row in rows],
        )
    return fields


def require_ids(table: Table, header: Place, fields: Sequence[str], findings: Findings) -> bool:
    """Reports rows that have no id, or that of an earlier row. Tells whether the table has ids at all."""
    if table.rows and "id" not in fields:
        hint = f"Give each row an id, or rename the column that has them. It has: {', '.join(fields[:12])}."
        findings.fault(f"{table.name} has no column id", header, hint)
        return False
    wrong = [row for row in table.rows if row.id is None or table.by_id[row.id] is not row]
    findings.some_of([_id_fault(row) for row in wrong[: limits.FAULTS_A_COLUMN]], len(wrong))
    return True


def _id_fault(row: Row) -> Fault:
    if row.id is None:
        return Fault(f"this row of {row.table.name} has no id", row.place, "Give it one, or delete the row.")
    first = replace(row.table.by_id[row.id].place, file=None, sheet=None, key=None)
    return Fault(f"the id {quote(row.id)} is repeated: it is also at {first}", row.place, "Give each row its own id.")
