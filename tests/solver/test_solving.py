import pytest

from reconf.errors import SpecError
from reconf.schedule.checking import check_problem
from reconf.solver.scheduling import solve
from reconf.spec import Solver
from tests.support.hand_plans import placements_from, problem_from, spec_from


def solved(text, stop=None, **settings):
    settings = Solver(**{"max_evals": 400, "workers": 1, "backend": "closures", **settings})
    return solve(problem_from(text), settings, stop=stop)


def starts(outcome):
    return {booking.task.id: booking.start for booking in outcome.verdict.bookings}


THREE = """
    data:
      resources: [{id: M}]
      tasks: [{id: A, takes: 3, due: 20}, {id: B, takes: 2, due: 4}, {id: C, takes: 1}]
    semantics:
      duration: task.takes
"""


def test_a_task_is_delayed_only_where_that_gains_something():
    outcome = solved(THREE + "      minimize: sum(abs(end(t) - t.due) for t in tasks)")
    assert starts(outcome) == {"A": 17, "B": 2, "C": 0}


def test_best_times_hold_when_the_user_sets_no_objective():
    assert starts(solved(THREE + "      best_time: task.due")) == {"A": 20, "B": 4, "C": 0}


def test_a_reload_or_an_omission_needs_a_reason():
    outcome = solved("""
        data: {resources: [{id: V}], tasks: [{id: A, x: 3}, {id: B, x: 1}, {id: C, x: 2}, {id: D}]}
        semantics:
          duration: 1
          load: 1
          capacity: 9
          reload: 0
          optional: task.id = "D"
          minimize: sum(t.x * end(t) for t in tasks)
    """, engine="none")  # fmt: skip
    assert starts(outcome) == {"A": 0, "C": 1, "B": 2, "D": 3}
    assert not any(booking.reload for booking in outcome.verdict.bookings)


def test_a_formula_that_fails_on_a_trial_only_makes_that_trial_the_worst():
    outcome = solved(THREE + '      minimize: 12 / start("A")\n      deadline: 6')
    assert (starts(outcome)["A"], outcome.verdict.ranks) == (3, (4,))


def test_a_formula_that_fails_on_every_schedule_is_an_error():
    with pytest.raises(SpecError, match="zero"):
        solved(THREE + "      minimize: 1 / (makespan - makespan)")


@pytest.mark.parametrize("algorithm", ["auto", "ga"])
def test_a_run_that_is_stopped_at_once_still_has_a_schedule(algorithm):
    outcome = solved(THREE, stop=lambda: True, algorithm=algorithm)
    assert (outcome.run.stopped_by, outcome.verdict.complete) == ("interrupted", True)


def test_a_warm_start_is_kept_unless_something_is_better():
    spec = spec_from(THREE + "      minimize: 0")
    problem = check_problem(spec, earlier=placements_from(spec, "C M 2, A M 5, B M 9"))
    assert starts(solve(problem, Solver(max_evals=200, backend="closures"))) == {"C": 2, "A": 5, "B": 9}


def test_the_ga_leaves_out_optional_work_that_does_not_pay():
    text = THREE + "      optional: true\n      maximize: sum(t.takes - 1.5 for t in tasks if assigned(t))"
    assert set(starts(solved(text, algorithm="ga"))) == {"A", "B"}


def test_reaching_the_bound_is_optimal_and_stops_the_search():
    outcome = solved(THREE, max_evals=10**9)
    assert (outcome.bound, outcome.optimal, outcome.run.stopped_by) == (6, True, "optimal")


def test_an_unknown_algorithm_is_named_with_the_nearest():
    with pytest.raises(SpecError, match="Did you mean auto"):
        solved(THREE, algorithm="atuo")


def test_a_population_too_large_for_memory_is_refused():
    tasks = ", ".join(f"{{id: T{k}}}" for k in range(200))
    with pytest.raises(SpecError, match="at most 500,000"):
        solved(f"data: {{tasks: [{tasks}]}}\nsemantics: {{duration: 1}}", algorithm="ga", population=1_000_000)


def test_a_hook_may_read_what_a_later_placement_changes():
    """B waits for A's wrapup, which is long only if C follows A."""
    outcome = solved("""
        data:
          resources: [{id: M}, {id: N}]
          tasks: [{id: A, on: M}, {id: B, on: N, follows: A}, {id: C, on: M, ready: 1}]
        semantics:
          capability: task.on = resource.id
          duration: 2
          wrapup: if(task.id = "A" and hasvalue(next), 5)
          after: task.follows
          release: default(task.ready, wrapup_end(task.follows))
          minimize: sum(end(t) for t in tasks)
    """)
    assert outcome.verdict.complete
    assert starts(outcome) == {"C": 1, "A": 3, "B": 5}


def test_a_whole_job_is_delayed_so_that_its_last_step_can_keep_up():
    outcome = solved("""
        data:
          resources: [{id: M}]
          tasks: [{id: A, takes: 2}, {id: B, takes: 3, follows: A}, {id: C, takes: 4, follows: B, ready: 20}]
        semantics:
          duration: task.takes
          after: task.follows
          release: task.ready
          deadline: end(task.follows) + 5
    """, max_evals=2000)  # fmt: skip
    assert (outcome.verdict.complete, outcome.verdict.ranks) == (True, (24,))


@pytest.mark.parametrize("engine", ["auto", "none"])
def test_a_frozen_order_binds_tasks_that_are_not_next_to_each_other_in_it(engine):
    outcome = solved("""
        data:
          resources: [{id: M}, {id: N}]
          tasks: [{id: A, on: M, takes: 9}, {id: B, on: N, takes: 1}, {id: C, on: M, takes: 1}]
        semantics: {capability: task.on = resource.id, duration: task.takes, minimize: sum(end(t) for t in tasks)}
        frozen: [{order: [A, B, C]}]
    """, engine=engine)  # fmt: skip
    assert starts(outcome) == {"A": 0, "B": 0, "C": 9}
