import numpy as np
import pytest
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from benchmarks.fronts import CASES, ours
from reconf.native import view
from reconf.search.dominance import enter, new_pool, survive
from reconf.search.fronts import Front, thinned, undominated


def pool_of(scores, capacity, flaws=0):
    pool = new_pool(capacity, flaws, scores.shape[1] - flaws)
    view(pool.scores)[: scores.size], pool.filled = scores.ravel(), len(scores)
    survive(pool)
    return pool


def front_of(values):
    return Front.of(np.pad(np.array(values, float), ((0, 0), (3, 0))), int)


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_fronts_are_numbered_as_by_pymoo(objectives):
    values = np.random.default_rng(objectives).permutation(
        np.unique(np.random.default_rng(1).integers(0, 9, (80, objectives)), axis=0)
    )
    _, ranks = NonDominatedSorting().do(values.astype(float), return_rank=True)
    assert list(pool_of(values, 80).rank)[: len(values)] == list(ranks)
    assert set(undominated(np.pad(values.astype(float), ((0, 0), (3, 0))))) == set(np.flatnonzero(ranks == 0))


def test_flaws_outrank_objectives_and_copies_fall_behind():
    pool = pool_of(np.array([[1, 0, 0], [0, 5, 6], [0, 6, 5], [0, 5, 6], [0.5, 0, 0]]), 5, flaws=1)
    assert list(pool.rank)[:5] == [3, 0, 0, 1, 2]


def test_thinning_keeps_the_ends_and_takes_one_of_each_close_pair():
    places = np.array([0, 0.3, 0.31, 0.6, 0.61, 1])
    values = np.column_stack([places, 1 - places])
    for kept in (list(pool_of(values, 4).slots)[:4], thinned(values, 4)):
        assert sorted(np.round(places[kept], 1)) == [0, 0.3, 0.6, 1]


def test_what_is_not_a_number_is_worst():
    pool = new_pool(1, 0, 2)
    for score in ([np.nan, 1.0], [7.0, 1.0]):
        enter(pool, score)
    assert pool.slots[0] == 1


def test_a_front_scores_lower_whenever_it_advances():
    steps = [[(5, 9), (9, 5)], [(5, 9), (8, 8), (9, 5)], [(5, 9), (7, 8), (9, 5)], [(4, 99), (9, 5)]]
    scores = [front_of(step).score for step in steps]
    assert scores == sorted(set(scores), reverse=True)


@pytest.mark.parametrize(("name", "ideal"), [("zdt1", 1.21 - 1 / 3), ("dtlz2", 1.331 - np.pi / 6)])
def test_it_nears_the_volume_of_the_true_front(name, ideal):
    assert 0.9 * ideal < CASES[name].volume(ours(name, 12_000, 1)) < ideal


def test_both_back_ends_agree():
    assert (ours("dtlz2", 300, 1, native=False) == ours("dtlz2", 300, 1)).all()
