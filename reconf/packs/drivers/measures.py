"""What formulas know of a shift, worked out in plain Python."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from reconf.formula import compile_closure, text_of
from reconf.formula.scope import Epoch
from reconf.formula.types import INTERVAL, NUMBER, ListOf, Record, RowOf, Type
from reconf.formula.values import Row, Table, Value
from reconf.packs.drivers.work import Timetable

_NUMBERS = ("start", "end", "worked", "spreadover", "spells", "longest_spell", "shortest_spell", "meal_break")


def shift_type(pieces: Table) -> Record:
    fields: dict[str, Type] = {"pieces": ListOf(RowOf(pieces)), **dict.fromkeys(_NUMBERS, NUMBER)}
    fields |= {"breaks": ListOf(INTERVAL), "sign_on": pieces.fields["from"], "sign_off": pieces.fields["to"]}
    return Record.of("shift", fields)


@dataclass
class Spell:
    pieces: list[Row]
    start: float
    end: float
    transfer: float = 0.0  # the time that it takes to get here from the spell before


class Measurer:
    """For one thread."""

    def __init__(self, timetable: Timetable, epoch: Epoch) -> None:
        self._timetable, self._transfer = timetable, compile_closure(timetable.transfer, epoch)

    def spells(self, pieces: Iterable[Row]) -> list[Spell]:
        """In the order of time, however the pieces come."""
        start, end = self._timetable.start, self._timetable.end
        spells: list[Spell] = []
        for piece in sorted(pieces, key=lambda piece: (start[piece.index], end[piece.index], piece.index)):
            last = spells[-1].pieces[-1] if spells else None
            if last and self._timetable.following[last.index] == piece.index:
                spells[-1].pieces.append(piece)
                spells[-1].end = end[piece.index]
            else:
                transfer = self._transfer(last, piece) if last else 0.0
                spells.append(Spell([piece], start[piece.index], end[piece.index], transfer))
        return spells

    def measures(self, pieces: Iterable[Row]) -> dict[str, Value]:
        """The fields of `shift`, which has at least one piece."""
        spells = self.spells(pieces)
        lengths = [spell.end - spell.start for spell in spells]
        breaks = [
            {"start": min(before.end + spell.transfer, spell.start), "end": spell.start, "label": _place(spell)}
            for before, spell in pairwise(spells)
        ]
        start, end = spells[0].start, max(spell.end for spell in spells)
        return {
            "pieces": [piece for spell in spells for piece in spell.pieces],
            "start": start,
            "end": end,
            "worked": sum(lengths),
            "spreadover": end - start,
            "spells": float(len(spells)),
            "longest_spell": max(lengths),
            "shortest_spell": min(lengths),
            "meal_break": max((rest["end"] - rest["start"] for rest in breaks), default=0.0),
            "breaks": breaks,
            "sign_on": spells[0].pieces[0].fields["from"],
            "sign_off": spells[-1].pieces[-1].fields["to"],
        }


def _place(spell: Spell) -> Value:
    place = spell.pieces[0].fields["from"]
    return None if place is None else text_of(place)
