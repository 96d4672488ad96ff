"""Checks a spec's tables and formulas, and reports all their faults at once."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from reconf.errors import Fault, Place, series
from reconf.formula import call, check, fields_read, hashable, number, text_of
from reconf.formula.nodes import Call, Field, Formula, Node, Source, walk
from reconf.formula.types import BOOLEAN, NUMBER, ListOf, RowOf, Type
from reconf.formula.values import Row, Table
from reconf.pack import Hooks
from reconf.packs.drivers.measures import Measurer, shift_type
from reconf.packs.drivers.work import Given, Rules, Timetable, Work
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.wording import about
from reconf.search.ranking import differ
from reconf.spec import Spec
from reconf.spec.findings import quote

_STAYING = Source("if(string(piece.to) != string(next.from), inf, 0)")
_TIMES = ("start", "end")


def check_work(spec: Spec) -> tuple[Work, list[Fault]]:
    """With the warnings."""
    hooks = Hooks(spec)
    if any(name not in spec.tables and f"data.{name}" in spec.places for name in ("pieces", "shifts")):
        hooks.done()  # a table that could not be read is not one that is absent
    pieces = spec.tables["pieces"]
    if not pieces.rows and not spec.faults:
        hooks.findings.fault("pieces has no rows", _place(spec, "pieces"), "List the work that needs a driver.")
    if not pieces.rows or not pieces.fields.keys() >= {"from", "to"}:
        hooks.done()
    exactly_once = hooks.values("exactly_once", bool, False)
    timetable, variables = _timetable(hooks, pieces), variables_of(spec, "cost")
    cost = _of_shift(hooks, hooks.source("cost"), NUMBER, variables)
    listed = (_criterion(hooks, source, variables) for source in hooks.named("criteria").values())
    criteria = [formula for formula in listed if formula]
    shifts: Rules | Given
    if "shifts" in spec.tables:
        shifts = _given(hooks, timetable, cost, criteria)
    else:
        legal = _legal(hooks, variables)
        hooks.done()
        assert cost is not None
        shifts = Rules(legal, cost)
    return Work(spec, pieces, exactly_once, timetable, shifts, criteria), hooks.findings.warnings


def variables_of(spec: Spec, key: str) -> dict[str, Type]:
    pieces, given = spec.tables["pieces"], spec.tables.get("shifts")
    if key not in ("legal", "cost", "criteria"):
        return dict.fromkeys(("piece", "next") if key == "transfer" else ("piece",), RowOf(pieces))
    if given is None:
        return {"shift": shift_type(pieces)}
    if not any(_lacking(pieces)):
        for name, kind in shift_type(pieces).fields:
            given.fields.setdefault(name, kind)  # the rows get them in `_add_measures`, if a formula reads them
    return {"shift": RowOf(given)}


def _place(spec: Spec, table: str) -> Place:
    return spec.places.get(f"data.{table}", Place(spec.file))


def _lacking(pieces: Table) -> Iterator[tuple[Row, str]]:
    """Each time that a piece does not have."""
    return ((row, name) for row in pieces.rows for name in _TIMES if not isinstance(row.fields.get(name), float))


def _timetable(hooks: Hooks, pieces: Table) -> Timetable | None:
    spec, transfer = hooks.spec, _transfer(hooks)
    layovers = hooks.values("layover", float, 0.0)
    if lacking := list(_lacking(pieces)):
        if "shifts" not in spec.tables and not spec.faults:
            hint = "To generate shifts, every piece needs its start and end. Or else give the table shifts."
            whole = [name for name in _TIMES if sum(name == other for _, other in lacking) == len(pieces.rows)]
            faults = [Fault(f"the piece {row} has no {name}", row.place, hint) for row, name in lacking]
            faults = [Fault(f"the pieces have no {series(whole)}", _place(spec, "pieces"), hint)] if whole else faults
            hooks.findings.some_of(faults, len(faults))
        return None
    start, end = ([float(row.fields[name]) for row in pieces.rows] for name in _TIMES)
    hint = "Give it a finite end, no earlier than its start. After midnight, write 00:30 as 24:30."
    faults = [
        Fault(f"the piece {row} runs from {spec.timeline.show(first)} to {spec.timeline.show(last)}", row.place, hint)
        for row, first, last in zip(pieces.rows, start, end, strict=True)
        if not -math.inf < first <= last < math.inf
    ]
    hooks.findings.some_of(faults, len(faults))
    if faults or transfer is None:
        return None
    _check_window(hooks, pieces, start, end)
    following = _following(hooks, pieces, start, end, layovers)
    _check_places(hooks, pieces, following)
    return Timetable(start, end, following, transfer)


def _check_places(hooks: Hooks, pieces: Table, following: list[int]) -> None:
    """A misspelt place would silently bar drivers from changing there."""
    pairs = ((row, pieces.rows[after]) for row, after in zip(pieces.rows, following, strict=True) if after >= 0)
    for row, after in pairs:
        places = [text_of(place) for place in (row.fields["to"], after.fields["from"]) if place is not None]
        if len(set(places)) > 1:
            message = f"{row} ends at {quote(places[0])}, but its vehicle goes on from {quote(places[1])} with {after}"
            hooks.findings.warn(message, after.place, "If that is one place, spell it in one way.")
            return


def _check_window(hooks: Hooks, pieces: Table, start: list[float], end: list[float]) -> None:
    line = hooks.spec.timeline
    for row in [row for row in pieces.rows if start[row.index] < line.start or end[row.index] > line.end][:1]:
        hint = "Every piece is covered all the same. Remove it, or change time.start and time.end."
        hooks.findings.warn(f"the piece {row} lies outside the time of the schedule", row.place, hint)


def _following(hooks: Hooks, pieces: Table, start: list[float], end: list[float], layovers: list[float]) -> list[int]:
    blocks: dict[object, list[int]] = defaultdict(list)
    for piece in sorted(range(len(start)), key=lambda piece: (start[piece], end[piece])):
        if (vehicle := pieces.rows[piece].fields.get("vehicle")) is not None:
            blocks[hashable(vehicle)].append(piece)
    loose = [row for row in pieces.rows if row.fields.get("vehicle") is None]
    if loose and "shifts" not in hooks.spec.tables:
        message = f"the piece {loose[0]} has no vehicle, and each such piece is a spell of its own"
        hooks.findings.warn(message, loose[0].place, "Name it in the column vehicle, so that a driver can stay on.")
    following, faults = [-1] * len(start), []
    for piece, after in (pair for block in blocks.values() for pair in pairwise(block)):
        first, second = pieces.rows[piece], pieces.rows[after]
        if start[after] < end[piece] and differ(start[after], end[piece]):
            message = f"the pieces {first} and {second} of the vehicle {text_of(first.fields['vehicle'])} overlap"
            faults.append(Fault(message, second.place, "Correct their times, or give each vehicle its own name."))
        elif start[after] <= end[piece] + layovers[piece] or not differ(start[after], end[piece] + layovers[piece]):
            following[piece] = after
    hooks.findings.some_of(faults, len(faults))
    return following


def _transfer(hooks: Hooks) -> Formula | None:
    """A condition says whether the change is possible at all. No value leaves it to the places."""
    variables, source = variables_of(hooks.spec, "transfer"), hooks.source("transfer")
    staying = hooks.checked(_STAYING, NUMBER, variables)
    if source is None or staying is None:
        return staying
    written = hooks.checked(source, None, variables)
    if written and written.body.type == BOOLEAN:
        body = call("if", call("hasvalue", written.body), call("if", written.body, number(0), number(math.inf)))
    elif written := written and hooks.checked(source, NUMBER, variables):
        body = written.body
    else:
        return None
    return replace(written, body=call("max", call("default", body, staying.body), number(0)))


def _of_shift(hooks: Hooks, source: Source | None, wanted: Type | None, variables: dict[str, Type]) -> Formula | None:
    formula = hooks.checked(source, wanted, variables) if source else None
    if formula and "shifts" not in hooks.spec.tables and fields_read(formula.body, "shift") is None:
        hint = "Name one of its fields, such as shift.worked or shift.pieces."
        hooks.findings.faults.append(about(formula.source, "a generated shift cannot be used as a whole", hint))
        return None
    return formula


def _criterion(hooks: Hooks, source: Source, variables: dict[str, Type]) -> Formula | None:
    """A list is as many criteria."""
    written = _of_shift(hooks, source, None, variables)
    return written and hooks.checked(
        source, ListOf(NUMBER) if isinstance(written.body.type, ListOf) else NUMBER, variables
    )


def _legal(hooks: Hooks, variables: dict[str, Type]) -> dict[str, Formula]:
    """By name. A rule without one is split at each `and`, and its parts go by their text."""
    rules: dict[str, Formula] = {}
    for name, source in hooks.named("legal").items():
        written = _of_shift(hooks, source, None, variables)
        listed = written is not None and isinstance(written.body.type, ListOf)
        if not (formula := written and hooks.checked(source, ListOf(BOOLEAN) if listed else BOOLEAN, variables)):
            continue
        for part in _conditions(formula.body):
            title = " ".join((part.origin.text or source.text).split()) if name == "legal" else name
            rules[title] = replace(formula, body=call("and", rules[title].body, part) if title in rules else part)
    if not hooks.named("legal"):
        hint = "Add the labour rules, as in legal: shift.worked <= 8h and shift.spreadover <= 12h."
        hooks.findings.warn("there is no rule legal, so a shift may be of any length", Place(hooks.spec.file), hint)
    return rules


def _conditions(node: Node) -> list[Node]:
    if isinstance(node, Call) and node.function in ("and", "list"):
        return [part for argument in node.arguments for part in _conditions(argument)]
    return [call("all", node) if isinstance(node.type, ListOf) else node]


def _given(hooks: Hooks, timetable: Timetable | None, cost: Formula | None, criteria: list[Formula]) -> Given:
    spec, table = hooks.spec, hooks.spec.tables["shifts"]
    for source in [*hooks.named("legal").values(), *filter(None, [hooks.source("legal")])][:1]:
        hint = "Remove the table shifts to have legal ones generated, or remove legal."
        hooks.findings.warn("legal has no effect, since given shifts are used as they are", source.place, hint)
    hooks.done()
    assert cost is not None
    kind = RowOf(spec.tables["pieces"])
    listing = check(Source("shift.pieces", _place(spec, "shifts")), spec.scope, {"shift": RowOf(table)}, ListOf(kind))
    values = RowValues(spec, hooks.findings)
    declared = table.fields.get("pieces") == ListOf(kind)
    lists = [row.fields["pieces"] for row in table.rows] if declared else values.of(listing, table)
    pieces = [tuple({piece.index: None for piece in rows or () if piece}) for rows in lists]
    if timetable and table.rows:
        _add_measures(spec, timetable, table, pieces, [cost, *criteria])
    costs = values.of(cost, table) if table.rows else []
    hooks.done()
    hint = "Give each shift a cost of 0 or more, or inf to rule it out."
    faults = [
        Fault(f"the shift {row} has {'no cost' if amount is None else f'the cost {amount:g}'}", row.place, hint)
        for row, amount, held in zip(table.rows, costs, pieces, strict=True)
        if held and (amount is None or amount < 0)
    ]
    hooks.findings.some_of(faults, len(faults))
    hooks.done()
    return Given(table, pieces, [float(amount or 0) for amount in costs])


def _add_measures(
    spec: Spec, timetable: Timetable, shifts: Table, pieces: list[tuple[int, ...]], formulas: list[Formula]
) -> None:
    """Measuring takes a second for 50,000 shifts, so it is done only for formulas that ask."""
    added = shifts.fields.keys() - shifts.rows[0].fields.keys()
    if not any(isinstance(node, Field) and node.name in added for formula in formulas for node in walk(formula.body)):
        for name in added:
            del shifts.fields[name]
        return
    measurer, rows = Measurer(timetable, spec.scope.epoch), spec.tables["pieces"].rows
    for shift, held in zip(shifts.rows, pieces, strict=True):
        measures = measurer.measures(rows[piece] for piece in held) if held else {}
        shift.fields.update((name, measures.get(name)) for name in added)
