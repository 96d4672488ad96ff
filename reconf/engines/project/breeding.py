"""Makes new lists of tasks, with an option for each."""

from reconf.engines.project.decoding import OMITTED, QUICKEST, Decoder
from reconf.engines.project.network import Network
from reconf.engines.project.population import Schedules
from reconf.native import Bundle, Ints, Random, below, chance, kernel, uniform


class Breeder(Bundle):
    decoder: Decoder
    random: Random
    order: Ints  # the new list, which may need straightening
    side: Ints  # scratch, by task
    urgent: Ints  # the tasks by their latest starts
    open_tasks: Ints  # those that have a choice of options, or of being left out
    dispensable: Ints  # by task


@kernel
def improvise(breeder: Breeder) -> None:
    """Takes the tasks roughly by urgency."""
    random, order, tasks = breeder.random, breeder.order, len(breeder.order)
    for k in range(tasks):
        order[k], breeder.decoder.option[k] = breeder.urgent[k], QUICKEST
    reach = 2.0 + min(tasks, 400) * uniform(random)
    for k in range(tasks - 1):
        other = k + int(min(reach, tasks - k) * uniform(random) * uniform(random))
        order[k], order[other] = order[other], order[k]
    for _ in range(below(random, 1 + min(len(breeder.open_tasks), 30))):
        change_option(breeder)


@kernel
def cross(breeder: Breeder, parents: Schedules, lists: Ints, father: int, mother: int) -> None:
    """A stretch of the father's list stays as it is. What he has before and after it takes the mother's order."""
    random, tasks, option = breeder.random, parents.tasks, breeder.decoder.option
    length = int(tasks * (0.15 + 0.5 * uniform(random)))
    first = max(0, min(tasks - length, below(random, tasks + 1) - length // 2))
    for k in range(tasks):
        task = lists[father * tasks + k]
        breeder.order[k], breeder.side[task] = task, int(k >= first) + int(k >= first + length)
    early, late = 0, first + length
    for k in range(tasks):
        task = lists[mother * tasks + k]
        side = breeder.side[task]
        option[task] = parents.option[(father if side == 1 else mother) * tasks + task]
        if side == 0:
            breeder.order[early] = task
            early += 1
        elif side == 2:
            breeder.order[late] = task
            late += 1


@kernel
def shift_task(breeder: Breeder) -> None:
    random, order = breeder.random, breeder.order
    at = below(random, len(order))
    reach = len(order) if chance(random, 0.2) else min(len(order), 25)
    to = max(0, min(len(order) - 1, at + below(random, 2 * reach + 1) - reach))
    task, step = order[at], 1 if to > at else -1
    while at != to:
        order[at] = order[at + step]
        at += step
    order[at] = task


@kernel
def change_option(breeder: Breeder) -> None:
    random, option = breeder.random, breeder.decoder.option
    task = breeder.open_tasks[below(random, len(breeder.open_tasks))]
    if breeder.dispensable[task] and option[task] != OMITTED and chance(random, 0.5):
        option[task] = OMITTED
    else:
        option[task] = _some_option(breeder.decoder.network, random, task)


@kernel(inline=True)
def _some_option(network: Network, random: Random, task: int) -> int:
    first, stop = network.options.first[task], network.options.stop[task]
    return QUICKEST if first == stop or chance(random, 0.5) else first + below(random, stop - first)
