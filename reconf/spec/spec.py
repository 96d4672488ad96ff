"""A spec once it is read: typed data, and formulas that are still text."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError

from reconf.errors import Fault, Place, SpecError
from reconf.formula.nodes import Source
from reconf.formula.scope import Scope
from reconf.formula.values import Table

if TYPE_CHECKING:
    from reconf.spec.calendars import Calendar
    from reconf.spec.origin import Origin
    from reconf.spec.schema import Solver
    from reconf.spec.timeline import Timeline

M = TypeVar("M", bound=BaseModel)
Multitasking = Literal["none", "ungrouped", "grouped"]
Phase = Literal["setup", "task", "wrapup"]


@dataclass(frozen=True)
class Objective:
    """Ranks, most important first, each a sum of named terms. Under `pareto` the one rank lists the objectives."""

    sense: Literal["minimize", "maximize", "pareto"]
    ranks: tuple[dict[str, Source], ...]


@dataclass(frozen=True)
class Need:
    """A pool, or with `table` the named rows of that table."""

    name: str
    place: Place
    during: tuple[Phase, ...]
    table: Table | None
    hooks: dict[str, Source]  # limit, amount, capability, calendar, same_resource, different_resource


@dataclass(frozen=True)
class Frozen:
    """One entry of `frozen`: a single task, or several that keep their order. Its ids exist."""

    place: Place
    tasks: tuple[str, ...]
    resource: str | None
    start: float | None


@dataclass(frozen=True)
class Reading:
    """How one entry of `data` was read, for `reconf check`."""

    name: str
    origin: str  # such as "orders.csv", "plan.xlsx, sheet Orders", "inline" or "derived"
    shape: str  # such as "60 rows" or "4 × 4 matrix"
    fields: dict[str, str]  # the types as `metadata` would spell them
    notes: tuple[str, ...] = ()  # encoding, separator, decimal mark, order of dates, rows skipped


@dataclass(frozen=True)
class TimeField:
    """A field or an entry whose numbers were written as times."""

    kind: Literal["datetime", "duration"]  # a time of day counts as a datetime
    date_only: Place | None = None  # the first cell with a date but no time


@dataclass(frozen=True)
class Spec:
    name: str
    file: str | None
    timeline: Timeline
    tasks: Table
    resources: Table | None
    # The data, `start_time`, `end_time`, `days`, the definitions, and each calendar's name as a string.
    scope: Scope
    calendars: dict[str, Calendar]
    hooks: dict[str, Source]  # the keys of `semantics` that hold one formula
    objective: Objective | None
    multitasking: Multitasking
    needs: tuple[Need, ...]
    require: dict[str, Source]
    frozen: tuple[Frozen, ...]
    display: dict[str, Source]
    solver: Solver
    readings: tuple[Reading, ...] = ()
    places: dict[str, Place] = field(default_factory=dict)  # by key, such as `semantics.multitasking`
    # Reading goes on past a fault, so that the formulas are checked too and all errors come in one run.
    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()
    times: dict[str, TimeField] = field(default_factory=dict)  # by path, such as `tasks.due` or `settings.opening`
    files: tuple[Path, ...] = ()  # every file that was read, other than templates
    pack: str | None = None
    tables: dict[str, Table] = field(default_factory=dict)  # all of them. Without tasks, `tasks` is an empty one
    pack_hooks: dict[str, Source] = field(default_factory=dict)  # a named formula is under `key.name`
    options: dict[str, Any] = field(default_factory=dict)  # what `solver` holds for packs, as text
    origin: Origin | None = field(default=None, repr=False, compare=False)

    def settings(self, model: type[M]) -> M:
        """A pack's own keys of `solver`."""
        try:
            return model.model_validate({key: self.options[key] for key in model.model_fields if key in self.options})
        except ValidationError as error:
            refused = ((f"solver.{''.join(map(str, each['loc'][:1]))}", each["msg"]) for each in error.errors())
            raise SpecError(*(Fault(rule, self.places.get(key, Place(key=key))) for key, rule in refused)) from None
