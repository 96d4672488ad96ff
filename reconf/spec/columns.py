"""Gives raw values their types, a whole column at a time, so that each cell is read in the light of the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from reconf.errors import Fault, Place, nearest
from reconf.formula.types import BOOLEAN, INVALID, MATRIX, NOTHING, NUMBER, STRING, ListOf, RowOf, Type
from reconf.formula.values import Table, Value
from reconf.spec import limits
from reconf.spec.findings import Findings, Unreadable, Unsettled, quote
from reconf.spec.inference import NUMBERS, infer, is_placeholder, split_cell
from reconf.spec.mentions import Mentions
from reconf.spec.metadata import DATETIME, DURATION, TIME_OF_DAY, TIMES
from reconf.spec.notation import Notation
from reconf.spec.numerals import TICKS, readings
from reconf.spec.raw import Plain, Quoted, Raw
from reconf.spec.scalars import CellReader, day_count
from reconf.spec.spec import TimeField
from reconf.spec.timeline import Timeline


@dataclass(frozen=True)
class Column:
    """The values of one field down a table, or of anything else that shares a type. None and "" are empty."""

    path: str  # such as `tasks.site.x`
    values: Sequence[Raw]
    place: Callable[[int], Place]
    notation: Notation
    used: bool = True  # whether a formula mentions the field

    def part(self, values: Sequence[Raw], owners: Sequence[int] | None = None, name: str = "") -> Column:
        """Values inside those of this column. `owners` has the row that each one came from."""
        place = self.place if owners is None else lambda index: self.place(owners[index])
        return replace(self, path=f"{self.path}.{name}" if name else self.path, values=values, place=place)

    def declaration(self, kind: str) -> str:
        """The line of YAML that would declare this column."""
        *outer, last = self.path.split(".")
        return "metadata: {" + "".join(f"{name}: {{" for name in outer) + f"{last}: {kind}" + "}" * (len(outer) + 1)


class Read(NamedTuple):
    type: Type
    values: list[Value]
    spelling: str  # of the type, as in `metadata`


def unreadable(column: Column) -> Read:
    return Read(INVALID, [None] * len(column.values), str(INVALID))


@dataclass
class Context:
    """What reading any column needs to know of the whole spec."""

    timeline: Timeline
    mentions: Mentions
    findings: Findings
    ids: set[str] = field(default_factory=set)
    broken: set[Table] = field(default_factory=set)  # tables that could not be read
    times: dict[str, TimeField] = field(default_factory=dict)


def guess_type(column: Column, context: Context) -> Type:
    """The type of a column of single cells that `metadata` does not declare."""
    cells = Counter(filter(None, column.values))
    if not cells:
        return STRING if any(type(value) is Quoted for value in column.values) else NOTHING
    kinds = set(map(type, filter(None, column.values)))
    guess = infer(cells, context.ids, kinds == {Quoted})
    if guess.type == BOOLEAN and str not in kinds and not all(cell.lower() in ("true", "false") for cell in cells):
        return STRING  # in YAML, NO is a word
    if guess.type in (NUMBER, NUMBERS) and (listed := _listed_type(cells, column, context)):
        return listed
    dated = context.timeline.dated
    needs_saying = guess.doubtful or guess.type == (TIME_OF_DAY if dated else DATETIME)
    if needs_saying and not column.used:
        return STRING
    if guess.type == TIME_OF_DAY and dated and not any("m" in cell.lower() for cell in cells):  # as in 2 pm
        index, text = next((index, text) for index, text in enumerate(column.values) if text and ":" in text)
        hint = f"Say which: {column.declaration('duration')}, or time of day."
        context.findings.fault(
            f"{quote(text)} can be read as a time of day or as a duration", column.place(index), hint
        )
        return INVALID
    return guess.type


def _listed_type(cells: Counter[str], column: Column, context: Context) -> Type | None:
    """A type of list, if the commas in cells such as 3,4 stand between items and not inside numbers."""
    with_commas = [cell for cell in cells if "," in cell]
    if not with_commas:
        return None
    all_ids = all(item in context.ids for cell in cells for item in split_cell(cell))
    name = column.path.rpartition(".")[2]
    if all_ids and name in context.mentions.memberships:
        return ListOf(STRING)
    if name in context.mentions.memberships | context.mentions.indexed:
        return NUMBERS
    like_thousands = all(len(cell.rpartition(",")[2]) == 3 for cell in with_commas)
    return NUMBERS if all_ids and like_thousands and not column.notation.decimal else None


def read_scalars(column: Column, kind: Type, inferred: bool, context: Context) -> Read:
    """A column of single cells, as text, numbers, times, truth values or references."""
    if kind == STRING:
        texts = [str(value) if value or type(value) is Quoted else None for value in column.values]
        return Read(STRING, texts, str(STRING))
    if kind in (NOTHING, INVALID):
        return Read(kind, [None] * len(column.values), str(kind))
    if isinstance(kind, RowOf):
        return _references(column, kind.table, context)
    if kind == MATRIX:
        hint = "Make it an entry of data, or declare it as list of list of number."
        context.findings.fault(f"{column.path} cannot be a matrix, being inside another entry", column.place(0), hint)
        return unreadable(column)
    reader = CellReader(list(dict.fromkeys(filter(None, column.values))), column.notation, context.timeline)
    parse = reader.only_date if inferred and kind == DATETIME else reader.parser(kind)
    values, sound = _each(column, parse, inferred, context)
    if kind == BOOLEAN and reader.cells and {cell.casefold() for cell in reader.cells} <= TICKS:
        values = [bool(value) for value in values]  # a box that is not ticked says no
    if kind in TIMES:
        date_only = column.place(column.values.index(reader.date_only)) if reader.date_only else None
        context.times[column.path] = TimeField("duration" if kind == DURATION else "datetime", date_only)
    if inferred and kind == NUMBER:
        _warn_of_commas(column, reader, context)
        _warn_of_day_counts(column, values, context)
    spelling = "duration" if kind == TIME_OF_DAY and inferred and not context.timeline.dated else str(kind)
    return Read(BOOLEAN if kind == BOOLEAN else NUMBER, values, spelling) if sound else unreadable(column)


def _warn_of_commas(column: Column, reader: CellReader, context: Context) -> None:
    notation = column.notation
    if column.used and notation.separator in (",", None) and not notation.decimal and "decimal comma" in notation.notes:
        for text in islice((cell for cell in reader.cells if list(readings(cell)) == [","] and "." not in cell), 1):
            confirm = 'Confirm it with decimal: ","' if notation.file else "Write it with a point to confirm"
            hint = f"{confirm}, or for a list write {column.declaration(str(ListOf(NUMBER)))}."
            place = column.place(column.values.index(text))
            context.findings.warn(f"{quote(text)} was read as one number with a decimal comma", place, hint)


def _warn_of_day_counts(column: Column, values: Sequence[Value], context: Context) -> None:
    """A date whose cell has lost its format is saved as a number such as 46468."""
    if column.notation.file and context.timeline.dated:
        start = day_count(context.timeline)
        filled = [index for index, value in enumerate(values) if value is not None]
        if all(isinstance(values[index], float) and -400 < values[index] - start < 800 for index in filled):
            message = (
                f"{quote(column.values[filled[0]])} was read as a number, but looks like a date without its format"
            )
            hint = f"Format the cells as dates before saving, or confirm with {column.declaration('number')}."
            context.findings.warn(message, column.place(filled[0]), hint)


def _each(column: Column, parse: Callable[[str], Value], inferred: bool, context: Context) -> tuple[list[Value], bool]:
    """Parses each distinct cell once. Also tells whether all of them could be read."""
    local: dict[Raw, Value] = {None: None, "": None}
    plain = dict(local)  # the same text may mean another number when it is not in the file's local spelling
    values, faults, failures = [], list[Fault](), 0
    for index, text in enumerate(column.values):
        known = plain if type(text) is Plain else local
        if text not in known:
            try:
                known[text] = parse(text)
            except Unreadable as error:
                known[text] = error
        value = known[text]
        if isinstance(value, Unreadable):
            failures += 1
            if len(faults) < limits.FAULTS_A_COLUMN and not (faults and isinstance(value, Unsettled)):
                faults.append(Fault(value.message, column.place(index), _hint(value, text, column, inferred)))
        values.append(value)
    if failures:
        context.findings.some_of(faults, failures)
    return values, not failures


def _hint(error: Unreadable, text: str, column: Column, inferred: bool) -> str:
    if not inferred or isinstance(error, Unsettled):
        return error.hint
    hint = "Where there is no value, leave it empty." if is_placeholder(text) else error.hint
    return f"{hint} If the whole column is text, write {column.declaration('string')}.".strip()


def _references(column: Column, table: Table, context: Context) -> Read:
    if table in context.broken:
        return unreadable(column)
    values = [table.by_id.get(text) if text else None for text in column.values]
    dangling = [index for index, text in enumerate(column.values) if text and values[index] is None]
    if dangling:
        shown = dangling[: limits.FAULTS_A_COLUMN]
        context.findings.some_of([no_such_id(table, column.values[i], column.place(i)) for i in shown], len(dangling))
    return Read(RowOf(table), values, table.name)


def no_such_id(table: Table, text: str, place: Place) -> Fault:
    stripped = text.lstrip("0").casefold()
    match = next((other for other in table.by_id if other.lstrip("0").casefold() == stripped), None)
    if match is None:
        # Comparing with every id of a huge table would take seconds; those sorted next to it are the likely ones.
        ids = sorted([*table.by_id, text])
        position = ids.index(text)
        match = nearest(text[:200], ids[max(0, position - 1000) : position] + ids[position + 1 : position + 1000])
    hint = (
        f"Did you mean {match}?" if match else "For several ids, declare a list." if len(split_cell(text)) > 1 else ""
    )
    return Fault(f"{table.name} has no row with the id {quote(text)}", place, hint)
