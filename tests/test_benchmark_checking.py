"""A benchmark is only worth as much as the check on its answers."""

import pytest

import reconf
from benchmarks.contest import Answer, Contest, Peer, WrongAnswer, checked_objective
from benchmarks.runs import Entry, Referee, Results, Run
from benchmarks.standings import Standing

SPEC = {
    "data": {"tasks": [{"id": "A", "minutes": 2}, {"id": "B", "minutes": 3}], "resources": [{"id": "M"}]},
    "semantics": {"duration": "task.minutes"},
}
ENTRY = Entry("shop", "two tasks", "peer", 1.0, 1, 1)


def answer(claimed, **starts):
    return Answer(claimed, [{"task": task, "resource": "M", "start": start} for task, start in starts.items()])


def contest_answered(given):
    return Contest("shop", "two tasks", lambda: SPEC, Peer("peer", lambda limits: given))


def test_a_sound_plan_gets_the_verifiers_figure():
    assert checked_objective(reconf.load(SPEC), answer(5, A=0, B=2), optimum=5) == 5


@pytest.mark.parametrize(
    ("wrong", "optimum", "complaint"),
    [
        (answer(4, A=0, B=1), None, "overlap"),
        (answer(2, A=0), None, "leaves out|breaks"),
        (answer(5, A=0, B=3), None, "costs 6, not the 5 claimed"),
        (answer(5, A=0, B=2), 6, "below the proven optimum"),
    ],
)
def test_a_wrong_answer_is_refused(wrong, optimum, complaint):
    with pytest.raises(WrongAnswer, match=complaint):
        checked_objective(reconf.load(SPEC), wrong, optimum)


def test_a_refused_run_has_no_figure_and_is_repeated_on_resuming(tmp_path):
    path, referee = tmp_path / "runs.jsonl", Referee("auto")
    refused = referee.run_peer(contest_answered(answer(4, A=0, B=1)), ENTRY)
    Results(path).add(refused)
    assert refused.objective is None
    assert not Results(path).has(ENTRY)

    Results(path).add(referee.run_peer(contest_answered(answer(5, A=0, B=2)), ENTRY))
    assert Results(path).has(ENTRY)
    assert [run.objective for run in Results(path).of([ENTRY])] == [5]


@pytest.mark.parametrize(
    ("ours", "theirs", "lead"),
    [([5, 7], [7], 1), ([5, 7], [6], 0), ([5, None], [9], -1), ([9], [None], 1), ([None], [None], 0), ([5], [], None)],
)
def test_a_missing_plan_counts_against_its_side(ours, theirs, lead):
    sides = ([Run(ENTRY, objective) for objective in side] for side in (ours, theirs))
    assert Standing(contest_answered(None), *sides).lead == lead
