from itertools import combinations, pairwise
from types import SimpleNamespace

import pytest

import reconf
from reconf.packs.drivers.covering.steps import finish
from reconf.packs.drivers.generation.enumeration import all_shifts
from reconf.packs.drivers.generation.rulebook import Rulebook
from tests.support.duties import day, generated, optimum, piece, solved

TRAVEL = {"transfer": "if(piece.to = next.from, 5, 25)", "layover": 5}
USUAL = "shift.worked <= 6h and shift.longest_spell <= 4h and (shift.worked <= 4h or shift.meal_break >= 30min)"
RULES = {
    USUAL: lambda s: s.worked <= 360 and max(s.spells) <= 240 and (s.worked <= 240 or s.meal >= 30),
    "200 < shift.worked < 330": lambda s: 200 < s.worked < 330,
    "shift.spells = 2": lambda s: len(s.spells) == 2,
    "not (shift.spells > 2 or shift.end - shift.start >= 400)": lambda s: len(s.spells) < 3 and s.spread < 400,
    "shift.spreadover <= if(shift.spells > 1, 420, 150)": lambda s: s.spread <= (420 if s.rests else 150),
    "if(shift.spells = 1, shift.worked < 100, shift.meal_break > 40)": lambda s: (
        s.meal > 40 if s.rests else s.worked < 100
    ),
    "shift.shortest_spell >= 110": lambda s: min(s.spells) >= 110,
    "shift.shortest_spell <= 60": lambda s: min(s.spells) <= 60,
    "shift.spreadover - shift.worked <= 60": lambda s: s.spread - s.worked <= 60,
    "-2 * shift.worked <= -500": lambda s: s.worked >= 250,
    "max(shift.worked / 60, 3) * 2 <= 9": lambda s: s.worked <= 270,
    "min(shift.worked, shift.meal_break) <= 20": lambda s: s.meal <= 20,
    "shift.sign_on = shift.sign_off": lambda s: s.pieces[0]["from"] == s.pieces[-1]["to"],
    'shift.sign_on = "A" or shift.spells < 2': lambda s: s.pieces[0]["from"] == "A" or not s.rests,
    "all(b.end - b.start <= 50 for b in shift.breaks)": lambda s: s.meal <= 50,
    "any(b.end - b.start > 50 for b in shift.breaks)": lambda s: s.meal > 50,
    'count(p for p in shift.pieces if p.to = "B") <= 1': lambda s: sum(p["to"] == "B" for p in s.pieces) <= 1,
    "sum(p.end - p.start for p in shift.pieces) <= 250": lambda s: sum(p["end"] - p["start"] for p in s.pieces) <= 250,
    "sum(200 - p.start for p in shift.pieces) <= 0": lambda s: sum(200 - p["start"] for p in s.pieces) <= 0,
    "length(distinct(p.vehicle for p in shift.pieces)) = 2": lambda s: len({p["vehicle"] for p in s.pieces}) == 2,
    "shift.worked <= if(shift.spells < 2, 100)": lambda s: bool(s.rests) or s.worked <= 100,
    "shift.spells > 1 and shift.worked / (shift.spells - 1) < 200": lambda s: (
        bool(s.rests) and s.worked / len(s.rests) < 200
    ),
}


def every_shift(pieces):
    """Each set of pieces that one driver can work, measured."""
    ordered = sorted(pieces, key=lambda row: row["start"])
    for held in (each for size in range(1, len(pieces) + 1) for each in combinations(ordered, size)):
        spells, rests = [held[0]["end"] - held[0]["start"]], []
        for a, b in pairwise(held):
            if a["vehicle"] == b["vehicle"] and b["start"] - a["end"] <= 5:
                spells[-1] += b["end"] - a["end"]
            else:
                rests.append(b["start"] - a["end"] - (5 if a["to"] == b["from"] else 25))
                spells.append(b["end"] - b["start"])
        if min(rests, default=0) >= 0:
            spread, meal = held[-1]["end"] - held[0]["start"], max(rests, default=0)
            yield SimpleNamespace(pieces=held, spells=spells, rests=rests, worked=sum(spells), spread=spread, meal=meal)


def ids(shift):
    return tuple(row["id"] for row in shift.pieces)


