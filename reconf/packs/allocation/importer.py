"""The weapon-target problems of Andersen, Pavlikov and Toffolo."""

from __future__ import annotations

from reconf.importers.draft import Draft
from reconf.importers.lines import Line, Numbers

MOST_SHOTS = 1_000_000


def read_wta(lines: list[Line]) -> list[Draft]:
    numbers = Numbers(lines)
    weapons, targets = numbers.whole("the number of weapons", 1), numbers.whole("the number of targets", 1)
    if numbers.line is not lines[0] or len(lines[0].text.split()) != 3:
        raise lines[0].error(
            "the first line should have three numbers", "They are the weapons, targets and uses of each."
        )
    uses = numbers.whole("the number of uses of a weapon", 1, MOST_SHOTS // weapons)
    values = numbers.several(targets, "the value of a target", 0)
    chances = _chances(numbers, weapons, targets)
    numbers.finish()

    draft = Draft("allocation")
    if uses == 1:
        draft.table("tasks", "weapons.csv", [{"id": weapon} for weapon in range(weapons)])
    else:
        shots = [{"id": f"W{weapon}-{use + 1}", "weapon": weapon} for weapon in range(weapons) for use in range(uses)]
        draft.table("tasks", "weapons.csv", shots)
        draft.set("metadata", {"tasks": {"weapon": "string"}})
        draft.set("define", {"chance(t, r)": "success[t.weapon, r]"})
    draft.table("resources", "targets.csv", [{"id": target, "value": value} for target, value in enumerate(values)])
    rows = [{"weapon": w, **{str(target): chances[w, target] for target in range(targets)}} for w in range(weapons)]
    draft.table("success", "success.csv", rows)
    draft.set("semantics", {"load": None, "capacity": None})
    return [draft]


def _chances(numbers: Numbers, weapons: int, targets: int) -> dict[tuple[int, int], float]:
    chances: dict[tuple[int, int], float] = {}
    while len(chances) < weapons * targets:
        pair = numbers.whole("a weapon", 0, weapons - 1), numbers.whole("a target", 0, targets - 1)
        if pair in chances:
            raise numbers.line.error(
                f"weapon {pair[0]} has a chance for target {pair[1]} already", "List each pair once."
            )
        chances[pair] = numbers.number("a chance", 0)
        if chances[pair] > 1:
            raise numbers.line.error(f"a chance should be from 0 to 1, but is {chances[pair]:g}")
    return chances
