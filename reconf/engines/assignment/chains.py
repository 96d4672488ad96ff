"""Ejection chains: a unit moves and pushes another out, which does the same, until one finds room."""

from reconf.engines.assignment.packing import Move, Packing, Table, clashing, extend, waste
from reconf.native import Bundle, Floats, Ints, Random, below, kernel

MOST_CARRIED = 24  # ejected units that one search goes on from
PATIENCE = 300  # steps after which any chain that beats the threshold will do
MOST_TARGETS = 8  # tried for one unit
MOST_MEMBERS = 64  # tried for ejection from one column


class Chains(Bundle):
    """The tree of the chains from one root. By unit, each describes the cheapest chain so far that ejects it."""

    packing: Packing
    random: Random
    cost: Floats  # supposing that the root's column is refilled exactly
    parent: Ints
    passed: Ints  # the columns on the way, as bits
    seen: Ints  # the search that reached it, or its negative once the chain was carried on
    queue: Ints
    # By unit: a root, and an ejected unit, that it was last found to conflict with.
    root_rival: Ints
    rival: Ints
    searches: int = 0
    queued: int = 0
    steps: int = 0
    bar: float = 0.0  # what a whole chain must beat
    last: int = -1  # the end of the best one, and where that unit goes
    destination: int = -1


@kernel
def find_chain(chains: Chains, root: int, threshold: float, move: Move) -> None:
    """Adds to the move the cheapest chain that it finds, if that costs less than the threshold.

    Reduced costs are never negative, so a chain that has reached the threshold is dropped. Those that would recover
    further on are found from another root.
    """
    packing = chains.packing
    origin = packing.column[root]
    chains.searches += 1
    chains.bar, chains.last, chains.queued, chains.queue[0] = threshold, -1, 1, root
    chains.cost[root] = -packing.table.reduced[origin * packing.table.units + root] - waste(packing, origin, -1, -1)
    chains.cost[root] -= clashing(packing, origin, root)
    chains.parent[root], chains.passed[root] = -1, 0
    _mark_rivals(packing.table, root, chains.root_rival)
    hole = waste(packing, origin, -1, root)
    head, enough = 0, chains.steps + PATIENCE
    while head < min(chains.queued, MOST_CARRIED) and (chains.last < 0 or chains.steps < enough):
        _carry_on(chains, chains.queue[head], root, hole)
        head += 1
    unit, target = chains.last, chains.destination
    while unit >= 0:
        extend(move, packing, unit, target)
        unit, target = chains.parent[unit], packing.column[unit]


@kernel(inline=True)
def _carry_on(chains: Chains, unit: int, root: int, hole: float) -> None:
    packing, table = chains.packing, chains.packing.table
    chains.seen[unit] = -chains.searches
    _mark_rivals(table, unit, chains.rival)
    origin, first = packing.column[root], table.choices.first[unit]
    count = _affordable(table, unit, chains.bar - chains.cost[unit])
    at = below(chains.random, count) if count > MOST_TARGETS else 0
    for _ in range(min(count, MOST_TARGETS)):
        column = table.choices.items[first + at]
        at = at + 1 if at + 1 < count else 0
        if column == origin or chains.passed[unit] & (1 << (column % 61)):
            continue
        cost = chains.cost[unit] + table.reduced[column * table.units + unit] - waste(packing, column, -1, -1)
        cost += clashing(packing, column, unit)
        opening = table.opening[column] if packing.size[column] == 0 else 0.0
        _finish(chains, unit, column, cost + waste(packing, column, unit, -1) + opening + hole)
        _eject(chains, unit, column, cost, root)


@kernel(inline=True)
def _mark_rivals(table: Table, unit: int, marks: Ints) -> None:
    for k in range(table.conflicts.first[unit], table.conflicts.stop[unit]):
        marks[table.conflicts.items[k]] = unit


@kernel(inline=True)
def _affordable(table: Table, unit: int, budget: float) -> int:
    """About how many of a unit's choices have a reduced cost below the budget."""
    first = table.choices.first[unit]
    count, most = 0, table.choices.stop[unit] - first
    while count < most:
        ahead = min(count + count // MOST_TARGETS, most - 1)
        if table.reduced[table.choices.items[first + ahead] * table.units + unit] >= budget:
            break
        count = ahead + 1
    return count


@kernel(inline=True)
def _eject(chains: Chains, coming: int, column: int, before: float, root: int) -> None:
    packing, table = chains.packing, chains.packing.table
    size, row, origin = packing.size[column], column * table.units, packing.column[root]
    first = below(chains.random, size - MOST_MEMBERS + 1) if size > MOST_MEMBERS else 0
    stop = min(size, first + MOST_MEMBERS)
    chains.steps += 2 + stop - first
    for place in range(first, stop):
        unit = packing.members[row + place]
        cost = before - table.reduced[row + unit] + waste(packing, column, coming, unit)
        if len(packing.clashes) and column < table.columns - 1:
            cost -= clashing(packing, column, unit) + packing.conflict_fine * (chains.rival[unit] == coming)
        if cost >= chains.bar or chains.seen[unit] == -chains.searches or unit == chains.last:
            continue
        if chains.seen[unit] != chains.searches:
            chains.seen[unit], chains.queue[chains.queued] = chains.searches, unit
            chains.queued += 1
        elif cost >= chains.cost[unit]:
            continue
        chains.cost[unit], chains.parent[unit] = cost, coming
        chains.passed[unit] = chains.passed[coming] | (1 << (column % 61))
        closing = table.reduced[origin * table.units + unit] + waste(packing, origin, unit, root)
        if len(packing.clashes) and origin < table.columns - 1:
            closing += clashing(packing, origin, unit) - packing.conflict_fine * (chains.root_rival[unit] == root)
        _finish(chains, unit, origin, cost + closing)


@kernel(inline=True)
def _finish(chains: Chains, unit: int, column: int, cost: float) -> None:
    if cost < chains.bar:
        chains.bar, chains.last, chains.destination = cost, unit, column
