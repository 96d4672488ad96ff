"""The kinds of checked problem behind one face: an ordinary spec, one that asks for a front, and a pack's."""

from __future__ import annotations

import dataclasses
import datetime as dt
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.report.answer import FORMATS, Answer, ScheduleAnswer
from reconf.report.description import describe_front, describe_pack, describe_problem
from reconf.report.report import Report, warning_texts
from reconf.schedule.checking import check_problem
from reconf.spec.vocabulary import installed_pack

if TYPE_CHECKING:
    from reconf.pack.contract import Judgement, PackProblem
    from reconf.pack.plan import Plan as PackPlan
    from reconf.schedule.plans import Plan
    from reconf.schedule.problem import Placement, Problem
    from reconf.solver.outcome import Found
    from reconf.solver.search import Search
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec

Source = str | os.PathLike[str] | Mapping[str, Any]
Moment = float | str | dt.datetime


@dataclass(frozen=True)
class Ordinary:
    problem: Problem
    replanned: bool = False
    formats: Sequence[str] = FORMATS

    @property
    def spec(self) -> Spec:
        return self.problem.spec

    def warnings(self) -> list[str]:
        return warning_texts(self.problem)

    def describe(self) -> dict[str, Any]:
        return describe_problem(self.problem)

    def algorithms(self) -> list[str]:
        """Those that fit."""
        from reconf.solver.algorithms import fitting

        return fitting(self.problem)

    def replan(self, earlier: Source | None, now: Moment | None) -> Kind:
        """The problem as it stands given an earlier schedule and the present time."""
        from reconf.schedule.plans import read_plan

        spec = self.spec
        moment = None if now is None else spec.timeline.read(now, Place("--now"))
        if earlier is None:
            return Ordinary(check_problem(spec, now=moment))
        plan = read_plan(spec, earlier, lenient=True)
        problem = check_problem(spec, earlier=_with_all_times(self.problem, plan), displaced=plan.displaced, now=moment)
        return Ordinary(dataclasses.replace(problem, warnings=(*problem.warnings, *plan.notes)), replanned=True)

    def search(self, settings: Solver) -> Search[Any]:
        from reconf.solver.scheduling import ScheduleSearch

        return ScheduleSearch(self.problem, settings)

    def answer(self, found: Found[Any]) -> Answer:
        """Has a solution verified."""
        from reconf.solver.scheduling import outcome_of

        outcome = outcome_of(found)
        return ScheduleAnswer(Report(self.problem, outcome.verdict, outcome, self.replanned))

    def verify(self, source: Source) -> Answer:
        from reconf.schedule import verifier
        from reconf.schedule.plans import read_plan

        plan = read_plan(self.spec, source)
        verdict = verifier.verify(self.problem, plan.placements, tolerance=plan.tolerance)
        return ScheduleAnswer(Report(self.problem, verdict, replanned=self.replanned, notes=plan.notes))


@dataclass(frozen=True)
class Pareto(Ordinary):
    """An ordinary spec whose result is a front. One schedule of it is verified and explained like any other."""

    earlier: Sequence[Sequence[Placement]] = ()  # the points of a front to start from

    def describe(self) -> dict[str, Any]:
        return describe_front(self.problem, self.algorithms())

    def algorithms(self) -> list[str]:
        return ["auto", "nsga2"]

    def replan(self, earlier: Source | None, now: Moment | None) -> Kind:
        from reconf.pack.front import points_in

        if earlier is not None and now is None and (points := points_in(self.spec, earlier, lenient=True)):
            return dataclasses.replace(self, earlier=[point.placements for point in points])
        replanned = super().replan(earlier, now)
        assert isinstance(replanned, Ordinary)
        return Pareto(replanned.problem, replanned.replanned)

    def search(self, settings: Solver) -> Search[Any]:
        from reconf.solver.front_search import FrontSearch

        _check_algorithm(self, settings, "the spec asks for a front")
        return FrontSearch(self.problem, settings, self.earlier)

    def answer(self, found: Found[Any]) -> Answer:
        from reconf.pack.front import found_front

        return found_front(self.problem, found, self.replanned)

    def verify(self, source: Source) -> Answer:
        from reconf.pack.front import points_in, verified_front

        points = points_in(self.spec, source, lenient=False)
        return verified_front(self.problem, points, self.replanned) if points else super().verify(source)


