"""The shortest round trip through one node of each cluster. See `docs/packs/gtsp.md`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.pack import Hook, Pack, PackProblem, PackTable
from reconf.packs.gtsp.settings import HybridSettings

if TYPE_CHECKING:
    from reconf.importers.formats import Reader
    from reconf.spec.spec import Spec


def _check(spec: Spec) -> PackProblem[Any]:
    from reconf.packs.gtsp.problem import GeneralizedTour

    return GeneralizedTour(spec)


def _importers() -> Mapping[str, Reader]:
    from reconf.packs.gtsp.importer import read_gtsp

    return {"gtsp": read_gtsp}


PACK = Pack(
    tables={
        "nodes": PackTable(
            "List the places, each with an id and a cluster. The tour visits one of each cluster.",
            fields={"cluster": "string"},
            columns=("cluster",),
        )
    },
    entries={"distances": "A matrix from node to node, which is the distance unless a formula is given."},
    hooks={"distance": Hook("The cost of going from node a to node b. inf forbids it.", {"a": "nodes", "b": "nodes"})},
    display={
        "label": Hook("What to call node, beside its id.", {"node": "nodes"}),
        "location": Hook("Where node is, as xy or latlong. By default, its coordinates.", {"node": "nodes"}),
    },
    settings=HybridSettings,
    templates=Path(__file__).with_name("templates"),
    importers=_importers,
    check=_check,
)
