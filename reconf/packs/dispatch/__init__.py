"""Which server gets the next job, when the queues cannot be seen. See `docs/packs/dispatch.md`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.pack import Hook, Pack, PackProblem, PackTable
from reconf.packs.dispatch.settings import DispatchSettings

if TYPE_CHECKING:
    from reconf.formula.scope import Scope
    from reconf.formula.types import Type
    from reconf.spec.spec import Spec


def _check(spec: Spec) -> PackProblem[Any]:
    from reconf.packs.dispatch.problem import Dispatch

    return Dispatch(spec)


def _surroundings(spec: Spec, key: str) -> tuple[Scope, Mapping[str, Type]]:
    from reconf.packs.dispatch.checking import surroundings

    return surroundings(spec, key)


PACK = Pack(
    tables={"servers": PackTable("List the servers that share the jobs, each with an id.")},
    hooks={
        "interarrival": Hook("The time between two jobs, such as exponential(0.8)."),
        "service": Hook(
            "The time that server takes for a job, such as gamma(server.mean, 0.5).", {"server": "servers"}
        ),
        "policy": Hook("A fixed sequence, or a draw for each job.", default="billiard", choices=("billiard", "random")),
        "period": Hook("After how many jobs the sequence repeats."),
    },
    goals=("minimize", "maximize", "require"),
    settings=DispatchSettings,
    templates=Path(__file__).with_name("templates"),
    check=_check,
    surroundings=_surroundings,
)
