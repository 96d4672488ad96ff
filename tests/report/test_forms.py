"""The forms of a result. Plans are given by hand, so nothing here depends on the search."""

import csv
import dataclasses
import json
import math
import os
import random
import re

import pytest

import reconf
from reconf.report.answer import ScheduleAnswer
from reconf.report.figures import figure, readable, trimmed
from reconf.report.result import Result
from reconf.report.terminal import result_lines, verdict_line
from reconf.solver.outcome import Outcome, Progress, Run
from tests.support import reports


def verified(tasks, semantics, starts, **sections):
    data = {"resources": [{"id": "M"}], "tasks": tasks, **sections.pop("data", {})}
    problem = reconf.load({"data": data, "semantics": semantics, **sections})
    entries = [start if isinstance(start, dict) else {"start": start} for start in starts]
    plan = [{"task": task["id"], "resource": "M", **entry} for task, entry in zip(tasks, entries, strict=False)]
    return problem, reconf.verify(problem, {"assignments": plan})


def as_csv(result, folder):
    result.write(folder / "plan.csv")
    assert (folder / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def as_text(result):
    return "\n".join(line.plain for line in result_lines(result._report))


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.1 + 0.2, "0.3"),
        (3.0, "3"),
        (-0.0, "0"),
        (0.1 + 0.2 - 0.3, "0"),
        (1000.1 - 1000, "0.1"),
        (sum([0.1] * 1000), "100"),
        (math.sqrt(2), "1.4142135623730951"),
        (1.8e9 + 0.001, "1800000000.001"),
        (2.5e-7, "2.5e-07"),
        (1e300, "1e+300"),
        (math.inf, "null"),
        (math.nan, "null"),
    ],
)
def test_figure(number, text):
    assert json.dumps(figure(number)) == text


def test_trimming_stays_far_inside_the_tolerance_of_rules():
    chance = random.Random(1)
    numbers = [chance.random() * 10 ** chance.randint(-6, 12) for _ in range(5000)]
    assert all(abs(trimmed(number) - number) < 1e-10 * max(1, number) for number in numbers)


def test_readable():
    assert [readable(n) for n in (100.0, 1637.7000000001, 2 / 3, 0.00012345, -0.0, math.inf)] == [
        *("100", "1637.7", "0.667", "0.0001234", "0", "inf")
    ]


def test_an_assignment_problem_has_no_times(tmp_path):
    _, result = verified([{"id": "A"}], {"minimize": ["2", "3"]}, [{}])
    assert (result.objective, result.assignments) == ([2, 3], [{"task": "A", "resource": "M"}])
    assert as_csv(result, tmp_path) == [{"task": "A", "resource": "M"}]


def test_an_infinite_objective_is_still_strict_json(tmp_path):
    verified([{"id": "A"}], {"minimize": "inf"}, [{}])[1].write(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text(), parse_constant=pytest.fail)["objective"] is None


def test_text_that_looks_like_a_formula_is_guarded_and_reads_back(tmp_path):
    ids = ["=1+1", "+A", "-3", "@B", "'C", "007", 'a,"b";c', "Łódź"]
    tasks = [{"id": name} for name in ids]
    sections = {"display": {"label": '"=" + task.id'}, "time": {"start": -5}}
    problem, result = verified(tasks, {"duration": 1}, range(-5, 3), **sections)
    rows = as_csv(result, tmp_path)
    assert [row["task"] for row in rows] == [f"'{name}" for name in ids[:5]] + ids[5:]
    assert (rows[0]["label"], rows[0]["start"]) == ("'==1+1", "-5")
    assert reconf.verify(problem, tmp_path / "plan.csv").assignments == result.assignments


