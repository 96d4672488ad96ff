"""The pack as the core sees it."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from pydantic import TypeAdapter, ValidationError

from reconf.errors import Fault, SpecError
from reconf.pack import Judgement, PackProblem, Plan, Search
from reconf.packs.drivers.checking import check_work
from reconf.packs.drivers.solution import Key, Solution, Summary
from reconf.packs.drivers.verifier import Assessor, Gap, Planned, judge
from reconf.packs.drivers.work import Given
from reconf.report.figures import grouped
from reconf.spec import Sheet, Solver, Spec
from reconf.spec.inference import split_cell
from reconf.spec.load import collector_paused


class Drivers(PackProblem[Solution]):
    algorithms = ("fuzzy-se",)

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        with collector_paused():
            self.work, self._warnings = check_work(spec)
        self.warnings = self._warnings

    def facts(self) -> list[str]:
        work, once = self.work, sum(self.work.exactly_once)
        rule = (
            "at least once"
            if not once
            else "exactly once"
            if all(work.exactly_once)
            else f"{once:,} of them exactly once"
        )
        facts = [f"{len(work.pieces.rows):,} pieces to cover, {rule}"]
        if isinstance(work.shifts, Given):
            costs = " to ".join(
                map(grouped, sorted({min(work.shifts.cost, default=0), max(work.shifts.cost, default=0)}))
            )
            return [*facts, f"{len(work.shifts.pieces):,} given shifts, each at a cost of {costs}"]
        return [*facts, "shifts are generated", *(f"rule: {name}" for name in work.shifts.legal)]

    def search(self, settings: Solver, earlier: Plan | None) -> Search[Solution]:
        from reconf.packs.drivers.search import FuzzySearch, ShiftSearch

        kind = FuzzySearch if settings.algorithm == "fuzzy-se" else ShiftSearch
        self.warnings = warnings = list(self._warnings)
        return kind(self.work, settings, self._still_legal(earlier) if earlier else {}, warnings)

    def _still_legal(self, earlier: Plan) -> dict[Key, float]:
        work, entries = self.work, earlier.read(Planned).shifts
        if isinstance(work.shifts, Given):
            rows = (work.shifts.table.by_id.get(entry.id or "") for entry in entries)
            return {row.index: work.shifts.cost[row.index] for row in rows if row}
        known, assessor = work.pieces.by_id, Assessor(work)
        lists = (tuple({known[name].index for name in entry.pieces or () if name in known}) for entry in entries)
        duties = (assessor.assess(pieces) for pieces in lists if pieces)
        return {duty.pieces: duty.cost for duty in duties if not duty.broken}

    def plan(self, solution: Solution) -> dict[str, Any]:
        work = self.work
        if isinstance(work.shifts, Given):
            rows = sorted(key for key in solution.shifts if isinstance(key, int))
            shifts = [
                {"id": work.shifts.table.rows[row].id, "pieces": work.ids(work.shifts.pieces[row])} for row in rows
            ]
        else:
            assert work.timetable is not None
            start = work.timetable.start
            lists = sorted((start[key[0]], key) for key in solution.shifts if isinstance(key, tuple))
            shifts = [{"id": str(number), "pieces": work.ids(pieces)} for number, (_, pieces) in enumerate(lists, 1)]
        gaps = [
            {"piece": work.pieces.rows[piece].id, "nearest": work.ids(near)} for piece, near in solution.nearest.items()
        ]
        return {"shifts": shifts, "unassigned": gaps, "candidates": solution.candidates._asdict()}

    def verify(self, plan: Plan) -> Judgement:
        work, verdict = self.work, judge(self.work, plan)
        # What a file says of its candidates may be about other data.
        summary = None if plan.source.file else _summary(plan.keys.get("candidates"))

        def view() -> Any:
            from reconf.packs.drivers.view import view_of

            return view_of(work, verdict, summary)

        keys = {
            "shifts": [{"id": duty.id, "pieces": work.ids(duty.pieces), "cost": duty.cost} for duty in verdict.duties],
            "unassigned": [self._entry(gap) for gap in verdict.gaps],
            "candidates": summary._asdict() if summary else None,
        }
        cost = verdict.cost
        return Judgement(objective=cost, terms={"cost": cost}, keys=keys, violations=verdict.violations, view=view)

    def _entry(self, gap: Gap) -> dict[str, Any]:
        entry: dict[str, Any] = {
            "piece": self.work.pieces.rows[gap.piece].id,
            "reason": gap.reason,
            "detail": gap.detail,
        }
        return entry | {"rules": list(gap.rules), "nearest": self.work.ids(gap.nearest)} if gap.rules else entry

    def plan_of_sheet(self, sheet: Sheet) -> dict[str, Any]:
        """A row for each shift, or for each of its pieces."""
        names = sheet.columns.get("shift") or sheet.columns.get("id")
        cells = sheet.columns.get("pieces") or sheet.columns.get("piece")
        if sheet.size and (names is None or (cells is None and not isinstance(self.work.shifts, Given))):
            hint = "Give a row for each shift, with its name under shift and its pieces under pieces."
            raise SpecError(Fault("this is not a table of shifts", sheet.header, hint))
        shifts: dict[str, list[str]] = defaultdict(list)
        for row, name in enumerate(names or ()):
            cell = cells[row] if cells else ""
            if cell and not name:
                raise SpecError(Fault("these pieces have no shift", sheet.place(row, None), "Name it in this row."))
            if name:
                shifts[name] += self._pieces_in(cell)
        return {"shifts": [{"id": name, "pieces": pieces if cells else None} for name, pieces in shifts.items()]}

    def _pieces_in(self, cell: str) -> list[str]:
        """An id may itself hold a comma or a bracket."""
        known = self.work.pieces.by_id
        parts = [cell] if cell in known else [part.strip() for part in cell.split(";")]
        return parts if all(part in known for part in parts) else split_cell(cell)


def _summary(entry: object) -> Summary | None:
    try:
        return TypeAdapter(Summary).validate_python(entry)
    except ValidationError:
        return None
