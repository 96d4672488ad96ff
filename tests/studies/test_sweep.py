import json
import os
import signal

import openpyxl
import psutil
import pytest

import reconf
from reconf.cluster.errands import Failure
from reconf.studies.processes import Processes
from tests.support.command import run
from tests.support.dask_cluster import wait_until
from tests.support.long_runs import endless_spec, started

OVEN_COUNTS = ("--vary", "data.resources=two.csv,three.csv,four.csv", "--workers", 1)


def test_the_figures_are_those_worked_out_by_hand(ovens):
    ran = run("sweep", ovens, *OVEN_COUNTS, "--seeds", 2, "-o", "all.json", "-o", "all.csv")
    rows = json.loads((ovens.parent / "all.json").read_text())["rows"]
    assert ran.status == 0
    assert [(row["terms"], row["objective"], row["utilisation"], row["left_out"]) for row in rows] == [
        ({"finish": 180, "rent": 20}, 200, 1, 0),
        ({"finish": 120, "rent": 30}, 150, 1, 0),
        ({"finish": 120, "rent": 40}, 160, 0.75, 0),
    ]
    assert "The best is resources=three.csv." in ran.out
    sheet = openpyxl.load_workbook("ovens-sweep/comparison.xlsx")["Scenarios"]
    assert ("resources=four.csv", rows[2]["status"], 160, -40, 120, 40, 0, 75, 160) in list(sheet.values)
    assert ",160,-40,120,40,0,75,160" in (ovens.parent / "all.csv").read_text()
    assert "resources=four.csv" in (ovens.parent / "ovens-sweep/comparison.html").read_text()
    kept = run("verify", ovens, rows[2]["file"], "--set", "data.resources=four.csv", "--json")
    assert (kept.status, kept.json["objective"]) == (0, 160)


def test_a_repeat_does_only_what_is_missing_damaged_or_changed(ovens):
    def redone(*more):
        runs = run("sweep", ovens, *OVEN_COUNTS, "--json", *more).json["runs"]
        return [(each["name"].removeprefix("resources="), each["seed"]) for each in runs if not each["reused"]]

    assert len(redone("--seeds", 2)) == 6
    ovens.write_text(f"# A remark changes nothing.\n{ovens.read_text()}")
    assert redone("--seeds", 2) == []
    (ovens.parent / "ovens-sweep/resources=two-csv/seed-1.json").unlink()
    (ovens.parent / "ovens-sweep/resources=three-csv/seed-2.json").write_text('{"study": ')
    (ovens.parent / "four.csv").write_text("id\nA\nB\nC\nD\nE\nF\n")
    assert redone("--seeds", 2) == [("two.csv", 1), ("three.csv", 2), ("four.csv", 1), ("four.csv", 2)]
    assert len(redone("--seeds", "2,", "--max-evals", 61)) == 3


def test_a_bad_scenario_is_reported_and_the_rest_are_solved(ovens):
    (ovens.parent / "cases.csv").write_text(
        "scenario,data.resources,semantics.capability,solver.algorithm\n"
        "lost,five.csv,,\n<b>=today,,,\nunfit,,,nonesuch\nchoosy,,\"task.id != 'J0'\",\n"
    )
    ran = run("sweep", ovens, "--scenarios", "cases.csv", "--seeds", 1, "--workers", 1, "--json")
    rows = ran.json["rows"]
    assert [row["status"] for row in rows] == ["failed", "optimal", "failed", "incomplete"]
    assert (ran.status, rows[1]["objective"], rows[3]["left_out"]) == (1, 200, 1)
    assert "in lost, cases.csv, line 2, column data.resources: there is no file" in ran.err
    assert "there is no algorithm nonesuch" in rows[2]["error"]
    assert "<b>=today" not in (ovens.parent / "ovens-sweep/comparison.html").read_text()


def test_mistakes_that_spoil_everything_come_before_any_run(ovens):
    for arguments, said in [
        (("--vary", "semantics.duraton=1,2"), "--vary, semantics.duraton"),
        (("--seeds", "many"), "neither a number nor a list"),
        (("-o", "all.pdf"), "cannot be written as .pdf"),
        (("-o", "jobs.csv"), "the spec reads this file"),
        (("--results", "jobs.csv"), "results cannot be kept in this folder"),
    ]:
        ran = run("sweep", ovens, *arguments)
        assert ran.status == 2 and said in ran.err
    assert not (ovens.parent / "ovens-sweep").exists()


