"""Against a real scheduler and real workers."""

import itertools
import json
import random
import signal
import socket
import sys

import pytest
from distributed import Client

import reconf
from reconf.cluster import connection
from tests.support.command import run
from tests.support.dask_cluster import LoopbackCluster, wait_until
from tests.support.long_runs import endless_spec, started


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("dask"), workers=2) as started_cluster:
        yield started_cluster


@pytest.fixture(scope="module")
def client(cluster):
    with Client(cluster.address, set_as_default=False) as opened:
        yield opened


@pytest.fixture
def endless(tmp_path, monkeypatch):
    """By a path that means nothing where the workers run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 60.0)  # a busy machine is not an absent scheduler
    return reconf.load(endless_spec(tmp_path).name)


def islands_left(client):
    return sum(client.run(eval, "len(__import__('reconf.cluster.island', fromlist=['_'])._resting)", {}).values())


def test_compiled_islands_find_the_optimum(client):
    chance = random.Random(3)
    jobs = [{"id": n, "minutes": chance.randint(1, 20), "due": chance.randint(5, 40)} for n in range(7)]

    def lateness(order):
        ends = itertools.accumulate(job["minutes"] for job in order)
        return sum(max(0, end - job["due"]) for end, job in zip(ends, order, strict=True))

    semantics = {"duration": "task.minutes", "minimize": "sum(max(0, end(t) - t.due) for t in tasks)"}
    spec = {"data": {"tasks": jobs, "resources": [{"id": "M"}]}, "semantics": semantics, "solver": {"engine": "none"}}
    result = reconf.solve(reconf.load(spec), cluster=client)
    assert result.objective == min(map(lateness, itertools.permutations(jobs)))
    assert (result.run.islands, result.run.backend, result.run.stopped_by) == (2, "native", "stalled")
    assert client.status == "running"


def test_a_limit_on_evaluations_is_met_and_the_run_can_be_repeated(endless, cluster, client):
    ran = run("solve", "endless.yaml", "--cluster", cluster.address, "--max-evals", 301, "--json").json
    result = reconf.solve(endless, cluster=client, max_evals=301)
    assert result.assignments == ran["assignments"]
    assert (result.run.evaluations, result.run.workers, result.run.stopped_by) == (301, 2, "max_evals")
    assert reconf.solve(endless, cluster=client, max_evals=1).run.evaluations == 1
    assert reconf.solve(endless, cluster=client, max_evals=9, workers=1).run.islands == 1
    wait_until(lambda: not islands_left(client))


def test_a_pack_and_its_checkpoint(client, tmp_path):
    chance = random.Random(5)
    nodes = [{"id": n, "cluster": n // 2, "x": chance.randint(0, 99), "y": chance.randint(0, 99)} for n in range(10)]
    spec = {"pack": "gtsp", "data": {"nodes": nodes}, "semantics": {"distance": "abs(a.x - b.x) + abs(a.y - b.y)"}}

    def length(tour):
        return sum(abs(a["x"] - b["x"]) + abs(a["y"] - b["y"]) for a, b in itertools.pairwise((*tour, tour[0])))

    picks = itertools.product(*(nodes[n : n + 2] for n in range(0, 10, 2)))
    least = min(length(tour) for pick in picks for tour in itertools.permutations(pick))
    problem, file = reconf.load(spec, settings={"solver.backend": "closures"}), tmp_path / "tour.json"
    assert reconf.solve(problem, cluster=client, max_evals=400, checkpoint=file).objective == least
    assert reconf.solve(problem, start_from=file, stop=lambda: True).objective == least


def test_the_islands_fronts_are_merged(client):
    machines = [{"id": f"M{n}", "minutes": n, "price": 4 - n} for n in range(1, 4)]
    pareto = {"time": "makespan", "cost": "sum(resourcefor(t).price for t in tasks)"}
    spec = {"data": {"tasks": [{"id": "A"}], "resources": machines}}
    problem = reconf.load({**spec, "semantics": {"duration": "resource.minutes", "pareto": pareto}})
    front = reconf.solve(problem, cluster=client, max_evals=300, backend="closures").front
    assert sorted(tuple(point.objectives.values()) for point in front) == [(1, 3), (2, 2), (3, 1)]


def test_studies_give_what_they_give_at_home(endless, cluster, client):
    vary = ("--vary", "solver.algorithm=ga,auto,nonesuch", "--seeds", 2, "--max-evals", 20, "--json")
    swept = run("sweep", "endless.yaml", *vary, "--cluster", cluster.address).json
    compared = reconf.compare(endless, algorithms=["ga", "auto"], seeds=2, max_evals=20, cluster=client)
    alone = [
        reconf.solve(endless, algorithm=name, seed=seed, max_evals=20, workers=1).objective
        for name, seed in itertools.product(("ga", "auto"), (1, 2))
    ]
    assert [each["objective"] for each in swept["runs"]] == [each.objective for each in compared.runs] == alone
    assert "there is no algorithm nonesuch" in swept["rows"][2]["error"]


def test_ctrl_c_writes_the_best_and_frees_the_workers(endless, cluster, client, tmp_path):
    arguments = ("solve", "endless.yaml", "--cluster", cluster.address, "--time", 3600, "-o", "plan.json")
    with started(tmp_path, *arguments, "--checkpoint-every", 0.01) as process:
        wait_until((tmp_path / "plan.json").exists)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and "it was interrupted" in out and "Traceback" not in err
    assert reconf.verify(endless, tmp_path / "plan.json").status == "feasible"
    wait_until(lambda: not islands_left(client) and not any(client.processing().values()))


def test_a_worker_of_another_version_is_named(endless, cluster, client, tmp_path):
    metadata = tmp_path / "old" / "reconf_scheduler-0.0.1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: reconf-scheduler\nVersion: 0.0.1\n")
    before = set(client.nthreads())
    (worker,) = cluster.add_workers(before_path=metadata.parent)
    (address,) = set(client.nthreads()) - before
    ran = run("solve", "endless.yaml", "--cluster", cluster.address)
    worker.kill()
    wait_until(lambda: set(client.nthreads()) == before)
    assert ran.status == 2 and f"the worker {address} has reconf 0.0.1" in ran.err


@pytest.mark.parametrize("listens", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_scheduler(endless, monkeypatch, listens):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        ran = run("solve", "endless.yaml", "--cluster", address)
    assert ran.status == 2 and f"no Dask cluster answers at {address}" in ran.err


def test_what_is_no_cluster_is_refused(endless, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)  # so that nothing can be connected to
    for text in ("", "no address", "127.0.0.1:99999"):
        assert "is not the address of a scheduler" in run("solve", "endless.yaml", "--cluster", text).err
    with pytest.raises(reconf.SpecError, match=r"reconf-scheduler\[cluster\]"):
        reconf.solve(endless, cluster=object())
    assert "cluster" in run("solve", "endless.yaml", "--set", "solver.cluster=here").err


def test_workers_are_lost_and_then_the_scheduler(endless, tmp_path, monkeypatch):
    with LoopbackCluster(tmp_path / "dask") as own:
        with monkeypatch.context() as patch, Client(own.address, set_as_default=False) as client:
            patch.setattr(connection, "CONNECT_SECONDS", 2.0)
            with pytest.raises(reconf.SpecError, match="has no workers"):
                reconf.solve(endless, cluster=client)
        first, second = own.add_workers(2)
        _lose_a_worker_under_a_limit_on_evaluations(endless, own, first)
        _lose_the_last_worker_and_gain_another(endless, own, second)
        _lose_the_scheduler(endless, own, tmp_path)


def _lose_a_worker_under_a_limit_on_evaluations(problem, cluster, worker):
    seen = []

    def watch(progress):
        if progress.evaluations and not seen:
            worker.kill()
            seen.append(progress)

    result = reconf.solve(problem, cluster=cluster.address, max_evals=600, progress=watch)
    assert (result.status, result.run.evaluations, result.run.stopped_by) == ("feasible", 600, "max_evals")
    assert result.objective <= seen[0].objective[0] and seen[0].evaluations < 600
    assert len(result.warnings) == 1 and "was lost" in result.warnings[0]


def _lose_the_last_worker_and_gain_another(problem, cluster, worker):
    counts = []

    def watch(progress):
        if progress.evaluations and not counts:
            worker.kill()
            cluster.add_workers()
        counts.extend([progress.evaluations] if progress.evaluations else [])

    # The dead worker can account for one more rise at most.
    result = reconf.solve(problem, cluster=cluster.address, time=3600, progress=watch, stop=lambda: len({*counts}) > 2)
    assert (result.status, result.run.stopped_by) == ("feasible", "interrupted")
    assert counts == sorted(counts) and "was lost" in result.warnings[0]


def _lose_the_scheduler(problem, cluster, folder):
    plan = folder / "plan.json"
    arguments = ("solve", "endless.yaml", "--cluster", cluster.address, "--time", 3600, "--algorithm", "saad")
    with started(folder, *arguments, "-o", plan, "--checkpoint-every", 0.01) as process:
        saved = wait_until(lambda: plan.exists() and (r := json.loads(plan.read_text()))["run"]["evaluations"] and r)
        cluster.scheduler.kill()
        _, err = process.communicate(timeout=60)
    result = json.loads(plan.read_text())
    assert (process.returncode, result["run"]["stopped_by"]) == (0, "cluster_lost")
    assert "the cluster's scheduler was lost" in err and "Traceback" not in err
    assert reconf.verify(problem, plan).objective == result["objective"] <= saved["objective"]
