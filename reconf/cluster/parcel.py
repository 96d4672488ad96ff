"""A problem made ready to travel: its spec, its data, and the terms of a replan."""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from reconf.errors import Place
from reconf.kinds import Kind, Moment, Source, kind_of
from reconf.spec.files import Files
from reconf.spec.load import reload_spec
from reconf.spec.origin import Origin
from reconf.spec.sources import file_and_sheet
from reconf.spec.spec import Spec


class PlanFile(NamedTuple):
    ending: str
    content: bytes
    part: str  # such as a sheet, with its #


@dataclass(frozen=True)
class Parcel:
    origin: Origin
    earlier: PlanFile | Mapping[str, Any] | None = None
    now: Moment | None = None

    @classmethod
    def of(cls, spec: Spec, earlier: Source | None, now: Moment | None) -> Parcel:
        assert spec.origin is not None
        return cls(
            spec.origin, earlier if earlier is None or isinstance(earlier, Mapping) else read_plan_file(earlier), now
        )

    def open(self, settings: Mapping[str, Any] | None = None) -> Kind:
        """Reads and checks the problem. Only a file that `settings` newly names is looked for on this computer."""
        kind = kind_of(reload_spec(self.origin, settings or {}))
        if not isinstance(self.earlier, PlanFile):
            return kind if self.earlier is None and self.now is None else kind.replan(self.earlier, self.now)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"earlier{self.earlier.ending}")
            path.write_bytes(self.earlier.content)
            return kind.replan(f"{path}{self.earlier.part}", self.now)

    def digest(self) -> str:
        terms = json.dumps([self.origin.digest(), self.earlier, self.now], default=repr, skipkeys=True)
        return hashlib.sha256(terms.encode()).hexdigest()


def read_plan_file(source: str | os.PathLike[str]) -> PlanFile:
    path, part = Path(source), ""
    if not path.exists() and (parts := file_and_sheet(str(path))) and parts[1]:
        path, part = Path(parts[0]), f"#{parts[1]}"
    return PlanFile(path.suffix, Files().read(path, Place()), part)
