"""Runs one engine by itself, for a number of evaluations."""

import pytest

from reconf.native import Random
from reconf.schedule.model import Model
from reconf.schedule.verifier import verify


def searcher_of(engine, problem, *, native=False, seed=1):
    model = Model(problem, native)
    assert engine.obstacle(problem, model.goal) is None
    # The first worker may be the one that is used to set the others up.
    searcher = engine.searchers(model, [Random.seeded(seed, worker) for worker in range(2)])[seed % 2]
    return model, searcher


def run(searcher, evaluations, slices=4):
    clock = searcher.clock
    clock.first, clock.last = clock.evaluations, clock.evaluations + evaluations
    for done in range(1, slices + 1):
        clock.until = clock.first + evaluations * done // slices
        searcher.run()


def checked(model, searcher):
    """The verdict on its best schedule, which must break nothing but `require` and have the score that it claims."""
    problem = model.problem
    verdict = verify(problem, model.placements(searcher.best()))
    broken, _, left_out, *ranks = searcher.score()
    assert {violation.rule for violation in verdict.violations} <= problem.require.keys(), verdict.violations
    assert broken == len({violation.rule for violation in verdict.violations})
    assert left_out == sum(not problem.optional[item.task.index] for item in verdict.left_out)
    assert ranks == pytest.approx([-rank if problem.maximize else rank for rank in verdict.ranks])
    return verdict


def solved(engine, problem, evaluations, **options):
    model, searcher = searcher_of(engine, problem, **options)
    run(searcher, evaluations)
    return checked(model, searcher)
