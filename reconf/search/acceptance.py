"""Sets the temperature of Metropolis's rule: so that a wanted share of worsening moves is taken, or by a fixed plan.

A search is cut into *chains* of equal temperature. *Acceptance* is the share of the worsening moves proposed in a chain
that are taken. Each place of a score has a temperature of its own, since places have no common unit.
"""

import math
from dataclasses import dataclass

from reconf.native import Bundle, Floats, Random, floats, kernel, uniform
from reconf.search.clock import Clock, progress

INF = math.inf
FEWEST_CHAINS = 32  # in a round. A budget too small for so many of the full length has shorter ones
WIDEST_STEP = 2.0  # of the temperature's logarithm. Newton's method overshoots where nearly nothing is accepted
ROUGH_ABOVE = 0.9  # the acceptance above which the mean loss alone tells the temperature
NEVER = 40.0  # temperatures. No random number of ours is so small as to accept a greater loss


@dataclass(frozen=True)
class AcceptanceSchedule:
    """Acceptance starts at `first`, and halves until `stop_chains` chains would together take less than half a loss."""

    chain_length: int
    half_life: float | None = None  # in chains. By default, whatever spreads the halvings over the budget
    stop_chains: int = 10
    first: float = 1.0  # less keeps the structure of a good start


@dataclass(frozen=True)
class GeometricSchedule:
    """Plain annealing: over the budget, the temperature falls by equal factors. At 0 it is plain descent."""

    hot: float
    cold: float
    chain_length: int = 1


class Thermostat(Bundle):
    chain_length: int
    half_life: float = 0.0  # or 0 to follow the clock
    stop_chains: int = 0  # or 0 for a geometric schedule
    first: float = 1.0
    hot: float = 0.0
    cold: float = 0.0
    # A selection among many takes `ceiling` × share ^ `power` of the losses, of which Metropolis would take a share.
    ceiling: float = 1.0
    power: float = 1.0

    chains: int = 0
    steps: int = 0  # in this chain
    began: float = 0.0  # the clock's progress at its start
    target: float = 1.0  # its acceptance
    share: float = 1.0  # what that asks of Metropolis's rule
    cooled: bool = False  # whether a schedule with its own half-life has ended
    # By place in the score. The last four are sums over this chain's losses.
    temperature: Floats
    losses: Floats
    chances: Floats
    slopes: Floats  # of the chances, against the logarithm of the temperature
    sizes: Floats


def new_thermostat(schedule: AcceptanceSchedule | GeometricSchedule, places: int = 1) -> Thermostat:
    thermostat = Thermostat(
        chain_length=schedule.chain_length,
        temperature=floats(places, schedule.hot if isinstance(schedule, GeometricSchedule) else INF),
        losses=floats(places),
        chances=floats(places),
        slopes=floats(places),
        sizes=floats(places),
    )
    if isinstance(schedule, GeometricSchedule):
        return thermostat.replace(hot=schedule.hot, cold=schedule.cold)
    thermostat.first = thermostat.target = thermostat.share = schedule.first
    return thermostat.replace(half_life=schedule.half_life or 0.0, stop_chains=schedule.stop_chains)


@kernel(inline=True)
def accepts(thermostat: Thermostat, random: Random, place: int, loss: float) -> bool:
    """Metropolis's rule, for a move that makes one place of the score worse by `loss`."""
    if loss <= 0.0:
        return True
    return uniform(random) < observe(thermostat, place, loss)


@kernel(inline=True)
def observe(thermostat: Thermostat, place: int, loss: float) -> float:
    """Counts a loss as proposed, and gives its chance of being taken."""
    if loss == INF or thermostat.temperature[place] == 0.0:
        return 0.0
    if thermostat.temperature[place] == INF and thermostat.share < 1.0:  # the first loss in this place
        thermostat.temperature[place] = -loss / math.log(thermostat.share)
    thermostat.losses[place] += 1.0
    thermostat.sizes[place] += loss
    height = loss / thermostat.temperature[place]
    if height > NEVER:
        return 0.0
    chance = math.exp(-height)
    thermostat.chances[place] += chance
    thermostat.slopes[place] += height * chance
    return chance


@kernel(inline=True)
def advance(thermostat: Thermostat, clock: Clock, steps: int) -> None:
    """Counts moves, and begins the next chain when it is due."""
    thermostat.steps += steps
    if thermostat.steps >= thermostat.chain_length or (
        thermostat.half_life == 0.0 and abs(progress(clock) - thermostat.began) * FEWEST_CHAINS >= 1.0
    ):
        _begin_chain(thermostat, progress(clock))


@kernel
def _begin_chain(thermostat: Thermostat, reached: float) -> None:
    thermostat.chains += 1
    if thermostat.half_life > 0.0:
        thermostat.cooled = thermostat.stop_chains * thermostat.target * thermostat.chain_length <= 0.5
        aim_at(thermostat, thermostat.first * math.pow(0.5, thermostat.chains / thermostat.half_life))
    elif thermostat.stop_chains:
        last = 0.5 / thermostat.stop_chains / thermostat.steps
        aim_at(thermostat, thermostat.first * math.pow(last / thermostat.first, reached))
    elif thermostat.hot > 0.0:
        for place in range(len(thermostat.temperature)):
            thermostat.temperature[place] = thermostat.hot * math.pow(thermostat.cold / thermostat.hot, reached)
    thermostat.steps, thermostat.began = 0, reached


@kernel
def aim_at(thermostat: Thermostat, target: float) -> None:
    """Sets the temperatures at which the losses of the chain just ended would have had this acceptance."""
    share = min(1.0, math.pow(max(target, 1e-100) / thermostat.ceiling, 1.0 / thermostat.power))
    thermostat.target, thermostat.share = target, share
    for place in range(len(thermostat.temperature)):
        temperature, losses = thermostat.temperature[place], thermostat.losses[place]
        if share == 1.0:
            temperature = INF
        elif losses > 0.0 and (share > ROUGH_ABOVE or temperature == INF):
            temperature = -thermostat.sizes[place] / losses / math.log(share)
        elif losses > 0.0:
            step = (losses * share - thermostat.chances[place]) / max(thermostat.slopes[place], 1e-300)
            temperature *= math.exp(max(-WIDEST_STEP, min(WIDEST_STEP, step)))
        thermostat.temperature[place] = temperature
        thermostat.losses[place] = thermostat.chances[place] = 0.0
        thermostat.slopes[place] = thermostat.sizes[place] = 0.0