def test_pauses_and_named_rows(tmp_path):
    semantics = {
        "duration": 90,
        "pausable": True,
        "calendar": "day",
        "needs": {"crew": {"from": "people", "amount": 2}},
    }
    _, result = verified(
        [{"id": "A"}],
        semantics,
        [{"start": "2027-03-22 11:00", "needs": {"crew": ["X", "Y"]}}],
        data={"people": [{"id": "X"}, {"id": "Y"}]},
        time={"start": "2027-03-22 08:00"},
        calendars={"day": {"weekly": ["Mon 08:00-12:00", "Mon 13:00-17:00"]}},
    )
    assert result.assignments[0].pauses == [{"start": "2027-03-22T12:00:00", "end": "2027-03-22T13:00:00"}]
    assert result.assignments[0].needs == {"crew": ["X", "Y"]}
    [row] = as_csv(result, tmp_path)
    assert (row["end"], row["pauses"], row["crew"]) == (
        "2027-03-22 13:30",
        "2027-03-22 12:00..2027-03-22 13:00",
        "X; Y",
    )
    assert re.search(r"A +Mon 2027-03-22 11:00 +13:30 +X, Y +pauses 12:00 to 13:00", as_text(result))


def test_only_a_repeated_hour_carries_its_offset(tmp_path):
    time = {"start": "2027-10-31 01:00", "zone": "Europe/Berlin"}
    problem, result = verified([{"id": name} for name in "ABCD"], {"duration": 60}, [0, 60, 120, 180], time=time)
    assert [row["start"][11:] for row in as_csv(result, tmp_path)] == ["01:00", "02:00+02:00", "02:00+01:00", "03:00"]
    assert reconf.verify(problem, tmp_path / "plan.csv").assignments == result.assignments


@pytest.mark.parametrize("ending", [".json", ".csv"])
@pytest.mark.parametrize("time", [{}, {"start": "2027-03-22"}, {"start": "2027-03-22", "unit": "seconds"}])
def test_tight_irrational_times_verify_again(tmp_path, time, ending):
    starts = [number * math.sqrt(2) for number in range(30)]
    problem, result = verified([{"id": f"T{n}"} for n in range(30)], {"duration": "sqrt(2)"}, starts, time=time)
    result.write(tmp_path / f"plan{ending}")
    again = reconf.verify(problem, tmp_path / f"plan{ending}")
    assert (again.violations, again.objective) == ([], pytest.approx(30 * math.sqrt(2)))


def test_a_huge_schedule_is_shortened_on_a_terminal():
    text = as_text(verified([{"id": f"T{n}"} for n in range(400)], {"duration": 1}, range(300))[1])
    assert "… and 250 more" in text
    assert "Left out: 100 tasks" in text
    assert len(text.splitlines()) < 100


def test_a_label_that_fails_costs_only_itself(tmp_path):
    tasks = [{"id": "A", "size": 0}, {"id": "B", "size": 4}]
    _, result = verified(tasks, {"duration": 1}, [0, 1], display={"label": "end(task) / task.size"})
    assert [row["label"] for row in as_csv(result, tmp_path)] == ["", "0.5"]


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(reconf.SpecError, match="No space left"):
        verified([{"id": "A"}], {}, [0])[1].write(tmp_path / "plan.csv")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_a_replaced_file_keeps_its_link_and_its_permissions(tmp_path):
    (tmp_path / "real.csv").touch(0o600)
    (tmp_path / "plan.csv").symlink_to("real.csv")
    as_csv(verified([{"id": "A"}], {}, [0])[1], tmp_path)
    assert (tmp_path / "plan.csv").is_symlink()
    assert (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("goal", "bound", "sentence"),
    [("minimize", 30, "below 30."), ("minimize", 29, ""), ("maximize", 50, "above 50."), ("maximize", 51, "")],
)
def test_people_see_a_bound_only_within_a_quarter_of_the_objective(goal, bound, sentence):
    report = reports.report_of(reports.OVEN.replace("duration:", f"{goal}: makespan, duration:"), reports.OVEN_PLAN)
    run, history = (
        Run("auto", "general", "closures", 1, 1, 2, 1.0, 0.0, "time"),
        (Progress("searching", 0.1, 1, (40,)),),
    )
    report = dataclasses.replace(report, outcome=Outcome(report.verdict, run, bound, False, history))
    assert verdict_line(report).plain.partition("No schedule can get ")[2] == sentence
    assert report.close_bound == (bound if sentence else None)
    assert Result(ScheduleAnswer(report)).bound == bound
