"""What the core asks of a pack."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from reconf.errors import Fault, SpecError
from reconf.spec.vocabulary import Vocabulary

if TYPE_CHECKING:
    from reconf.formula.scope import Scope
    from reconf.formula.types import Type
    from reconf.importers.formats import Reader
    from reconf.pack.plan import Plan
    from reconf.report.view import View
    from reconf.solver.algorithms import Algorithm
    from reconf.solver.search import Search
    from reconf.spec.grid import Sheet
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec

S = TypeVar("S")


@dataclass(frozen=True, kw_only=True)
class Pack(Vocabulary):
    """What an entry point of the group `reconf.packs` names. It is loaded often, so its functions import late."""

    # Raises one SpecError with every fault. Without it, a spec of this pack is an ordinary one.
    check: Callable[[Spec], PackProblem[Any]] | None = None
    # For a hook's key, its scope and the types of its variables, where `Hook.variables` does not say it all.
    surroundings: Callable[[Spec, str], tuple[Scope, Mapping[str, Type]]] | None = None
    algorithms: Callable[[], Mapping[str, Algorithm]] = dict  # for ordinary specs
    importers: Callable[[], Mapping[str, Reader]] = dict


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """What a pack's verifier finds. Every figure that a user sees comes from here."""

    objective: float | Sequence[float] | None  # a list for ranks, and None for a front
    keys: Mapping[str, Any]  # the rest of the JSON result, which `verify` must be able to read back
    view: Callable[[], View]
    terms: Mapping[str, float] = field(default_factory=dict)
    violations: Sequence[tuple[str, str]] = ()  # each rule, and how it is broken
    left_out: int = 0  # how much required work is missing, if the violations do not already say so


class PackProblem(ABC, Generic[S]):
    """A checked spec of a pack. `S` is a solution as its search has it."""

    spec: Spec
    algorithms: Sequence[str] = ()  # besides auto
    formats: Sequence[str] = ()  # the endings of the files that its views add, such as .geojson
    warnings: Sequence[Fault] = ()  # a search may add to them

    @abstractmethod
    def facts(self) -> Sequence[str]:
        """The structure that was found, for `reconf check`."""

    @abstractmethod
    def search(self, settings: Solver, earlier: Plan | None) -> Search[S]:
        """`earlier` is a result to start from, which may be of data that has changed since."""

    @abstractmethod
    def plan(self, solution: S) -> Mapping[str, Any]:
        """The keys of the result that `verify` reads. It may be called while the search goes on."""

    @abstractmethod
    def verify(self, plan: Plan) -> Judgement:
        """Works out every figure again, with no code of the search. Raises a SpecError if the plan cannot be read."""

    def plan_of_sheet(self, sheet: Sheet) -> Mapping[str, Any]:
        """The keys of a result from its first table, which someone may have edited."""
        raise SpecError(Fault("this pack reads only JSON results", sheet.header, "Give the .json that solve wrote."))
