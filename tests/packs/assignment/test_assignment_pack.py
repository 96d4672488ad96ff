import itertools

import numpy as np
import pytest

import reconf
from reconf.engines.assignment.trials import Trials, measure
from reconf.engines.assignment.units import units_of
from reconf.importers import import_instance
from reconf.native import view
from reconf.schedule.model import Model
from reconf.solver.scheduling import solve as solve_problem
from reconf.spec.schema import Solver
from tests.support.oracle import optimum, score_of
from tests.support.pairings import COST, pairing, random_costs, solve
from tests.support.random_specs import ALL, problem_of, random_case

ALGORITHMS = ("de", "pso", "vector-ga")
every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
PROFITS = random_costs(1, 6, 3)
PACKED = {"load": "1 + task.n", "capacity": "6 + resource.seats", "maximize": COST}


def loads_of(choice):
    return np.bincount(choice, 1.0 + np.arange(6), 3)


def fitness_of(problem, columns):
    model = Model(problem._kind.problem, False)
    trials = Trials(model, units_of(model), 5.0)
    view(trials.trial.column)[:] = columns
    return -measure(trials.trial) / trials.size


def test_fitness_is_that_of_equations_8_and_9():
    problem, capacities = pairing(PROFITS, PACKED), np.array([7, 8, 9])
    for choice in ([0, 1, 2, 2, 1, 0], [0, 0, 1, 1, 1, 2], [2] * 6):
        penalty = (np.maximum(0, loads_of(choice) - capacities) / capacities).mean()
        share = PROFITS[range(6), choice].sum() / PROFITS.max(axis=1).sum()
        assert fitness_of(problem, choice) == pytest.approx(share - 5 * penalty)


def test_the_optimum_of_test_a_has_the_papers_fitness(instances, tmp_path):
    problem = reconf.load(import_instance("gap", instances / "gap" / "gap1.txt", tmp_path, instance=1, maximize=True))
    placed = {int(row["task"]): int(row["resource"]) - 1 for row in solve(problem, 50_000, backend="auto").assignments}
    assert fitness_of(problem, [placed[job] for job in range(1, 16)]) == pytest.approx(336 / 352)


@every_algorithm
def test_a_small_problem_reaches_its_optimum(algorithm):
    fitting = (on for on in itertools.product(range(3), repeat=6) if (loads_of(on) <= [7, 8, 9]).all())
    result = solve(pairing(PROFITS, PACKED), 1500, algorithm)
    assert result.objective == max(PROFITS[range(6), on].sum() for on in fitting)
    assert (result.status, result.run.algorithm, result.run.evaluations) == ("feasible", algorithm, 1500)


@pytest.mark.parametrize("seed", range(24))
def test_any_spec_without_time_gets_a_plan_that_keeps_its_rules(seed):
    case = random_case(seed, ALL, always={"untimed"}, tasks=(2, 5))
    problem = problem_of(case)
    settings = Solver(algorithm=ALGORITHMS[seed % 3], max_evals=300, backend="closures")
    verdict = solve_problem(problem, settings).verdict
    assert {violation.rule for violation in verdict.violations} <= problem.require.keys()
    found, best = score_of(problem, verdict), optimum(case)
    assert found == best.score if not best.left_out else found >= best.score


@every_algorithm
def test_rules_that_a_vector_cannot_express_are_left_to_the_builder(algorithm):
    ordered = {"prerequisites": "t for t in tasks if t.n = task.n + 1", "minimize": COST}
    result = solve(pairing(PROFITS[:4], ordered), 400, algorithm)
    assert (result.objective, result.violations) == (PROFITS[:4].min(axis=1).sum(), [])


def test_tasks_without_resources_are_taken_or_left():
    tasks = [{"id": k, "worth": worth} for k, worth in enumerate([4, -2, 7, 3])]
    rules = {"optional": True, "require": {"two": "count(assigned(t) for t in tasks) <= 2"}}
    goal = {"maximize": "sum(t.worth for t in tasks if assigned(t))"}
    assert solve(reconf.load({"data": {"tasks": tasks}, "semantics": rules | goal}), 200, "de").objective == 11


def test_work_that_cannot_all_fit_is_left_out():
    result = solve(pairing(PROFITS, {"load": 1, "capacity": 1}), 100, "de")
    assert (result.status, len(result.assignments), result.violations) == ("incomplete", 3, [])


@every_algorithm
def test_machine_code_takes_the_same_steps(algorithm):
    problem = pairing(random_costs(2, 12, 4), {"load": 1, "capacity": 4}, {"population": 10})
    one, other = (solve(problem, 200, algorithm, backend=backend) for backend in ("closures", "native"))
    assert one.assignments == other.assignments


@pytest.mark.parametrize(
    ("algorithm", "setting"),
    [
        ("de", {"strategy": "rand/2/bin"}),
        ("de", {"scale_factor": 1}),
        ("de", {"crossover_rate": 0.9}),
        ("de", {"penalty_weight": 0}),
        ("pso", {"inertia": 0}),
        ("pso", {"own_pull": 0}),
        ("pso", {"swarm_pull": 0}),
        ("vector-ga", {"tournament": 8}),
        ("vector-ga", {"crossover_rate": 0}),
        ("vector-ga", {"mutation_rate": 0.3}),
    ],
    ids=str,
)
def test_each_setting_is_heeded(algorithm, setting):
    costs, rules = random_costs(3, 16, 4), {"load": 1, "capacity": 6}
    usual, other = (solve(pairing(costs, rules, {"population": 10} | own), 100, algorithm) for own in ({}, setting))
    assert usual.assignments != other.assignments


def test_a_wrong_strategy_is_refused_with_the_right_ones():
    with pytest.raises(reconf.SpecError, match=r"(?s)solver.strategy.*best/1/exp"):
        pairing(PROFITS, {}, {"strategy": "best/1"})


@every_algorithm
def test_a_spec_with_times_is_refused(algorithm):
    with pytest.raises(reconf.SpecError, match=r"(?s)has rules about time.*fit this spec are auto, ga") as refusal:
        solve(pairing(PROFITS, {"duration": 1}), 10, algorithm)
    assert "pso" not in str(refusal.value).partition("fit this spec")[2]
