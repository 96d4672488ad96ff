"""The operators against the papers' worked examples and equations, and the searches on problems with known optima."""

import math
import typing

import numpy as np
import pytest

from reconf.native import Random, Routine, ints, view
from reconf.packs.assignment.settings import Strategy
from reconf.search.differential import cross, differentiate, donor, draw_parents, new_differential
from reconf.search.generations import breed_generations, cross_at_a_point, mutate_genes, new_generations
from reconf.search.orders import draw_stretch, invert, mapped_crossover
from reconf.search.particles import fly, new_particles, swarm
from reconf.search.roulette import new_roulette, rebuild, spin, thin_out, weigh_children
from reconf.search.vectors import Landscape, new_members

STRATEGIES = typing.get_args(Strategy)
# Table 1 of Lee, Su, Lee and Hung: what is lost, by activity and resource.
CHANCES = np.array([[0.5, 0.6, 0.2, 0.1], [0.7, 0.6, 0.25, 0.15], [0.1, 0.3, 0.75, 0.7], [0.1, 0.35, 0.8, 0.85]])
LOSSES = np.array([100, 85, 50, 65])[:, None] * (1 - CHANCES)


def landscape_of(length, options, cost=sum):
    """With the list of the costs that it has given."""
    genes, seen = ints(length), []

    def routine(*_):
        seen.append(float(cost(genes)))
        return seen[-1]

    return Landscape(genes=genes, options=ints(length, options), cost=Routine(routine)), seen


def differential(strategy, landscape, crossover_rate=0.1, population=20):
    settings = {"population": population, "scale_factor": 0.5, "crossover_rate": crossover_rate}
    return new_differential(landscape, Random.seeded(1), strategy=strategy, **settings)


