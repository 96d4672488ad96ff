"""A checked spec: its search, and the verifier's judgement of a sequence or of shares."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from reconf.errors import Fault, SpecError
from reconf.pack import Judgement, PackProblem, Plan, PlanPart, Search
from reconf.pack.cells import numbers_under, texts_under
from reconf.pack.goal import Verdict
from reconf.packs.dispatch.checking import check_dispatch
from reconf.packs.dispatch.measuring import JOBS, Measurement, measure_random, measure_sequence, measure_shortest_wait
from reconf.packs.dispatch.quality import Quality
from reconf.packs.dispatch.search import DispatchSearch, suggested_counts
from reconf.packs.dispatch.searcher import Split
from reconf.packs.dispatch.sequences import apportion, billiard
from reconf.packs.dispatch.settings import DispatchSettings
from reconf.packs.dispatch.system import Counts
from reconf.packs.dispatch.view import Outcome, view_of
from reconf.report.figures import counted, readable
from reconf.spec.columns import no_such_id

if TYPE_CHECKING:
    from reconf.spec.grid import Sheet
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec


class Routing(PlanPart):
    sequence: list[str] | None = None
    shares: dict[str, Annotated[float, Field(ge=0)]] | None = None
    quality_check: Quality | None = None


class Dispatch(PackProblem[Split]):
    algorithms = ("ga",)

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.system, self.goal, self.warnings = check_dispatch(spec)
        self._servers, self._settings = spec.tables["servers"], spec.settings(DispatchSettings)
        self._ids = [str(row) for row in self._servers.rows]

    def facts(self) -> list[str]:
        system = self.system
        arriving, load = 1 / system.interarrival.mean, 1 / system.capacities.sum()
        policy = "drawn at random" if system.at_random else "in a billiard sequence"
        return [
            f"{counted(len(self._ids), 'server')}, {policy}"
            + (f", in cycles of {system.period}" * bool(system.period)),
            f"jobs arrive at a rate of {readable(arriving)}, which is {load:.1%} of what the servers can do",
        ]

    def search(self, settings: Solver, earlier: Plan | None) -> Search[Split]:
        return DispatchSearch(self.system, self.goal, settings, self._earlier_counts(earlier) if earlier else None)

    def plan(self, solution: Split) -> dict[str, Any]:
        system, total = self.system, sum(solution.counts)
        shares = {name: count / total for name, count in zip(self._ids, solution.counts, strict=True)}
        repeats = 1 if system.period else math.gcd(*solution.counts)
        sequence = [] if system.at_random else billiard([count // repeats for count in solution.counts]).tolist()
        quality = solution.quality and solution.quality.model_dump()
        return {"shares": shares, "sequence": [self._ids[server] for server in sequence], "quality_check": quality}

    def plan_of_sheet(self, sheet: Sheet) -> Mapping[str, Any]:
        names = texts_under(sheet, "server")
        for row, name in enumerate(names):
            if name not in self._servers.by_id:
                raise SpecError(no_such_id(self._servers, name, sheet.place(row, "server")))
            if "share" in sheet.columns and name in names[:row]:
                raise SpecError(Fault(f"{name} has two shares", sheet.place(row, "server"), "Keep one of the rows."))
        if "share" in sheet.columns:
            return {"shares": dict(zip(names, numbers_under(sheet, ["share"])[0], strict=True))}
        turns = numbers_under(sheet, ["turn"])[0] if "turn" in sheet.columns else range(len(names))
        return {"sequence": [names[row] for row in sorted(range(len(names)), key=turns.__getitem__)]}

    def verify(self, plan: Plan) -> Judgement:
        system, routing = self.system, plan.read(Routing)
        sequence = [
            plan.row(self._servers, name, "sequence", at).index for at, name in enumerate(routing.sequence or ())
        ]
        shares = np.bincount(sequence, minlength=len(self._ids)) / len(sequence) if sequence else self._shares(plan)
        if system.at_random:
            sequence, measured = [], measure_random(system, shares, JOBS)
        else:
            sequence = sequence or billiard(apportion(shares, system.cycle)).tolist()
            measured = measure_sequence(system, sequence, JOBS)
        figures = measured.figures
        overloads = [
            ("capacity", f"{name} gets {load:.1%} of the work that it can do, so its queue grows without end")
            for name, load in zip(self._ids, figures.occupancy.tolist(), strict=True)
            if load >= 1
        ]
        verdict = Verdict(math.inf, {}, overloads) if overloads else next(self.goal.verdicts([figures]))
        quality = routing.quality_check if self._settings.quality_check else None
        outcome = Outcome(self._ids, [self._ids[server] for server in sequence], measured, self._rivals, quality)
        return Judgement(
            objective=verdict.objective,
            terms=verdict.terms,
            violations=[*verdict.violations, *self._off_period(sequence, figures.share)],
            keys=outcome.keys(),
            view=lambda: view_of(outcome, system, verdict),
        )

    def _shares(self, plan: Plan) -> NDArray[np.float64]:
        given, shares = plan.read(Routing).shares, np.zeros(len(self._ids))
        if not given:
            raise SpecError(Fault("this has neither a sequence nor shares", plan.source, "Give a result of this pack."))
        for name, share in given.items():
            shares[plan.row(self._servers, name, "shares", name).index] = share
        if abs(shares.sum() - 1) > 0.01:
            message = f"the shares add up to {readable(shares.sum())}"
            raise SpecError(Fault(message, plan.place("shares"), "Make them add up to 1."))
        return np.asarray(shares / shares.sum())

    def _off_period(self, sequence: list[int], shares: NDArray[np.float64]) -> list[tuple[str, str]]:
        period = self.system.period
        if period and sequence != np.roll(sequence, period).tolist():
            return [("period", f"the sequence of {len(sequence):,} jobs does not repeat after {period:,}")]
        if period and not np.allclose(shares * period, np.round(shares * period), rtol=0, atol=1e-3):
            return [("period", f"the shares are not whole numbers of jobs in {period:,}")]
        return []

    def _earlier_counts(self, earlier: Plan) -> Counts | None:
        """Nothing if the servers can no longer keep up with it."""
        system, routing = self.system, earlier.read(Routing)
        sequence, shares = routing.sequence or [], routing.shares or {}
        weights = np.array([sequence.count(name) if sequence else shares.get(name, 0.0) for name in self._ids], float)
        if not weights.any():
            raise SpecError(Fault("this names none of the servers", earlier.source, "Give a result of this spec."))
        cycle = int(weights.sum()) if sequence and not system.period and len(sequence) < system.cycle else system.cycle
        counts = apportion(weights, cycle)
        return counts if (system.most_jobs(cycle) >= counts).all() else None

    @cached_property
    def _rivals(self) -> dict[str, Measurement]:
        system = self.system
        counts = np.array(suggested_counts(replace(system, at_random=True, period=None), self.goal))
        return {
            "random": measure_random(system, counts / counts.sum(), JOBS // 2),
            "round_robin": measure_sequence(system, range(len(self._ids)), JOBS // 5),
            "shortest_wait": measure_shortest_wait(system, JOBS // 25),
        }
