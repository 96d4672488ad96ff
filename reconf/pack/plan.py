"""The keys of a pack's result, read back."""

from __future__ import annotations

import codecs
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from reconf.errors import Fault, Place, SpecError
from reconf.formula.values import Row, Table
from reconf.schedule.plan_tables import check_version
from reconf.spec import limits
from reconf.spec.columns import no_such_id
from reconf.spec.files import Files
from reconf.spec.grid import Sheet, as_sheet, field_name
from reconf.spec.sources import file_and_sheet, parse_grid, parse_json


class PlanPart(BaseModel):
    """The shape of a plan, or of a part of one. Other keys are ignored, and an id may be written as a number."""

    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True, populate_by_name=True)


P = TypeVar("P", bound=PlanPart)


@dataclass(frozen=True)
class Plan:
    keys: Mapping[str, Any]
    source: Place = field(default_factory=Place)

    def read(self, shape: type[P]) -> P:
        try:
            return shape.model_validate(self.keys)
        except ValidationError as error:
            hint = "Give a result that reconf solve wrote for a spec of this kind."
            found = error.errors()[: limits.FAULTS_A_COLUMN]
            raise SpecError(*(Fault(_complaint(each), self.place(*each["loc"]), hint) for each in found)) from None

    def place(self, *path: str | int) -> Place:
        """Indexes count from 0 here, and from 1 in the message."""
        key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)
        return replace(self.source, key=key.removeprefix(".") or None)

    def row(self, table: Table, id: str, *path: str | int) -> Row:
        if id not in table.by_id:
            raise SpecError(no_such_id(table, id, self.place(*path)))
        return table.by_id[id]


def _complaint(detail: Any) -> str:
    return "this is missing" if detail["type"] == "missing" else detail["msg"].replace("Input", "this", 1)


def read_pack_plan(
    source: str | os.PathLike[str] | Mapping[str, Any], of_sheet: Callable[[Sheet], Mapping[str, Any]]
) -> Plan:
    """A workbook's plan is on the sheet after its summary, unless the path names one."""
    if isinstance(source, Mapping):
        check_version(None if source.get("reconf") is None else str(source["reconf"]), Place())
        return Plan(source)
    path, sheet = Path(source), None
    if not path.exists() and (parts := file_and_sheet(str(path))):
        path, sheet = Path(parts[0]), parts[1]
    content, place = Files().read(path, Place()), Place(str(path))
    if path.suffix.lower() == ".json" or content.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        result = parse_json(content, place, None, [])
        if not isinstance(result, dict):
            raise SpecError(Fault("this is not a result", place, "Give one that reconf solve wrote."))
        check_version(result.get("reconf"), place)
        return Plan(json.loads(json.dumps(result)), place)  # as bare text
    grid = parse_grid(content, place, {"sheet": sheet or _plan_sheet(content)}, ("*",))
    table = as_sheet(grid)
    # In a text file, an apostrophe keeps a spreadsheet from running what follows it.
    guard = "'" if grid.separator else ""
    columns: dict[str, Any] = {
        field_name(name): [cell.removeprefix(guard) for cell in cells] for name, cells in table.columns.items()
    }
    return Plan(of_sheet(replace(table, columns=columns)), place)


def _plan_sheet(content: bytes) -> str | None:
    return next((name for name in sheets_in(content) if name not in ("Summary", "Broken rules")), None)


def sheets_in(content: bytes) -> list[str]:
    """None, unless it is a workbook."""
    if not content.startswith(b"PK"):
        return []
    import io

    from python_calamine import CalamineError, CalamineWorkbook

    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names
    except CalamineError:
        return []  # reading it again gives the reason
