"""The scenarios of a sweep: from lists of values, from a table, or every combination of both."""

from __future__ import annotations

import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.spec import schema
from reconf.spec.document import parse_setting
from reconf.spec.findings import Ambiguous, Findings, Unreadable, quote
from reconf.spec.grid import as_sheet, field_name
from reconf.spec.notation import Notation
from reconf.spec.numerals import is_number, is_simple, parse_number, spell
from reconf.spec.raw import Plain, cell_text, is_array, is_frame
from reconf.spec.sources import file_and_sheet, read_grid

MOST_SCENARIOS = 10_000
UNCHANGED = "as it stands"

_NAME_COLUMNS = ("scenario", "name", "id")
_REMARK_COLUMNS = ("note", "notes", "comment", "comments", "description")
_NOT_TO_VARY = {
    "solver.seed": "Every scenario runs with the same seeds. Choose them with --seeds.",
    "extends": "Vary the entries in which the specs differ.",
}
_VARY = Place("--vary")


@dataclass(frozen=True)
class Change:
    value: Any
    text: str  # as it is shown
    place: Place


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: dict[str, Change] = field(default_factory=dict)  # by key, as for `--set`
    faults: tuple[Fault, ...] = ()  # in its row of the table
    axes: tuple[tuple[str, str], ...] = ()  # the parts of its name: what is varied, and to what


@dataclass(frozen=True)
class _Written:
    """A value from the command line, with its spelling."""

    value: Any
    text: str


Table = str | os.PathLike[str] | Mapping[str, Mapping[str, Any]]


def parse_variations(texts: Iterable[str]) -> dict[str, list[Any]]:
    """The `vary` of `scenarios_of`, from options such as `data.crew=2,3,4`."""
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not equals or not key:
            raise SpecError(Fault(f"{quote(text)} is not KEY=A,B,C", _VARY, "Write it like data.crew=2,3,4."))
        if key in vary:
            raise SpecError(Fault(f"{key} is varied twice", _VARY, "List all its values in one option."))
        items = _split(values)
        if not all(items):
            raise SpecError(Fault(f"{key} has an empty value", _VARY, "Write null to do without the entry."))
        vary[key] = [_Written(_value_of(key, item, _VARY), item) for item in items]
    return vary


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes. An apostrophe within a word opens nothing."""
    items, start, depth, quoting = [], 0, 0, ""
    for index, letter in enumerate(text):
        if quoting:
            quoting = "" if letter == quoting else quoting
        elif letter in "\"'" and not text[max(0, index - 1) : index].isalnum():
            quoting = letter
        elif letter in "([{)]}":
            depth += 1 if letter in "([{" else -1
        elif letter == "," and not depth:
            items.append(text[start:index].strip())
            start = index + 1
    if depth or quoting:
        what = "a quote" if quoting else "a bracket"
        raise SpecError(Fault(f"{what} in {quote(text)} has no partner", _VARY, "Close it, or quote the whole value."))
    return [*items, text[start:].strip()]


def _value_of(key: str, text: str, place: Place) -> Any:
    """As YAML, except that # starts no comment: that would cut `Press #2` short, and make nothing of `#N/A`."""
    if text.startswith("#"):
        hint = "If it is a spreadsheet's error, correct it. If it is text, put it in quotes."
        raise SpecError(Fault(f"{quote(text)} is not a value", place, hint))
    try:
        value = parse_setting(f"{key}={text}")[1]
    except SpecError as error:
        raise SpecError(
            *(Fault(each.message, place, each.hint, each.text, each.span) for each in error.faults)
        ) from None
    return Plain(text) if type(value) is Plain and "#" in text else value


def scenarios_of(vary: Mapping[str, Iterable[Any]], table: Table | None, findings: Findings) -> list[Scenario]:
    """Each row of the table with each combination of the values. The first is what the others are measured against."""
    rows = [] if table is None else _named(table) if isinstance(table, Mapping) else _read_table(table, findings)
    labels = _labels(list(vary))
    axes = [_varied(key, labels[key], values) for key, values in vary.items()]
    for key in vary:
        if any(key in row.changes for row in rows):
            raise SpecError(Fault(f"{key} is in the table of scenarios too", _VARY, "Keep it in one place."))
    axes = [rows, *axes] if rows else axes
    if (count := math.prod(map(len, axes))) > MOST_SCENARIOS:
        raise SpecError(Fault(f"that makes {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}"))
    return [_combined(parts) for parts in itertools.product(*axes)]


def _combined(parts: Sequence[Scenario]) -> Scenario:
    changes = {key: change for part in parts for key, change in part.changes.items()}
    faults = tuple(fault for part in parts for fault in part.faults)
    axes = tuple(axis for part in parts for axis in part.axes or [("scenario", part.name)])
    return Scenario(", ".join(part.name for part in parts) or UNCHANGED, changes, faults, axes)


def _labels(keys: Sequence[str]) -> dict[str, str]:
    """A key without its section, unless another key would then look the same."""
    short = [str(key).partition(".")[2] or key for key in keys]
    return {key: label if short.count(label) == 1 else key for key, label in zip(keys, short, strict=True)}


