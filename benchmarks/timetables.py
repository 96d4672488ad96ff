"""Random days of bus work, as specs of the drivers pack."""

from __future__ import annotations

import bisect
import random
from typing import Any

PLACES = "ABCD"
WORKED, SPREADOVER, SPELL, MEAL, LONGEST_BREAK = 540, 720, 300, 30, 120  # minutes

Piece = dict[str, Any]


def timetable(count: int, seed: int) -> list[Piece]:
    """Vehicles leave by 08:00, return from 19:00 on, and pass a relief point every 35 to 85 minutes."""
    chance, pieces, vehicle = random.Random(seed), list[Piece](), 0
    while len(pieces) < count:
        vehicle += 1
        now, last, place = chance.randint(300, 480), chance.randint(1140, 1440), chance.choice(PLACES)
        while now < last and len(pieces) < count:
            end, reached = now + chance.randint(35, 85), chance.choice(PLACES)
            times = {"start": now, "end": end, "from": place, "to": reached}
            pieces.append({"id": len(pieces) + 1, "vehicle": vehicle, **times})
            now, place = end, reached
    return pieces


def with_rules(pieces: list[Piece], candidates: int) -> dict[str, Any]:
    """The shifts are left to the pack."""
    legal = {
        "worked": f"shift.worked <= {WORKED}",
        "spreadover": f"shift.spreadover <= {SPREADOVER}",
        "spells": "shift.spells <= 3",
        "spell": f"shift.longest_spell <= {SPELL}",
        "meal": f"shift.spells = 1 or shift.meal_break >= {MEAL}",
    }
    semantics = {"legal": legal, "transfer": "if(piece.to = next.from, 5, 20)"}
    return {
        "extends": "drivers",
        "data": {"pieces": pieces},
        "semantics": semantics,
        "solver": {"candidates": candidates},
    }


def with_drawn_shifts(pieces: list[Piece], count: int, seed: int) -> dict[str, Any]:
    """One spell from each piece, and then shifts of two or three spells, drawn with no regard to how they fit."""
    chance, order = random.Random(seed), sorted(range(len(pieces)), key=lambda at: pieces[at]["start"])
    starts = [pieces[at]["start"] for at in order]

    def spell(first: int) -> list[int]:
        limit, vehicle = pieces[first]["start"] + chance.randint(120, SPELL), pieces[first]["vehicle"]
        reach = range(first, min(first + 9, len(pieces)))
        return [at for at in reach if pieces[at]["vehicle"] == vehicle and pieces[at]["end"] <= limit]

    def spreadover(shift: tuple[int, ...]) -> int:
        return int(pieces[shift[-1]]["end"] - pieces[shift[0]]["start"])

    shifts = dict.fromkeys(tuple(spell(first)) for first in range(len(pieces)))
    while len(shifts) < count:
        shift = spell(chance.randrange(len(pieces)))
        for _ in range(chance.choice([1, 1, 1, 2])):
            low, high = (bisect.bisect_left(starts, pieces[shift[-1]]["end"] + wait) for wait in (MEAL, LONGEST_BREAK))
            shift += spell(order[chance.randrange(low, high)]) if low < high else []
        worked = sum(pieces[at]["end"] - pieces[at]["start"] for at in shift)
        if worked <= WORKED and spreadover(tuple(shift)) <= SPREADOVER:
            shifts[tuple(shift)] = None
    rows = [
        {"id": number, "pieces": ";".join(str(at + 1) for at in shift), "cost": round(2000 + spreadover(shift) / 60, 2)}
        for number, shift in enumerate(shifts, 1)
    ]
    return {"pack": "drivers", "data": {"pieces": pieces, "shifts": rows}}
