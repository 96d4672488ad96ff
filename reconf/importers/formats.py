"""The table of benchmark formats."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from reconf.errors import Fault, SpecError, suggestion
from reconf.importers import assignment, projects, routes, shops, tours
from reconf.importers.draft import Draft, save_files
from reconf.importers.lines import Line, pick, read_lines
from reconf.spec.findings import quote
from reconf.spec.vocabulary import installed_packs

# A reader gives a draft for each instance in the file.
Reader = Callable[[list[Line]], Sequence[Draft]]

FORMATS: dict[str, Reader] = {
    "tsplib": tours.read_tsplib,
    "solomon": routes.read_solomon,
    "vrplib": routes.read_vrplib,
    "lilim": routes.read_lilim,
    "jssp": shops.read_jssp,
    "fjsp": shops.read_fjsp,
    "flowshop": shops.read_flowshop,
    "wt": shops.read_wt,
    "psplib": projects.read_psplib,
    "gap": assignment.read_costs,
}
_MAXIMIZING: dict[str, Reader] = {"gap": assignment.read_profits}


def _all_formats() -> dict[str, Reader]:
    return FORMATS | {name: reader for pack in installed_packs().values() for name, reader in pack.importers().items()}


def import_instance(
    format: str,
    file: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    instance: int | None = None,
    maximize: bool = False,
) -> Path:
    """Writes a benchmark file as a spec with its tables, and gives the path of the spec."""
    known = FORMATS if format in FORMATS else _all_formats()
    if format not in known:
        raise SpecError(Fault(f"there is no format {quote(format)}", hint=suggestion(format, known, most=30)))
    if maximize and format not in _MAXIMIZING:
        raise SpecError(Fault(f"--maximize has no meaning for {format}", hint=f"It is for {', '.join(_MAXIMIZING)}."))
    drafts = (_MAXIMIZING if maximize else known)[format](read_lines(Path(file)))
    return save_files(Path(folder), pick(drafts, instance, str(file)).files())
