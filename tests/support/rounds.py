"""Runs one engine by itself, so that no other search can cover for it."""

from reconf.native import Random
from reconf.schedule.model import Model
from reconf.schedule.verifier import verify


def started(engine, problem, *, native=True, seed=1):
    model = Model(problem, native)
    (searcher,) = engine.searchers(model, [Random.seeded(seed)])
    return model, searcher


def advance(searcher, until, last):
    searcher.clock.until, searcher.clock.last = until, last
    searcher.run()


def judged(model, searcher):
    """The verifier's view of a searcher's best, which must break no rule but `require` and have the score claimed."""
    problem, score = model.problem, searcher.score()
    verdict = verify(problem, model.placements(searcher.best()))
    assert bool(verdict.violations) == (score[0] > 0), verdict.violations
    assert all(violation.rule in problem.require for violation in verdict.violations), verdict.violations
    assert score[2] == sum(not problem.optional[item.task.index] for item in verdict.left_out)
    for claimed, rank in zip(score[3:], verdict.ranks, strict=True):
        assert abs((-claimed if problem.maximize else claimed) - rank) <= 1e-6 * max(1, abs(rank))
    return verdict


def searched(engine, problem, evaluations, **options):
    model, searcher = started(engine, problem, **options)
    advance(searcher, evaluations, evaluations)
    return judged(model, searcher)
