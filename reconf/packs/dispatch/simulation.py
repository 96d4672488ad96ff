"""The search's simulation. Every candidate meets the same arrivals and service times."""

import numpy as np
from numpy.typing import NDArray

from reconf.native import Bundle, Floats, Ints, Routine, floats, ints, kernel, view
from reconf.packs.dispatch.distributions import Distribution
from reconf.packs.dispatch.sequences import billiard
from reconf.packs.dispatch.system import Counts, Figures, System
from reconf.search.clock import Clock, halted

_BETWEEN_LOOKS = 1 << 16  # jobs, at the clock


class Sample(Bundle):
    """A server's n-th job always takes the same time, so that close shares give close results."""

    arrivals: Floats  # times, in order
    tickets: Floats  # by job, between 0 and 1. Empty unless jobs are sent at random.
    services: Floats  # server j has those from first_service[j] up to first_service[j + 1], and then starts over
    first_service: Ints


class Queues(Bundle):
    sample: Sample
    clock: Clock
    wheel: Ints  # the servers of one cycle
    next_service: Ints
    free_at: Floats


def draw_sample(system: System, jobs: int, seed: int) -> Sample:
    random = np.random.default_rng([seed, 1])
    # No server that keeps up needs more.
    lengths = np.minimum(jobs, np.ceil(np.minimum(1.0, system.capacities) * jobs) + 16).astype(np.int64)
    lengths = np.minimum(lengths, max(1000, 20 * jobs // len(lengths)))
    services = [_true_to_mean(service, random, n) for service, n in zip(system.services, lengths, strict=True)]
    return Sample(
        arrivals=np.cumsum(_true_to_mean(system.interarrival, random, jobs)),
        tickets=random.permutation((np.arange(jobs) + 0.5) / jobs) if system.at_random else floats(0),
        services=np.concatenate(services),
        first_service=np.cumsum([0, *lengths]),
    )


def _true_to_mean(distribution: Distribution, random: np.random.Generator, count: int) -> NDArray[np.float64]:
    """Scaled to the exact mean, or the search would favour the servers whose samples happen to be quick."""
    times = distribution.draw(random, count)
    return times * (distribution.mean / times.mean()) if times.any() else times


@kernel
def total_wait(queues: Queues, cycle: int) -> float:
    sample, wheel, next_service, free_at = queues.sample, queues.wheel, queues.next_service, queues.free_at
    arrivals, tickets, services, first_service = sample.arrivals, sample.tickets, sample.services, sample.first_service
    for server in range(len(free_at)):
        free_at[server], next_service[server] = 0.0, first_service[server]
    total, turn = 0.0, 0
    for begin in range(0, len(arrivals), _BETWEEN_LOOKS):
        if halted(queues.clock):
            return -1.0
        for job in range(begin, min(begin + _BETWEEN_LOOKS, len(arrivals))):
            server = wheel[int(tickets[job] * cycle) if len(tickets) > 0 else turn]
            turn = turn + 1 if turn + 1 < cycle else 0
            start, service = max(arrivals[job], free_at[server]), next_service[server]
            total += start - arrivals[job]
            free_at[server] = start + services[service]
            next_service[server] = service + 1 if service + 1 < first_service[server + 1] else first_service[server]
    return total


class Simulator:
    """For one thread."""

    def __init__(self, system: System, sample: Sample, clock: Clock, *, native: bool) -> None:
        self._system, servers = system, len(system.services)
        self._queues = Queues(
            sample=sample, clock=clock, wheel=ints(system.cycle), next_service=ints(servers), free_at=floats(servers)
        )
        self._total_wait = Routine.of(total_wait, self._queues, native=native)

    def __call__(self, counts: Counts) -> Figures | None:
        """Gives nothing if the clock is halted."""
        wheel = np.repeat(np.arange(len(counts)), counts) if self._system.at_random else billiard(counts)
        view(self._queues.wheel)[: len(wheel)] = wheel
        total = self._total_wait(len(wheel))
        if total < 0:
            return None
        return self._system.figures(np.array(counts) / len(wheel), total / len(self._queues.sample.arrivals))
