"""The cost of every turn that can be made, from the table `turns` or from a formula."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from reconf.errors import Fault, SpecError
from reconf.formula import compile_closure, free_variables
from reconf.formula.nodes import Formula
from reconf.formula.types import NUMBER
from reconf.formula.values import Row, Value
from reconf.packs.arc_routing.layout import id_text, report
from reconf.packs.arc_routing.reading import Reader
from reconf.schedule.checking.wording import about
from reconf.spec.columns import no_such_id

Turn = tuple[int, int]  # two passages


def price_turns(reader: Reader) -> None:
    listed, formula = _listed_turns(reader), reader.formula("turn_cost", NUMBER)
    costs = {turn: row.fields.get("cost") for turn, row in listed.items()}
    if formula is not None:
        with reader.findings.catching():
            costs = _by_formula(reader, formula, listed)
    elif reader.hooks.source("turn_cost") is None:
        hint = "Give it a cost, or inf to forbid it."
        rows = dict.fromkeys(row for turn, row in listed.items() if costs[turn] is None)
        report(reader.findings, [Fault("this turn has no cost", row.place, hint) for row in rows])
    reader.streets.turns = {turn: cost for turn, cost in costs.items() if cost}


def _listed_turns(reader: Reader) -> dict[Turn, Row]:
    table = reader.spec.tables.get("turns")
    pieces = defaultdict(list)
    for index, link in enumerate(reader.streets.links):
        for name in dict.fromkeys((link.id, repr(link.row))):
            pieces[name].append(index)
    listed: dict[Turn, Row] = {}
    faults: list[Fault] = []
    for row in table.rows if table else ():
        try:
            for turn in _turns_of(reader, row, pieces):
                earlier = listed.setdefault(turn, row)
                if earlier.fields.get("cost") != row.fields.get("cost"):
                    where = replace(earlier.place, file=None, sheet=None, key=None)
                    raise SpecError(Fault(f"this turn has another cost at {where}", row.place, "Keep one of them."))
        except SpecError as error:
            faults += error.faults
            if len(faults) == 100:
                break
    report(reader.findings, faults)
    if table:
        reader.checked("cost", table.rows, [row.fields.get("cost") for row in table.rows])
    return listed


def _turns_of(reader: Reader, row: Row, pieces: dict[str, list[int]]) -> list[Turn]:
    """Without a node, a row holds wherever its links meet."""
    streets, names = reader.streets, []
    for column in ("link", "next"):
        place = replace(row.place, column=column)
        if row.fields.get(column) is None:
            raise SpecError(Fault(f"this turn has no {column}", place, "Give the id of a link."))
        names.append(id_text(row.fields[column]))
        if names[-1] not in pieces:
            raise SpecError(no_such_id(reader.links, names[-1], place))
    one, other = names
    turns = [
        (passage, following)
        for link in pieces[one]
        for passage in (2 * link, 2 * link + 1)
        for following in streets.leaving[streets.head(passage)]
        if (following >> 1 == link if one == other else following >> 1 in pieces[other])
    ]
    if not turns:
        raise SpecError(Fault(f"the links {one} and {other} do not meet", row.place, "Check both ids."))
    if row.fields.get("node") is None:
        return turns
    node, shared = id_text(row.fields["node"]), [streets.junctions[streets.head(turn[0])].id for turn in turns]
    if node not in shared:
        hint = f"They meet at {' and '.join(dict.fromkeys(shared))}."
        raise SpecError(Fault(f"{one} and {other} do not meet at {node}", replace(row.place, column="node"), hint))
    return [turn for turn, name in zip(turns, shared, strict=True) if name == node]


def _by_formula(reader: Reader, formula: Formula, listed: dict[Turn, Row]) -> dict[Turn, Value]:
    streets, used, source = reader.streets, free_variables(formula.body), formula.source
    if "angle" in used and (bare := next((link for link in streets.links if not link.shape), None)):
        hint = "List every node in nodes, with x and y or with lat and long. Without them, link = next tells a U-turn."
        raise SpecError(about(source, f"there is no angle, since the ends of link {bare.id} have no coordinates", hint))
    evaluate, names = compile_closure(formula, reader.spec.scope.epoch), [each.name for each in formula.variables]
    links, costs, overruled = reader.pieces.rows, {}, 0
    for junction, node in enumerate(reader.nodes.rows):
        for turn in streets.crossings(junction):
            row = listed.get(turn)
            angle = (streets.angle(*turn) or 0.0) if "angle" in used else None
            given = {
                "link": links[turn[0] >> 1],
                "next": links[turn[1] >> 1],
                "node": node,
                "angle": angle,
                "turn": row,
            }
            cost, in_table = evaluate(*(given[name] for name in names)), row.fields.get("cost") if row else None
            if cost is not None and not cost >= 0:
                message = f"the turn from {given['link']} to {given['next']} at {node} costs {cost:g}"
                raise SpecError(about(source, message, "A cost is 0 or more."))
            costs[turn] = (in_table or 0.0) if cost is None else cost
            overruled += in_table is not None and costs[turn] != in_table
    if overruled and "turn" not in used:
        hint = "To put the table first, write default(turn.cost, …) round the formula."
        reader.findings.warnings.append(about(source, f"turn_cost overrules {overruled:,} of the costs in turns", hint))
    return costs
