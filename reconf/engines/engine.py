"""What `auto` needs from an engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from reconf.errors import Place

if TYPE_CHECKING:
    from reconf.native import Bundle, Random
    from reconf.schedule.goal import Goal
    from reconf.schedule.model import Model
    from reconf.schedule.problem import Problem
    from reconf.schedule.timetable import Solution
    from reconf.search.searcher import Searcher


@dataclass(frozen=True)
class Obstacle:
    """What keeps a problem from an engine, in words for `reconf check`."""

    reason: str
    place: Place | None = None


class Engine(Protocol):
    """Each engine's module has these at its top level."""

    def obstacle(self, problem: Problem, goal: Goal) -> Obstacle | None:
        """None if the engine can solve the problem, judged by meaning alone, quickly and without compiling."""

    def kernels(self, model: Model) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
        """The routines that `searchers` will compile, so that this can be announced and done ahead."""

    def searchers(self, model: Model, randoms: Sequence[Random]) -> Sequence[Searcher[Solution]]:
        """One for each worker. Each is offered the builder's first schedule, which may be incomplete, before it runs.

        Their scores are those that `score_timetable` gives, and their solutions break no rule but `require`.
        """
