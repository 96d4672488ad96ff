"""Processes that end in the middle of a run. Each is the test's own server, or a child of it."""

import json
import signal
import sys

import psutil
import pytest

from tests.support.command import run
from tests.support.served import QUICK, Server, until, write_spec


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_killing_the_workers_costs_neither_the_server_nor_the_plan(server):
    spec = write_spec(server.folder, "crashed")
    number = server.searching(spec)
    following = server.ask("/api/v1/runs", spec=spec, **QUICK)["id"]
    for worker in server.workers():
        worker.kill()
    failed = server.ended(number)
    assert (failed["state"], failed["errors"][0]["message"]) == ("failed", "the worker process ended unexpectedly")
    assert server.ask("/api/v1/verify", spec=spec, plan=f"runs/{number}/result.json")["status"] == "feasible"
    assert server.ended(following)["state"] == "done"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a worker's memory")
def test_a_spec_that_needs_too_much_memory_fails_alone(server):
    spec = write_spec(server.folder, "modest")
    server.ask("/api/v1/check", spec=spec)
    (server.folder / "huge.yaml").write_text("data:\n  tasks: {for: 'n in range(1, 900000)', fields: {id: n}}\n")
    for worker in server.workers():
        # What the server allows is lowered, so that the test need not fill the machine.
        most, ceiling = worker.rlimit(psutil.RLIMIT_DATA)
        assert 0 < most < psutil.virtual_memory().total
        worker.rlimit(psutil.RLIMIT_DATA, (worker.memory_info().data + 10_000_000, ceiling))
    assert "out of memory" in server.post("/api/v1/check", spec="huge.yaml").text
    assert server.ask("/api/v1/check", spec=spec)["name"] == "modest"


def ended_in_a_run(server, spec, ending):
    """Gives the run that was under way, and one that was waiting."""
    number = server.searching(spec)
    waiting = server.ask("/api/v1/runs", spec=spec, **QUICK)["id"]
    workers = server.workers()
    server.process.send_signal(ending)
    server.process.wait()
    until(lambda: all(map(has_ended, workers)))
    assert run("verify", server.folder / spec, server.folder / f"runs/{number}/result.xlsx").status == 0
    return number, waiting


def test_neither_killing_nor_stopping_the_server_loses_a_run(tmp_path):
    spec = write_spec(tmp_path, "problem")
    with Server(tmp_path) as server:
        killed, waiting = ended_in_a_run(server, spec, signal.SIGKILL)
    with Server(tmp_path) as server:
        assert server.ended(waiting)["state"] == "done"
        assert (server.run(killed)["state"], server.run(killed)["result"]["status"]) == ("interrupted", "feasible")
        numbers = ended_in_a_run(server, spec, signal.SIGINT)
        assert server.process.returncode == 0
    records = [json.loads((tmp_path / f"runs/{number}/run.json").read_text()) for number in numbers]
    assert [record["state"] for record in records] == ["interrupted", "queued"]
    assert not list(tmp_path.rglob("*.tmp"))
