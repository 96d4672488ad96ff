from collections import Counter

import numpy as np
import pytest

from reconf.native import Random, Routine, floats, ints, view
from reconf.search.genetic import STOPS, Decoder, GeneticSettings, evolve, new_population, select
from reconf.search.orders import order_mutation, position_crossover


def sorting_population(length, evaluations, **settings):
    """Its score is how far the items are from their own places. Gives it, its stop and the orders evaluated."""
    order, score, seen = np.arange(length), floats(1), []

    def evaluate(*_):
        seen.append(tuple(order))
        score[0] = np.abs(order - np.arange(length)).sum()
        return 0.0

    decoder = Decoder(order=order, score=score, arrange=Routine(lambda *_: 0.0), evaluate=Routine(evaluate))
    population = new_population(decoder, GeneticSettings(**settings), Random.seeded(1))
    population.clock.until = evaluations
    return population, STOPS[evolve(population)], seen


def test_position_crossover_by_hand():
    parents, child = np.array([0, 1, 2, 3, 4, 5, 5, 3, 1, 4, 2, 0]), ints(6)
    position_crossover(parents, 0, 6, np.array([0, 1, 0, 0, 1, 0]), ints(13), child)
    # 1 and 4 stay in place, and the rest come as 5, 3, 2, 0.
    assert child.tolist() == [5, 1, 3, 2, 4, 0]


def test_order_mutation_shuffles_two_to_all_positions():
    random, positions, unchanged = Random.seeded(2), np.arange(4), 0
    for _ in range(6000):
        child = np.arange(4)
        order_mutation(random, positions, child)
        assert sorted(child) == [0, 1, 2, 3]
        unchanged += child.tolist() == [0, 1, 2, 3]
    assert unchanged / 6000 == pytest.approx((1 / 2 + 1 / 6 + 1 / 24) / 3, abs=0.02)


def test_each_rank_is_less_likely_by_the_parent_scalar():
    population, _, _ = sorting_population(6, 4, population=4, parent_scalar=0.5)
    counts = Counter(select(population) for _ in range(15_000))
    shares = [counts[member] / 15_000 for member in population.ranking]
    assert shares == pytest.approx([8 / 15, 4 / 15, 2 / 15, 1 / 15], abs=0.015)


def test_the_population_holds_the_best_distinct_orders():
    population, stop, seen = sorting_population(7, 600, population=30, parent_scalar=0.9)
    members = view(population.orders).reshape(30, 7)
    assert (stop, len(seen), len(set(map(tuple, members)))) == ("", 600, 30)
    best = sorted(np.abs(np.array(order) - np.arange(7)).sum() for order in set(seen))[:30]
    assert [population.scores[member] for member in population.ranking] == best
    assert best[0] == 0


def test_it_stops_when_the_top_dog_grows_old():
    _, stop, seen = sorting_population(7, 10**6, population=20, parent_scalar=0.9, max_top_dog_age=50)
    scores = [np.abs(np.array(order) - np.arange(7)).sum() for order in seen]
    assert stop == "max_top_dog_age"
    assert len(seen) - 1 - int(np.argmin(scores)) == 51


@pytest.mark.parametrize("most", [25, None])
def test_it_stops_on_duplicates_and_never_hangs_without_new_orders(most):
    population, stop, seen = sorting_population(3, 10**6, population=20, parent_scalar=0.9, max_duplicates=most)
    assert stop == "max_duplicates"
    assert len(seen) == len(set(seen)) <= 6
    assert most is None or population.duplicates == most + 1
