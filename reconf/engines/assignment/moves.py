"""Moves chosen by chance, for the costs that reduced costs know nothing of."""

from reconf.engines.assignment.packing import Move, Packing, Table, clashing, extend, relocate, waste
from reconf.native import Random, below, chance, kernel
from reconf.schedule.rules import INF

MOST_TRIED = 24  # columns, for each unit of one that closes
MOST_MOVED = 200


@kernel(inline=True)
def some_choice(table: Table, random: Random, unit: int) -> int:
    """A column that the unit may go to, and far more often one of its first choices."""
    first = table.choices.first[unit]
    count = table.choices.stop[unit] - first
    among = max(min(count, 4), count >> below(random, 6))
    return table.choices.items[first + below(random, among)]


@kernel(inline=True)
def _allowed(table: Table, unit: int, column: int) -> bool:
    return table.reduced[column * table.units + unit] < INF


@kernel
def exchange(packing: Packing, random: Random, move: Move, ejections: int) -> None:
    """Moves a unit, which pushes out up to so many in turn. Mostly the last takes the place of the first."""
    table = packing.table
    unit = below(random, table.units)
    origin = packing.column[unit]
    for left in range(ejections, -1, -1):
        closes = left == 0 and ejections > 0 and _allowed(table, unit, origin) and chance(random, 0.6)
        target = origin if closes else some_choice(table, random, unit)
        for k in range(move.length):
            if move.unit[k] == unit:
                return
        if target == packing.column[unit]:
            return
        extend(move, packing, unit, target)
        if packing.size[target] == 0:
            return
        unit = packing.members[target * table.units + below(random, packing.size[target])]


@kernel
def close_column(packing: Packing, random: Random, move: Move) -> None:
    """Empties a column, one with few units more often, into those that are in use."""
    table = packing.table
    column = packing.column[below(random, table.units)]
    for _ in range(3):
        other = below(random, table.columns)
        if 0 < packing.size[other] < packing.size[column]:
            column = other
    for _ in range(min(packing.size[column], MOST_MOVED)):
        unit = packing.members[column * table.units + packing.size[column] - 1]
        target = _refuge(packing, random, unit)
        if target < 0:
            break
        extend(move, packing, unit, target)
        relocate(packing, unit, target)
    for k in range(move.length - 1, -1, -1):
        relocate(packing, move.unit[k], column)


@kernel
def _refuge(packing: Packing, random: Random, unit: int) -> int:
    table = packing.table
    first = table.choices.first[unit]
    count, best, least = table.choices.stop[unit] - first, -1, INF
    for k in range(min(count, MOST_TRIED)):
        other = below(random, table.units)
        column = table.choices.items[first + k] if 2 * k < MOST_TRIED or count <= MOST_TRIED else packing.column[other]
        if column != packing.column[unit] and (packing.size[column] > 0 or column == table.columns - 1):
            cost = table.reduced[column * table.units + unit]
            cost += waste(packing, column, unit, -1) - waste(packing, column, -1, -1) + clashing(packing, column, unit)
            if cost < least:
                best, least = column, cost
    return best


@kernel
def open_column(packing: Packing, random: Random, move: Move) -> None:
    """Moves all of a column's units to another, or to an empty one those that are cheaper there."""
    table = packing.table
    unit = below(random, table.units)
    source, target = packing.column[unit], some_choice(table, random, unit)
    if source == target:
        return
    whole = packing.size[target] > 0 or chance(random, 0.5)
    for k in range(min(packing.size[source] if whole else table.units, MOST_MOVED)):
        other = packing.members[source * table.units + k] if whole else (unit + k) % table.units
        bar = INF if whole else table.reduced[packing.column[other] * table.units + other]
        if table.reduced[target * table.units + other] < bar:
            extend(move, packing, other, target)
