"""Judges a plan in plain Python, on closures, with no code of the search."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from reconf.errors import Fault, SpecError, series
from reconf.formula import EvaluationError, compile_closure
from reconf.formula.values import Value
from reconf.pack import Plan, PlanPart
from reconf.packs.drivers.measures import Measurer, Spell
from reconf.packs.drivers.work import Given, Pieces, Rules, Work
from reconf.schedule.checking.wording import about
from reconf.search.ranking import differ

_MOST_NAMED = 10


class PlannedShift(PlanPart):
    id: str | None = None
    pieces: list[str] | None = None


class PlannedGap(PlanPart):
    piece: str
    nearest: list[str] | None = None


class Planned(PlanPart):
    shifts: list[PlannedShift]
    unassigned: list[PlannedGap] | None = None


@dataclass
class Duty:
    """A shift of the plan."""

    id: str
    pieces: Pieces
    cost: float
    broken: list[tuple[str, str]] = field(default_factory=list)  # each rule, and how
    spells: list[Spell] = field(default_factory=list)  # these two only where the pieces have times
    measures: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Gap:
    """A piece without a driver."""

    piece: int
    reason: str
    detail: str
    rules: tuple[str, ...] = ()
    nearest: Pieces = ()


@dataclass(frozen=True)
class Verdict:
    duties: list[Duty]
    gaps: list[Gap]
    violations: list[tuple[str, str]]

    @property
    def cost(self) -> float:
        return math.fsum(duty.cost for duty in self.duties)


class Assessor:
    def __init__(self, work: Work) -> None:
        self._work, epoch = work, work.spec.scope.epoch
        self._measurer = Measurer(work.timetable, epoch) if work.timetable else None
        if isinstance(work.shifts, Rules):
            self._legal = {name: compile_closure(rule, epoch) for name, rule in work.shifts.legal.items()}
            self._cost, self._source = compile_closure(work.shifts.cost, epoch), work.shifts.cost.source

    def measured(self, duty: Duty) -> Duty:
        if self._measurer and duty.pieces:
            rows = self._work.rows(duty.pieces)
            duty.spells, duty.measures = self._measurer.spells(rows), self._measurer.measures(rows)
        return duty

    def assess(self, pieces: Pieces, name: str = "") -> Duty:
        """A shift against the rules. Raises if a formula has no answer for a shift that is legal so far."""
        duty = self.measured(Duty(name, pieces, 0.0))
        duty.pieces = tuple(piece.index for piece in duty.measures["pieces"])
        duty.broken += self._impossible(duty)
        for rule, holds in self._legal.items():
            if self._value(holds, duty) is False:
                duty.broken.append((rule, "breaks it"))
        cost = self._value(self._cost, duty)
        if not duty.broken and (cost is None or cost < 0):
            found = "no value" if cost is None else f"{cost:g}"
            message = f"this gives {found} for the shift of {series(self._work.ids(duty.pieces))}"
            raise SpecError(about(self._source, message, "A shift must cost 0 or more, or inf to rule it out."))
        if cost == math.inf:
            duty.broken.append(("cost", "costs inf"))
        duty.cost = float(cost) if cost is not None and math.isfinite(cost) else 0.0
        return duty

    def _value(self, closure: Callable[..., Value], duty: Duty) -> Value:
        """One rule may guard the next, and all of them the cost."""
        try:
            return closure(duty.measures)
        except EvaluationError:
            if duty.broken:
                return None
            raise

    def _impossible(self, duty: Duty) -> Iterator[tuple[str, str]]:
        length = self._work.spec.timeline.show_length
        for before, spell in pairwise(duty.spells):
            last, first, ready = before.pieces[-1], spell.pieces[0], before.end + spell.transfer
            if before.end > spell.start and differ(before.end, spell.start):
                yield "one piece at a time", f"has {last} and {first}, which overlap"
            elif spell.transfer == math.inf:
                yield "transfer", f"cannot get from {last} to {first}"
            elif ready > spell.start and differ(ready, spell.start):
                between = f"{length(spell.start - before.end)} between {last} and {first}"
                yield "transfer", f"has {between}, and needs {length(spell.transfer)}"


def judge(work: Work, plan: Plan) -> Verdict:
    planned, assessor = plan.read(Planned), Assessor(work)
    duties = [_duty(work, assessor, plan, at, entry) for at, entry in enumerate(planned.shifts)]
    violations = [(rule, f"shift {duty.id} {how}") for duty in duties for rule, how in duty.broken]
    drivers: dict[int, list[str]] = defaultdict(list)
    for duty in duties:
        for piece in duty.pieces:
            drivers[piece].append(duty.id)
    violations += [
        ("exactly_once", f"the piece {work.pieces.rows[piece]} is in the shifts {series(names)}")
        for piece, names in sorted(drivers.items())
        if len(names) > 1 and work.exactly_once[piece]
    ]
    missing = [piece for piece in range(len(work.pieces.rows)) if piece not in drivers]
    gaps = list(_gaps(work, assessor, missing, {gap.piece: gap.nearest or [] for gap in planned.unassigned or ()}))
    if missing:
        named = work.ids(tuple(missing[:_MOST_NAMED])) + [f"{len(missing) - _MOST_NAMED:,} more"] * (
            len(missing) > _MOST_NAMED
        )
        violations.append(("cover", f"no shift has {series(named)}"))
    return Verdict(duties, gaps, violations)


def _duty(work: Work, assessor: Assessor, plan: Plan, at: int, entry: PlannedShift) -> Duty:
    listed = [plan.row(work.pieces, name, "shifts", at, "pieces").index for name in entry.pieces or ()]
    pieces, given = tuple(dict.fromkeys(listed)), work.shifts
    if not isinstance(given, Given):
        if not pieces:
            raise SpecError(Fault("this shift has no pieces", plan.place("shifts", at), "List them, or remove it."))
        return assessor.assess(pieces, entry.id or str(at + 1))
    if entry.id is None:
        raise SpecError(Fault("this shift has no id", plan.place("shifts", at), "Name a row of the table shifts."))
    row = plan.row(given.table, entry.id, "shifts", at, "id").index
    duty = assessor.measured(Duty(entry.id, given.pieces[row], given.cost[row]))
    if entry.pieces is not None and set(pieces) != set(duty.pieces):
        duty.broken.append(("shifts", f"has other pieces in the table: {series(work.ids(duty.pieces)) or 'none'}"))
    if duty.cost == math.inf:
        duty.cost, duty.broken = 0.0, [*duty.broken, ("cost", "costs inf")]
    return duty


def _gaps(work: Work, assessor: Assessor, missing: list[int], nearest: dict[str, list[str]]) -> Iterator[Gap]:
    """`nearest` is where the search came closest to a legal shift. What is wrong with that is found again here."""
    given = work.shifts if isinstance(work.shifts, Given) and missing else None
    usable = zip(given.pieces, given.cost, strict=True) if given else ()
    held = {piece for pieces, cost in usable if cost < math.inf for piece in pieces}
    for piece in missing:
        names = nearest.get(str(work.pieces.rows[piece].id), ())
        closest = tuple(dict.fromkeys(work.pieces.by_id[name].index for name in names if name in work.pieces.by_id))
        if given and piece not in held:
            yield Gap(piece, "no_shift", "none of the given shifts has it")
        elif not given and piece in closest and (broken := assessor.assess(closest).broken):
            rules = tuple(dict.fromkeys(rule for rule, _ in broken))
            shift = "it alone" if len(closest) == 1 else series(work.ids(closest))
            detail = f"no legal shift was found for it; the nearest, of {shift}, breaks: {'; '.join(rules)}"
            yield Gap(piece, "rule", detail, rules, closest)
        else:
            but = ", and those that could clash with others under exactly_once" * (
                bool(nearest) and any(work.exactly_once)
            )
            yield Gap(piece, "left_out", f"no shift of the plan has it{but}")
