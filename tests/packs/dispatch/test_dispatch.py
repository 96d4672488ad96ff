"""The dispatch pack as a user meets it."""

import itertools
import statistics
from collections import Counter

import numpy as np
import pytest

import reconf
from reconf.packs.dispatch import problem as dispatch
from reconf.packs.dispatch import search

SERVERS = [{"id": 1, "rate": 1}, {"id": 2, "rate": 4}, {"id": 3, "rate": 7}]
TIMES = {"interarrival": "exponential(1 / 6)", "service": "exponential(1 / server.rate)", "minimize": "mean_wait"}


@pytest.fixture(autouse=True)
def shorter_checks(monkeypatch):
    monkeypatch.setattr(dispatch, "JOBS", 500_000)


def load(servers=SERVERS, solver=None, **semantics):
    rules = {key: value for key, value in (TIMES | semantics).items() if value is not None}
    options = {"arrivals": 50_000, "workers": 1, **(solver or {})}
    return reconf.load({"pack": "dispatch", "data": {"servers": servers}, "semantics": rules, "solver": options})


def exact_wait(sequence, server, arrival_rate, rate, longest=80):
    """One server's part of the mean wait, from the chances of its queue's length at each arrival."""
    lengths, done = np.arange(longest), rate / (rate + arrival_rate)
    served = lengths[:, None] - lengths
    between = np.where(served >= 0, done ** np.abs(served), 0) * np.where(lengths, 1 - done, 1)
    chances, waits = np.eye(longest)[0], []
    for name in sequence * (2 + 3000 // len(sequence)):
        chances = chances @ between
        waits.append(chances @ lengths / rate if name == server else 0)
        chances = np.append(0, chances[:-1]) if name == server else chances
    return np.mean(waits[-len(sequence) :])


@pytest.mark.parametrize(("rate", "wait"), [(3, 0.0342), (6, 0.1193), (9, 0.4124)])
def test_auto_reaches_the_best_known_waits_and_beats_random_dispatch(rate, wait):
    result = reconf.solve(load(interarrival=f"exponential(1 / {rate})"))
    rivals, jobs = result.comparison, Counter(result.sequence)
    exact = sum(exact_wait(result.sequence, str(server["id"]), rate, server["rate"]) for server in SERVERS)
    assert exact < 1.01 * wait
    assert abs(result.objective - exact) < 2 * result.half_width < 0.1 * exact
    assert rivals.shortest_wait.mean_wait < result.mean_wait < rivals.random.mean_wait
    assert rivals.round_robin.mean_wait is None  # a third of the jobs is too much for the slowest
    assert result.shares == pytest.approx({name: jobs[name] / len(result.sequence) for name in "123"})
    assert result.occupancy["2"] == pytest.approx(result.shares["2"] * rate / 4)


def test_the_published_algorithm_runs_its_generations_from_a_random_start():
    result = reconf.solve(load(solver={"arrivals": 20_000}), algorithm="ga")
    assert (result.run.evaluations, result.run.stopped_by) == (1500, "generations")
    assert result.mean_wait == pytest.approx(0.1193, rel=0.04)
    assert reconf.solve(load(), algorithm="ga", max_evals=1).objective != pytest.approx(0.1193, rel=0.1)


@pytest.mark.parametrize("algorithm", ["auto", "ga"])
def test_a_period_is_kept_and_its_best_counts_are_found(algorithm):
    problem = load(period=7, solver={"generations": 10})
    stable = [counts for counts in itertools.product(range(2), range(5), range(8)) if sum(counts) == 7]
    plans = [{"shares": dict(zip("123", np.array(counts) / 7, strict=True))} for counts in stable]
    result = reconf.solve(problem, algorithm=algorithm)
    assert len(result.sequence) == 7
    assert result.objective == min(reconf.verify(problem, plan).objective for plan in plans)


def test_equal_servers_take_turns():
    problem = load([{"id": name, "rate": 3} for name in "abc"], {"arrivals": 400_000})
    assert [reconf.solve(problem, seed=seed).sequence for seed in (1, 2)] == [["a", "b", "c"]] * 2


def test_a_price_on_the_spread_evens_the_occupancy():
    terms = {"wait": "mean_wait", "spread": "5 * stdev(occupancy(s) for s in servers)"}
    result = reconf.solve(load(minimize=terms))
    assert list(result.occupancy.values()) == pytest.approx([0.5] * 3, abs=0.005)
    assert result.terms["spread"] == pytest.approx(5 * statistics.pstdev(result.occupancy.values()), abs=1e-6)


def test_a_rule_on_waiting_also_holds_on_fresh_numbers():
    result = reconf.solve(load(minimize=None, maximize='share("1")', require={"quick": "mean_wait <= 0.15"}))
    assert result.status == "feasible"
    assert 0.13 < result.mean_wait <= 0.15


def test_the_quality_check_ranks_the_result_among_random_shares(monkeypatch, tmp_path):
    monkeypatch.setattr(search, "SAMPLES", 200)
    result = reconf.solve(load(solver={"quality_check": True}))
    check = result.quality_check
    assert (check.samples, check.curve[0][0], check.curve[-1][0]) == (200, 1, 200)
    assert check.better <= 2
    assert [value for _, value in check.curve] == sorted(value for _, value in check.curve)
    result.write(tmp_path / "plan.html")
    assert "Ordered performance curve" in (tmp_path / "plan.html").read_text("utf-8")


def test_the_back_ends_agree():
    problem = load(solver={"arrivals": 1000})
    python, compiled = (reconf.solve(problem, max_evals=80, backend=name) for name in ("closures", "native"))
    assert python.sequence == compiled.sequence


def test_a_column_may_spell_out_each_distribution():
    servers = [{"id": "a", "service": "constant(0.2)"}, {"id": "b", "service": "gamma(0.5, 2)"}]
    result = reconf.verify(load(servers, service=None), {"sequence": ["a", "a", "a", "b"]})
    assert result.occupancy == pytest.approx({"a": 0.9, "b": 0.75})


def test_a_bare_number_is_a_constant_time_with_a_warning():
    result = reconf.verify(load(interarrival=1, service=0.5), {"sequence": [1, 2]})
    assert (result.mean_wait, result.mean_time_in_system, len(result.warnings)) == (0, 0.5, 2)


@pytest.mark.parametrize(("policy", "ending"), [("billiard", "csv"), ("billiard", "xlsx"), ("random", "csv")])
def test_a_table_reads_back(policy, ending, tmp_path):
    problem = load(policy=policy)
    result = reconf.solve(problem, max_evals=5)
    result.write(tmp_path / f"plan.{ending}")
    assert reconf.verify(problem, tmp_path / f"plan.{ending}").objective == pytest.approx(result.objective, rel=1e-3)


def test_an_edited_table_goes_by_its_turns_and_its_decimal_mark(tmp_path):
    (tmp_path / "turns.csv").write_text("Server,Turn\n3,3\n2,1\n3,2\n")
    (tmp_path / "shares.csv").write_text("server;share\n2;0,25\n3;75%\n")
    assert reconf.verify(load(), tmp_path / "turns.csv").sequence == ["2", "3", "3"]
    assert reconf.verify(load(), tmp_path / "shares.csv").shares == {"1": 0, "2": 0.25, "3": 0.75}


@pytest.mark.parametrize(
    ("semantics", "sequence", "rule", "detail"),
    [
        ({}, [1, 2, 3], "capacity", "1 gets 200.0% of the work"),
        ({"period": 4}, [2, 3, 3], "period", "does not repeat after 4"),
        ({"require": {"calm": "all(occupancy(s) < 0.55 for s in servers)"}}, [2, 3, 3], "calm", "for s = 3"),
    ],
)
def test_the_verifier_names_what_a_sequence_breaks(semantics, sequence, rule, detail):
    (violation,) = reconf.verify(load(**semantics), {"sequence": sequence}).violations
    assert violation.rule == rule
    assert detail in violation.detail


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"interarrival": "exponential(1 / 13)"}, "a rate of 13, and the servers can do 12"),
        ({"interarrival": "exponential(1 / 12)"}, "grow without end"),
        ({"interarrival": "exponential(1 / 11.5)", "period": 5}, "The next period that works is"),
        ({"interarrival": None}, "interarrival is missing"),
        ({"period": 2.5}, "whole number"),
        ({"policy": "billiards"}, "billiard"),
        ({"service": "exponential(4 - server.rate)"}, "but is -3 for 3"),
        ({"service": "if(server.rate > 1, constant(0.1))"}, "service has no value for 1"),
        ({"service": "gamma(1)"}, "gamma takes 2 values"),
        ({"service": "2 * exponential(1)"}, "distribution"),
        ({"service": "empirical([1, -1])"}, "cannot be negative"),
        ({"service": "constant(mean_wait)"}, "only the objective and require"),
        ({"minimize": "exponential(1)"}, "belongs in interarrival or service"),
        ({"servers": []}, "servers"),
    ],
)
def test_a_faulty_spec_is_refused(changes, message):
    with pytest.raises(reconf.SpecError, match=message):
        load(**changes)


@pytest.mark.parametrize(
    ("plan", "message"),
    [({"sequence": ["9"]}, "9"), ({"shares": {"2": 0.5, "3": 0.4}}, "add up to 0.9"), ({}, "neither a sequence")],
)
def test_a_faulty_plan_is_refused(plan, message):
    with pytest.raises(reconf.SpecError, match=message):
        reconf.verify(load(), plan)
