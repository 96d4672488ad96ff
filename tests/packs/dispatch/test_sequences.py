"""Billiard sequences, the paper's operators, and both simulations against closed forms."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import brentq

from reconf.native import view
from reconf.packs.dispatch import distributions as times
from reconf.packs.dispatch.approximation import quickest, waits
from reconf.packs.dispatch.genetic import crossover
from reconf.packs.dispatch.measuring import measure_random, measure_sequence, measure_shortest_wait
from reconf.packs.dispatch.sequences import apportion, billiard
from reconf.packs.dispatch.simulation import Simulator, draw_sample
from reconf.packs.dispatch.system import System
from reconf.search.clock import Clock

# Each with its first two moments, worked out by hand.
SERVICES = {
    "exponential": (times.exponential(0.6), 0.6, 0.72),
    "lognormal": (times.lognormal(-0.625, 0.5), np.exp(-0.5), np.exp(-0.75)),
    "gamma": (times.gamma(0.6, 0.5), 0.6, 0.45),
    "constant": (times.constant(0.6), 0.6, 0.36),
    "empirical": (times.empirical([0.0, 0.3, None, 1.5]), 0.6, 0.78),
}


def simulator(system, jobs, native=True):
    return Simulator(system, draw_sample(system, jobs, 1), Clock(until=1), native=native)


def test_the_sequence_of_the_papers_table_1():
    assert (billiard(apportion(np.array([1 / 3, 2 / 3]), 6)) + 1).tolist() == [1, 2, 2, 1, 2, 2]


def test_sequences_follow_the_definition_step_by_step():
    for counts in np.random.default_rng(1).integers(0, 25, (30, 5)).tolist():
        sent, expected = [0] * 5, []
        for _ in range(sum(counts)):
            expected.append(min((Fraction(sent[j], counts[j]), j) for j in range(5) if counts[j])[1])
            sent[expected[-1]] += 1
        assert billiard(counts).tolist() == expected


def test_the_papers_crossover_example():
    one, other = crossover(np.array([0.1, 0.1, 0.1, 0.1, 0.6]), np.full(5, 0.2), 2)
    assert one == pytest.approx([0.125, 0.125, 0.25, 0.25, 0.25])
    assert other == pytest.approx([0.1667, 0.1667, 0.0833, 0.0833, 0.5], abs=5e-5)


@pytest.mark.parametrize("name", SERVICES)
def test_random_dispatch_gives_the_pollaczek_khinchine_wait(name):
    service, mean, square = SERVICES[name]
    system, shares = System(times.exponential(0.5), (service, service), at_random=True), np.array([0.4, 0.6])
    each = 2 * shares * square / (2 * (1 - 2 * shares * mean))
    measured = measure_random(system, shares, 400_000)
    assert waits(system, np.arange(2), shares) == pytest.approx(each)
    assert abs(measured.figures.mean_wait - each @ shares) < 2 * measured.half_width < 0.1 * each @ shares
    assert measured.figures.mean_time_in_system - measured.figures.mean_wait == pytest.approx(mean)
    assert simulator(system, 400_000)((2, 3)).mean_wait == pytest.approx(each @ shares, rel=0.04)


def test_taking_turns_gives_the_wait_of_a_queue_with_erlang_arrivals():
    system = System(times.exponential(0.5), (times.exponential(1.0),) * 3)
    busy = brentq(lambda x: (2 / (3 - x)) ** 3 - x, 0, 0.99)
    measured = measure_sequence(system, [0, 1, 2], 400_000)
    assert abs(measured.figures.mean_wait - busy / (1 - busy)) < 2 * measured.half_width
    assert simulator(system, 400_000)((1, 1, 1)).mean_wait == pytest.approx(busy / (1 - busy), rel=0.03)


def test_the_shortest_wait_among_equal_servers_is_erlangs():
    measured = measure_shortest_wait(System(times.exponential(1.0), (times.exponential(1.0),) * 2), 100_000)
    assert abs(measured.figures.mean_wait - 1 / 3) < 2 * measured.half_width


def test_the_simulation_is_lindleys_recursion_on_either_back_end():
    system = System(times.exponential(1.0), (times.gamma(1.0, 0.5), times.exponential(2.0)))
    sample, free, total = draw_sample(system, 500, 1), [0.0, 0.0], 0.0
    services = [iter(part) for part in np.split(view(sample.services), view(sample.first_service)[1:-1])]
    for arrival, server in zip(sample.arrivals, itertools.cycle([0, 1, 0])):
        total += max(0.0, free[server] - arrival)
        free[server] = max(free[server], arrival) + next(services[server])
    python, compiled = (simulator(system, 500, native)((2, 1)).mean_wait for native in (False, True))
    assert python == compiled == pytest.approx(total / 500)


@pytest.mark.parametrize(("rate", "optimum"), [(3, 0.0627), (6, 0.1964), (9, 0.6226)])
def test_the_formulas_find_the_exact_random_optimum(rate, optimum):
    system = System(times.exponential(1 / rate), tuple(times.exponential(1 / mu) for mu in (1, 4, 7)), at_random=True)
    shares = np.array(quickest(system, system.cycle, 0.0)) / system.cycle
    flows, rates = rate * shares, np.array([1, 4, 7])
    assert shares @ (flows / rates / (rates - flows)) == pytest.approx(optimum, abs=5e-5)
