"""Anneals an assignment, with fines on overload that rise while it lasts and fall once it is gone."""

import math

from reconf.engines.assignment.chains import Chains, find_chain
from reconf.engines.assignment.ledger import Ledger, count_broken, drop_move, keep_move, open_books, try_move
from reconf.engines.assignment.moves import close_column, exchange, open_column
from reconf.engines.assignment.packing import Move, Packing, pack, relocate
from reconf.engines.cycles import Cycle, phase
from reconf.native import Bundle, Floats, Ints, Random, below, kernel, uniform
from reconf.schedule.costs import BROKEN, SHORTFALL
from reconf.schedule.rules import SLACK
from reconf.search.clock import Clock, running
from reconf.search.ranking import compare

ANNEAL, START, SAMPLE = range(3)
RISE, FALL = 0.1, 0.08  # of the fines in one period
HIGHEST_FINE = 1e18


class Annealing(Bundle):
    packing: Packing
    ledger: Ledger
    chains: Chains
    move: Move
    random: Random
    clock: Clock
    cycle: Cycle
    start: Ints  # by unit: the columns that START takes
    weight: Floats  # by place in a score. That of the shortfall adapts as the fines do
    samples: Floats  # changes in the score, with that in the price of the load in place of BROKEN
    hot: float = 1.0
    cold: float = 1.0
    lowest_fine: Floats  # by limit, at a temperature of 1
    chain_share: float  # of the steps
    steps: int = 0  # spent on other moves than chains
    greatest_gain: float = 0.0  # of any move in this cycle, penalties aside
    unsettled: int = 0  # how many times in a row the fines were found too low
    period: int  # evaluations between changes to the fines

    best: Ints
    best_score: Floats
    improved: bool = False
    stale: Ints  # the units that may differ from `best`
    stale_count: int = 0
    is_stale: Ints


@kernel
def work(state: Annealing, job: int) -> None:
    """The one entry, so that the code which its jobs share is compiled once."""
    if job == ANNEAL:
        anneal(state)
    elif job == START:
        _start(state)
    else:
        _sample(state)


@kernel
def anneal(state: Annealing) -> None:
    """Runs until the clock stops or the cycle ends."""
    clock = state.clock
    while running(clock):
        done = phase(state.cycle, clock)
        if done >= 1.0:
            return
        temperature = state.hot * math.exp(done * math.log(state.cold / state.hot))
        for _ in range(state.period - clock.evaluations % state.period):
            if not running(clock):
                return
            threshold = -temperature * math.log(uniform(state.random))
            _propose(state, threshold)
            if state.move.length:
                _consider(state, threshold)
            clock.evaluations += 1
        _adapt(state, temperature)


@kernel
def _propose(state: Annealing, threshold: float) -> None:
    packing, random, move, chains = state.packing, state.random, state.move, state.chains
    move.length = 0
    if chains.steps < state.chain_share * (chains.steps + state.steps):
        chains.steps += 8
        find_chain(chains, below(random, packing.table.units), threshold, move)
        return
    kind = below(random, 200)
    if kind == 0 and not packing.table.tabular:
        close_column(packing, random, move)
    elif kind == 1 and not packing.table.tabular:
        open_column(packing, random, move)
    else:
        exchange(packing, random, move, 0 if kind < 70 else 1 if kind < 170 else 2)
    state.steps += 8 + 8 * move.length


@kernel
def _consider(state: Annealing, threshold: float) -> None:
    """Keeps the move if it costs less than the threshold."""
    packing, ledger, move = state.packing, state.ledger, state.move
    penalty = 0.0
    for k in range(move.length):
        penalty += relocate(packing, move.unit[k], move.target[k])
    if penalty - 2.0 * state.greatest_gain < threshold or ledger.score[SHORTFALL] > 0.0:
        try_move(ledger, move)
        cost = 0.0
        for place in range(SHORTFALL, len(state.weight)):
            cost += state.weight[place] * ledger.change[place]
        state.greatest_gain = max(state.greatest_gain, -cost)
        if cost + penalty < threshold:
            _accept(state)
            return
        drop_move(ledger, move)
    for k in range(move.length - 1, -1, -1):
        relocate(packing, move.unit[k], move.source[k])


@kernel
def _accept(state: Annealing) -> None:
    if not keep_move(state.ledger):
        open_books(state.ledger, state.packing.column)
    for k in range(state.move.length):
        _note_stale(state, state.move.unit[k])
    _keep_if_best(state)


@kernel(inline=True)
def _note_stale(state: Annealing, unit: int) -> None:
    if not state.is_stale[unit]:
        state.is_stale[unit], state.stale[state.stale_count] = 1, unit
        state.stale_count += 1


@kernel
def _keep_if_best(state: Annealing) -> None:
    packing, score = state.packing, state.ledger.score
    if packing.overloads or packing.conflicts:
        return
    if state.best_score[BROKEN] > 0.0:
        count_broken(state.ledger)
    if compare(score, 0, state.best_score, 0, len(score)) < 0:
        for place in range(len(score)):
            state.best_score[place] = score[place]
        for k in range(state.stale_count):
            unit = state.stale[k]
            state.best[unit], state.is_stale[unit] = packing.column[unit], 0
        state.stale_count, state.improved = 0, True


@kernel
def _adapt(state: Annealing, temperature: float) -> None:
    packing, table = state.packing, state.packing.table
    broken = state.ledger.score[SHORTFALL] > 0.0
    settled = not (packing.overloads or packing.conflicts)
    state.unsettled = 0 if settled and not broken else state.unsettled + 1
    rise = 1.0 + RISE * min(1.0 + state.unsettled / 50.0, 10.0)
    fall = 1.0 - FALL if settled else 1.0
    for limit in range(len(packing.fine)):
        factor = rise if packing.used[limit] > table.capacity[limit] + SLACK else fall
        packing.fine[limit] = _within(packing.fine[limit] * factor, temperature * state.lowest_fine[limit])
    packing.conflict_fine = _within(packing.conflict_fine * (rise if packing.conflicts else fall), temperature)
    # A rule that cannot be kept must not outbid the capacities.
    factor = fall if not broken else rise if settled else 1.0
    state.weight[SHORTFALL] = min(_within(state.weight[SHORTFALL] * factor, 1e-3 * temperature), 1e-3 * HIGHEST_FINE)


@kernel(inline=True)
def _within(fine: float, lowest: float) -> float:
    return max(lowest, min(fine, HIGHEST_FINE))


@kernel
def _start(state: Annealing) -> None:
    pack(state.packing, state.start)
    open_books(state.ledger, state.start)
    for unit in range(len(state.start)):
        _note_stale(state, unit)
    _keep_if_best(state)


@kernel
def _sample(state: Annealing) -> None:
    """Tries shifts of single units and takes them back, to learn the scale of the costs."""
    packing, table, ledger, move = state.packing, state.packing.table, state.ledger, state.move
    width = len(ledger.change)
    for at in range(0, len(state.samples), width):
        move.length = 0
        exchange(packing, state.random, move, 0)
        try_move(ledger, move)
        drop_move(ledger, move)
        for place in range(width):
            state.samples[at + place] = ledger.change[place]
        for dimension in range(table.dimensions * move.length):
            for column, sign in ((move.target[0], 1.0), (move.source[0], -1.0)):
                load = table.load[(column * table.units + move.unit[0]) * table.dimensions + dimension]
                state.samples[at + BROKEN] += sign * load * table.price[column * table.dimensions + dimension]
