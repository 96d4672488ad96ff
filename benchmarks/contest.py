"""A problem on which reconf meets a specialist, and the check that both their answers must pass."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import reconf

Spec = Path | Mapping[str, Any]


@dataclass(frozen=True)
class Limits:
    seconds: float
    workers: int
    seed: int


@dataclass(frozen=True)
class Answer:
    claimed: float  # the objective, by the solver's own account
    assignments: Sequence[Mapping[str, Any]]  # as in a JSON result


@dataclass(frozen=True)
class Peer:
    name: str
    solve: Callable[[Limits], Answer | None]  # None if it finds nothing feasible in time
    seeded: bool = True  # if not, one run says all


@dataclass(frozen=True)
class Contest:
    family: str
    name: str
    spec: Callable[[], Spec]
    peer: Peer
    best: float | None = None
    proven: bool = False


class WrongAnswer(Exception):
    """A solver's plan is not what the solver says it is."""


def checked_objective(problem: reconf.Problem, answer: Answer, optimum: float | None = None) -> float:
    """The verifier's figure for a plan that is complete, keeps every rule, and costs what was claimed."""
    result = reconf.verify(problem, {"assignments": list(answer.assignments)})
    if result.violations:
        raise WrongAnswer(f"the plan breaks {result.violations[0].rule}: {result.violations[0].detail}")
    if result.status == "incomplete":
        raise WrongAnswer("the plan leaves out a required task")
    objective = float(result.objective)
    if differ(objective, answer.claimed):
        raise WrongAnswer(f"the plan costs {objective:.10g}, not the {answer.claimed:.10g} claimed")
    if optimum is not None and objective < optimum and differ(objective, optimum):
        raise WrongAnswer(f"{objective:.10g} is below the proven optimum, {optimum:.10g}")
    return objective


def differ(one: float, other: float) -> bool:
    return not math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)
