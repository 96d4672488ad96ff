"""Reads the section `data` in the order that its references and derived tables call for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from reconf.errors import nearest
from reconf.formula.nodes import Data
from reconf.formula.scope import Scope
from reconf.formula.types import INVALID, MATRIX, NOTHING, ListOf, RowOf, Type
from reconf.formula.values import Table, Value
from reconf.spec.columns import Column, Context
from reconf.spec.derived import derivation_order, derive
from reconf.spec.entries import MAIN_TABLES, Entry, Fetcher
from reconf.spec.files import Files
from reconf.spec.grid import field_name
from reconf.spec.matrices import read_matrix
from reconf.spec.metadata import Declared, Fields, Metadata, tables_in, value_type
from reconf.spec.nesting import read_column
from reconf.spec.raw import Map
from reconf.spec.spec import Reading
from reconf.spec.tables import Draft, draft_table, require_ids


class DataReader:
    """After `read`, `values` has every entry as formulas see it, and `tables` those that are tables."""

    def __init__(self, document: Map, context: Context, files: Files) -> None:
        self.context, self.findings = context, context.findings
        section, declarations = document.section("data"), document.section("metadata")
        fetcher = Fetcher(section, declarations, context.mentions, files, self.findings)
        self.entries = {name: fetcher.fetch(name) for name, value in section.items() if value is not None}
        self.tables = {
            name: Table(name) for name, entry in self.entries.items() if entry.sheet or entry.derived or entry.failed
        }
        context.broken |= {self.tables[name] for name, entry in self.entries.items() if entry.failed}
        given = Map()
        for name in self.entries:
            given.put(name, section[name], section.spots[name])
        self.metadata = Metadata(declarations, given, self.tables, self.findings)
        self.values: dict[str, Data] = {}
        self._drafts: dict[str, Draft] = {}
        self._shapes: dict[str, tuple[str, dict[str, str]]] = {}
        self._waiting: list[tuple[set[Table], Callable[[], None]]] = []

    def read(self, scope: Scope, chosen_from: set[str]) -> None:
        """`scope` has what derived tables may use besides the data. Needs choose rows of the tables `chosen_from`."""
        declared = self.metadata.entries.values()
        referred = {*MAIN_TABLES, *chosen_from, *(table.name for entry in declared for table in tables_in(entry.type))}
        for name, entry in self.entries.items():
            self._set(name, INVALID, None)
            if entry.sheet:
                self._attempt(entry, partial(self._draft, entry, name in referred))
        for name, entry in self.entries.items():
            if name in self._drafts:
                self._plan_columns(self._drafts[name])
            elif name not in self.tables:
                self._wait(tables_in(self._type_of(name)), partial(self._attempt, entry, partial(self._other, entry)))
        self._add_missing()
        derived = {name: entry for name, entry in self.entries.items() if entry.derived}
        pending = {self.tables[name] for name in derived}
        self._catch_up(pending)
        order = derivation_order(derived, scope.definitions, self.findings)
        for name in order:
            self._attempt(derived[name], partial(self._derive, derived[name], scope, name in referred))
            pending.discard(self.tables[name])
            self._catch_up(pending)
        self.context.broken |= pending
        self._catch_up(set())
        for table in self.context.broken:
            if table.name not in self._drafts:  # whatever formulas ask of it has been reported already
                table.fields = dict.fromkeys(["id", *self.context.mentions.fields], INVALID)

    def readings(self) -> tuple[Reading, ...]:
        return tuple(
            Reading(name, entry.origin, *self._shapes[name], (*entry.notes, *entry.notation.notes))
            for name, entry in self.entries.items()
            if name in self._shapes
        )

    def _set(self, name: str, kind: Type, value: Value) -> None:
        self.values[name] = Data(kind, name, value)

    def _type_of(self, name: str) -> Type | None:
        declared = self.metadata.entries.get(name)
        return declared.type if declared else None

    def _attempt(self, entry: Entry, step: Callable[[], None]) -> None:
        with self.findings.catching(entry.place):
            step()
            return
        self._set(entry.name, INVALID, None)
        self._drafts.pop(entry.name, None)
        if entry.name in self.tables:
            self.tables[entry.name].rows, self.tables[entry.name].by_id = [], {}
            self.context.broken.add(self.tables[entry.name])

    def _wait(self, tables: set[Table], step: Callable[[], None]) -> None:
        self._waiting.append((tables, step))

    def _catch_up(self, pending: set[Table]) -> None:
        """Takes the steps that no longer wait for the ids of a derived table."""
        ready = [step for tables, step in self._waiting if not tables & pending]
        self._waiting = [(tables, step) for tables, step in self._waiting if tables & pending]
        for step in ready:
            step()

    def _draft(self, entry: Entry, referred: bool) -> None:
        assert entry.sheet is not None
        self._publish(
            draft_table(self.tables[entry.name], entry.sheet, entry.notation, self.context.mentions), referred
        )

    def _derive(self, entry: Entry, scope: Scope, referred: bool) -> None:
        scope = replace(scope, data={**scope.data, **self.values})
        table = self.tables[entry.name]
        draft = derive(table, entry, scope, self._declared_fields(entry.name), self.context)
        self._publish(draft, referred)
        self._plan_columns(draft)

    def _publish(self, draft: Draft, referred: bool) -> None:
        table = draft.table
        self._drafts[table.name] = draft
        self.context.ids |= table.by_id.keys()
        if referred and not require_ids(table, draft.header, [*table.fields, *draft.columns], self.findings):
            self.context.broken.add(table)
            table.fields["id"] = INVALID
        self._set(table.name, ListOf(RowOf(table)), table.rows)
        self._shapes[table.name] = (f"{len(table.rows):,} row{'' if len(table.rows) == 1 else 's'}", draft.spellings)

    def _declared_fields(self, name: str) -> Mapping[str, Declared]:
        declared = self.metadata.entries.get(name)
        kind = declared.type if declared else None
        kind = kind.item if isinstance(kind, ListOf) else kind
        if declared and kind != INVALID and not isinstance(kind, Fields):
            hint = f"Give the types of its fields, as in {name}: {{due: datetime}}."
            self.findings.fault(f"{name} is a table, not a {declared.type}", declared.place, hint)
        return kind.fields if isinstance(kind, Fields) else {}

    def _plan_columns(self, draft: Draft) -> None:
        table, fields = draft.table, self._declared_fields(draft.table.name)
        present = {field_name(name): name for name in [*table.fields, *draft.columns]}
        for name in draft.columns:
            declared = fields.get(field_name(name))
            draft.spellings[name] = ""  # keeps the order of the columns, whenever they are read
            step = partial(draft.read, name, declared, self.context)
            self._wait(tables_in(declared.type if declared else None), partial(self._read_column, draft, name, step))
        others = [name for plain, name in present.items() if plain not in fields]
        for plain in (plain for plain in fields if plain not in present):
            draft.add_absent(plain, fields[plain], others, self.context)
        if not table.rows and not present:  # an empty list has whichever fields the formulas ask of it
            table.fields |= {
                name: NOTHING for name in ["id", *self.context.mentions.fields] if name not in table.fields
            }

    def _read_column(self, draft: Draft, name: str, step: Callable[[], None]) -> None:
        with self.findings.catching():
            step()
            return
        draft.table.fields[name] = INVALID

    def _other(self, entry: Entry) -> None:
        name = entry.name
        if entry.layout:
            if matrix := read_matrix(name, entry.layout, entry.notation, self.context):
                self._set(name, MATRIX, matrix)
                self._shapes[name] = (f"{entry.layout.height} × {entry.layout.width} matrix", {})
            return
        entry.notation.columns = [entry.value.values()] if isinstance(entry.value, Map) else []
        column = Column(name, [entry.value], lambda _: entry.place, entry.notation, name in self.context.mentions.names)
        kind, (value,), spelling = read_column(column, self._type_of(name), self.context)
        self._set(name, kind, value)
        self._shapes[name] = (f"record {spelling}" if spelling.startswith("{") else spelling, {})

    def _add_missing(self) -> None:
        """An entry that only an extended spec declares has no value, so that a template can make it optional."""
        mentions = self.context.mentions
        for name, declared in self.metadata.missing.items():
            if name in MAIN_TABLES or not (name in mentions.guarded or name not in mentions.names):
                continue
            self._set(name, NOTHING if isinstance(declared.type, Fields) else value_type(declared.type), None)
            unused = [other for other in self.entries if other not in mentions.names and other not in MAIN_TABLES]
            if name in mentions.names and (match := nearest(name, unused)):
                message = f"no formula reads {match}, while {name} is read but not given"
                self.findings.warn(message, self.entries[match].place, f"If they are the same, rename it to {name}.")
