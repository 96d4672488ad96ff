"""Anneals an assignment, with fines on overload that rise while it lasts and fall once it is gone."""

import math

from reconf.engines.assignment.chains import Chains, find_chain
from reconf.engines.assignment.ledger import Ledger, count_broken, drop_move, keep_move, open_books, try_move
from reconf.engines.assignment.moves import close_column, exchange, open_column
from reconf.engines.assignment.packing import Move, Packing, Table, extend, pack, relieve, relocate
from reconf.engines.assignment.rematching import Rematching, rematch
from reconf.engines.cycles import Cycle, phase
from reconf.native import Bundle, Floats, Ints, Random, below, kernel, uniform
from reconf.schedule.costs import BROKEN, OBJECTIVE, SHORTFALL
from reconf.schedule.rules import INF, SLACK
from reconf.search.clock import Clock, halted, running
from reconf.search.ranking import compare

ANNEAL, START, SAMPLE, SURVEY, RELIEVE = range(5)
PRESSING = 0.7  # the share of a cycle in which peaks are pressed down and conflicts are risked
CALM, FADING = 0.95, 0.15  # shares of a cycle: the noise in matchings has gone by the first, and fades over the second
STEPS = 80  # of a matching, to an evaluation
FEWEST_SAMPLES = 128
HIGHEST_FINE = 1e18


class Annealing(Bundle):
    packing: Packing
    ledger: Ledger
    chains: Chains
    rematching: Rematching
    move: Move
    random: Random
    clock: Clock
    cycle: Cycle
    start: Ints  # by unit: the columns that START takes
    weight: Floats  # by place in a score. That of the shortfall adapts as the fines do
    samples: Floats  # changes in the score, with that in the price of the load in place of BROKEN
    alone: Floats  # by cell: what SURVEY finds
    hot: float = 1.0
    cold: float = 1.0
    lowest_fine: Floats  # by limit, at a temperature of 1
    chain_share: float  # of the steps
    steps: int = 0  # spent on other moves than chains and matchings
    rematch_share: float = 0.0  # of all steps
    owed: int = 0  # evaluations that the last matching has yet to be charged
    greatest_gain: float = 0.0  # of any move in this cycle, penalties aside
    unsettled: int = 0  # how many times in a row the fines were found too low
    period: int  # evaluations between changes to the fines
    rate: float = 0.0  # of those changes

    best: Ints
    best_score: Floats
    best_peak: Floats  # by dimension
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
    elif job == SAMPLE:
        _sample(state)
    elif job == SURVEY:
        _survey(state)
    else:
        relieve(state.packing)


@kernel
def anneal(state: Annealing) -> None:
    """Runs until the clock stops or the cycle ends."""
    clock = state.clock
    while running(clock):
        done = phase(state.cycle, clock)
        if done >= 1.0:
            return
        temperature = state.hot * math.exp(done * math.log(state.cold / state.hot))
        _press_peaks(state, done)
        for _ in range(state.period - clock.evaluations % state.period):
            if not running(clock):
                return
            _step(state, temperature, done)
            clock.evaluations += 1
        if not state.owed:
            _adapt(state, temperature, done)


@kernel(inline=True)
def _step(state: Annealing, temperature: float, done: float) -> None:
    rematching, move = state.rematching, state.move
    move.length, threshold = 0, INF
    if state.owed:
        state.owed -= 1
    elif rematching.steps < state.rematch_share * (rematching.steps + state.chains.steps + state.steps):
        before = rematching.steps
        rematch(rematching, temperature * min(1.0, max(0.0, (CALM - done) / FADING)), move)
        state.owed = (rematching.steps - before) // STEPS
    else:
        threshold = -temperature * math.log(uniform(state.random))
        _propose(state, threshold)
    if move.length:
        _consider(state, threshold)


@kernel
def _propose(state: Annealing, threshold: float) -> None:
    packing, random, move, chains = state.packing, state.random, state.move, state.chains
    if chains.steps < state.chain_share * (chains.steps + state.steps):
        chains.steps += 8
        find_chain(chains, _some_root(packing, random), threshold, move)
        return
    kind = below(random, 200)
    if kind == 0 and not packing.table.tabular:
        close_column(packing, random, move)
    elif kind == 1 and not packing.table.tabular:
        open_column(packing, random, move)
    else:
        exchange(packing, random, move, 0 if kind < 70 else 1 if kind < 170 else 2)
    state.steps += 8 + 8 * move.length


