"""One run of a study: a variant of the problem, with one seed."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.cluster.errands import own_version
from reconf.cluster.island import is_halted
from reconf.errors import Fault
from reconf.solver.solving import run_search
from reconf.studies.figures import figures_of

if TYPE_CHECKING:
    from reconf.cluster.parcel import Parcel
    from reconf.report.document import Document
    from reconf.spec.schema import Solver

KEY = "study"  # of a result, for what the study adds to it


@dataclass(eq=False)
class Variant:
    """A scenario or an algorithm. It has either a problem with settings, or faults."""

    name: str
    changes: dict[str, str]  # as they are shown
    parcel: Parcel | None = None
    settings: Solver | None = None
    faults: tuple[Fault, ...] = ()
    axes: tuple[tuple[str, str], ...] = ()  # as in `Scenario`
    trials: list[Trial] = field(default_factory=list)

    @cached_property
    def digest(self) -> str:
        assert self.parcel and self.settings
        return self.parcel.digest() + self.settings.model_dump_json() + own_version()


@dataclass(eq=False)
class Trial:
    variant: Variant
    seed: int
    result: Document | None = None  # if it is kept in a file, without its plan
    file: Path | None = None
    reused: bool = False
    faults: tuple[Fault, ...] = ()

    @property
    def fingerprint(self) -> str:
        """A result that was kept is used again only if this is the same."""
        return hashlib.sha256(f"{self.variant.digest} {self.seed}".encode()).hexdigest()[:32]

    def stamped(self, result: Document) -> Document:
        about = {"name": self.variant.name, "settings": self.variant.changes, "fingerprint": self.fingerprint}
        return {**result, KEY: about | result[KEY]}


def attempt(study: str, parcel: Parcel, settings: Solver) -> dict[str, Any]:
    """The work of another process: from the spec to the verified result."""
    kind = parcel.open()
    found = run_search(kind.search, settings, stop=partial(is_halted, study))
    answer = kind.answer(found)
    return {**answer.document(), KEY: figures_of(answer, found)}
