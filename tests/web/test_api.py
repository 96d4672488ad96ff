"""The public routes, against the command line."""

import io

import openpyxl
import pytest

from reconf.spec.vocabulary import installed_pack
from reconf.web.runs import MOST_QUEUED
from tests.support.command import run
from tests.support.served import ENDLESS, write_spec


def test_the_routes_are_these_and_no_others(server):
    paths = server.http.get("/api/v1/openapi.json").json()["paths"]
    assert {f"{method} {path.removeprefix('/api/v1')}" for path in paths for method in paths[path]} == {
        "get /files/{path}",
        "put /files/{path}",
        "post /check",
        "post /verify",
        "get /runs",
        "post /runs",
        "get /runs/{id}",
        "delete /runs/{id}",
        "post /runs/{id}/cancel",
        "get /runs/{id}/result",
    }


def test_a_point_of_a_front_is_verified_and_replanned(server):
    (server.folder / "trade.yaml").write_text(
        "data: {tasks: [{id: A}], resources: [{id: M, time: 1, cost: 9}, {id: N, time: 5, cost: 2}]}\n"
        "semantics:\n  duration: resource.time\n  pareto:\n    done: makespan\n    cost: resourcefor('A').cost\n"
        "solver: {backend: closures, max_evals: 150, workers: 1}\n"
    )

    def solved(**more):
        number = server.http.post("/api/v1/runs", json={"spec": "trade.yaml", **more}).json()["id"]
        assert server.http.get(f"/api/v1/runs/{number}?wait=60").json()["state"] == "done"
        return number

    def verified(plan):
        return server.http.post("/api/v1/verify", json={"spec": "trade.yaml", "plan": plan})

    result = f"runs/{solved()}/result"
    for point in (f"{result}.json#2", f"{result}.xlsx#Point 2"):
        assert verified(point).json()["terms"] == {"done": 5, "cost": 2}
    replan = solved(**{"from": f"{result}.json#2", "now": 3})
    front = server.http.get(f"/api/v1/runs/{replan}/result").json()["front"]
    assert [point["objectives"] for point in front] == [{"done": 5, "cost": 2}]
    assert verified("../outside.json#1").status_code == 403
    assert verified(f"{result}.json#/../../../../outside.json").status_code == 403


def test_check_says_what_the_command_says(server, monkeypatch):
    spec = write_spec(server.folder, "checked")
    monkeypatch.chdir(server.folder)
    assert server.ask("/api/v1/check", spec=spec) == run("check", spec, "--json").json
    (server.folder / "checked/jobs.csv").write_text("id,sizes\nA,3\n")
    answer = server.post("/api/v1/check", spec=spec)
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["file"], error["line"], error["key"]) == (422, spec, 5, "semantics.duration")
    assert error["text"][slice(*error["span"])] == "size"
    assert "sizes" in error["hint"]


def test_a_run_leaves_files_that_the_command_line_reads(server):
    spec = write_spec(server.folder, "solved")
    done = server.solve(spec)
    assert (done["state"], done["result"]["objective"][0]) == ("done", 22)
    assert [listed["id"] for listed in server.http.get("/api/v1/runs", params={"spec": spec}).json()] == [done["id"]]
    address, folder = f"/api/v1/runs/{done['id']}", server.folder / "runs" / str(done["id"])
    for format in ("json", "csv", "xlsx"):
        assert run("verify", server.folder / spec, folder / f"result.{format}", "--json").json["objective"][0] == 22
    workbook = server.http.get(f"{address}/result", params={"format": "xlsx"}).content
    assert "Schedule" in openpyxl.load_workbook(io.BytesIO(workbook)).sheetnames
    report = server.http.get(f"{address}/result", params={"format": "html"})
    assert report.headers["content-security-policy"].startswith("sandbox allow-scripts allow-modals;")
    assert server.http.get(f"{address}/result", params={"format": "../run.json"}).status_code == 404
    assert server.ask("/api/v1/verify", spec=spec, plan=f"runs/{done['id']}/result.csv")["violations"] == []
    assert server.http.delete(address).status_code == 204
    assert (folder.exists(), server.http.get(address).status_code) == (False, 404)


def test_verify_lists_what_a_plan_breaks(server):
    plan = {"assignments": [{"task": task, "resource": "M", "start": 0} for task in "AB"]}
    result = server.ask("/api/v1/verify", spec=write_spec(server.folder, "verified"), plan=plan)
    assert (result["status"], [broken["rule"] for broken in result["violations"]]) == ("incomplete", ["overlap"])
    assert [out["task"] for out in result["unassigned"]] == ["C", "D", "E"]


