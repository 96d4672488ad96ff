"""The labour rules as routines that read a `Trial`."""

from __future__ import annotations

import numpy as np

from reconf.formula import call, number
from reconf.formula.analysis import rebuilt
from reconf.formula.native import ClosureProgram, Program
from reconf.formula.nodes import Field, Formula, Literal, Loop, Node, Read, Repeat, Variable
from reconf.formula.types import BOOLEAN, INTERVAL, NUMBER, ListOf, RowOf
from reconf.formula.values import Table
from reconf.native import floats, ints
from reconf.packs.drivers.generation.outlook import both, may_be
from reconf.packs.drivers.generation.trial import READS, Shift, Trial
from reconf.packs.drivers.verifier import Assessor
from reconf.packs.drivers.work import Rules, Work

_TRUE = Literal(BOOLEAN, True)


class Rulebook:
    def __init__(self, work: Work, rules: Rules, *, native: bool) -> None:
        assert work.timetable is not None
        self.work, self.native, timetable, count = work, native, work.timetable, len(work.pieces.rows)
        legal = [_on_trial(rule.body, work.pieces) for rule in rules.legal.values()]
        broken: Node = number(0)
        for rule in legal:
            broken = call("+", broken, call("if", call("not", rule), number(1), number(0)))
        bodies = [
            both(*legal) or _TRUE,
            _on_trial(rules.cost.body, work.pieces),
            both(*map(may_be, legal)) or _TRUE,
            broken,
        ]
        formulas = [timetable.transfer, *map(Formula, bodies)]
        shift = Shift(pieces=ints(count + 2), openers=ints(count), rest_from=floats(count))
        bound = (Program if native else ClosureProgram)(formulas, work.spec.scope.epoch, Shift, READS).bind(shift)
        self.start, self.end = np.array(timetable.start), np.array(timetable.end)
        self.by_start = np.lexsort((self.end, self.start))
        self.trial = Trial(
            shift=shift,
            start=self.start,
            end=self.end,
            following=timetable.following,
            position=np.argsort(self.by_start),
            output=bound.output,
            transfer=bound.routines[0],
            legal=bound.routines[1],
            cost=bound.routines[2],
            hope=bound.routines[3],
            broken=bound.routines[4],
        )
        # For each piece, the first position in the order of time at which its driver's next piece can be.
        margin = 2e-9 * np.maximum(1.0, np.abs(self.end))
        self.later = np.searchsorted(self.start[self.by_start], self.end - margin)

    def check(self) -> None:
        """Raises the error of a formula that failed, by evaluating it again in the way that explains."""
        if self.trial.failed:
            shift = self.trial.shift
            Assessor(self.work).assess(tuple(shift.pieces[position] for position in range(shift.size)))
            raise AssertionError("a formula failed only as a routine")


def _on_trial(body: Node, pieces: Table) -> Node:
    """The formula with reads of the trial in place of the fields of `shift`."""
    kind = RowOf(pieces)

    def column(piece: Node, name: str) -> Node:
        return Field(pieces.fields[name], piece, name)

    def measure(name: str, depth: int) -> Node:
        match name:
            case "pieces":
                return Read(ListOf(kind), name, ())
            case "start" | "sign_on":
                return column(Read(kind, "first", ()), "from" if name == "sign_on" else name)
            case "sign_off":
                return column(Read(kind, "last", ()), "to")
            case "spreadover":
                return call("-", measure("end", depth), measure("start", depth))
            case "breaks":
                opener = Variable(kind, f"an opener {depth}")  # no loop variable may hide another
                edges = Read(NUMBER, "rest_from", (opener,)), column(opener, "start")
                rest = call("interval", *edges, column(opener, "from"))
                return Repeat(ListOf(INTERVAL), rest, (Loop(opener, Read(ListOf(kind), "openers", ())),))
        return Read(NUMBER, name, ())

    def put(node: Node, depth: int) -> Node:
        if isinstance(node, Field) and isinstance(node.of, Variable) and node.of.name == "shift":
            return measure(node.name, depth)
        return rebuilt(node, lambda child: put(child, depth + 1))

    return put(body, 0)
