"""Every example of an ordinary spec gets a complete plan, and that plan scores the same when it is read back."""

import csv
from pathlib import Path

import openpyxl
import pytest
from scipy.optimize import linear_sum_assignment

from reconf.spec import load_spec
from tests.support.command import run

EXAMPLES = Path(__file__).parents[1] / "examples"
SPECS = [
    spec for spec in sorted(EXAMPLES.glob("*/*.yaml")) if load_spec(spec).pack in (None, "assignment", "allocation")
]
MORNING, NOON = EXAMPLES / "replan" / "morning.csv", "2027-09-14 12:00"
OPTIONS = {EXAMPLES / "replan" / "spec.yaml": ("--from", MORNING, "--now", NOON)}
# The assignment engine counts each move that it looks at, and looks at millions in a second.
EVALUATIONS = {"roster": 20_000}


def solved(spec, *options):
    """The long time limit displaces a spec's own, so that a slow machine gets the same plan."""
    limits = ("--max-evals", EVALUATIONS.get(spec.parent.name, 1000), "--time", 3600, "--workers", 1)
    ran = run("solve", spec, *OPTIONS.get(spec, ()), *limits, "--json", *options)
    assert (ran.status, ran.json["unassigned"], ran.json["violations"]) == (0, [], [])
    assert "Warning" not in ran.err
    return ran.json


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.relative_to(EXAMPLES).as_posix())
def test_an_example_solves_and_verifies(spec, tmp_path):
    plans = [tmp_path / "plan.json", tmp_path / "plan.csv"]
    result = solved(spec, *(word for plan in plans for word in ("-o", plan)))
    for plan in plans:
        ran = run("verify", spec, plan, *OPTIONS.get(spec, ()), "--json")
        assert (ran.status, ran.err) == (0, "")
        assert ran.json["terms"] == pytest.approx(result["terms"])
        assert len(ran.json["assignments"]) == len(result["assignments"])


def test_the_morning_plan_holds_until_the_breakdown():
    assert run("verify", MORNING.with_suffix(".yaml"), MORNING).status == 0
    spoilt = run("verify", MORNING.with_name("spec.yaml"), MORNING)
    assert spoilt.status == 1
    assert "breakdown" in spoilt.out


def test_the_replan_keeps_what_had_started_and_starts_nothing_else_before_noon():
    with MORNING.open(encoding="utf-8-sig") as file:
        started = {row["task"]: row for row in csv.DictReader(file) if row["setup_start"] < NOON}
    for now in solved(MORNING.with_name("spec.yaml"))["assignments"]:
        if was := started.pop(now["task"], None):
            assert (now["resource"], now["start"][:16].replace("T", " ")) == (was["resource"], was["start"])
        else:
            assert now["setup_start"].replace("T", " ") >= NOON
    assert not started


def test_the_classrooms_are_as_good_as_the_best_matching_of_each_slot():
    book = openpyxl.load_workbook(EXAMPLES / "classrooms" / "term.xlsx")
    classes, rooms = list(book["Classes"].values)[3:], list(book["Rooms"].values)[1:]
    homes = dict(book["Departments"].values)
    heading, *rows = book["Walk"].values
    walk = {row[0]: dict(zip(heading, row, strict=True)) for row in rows}

    def cost(lesson, room):
        (_, department, _, students, needs), (_, building, seats, equipment) = lesson, room
        fits = students <= seats and (needs or "") in (equipment or "")
        return seats - students + 5 * walk[homes[department]][building] if fits else float("inf")

    least = 0
    for slot in {lesson[2] for lesson in classes}:
        costs = [[cost(lesson, room) for room in rooms] for lesson in classes if lesson[2] == slot]
        least += sum(costs[lesson][room] for lesson, room in zip(*linear_sum_assignment(costs), strict=True))
    assert solved(EXAMPLES / "classrooms" / "spec.yaml")["objective"] == least
