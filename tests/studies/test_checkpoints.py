import json

import pytest

import reconf
from reconf.errors import Fault
from reconf.report.checkpoints import Checkpoints
from tests.support.command import run
from tests.support.dask_cluster import wait_until
from tests.support.long_runs import endless_spec, started

OFTEN = ("--checkpoint-every", 0.001, "--workers", 1)


@pytest.mark.parametrize(("outputs", "file"), [((), "endless.checkpoint.json"), (("-o", "plan.json"), "plan.json")])
def test_after_a_crash_from_carries_on(tmp_path, monkeypatch, outputs, file):
    monkeypatch.chdir(tmp_path)
    spec = endless_spec(tmp_path)

    def searched():
        return (tmp_path / file).exists() and json.loads((tmp_path / file).read_text())["run"]["evaluations"]

    with started(tmp_path, "solve", spec, "--time", 3600, "--algorithm", "saad", *OFTEN, *outputs) as process:
        wait_until(searched)
        process.kill()
        assert f"carry on with --from {file}" in process.communicate()[1]
    saved = json.loads((tmp_path / file).read_text())
    assert run("verify", spec, file, "--json").json["objective"] == saved["objective"]
    again = run("solve", spec, "--from", file, "--max-evals", 1, "--workers", 1, "--json", *outputs).json
    assert again["objective"] <= saved["objective"]
    assert json.loads((tmp_path / file).read_text())["run"]["stopped_by"] == "max_evals"


def test_a_finished_run_leaves_nothing_behind_and_spares_what_a_crash_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "endless.checkpoint.json").write_text("precious")
    ran = run("solve", endless_spec(tmp_path), "--max-evals", 30, *OFTEN)
    assert "--from endless.checkpoint-2.json" in ran.err
    assert [path.read_text() for path in tmp_path.glob("*.json")] == ["precious"]


def test_a_named_checkpoint_ends_with_the_result_and_changes_nothing(tmp_path):
    problem, options = reconf.load(endless_spec(tmp_path)), {"max_evals": 60, "workers": 1}
    result = reconf.solve(problem, **options, checkpoint=tmp_path / "so-far.json", checkpoint_every=0.001)
    assert json.loads((tmp_path / "so-far.json").read_text())["assignments"] == result.assignments
    assert result.assignments == reconf.solve(problem, **options).assignments
    for wrong in ({"checkpoint": tmp_path / "x.html"}, {"checkpoint": tmp_path / "x.json", "checkpoint_every": 0}):
        with pytest.raises(reconf.SpecError):
            reconf.solve(problem, **options, **wrong)


def test_only_news_is_saved_at_the_interval_and_a_failure_is_tried_again():
    saved = []

    def save(found):
        saved.append(found)
        if len(saved) == 1:
            raise reconf.SpecError(Fault("the disk is full"))

    checkpoints = Checkpoints(save, 1000, None)
    for seconds, found in [(999, "a"), (1000, "a"), (1999, "a"), (2000, "a"), (3500, "a"), (3600, "b"), (4000, "c")]:
        checkpoints(reconf.Progress("searching", seconds, _found=found))
    assert (saved, checkpoints.count) == (["a", "a", "b"], 2)
    assert checkpoints.notes == ["a checkpoint was missed: the disk is full"]