@kernel(inline=True)
def _some_root(packing: Packing, random: Random) -> int:
    """Any unit, but more often one that adds to an overload where there are many."""
    table = packing.table
    for _ in range(min(packing.overloads // 3, 3)):
        limit = below(random, len(packing.used))
        column = limit // table.dimensions
        if packing.used[limit] > packing.capacity[limit] + SLACK and packing.size[column]:
            return packing.members[column * table.units + below(random, packing.size[column])]
    return below(random, table.units)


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
        _note_peaks(state)


@kernel
def _adapt(state: Annealing, temperature: float, done: float) -> None:
    packing, table = state.packing, state.packing.table
    broken = state.ledger.score[SHORTFALL] > 0.0
    settled = not (packing.overloads or packing.conflicts)
    state.unsettled = 0 if settled and not broken else state.unsettled + 1
    rate = state.rate * min(1.0 + state.rate * state.unsettled / 5.0, 10.0)
    rise, fall = 1.0 + rate, 1.0 - 0.8 * state.rate if settled else 1.0
    for limit in range(len(packing.fine)):
        fine = packing.fine[limit] * (rise if packing.used[limit] > packing.capacity[limit] + SLACK else fall)
        dimension = limit % table.dimensions
        if dimension >= table.capacities:
            fine = min(fine, table.peak_weight[dimension])
        packing.fine[limit] = _within(fine, temperature * state.lowest_fine[limit])
    # One fine covers all conflicts, so lowering it stirs everything at once. The end of a cycle needs calm.
    factor = rise if packing.conflicts else fall if done < PRESSING else 1.0
    packing.conflict_fine = _within(packing.conflict_fine * factor, temperature)
    # A rule that cannot be kept must not outbid the capacities.
    factor = fall if not broken else rise if settled else 1.0
    state.weight[SHORTFALL] = min(_within(state.weight[SHORTFALL] * factor, 1e-3 * temperature), 1e-3 * HIGHEST_FINE)


@kernel
def _press_peaks(state: Annealing, done: float) -> None:
    """Aims below the best peaks, until the last part of a cycle, which is left to the other costs."""
    packing, table = state.packing, state.packing.table
    for dimension in range(table.capacities, table.dimensions):
        peak, left = state.best_peak[dimension], 1.0 - done / PRESSING
        margin = max(table.peak_step[dimension], 0.01 * abs(peak) * left * left) if left > 0.0 else 0.0
        for column in range(table.columns - 1):
            packing.capacity[column * table.dimensions + dimension] = peak - margin


@kernel
def _note_peaks(state: Annealing) -> None:
    table = state.packing.table
    for dimension in range(table.capacities, table.dimensions):
        state.best_peak[dimension] = state.packing.used[dimension]
        for column in range(table.columns - 1):
            used = state.packing.used[column * table.dimensions + dimension]
            state.best_peak[dimension] = max(state.best_peak[dimension], used)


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
    """Tries shifts and swaps and takes them back, to learn the scale of the costs."""
    packing, table, ledger, move = state.packing, state.packing.table, state.ledger, state.move
    width = len(ledger.change)
    for k in range(len(state.samples) // width):
        move.length = 0
        if not halted(state.clock) or k < FEWEST_SAMPLES:
            exchange(packing, state.random, move, k % 2)
            try_move(ledger, move)
            drop_move(ledger, move)
        for place in range(width):
            state.samples[k * width + place] = ledger.change[place]
        for at in range(move.length):
            rent = _rent(table, move.unit[at], move.target[at]) - _rent(table, move.unit[at], move.source[at])
            state.samples[k * width + BROKEN] += rent


@kernel
def _survey(state: Annealing) -> None:
    """With every unit left out, tries each in each column."""
    table, ledger, move = state.packing.table, state.ledger, state.move
    for cell in range(len(state.alone) - table.units):
        if table.reduced[cell] < INF:
            move.length = 0
            extend(move, state.packing, cell % table.units, cell // table.units)
            try_move(ledger, move)
            drop_move(ledger, move)
            state.alone[cell] = ledger.change[OBJECTIVE]


@kernel
def _rent(table: Table, unit: int, column: int) -> float:
    rent = 0.0
    for dimension in range(table.capacities):
        load = table.load[(column * table.units + unit) * table.dimensions + dimension]
        rent += load * table.price[column * table.dimensions + dimension]
    return rent
