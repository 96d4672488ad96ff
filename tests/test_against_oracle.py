"""The whole solver on random small specs, held against CP-SAT and enumeration."""

import pytest

from reconf.solver.scheduling import solve
from reconf.spec import Solver
from tests.support.enumeration import ENUMERABLE, enumerated
from tests.support.oracle import accepts, optimum, score_of
from tests.support.random_specs import problem_of, random_case


def solved(problem, **settings):
    return solve(problem, Solver(seed=1, workers=1, **settings)).verdict


@pytest.mark.parametrize("seed", range(50))
def test_every_schedule_keeps_the_rules_in_cp_sat(seed):
    case = random_case(seed, tasks=(3, 9))
    verdict = solved(problem_of(case), backend="closures", algorithm="ga" if seed % 4 == 0 else "auto", max_evals=150)
    if verdict.violations:
        # Only locked work and `require` may be broken, which the builder cannot always keep.
        assert case.frozen or case.promised or {broken.rule for broken in verdict.violations} <= case.require.keys()
    assert accepts(case, verdict.bookings) == (not verdict.violations)


@pytest.mark.parametrize("seed", range(20))
def test_auto_reaches_the_enumerated_optimum(seed):
    case = random_case(seed, ENUMERABLE, tasks=(3, 5))
    problem = problem_of(case)
    assert score_of(problem, solved(problem, backend="closures", max_evals=2000)) == enumerated(case)


@pytest.mark.parametrize("seed", range(100, 110))
def test_auto_reaches_the_optimum_of_cp_sat_under_any_rules(seed):
    case = random_case(seed, tasks=(3, 5))
    problem, best = problem_of(case), optimum(case)
    verdict = solved(problem, backend="closures", max_evals=2000)
    assert bool(verdict.violations) == (best is None)
    assert best is None or score_of(problem, verdict) == best.score


@pytest.mark.parametrize("seed", range(200, 210))
def test_both_back_ends_give_the_same_schedule(seed):
    problem = problem_of(random_case(seed, tasks=(4, 9)))
    plain, native = (solved(problem, backend=name, engine="none", max_evals=300) for name in ("closures", "native"))
    assert plain == native
