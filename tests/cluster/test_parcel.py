import pickle
import shutil
import threading

import numpy as np
import pandas
import pytest

import reconf
from reconf import api
from reconf.cluster.errands import packed, perform, unpacked
from reconf.native import cache

QUICK = {"max_evals": 30, "workers": 1, "backend": "closures"}


def arrived(problem):
    return api.Problem(pickle.loads(pickle.dumps(problem._parcel())).open())


@pytest.mark.parametrize("example", ["print-shop", "classrooms", "replan"])
def test_a_spec_needs_none_of_its_files_once_it_is_packed(tmp_path, request, example):
    folder = shutil.copytree(request.config.rootpath / "examples" / example, tmp_path / example)
    problem = reconf.load(folder / "spec.yaml", settings={"solver.time": 3600})
    shutil.rmtree(folder)
    assert api.describe(arrived(problem)) == api.describe(problem)
    assert reconf.solve(arrived(problem), **QUICK).assignments == reconf.solve(problem, **QUICK).assignments


def test_data_from_python_travels_as_it_was_loaded_and_without_pandas():
    tasks = pandas.DataFrame({"minutes": [4, 2], "ink": ["red", "blue"]}, index=pandas.Index(["A", "B"], name="id"))
    change = pandas.DataFrame([[0, 7], [30, 0]], index=["red", "blue"], columns=["red", "blue"])
    extra = np.array([[100.0]])
    semantics = {"duration": "task.minutes + extra[1, 1]", "setup": "change[previous.ink, task.ink]"}
    data = {"tasks": tasks, "change": change, "extra": extra, "resources": ({"id": name} for name in ["M"])}
    problem = reconf.load({"semantics": semantics}, data=data)
    tasks["minutes"], extra[0, 0] = 0, 0
    assert b"pandas" not in pickle.dumps(problem._parcel())
    assert reconf.solve(arrived(problem), **QUICK).objective == 104 + 7 + 102


def test_the_terms_of_a_replan_travel_too(tmp_path):
    tasks = [{"id": "long", "minutes": 50}, {"id": "short", "minutes": 1}]
    semantics = {"duration": "task.minutes", "minimize": "sum(end(t) for t in tasks)"}
    (tmp_path / "old.csv").write_text("task,resource,start\nlong,M,0\nshort,M,60\n")
    problem = reconf.load({"data": {"tasks": tasks, "resources": [{"id": "M"}]}, "semantics": semantics})
    parcel = api.replan(problem, tmp_path / "old.csv", 10)._parcel()
    (tmp_path / "old.csv").unlink()
    assert reconf.solve(api.Problem(parcel.open()), **QUICK).objective == 50 + 51
    assert parcel.digest() != problem._parcel().digest()


def test_a_worker_of_another_version_does_not_take_an_errand():
    answer = unpacked(perform("0.0.1", packed((pytest.fail, ("it ran",)))))
    assert "this computer has 0.0.1" in answer.faults[0].message


def test_those_who_share_a_cache_take_turns_to_compile(tmp_path, monkeypatch):
    monkeypatch.setenv("RECONF_CACHE", str(tmp_path))
    events, waiting = [], threading.Event()

    def second():
        with cache.turn("kernel", waiting.set):
            events.append("second")

    with cache.turn("kernel", lambda: False):
        thread = threading.Thread(target=second)
        thread.start()
        assert waiting.wait(60)
        events.append("first")
    thread.join()
    assert events == ["first", "second"] and not list(tmp_path.iterdir())