def run(search, state, evaluations):
    for until in (evaluations // 3, evaluations):
        state.members.clock.until = until
        search(state)
        assert state.members.clock.evaluations == until


def test_the_papers_example_of_pmx():
    parents, child = [1, 2, 3, 4, 5, 6, 7, 8, 9, 4, 5, 6, 9, 1, 2, 7, 3, 8], [0] * 9
    mapped_crossover(parents, 0, 9, 2, 6, [0] * 10, child)
    assert child == [5, 3, 6, 9, 1, 2, 7, 8, 4]
    mapped_crossover(parents, 9, 0, 2, 6, [0] * 10, child)
    assert child == [9, 1, 3, 4, 5, 6, 7, 2, 8]


def test_pmx_follows_the_mapping():
    rng, random = np.random.default_rng(1), Random.seeded(1)
    for _ in range(200):
        one, other, child = rng.permutation(8).tolist(), rng.permutation(8).tolist(), [0] * 8
        low, high = draw_stretch(random, 8)
        mapping, expected = dict(zip(other[low:high], one[low:high], strict=True)), []
        for place, item in enumerate(one):
            while item in mapping and not low <= place < high:
                item = mapping[item]
            expected.append(other[place] if low <= place < high else item)
        mapped_crossover(one + other, 0, 8, low, high, [0] * 8, child)
        assert (child, high - low >= 2) == (expected, True)


def test_the_papers_example_of_inversion():
    order = [1, 2, 3, 4, 5, 6, 7, 8, 9]
    invert(order, 2, 6)
    assert order == [1, 2, 6, 5, 4, 3, 7, 8, 9]


@pytest.mark.parametrize(
    ("start", "backward", "expected"),
    [(0, False, [1, 0, 2, 3]), (1, False, [3, 0, 2, 1]), (3, True, [1, 0, 2, 3]), (2, True, [3, 1, 2, 0])],
)
def test_rebuilding_on_table_1(start, backward, expected):
    order = [3, 2, 1, 0]
    rebuild(order, LOSSES.ravel().tolist(), start, backward)
    assert order == expected
    assert LOSSES[range(4), [1, 0, 2, 3]].sum() == pytest.approx(87.75)


def roulette(landscape, population, **options):
    settings = {"ordered": True, "crossover_rate": 0.1, "mutation_rate": 0.05} | options
    return new_roulette(landscape, Random.seeded(1), population=population, **settings)


def test_children_are_rebuilt_by_equation_5_however_large_their_costs():
    state = roulette(landscape_of(4, 4)[0], 2)
    view(state.members.costs)[2:], state.bred = [5001.0, 5000.0], 4
    weigh_children(state)
    assert list(state.wheel) == pytest.approx([1 / (1 + math.e), math.e / (1 + math.e)])


def test_thinning_drops_copies_first_and_never_the_best():
    state = roulette(landscape_of(1, 9)[0], 2)
    for _ in range(20):
        view(state.members.genes)[:], view(state.members.costs)[:], state.count = [5, 7, 7, 1], [5, 7, 7, 1], 4
        thin_out(state)
        assert sorted(state.members.genes[:2]) in ([1, 5], [1, 7])


def test_rates_of_nothing_still_end():
    run(spin, roulette(landscape_of(4, 4)[0], 4, crossover_rate=0.0, mutation_rate=0.0), 30)


@pytest.mark.parametrize(
    ("mutation", "expected"),
    [
        ("best/1", 10 + 0.5 * (400 - 8000)),
        ("rand/1", 30 + 0.5 * (400 - 8000)),
        ("best/2", 10 + 0.5 * (400 - 8000 + 70_000 - 900_000)),
        ("rand/2", 30 + 0.5 * (400 - 8000 + 70_000 - 900_000)),
        ("rand-to-best/1", 2 + 0.5 * (10 - 2 + 400 - 8000)),
    ],
)
def test_the_donors_of_table_3(mutation, expected):
    state = differential(f"{mutation}/bin", landscape_of(1, 10**6)[0], population=7)
    view(state.members.genes)[:], state.best = [2, 10, 30, 400, 8000, 70_000, 900_000], 1
    view(state.parents)[:] = range(2, 2 + len(state.parents))
    assert donor(state, 0, 0) == expected
    draw_parents(state, 3)
    assert len({3, *state.parents}) == 1 + len(state.parents)


@pytest.mark.parametrize(("crossover", "mean"), [("exp", (1 - 0.5**12) / 0.5), ("bin", 1 + 11 * 0.5)])
def test_how_many_genes_the_donor_gives(crossover, mean):
    state, counts = differential(f"best/1/{crossover}", landscape_of(12, 2)[0], 0.5), []
    view(state.members.genes)[:12] = 1
    for _ in range(1000):
        cross(state, 5)
        given = view(state.members.landscape.genes)
        counts.append(given.sum())
        assert crossover == "bin" or (given != np.roll(given, 1)).sum() <= 2
    assert min(counts) >= 1
    assert np.mean(counts) == pytest.approx(mean, rel=0.06)


def test_a_particle_steps_by_equations_4_and_5():
    state = new_particles(
        landscape_of(3000, 100)[0], Random.seeded(1), population=2, inertia=0.5, own_pull=2, swarm_pull=1
    )
    view(state.position)[:], view(state.velocity)[:], state.best = 40, 6, 1
    view(state.members.genes)[:] = np.repeat([50, 36], 3000)
    fly(state, 0)
    speed = view(state.velocity)[:3000]
    assert speed.mean() == pytest.approx(0.5 * 6 + 2 * 0.5 * 10 - 0.5 * 4, rel=0.03)
    assert view(state.position)[:3000] == pytest.approx(40 + speed)
    assert (view(state.members.landscape.genes) == np.round(40 + speed)).all()


def test_a_cut_leaves_some_of_each_and_a_mutation_changes_the_gene():
    members = new_members(landscape_of(4, 3)[0], 1, Random.seeded(1))
    genes, children = view(members.landscape.genes), set()
    for _ in range(40):
        genes[:] = 1
        cross_at_a_point(members, 0)
        children.add(tuple(genes.tolist()))
        before = genes.copy()
        assert mutate_genes(members, 1.0)
        assert ((genes != before) & (genes < 3)).all()
    assert children == {(1, 0, 0, 0), (1, 1, 0, 0), (1, 1, 1, 0)}


@pytest.mark.parametrize("name", [*STRATEGIES, "swarm", "generations", "roulette"])
def test_every_search_finds_the_bottom_of_a_bowl(name):
    """Blind sampling would find it once in 130 such runs."""
    landscape, seen = landscape_of(6, 8, lambda genes: ((genes - [1, 6, 3, 0, 7, 4]) ** 2).sum())
    random, rates = Random.seeded(1), {"crossover_rate": 0.7, "mutation_rate": 0.1}
    if name == "swarm":
        run(swarm, new_particles(landscape, random, population=20, inertia=0.5, own_pull=2, swarm_pull=2), 2000)
    elif name == "generations":
        run(breed_generations, new_generations(landscape, random, population=20, tournament=3, **rates), 2000)
    elif name == "roulette":
        run(spin, roulette(landscape, 10, ordered=False, **rates), 2000)
    else:
        run(differentiate, differential(name, landscape), 2000)
    assert (min(seen), len(STRATEGIES)) == (0, 10)
