import csv
import statistics

import openpyxl
import pytest

import reconf
from tests.support.command import run
from tests.support.long_runs import endless_spec


def test_the_table_sums_up_the_runs_that_solve_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec, outputs = endless_spec(tmp_path), ("-o", "race.csv", "-o", "race.xlsx", "-o", "race.html")
    ran = run("compare", spec, "--algorithms", "ga,auto", "--max-evals", 40, "--workers", 1, *outputs)
    assert ran.status == 0
    with open("race.csv", encoding="utf-8-sig") as file:
        table = {row["algorithm"]: row for row in csv.DictReader(file)}
    progress = {row[0]: row[1:] for row in openpyxl.load_workbook("race.xlsx")["Progress"].values}
    for name in ("ga", "auto"):
        alone = [reconf.solve(reconf.load(spec), algorithm=name, seed=s, max_evals=40, workers=1) for s in (1, 2, 3)]
        reached = [result.objective for result in alone]
        expected = [min(reached), statistics.median(reached), statistics.mean(reached), max(reached), 40]
        found = [float(table[name][key]) for key in ("best", "median", "mean", "worst", "evaluations")]
        assert found == pytest.approx(expected)
        way = [figure for figure in progress[name] if figure is not None]
        assert way == sorted(way, reverse=True) and way[-1] == statistics.median(reached)
    assert [float(row["median"]) for row in table.values()] == sorted(float(row["median"]) for row in table.values())
    assert '"evaluations"' in (tmp_path / "race.html").read_text()


def test_all_that_fit_run_by_default_and_the_highest_wins_when_maximizing(tmp_path):
    problem = reconf.load(
        endless_spec(tmp_path), settings={"semantics.maximize": "sum(t.weight * end(t) for t in tasks)"}
    )
    study = reconf.compare(problem, seeds=2, max_evals=10, workers=1)
    assert [row.name for row in study.rows] == problem._kind.algorithms()
    for row in study.rows:
        reached = [each.objective for each in study.runs if each.name == row.name]
        assert (row.objective, row.worst) == (max(reached), min(reached))


def test_an_algorithm_that_does_not_fit_is_refused_with_those_that_do(tmp_path):
    ran = run("compare", endless_spec(tmp_path), "--algorithms", "auto,de")
    assert ran.status == 2
    assert "--algorithms: the algorithm de does not fit" in ran.err and "auto, ga" in ran.err


def test_fronts_are_ranked_by_their_hypervolume():
    """One task and a choice of machines: the front is the machines that no other beats."""
    machines = [{"id": "fast", "minutes": 0, "price": 10}, {"id": "slow", "minutes": 10, "price": 0}]
    spec = {
        "data": {"tasks": [{"id": "A"}], "resources": machines},
        "semantics": {
            "duration": "resource.minutes",
            "pareto": {"time": "makespan", "cost": "sum(resourcefor(t).price for t in tasks)"},
        },
    }
    scenarios = {"two": {}, "three": {"data.resources": [*machines, {"id": "middle", "minutes": 5, "price": 5}]}}
    study = reconf.sweep(reconf.load(spec), scenarios=scenarios, seeds=1, max_evals=300, backend="closures", workers=1)
    # The box is 11 by 11. The two ends dominate strips of 11 and 10, and the middle adds 5 by 5.
    assert [row.objective for row in study.rows] == pytest.approx([21 / 121, 46 / 121], abs=1e-6)
    assert study.rows[1].terms == {"time": 0, "cost": 0}
    assert "The best is three." in [line.plain for line in study._lines()]