def test_a_replan_keeps_what_has_begun(server):
    spec = write_spec(server.folder, "replanned")
    (server.folder / "replanned/old.csv").write_text("task,resource,start\nB,N,0\n")
    done = server.solve(spec, now=1, **{"from": "replanned/old.csv"})
    placed = server.http.get(f"/api/v1/runs/{done['id']}/result").json()["assignments"]
    assert [(work["task"], work["resource"]) for work in placed if work["start"] < 1] == [("B", "N")]


def test_a_run_of_a_faulty_spec_fails_with_its_errors(server):
    (server.folder / "faulty.yaml").write_text("data: {tasks: nowhere.csv}\n")
    failed = server.solve("faulty.yaml")
    assert (failed["state"], failed["errors"][0]["message"]) == ("failed", "there is no file nowhere.csv")
    assert server.http.get(f"/api/v1/runs/{failed['id']}/result").status_code == 404


def test_the_queue_is_bounded_and_a_cancelled_run_keeps_its_plan(server):
    spec = write_spec(server.folder, "queued")
    first = server.searching(spec)
    waiting = [server.ask("/api/v1/runs", spec=spec, **ENDLESS)["id"] for _ in range(MOST_QUEUED)]
    assert server.post("/api/v1/runs", spec=spec).status_code == 429
    assert server.run(first)["progress"]["phase"] == "searching"
    assert len(server.http.get(f"/api/v1/runs/{first}/result").json()["assignments"]) == 5
    for number in waiting:
        cancelled = server.ask(f"/api/v1/runs/{number}/cancel")
        assert (cancelled["state"], "result" in cancelled) == ("cancelled", False)
    stopped = server.ask(f"/api/v1/runs/{first}/cancel")
    assert (stopped["state"], stopped["result"]["formats"]) == ("cancelled", ["json", "csv", "xlsx", "html"])
    assert server.http.get(f"/api/v1/runs/{first}/result").json()["run"]["stopped_by"] == "interrupted"


@pytest.mark.parametrize(("body", "key"), [({"tiem": 1}, "tiem"), ({"time": -1}, "time"), ({"spec": None}, "spec")])
def test_a_bad_request_names_its_key(server, body, key):
    answer = server.post("/api/v1/runs", **{"spec": "any.yaml"} | body)
    assert (answer.status_code, answer.json()["errors"][0]["key"]) == (422, key)


def test_a_save_over_a_change_is_refused(server):
    address, path = "/api/v1/files/saved/jobs.csv", server.folder / "saved/jobs.csv"
    first = server.http.put(address, content=b"id\nA\n").headers["etag"]
    assert server.http.get(address).headers["etag"] == first
    assert server.http.put(address, content=b"blind").status_code == 428
    path.write_bytes(b"id\nB\n")
    assert server.http.put(address, content=b"stale", headers={"If-Match": first}).status_code == 412
    assert path.read_bytes() == b"id\nB\n"
    with path.open("rb") as reader:
        present = server.http.get(address).headers["etag"]
        assert server.http.put(address, content=b"id\nC\n", headers={"If-Match": present}).status_code == 204
        # Whoever has the old file open still reads all of it, so it was replaced and not written over.
        assert (reader.read(), path.read_bytes()) == (b"id\nB\n", b"id\nC\n")
    assert [file.name for file in path.parent.iterdir()] == ["jobs.csv"]


def test_a_pack_is_edited_and_solved_like_any_spec(server):
    spec = server.ask("/page/start", kind="template", name="gtsp")["spec"]
    outline = server.ask("/page/outline", spec=spec)
    (field,) = outline["groups"][0]["fields"]
    hook = installed_pack("gtsp").hooks["distance"]
    assert (field["meaning"], [word["name"] for word in field["variables"]]) == (hook.meaning, list(hook.variables))
    server.ask("/page/edit", spec=spec, revision=outline["revision"], changes=[{"key": field["key"], "value": "7"}])
    done = server.solve(spec)
    tour = server.http.get(f"/api/v1/runs/{done['id']}/result").json()["tour"]
    assert done["result"]["objective"] == 7 * len(tour)
    assert server.ask(f"/page/runs/{done['id']}/view")["plan"] is None
