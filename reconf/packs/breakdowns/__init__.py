"""Shop plans with the best worst case, should one resource break down for a while."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.pack import Hook, Pack
from reconf.packs.breakdowns.settings import BreakdownSettings

if TYPE_CHECKING:
    from reconf.pack import PackProblem
    from reconf.spec.spec import Spec

_RESOURCE = {"resource": "resources"}


def _check(spec: Spec) -> PackProblem[Any]:
    from reconf.packs.breakdowns.problem import BreakdownProblem

    return BreakdownProblem(spec)


PACK = Pack(
    hooks={
        "can_break": Hook("Whether resource may break down.", _RESOURCE, default="true"),
        "break_window": Hook("When resource may break down: an interval, or several. Default: any time.", _RESOURCE),
        "downtime": Hook("How much working time a breakdown costs resource.", _RESOURCE),
    },
    settings=BreakdownSettings,
    templates=Path(__file__).with_name("templates"),
    check=_check,
)
