"""What a pack lets a spec say, and how installed packs are found. The core never imports one by name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.spec.findings import quote
from reconf.spec.schema import Section

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "reconf.packs"


@dataclass(frozen=True)
class PackTable:
    """A table that a pack reads. `fields` has types as `metadata` spells them, and a spec's own take precedence."""

    meaning: str
    fields: Mapping[str, str] = field(default_factory=dict)  # one without a column is empty
    columns: tuple[str, ...] = ()  # those that must be there
    required: bool = True
    ids: bool = True


@dataclass(frozen=True)
class Hook:
    """A key of `semantics`. Left out, it is the column of its name in its first variable's table, or else `default`."""

    meaning: str
    variables: Mapping[str, str] = field(
        default_factory=dict
    )  # each with the name of its table, or "" for another type
    default: str | None = None  # a formula, or one of the choices
    choices: tuple[str, ...] = ()  # it is one of these words, and no formula
    named: bool = False  # it may be a mapping of names to formulas


@dataclass(frozen=True, kw_only=True)
class Vocabulary:
    tables: Mapping[str, PackTable] = field(default_factory=dict)
    entries: Mapping[str, str] = field(default_factory=dict)  # other entries of `data` that it reads, with meanings
    hooks: Mapping[str, Hook] = field(default_factory=dict)
    goals: tuple[str, ...] = ()  # which of minimize, maximize, pareto and require it takes
    display: Mapping[str, Hook] = field(default_factory=dict)
    settings: type[Section] = Section  # further keys of `solver`
    templates: Path | None = None  # a folder with a folder for each
    algorithms: Callable[[], Mapping[str, Any]] = dict
    importers: Callable[[], Mapping[str, Any]] = dict

    @property
    def ordinary(self) -> bool:
        """A pack without tables of its own works on tasks and resources, and keeps all their hooks."""
        return not self.tables


@cache
def _entry_points() -> dict[str, EntryPoint]:
    from importlib.metadata import entry_points

    return {point.name: point for point in sorted(entry_points(group=GROUP), key=lambda point: point.name)}


def installed_pack(name: str, place: Place | None = None) -> Vocabulary:
    place, points = place or Place(), _entry_points()
    if name not in points:
        hint = suggestion(name, points) or "No packs are installed. Install reconf with pip, which registers its own."
        raise SpecError(Fault(f"there is no pack {quote(name)}", place, hint))
    try:
        pack = points[name].load()
    except Exception as error:
        message = f"the pack {name} cannot be loaded ({type(error).__name__}: {error})"
        raise SpecError(Fault(message, place, "Install it again, or ask whoever made it.")) from error
    if not isinstance(pack, Vocabulary):
        raise SpecError(Fault(f"the entry point of the pack {name} is not a Pack", place, "Ask whoever made it."))
    return pack


def installed_packs() -> dict[str, Vocabulary]:
    """Those that load. A broken one troubles only the specs that name it."""
    packs = {}
    for name in _entry_points():
        try:
            packs[name] = installed_pack(name)
        except SpecError:
            continue
    return packs
