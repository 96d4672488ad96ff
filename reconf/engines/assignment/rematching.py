"""A move of many units at once, for costs that are a function of all that a resource holds.

It lifts one unit out of most columns. While no column takes back more than one, such costs are a sum over pairs of a
unit and a column, so the best way to put them back is a matching. Noise on the pairs takes the place of a threshold.
"""

import math

from reconf.engines.assignment.bids import Bids, bid, buyer, new_bids, settle
from reconf.engines.assignment.ledger import HUGE, Ledger, book, column_costs, unit_costs_now
from reconf.engines.assignment.moves import some_choice
from reconf.engines.assignment.packing import Move, Packing, entry_penalty, extend, relocate
from reconf.native import Bundle, Floats, Ints, Random, below, chance, floats, ints, kernel, uniform
from reconf.schedule.costs import LEFT_OUT
from reconf.search.clock import Clock, halted

REMEMBERED = 6  # columns that a unit was last in
FIRST_CHOICES = 4  # tried as a rule; now and then they are doubled, again and again
DRAWN = 2
MOST_EDGES = 200_000


class Rematching(Bundle):
    packing: Packing
    ledger: Ledger
    random: Random
    clock: Clock
    weight: Floats  # by place in a score
    bids: Bids  # the lots are *rows* of lifted units. The bidders are the resources, and one to leave each row out
    rows: int = 0
    lifted: Ints  # these two by row
    origin: Ints
    emptied: Floats  # by column: its cost without the lifted unit
    offered: Ints  # by column: the last offer that had an edge to it
    offers: int = 0
    remembered: Ints  # by unit × REMEMBERED, the latest first
    steps: int = 0


def new_rematching(packing: Packing, ledger: Ledger, random: Random, clock: Clock, weight: Floats) -> Rematching:
    units, columns = packing.table.units, packing.table.columns
    rows = min(units, 2 * columns)
    edges = min(rows * columns, MOST_EDGES + rows * (REMEMBERED + DRAWN + 2))
    return Rematching(
        packing=packing,
        ledger=ledger,
        random=random,
        clock=clock,
        weight=weight,
        bids=new_bids(rows, columns + rows, edges),
        lifted=ints(rows),
        origin=ints(rows),
        emptied=floats(columns),
        offered=ints(columns),
        remembered=ints(units * REMEMBERED, -1),
    )


@kernel
def rematch(state: Rematching, noise: float, move: Move) -> None:
    """Adds the units that change column to the move, and leaves the assignment as it was."""
    packing, bids, out = state.packing, state.bids, state.packing.table.columns - 1
    _lift(state)
    width = FIRST_CHOICES
    while width < out and chance(state.random, 0.25):
        width *= 2
    bids.count = 0
    for row in range(state.rows):
        _offer_columns(state, row, min(width, MOST_EDGES // state.rows), noise)
    settle(bids)
    for row in range(state.rows):
        unit, target = state.lifted[row], min(buyer(bids, row), out)
        relocate(packing, unit, state.origin[row])
        book(state.ledger, unit, state.origin[row])
        if target != state.origin[row]:
            extend(move, packing, unit, target)
            _remember(state, unit, state.origin[row])
    state.steps += (20 + packing.table.units // out) * (bids.count + out) + 2 * bids.graph.steps


@kernel
def _lift(state: Rematching) -> None:
    packing, random = state.packing, state.random
    out, units = packing.table.columns - 1, packing.table.units
    state.rows, share = 0, 0.6 + 0.4 * uniform(random)
    first = below(random, packing.size[out])
    for k in range(min(packing.size[out], out)):
        state.lifted[k], state.origin[k] = packing.members[out * units + (first + k) % packing.size[out]], out
        state.rows += 1
    for column in range(out):
        if packing.size[column] and chance(random, share):
            unit = packing.members[column * units + below(random, packing.size[column])]
            state.lifted[state.rows], state.origin[state.rows] = unit, column
            state.rows += 1
            relocate(packing, unit, out)
            book(state.ledger, unit, out)
        state.emptied[column] = column_costs(state.ledger, column, state.weight)


@kernel
def _offer_columns(state: Rematching, row: int, width: int, noise: float) -> None:
    table, unit = state.packing.table, state.lifted[row]
    state.offers += 1
    _offer(state, row, state.origin[row], noise)
    if halted(state.clock):
        return
    for k in range(unit * REMEMBERED, (unit + 1) * REMEMBERED):
        if state.remembered[k] >= 0:
            _offer(state, row, state.remembered[k], noise)
    first = table.choices.first[unit]
    for k in range(first, min(first + width, table.choices.stop[unit])):
        _offer(state, row, table.choices.items[k], noise)
    for _ in range(DRAWN):
        _offer(state, row, some_choice(table, state.random, unit), noise)
    if table.required[unit] == 0.0:
        _offer(state, row, table.columns - 1, noise)


@kernel
def _offer(state: Rematching, row: int, column: int, noise: float) -> None:
    packing, ledger = state.packing, state.ledger
    unit, out = state.lifted[row], packing.table.columns - 1
    if state.offered[column] == state.offers:
        return
    state.offered[column] = state.offers
    if column == out:
        cost = unit_costs_now(ledger, unit, state.weight) + state.weight[LEFT_OUT] * packing.table.required[unit]
    else:
        book(ledger, unit, column)
        cost = column_costs(ledger, column, state.weight) - state.emptied[column]
        cost += unit_costs_now(ledger, unit, state.weight) + entry_penalty(packing, unit, column)
        book(ledger, unit, out)
    if cost < 0.1 * HUGE or column == state.origin[row]:
        bid(state.bids, row, out + row if column == out else column, cost + noise * math.log(uniform(state.random)))


@kernel
def _remember(state: Rematching, unit: int, column: int) -> None:
    carried = column
    for k in range(unit * REMEMBERED, (unit + 1) * REMEMBERED):
        carried, state.remembered[k] = state.remembered[k], carried
        if carried == column:
            return
