"""The buffers pack as a user meets it."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

import reconf
from reconf.search.fronts import hypervolume

STATIONS = [{"id": 1, "speed": 7}, {"id": 2, "speed": 4}, {"id": 3, "speed": 8}]
ROUTES = [{"from": 1, "to": 2, "share": 0.6}, {"from": 1, "to": 3, "share": 0.4}, {"from": 2, "to": 3, "share": 1}]
PLACES = "sum(buffer(s) for s in stations)"
SMALL = {"rate": "station.speed", "max_buffer": 7}
DESIGN = {"buffer": {"1": 4, "2": 3, "3": 2}, "rate": {"1": 7, "2": 4, "3": 8}}


def load(stations=STATIONS, routes=ROUTES, solver=None, **semantics):
    rules = {key: value for key, value in ({"arrival_rate": 5} | semantics).items() if value is not None}
    data = {"stations": stations, **({"routes": routes} if routes else {})}
    options = {"workers": 1, "population": 40, **(solver or {})}
    return reconf.load({"pack": "buffers", "data": data, "semantics": rules, "solver": options})


def values_of(result):
    return np.array([list(point.objectives.values()) for point in result.front])


@pytest.fixture(scope="module")
def every_design():
    sizes = itertools.product(range(1, 8), repeat=3)
    designs = [{**DESIGN, "buffer": dict(zip("123", each, strict=True))} for each in sizes]
    return reconf.verify(load(**SMALL), {"front": designs}).front


@pytest.mark.parametrize("algorithm", ["auto", "nsga2", "nsga2+mopso"])
def test_the_front_is_that_of_enumeration(algorithm, every_design):
    result = reconf.solve(load(**SMALL), algorithm=algorithm, max_evals=10_000)
    least = [
        min(p.objectives.blocking for p in every_design if p.objectives.buffers == total) for total in range(3, 22)
    ]
    assert list(result.front[0].objectives) == ["buffers", "rates", "blocking"]
    assert values_of(result) == pytest.approx(np.transpose([range(3, 22), [19] * 19, least]))


def test_the_primal_problem_finds_the_fewest_places(every_design):
    result = reconf.solve(load(**SMALL, minimize=PLACES, require={"output": "throughput >= 4.5"}), max_evals=1500)
    assert result.objective == min(point.objectives.buffers for point in every_design if point.throughput >= 4.5)
    assert (result.status, len(result.front)) == ("feasible", 1)


@pytest.mark.parametrize("algorithm", ["auto", "nsga2+mopso"])
def test_the_dual_problem_finds_the_most_throughput(algorithm, every_design):
    problem = load(**SMALL, maximize="throughput", require={"budget": f"{PLACES} <= 11"})
    best = max(point.throughput for point in every_design if point.objectives.buffers <= 11)
    assert reconf.solve(problem, algorithm=algorithm, max_evals=1500).objective == pytest.approx(best)


def test_ranks_find_the_best_of_the_cheapest(every_design):
    problem = load(**SMALL, minimize=[PLACES, "-throughput"], require={"output": "throughput >= 4.5"})
    best = min([point.objectives.buffers, -point.throughput] for point in every_design if point.throughput >= 4.5)
    assert reconf.solve(problem, max_evals=2000).objective == pytest.approx(best)


def test_a_rate_comes_to_the_edge_of_its_rule_and_stays_inside():
    def cost(places):
        return places + brentq(lambda mu: 1 / sum((mu / 5) ** n for n in range(places + 1)) - 0.01, 5.001, 1e4)

    problem = load([{"id": "a"}], None, minimize='buffer("a") + rate("a")', require={"few": 'blocking("a") <= 0.01'})
    result = reconf.solve(problem, max_evals=6000)
    assert (result.status, result.objective) == ("feasible", pytest.approx(min(map(cost, range(1, 30))), abs=1e-3))


def test_the_swarm_keeps_to_the_ranges_and_advances():
    problem = load(
        buffer=[2, 9], pareto={"places": PLACES, "rates": "sum(rate(s) for s in stations)", "lost": "-throughput"}
    )
    early, late = (reconf.solve(problem, algorithm="mopso", max_evals=count) for count in (40, 2000))
    assert all(point.rate["1"] > 5 and point.rate["2"] > 3 and 2 <= point.buffer["3"] <= 9 for point in late.front)
    assert hypervolume(values_of(late), [28, 53, 0]) > 1.1 * hypervolume(values_of(early), [28, 53, 0])
    values = values_of(late)
    assert (values[:, None] <= values[None]).all(axis=2).sum() == len(values)  # each is as good as itself alone


def test_the_published_run_is_so_many_generations_of_each_on_either_back_end():
    problem = load(solver={"generations": 5, "population": 20})
    python, compiled = (
        reconf.solve(problem, algorithm="nsga2+mopso", backend=name, max_evals=999) for name in ("closures", "native")
    )
    assert (compiled.run.evaluations, compiled.run.stopped_by) == (200, "generations")
    assert python.front == compiled.front


def test_a_fixed_design_is_just_worked_out_and_can_be_simulated():
    (point,) = reconf.solve(load([{"id": "a", "buffer": 3, "rate": 10}], None, {"simulate": 1})).front
    assert (point.blocking["a"], point.throughput) == pytest.approx((1 / 15, 14 / 3))
    assert abs(point.simulated.throughput - 14 / 3) < 2 * point.simulated.half_width


def test_a_missing_design_to_simulate_loses_no_result():
    result = reconf.verify(load(solver={"simulate": 2}), DESIGN)
    assert (result.status, len(result.front)) == ("feasible", 1)
    assert "no design 2" in result.warnings[0]


def test_ways_to_write_one_network_agree():
    column = [{"id": 1, "arrival_rate": 5}, {"id": 2}, {"id": 3}]
    blanks = [{"from": 2, "to": 3}, {"from": 1, "to": 3}, {"from": 1, "to": 2, "share": "60%"}]
    problems = [
        load(column[::-1], arrival_rate=None),
        load(routes=blanks),
        load(arrival_rate="if(station.speed = 7, 5)"),
    ]
    expected = reconf.verify(load(), DESIGN).front[0].throughput
    assert [reconf.verify(each, DESIGN).front[0].throughput for each in problems] == pytest.approx([expected] * 3)


@pytest.mark.parametrize(
    ("semantics", "ending"), [({}, "csv"), ({}, "xlsx"), ({**SMALL, "maximize": "throughput"}, "csv")]
)
def test_a_table_reads_back(semantics, ending, tmp_path):
    problem = load(**semantics)
    result = reconf.solve(problem, max_evals=50, backend="closures")
    result.write(tmp_path / f"plan.{ending}")
    again = reconf.verify(problem, tmp_path / f"plan.{ending}")
    assert (again.status, values_of(again)) == ("feasible", pytest.approx(values_of(result)))


def test_the_verifier_names_what_a_design_breaks():
    problem = load(require={"flow": "all(blocking(s) < 0.1 for s in stations)"}, max_buffer=3)
    found = reconf.verify(problem, {**DESIGN, "rate": {"1": 7, "2": 2.5, "3": 20}}).violations
    assert [each.rule for each in found] == ["buffer", "rate", "flow", "flow"]
    assert "for s = 2" in found[-1].detail


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"routes": [*ROUTES[::2], {"from": 3, "to": 1, "share": 0.1}]}, "cycle: 1 → 2 → 3 → 1"),
        ({"routes": [*ROUTES, {"from": 3, "to": 3, "share": 0.1}]}, "cycle: 3 → 3"),
        ({"routes": [{**ROUTES[0], "share": 0.7}, *ROUTES[1:]]}, r"from 1 add up to 1.1 \(0.7 \+ 0.4\)"),
        ({"routes": [{**ROUTES[0], "share": 60}, *ROUTES[1:]]}, "share from 1 to 2 is 60"),
        ({"routes": [*ROUTES, ROUTES[0]]}, "two routes from 1 to 2"),
        ({"routes": [*ROUTES, {"from": 3, "to": 4}]}, "4"),
        ({"routes": [{**ROUTES[0], "share": 0}, *ROUTES[1:]]}, "no job ever reaches 2"),
        ({"arrival_rate": None}, "no jobs arrive"),
        ({"scv": -1}, "scv is -1 for 1"),
        ({"max_rate": 5}, "1 cannot keep up"),
        ({"min_buffer": 0}, "counts the job in service"),
        ({"max_buffer": 2.5}, "buffer of 2.5"),
        ({"buffer": [5, 2]}, "at least 5 and at most 2"),
        ({"scv": "throughput"}, "only the objective and require"),
        ({"minimize": "buffer(station)"}, "for s in stations"),
    ],
)
def test_a_faulty_spec_is_refused(changes, message):
    with pytest.raises(reconf.SpecError, match=message):
        load(**changes)


@pytest.mark.parametrize(
    ("buffers", "message"),
    [({"1": 4, "2": 3}, "no buffer for 3"), ({"1": 4, "2": 3, "3": 2.5}, "integer"), ({"7": 1}, "7")],
)
def test_a_faulty_design_is_refused(buffers, message):
    with pytest.raises(reconf.SpecError, match=message):
        reconf.verify(load(), {**DESIGN, "buffer": buffers})


@pytest.mark.parametrize(("cell", "formula"), [("2..5", None), (None, "interval(2, 5)"), (None, "range(2, 5)")])
def test_a_range_may_be_an_interval(cell, formula):
    result = reconf.solve(load([{"id": 1, "buffer": cell}], None, buffer=formula, rate=8), max_evals=400)
    blocking = [(1 - 5 / 8) * (5 / 8) ** size / (1 - (5 / 8) ** (size + 1)) for size in range(2, 6)]
    assert values_of(result) == pytest.approx(np.transpose([range(2, 6), [8] * 4, blocking]))