def _varied(key: str, label: str, values: Iterable[Any]) -> list[Scenario]:
    _check_key(key, _VARY)
    if isinstance(values, str | Mapping) or is_frame(values) or not isinstance(values, Iterable):
        raise TypeError(f"the values of {key} should be a list, but are a {type(values).__name__}")
    changes = [_change(value, _VARY, f"#{number}") for number, value in enumerate(values, 1)]
    texts = [change.text for change in changes]
    if not texts:
        raise SpecError(Fault(f"{key} has no values", _VARY, "Give at least one."))
    if repeated := next((text for text in texts if texts.count(text) > 1), None):
        raise SpecError(Fault(f"{key} has the value {quote(repeated)} twice", _VARY, "Keep one of them."))
    return [Scenario(f"{label}={change.text}", {key: change}, axes=((label, change.text),)) for change in changes]


def _change(value: Any, place: Place, otherwise: str) -> Change:
    """A value too long to show, such as a table, goes by `otherwise`."""
    if isinstance(value, _Written):
        return Change(value.value, value.text, place)
    if is_frame(value) or is_array(value):
        return Change(value, otherwise, place)
    if isinstance(value, Mapping | list | tuple):
        text = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
        return Change(value, text if len(text) <= 40 else otherwise, place)
    return Change(value, "null" if value is None else str(cell_text(value)), place)


def _check_key(key: object, place: Place) -> None:
    sections = schema.keys_of(schema.Document)
    if not isinstance(key, str) or key.split(".")[0] not in sections:
        first = str(key).split(".")[0]
        near = suggestion(first, sections)
        hint = near if near.startswith("Did") else "Give its whole path, such as data.crew or semantics.setup."
        raise SpecError(Fault(f"{quote(str(key))} is not an entry of a spec", place, hint))
    if key in _NOT_TO_VARY:
        raise SpecError(Fault(f"{key} cannot be varied", place, _NOT_TO_VARY[key]))


def _named(table: Mapping[str, Mapping[str, Any]]) -> list[Scenario]:
    if not table:
        raise SpecError(Fault("there are no scenarios", hint='Give some, as in {"more crew": {"data.crew": 3}}.'))
    scenarios = []
    for name, settings in table.items():
        if not isinstance(settings, Mapping):
            raise TypeError(f"the scenario {name} should be a mapping, but is a {type(settings).__name__}")
        place = Place(f"scenario {name}")
        for key in settings:
            _check_key(key, place)
        scenarios.append(Scenario(str(name), {key: _change(value, place, "…") for key, value in settings.items()}))
    return scenarios


def table_file(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The file, and the sheet if one is named."""
    parts = None if os.path.exists(source) else file_and_sheet(os.fspath(source))
    return (Path(parts[0]), parts[1]) if parts else (Path(source), None)


def _read_table(source: str | os.PathLike[str], findings: Findings) -> list[Scenario]:
    path, tab = table_file(source)
    grid = read_grid(path, sheet=tab, likely_sheets=("Scenarios",))
    sheet = as_sheet(grid, _NAME_COLUMNS)
    findings.warnings += grid.warnings
    headings = {field_name(heading): heading for heading in sheet.columns}
    naming = next((headings[name] for name in _NAME_COLUMNS if name in headings), None)
    if naming is None:
        raise SpecError(Fault("there is no column scenario", sheet.header, "Add one, with a name for each row."))
    keys = [each for each in sheet.columns if each != naming and field_name(each) not in _REMARK_COLUMNS]
    for key in keys:
        _check_key(key, sheet.header)
    if not sheet.size:
        raise SpecError(Fault("there are no scenarios", sheet.header, "Add a row for each, under the headings."))
    notation = Notation(separator=grid.separator, columns=[sheet.columns[key] for key in keys])
    marks = {key: notation.decimal_of([cell for cell in sheet.columns[key] if _is_local(cell)]) for key in keys}
    scenarios: dict[str, Scenario] = {}
    for row, name in enumerate(sheet.columns[naming]):
        if not name or name in scenarios:
            message = f"there are two scenarios {quote(name)}" if name else "this scenario has no name"
            raise SpecError(Fault(message, sheet.place(row, naming), "Give each row a name of its own."))
        changes, faults = {}, Findings()
        for key in (key for key in keys if sheet.columns[key][row]):
            with faults.catching(place := sheet.place(row, key)):
                changes[key] = _cell(key, sheet.columns[key][row], marks[key], place)
        scenarios[name] = Scenario(str(name), changes, tuple(faults.faults))
    return list(scenarios.values())


def _is_local(cell: str) -> bool:
    """Whether it is a number that may be spelt in a local way. A workbook's numbers come typed."""
    return type(cell) is not Plain and is_number(cell)


def _cell(key: str, cell: str, decimal: str | None, place: Place) -> Change:
    if _is_local(cell) and not cell.isdigit() and not (decimal == "." and is_simple(cell)):
        try:
            cell = spell(parse_number(cell, decimal))
        except Ambiguous as error:
            raise Unreadable(
                error.message, "Write it without a mark for thousands, or with a fourth decimal."
            ) from None
    value = _value_of(key, cell, place)
    return Change(value, str(cell), place)
