"""A checked spec of the pack: an ordinary shop, and the breakdowns that it fears."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from reconf.engines import shop
from reconf.errors import Fault, Place, SpecError
from reconf.pack import Hooks, Judgement, PackProblem, Plan
from reconf.pack.cells import times_under
from reconf.packs.breakdowns.plans import Plans
from reconf.packs.breakdowns.risks import expected_breakdowns, read_risks
from reconf.packs.breakdowns.settings import BreakdownSettings
from reconf.report.figures import counted
from reconf.report.report import Report
from reconf.schedule.checking import check_problem
from reconf.schedule.splitting import goal_of

if TYPE_CHECKING:
    from reconf.pack import Search
    from reconf.packs.breakdowns.document import GivenPlan, Path
    from reconf.packs.breakdowns.verifier import Audit
    from reconf.schedule.problem import Placement
    from reconf.spec.grid import Sheet
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec

MOST_TASKS = 5000
# In tasks times breakdowns, which is how much the verifier has to check.
_SLOW, _MOST_CHECKS = 50_000, 2_000_000
_ROUNDING_SECONDS = 0.999
_SMALLER = "Narrow break_window or can_break, or plan fewer tasks at a time."


class BreakdownProblem(PackProblem[Plans]):
    algorithms = ("coevolution", "exact", "preschedule")

    def __init__(self, spec: Spec) -> None:
        self.spec, self._place = spec, spec.places.get("pack", Place(spec.file, key="pack"))
        if spec.objective and spec.objective.sense == "pareto":
            message = "the pack breakdowns needs one objective to guard, and pareto has several"
            hint = "Use minimize. For the front of nominal against worst-case cost, add solver: {front: true}."
            raise SpecError(Fault(message, spec.places.get("semantics.pareto", self._place), hint))
        hooks = Hooks(spec)
        hooks.findings.faults.clear()  # definitions may read the schedule, and `check_problem` knows how
        self.risks = read_risks(hooks)
        with hooks.findings.catching():
            self.problem = check_problem(spec)
            if obstacle := shop.obstacle(self.problem, goal_of(self.problem)):
                hint = "It takes resources that do one task at a time, where starting earlier is never worse."
                message = f"the pack breakdowns cannot repair this spec's plans, since {obstacle.reason}"
                hooks.findings.fault(message, obstacle.place or self._place, hint)
        if hooks.findings.faults:
            raise SpecError(*dict.fromkeys(hooks.findings.faults))
        self._settings = spec.settings(BreakdownSettings)
        self._expected = expected_breakdowns(self.problem, self.risks)
        self.warnings = [*self.problem.warnings, *self._size_warnings()]

    def _size_warnings(self) -> Iterator[Fault]:
        tasks = len(self.problem.tasks)
        size = f"a plan of {tasks:,} tasks needs a repair for each of about {self._expected:,} breakdowns"
        if tasks > MOST_TASKS:
            message = f"the pack breakdowns takes at most {MOST_TASKS:,} tasks, and there are {tasks:,}"
            raise SpecError(Fault(message, self._place, "Plan fewer at a time."))
        if tasks * self._expected > _MOST_CHECKS:
            raise SpecError(Fault(f"{size}, which is too much to verify", self._place, _SMALLER))
        if tasks * self._expected > _SLOW:
            yield Fault(f"{size}, and verifying them may take a while beyond --time", self._place, _SMALLER)

    def facts(self) -> list[str]:
        problem, risks, line = self.problem, self.risks, self.spec.timeline
        alike: dict[str, list[str]] = {}
        for resource, windows, downtime in zip(problem.resources, risks.windows, risks.downtime, strict=True):
            spans = [
                f"from {line.show(a)} {f'until {line.show(b)}' if b < float('inf') else 'on'}" for a, b in windows[:3]
            ]
            when = f"may lose {line.show_length(downtime)}, {' or '.join(spans)}{' or later' * (len(windows) > 3)}"
            alike.setdefault(when if windows else "cannot break down", []).append(repr(resource))
        return [
            f"{counted(len(problem.tasks), 'task')} on {counted(len(problem.resources), 'resource')}",
            *(f"{', '.join(names)} {risk}" for risk, names in alike.items()),
            f"a plan needs about {counted(self._expected, 'repair')}",
        ]

    def search(self, settings: Solver, earlier: Plan | None) -> Search[Plans]:
        from reconf.packs.breakdowns.document import Reader
        from reconf.packs.breakdowns.search import PublishedSearch, SafestSearch

        problem = self.problem
        if earlier:
            plan = Reader(problem, earlier).assignments(earlier.keys, lenient=True)
            self.warnings = [*self.warnings, *plan.notes]
            problem = replace(problem, earlier=plan.placements)
        kind = SafestSearch if settings.algorithm == "auto" else PublishedSearch
        return kind(problem, self.risks, settings, self._settings)

    def plan(self, solution: Plans) -> Mapping[str, Any]:
        from reconf.packs.breakdowns.document import keys_of_found

        points = [keys_of_found(self.problem, plan) for plan in solution]
        return {**points[0], "front": points} if self._settings.front else points[0]

    def plan_of_sheet(self, sheet: Sheet) -> Mapping[str, Any]:
        columns = {key: cells for key, cells in sheet.columns.items() if key in ("task", "resource", "start", "end")}
        if missing := [key for key in ("task", "resource", "start") if key not in columns]:
            hint = "A plan has the columns task, resource and start."
            raise SpecError(Fault(f"there is no column {missing[0]}", sheet.header, hint))
        timed = [key for key in ("start", "end") if key in columns]
        columns |= zip(timed, times_under(sheet, timed, self.spec.timeline), strict=True)
        return {"assignments": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]}

    def verify(self, plan: Plan) -> Judgement:
        from reconf.packs.breakdowns import document, view

        given = plan.read(document.GivenResult)
        audit = self._audit(plan, given, ())
        front = [
            audit if (point.assignments, point.repairs) == (given.assignments, given.repairs) else
            self._audit(plan, point, ("front", k))
            for k, point in enumerate(given.front or ())
        ]  # fmt: skip
        keys, violations = document.keys_of_audit(audit), [*audit.violations(), *self._misquoted(plan, given, audit)]
        if front:
            keys["front"] = [document.point_of(point) for point in front]
        for number, point in enumerate(front, 1):
            if point is not audit:
                violations += ((rule, f"in plan {number} of the front, {text}") for rule, text in point.violations())
        return Judgement(
            objective=document.objective_of(audit.worst_case.ranks),
            terms=audit.worst_case.terms,
            keys=keys,
            violations=violations,
            left_out=sum(not self.problem.optional[out.task.index] for out in audit.plan.verdict.left_out),
            view=partial(view.view_of, audit, front),
        )

    def _audit(self, plan: Plan, given: GivenPlan, path: Path) -> Audit:
        from reconf.packs.breakdowns.document import Reader
        from reconf.packs.breakdowns.verifier import audit

        reader = Reader(self.problem, plan)
        read = reader.assignments({"assignments": given.assignments}, path)
        if given.repairs is None:
            return self._audit_unrepaired(read.placements, plan.place(*path))
        return audit(self._report(read.placements, read.tolerance), self.risks, reader.repairs(given.repairs, path))

    def _audit_unrepaired(self, placements: Sequence[Placement], place: Place) -> Audit:
        """Searches for the repairs of a sound plan. Its dates may have been rounded by a spreadsheet."""
        from reconf.packs.breakdowns import document
        from reconf.packs.breakdowns.search import repaired_as_it_is
        from reconf.packs.breakdowns.verifier import Audit

        line = self.spec.timeline
        report = self._report(placements, _ROUNDING_SECONDS / line.unit_seconds if line.dated else 0.0)
        if report.verdict.violations:
            return Audit(report, [], [])
        found = repaired_as_it_is(self.problem, self.risks, placements, report.verdict.tolerance)
        plan = Plan(document.keys_of_found(self.problem, found), place)
        audit = self._audit(plan, plan.read(document.GivenPlan), ())
        if [each.task for each in audit.plan.verdict.bookings] != [each.task for each in report.verdict.bookings]:
            message = "no repairs can be found for this plan, since its sequences and the links form a circle"
            raise SpecError(Fault(message, place, "Let each task come after its prerequisites."))
        return audit

    def _report(self, placements: Sequence[Placement], tolerance: float) -> Report:
        from reconf.schedule.verifier import verify

        return Report(self.problem, verify(self.problem, placements, tolerance=tolerance))

    def _misquoted(self, plan: Plan, given: GivenPlan, audit: Audit) -> Iterator[tuple[str, str]]:
        """`worst` repeats one of the repairs, and someone may act on it."""
        from reconf.packs.breakdowns.document import Reader

        if given.worst and given.repairs is not None:
            quoted = Reader(self.problem, plan).repair(given.worst, given.worst.assignments, ("worst",), "assignments")
            if not audit.holds(quoted):
                yield "repair", "the assignments under `worst` are not the plan with its repair for that breakdown"
