import math

import numpy as np
import pytest

import reconf
from reconf.native import Random
from reconf.packs.drivers.candidates import given_candidates
from reconf.packs.drivers.covering.steps import finish
from reconf.packs.drivers.fuzzy import memberships, tuning
from reconf.packs.drivers.fuzzy.evolution import goodness
from reconf.packs.drivers.fuzzy.method import FuzzyEvolution, Parameters
from reconf.packs.drivers.settings import DriverSettings
from tests.support.duties import day, generated, given, piece, solved


def test_the_membership_functions_are_the_papers():
    assert memberships.s_curve(np.array([2, 3, 4, 5, 6, np.nan])).tolist() == [0, 0.125, 0.5, 0.875, 1, 0]
    assert memberships.by_spells(np.arange(1, 6)).tolist() == [0, 1, 0.5, 0, 0]
    beta = -((0.2 - 0.9) ** 2) / math.log(0.01)
    wanted = [0, 0.01, math.exp(-((0.5 - 0.9) ** 2) / beta), 1]
    assert memberships.by_fraction(np.array([0, 0.2, 0.5, 0.9])) == pytest.approx(wanted)
    assert memberships.by_fraction(np.array([0.0, 1.0, 1.0])).tolist() == [0, 1, 1]


def test_goodness_is_structure_times_the_share_that_no_other_shift_covers():
    spec = given(3, [[0], [0, 1], [2, 0, 1]], [1, 1, 1])
    spec["data"]["pieces"] = [piece(0, "V", 0, 100), piece(1, "V", 100, 200), piece(2, "W", 300, 400)]
    work = reconf.load(spec)._kind.problem.work
    candidates = given_candidates(work, work.shifts, native=False)
    table = np.column_stack(memberships.published(work, candidates))
    assert table.tolist() == [[0, 1, 0, 0], [0.5, 1, 0.5, 0], [1, 0, 1, 1]]
    parameters = Parameters(table, memberships.durations(work, candidates), DriverSettings(), 2, 1)
    schedule = FuzzyEvolution(candidates.cover, parameters, Random.seeded(1))._schedule
    np.asarray(schedule.weights)[:], schedule.times[0] = [0.4, 0.3, 0.2, 0.1], 1
    assert [goodness(schedule, shift, 0) for shift in range(3)] == pytest.approx([0, 0.6 / 2, 0.7 * 2 / 3])


def test_the_rates_adapt_and_the_weights_improve():
    costs = np.array([10.0, 15.0, 20.0, 35.0])
    assert [tuning.adaptive(tuning.MUTATION, cost, costs) for cost in costs] == [0, 0.06, 0.16, 0.16]
    tried = []

    def distance(weights):
        assert weights.sum() == pytest.approx(1)
        tried.append(np.abs(weights - [0.5, 0.25, 0.25, 0, 0]).sum())
        yield 0
        return tried[-1]

    finish(tuning.tune(distance, 5, 40, 30, np.random.default_rng(1)))
    assert min(tried) < 0.7 * min(tried[:40])


def test_it_finds_the_fewest_shifts_and_stops_as_published():
    spec = generated(day(3, 4, 4), legal="shift.worked <= 6h and shift.spells <= 2", transfer=5)
    spec["solver"] = {"population": 10, "generations": 3, "max_top_dog_age": 60}
    assert solved(spec, algorithm="fuzzy-se").objective == solved(spec).objective
    odd = given(3, [[0, 1], [1, 2], [0, 2]], [2, 2, 3]) | {"solver": spec["solver"]}
    result = solved(odd, algorithm="fuzzy-se", max_evals=None)
    assert (result.objective, result.run.algorithm) == (4, "fuzzy-se")


@pytest.mark.parametrize(
    ("criteria", "chosen"),
    [
        ({"a": "shift.cost", "b": "shift.cost^2"}, "S3"),
        ("[shift.cost = 5, -abs(shift.cost - 5)]", "S1"),
        (["shift.cost = 6", "shift.cost = 6"], "S2"),
        ("-shift.cost", "S0"),
    ],
)
def test_criteria_can_be_formulas(criteria, chosen):
    spec = given(1, [[0]] * 4, [1, 5, 6, 9], criteria=criteria) | {"solver": {"shortlist": 1}}
    problem = reconf.load(spec)._kind.problem
    search = problem.search(
        problem.spec.solver.model_copy(update={"algorithm": "fuzzy-se", "backend": "closures"}), None
    )
    assert problem.plan(search.first(lambda: False)[0])["shifts"][0]["id"] == chosen