def test_each_run_is_what_solve_gives_with_that_seed(tmp_path):
    problem = reconf.load(endless_spec(tmp_path))
    study = reconf.sweep(problem, vary={"solver.max_evals": [20, 50]}, seeds=[4, 9], max_evals=5, workers=2)
    assert [each.run["evaluations"] for each in study.runs] == [20, 20, 50, 50]
    for each in study.runs:
        alone = reconf.solve(problem, seed=each.seed, max_evals=each.run["evaluations"], workers=1)
        assert study.result(each.name, each.seed)["assignments"] == alone.assignments
    assert reconf.verify(problem, study.result("max_evals=50")).objective == study.rows[1].objective
    assert study.rows[1].objective == min(each.objective for each in study.runs[2:])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["endless.yaml", "work.csv"]


def test_leaving_work_out_never_wins_and_a_misspelt_name_warns(tmp_path):
    spec = {
        "data": {"tasks": [{"id": "A", "size": 3}, {"id": "B", "size": 3}], "resources": [{"id": "Van", "room": 8}]},
        "semantics": {
            "load": "task.size",
            "capacity": "resource.room",
            "minimize": "count(assigned(t) for t in tasks)",
        },
    }
    scenarios = {"small": {"data.resources.Van.room": 4}, "large": {}, "slip": {"data.resources.Van.rom": 4}}
    study = reconf.sweep(reconf.load(spec), scenarios=scenarios, seeds=1, max_evals=20, backend="closures", workers=1)
    assert [(row.objective, row.left_out, row.utilisation) for row in study.rows] == [(1, 1, 0.75)] + [(2, 0, 0.75)] * 2
    assert any("Did you mean room?" in warning for warning in study.warnings)
    assert "Level at the top: large and slip." in [line.plain for line in study._lines()]


def test_no_change_is_given_from_a_cost_to_a_profit(tmp_path):
    scenarios = {"cost": {}, "profit": {"semantics.maximize": "makespan"}}
    study = reconf.sweep(reconf.load(endless_spec(tmp_path)), scenarios=scenarios, seeds=1, max_evals=1, workers=1)
    study.write(tmp_path / "both.csv")
    assert (tmp_path / "both.csv").read_text("utf-8-sig").startswith("scenario,status,objective,left out,")


def test_changes_that_would_change_nothing_are_pointed_out(tmp_path):
    problem = reconf.load(endless_spec(tmp_path), settings={"semantics.require.daily cap": "makespan < 999"})
    changes = ["semantics.require.daily cap", "semantics.require.night", "data.tasks.T1"]
    scenarios = {key: {key: None} for key in changes} | {"gone": {"data.resources": "gone.csv"}}
    study = reconf.sweep(problem, scenarios=scenarios, seeds=1, max_evals=1, workers=1)
    (warning,) = study.warnings
    assert "there is no semantics.require.night to remove" in warning and "daily cap" in warning
    assert "data.tasks is read from work.csv, so T1 cannot be set" in study.rows[2].error
    assert "there is no file" in study.rows[3].error and "no rows" not in study.rows[3].error


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_keeps_its_runs_and_leaves_no_process(tmp_path, ending):
    arguments = ("sweep", endless_spec(tmp_path), "--vary", "solver.max_evals=5,1000000000", "--seeds", 1, "--json")
    with started(tmp_path, *arguments, "--workers", 1) as process:
        wait_until((tmp_path / "endless-sweep/max_evals=5/seed-1.json").exists)
        children = psutil.Process(process.pid).children()
        process.send_signal(ending)
        out, err = process.communicate(timeout=60)  # the children share its standard error, so they have ended too
    assert children and not err
    if ending == signal.SIGINT:
        assert (process.returncode, [row["status"] for row in json.loads(out)["rows"]]) == (1, ["feasible", "not run"])
    problem, folder = reconf.load(tmp_path / "endless.yaml"), tmp_path / "endless-sweep"
    assert reconf.sweep(problem, vary={"solver.max_evals": [5]}, seeds=1, results=folder).runs[0].reused


def test_a_process_that_dies_costs_only_its_own_errand():
    with Processes(1) as pool:
        pool.send("fatal", os._exit, 9)
        fatal = pool.collect(120)
        pool.send("harmless", print, "this is no answer")
        assert pool.collect(120) == ("harmless", None)
    assert isinstance(fatal.value, Failure) and fatal.value.gone