@dataclass(frozen=True)
class Packed:
    problem: PackProblem[Any]
    earlier: PackPlan | None = None

    @property
    def spec(self) -> Spec:
        return self.problem.spec

    @property
    def formats(self) -> Sequence[str]:
        return (*FORMATS, *self.problem.formats)

    def warnings(self) -> list[str]:
        return [str(warning) for warning in dict.fromkeys([*self.spec.warnings, *self.problem.warnings])]

    def describe(self) -> dict[str, Any]:
        return describe_pack(self.spec, self.problem.facts(), self.algorithms())

    def algorithms(self) -> list[str]:
        return ["auto", *self.problem.algorithms]

    def replan(self, earlier: Source | None, now: Moment | None) -> Kind:
        if now is not None:
            raise SpecError(Fault(f"--now has no meaning in the pack {self.spec.pack}", hint="Leave it out."))
        return Packed(self.problem, None if earlier is None else self._plan(earlier))

    def search(self, settings: Solver) -> Search[Any]:
        _check_algorithm(self, settings, f"the pack {self.spec.pack} has its own")
        return self.problem.search(settings, self.earlier)

    def answer(self, found: Found[Any]) -> Answer:
        from reconf.pack.plan import Plan
        from reconf.report.figures import plain

        return self._answer(self.problem.verify(Plan(plain(self.problem.plan(found.solution)))), found)

    def verify(self, source: Source) -> Answer:
        return self._answer(self.problem.verify(self._plan(source)), None)

    def _answer(self, judgement: Judgement, found: Found[Any] | None) -> Answer:
        from reconf.pack.answer import PackAnswer

        return PackAnswer(self.spec, judgement, found, self.problem.warnings, self.problem.formats)

    def _plan(self, source: Source) -> PackPlan:
        from reconf.pack.plan import read_pack_plan

        return read_pack_plan(source, self.problem.plan_of_sheet)


Kind = Ordinary | Packed


def kind_of(spec: Spec) -> Kind:
    """Checks a spec. Raises a `SpecError` with all that is wrong."""
    try:
        check = getattr(installed_pack(spec.pack), "check", None) if spec.pack else None
        if check is None:
            return (Pareto if spec.objective and spec.objective.sense == "pareto" else Ordinary)(check_problem(spec))
        problem = check(spec)
        if spec.faults:
            raise SpecError(*spec.faults)
        return Packed(problem)
    except SpecError as error:
        for warning in spec.warnings:  # a guessed encoding, say, may be the very cause
            error.add_note(str(warning))
        raise


def _check_algorithm(kind: Kind, settings: Solver, reason: str) -> None:
    if settings.algorithm not in (known := kind.algorithms()):
        place = kind.spec.places.get("solver.algorithm", Place(key="solver.algorithm"))
        message = f"the algorithm {settings.algorithm} does not fit: {reason}"
        raise SpecError(Fault(message, place, suggestion("", known)))


def _with_all_times(problem: Problem, plan: Plan) -> tuple[Placement, ...]:
    """A plan written by hand may give only starts, but `was` reads ends, and `now` goes by setups."""
    from reconf.schedule import verifier

    if not problem.timed or not any(old.end is None or old.setup_start is None for old in plan.placements):
        return plan.placements
    try:
        bookings = {booking.task: booking for booking in verifier.verify(problem, plan.placements).bookings}
    except SpecError:
        return plan.placements  # the data has changed so much that the old plan cannot be worked out

    def completed(old: Placement) -> Placement:
        times = {key: getattr(bookings.get(old.task), key, math.inf) for key in ("setup_start", "end")}
        found = {key: time for key, time in times.items() if getattr(old, key) is None and math.isfinite(time)}
        return dataclasses.replace(old, **found)  # type: ignore[arg-type]

    return tuple(map(completed, plan.placements))
