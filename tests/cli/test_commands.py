import json
import re
from pathlib import Path

import pytest

from reconf import api
from reconf.importers import FORMATS
from tests.support.command import QUICK, run

BY_HAND = "task,resource,start\nA,P1,2027-03-22 08:05\nB,P1,2027-03-22 08:40\nC,P2,2027-03-22 08:05\n"


def add_order(row):
    with Path("orders.csv").open("a", encoding="utf-8") as orders:
        orders.write(row + "\n")


def test_solve_shows_the_schedule_and_its_costs(shop):
    status, out, err = run("solve", shop, *QUICK)
    assert (status, err) == (0, "")
    assert re.search(r"P1 +2 tasks\n +B +Mon 2027-03-22 08:05 +08:25 +5min +Theatre\n +A +Mon 2027-03-22 08:30 ", out)
    assert re.search(r"lateness +10\n +finish +60\n +total +70\n", out)
    assert "3 of 3 tasks placed, and every rule holds" in out


def test_json_is_the_result_alone_and_the_same_as_the_file(shop):
    ran = run("solve", shop, *QUICK, "--json", "-o", "plan.json", "-o", "plan.CSV")
    assert ran.json == json.loads(Path("plan.json").read_text())
    assert list(ran.json) == [
        "reconf",
        "status",
        "objective",
        "terms",
        "bound",
        "assignments",
        "unassigned",
        "violations",
        "run",
    ]
    assert '"objective": 70,' in ran.out
    assert ran.json["assignments"][0] == {
        "task": "B",
        "resource": "P1",
        "setup_start": "2027-03-22T08:00:00",
        "start": "2027-03-22T08:05:00",
        "end": "2027-03-22T08:25:00",
        "wrapup_end": "2027-03-22T08:25:00",
    }
    assert sorted(path.name for path in shop.parent.iterdir()) == ["orders.csv", "plan.CSV", "plan.json", "shop.yaml"]


def test_a_task_left_out_gives_status_1_and_its_reason(shop):
    add_order("D,Bank,gold,5,2027-03-22 12:00")
    status, out, _ = run("solve", shop, *QUICK, "-o", "plan.csv")
    assert status == 1
    assert re.search(r"Left out: 1 task\n +D \(Bank\) +no capable resource", out)
    assert "\nD,,,,,,Bank,no_capable_resource," in Path("plan.csv").read_text("utf-8-sig")


def test_options_override_the_spec_and_set_reaches_any_entry(shop):
    settings = ("--set", "solver.seed=5", "--set", "solver.max_evals=7", "--set", "semantics.setup=0")
    result = run("solve", shop, *settings, "--seed", 9, "--workers", 1, "--backend", "closures", "--json").json
    assert (result["objective"], result["run"]["seed"]) == (50, 9)
    assert result["run"]["evaluations"] <= 7


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("-o", "plan.cvs"), "Did you mean plan.csv?"),
        (("-o", "plan"), "no ending"),
        (("-o", "out/plan.csv"), "there is no folder out"),
        (("-o", "."), "a folder"),
        (("-o", "orders.csv"), "the spec reads this file"),
        (("-o", "x" * 300 + ".csv"), "cannot be written"),
        (("--time", "-1"), "time should be greater than 0"),
        (("--time", "nan"), "time should be"),
        (("--time", "soon"), "--time"),
        (("--workers", "0"), "workers should be"),
        (("--backend", "gpu"), "'closures'"),
        (("--set", "seed"), "KEY=VALUE"),
        (("--now", "noonish"), "noonish"),
        (("--from", "lost.json"), "there is no file lost.json"),
    ],
)
def test_bad_usage_is_refused_before_any_search(shop, monkeypatch, arguments, words):
    monkeypatch.setattr("reconf.solver.solving.run_search", lambda *_, **__: pytest.fail("it searched"))
    before = Path("orders.csv").read_bytes()
    status, out, err = run("solve", shop, *arguments)
    assert (status, out) == (2, "")
    assert words in err
    assert Path("orders.csv").read_bytes() == before


def test_a_file_that_fails_late_costs_nothing_else(shop, monkeypatch):
    Path("gone").mkdir()
    solve = api.solve
    monkeypatch.setattr(api, "solve", lambda *given, **named: Path("gone").rmdir() or solve(*given, **named))
    status, out, err = run("solve", shop, *QUICK, "-o", "gone/plan.csv", "-o", "plan.json")
    assert status == 2
    assert "gone" in err
    assert "Theatre" in out
    assert json.loads(Path("plan.json").read_text())["objective"] == 70


def test_a_replan_keeps_what_has_begun_and_says_what_moved(shop):
    run("solve", shop, *QUICK, "-o", "plan.csv")
    add_order("D,Bank,black,5,2027-03-22 08:35")
    replan = ("solve", shop, *QUICK, "--from", "plan.csv", "--now", "08:10")
    was, now = ({"resource": "P1", "start": f"2027-03-22T08:{minute}:00"} for minute in (30, 40))
    assert run(*replan, "--json").json["moved"] == [{"task": "A", "was": was, "now": now}]
    assert re.search(r"Moved: 1 task\n.*\n +A +P1, Mon 2027-03-22 08:30 +P1, Mon 2027-03-22 08:40", run(*replan).out)


