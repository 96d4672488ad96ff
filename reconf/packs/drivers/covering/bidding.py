"""Wedelin's heuristic: prices that slowly take sides, until the shifts worth more than they cost form a cover.

Each piece in turn sets its price midway between its two best shifts. It pays a little more to the better of them and
a little less to all others, and that spread grows from sweep to sweep. Unlike a dive, it commits to nothing early.
"""

from __future__ import annotations

import math

import numpy as np

from reconf.native import Bundle, Floats, Ints, Random, Routine, floats, ints, kernel, shuffle
from reconf.packs.drivers.covering.cover import Cover, Indexes, Lists, Numbers
from reconf.packs.drivers.covering.steps import STEP, Steps

FIRST_SPREAD, LAST_SPREAD = 0.1, 0.55  # as shares of the gap between a piece's two best shifts
PUSH = 0.01  # the least spread, as a share of the mean price


class Auction(Bundle):
    holders: Lists  # the shifts that hold each piece
    exact: Ints
    random: Random
    order: Ints
    reduced: Floats
    price: Floats  # what each piece pays to all its shifts
    favourite: Ints
    bonus: Floats  # what it pays its favourite on top
    spread: float
    growth: float
    push: float
    calm: int = 0  # sweeps in a row that found every piece covered
    dearest: float  # stands in for the second best of a piece that has one shift


@kernel(inline=True)
def _bid(auction: Auction, piece: int) -> bool:
    """Sets a piece's prices anew, and gives whether it was covered as it should be."""
    reduced, shifts, paid = auction.reduced, auction.holders.items, auction.price[piece]
    first, last = auction.holders.starts[piece], auction.holders.starts[piece + 1]
    favourite = auction.favourite[piece]
    takers = int(reduced[favourite] < 0.0)
    reduced[favourite] += auction.bonus[piece]
    takers -= int(reduced[favourite] < 0.0)
    best = second = math.inf
    for k in range(first, last):
        cost = reduced[shifts[k]]
        takers += int(cost < 0.0)
        if cost < best:
            best, second, favourite = cost, best, shifts[k]
        elif cost < second:
            second = cost
    best, second = best + paid, min(second + paid, max(best + paid, 0.0) + auction.dearest)
    exact = auction.exact[piece] != 0
    if not exact:
        best, second = max(best, 0.0), max(second, 0.0)
    spread = auction.spread * (second - best) + (auction.push if exact or second > 0.0 else 0.0)
    price = (best + second) / 2 - spread
    for k in range(first, last):
        reduced[shifts[k]] += paid - price
    reduced[favourite] -= 2 * spread
    auction.price[piece], auction.favourite[piece], auction.bonus[piece] = price, favourite, 2 * spread
    return takers == 1 or (takers > 1 and not exact)


@kernel
def sweep(auction: Auction, times: int) -> bool:
    """Whether it is over: all pieces are covered, or the spread is at its widest."""
    for _ in range(times):
        shuffle(auction.random, auction.order, len(auction.order))
        settled = 0
        for position in range(len(auction.order)):
            settled += int(_bid(auction, auction.order[position]))
        auction.spread += auction.growth
        auction.calm = auction.calm + 1 if settled == len(auction.order) else 0
        if auction.calm == 2 or auction.spread > LAST_SPREAD:
            return True
    return False


def winners(cover: Cover, prices: Numbers, sweeps: int, random: Random) -> Steps[Indexes]:
    """Shifts that share no piece which forbids it. They may leave a few pieces out."""
    reduced = cover.ranked(prices)[0]
    auction = Auction(
        holders=cover.by_piece,
        exact=cover.exact,
        random=random,
        order=np.arange(cover.pieces),
        reduced=reduced,
        price=prices.copy(),
        favourite=ints(cover.pieces),
        bonus=floats(cover.pieces),
        spread=FIRST_SPREAD,
        growth=(LAST_SPREAD - FIRST_SPREAD) / sweeps,
        push=PUSH * float(np.abs(prices).mean()),
        dearest=float(cover.cost.max()),
    )
    routine, visits = Routine.of(sweep, auction, native=cover.native), 3 * cover.size + 100 * cover.pieces
    times = min(1 + STEP // visits, 20)
    while not routine(times):
        yield times * visits
    return cover.without_clashes(np.flatnonzero(reduced < 0))
