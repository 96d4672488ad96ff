"""The loop of `auto` and `agents`: trials between routes take turns with the polishing of one, as all cools."""

from reconf.native import Bundle, Random, Routine, below, chance, kernel
from reconf.packs.arc_routing.search.polishing import Polisher
from reconf.packs.arc_routing.search.trial import Trial
from reconf.search.clock import Clock, progress, running

REGION = 150
COLDEST = 0.98  # of a round, after which only gains are kept


class Annealing(Bundle):
    trial: Trial
    polisher: Polisher
    clock: Clock
    random: Random
    move: Routine  # a trial around a service
    polish: Routine
    hottest: float = 1.0  # in units of length
    cooling: float = 1.0  # the last temperature over the first
    worth: float = 1.0  # what a unit of length adds to the price of a route, roughly
    polishing: float = 1.0  # evaluations of polishing for each trial between routes

    moves_left: int = 0
    polish_left: int = 0


@kernel
def anneal(annealing: Annealing) -> None:
    clock, random, plan = annealing.clock, annealing.random, annealing.trial.plan
    while running(clock):
        if clock.evaluations & 15 == 0:
            _cool(annealing)
        clock.evaluations += 1
        seed = below(random, plan.work.services)
        if annealing.polish_left:
            annealing.polish_left -= 1
            annealing.polish(-1, 0, 0)
        elif annealing.moves_left or plan.route[seed] < 0:
            annealing.moves_left = max(0, annealing.moves_left - 1)
            annealing.move(seed, -1, 0)
        else:
            annealing.polish(seed, 4 * REGION if chance(random, 0.05) else REGION, 0)
            annealing.polish_left = annealing.polisher.count // 2
            annealing.moves_left = 1 + int(annealing.polish_left / annealing.polishing)


@kernel
def _cool(annealing: Annealing) -> None:
    share = progress(annealing.clock)
    temperature = annealing.hottest * annealing.cooling**share if share < COLDEST else 0.0
    annealing.polisher.temperature, annealing.trial.temperature = temperature, temperature * annealing.worth
