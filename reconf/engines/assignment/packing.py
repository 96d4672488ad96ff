"""An assignment that may overload its resources, and the penalties that it pays for that."""

from reconf.native import Bundle, Floats, Ints, kernel
from reconf.schedule.rules import SLACK, Lists


class Table(Bundle):
    """What the workers share. A *cell* is column × units + unit, and a *limit* is column × dimensions + dimension."""

    units: int
    columns: int
    dimensions: int
    # The dimensions from here on are no rules, but *peaks*: sums whose maximum the objective lowers. A maximum alone
    # shows no way down while several resources share it, so each is given a capacity just below the best so far.
    capacities: int
    peak_weight: Floats  # these two by dimension
    peak_step: Floats
    tasks: Lists  # by unit
    conflicts: Lists
    load: Floats  # by cell × dimensions + dimension
    price: Floats  # by limit
    # By cell: the cost with the price of its load, above the unit's least. Infinite where the unit may not go.
    reduced: Floats
    choices: Lists  # by unit: its columns, by reduced cost
    opening: Floats  # by column: its fixed cost
    required: Floats  # by unit
    tabular: bool  # whether `rank_cost` tells the whole goal
    rank_cost: Floats  # by rank × cells + cell


class Packing(Bundle):
    table: Table
    column: Ints  # by unit
    place: Ints  # among its column's members
    members: Ints  # by column × units + place
    size: Ints  # by column
    capacity: Floats  # by limit
    used: Floats
    fine: Floats  # by limit: what overload costs, above the price
    clashes: Ints  # by cell: how many of the column's units the unit conflicts with. Empty if there are no conflicts
    conflict_fine: float = 1.0
    overloads: int = 0
    conflicts: int = 0


class Move(Bundle):
    """Units, none of them twice, that change column together."""

    length: int = 0
    unit: Ints
    source: Ints
    target: Ints


@kernel(inline=True)
def extend(move: Move, packing: Packing, unit: int, target: int) -> None:
    at = move.length
    move.unit[at], move.source[at], move.target[at] = unit, packing.column[unit], target
    move.length = at + 1


@kernel(inline=True)
def waste(packing: Packing, column: int, coming: int, going: int) -> float:
    """What a column costs beyond the reduced costs, if one unit joins it and one leaves. Either may be -1.

    Room that is left over costs its price, because the reduced costs assume that none is.
    """
    table, total = packing.table, 0.0
    dimensions, row = table.dimensions, column * table.units
    for dimension in range(dimensions):
        limit = column * dimensions + dimension
        excess = packing.used[limit] - packing.capacity[limit]
        if coming >= 0:
            excess += table.load[(row + coming) * dimensions + dimension]
        if going >= 0:
            excess -= table.load[(row + going) * dimensions + dimension]
        total += max(excess * packing.fine[limit], -excess * table.price[limit])
    return total


@kernel(inline=True)
def clashing(packing: Packing, column: int, unit: int) -> float:
    """The fine for a unit's conflicts with those that are now in a column."""
    return packing.conflict_fine * packing.clashes[column * packing.table.units + unit] if len(packing.clashes) else 0.0


@kernel
def entry_penalty(packing: Packing, unit: int, column: int) -> float:
    """What the penalties would rise by if a unit joined a column."""
    table, rise = packing.table, clashing(packing, column, unit)
    for dimension in range(table.dimensions):
        limit = column * table.dimensions + dimension
        before = packing.used[limit] - packing.capacity[limit]
        after = before + table.load[(column * table.units + unit) * table.dimensions + dimension]
        rise += (packing.fine[limit] + table.price[limit]) * (max(after, 0.0) - max(before, 0.0))
    return rise


@kernel
def relocate(packing: Packing, unit: int, target: int) -> float:
    """Moves a unit, and gives the change in penalties."""
    source = packing.column[unit]
    change = _account(packing, unit, source, -1)
    row, last = source * packing.table.units, packing.size[source] - 1
    moved = packing.members[row + last]
    packing.members[row + packing.place[unit]], packing.place[moved] = moved, packing.place[unit]
    packing.size[source] = last
    return change + _enter(packing, unit, target)


@kernel
def _enter(packing: Packing, unit: int, column: int) -> float:
    place = packing.size[column]
    packing.members[column * packing.table.units + place] = unit
    packing.column[unit], packing.place[unit], packing.size[column] = column, place, place + 1
    return _account(packing, unit, column, 1)


@kernel
def _account(packing: Packing, unit: int, column: int, sign: int) -> float:
    table, change = packing.table, 0.0
    dimensions = table.dimensions
    for dimension in range(dimensions):
        limit = column * dimensions + dimension
        before = packing.used[limit] - packing.capacity[limit]
        packing.used[limit] += sign * table.load[(column * table.units + unit) * dimensions + dimension]
        after = packing.used[limit] - packing.capacity[limit]
        if dimension < table.capacities:
            packing.overloads += int(after > SLACK) - int(before > SLACK)
        change += (packing.fine[limit] + table.price[limit]) * (max(after, 0.0) - max(before, 0.0))
    if len(packing.clashes) and column < table.columns - 1:
        row = column * table.units
        packing.conflicts += sign * packing.clashes[row + unit]
        change += sign * clashing(packing, column, unit)
        for k in range(table.conflicts.first[unit], table.conflicts.stop[unit]):
            packing.clashes[row + table.conflicts.items[k]] += sign
    return change


@kernel
def relieve(packing: Packing) -> None:
    """Moves units out of overloaded columns, each to its first choice that has room. It leaves nothing required out."""
    table = packing.table
    for widest in (2, 8, table.columns):
        for unit in range(table.units):
            first = table.choices.first[unit]
            for k in range(first, min(first + widest, table.choices.stop[unit])):
                column = table.choices.items[k]
                if _has_room(packing, packing.column[unit], -1):
                    break
                if (column < table.columns - 1 or table.required[unit] == 0.0) and _has_room(packing, column, unit):
                    relocate(packing, unit, column)


@kernel
def _has_room(packing: Packing, column: int, unit: int) -> bool:
    """For a unit, or with -1 for what it holds."""
    table = packing.table
    for dimension in range(table.capacities):
        limit = column * table.dimensions + dimension
        load = table.load[(column * table.units + unit) * table.dimensions + dimension] if unit >= 0 else 0.0
        if packing.used[limit] + load > packing.capacity[limit] + SLACK:
            return False
    return True


@kernel
def pack(packing: Packing, columns: Ints) -> None:
    """Starts afresh from a column for each unit."""
    packing.overloads = packing.conflicts = 0
    for limit in range(len(packing.used)):
        packing.used[limit] = 0.0
    for column in range(len(packing.size)):
        packing.size[column] = 0
    for cell in range(len(packing.clashes)):
        packing.clashes[cell] = 0
    for unit in range(len(columns)):
        _enter(packing, unit, columns[unit])
