import itertools

import numpy as np
import pytest

import reconf

ALGORITHMS = ["saad", "2mt", "rt"]
JOBS = [(3, 4, 2), (5, 6, 1), (2, 9, 4), (6, 11, 3), (4, 7, 5), (1, 3, 1)]  # hours, due, weight


def tardiness(**solver):
    tasks = [dict(zip(("id", "hours", "due", "weight"), (f"J{k}", *job), strict=True)) for k, job in enumerate(JOBS)]
    semantics = {"duration": "task.hours", "minimize": "sum(t.weight * max(0, end(t) - t.due) for t in tasks)"}
    data = {"tasks": tasks, "resources": [{"id": "M"}]}
    return reconf.load({"data": data, "semantics": semantics, "solver": solver})


def round_trip(legs, **solver):
    names = [f"C{k}" for k in range(len(legs))]
    matrix = {a: dict(zip(names, row, strict=True)) for a, row in zip(names, legs.tolist(), strict=True)}
    data = {"tasks": [{"id": name} for name in names[1:]], "resources": [{"id": "V"}], "depot": {"id": "C0"}}
    spec = {"extends": "tsp", "metadata": {"legs": "matrix"}, "data": data | {"legs": matrix}, "solver": solver}
    return reconf.load(spec | {"define": {"travel(a, b)": "legs[a.id, b.id]"}, "display": {"location": None}})


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_finds_the_best_order_of_jobs(algorithm):
    def cost(order):
        ends = itertools.accumulate(hours for hours, _, _ in order)
        return sum(weight * max(0, end - due) for (_, due, weight), end in zip(order, ends, strict=True))

    result = reconf.solve(tardiness(), algorithm=algorithm, max_evals=1200, backend="closures")
    assert result.objective == min(map(cost, itertools.permutations(JOBS)))
    assert (result.run.algorithm, result.run.engine) == (algorithm, "general")


@pytest.mark.parametrize("symmetric", [True, False])
def test_saad_finds_the_shortest_tour_by_moves_on_the_tour(symmetric):
    legs = np.random.default_rng(3).integers(1, 100, (8, 8))
    legs = legs + legs.T if symmetric else legs
    tours = ([0, *order, 0] for order in itertools.permutations(range(1, 8)))
    result = reconf.solve(round_trip(legs), algorithm="saad", max_evals=6000, backend="closures")
    assert result.objective == min(legs[tour[:-1], tour[1:]].sum() for tour in tours)
    assert result.run.engine == "tour"


def test_a_half_life_ends_the_run_at_the_papers_stop():
    legs = np.random.default_rng(3).integers(1, 100, (9, 9))
    problem = round_trip(legs + legs.T, half_life=10, chain_length=100, stop_chains=5)
    run = reconf.solve(problem, algorithm="saad", backend="closures").run
    # 5 × 100 × acceptance first falls to a half in chain 100, counted from 0.
    assert (run.stopped_by, run.evaluations) == ("cooled", 1 + 101 * 100)


def test_both_back_ends_agree():
    legs = np.random.default_rng(3).integers(1, 100, (15, 15))
    for problem, algorithm in ((round_trip(legs), "saad"), (tardiness(), "rt")):
        plain, compiled = (
            reconf.solve(problem, algorithm=algorithm, max_evals=300, backend=backend)
            for backend in ("closures", "native")
        )
        assert plain.assignments == compiled.assignments


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ({"algorithm": "2mt", "offspring": 50}, "one child, but offspring is 50"),
        ({"algorithm": "rt", "population": 1_000_000}, "would not fit in memory"),
        ({"algorithm": "saad", "half_life": 0}, "half_life"),
    ],
)
def test_settings_that_cannot_work_are_refused(solver, message):
    with pytest.raises(reconf.SpecError, match=message):
        reconf.solve(tardiness(**solver), backend="closures")
