import itertools
import math

import numpy as np
import pytest

import reconf
from reconf.engines.tour import distances as tabling
from reconf.importers import import_instance
from reconf.native import ABSENT, Random, ints
from reconf.packs.gtsp import exact
from reconf.packs.gtsp.choice import choose_all
from reconf.packs.gtsp.clusters import clusters_of, with_neighbours
from reconf.packs.gtsp.decoding import (
    FOUR_OPT,
    OR_OPT,
    TWO_OPT,
    _find_move,
    _make_move,
    insert_farthest,
    new_decoder,
    survey,
)
from reconf.packs.gtsp.descent import descend
from reconf.packs.gtsp.surveying import Survey
from reconf.packs.gtsp.tour import kick, load, measure, new_tour, save
from reconf.search.clock import Clock
from tests.support.clustered import best_for_order, length_of, optimum, problem_of, random_legs

KINDS = ["symmetric", "directed", "gaps"]
SHAPES = [(3,), (2, 3), (1, 2, 2), (2, 2, 3, 1), (2, 3, 2, 2, 2), (2, 1, 2, 3, 2, 2)]
PLAIN = {"backend": "closures", "workers": 1}


def kernels_view(seed, sizes, kind):
    cluster, legs = random_legs(seed, sizes, kind)
    distances = tabling.measured_distances(legs.copy(), ABSENT, len(legs), welded=False)
    return np.sort(cluster), legs, with_neighbours(clusters_of(distances, np.array(sizes)), native=False)


