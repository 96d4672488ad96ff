"""Generalized assignment: three searches over vectors, for any ordinary spec without time."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from reconf.pack import Pack
from reconf.packs.assignment.settings import VectorSettings

if TYPE_CHECKING:
    from reconf.solver.algorithms import Algorithm


def _algorithms() -> Mapping[str, Algorithm]:
    from reconf.packs.assignment.algorithms import ALGORITHMS

    return ALGORITHMS


PACK = Pack(settings=VectorSettings, templates=Path(__file__).with_name("templates"), algorithms=_algorithms)
