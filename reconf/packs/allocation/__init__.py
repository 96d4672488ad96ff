"""Resource allocation: three genetic algorithms for any ordinary spec in which a resource takes one task at most."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from reconf.pack import Pack
from reconf.packs.allocation.settings import AllocationSettings

if TYPE_CHECKING:
    from reconf.importers.formats import Reader
    from reconf.solver.algorithms import Algorithm


def _algorithms() -> Mapping[str, Algorithm]:
    from reconf.packs.allocation.algorithms import ALGORITHMS

    return ALGORITHMS


def _importers() -> Mapping[str, Reader]:
    from reconf.packs.allocation.importer import read_wta

    return {"wta": read_wta}


PACK = Pack(
    settings=AllocationSettings,
    templates=Path(__file__).with_name("templates"),
    algorithms=_algorithms,
    importers=_importers,
)
