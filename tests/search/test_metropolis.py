import math
from collections import defaultdict

import numpy as np
import pytest
from scipy.optimize import brentq

from reconf.native import Bundle, Floats, Random, Routine, floats, kernel
from reconf.search.acceptance import AcceptanceSchedule, GeometricSchedule, advance, aim_at, new_thermostat, observe
from reconf.search.clock import WHOLE, Clock
from reconf.search.metropolis import TOURNAMENT, TRUNCATION, Selection, new_metropolis, search_space, select
from reconf.search.real_space import real_space

SAAD, PAIRS, RT = Selection(), Selection(TOURNAMENT, 20, 20), Selection(TRUNCATION, 7, 50)


class Point(Bundle):
    x: Floats
    scale: float = 1.0


@kernel
def ripples(point):
    total = 0.0
    for k in range(len(point.x)):
        total += point.x[k] * point.x[k] + 10.0 - 10.0 * math.cos(2.0 * math.pi * point.x[k])
    return total * point.scale


def search_of(selection, schedule, native=True, scale=1.0, size=4):
    point, random = Point(x=floats(size), scale=scale), Random.seeded(1)
    vectors, space = real_space(point.x, Routine.of(ripples, point, native=native), (-5, 5), selection.slots, random)
    search = new_metropolis(space, selection, schedule, random)
    return vectors, search, Routine.of(search_space, search, native=native)


def go(search, run, evaluations):
    search.clock.until = search.clock.evaluations + evaluations
    run()


def test_one_newton_step_from_nearby_finds_the_temperature():
    losses, thermostat = np.random.default_rng(1).lognormal(0, 1, 500), new_thermostat(AcceptanceSchedule(500))

    def exact(target):
        return brentq(lambda t: np.exp(-losses / t).mean() - target, 1e-3, 1e3)

    thermostat.temperature[0] = exact(0.2)
    for loss in losses:
        observe(thermostat, 0, loss)
    aim_at(thermostat, 0.18)
    assert thermostat.temperature[0] == pytest.approx(exact(0.18), rel=0.005)


@pytest.mark.parametrize("scale", [1e-4, 1e6])
def test_the_share_of_losses_that_annealing_takes_follows_its_target(scale):
    _, search, run = search_of(SAAD, AcceptanceSchedule(1000, half_life=5), scale=scale)
    go(search, run, 1)
    taken, wanted = defaultdict(list), defaultdict(list)
    for step in range(30_000):
        old, new = search.parents[0], search.children[0]
        go(search, run, 1)
        if search.space.scores[new] > search.space.scores[old]:
            taken[step // 5000].append(search.parents[0] == new)
            wanted[step // 5000].append(0.5 ** (step // 1000 / 5))
    assert [np.mean(shares) for shares in taken.values()] == pytest.approx(
        [np.mean(shares) for shares in wanted.values()], rel=0.2
    )


@pytest.mark.parametrize(("selection", "first"), [(PAIRS, 0), (RT, 4)])
def test_the_acceptance_of_a_population_follows_its_target(selection, first):
    """By the paper's definition: of the transitions that plain selection would refuse, those that are made."""
    _, search, run = search_of(selection, AcceptanceSchedule(50 * selection.children, half_life=6), size=10)
    go(search, run, selection.parents)
    scores, made, wanted = search.space.scores, defaultdict(float), defaultdict(float)
    for generation in range(7 * 300):
        parents, children = set(search.parents), set(search.children)
        go(search, run, selection.children)
        if selection is PAIRS:
            pairs = [
                pair if pair[0] in parents else pair[::-1] for pair in zip(search.parents, search.children, strict=True)
            ]
            refused = [(parent, child) for parent, child in pairs if scores[child] > scores[parent]]
        else:
            best = set(sorted(parents | children, key=scores.__getitem__)[: selection.parents])
            refused = [(parent, child) for parent in parents & best for child in children - best]
        kept = set(search.parents)
        made[generation // 300] += sum(parent not in kept and child in kept for parent, child in refused)
        wanted[generation // 300] += len(refused) * 0.5 ** (generation // 50 / 6)
    # Truncation cannot accept more than parents / slots, which the target passes after three half-lives, and
    # it then takes one more to measure its own power.
    assert list(made.values())[first:] == pytest.approx(list(wanted.values())[first:], rel=0.25)


@pytest.mark.parametrize("selection", [SAAD, PAIRS, RT])
def test_the_papers_settings_stop_after_its_144000_children(selection):
    vectors, search, run = search_of(selection, AcceptanceSchedule(1000, half_life=10, stop_chains=10), size=2)
    go(search, run, 10**6)
    assert search.clock.evaluations == 144_000 + selection.parents
    assert vectors.least < 0.01 and vectors.least == ripples(Point(x=vectors.best))


def test_without_a_half_life_acceptance_reaches_the_papers_stop_as_time_runs_out():
    thermostat, clock = new_thermostat(AcceptanceSchedule(1000, stop_chains=10)), Clock()
    targets = []
    for share in (0.25, 0.5, 1.0):
        clock.elapsed = int(share * WHOLE)
        advance(thermostat, clock, 1000)
        targets.append(thermostat.target)
    assert targets == pytest.approx([20_000**-0.25, 20_000**-0.5, 1 / 20_000])


def test_a_geometric_schedule_goes_from_hot_to_cold():
    thermostat, clock = new_thermostat(GeometricSchedule(100.0, 1.0)), Clock(evaluations=50, last=100)
    assert thermostat.temperature[0] == 100
    advance(thermostat, clock, 1)
    assert thermostat.temperature[0] == pytest.approx(10)


@pytest.mark.parametrize("temperature", [0.0, 0.3, 5.0])
def test_relaxed_truncation_is_a_sort_after_handicapping_the_parents(temperature):
    _, search, _ = search_of(Selection(TRUNCATION, 5, 8), GeometricSchedule(temperature, temperature), native=False)
    scores, random = np.asarray(search.space.scores), np.random.default_rng(2)
    for _ in range(100):
        scores[:] = random.random(13)
        parents = sorted(search.parents, key=scores.__getitem__)
        select(search)
        handicapped = scores.copy()
        handicapped[parents] += temperature * np.asarray(search.luck)
        assert set(search.parents) == set(np.argsort(handicapped)[:5])
        assert sorted([*search.parents, *search.children]) == list(range(13))


@pytest.mark.parametrize("selection", [SAAD, PAIRS, RT])
def test_both_back_ends_agree(selection):
    found = []
    for native in (False, True):
        vectors, search, run = search_of(selection, AcceptanceSchedule(100, half_life=1), native)
        go(search, run, 1200)
        found.append(list(vectors.points))
    assert found[0] == found[1]
