"""Routes that serve streets: one closed walk, a fleet's rounds from a depot, or districts."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from reconf.pack import Hook, Pack, PackProblem, PackTable, Settings

if TYPE_CHECKING:
    from reconf.formula.scope import Scope
    from reconf.formula.types import Type
    from reconf.importers.formats import Reader
    from reconf.spec.spec import Spec


class ArcSettings(Settings):
    crossover: Literal["ox", "pmx", "dpx"] = Field("ox", description="How memetic crosses two walks.")
    crossover_rate: float = Field(0.6, description="The share of a generation made by crossover.", ge=0, le=1)
    mutation_rate: float = Field(0.2, description="The share of a generation made by mutation.", ge=0, le=1)


def _check(spec: Spec) -> PackProblem[Any]:
    from reconf.packs.arc_routing.problem import ArcRouting

    return ArcRouting(spec)


def _surroundings(spec: Spec, key: str) -> tuple[Scope, Mapping[str, Type]]:
    from reconf.packs.arc_routing.reading import Reader

    return spec.scope, Reader(spec).variables(key)


def _importers() -> Mapping[str, Reader]:
    from reconf.packs.arc_routing.importers import READERS

    return READERS


_LINK, _NODE, _VEHICLE = {"link": "links"}, {"node": "nodes"}, {"vehicle": "vehicles"}
_WORK = {"required": "boolean", "demand": "number", "service_cost": "number", "geometry": "string"}

PACK = Pack(
    tables={
        "links": PackTable(
            "List the streets, each with an id and its ends from and to, or name a .geojson file of lines.",
            {
                "from": "string",
                "to": "string",
                "cost": "number",
                "reverse_cost": "number",
                "one_way": "boolean",
                "oneway": "string",
                "both_sides": "boolean",
                **_WORK,
            },
        ),
        "turns": PackTable(
            "The cost of going from a link to the next at a node.",
            {"link": "string", "next": "string", "node": "string", "cost": "number"},
            columns=("link", "next"),
            required=False,
            ids=False,
        ),
        "nodes": PackTable("Where junctions lie, and which of them need service.", _WORK, required=False),
        "vehicles": PackTable(
            "The fleet. Without it there is one closed walk.",
            {"capacity": "number", "depot": "string", "trips": "number", "trip_cost": "number"},
            required=False,
        ),
    },
    entries={"depot": "The node at which routes start and end."},
    hooks={
        "cost": Hook("The cost of driving along a link; inf closes it. Default: its length.", _LINK),
        "reverse_cost": Hook("The cost of driving it from its end to its start. Default: cost.", _LINK),
        "one_way": Hook("Whether it may be driven only from its start to its end.", _LINK),
        "required": Hook("Whether it must be served. Default: all links, or those with a demand.", _LINK),
        "both_sides": Hook("Whether each of its sides is served by itself.", _LINK),
        "demand": Hook("The load that serving it adds.", _LINK),
        "service_cost": Hook(
            "The cost of driving a link while serving it, in place of cost; inf bars the vehicle.", _LINK | _VEHICLE
        ),
        "turn_cost": Hook(
            "The cost of a turn; inf forbids it. Default: its cost in turns, or 0.",
            {"link": "links", "next": "links", "node": "nodes", "angle": "", "turn": "turns"},
        ),
        "node_required": Hook("Whether a node must be served. Default: required, or else its demand.", _NODE),
        "node_demand": Hook("The load that serving a node adds. Default: its demand.", _NODE),
        "node_service_cost": Hook("The cost of serving a node. Default: its service_cost.", _NODE | _VEHICLE),
        "capacity": Hook("The most load of one trip.", _VEHICLE),
        "depot": Hook("The node at which a vehicle's trips start and end. Default: depot in data.", _VEHICLE),
        "trips": Hook("The most trips that a vehicle makes, or inf. Default: 1.", _VEHICLE),
        "trip_cost": Hook("The fixed cost of each trip.", _VEHICLE),
        "districts": Hook("Whether routes should be compact and equally loaded, as well as short."),
        "district_cost": Hook(
            "What a route costs a vehicle, from its length, load, compactness q and fair share of the load.",
            _VEHICLE | {"length": "", "load": "", "q": "", "share": ""},
        ),
    },
    display={"label": Hook("The name of a link in the drivers' lists and on the map. Default: its name.", _LINK)},
    settings=ArcSettings,
    templates=Path(__file__).with_name("templates"),
    check=_check,
    surroundings=_surroundings,
    importers=_importers,
)
