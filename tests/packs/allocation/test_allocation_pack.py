import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import reconf
from reconf.importers import copy_starter, import_instance
from tests.support.pairings import COST, ONE_EACH, pairing, random_costs, solve

TABLE_1 = Path(__file__).parents[2] / "cases" / "packs" / "allocation-table-1.yaml"
every_algorithm = pytest.mark.parametrize("algorithm", ["hga", "ora", "penalty-ga"])
VALUES, CHANCES = [30, 55, 8], [[0.25, 0.5, 0.9], [0.625, 0.4, 0]]
WTA = "2 3 {uses}\n30\n55\n8\n" + "".join(f"{w} {t} {CHANCES[w][t]}\n" for t in range(3) for w in range(2))


def least(costs):
    return costs[linear_sum_assignment(costs)].sum()


@every_algorithm
def test_table_1(algorithm):
    result = solve(reconf.load(TABLE_1), 1000, algorithm)
    assert result.objective == pytest.approx(87.75)
    assert {row["task"]: row["resource"] for row in result.assignments} == {"1": "2", "2": "1", "3": "3", "4": "4"}


def test_the_heuristic_pays():
    costs = random_costs(1, 16, 16)
    with_it, without = (solve(pairing(costs, ONE_EACH), 500, name).objective for name in ("hga", "ora"))
    assert least(costs) <= with_it <= 1.15 * least(costs) < without


@pytest.mark.parametrize(
    ("algorithm", "shape"), [*itertools.product(["hga", "ora"], [(3, 4), (4, 3)]), ("penalty-ga", (3, 4))], ids=str
)
def test_spare_resources_and_optional_tasks(algorithm, shape):
    profits = random_costs(2, *shape)
    problem = pairing(profits, ONE_EACH | {"optional": shape[0] > shape[1], "maximize": COST})
    assert solve(problem, 2500 if algorithm == "penalty-ga" else 600, algorithm).objective == -least(-profits)


@every_algorithm
def test_forbidden_pairs_and_a_rule_in_place_of_capacities(algorithm):
    costs = random_costs(3, 4, 4)
    costs[range(4), costs.argmin(axis=1)] = np.nan
    rules = {"one each": "all(length(tasksfor(r)) = 1 for r in resources)"}
    result = solve(pairing(costs, {"capability": "hasvalue(cost[task, resource])", "require": rules}), 2000, algorithm)
    assert (result.status, result.objective) == ("feasible", least(np.nan_to_num(costs, nan=1e9)))


def test_an_objective_that_is_no_sum():
    costs = random_costs(4, 5, 5)
    problem = pairing(costs, ONE_EACH | {"minimize": COST.replace("sum", "max")})
    best = min(costs[range(5), order].max() for order in itertools.permutations(range(5)))
    assert solve(problem, 1000, "hga").objective == best


def test_a_matrix_that_never_becomes_an_allocation_is_repaired():
    result = solve(pairing(random_costs(5, 12, 12), ONE_EACH), 30, "penalty-ga")
    assert (result.status, len({row["resource"] for row in result.assignments})) == ("feasible", 12)


@every_algorithm
def test_machine_code_takes_the_same_steps(algorithm):
    problem = pairing(random_costs(6, 12, 12), ONE_EACH, {"crossover_rate": 0.5, "backward_rate": 0.7})
    one, other = (solve(problem, 100, algorithm, backend=backend) for backend in ("closures", "native"))
    assert one.assignments == other.assignments


@pytest.mark.parametrize(
    ("rules", "reason", "others"),
    [
        ({"load": 1, "capacity": "resource.seats"}, "the resource R2 may take several", "de, pso and vector-ga"),
        (ONE_EACH | {"duration": 1}, "has rules about time", "auto, ga"),
    ],
)
def test_a_spec_of_another_structure_is_refused(rules, reason, others):
    with pytest.raises(reconf.SpecError, match=f"(?s)hga does not fit.*{reason}.*{others}"):
        solve(pairing(random_costs(7, 4, 3), rules), 10, "hga")


def imported(folder, text):
    (folder / "wta.txt").write_text(text)
    return reconf.load(import_instance("wta", folder / "wta.txt", folder / "spec"))


@pytest.mark.parametrize(("uses", "tasks"), [(1, {"0", "1"}), (2, {"W0-1", "W0-2", "W1-1", "W1-2"})])
def test_an_imported_problem_has_the_optimum_of_its_file(tmp_path, uses, tasks):
    shots = [row for row in CHANCES for _ in range(uses)]
    best = min(
        sum(v * math.prod(1 - p[t] for p, at in zip(shots, on, strict=True) if at == t) for t, v in enumerate(VALUES))
        for on in itertools.product(range(3), repeat=len(shots))
    )
    problem = imported(tmp_path, WTA.format(uses=uses))
    result = solve(problem, 300)
    assert (result.objective, problem.warnings) == (pytest.approx(best), [])
    assert {row["task"] for row in result.assignments} == tasks
    assert {row["resource"] for row in result.assignments} <= {"0", "1", "2"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 3 1", "2 3", "first line should have three numbers"),
        ("2 3 1", "2 3 0", "uses of a weapon should be at least 1"),
        ("0 0 0.25", "0 0 25", "chance should be from 0 to 1"),
        ("0 0 0.25", "2 0 0.25", "weapon should be from 0 to 1"),
        ("0 0 0.25", "1 0 0.25", "weapon 1 has a chance for target 0 already"),
        ("0 0 0.25\n", "", "ends where a weapon should follow"),
        ("1 2 0\n", "1 2 0\n7\n", "should have ended before"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(reconf.SpecError, match=message):
        imported(tmp_path, WTA.format(uses=1).replace(old, new))


def test_the_starter_is_one_to_one_until_its_places_are_taken_away(tmp_path):
    spec = copy_starter("allocation", tmp_path)
    single = solve(reconf.load(spec), 1)
    assert single.status == "optimal"
    assert solve(reconf.load(spec), 300, "hga").objective == pytest.approx(single.objective)
    tenders = tmp_path / "tenders.csv"
    tenders.write_text(tenders.read_text().replace(",1\n", "\n").replace(",places", ""))
    several = solve(reconf.load(spec), 300)
    assert several.objective < single.objective
    assert len({row["resource"] for row in several.assignments}) < 5


def test_a_published_optimum_is_approached(instances, tmp_path):
    problem = reconf.load(import_instance("wta", instances / "wta" / "wta_50x100x3.txt", tmp_path))
    assert 20.590015 <= solve(problem, 1_000_000, backend="auto").objective <= 1.005 * 20.590016


def test_matchings_of_many_tasks_are_the_same_in_machine_code():
    objective = "sum(r.seats * product(cost[t, r] / 25 for t in tasksfor(r)) for r in resources)"
    problem = pairing(random_costs(8, 30, 14), {"load": 1, "capacity": 3, "minimize": objective})
    one, other = (solve(problem, 1500, backend=backend) for backend in ("closures", "native"))
    assert one.assignments == other.assignments
