import random

import numpy as np
import pytest

import reconf
from reconf.native import Random
from reconf.packs.drivers.covering import simplex
from reconf.packs.drivers.covering.bidding import winners
from reconf.packs.drivers.covering.cover import Cover
from reconf.packs.drivers.covering.prices import Relaxation
from reconf.packs.drivers.covering.steps import finish
from reconf.packs.drivers.covering.weighting import Weighting
from tests.support.duties import given, optimum, solved

COSTS = {
    "unit": lambda chance: 1,
    "whole": lambda chance: chance.randint(0, 9),
    "real": lambda chance: chance.uniform(1, 5) / 7,
    "mostly fixed": lambda chance: 2000 + chance.randint(16, 40) / 4,
}


def drawn(seed, count, number, cost):
    chance = random.Random(seed)
    shifts = [chance.sample(range(count), chance.randint(2, 4)) for _ in range(number)]
    shifts += [[at] for at in range(count) if not any(at in held for held in shifts)]
    return shifts, [COSTS[cost](chance) for _ in shifts]


def relaxed(shifts, costs, count):
    relaxation = Relaxation.cold(Cover.of(shifts, costs, np.zeros(count, bool), native=False))
    finish(relaxation.converge())
    return relaxation


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("exact", [0, 5, 11])
def test_a_small_problem_is_solved_with_proof(cost, exact):
    shifts, costs = drawn(exact + len(cost), 11, 32, cost)
    left_out, least = optimum(11, shifts, costs, range(exact))
    spec = given(11, shifts, costs)
    for row in spec["data"]["pieces"]:
        row["exactly_once"] = row["id"] < exact
    result = solved(spec, max_evals=3000)
    assert (left_out, result.status) == (0, "optimal")
    assert result.objective == pytest.approx(least, rel=1e-9) == result.bound


def test_pieces_that_cannot_all_be_covered_once_are_left_out_as_few_as_possible():
    shifts, costs = [[0, 1], [1, 2], [0, 2], [3, 4, 5], [3], [5, 6]], [1, 2, 3, 1, 50, 60]
    result = solved(given(8, shifts, costs, exactly_once=True))
    assert (len(result.unassigned), result.objective) == optimum(8, shifts, costs, range(8)) == (3, 2)
    assert (result.status, result.bound) == ("incomplete", None)
    assert {gap.piece: gap.reason for gap in result.unassigned} == {"2": "left_out", "6": "left_out", "7": "no_shift"}


def test_the_bound_is_that_of_the_lp():
    shifts, costs = drawn(3, 36, 90, "real")
    bound = optimum(36, shifts, costs, whole=False)[1]
    assert 0.998 * bound < relaxed(shifts, costs, 36).bound <= bound + 1e-9
    assert solved(given(36, shifts, costs), max_evals=1).bound == pytest.approx(bound, rel=1e-7)


def test_highs_in_another_process_agrees_and_can_be_given_up(monkeypatch):
    shifts, costs = drawn(4, 12, 40, "real")
    start, none = relaxed(shifts, costs, 12), np.empty(0, np.int64)
    monkeypatch.setattr(simplex, "QUICK", 0)
    found = simplex.solved(start, none, lambda: False)
    assert found.fractions @ costs == pytest.approx(optimum(12, shifts, costs, whole=False)[1])
    answers = iter([False, False])
    assert simplex.solved(start, none, lambda: next(answers, True)) is None


def test_row_weighting_and_bidding_each_cover_well_alone():
    shifts, costs = drawn(5, 20, 70, "real")
    root, least = relaxed(shifts, costs, 20), optimum(20, shifts, costs)[1]
    walk = Weighting(root.cover, root.prices, np.arange(len(shifts)), 0.0, Random.seeded(1))
    found = [better for _ in range(5) if (better := finish(walk.advance())) is not None][-1]
    bought = finish(winners(root.cover, root.prices, 200, Random.seeded(1)))
    assert root.cover.times_covered(found).all() and root.cover.times_covered(bought).all()
    assert root.cover.cost[found].sum() == pytest.approx(least)
    assert root.cover.cost[bought].sum() < 1.1 * least


def test_a_run_keeps_to_its_evaluations_repeats_itself_and_starts_from_an_earlier_one():
    spec = given(36, *drawn(7, 36, 110, "real"))
    first, again = (solved(spec, max_evals=101, workers=2) for _ in range(2))
    assert first.to_dict()["shifts"] == again.to_dict()["shifts"]
    assert first.run.evaluations <= 101
    hurried = solved(spec, stop=lambda: True)
    assert (hurried.status, hurried.run.stopped_by) == ("feasible", "interrupted")
    assert hurried.objective > first.objective
    assert solved(spec, stop=lambda: True, start_from=first).objective == first.objective


def test_given_shifts_are_used_as_they_are():
    spec = given(2, [[0, 1], [], [0], [1]], [1, 0, 2, "inf"], legal="length(shift.pieces) = 1")
    assert "legal has no effect" in reconf.load(spec).warnings[0]
    assert solved(spec).to_dict()["shifts"] == [{"id": "S0", "pieces": ["0", "1"], "cost": 1}]


def test_the_cost_of_given_shifts_is_a_formula_a_column_or_one():
    pieces = [{"id": "a", "start": "06:00", "end": "08:00"}, {"id": "b", "start": "12:00", "end": "13:00"}]
    shifts = [
        {"id": 1, "pieces": "a; b", "rate": 2},
        {"id": 2, "pieces": "a", "rate": 3},
        {"id": 3, "pieces": "b", "rate": 3},
    ]
    spec = {"pack": "drivers", "data": {"pieces": pieces, "shifts": shifts}}
    assert solved(spec).objective == 1
    assert solved(spec | {"semantics": {"cost": "shift.rate * shift.spreadover / 1h"}}).objective == 9
