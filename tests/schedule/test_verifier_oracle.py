"""The verifier against CP-SAT, and CP-SAT against enumeration."""

import random

import pytest

from reconf.schedule.explain import explain
from reconf.schedule.verifier import verify
from tests.support.enumeration import ENUMERABLE, enumerated
from tests.support.oracle import accepts, completed, optimum, placements_for, score_of, slots_of
from tests.support.random_specs import problem_of, random_case


def corrupted(rng, case, slots):
    """One decision changed, as a planner might."""
    slots = list(slots)
    index = rng.randrange(len(slots))
    slot, other = slots[index], rng.choice(slots)
    changes = [
        {"resource": rng.choice(case.resources).id},
        {"resource": other.resource, "start": other.start, "group": other.group},
        None,
    ]
    changes += [{"start": slot.start + step} for step in (-2, -1, -1, 1, 1, 3, 7)] if case.timed else []
    changes += [{"reload": not slot.reload}] * 3 if case.reload else []
    changes += [{"crew": tuple(o.id for o in rng.sample(case.operators, len(slot.crew)))}] * 3 if slot.crew else []
    change = rng.choice(changes)
    slots[index : index + 1] = [slot._replace(**change)] if change else []
    return sorted(slots, key=lambda slot: (slot.resource or "", slot.start))


def compare(seed, corruptions, tasks=(3, 6)):
    """Checks one case, and gives how many of its corrupted schedules were sound and how many broken."""
    case = random_case(seed, tasks=tasks)
    problem, best = problem_of(case), optimum(case, effort=0.2)
    if best is None or not best.slots:
        return 0, 0
    verdict = verify(problem, placements_for(problem, best.slots))
    assert (verdict.violations, score_of(problem, verdict)) == ((), best.score), seed
    assert sorted(s[:3] + s.times for s in slots_of(verdict.bookings)) == sorted(s[:3] + s.times for s in best.slots)
    rng, sound = random.Random(seed), 0
    task = rng.choice(problem.tasks)
    for option in explain(problem, verdict, task).alternatives if best.proven else ():
        required_and_out = not problem.optional[task.index] and any(out.task is task for out in verdict.left_out)
        assert not option.possible or (option.change >= (0,) * len(best.ranks) and not required_and_out), seed
    for _ in range(corruptions):
        slots = corrupted(rng, case, best.slots)
        verdict = verify(problem, placements_for(problem, slots))
        solution = completed(case, slots)
        assert (solution is None) == bool(verdict.violations), (seed, slots, verdict.violations)
        if solution:
            assert score_of(problem, verdict) == solution.score, (seed, slots)
            sound += 1
        explain(problem, verdict, rng.choice(problem.tasks))
    return sound, corruptions - sound


def test_verifier_and_cp_sat_agree_on_good_and_corrupted_schedules():
    sound, broken = map(sum, zip(*(compare(seed, 6) for seed in range(70)), strict=True))
    assert sound > 50 and broken > 150


def test_the_oracle_refuses_times_that_do_not_follow_from_the_decisions():
    case = random_case(1, {"makespan"}, tasks=(3, 3))
    problem = problem_of(case)
    first, *others = verify(problem, placements_for(problem, optimum(case).slots)).bookings
    assert accepts(case, [first, *others])
    assert not accepts(case, [type(first)(**vars(first) | {"end": first.end - 1}), *others])


@pytest.mark.parametrize("seed", range(25))
def test_cp_sat_finds_the_enumerated_optimum(seed):
    case = random_case(seed, ENUMERABLE, tasks=(3, 5))
    assert optimum(case).score == enumerated(case)