@pytest.mark.parametrize("rule", RULES)
def test_pruning_loses_no_legal_shift_and_lets_no_other_pass(rule):
    seen = 0
    for pieces in map(day, range(3)):
        work = reconf.load(generated(pieces, legal=rule, cost="shift.spreadover", **TRAVEL))._kind.problem.work
        listed = finish(all_shifts(Rulebook(work, work.shifts, native=False), 10_000))
        found = {tuple(map(int, work.ids(shift))): cost for shift, cost in listed.items()}
        assert found == {ids(shift): shift.spread for shift in every_shift(pieces) if RULES[rule](shift)}
        seen += len(found)
    assert seen


def test_pruning_lists_the_short_shifts_of_a_day_that_has_billions():
    pieces = [piece(at, "V", 10 * at, 10 * at + 10) for at in range(40)]
    result = solved(generated(pieces, legal="shift.spreadover <= 30"))
    assert (result.candidates.shifts, result.candidates.complete) == (40 + 39 + 2 * 38, True)
    assert (result.objective, result.status) == (14, "optimal")


@pytest.mark.parametrize("once", [False, True])
def test_the_plan_is_the_best_of_all_legal_shifts(once):
    pieces = day(7, each=4)
    legal = [shift for shift in every_shift(pieces) if RULES[USUAL](shift)]
    least = optimum(12, list(map(ids, legal)), [2000 + shift.spread / 60 for shift in legal], range(12 * once))[1]
    result = solved(
        generated(pieces, legal=USUAL, exactly_once=once, **TRAVEL) | {"extends": "drivers"}, max_evals=3000
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-12))


@pytest.mark.parametrize("once", [False, True])
def test_past_the_limit_the_most_promising_are_kept_and_nothing_is_claimed(once):
    pieces = day(7, each=4)
    legal = [ids(shift) for shift in every_shift(pieces) if RULES[USUAL](shift)]
    result = solved(generated(pieces, legal=USUAL, exactly_once=once, **TRAVEL) | {"solver": {"candidates": 60}})
    assert (result.status, result.bound, result.candidates.complete) == ("feasible", None, False)
    assert result.candidates.shifts <= 60 < len(legal)
    assert f"the {result.candidates.shifts} most promising" in result.warnings[0]
    assert result.objective == round(optimum(12, legal, [1] * len(legal), range(12 * once))[1])


def test_a_piece_without_a_legal_shift_is_named_with_the_rule_in_its_way():
    pieces = [piece("a", 1, 0, 100), piece("long", 1, 100, 500), piece("far", 2, 2000, 2100, "B", "B")]
    result = solved(
        generated(pieces, legal='shift.longest_spell <= 5h and shift.sign_on = "A" and shift.spreadover < 12h')
    )
    assert (result.status, result.objective) == ("incomplete", 1)
    rules = {gap.piece: gap.rules for gap in result.unassigned}
    assert rules == {"long": ["shift.longest_spell <= 5h"], "far": ['shift.sign_on = "A"']}
    named = solved(generated(pieces[1:2], legal={"wheel": "shift.longest_spell <= 5h", "day": "shift.worked <= 9h"}))
    assert (named.shifts, named.unassigned[0].rules) == ([], ["wheel"])
    assert named.unassigned[0].detail.endswith("breaks: wheel")


@pytest.mark.parametrize(
    ("transfer", "shifts"),
    [(None, 2), (20, 1), (21, 2), ("inf", 2), ("piece.vehicle != next.vehicle", 1), ("false", 2), ("if(false, 1)", 2)],
)
def test_a_change_of_place_needs_a_transfer_that_fits(transfer, shifts):
    pieces = [piece("a", 1, 0, 100, "A", "B"), piece("b", 2, 120, 200, "C", "A")]
    assert solved(generated(pieces, legal="true", transfer=transfer)).objective == shifts


@pytest.mark.parametrize("algorithm", ["auto", "fuzzy-se"])
def test_both_back_ends_agree(algorithm):
    solver = {"candidates": 25, "generations": 2, "population": 6}
    spec = generated(day(8, each=4), legal=USUAL, cost="100 + shift.spreadover / 7", **TRAVEL) | {"solver": solver}
    plain, native = (solved(spec, algorithm=algorithm, max_evals=100, backend=end) for end in ("closures", "native"))
    assert plain.to_dict()["shifts"] == native.to_dict()["shifts"]
    assert (plain.run.evaluations, plain.status) == (native.run.evaluations, "feasible")
