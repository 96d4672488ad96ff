import numpy as np
import pytest
from scipy.spatial import KDTree

from reconf.engines import neighbours
from reconf.native import Routine


def found(points, width):
    distance = Routine(lambda a, b, _: abs(points[a] - points[b]))
    return neighbours.nearest(neighbours.Ruler(distance, native=False), len(points), width)


def scattered(count, width):
    xy = np.random.default_rng(1).random((count, 2))
    return (xy[:, 0] + 1j * xy[:, 1]).tolist(), KDTree(xy).query(xy, width + 1)[1][:, 1:]


def test_few_items_get_exactly_their_nearest():
    points, expected = scattered(60, 7)
    assert (found(points, 7).items == expected).all()


def test_many_items_get_nearly_all_their_nearest_and_none_twice(monkeypatch):
    monkeypatch.setattr(neighbours, "EXHAUSTIVE", 100)
    points, expected = scattered(1000, 3)
    items, _, sweep = found(points, 12)
    assert np.mean([set(near) <= set(row) for near, row in zip(expected, items, strict=True)]) > 0.97
    assert all(len({item, *row}) == 13 for item, row in enumerate(items))
    assert sorted(sweep) == list(range(1000))


def test_items_in_one_place_do_not_all_choose_the_same_neighbours():
    assert len(set(found([0.0] * 100, 3).items.flat)) > 80


@pytest.mark.parametrize("count", [1, 2])
def test_lists_are_no_longer_than_there_are_others(count):
    assert found([0.0, 1.0][:count], 5).items.shape == (count, count - 1)