@pytest.fixture
def unproven(monkeypatch):
    monkeypatch.setattr(exact, "MOST_CLUSTERS", 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sizes", SHAPES)
def test_a_small_problem_is_proven(kind, sizes):
    cluster, legs = random_legs(len(sizes), sizes, kind)
    result = reconf.solve(problem_of(cluster, legs), **PLAIN)
    assert (result.status, result.objective) == ("optimal", optimum(cluster, legs))
    assert length_of(legs, [int(id) - 1 for id in result.tour]) == result.objective
    assert cluster[int(result.tour[0]) - 1] == cluster[0]


@pytest.mark.parametrize(("algorithm", "evaluations"), [("auto", 120), ("hybrid-ga", 400)])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sizes", SHAPES)
def test_the_searches_reach_the_optimum(unproven, algorithm, evaluations, kind, sizes):
    cluster, legs = random_legs(len(sizes), sizes, kind)
    result = reconf.solve(problem_of(cluster, legs), algorithm=algorithm, max_evals=evaluations, **PLAIN)
    assert (result.violations, result.objective) == ([], optimum(cluster, legs))


def test_distances_too_many_for_a_table_are_worked_out_as_needed(unproven, monkeypatch):
    monkeypatch.setattr("reconf.packs.gtsp.surveying.cities_to_measure", lambda nodes: np.arange(0, nodes, 2))
    cluster, legs = random_legs(1, (2, 6, 2, 3, 2), "directed")
    assert reconf.solve(problem_of(cluster, legs), max_evals=150, **PLAIN).objective == optimum(cluster, legs)


@pytest.mark.parametrize("one_way", [0, 7])
def test_costs_of_stopping_leave_a_problem_symmetric(one_way):
    cluster, legs = random_legs(3, (2, 3, 2, 2, 2), "symmetric")
    legs += np.arange(11) * 9.0
    legs[np.flatnonzero(cluster == 2)[0], np.flatnonzero(cluster == 3)[0]] += one_way
    problem = problem_of(cluster, legs)
    clusters = Survey(problem._kind.problem.territory, native=False).measure(lambda: False)
    assert clusters.distances.symmetric == (one_way == 0)
    assert reconf.solve(problem, **PLAIN).objective == optimum(cluster, legs)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_nodes_are_chosen_exactly_for_an_order(kind):
    cluster, legs, clusters = kernels_view(4, (3, 2, 4, 3, 2, 3), kind)
    tour = new_tour(clusters, Clock(until=1))
    for order in itertools.islice(itertools.permutations(range(6)), 0, 720, 60):
        load(tour, [clusters.first[group] for group in order], 0)
        tour.length = measure(tour)
        choose_all(tour)
        assert tour.length == measure(tour) == best_for_order(cluster, legs, order)


@pytest.mark.parametrize("kind", KINDS[:2])
@pytest.mark.parametrize("count", [4, 5, 7, 25])
def test_every_move_changes_the_length_by_what_it_claims(kind, count):
    cluster, legs, clusters = kernels_view(count, [1 + k % 3 for k in range(count)], kind)
    tour, random, nodes = new_tour(clusters, Clock(until=1)), Random.seeded(1), ints(count)
    load(tour, clusters.first, 0)
    tour.length = measure(tour)
    for _ in range(60):
        kick(tour, random)
        kicked = tour.length
        descend(tour)
        save(tour, nodes, 0)
        assert sorted(cluster[nodes]) == list(range(count))
        assert tour.length == length_of(legs, nodes) <= kicked


def rotations(tour):
    return (tour[k:] + tour[:k] for k in range(len(tour)))


def reversals(tour):
    return (ring[:size][::-1] + ring[size:] for ring in rotations(tour) for size in range(2, len(tour)))


def exchanges(tour, other_sizes):
    for ring, size, other, way, other_way in itertools.product(rotations(tour), (1, 2, 3), other_sizes, *[(1, -1)] * 2):
        for at in range(size + 1, len(tour) - other):
            yield ring[at : at + other][::other_way] + ring[size:at] + ring[:size][::way] + ring[at + other :]


@pytest.mark.parametrize(
    ("move", "neighbours"),
    [
        (TWO_OPT, reversals),
        (OR_OPT, lambda tour: exchanges(tour, [0])),
        (FOUR_OPT, lambda tour: exchanges(tour, (1, 2, 3))),
    ],
)
def test_the_decoder_finds_the_best_move_of_each_neighbourhood(move, neighbours):
    _, legs, clusters = kernels_view(5, [1] * 10, "symmetric")
    decoder, random = new_decoder(clusters, Clock(until=1)), np.random.default_rng(1)
    np.asarray(decoder.changed)[:] = 1
    for _ in range(6):
        tour = random.permutation(10).tolist()
        np.asarray(decoder.nodes)[:10] = tour
        survey(decoder)
        assert _find_move(decoder, move)
        assert decoder.length - decoder.gain == min(length_of(legs, other) for other in neighbours(tour))


def test_farthest_insertion_follows_its_definition():
    points = np.random.default_rng(2).random((12, 2))
    legs = np.linalg.norm(points[:, None] - points, axis=2)
    decoder = new_decoder(clusters_of(tabling.measured_distances(legs, ABSENT, 12, False), ints(12, 1)), Clock(until=1))
    insert_farthest(decoder, list(range(12)), 0, 3)
    tour = [3]
    while rest := set(range(12)) - set(tour):
        node = max(rest, key=lambda node: legs[tour, node].min())
        tour = min(([*tour[:k], node, *tour[k:]] for k in range(len(tour))), key=lambda each: length_of(legs, each))
    assert length_of(legs, list(decoder.nodes)[:12]) == pytest.approx(length_of(legs, tour))


@pytest.mark.parametrize("move", [TWO_OPT, OR_OPT, FOUR_OPT])
def test_the_decoder_prices_its_moves_on_directed_legs(move):
    _, legs, clusters = kernels_view(6, [1] * 14, "directed")
    decoder, gains = new_decoder(clusters, Clock(until=1)), []
    np.asarray(decoder.changed)[:], np.asarray(decoder.nodes)[:14] = 1, range(14)
    survey(decoder)
    while _find_move(decoder, move):
        gains.append(decoder.gain)
        _make_move(decoder, move)
        survey(decoder)
    assert gains and sorted(decoder.nodes[:14]) == list(range(14))
    assert length_of(legs, list(decoder.nodes[:14])) == length_of(legs, list(range(14))) - sum(gains)


def test_hybrid_ga_ends_after_its_generations():
    problem = problem_of(*random_legs(1, [2] * 6, "directed"), population=6, generations=4, mutation_rate=0)
    run = reconf.solve(problem, algorithm="hybrid-ga", **PLAIN).run
    assert (run.stopped_by, run.evaluations) == ("generations", 6 * 5)


def test_clusters_that_cannot_be_joined_are_reported():
    cluster, legs = random_legs(1, (2, 2, 2), "directed")
    legs[:, cluster == 1] = math.inf
    result = reconf.solve(problem_of(cluster, legs), **PLAIN)
    assert result.status == "incomplete"
    assert [violation.detail.startswith("there is no way from") for violation in result.violations] == [True]


def test_an_earlier_tour_is_kept_as_far_as_it_still_fits(unproven):
    problem = problem_of([0, 0, 1, 1, 2, 2, 3, 3], random_legs(1, [2] * 4, "directed")[1])
    result = reconf.solve(problem, start_from={"tour": [2, "gone", 6, 5, 4]}, stop=lambda: True, **PLAIN)
    assert result.tour == ["2", "6", "4", "7"]


@pytest.mark.parametrize(("algorithm", "evaluations"), [("auto", 400), ("hybrid-ga", 250)])
def test_both_back_ends_agree(algorithm, evaluations):
    problem = problem_of(*random_legs(2, [3] * 14, "symmetric"), population=8)
    options = {"algorithm": algorithm, "max_evals": evaluations, "workers": 2}
    plain, compiled = (reconf.solve(problem, backend=backend, **options) for backend in ("closures", "native"))
    assert plain.tour == compiled.tour


@pytest.mark.parametrize(("name", "best"), [("53gil262", 1013), ("89pcb442", 21657), ("20kro124p", 11203)])
def test_auto_reaches_published_values(instances, tmp_path, name, best):
    problem = reconf.load(import_instance("gtsp", instances / "gtsp" / f"{name}.gtsp", tmp_path))
    assert reconf.solve(problem, max_evals=12_000, workers=1).objective == best
