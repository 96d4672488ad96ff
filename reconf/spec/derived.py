"""Tables that formulas make from other data."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping
from dataclasses import replace

import reconf.formula
from reconf.errors import Fault, Place, SpecError
from reconf.formula.nodes import Call, Field, Formula, Node, Repeat, Source
from reconf.formula.scope import Definition, Scope
from reconf.formula.types import INVALID, NOTHING, NUMBER, STRING, ListOf, RowOf, Type
from reconf.formula.values import Row, Table, Typed, Value
from reconf.spec import limits
from reconf.spec.columns import Column, Context, Read
from reconf.spec.entries import Entry
from reconf.spec.findings import Findings
from reconf.spec.formulas import FormulaReader, formula_text
from reconf.spec.grid import field_name
from reconf.spec.mentions import loop_variables, names_in
from reconf.spec.metadata import Declared, value_type
from reconf.spec.raw import Raw, Spot, adopt, cell_text
from reconf.spec.tables import Draft, index_rows

_LEAD = "0 for "  # makes a whole formula of the text under `for`


def derivation_order(
    entries: Mapping[str, Entry], definitions: Mapping[str, Definition], findings: Findings
) -> list[str]:
    """Each derived table after those that it reads. Tables in a circle are reported, and left out."""
    sorter = graphlib.TopologicalSorter(
        {name: _reads(entry, definitions) & entries.keys() for name, entry in entries.items()}
    )
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        message = f"a table cannot be derived from itself: {' reads '.join(circle)}"
        findings.fault(message, entries[circle[0]].place, "Give the table that it starts from another name.")
    order: list[str] = []
    while ready := sorter.get_ready():
        order += ready
        sorter.done(*ready)
    return order


def _reads(entry: Entry, definitions: Mapping[str, Definition]) -> set[str]:
    assert entry.derived is not None
    values = [entry.derived["for"], *entry.derived["fields"].values()]
    names = {name for value in values if value is not None for name in names_in(formula_text(value))}
    by_name = {name.casefold(): definition for name, definition in definitions.items()}
    pending = list(names)
    while pending:
        if definition := by_name.pop(pending.pop().casefold(), None):
            found = names_in(definition.source.text) - set(definition.parameters)
            pending += found
            names |= found
    return names


def derive(table: Table, entry: Entry, scope: Scope, declared: Mapping[str, Declared], context: Context) -> Draft:
    """Fills the table. A field that `metadata` gives another type is left in the draft, to be read like a column."""
    assert entry.derived is not None
    key, reader = str(entry.place.key), FormulaReader(context.timeline, context.findings)
    loops = Source(formula_text(entry.derived["for"] or "").removeprefix("for "), entry.derived.place("for", key))
    variables, bindings = _bindings(loops, scope)
    limits.refuse_above(limits.ROWS, len(bindings), "rows", entry.place)
    table.rows = [Row(table, index, None, {}, _place(entry, index)) for index in range(len(bindings))]
    draft = Draft(table, entry.place, entry.notation)
    for heading, source in reader.sources(entry.derived["fields"], f"{key}.fields").items():
        name = context.mentions.field(heading)
        if name in table.fields or name in draft.columns:
            raise SpecError(Fault(f"there are two fields {name}", source.place, "Rename one of them."))
        read = Read(INVALID, [None] * len(bindings), str(INVALID))
        with context.findings.catching():
            formula = reconf.formula.check(source, scope, variables, None)
            evaluate = reconf.formula.compile_closure(formula, scope.epoch)
            kind = formula.body.type
            read = Read(kind, [evaluate(*values) for values in bindings], _spelling(kind))
            if (origin := _origin(formula.body)) in context.times:
                context.times[f"{table.name}.{name}"] = context.times[origin]
        _store(draft, name, read, declared.get(field_name(name)), entry.derived.spots["fields"])
    if table.fields.get("id") == INVALID:
        raise SpecError  # its formula has been reported
    index_rows(table)
    return draft


def _place(entry: Entry, index: int) -> Place:
    return replace(entry.place, row=index + 1)


def _bindings(loops: Source, scope: Scope) -> tuple[dict[str, Type], list[list[Value]]]:
    """The types of the loop variables, and their values for each row."""
    try:
        body = reconf.formula.check(Source(_LEAD + loops.text, loops.place), scope, {}, None).body
        if not isinstance(body, Repeat) or any(loop.over.type == INVALID for loop in body.loops):
            raise SpecError  # a table that it reads is at fault, and that has been reported
        variables = tuple(loop.variable for loop in body.loops)
        row = Call(ListOf(NOTHING), "list", variables)
        formula = Formula(replace(body, type=ListOf(row.type), item=row), (), loops)
        bindings = reconf.formula.compile_closure(formula, scope.epoch)() or []
    except SpecError as error:
        raise SpecError(*(_without_lead(fault, loops) for fault in error.faults)) from None
    names = loop_variables(_LEAD + loops.text)
    return {name: variable.type for name, variable in zip(names, variables, strict=True)}, bindings


def _without_lead(fault: Fault, loops: Source) -> Fault:
    if fault.text != _LEAD + loops.text:
        return fault
    span = fault.span and (max(0, fault.span[0] - len(_LEAD)), max(0, fault.span[1] - len(_LEAD)))
    return replace(fault, text=loops.text, span=span)


def _origin(body: Node) -> str:
    """The path of the field that a formula merely copies, or ""."""
    if isinstance(body, Field) and isinstance(body.of.type, RowOf):
        return f"{body.of.type.table.name}.{body.name}"
    return ""


def _spelling(kind: Type) -> str:
    return str(kind).replace("row of ", "")


def _store(draft: Draft, name: str, read: Read, declared: Declared | None, spot: Spot) -> None:
    table = draft.table
    if name == "id" and read.type != INVALID:
        if read.type not in (STRING, NUMBER) and not isinstance(read.type, RowOf):
            raise SpecError(Fault(f"an id must be text, not a {read.type}", draft.header))
        read = Read(STRING, [str(text) if (text := _written(value)) else None for value in read.values], str(STRING))
        for row, text in zip(table.rows, read.values, strict=True):
            row.id = text
    if declared is None or read.type in (INVALID, value_type(declared.type)):
        draft.store(name, read)
    else:
        values = [adopt(_written(value), spot, 3) for value in read.values]
        draft.columns[name] = Column(f"{table.name}.{name}", values, lambda i: table.rows[i].place, draft.notation)


def _written(value: Value) -> Raw:
    """A formula's value as it would have been typed."""
    if isinstance(value, list):
        return [_written(item) for item in value]
    if isinstance(value, dict):
        return {key: _written(item) for key, item in value.items()}
    return value.id if isinstance(value, Row) else value.text if isinstance(value, Typed) else cell_text(value)
