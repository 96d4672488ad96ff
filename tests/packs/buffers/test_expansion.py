"""The blocking formula, the expansion method and the simulation, against exact queues and Ciw."""

from fractions import Fraction

import numpy as np
import pytest

from benchmarks.buffers import SMALL, by_ciw, expanded
from reconf.native import Routine, view
from reconf.packs.buffers.expansion import blocking, chance_full, expand, new_expansion
from reconf.packs.buffers.figures import figures_of, two_moment_blocking
from reconf.packs.buffers.network import Design, Network, Route
from reconf.packs.buffers.simulation import simulate

both_formulas = pytest.mark.parametrize("formula", [chance_full, two_moment_blocking])


@both_formulas
@pytest.mark.parametrize("load", [1e-6, 0.3, 0.9, 0.999, 1 - 1e-9, 1 - 1e-15, 1.0, 1 + 1e-9, 1.5])
def test_exponential_service_gives_exact_mm1k_blocking(formula, load):
    for places in (1, 2, 7, 40):
        weights = [Fraction(load) ** present for present in range(places + 1)]
        assert formula(load, places, 1.0) == pytest.approx(float(weights[-1] / sum(weights)), rel=1e-11, abs=0)


@both_formulas
@pytest.mark.parametrize("scv", [0.0, 0.5, 1.5])
def test_it_is_the_published_formula_and_stays_finite_where_that_does_not(formula, scv):
    load, places, a = 0.8, 5, 2 + 0.8**0.5 * (scv - 1)
    published = load ** ((a + 2 * (places - 1)) / a) * (load - 1) / (load ** (2 * (a + places - 1) / a) - 1)
    assert formula(load, places, scv) == pytest.approx(published)
    assert formula(load, 1, scv) == pytest.approx(load / (1 + load))  # Erlang's loss, whatever the distribution
    assert [formula(each, 1e9, scv) for each in (0.999, 2.0, 8.0)] == pytest.approx([0, 0.5, 0.875])
    assert formula(1 - 1e-15, 1e6, scv) == pytest.approx(formula(1.0, 1e6, scv))


def random_case(random):
    count, routes = int(random.integers(1, 9)), []
    for origin in range(count - 1):
        targets = {origin + 1, *random.integers(origin + 1, count, 2).tolist()}
        routes += map(Route, [origin] * 3, targets, random.dirichlet([3] * (len(targets) + 1)).tolist())
    arrivals = (5.0, *(random.random(count - 1) * (random.random(count - 1) < 0.3)).tolist())
    network = Network(arrivals, tuple(random.uniform(0, 3, count).tolist()), tuple(routes), tuple(range(count)))
    rates = np.array(network.loads) / random.uniform(0.2, 0.999, count)
    return network, Design(tuple(random.choice([1, 2, 5, 200], count).tolist()), tuple(rates.tolist()))


def test_the_search_and_the_verifier_agree_and_no_job_vanishes():
    random = np.random.default_rng(1)
    for _ in range(25):
        network, design = random_case(random)
        state, (figures,) = new_expansion(network, 1e-12), figures_of(network, [design])
        view(state.buffer)[:], view(state.rate)[:] = design
        Routine.of(expand, state, native=False)()
        assert state.throughput == pytest.approx(figures.throughput, rel=1e-8)
        assert [blocking(state, at) for at in network.order] == pytest.approx(figures.blocking, rel=1e-7, abs=0)
        served = view(state.inflow) + view(state.arrival_rate) * (1 - view(state.lost))
        leaving = [1 - sum(route.share for route in routes) for routes in network.routes_out]
        assert served @ leaving == pytest.approx(state.throughput, rel=1e-8)


def test_the_simulation_gives_the_exact_throughput_of_two_stations_without_waiting_room():
    # The states: empty, the first busy, the second busy, both busy, the first blocked.
    rates = np.zeros((5, 5))
    for (before, after), rate in {(0, 1): 2, (1, 2): 3, (2, 0): 4, (2, 3): 2, (3, 1): 4, (3, 4): 3, (4, 2): 4}.items():
        rates[before, after] = rate
    chances = np.linalg.lstsq(np.vstack([rates.T - np.diag(rates.sum(1)), np.ones(5)]), np.eye(6)[5])[0]
    simulated = simulate(
        Network((2.0, 0.0), (1.0, 1.0), (Route(0, 1, 1.0),), (0, 1)), Design((1, 1), (3.0, 4.0)), 150_000
    )
    assert abs(simulated.throughput - 2 * (chances[0] + chances[2])) < 2 * simulated.half_width < 0.04
    assert simulated.blocking[1] == pytest.approx(chances[3] / (chances[1] + chances[3]), abs=0.01)


def test_a_rare_block_by_a_slow_station_counts_for_its_length():
    network = Network((10.0, 0.0), (0.2, 1.0), (Route(0, 1, 0.05),), (0, 1))
    design = Design((10, 2), (16.0, 0.8))
    simulated = simulate(network, design, 150_000).throughput
    assert simulated < 9.3
    assert figures_of(network, [design])[0].throughput == pytest.approx(simulated, rel=0.05)


@pytest.mark.parametrize(("name", "scv"), [("tandem", 0.5), ("split", 1.0), ("merge", 1.5)])
def test_the_throughput_is_within_five_percent_of_ciws(name, scv):
    pytest.importorskip("ciw")
    case = (*SMALL[name], scv, 3, 0.7)
    assert expanded(*case) == pytest.approx(by_ciw(*case, 6000), rel=0.05)
