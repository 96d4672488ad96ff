"""How much waiting room and speed each station of a network needs. See `docs/packs/buffers.md`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.pack import Hook, Pack, PackProblem, PackTable
from reconf.packs.buffers.settings import BufferSettings

if TYPE_CHECKING:
    from reconf.formula.scope import Scope
    from reconf.formula.types import Type
    from reconf.spec.spec import Spec

_STATION = {"station": "stations"}


def _check(spec: Spec) -> PackProblem[Any]:
    from reconf.packs.buffers.problem import Buffers

    return Buffers(spec)


def _surroundings(spec: Spec, key: str) -> tuple[Scope, Mapping[str, Type]]:
    from reconf.pack import Hooks
    from reconf.packs.buffers.checking import goal_scope

    return (spec.scope, Hooks(spec).types(key)) if key in PACK.hooks else (goal_scope(spec), {})


PACK = Pack(
    tables={
        "stations": PackTable("List the stations, each with an id."),
        "routes": PackTable(
            "List where jobs go after each station, with from, to and share.",
            {"from": "string", "to": "string", "share": "number"},
            columns=("from", "to"),
            required=False,
            ids=False,
        ),
    },
    hooks={
        "arrival_rate": Hook("How many jobs come to station from outside in a unit of time.", _STATION),
        "scv": Hook("The variance of station's service time over its squared mean.", _STATION, default="1"),
        "share": Hook("Which part of a station's jobs takes route.", {"route": "routes"}),
        "buffer": Hook("The places at station, the one in service included, or [least, most].", _STATION),
        "min_buffer": Hook("The fewest places that station may have.", _STATION),
        "max_buffer": Hook("The most places that station may have.", _STATION),
        "rate": Hook("How many jobs station serves in a unit of time, or [least, most].", _STATION),
        "min_rate": Hook("The lowest rate that station may have.", _STATION),
        "max_rate": Hook("The highest rate that station may have.", _STATION),
    },
    goals=("minimize", "maximize", "pareto", "require"),
    settings=BufferSettings,
    templates=Path(__file__).with_name("templates"),
    check=_check,
    surroundings=_surroundings,
)
