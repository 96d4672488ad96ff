import numpy as np
import pytest

from reconf.native import Random, floats, ints
from reconf.search.sampling import sort_members, universal_sample, weigh_by_rank


@pytest.mark.parametrize("size", [1, 2, 7, 50, 300])
def test_members_sort_as_a_stable_sort_does(size):
    costs, ranking = np.random.default_rng(size).integers(0, 9, size).astype(float), ints(size)
    sort_members(costs, ranking)
    assert ranking.tolist() == np.argsort(costs, kind="stable").tolist()


def test_weights_fall_in_equal_steps_by_rank():
    weights = floats(5)
    weigh_by_rank(np.array([3, 0, 4, 1, 2]), 1.5, weights)
    assert weights.tolist() == [1.25, 0.75, 0.5, 1.5, 1.0]


@pytest.mark.parametrize("weights", [[1.5, 1.25, 1, 0.75, 0.5], [0, 3, 0, 0.2, 0], [0, 0, 0], [4]])
def test_each_member_is_chosen_its_share_rounded_and_without_bias(weights):
    weights, random, chosen = np.array(weights, float), Random.seeded(1), ints(7).data
    shares = 7 * weights / weights.sum() if weights.any() else np.full(len(weights), 7 / len(weights))
    counts = []
    for _ in range(600):
        universal_sample(random, weights, chosen)
        counts.append(np.bincount(chosen, minlength=len(weights)))
    assert (np.min(counts, 0) >= np.floor(shares)).all() and (np.max(counts, 0) <= np.ceil(shares)).all()
    assert np.mean(counts, 0) == pytest.approx(shares, abs=0.07)
