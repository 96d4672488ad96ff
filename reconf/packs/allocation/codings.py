"""The paper's two chromosomes. A *seat* is a resource or, beyond the resources, a place for a unit that is left out."""

from reconf.engines.assignment.trials import Trial, measure, remember, try_columns
from reconf.native import Bundle, Floats, Ints, kernel
from reconf.schedule.rules import INF


class Coding(Bundle):
    genes: Ints
    trial: Trial
    seats: int
    # By unit × seats + seat. The column is that of being left out where the unit may not have the resource.
    column: Ints
    pair_cost: Floats
    taken: Ints  # by seat


@kernel
def order_cost(coding: Coding) -> float:
    """The genes are an order of the seats, and the first of them are those of the units."""
    for unit in range(len(coding.trial.column)):
        coding.trial.column[unit] = coding.column[unit * coding.seats + coding.genes[unit]]
    return try_columns(coding.trial)


@kernel
def matrix_cost(coding: Coding) -> float:
    """The genes are a bit for each unit and seat. Each bit too many or too few in a row or column is a fault.

    The faults multiply a cost, and divide a profit.
    """
    trial, faults = coding.trial, 0
    for seat in range(coding.seats):
        coding.taken[seat] = 0
    for unit in range(len(trial.column)):
        faults += abs(_read_row(coding, unit) - 1)
    for seat in range(coding.seats):
        spare = coding.seats > len(trial.column)
        faults += max(coding.taken[seat] - 1, 0) if spare else abs(coding.taken[seat] - 1)
    cost = measure(trial)
    if faults:
        trial.fits = False
        cost = cost * max(2, faults) if cost > 0.0 else cost / max(2, faults)
    remember(trial, cost)
    return cost


@kernel
def _read_row(coding: Coding, unit: int) -> int:
    """Counts a unit's bits. A spec scores one resource a task, so it gets the best that it has, or else its worst."""
    first, count = unit * coding.seats, 0
    best = worst = first
    for cell in range(first, first + coding.seats):
        if coding.pair_cost[worst] == INF or coding.pair_cost[worst] < coding.pair_cost[cell] < INF:
            worst = cell
        if coding.genes[cell]:
            if count == 0 or coding.pair_cost[cell] < coding.pair_cost[best]:
                best = cell
            coding.taken[cell - first] += 1
            count += 1
    coding.trial.column[unit] = coding.column[best if count else worst]
    return count
