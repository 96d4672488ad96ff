"""Driver shifts: the cheapest legal shifts that cover every piece of vehicle work."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.pack import Hook, Pack, PackProblem, PackTable
from reconf.packs.drivers.settings import DriverSettings

if TYPE_CHECKING:
    from reconf.formula.scope import Scope
    from reconf.formula.types import Type
    from reconf.importers.formats import Reader
    from reconf.spec import Spec

_TIME = "date or time of day"
_PIECE, _SHIFT = {"piece": "pieces"}, {"shift": "shifts"}


def _check(spec: Spec) -> PackProblem[Any]:
    from reconf.packs.drivers.problem import Drivers

    return Drivers(spec)


def _surroundings(spec: Spec, key: str) -> tuple[Scope, Mapping[str, Type]]:
    from reconf.packs.drivers.checking import variables_of

    return spec.scope, variables_of(spec, key)


def _importers() -> Mapping[str, Reader]:
    from reconf.packs.drivers import importers

    return {"scp": importers.read_scp, "rail": importers.read_rail, "busdriver": importers.read_busdriver}


PACK = Pack(
    tables={
        "pieces": PackTable(
            "List the vehicles' work between one relief and the next: id, vehicle, start, end, from and to.",
            {"vehicle": "string", "start": _TIME, "end": _TIME, "from": "string", "to": "string"},
        ),
        "shifts": PackTable(
            "List the shifts to choose from: id, pieces and cost.",
            {"pieces": "list of pieces", "cost": "number"},
            columns=("pieces",),
            required=False,
        ),
    },
    hooks={
        "legal": Hook("The labour rules: a condition on shift, or several by name.", _SHIFT, named=True),
        "cost": Hook("What shift costs. The sum is minimized.", _SHIFT, default="1"),
        "transfer": Hook(
            "The time to get from the end of piece to the start of next, in another spell. inf forbids it.",
            {"piece": "pieces", "next": "pieces"},
        ),
        "layover": Hook("The longest wait after piece through which a spell goes on.", _PIECE, default="0"),
        "exactly_once": Hook("Whether piece may be in only one shift.", _PIECE, default="false"),
        "criteria": Hook("For fuzzy-se: what makes shift good, the more the better.", _SHIFT, named=True),
    },
    settings=DriverSettings,
    templates=Path(__file__).with_name("templates"),
    check=_check,
    surroundings=_surroundings,
    importers=_importers,
)