def test_verify_scores_a_plan_made_by_hand(shop):
    Path("mine.csv").write_text(BY_HAND)
    status, out, _ = run("verify", shop, "mine.csv")
    assert status == 0
    assert re.search(r"lateness +35\n +finish +60\n", out)
    Path("mine.csv").write_text(BY_HAND.replace("08:40", "08:20"))
    ran = run("verify", shop, "mine.csv", "--json")
    assert (ran.status, ran.json["status"], ran.json["run"]) == (1, "incomplete", None)
    assert ran.json["violations"][0]["detail"] in run("verify", shop, "mine.csv").out


def test_explain(shop):
    Path("mine.csv").write_text(BY_HAND)
    status, out, _ = run("explain", shop, "mine.csv", "B")
    assert status == 0
    assert out.startswith("B runs on P1 from 2027-03-22 08:40 to 2027-03-22 09:00.")
    assert "P2" in out
    status, _, err = run("explain", shop, "mine.csv", "b")
    assert status == 2
    assert "Did you mean B?" in err


def test_check_shows_tables_rules_and_structure(shop):
    status, out, _ = run("check", shop)
    assert status == 0
    assert re.search(r"tasks: 3 rows \(orders.csv\)", out)
    assert re.search(r"due +datetime", out)
    assert re.search(r"minimize.finish +makespan", out)
    assert "3 tasks on 2 resources: one task at a time" in out
    described = run("check", shop, "--json").json
    assert {entry["name"] for entry in described["data"]} == {"tasks", "resources"}
    assert f"The {described['engine']} engine" in out


def test_check_names_the_formula_that_keeps_a_problem_from_its_engine(tmp_path):
    run("new", "jobshop", tmp_path)
    assert run("check", tmp_path / "spec.yaml", "--json").json["engine"] == "shop"
    early = ("--set", "semantics.minimize.early=sum(max(0, 500 - end(t)) for t in tasks)")
    assert re.search(
        r"(?s)shop engine is faster.*minimize\.early\n +sum\(max", run("check", tmp_path / "spec.yaml", *early).out
    )


@pytest.mark.parametrize(
    ("formula", "rows"),
    [
        ("1h + 30min", [["90"]]),
        ("t.due for t in tasks", [["[50,", "25,", "240]"]]),
        ("-task.minutes", [["task", "value"], ["A", "-30"], ["B", "-20"], ["C", "-10"]]),
        ("length(resource.inks) > 0", [["resource", "value"], ["P1", "true"], ["P2", "true"]]),
        ("t for t in tasks if t.minutes > 15", [["[A,", "B]"]]),
    ],
)
def test_eval(shop, formula, rows):
    status, out, _ = run("eval", shop, formula)
    assert (status, [line.split() for line in out.splitlines()]) == (0, rows)


def test_eval_goes_through_pairs_and_past_a_failing_row(shop):
    assert len(run("eval", shop, "task.ink in resource.inks").out.splitlines()) == 1 + 3 * 2
    status, out, err = run("eval", shop, "60 / (task.minutes - 20)", "--set", "semantics.setup=nonsense")
    assert status == 2
    assert re.search(r"A +6\n +B +error: .*\n +C +-6", out)
    assert "zero" in err


def test_eval_reads_a_schedule_only_if_given_one(shop):
    Path("mine.csv").write_text(BY_HAND)
    assert "--on" in run("eval", shop, "end(task)").err
    assert re.search(r"B +60\n", run("eval", shop, "end(task)", "--on", "mine.csv").out)


def test_new_lists_and_copies_the_templates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert re.search(r"jobshop +Jobs that pass", run("new").out)
    assert "reconf solve gap/spec.yaml" in run("new", "gap").out
    assert run("new", "tsp", "gap").status == 2
    assert "extends: gap" in Path("gap/spec.yaml").read_text()


def test_import(tmp_path):
    (tmp_path / "agents").write_text("2\n1 1 5 1 1\n2 1 3 8 1 1 1 1\n")
    assert run("import", "gap", tmp_path / "agents", "-o", tmp_path, "--instance", 2, "--maximize").status == 0
    assert run("solve", tmp_path / "spec.yaml", *QUICK, "--json").json["assignments"] == [
        {"task": "1", "resource": "2"}
    ]
    assert set(re.findall(r"\w+", run("import", "--help").out)) >= set(FORMATS)


def test_schema_and_version():
    assert "semantics" in run("schema").json["properties"]
    assert re.fullmatch(r"reconf \d+\.\d+\S*\n", run("--version").out)


@pytest.mark.parametrize("terminal", [False, True])
def test_users_text_is_neither_markup_nor_a_control_code(shop, monkeypatch, terminal):
    monkeypatch.setattr("reconf.cli.streams.Stream.is_terminal", terminal)
    add_order("[/b]:smile:,[red]x\x1b[2Jy\x07,red,5,2027-03-22 12:00")
    for ran in (run("solve", shop, *QUICK), run("eval", shop, "task.customer"), run("eval", shop, "1 + \x1b[2J")):
        assert r"\x1b[2J" in ran.out + ran.err
        assert not re.search("\x1b\\[2J|\x07", ran.out + ran.err)
    assert re.search(r"\[/b\]:smile: .*\[red\]x", run("solve", shop, *QUICK).out)


def test_a_crash_gets_an_apology_and_debug_shows_it(shop, monkeypatch):
    monkeypatch.setattr(api, "describe", lambda _: 1 / 0)
    status, _, err = run("check", shop, debug=False)
    assert status == 2
    assert "RECONF_DEBUG=1" in err
    assert "Traceback" not in err
    with pytest.raises(ZeroDivisionError):
        run("check", shop)
