"""A plan of any format as rows of text."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reconf.errors import Fault, Place, SpecError, nearest
from reconf.formula.values import Table
from reconf.schedule.checking.combinations import is_timed
from reconf.spec import Grid, Spec, as_sheet, field_name
from reconf.spec.files import Files
from reconf.spec.notation import Notation
from reconf.spec.numerals import is_simple
from reconf.spec.raw import Home, Plain, Raw, Spot, adopt
from reconf.spec.sources import file_and_sheet, parse_grid, parse_json

VERSION = 1
_KEYS = ("task", "resource", "setup_start", "start", "end", "group", "reload", "reason")
_NOT_NEEDS = (*_KEYS, "wrapup_end", "pauses", "label", "detail")
_RESULT_HINT = "Give a result that reconf solve wrote, or a CSV or XLSX plan with the columns task, resource and start."


@dataclass(frozen=True)
class PlanTable:
    source: Place
    rows: list[dict[str, str]]  # the cells that are not empty
    needs: list[dict[str, list[str]]]  # for each row, the ids under each need's name
    place: Callable[[int, str], Place]
    notation: Notation
    exact: bool  # no spreadsheet can have rounded its times
    warnings: tuple[Fault, ...] = ()


def read_plan_table(source: Path | Mapping[str, Any], spec: Spec) -> PlanTable:
    if isinstance(source, Mapping):
        wanted = {key: source[key] for key in ("reconf", "assignments") if key in source}
        wanted |= {"front": []} if "front" in source else {}
        return _of_result(adopt(wanted, Spot(Home(None)), 3), Place(), [])
    sheet = None
    if not source.exists() and (parts := file_and_sheet(str(source))):
        source, sheet = Path(parts[0]), parts[1]
    content, place = Files().read(source, Place()), Place(str(source))
    if source.suffix.lower() == ".json" or content.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        warnings: list[Fault] = []
        result = parse_json(content, place, None, warnings)
        return _of_result(result if sheet is None else _point(result, sheet, place), place, warnings)
    return _of_grid(parse_grid(content, place, {"sheet": sheet}, ("Schedule", "*")), spec)


def _point(result: Raw, number: str, source: Place) -> Raw:
    """The schedule of a front that `plan.json#3` names."""
    front = result.get("front") if isinstance(result, dict) else None
    if not isinstance(front, list):
        raise SpecError(Fault(f"this result has no front to take point {number} from", source, f"Remove #{number}."))
    check_version(result.get("reconf"), source)
    if not (number.isascii() and number.isdigit() and 1 <= int(number) <= len(front)):
        raise SpecError(Fault(f"this front has no point {number}", source, f"Choose from 1 to {len(front)}."))
    return front[int(number) - 1]


def check_version(version: Raw, source: Place) -> None:
    if version is None:
        return
    if not (isinstance(version, str) and is_simple(version)):
        raise SpecError(Fault("the key reconf should hold the number of the format", source, _RESULT_HINT))
    if float(version) > VERSION:
        message = f"this result has format {version}, and this reconf reads up to {VERSION}"
        raise SpecError(Fault(message, source, "Install a newer reconf."))


def _of_result(result: Raw, source: Place, warnings: list[Fault]) -> PlanTable:
    check_version(result.get("reconf") if isinstance(result, dict) else None, source)
    entries = result.get("assignments") if isinstance(result, dict) else None
    if entries is None and isinstance(result, dict) and "front" in result:
        hint = f"Name one of its points, as in {source.file}#1." if source.file else "Give one point of its front."
        raise SpecError(Fault("this is a front, not one schedule", source, hint))
    if not isinstance(entries, list):
        raise SpecError(Fault("this has no list of assignments", source, _RESULT_HINT))

    def place(index: int, key: str) -> Place:
        return replace(source, key=f"assignments[{index + 1}]{'.' if key else ''}{key}")

    def text(value: Raw, index: int, key: str) -> str:
        if not isinstance(value, str):
            raise SpecError(Fault("this should be a single value", place(index, key)))
        return Plain(value)

    rows, needs = [], []
    for index, entry in enumerate(entries):
        if not isinstance(entry, dict) or not isinstance(chosen := entry.get("needs") or {}, dict):
            hint = 'Write it like {"task": "A", "resource": "M1", "start": 5, "needs": {"operator": ["O1"]}}.'
            raise SpecError(Fault("this is not an assignment", place(index, ""), hint))
        rows.append({key: text(entry[key], index, key) for key in _KEYS if entry.get(key) not in (None, "")})
        listed = {name: ids if isinstance(ids, list) else [ids] for name, ids in chosen.items() if ids}
        needs.append({name: [text(each, index, name) for each in ids] for name, ids in listed.items()})
    return PlanTable(source, rows, needs, place, Notation(), exact=True, warnings=tuple(warnings))


def _of_grid(grid: Grid, spec: Spec) -> PlanTable:
    sheet = as_sheet(grid, ("task",))
    headings = {field_name(heading): heading for heading in reversed(sheet.columns)}
    needed = (("task", True), ("resource", spec.resources), ("start", is_timed(spec)))
    if "task" not in headings and ("point" in headings or "figure" in headings) and _wants_front(spec):
        hint = 'Name one of its points in the workbook or the JSON, as in "front.xlsx#Point 1" or front.json#1.'
        raise SpecError(Fault("this is a front, not one schedule", Place(grid.source.file), hint))
    if absent := [key for key, wanted in needed if wanted and key not in headings]:
        raise SpecError(*(_no_column(key, headings, sheet.header) for key in absent))

    def cells(name: str) -> list[str]:
        column = sheet.columns[headings[name]]
        # In a text file, an apostrophe keeps a spreadsheet from running what follows it.
        return [cell[1:] if cell[:1] == "'" else cell for cell in column] if grid.separator else list(column)

    columns = {key: cells(key) for key in _KEYS if key in headings}
    rows = [{key: column[index] for key, column in columns.items() if column[index]} for index in range(sheet.size)]
    needs: list[dict[str, list[str]]] = [{} for _ in rows]
    shown = dict(headings)
    for need in spec.needs:
        names = (field_name(f"needs.{need.name}"), field_name(need.name))
        name = next((name for name in names if name in headings and name not in _NOT_NEEDS), None)
        if need.table and name:
            shown[need.name] = headings[name]
            for chosen, cell in zip(needs, cells(name), strict=True):
                chosen[need.name] = _ids(cell, need.table)
    times = [columns[key] for key in ("setup_start", "start", "end") if key in columns]
    notation = Notation(grid.source.file, separator=grid.separator, columns=times)

    def place(index: int, key: str) -> Place:
        return sheet.place(index, shown.get(key, key))

    return PlanTable(grid.source, rows, needs, place, notation, exact=False, warnings=tuple(grid.warnings))


def _wants_front(spec: Spec) -> bool:
    return spec.objective is not None and spec.objective.sense == "pareto"


def _no_column(key: str, headings: Mapping[str, str], header: Place) -> Fault:
    match = nearest(key, (heading for name, heading in headings.items() if name not in _NOT_NEEDS))
    hint = (
        f"Rename the column {match} to {key}."
        if match
        else f"Its columns are {', '.join(list(headings.values())[::-1])}. Add {key}, or rename the one that holds it."
    )
    return Fault(f"this plan has no column {key}", header, hint)


def _ids(cell: str, table: Table) -> list[str]:
    """The ids in a cell, of which one may itself contain the separator."""
    parts, ids = cell.split(";"), []
    while parts:
        joined = (";".join(parts[:count]).strip() for count in range(1, min(len(parts), 8) + 1))
        count = max((count for count, text in enumerate(joined, 1) if text in table.by_id), default=1)
        ids.append(";".join(parts[:count]).strip())
        del parts[:count]
    return [text for text in ids if text]
