import pytest

from reconf.schedule.checking import check_problem
from reconf.schedule.explain import explain, moves
from tests.support.hand_plans import placements_from, problem_from, verdict_for


def shop(semantics="", more=""):
    return problem_from(f"""
time: {{unit: hours}}
data:
  resources: [{{id: M, pace: 1}}, {{id: N, pace: 2}}, {{id: P}}]
  tasks: [{{id: A, takes: 2}}, {{id: B, takes: 3, other: A, ready: 4}}, {{id: C, takes: 1}}]
{more}
semantics:
  duration: task.takes * resource.pace
  {semantics}
""")


def explained(problem, plan, task="B"):
    return explain(problem, verdict_for(problem, plan), problem.spec.tasks.by_id[task])


@pytest.mark.parametrize(
    ("semantics", "more", "plan", "words"),
    [
        ("", "", "B M 0", "It waits for nothing"),
        ("setup: 1", "", "A M 1, B M 4", "cannot start earlier: A, before it on M, ends at 3, and its setup takes 1"),
        ("after: task.other\n  lag: 2", "", "A N 0, B M 6", "A, which it must follow, ends at 4, with a lag of 2"),
        ("release: task.ready", "", "B M 4", "it is released at 4"),
        ("resource_unavailable: interval(4, 6)", "", "A M 0, B M 6", "because M is unavailable from 4 to 6"),
        ("needs: {crane: {limit: 1}}", "", "A N 0, B M 4", "because crane is taken (1 of 1) until 4"),
        ("multitasking: grouped\n  release: 5 - task.takes", "", "B M 4, C M 4", "C, in its batch, is released at 4"),
        ("", "frozen: [{task: B, resource: M, start: 7}]", "B M 7", "The spec freezes its resource and start"),
        (
            "best_time: 5",
            "",
            "B M 5",
            "Its best time is 5. If it started that early, the objective would be better by 5",
        ),
        ("minimize: abs(end('B') - 9)", "", "B M 6", "the objective would be worse by 6"),
        ("after: task.other\n  max_lag: 0\n  release: task.ready", "", "A N 0, B M 4", "is released at 4; and A"),
        ("starts_with: task.other", "", "C N 0, A N 2, B M 2", "It must start together with A"),
        ("deadline: 9", "", "B M 7", "It breaks deadline: B ends at 10"),
    ],
)
def test_what_a_task_waits_for(semantics, more, plan, words):
    assert words in " ".join(explained(shop(semantics, more), plan).lines)


def test_a_delay_that_serves_a_later_task():
    problem = shop("after: task.other\n  max_lag: 0\n  release: task.ready")
    assert "But if it did, B starts at 4, but must start within 0" in explained(problem, "A M 2, B M 4", "A").lines[-1]


def test_each_other_resource_is_priced_with_the_tasks_that_move_up():
    explanation = explained(shop("minimize: sum(end(t) for t in tasks)"), "B M 0, A M 3, C N 0")
    assert explanation.headline == "B runs on M from 0 to 3."
    slow, unable = explanation.alternatives
    # B after C on N ends at 8, not 3; A moves up and ends at 2, not 5.
    assert (slow.possible, slow.start, slow.change) == (True, 2, (2,))
    assert slow.detail == "could take it at 2, after C; the objective would be worse by 2"
    assert not unable.possible and "resource.pace is no value" in unable.detail


def test_a_task_left_out_is_explained_resource_by_resource():
    explanation = explained(shop("deadline: 4"), "A M 0, C M 2")
    assert explanation.headline == "B is left out."
    fast, slow, _ = explanation.alternatives
    assert not fast.possible and "would end at 6, after its deadline of 4" in fast.detail
    assert not slow.possible and slow.detail.startswith("even with nothing else to do")


def test_a_rule_that_keeps_a_task_out_is_named_with_its_figures():
    problem = shop("require: {cap: all(busytime(r) <= 4 for r in resources)}")
    assert "cap would break: for r = M: busytime(r) is 5" in explained(problem, "A M 0, C N 0").alternatives[0].detail


def test_an_optional_task_shows_what_it_would_earn():
    problem = shop("optional: true\n  maximize: 5 * count(assigned(t) for t in tasks) - makespan")
    assert [option.change for option in explained(problem, "A M 0").alternatives] == [(2,), (1,), None]


def test_moves_against_the_earlier_schedule():
    spec = shop().spec
    problem = check_problem(spec, earlier=placements_from(spec, "A M 0, B M 2"))
    assert moves(problem, verdict_for(problem, "A M 0, B M 2")) == []
    assert [(move.kind, move.shift, move.detail) for move in moves(problem, verdict_for(problem, "B N 0, C M 0"))] == [
        ("dropped", 0, "A is left out, and was on M at 0"),
        ("moved", -2, "B moves from M to N and starts 2 earlier, at 0"),
        ("added", 0, "C is new on M at 0"),
    ]
    (move,) = moves(problem, verdict_for(problem, "A M 0, B M 3"))
    assert (move.kind, move.shift) == ("shifted", 1)
