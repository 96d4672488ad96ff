"""The parts of the published algorithms, on examples that were worked out on paper."""

import numpy as np
import pytest

from reconf.native import Random, ints
from reconf.packs.breakdowns.scenarios import Scenarios, fitness
from reconf.search.repetition import cross_at_random, generalized_order_crossover, jobs_with, position_mutation

RECEIVER, DONOR = "BABBCACCBA", "ABBACABCBC"
JOBS = jobs_with(np.array([0, 3, 7]), 10)
PARENTS = np.array(["ABC".index(job) for job in RECEIVER + DONOR])


@pytest.mark.parametrize(("begin", "length", "expected"), [(3, 4, "BABACABCCB"), (8, 4, "ABBBCACABC")])
def test_gox_implants_the_donors_operations(begin, length, expected):
    child = ints(10)
    generalized_order_crossover(JOBS, PARENTS, 0, 10, begin, length, child)
    assert "".join("ABC"[job] for job in child) == expected


def test_children_keep_every_gene_and_a_mutation_moves_one():
    random, child = Random.seeded(1), ints(10)
    for _ in range(50):
        cross_at_random(random, JOBS, PARENTS, 0, 10, child)
        assert sorted(child) == sorted(PARENTS[:10])
        genes = list(range(6))
        position_mutation(random, genes)
        assert genes != sorted(genes)
        assert any((rest := [gene for gene in genes if gene != moved]) == sorted(rest) for moved in genes)


def test_a_breakdown_that_is_worst_for_one_schedule_beats_one_that_is_bad_for_all():
    costs = np.array([[9, 8, 1, 2], [1, 8, 9, 2], [1, 8, 9, 2]], float)
    assert list(np.argsort(-fitness(costs[:, :, None]))) == [2, 0, 1, 3]


def test_breakdowns_evolve_toward_the_worst_and_stay_in_their_windows():
    scenarios = Scenarios([[(0.0, 100.0)], [], [(10.0, 20.0), (50.0, 61.0)]], 1.0, 4, 2, Random.seeded(1))
    for _ in range(150):
        members = scenarios.with_children()
        assert len(members) == 6
        assert all(0 <= t <= 99 if m == 0 else m == 2 and (10 <= t <= 19 or 50 <= t <= 60) for m, t in members)
        scenarios.select(np.array([[[100.0 * resource + time] for resource, time in members]]))
    assert scenarios.members == [(2, 60.0)] * 4
