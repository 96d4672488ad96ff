"""The cheapest chain of links and turns from the end of one service to the start of another.

The table of all such gaps is filled only where the search looks, which in a town is mostly close by. Workers share
it without a lock: whoever fills a cell writes the same number.
"""

from math import inf

from reconf.native import Bundle, Floats, Ints, kernel
from reconf.packs.arc_routing.search.frontier import Frontier, reach, restart, settle

NOTHING = 1e-30  # a gap of 0, which the table takes for a cell not yet filled


class Gaps(Bundle):
    row: Ints  # by way: the first cell of the row for the spot where it ends
    column: Ints  # by way: the column for the spot where it starts
    cells: Floats
    exit: Ints  # by way
    column_at: Ints  # by spot, or -1
    least: int  # of spots to settle at a time

    frontier: Frontier  # each worker's own
    open_row: int = -1
    settled: int = 0


@kernel(inline=True)
def gap(gaps: Gaps, one: int, other: int) -> float:
    known = gaps.cells[gaps.row[one] + gaps.column[other]]
    return known if known > 0.0 else _explore(gaps, one, other)


@kernel
def _explore(gaps: Gaps, one: int, other: int) -> float:
    """Goes twice as far as it must, so that all the searches of a row cost no more than two whole ones."""
    frontier, row, wanted = gaps.frontier, gaps.row[one], gaps.column[other]
    if gaps.open_row != row:
        gaps.open_row, gaps.settled = row, 0
        restart(frontier)
        reach(frontier, gaps.exit[one], 0.0)
    enough = len(frontier.label)
    while gaps.settled < enough:
        spot = settle(frontier)
        if spot < 0:
            break
        gaps.settled += 1
        column = gaps.column_at[spot]
        if column >= 0:
            gaps.cells[row + column] = max(frontier.label[spot], NOTHING)
        if column == wanted:
            enough = max(gaps.least, 2 * gaps.settled)
    if gaps.cells[row + wanted] == 0.0:
        gaps.cells[row + wanted] = inf
    return gaps.cells[row + wanted]
