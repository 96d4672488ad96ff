"""The searches, against an exact oracle and against what they promise."""

import math

import pytest

import reconf
from benchmarks.streets.bounds import lower_bound
from benchmarks.streets.cutting import cut, measures
from benchmarks.streets.towns import town
from tests.support.streets import Oracle, random_network, solve, spec_of


def assert_as_the_oracle(spec, **settings):
    result, optimum = solve(spec, **settings), Oracle(spec).optimum()
    assert result["violations"] == []
    if optimum == math.inf:
        assert result["status"] == "incomplete"
    else:
        assert (result["objective"], result["unassigned"]) == (pytest.approx(optimum), [])
        assert (result["bound"] or 0) <= optimum + 1e-9


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("engine", ["auto", "none"])
def test_one_walk_is_optimal(seed, engine):
    spec = random_network(seed, depot=seed % 3 == 0) | {"solver": {"engine": engine}}
    assert_as_the_oracle(spec, evaluations=1000, backend="native")


@pytest.mark.parametrize("seed", range(100, 140))
def test_a_fleet_is_optimal(seed):
    assert_as_the_oracle(random_network(seed, 1 + seed % 3, depot=seed % 5 > 0), evaluations=3000, backend="native")


@pytest.mark.parametrize("seed", range(200, 206))
def test_agents_find_the_optimum_of_a_small_fleet(seed):
    assert_as_the_oracle(random_network(seed, 3), evaluations=400, algorithm="agents")


@pytest.mark.parametrize("seed", range(300, 309))
def test_memetic_is_optimal_with_each_crossover(seed):
    settings = {"crossover": ["ox", "pmx", "dpx"][seed % 3], "population": 20}
    assert_as_the_oracle(
        random_network(seed, depot=seed % 2) | {"solver": settings}, evaluations=80, algorithm="memetic"
    )


@pytest.mark.parametrize("crossover", ["ox", "pmx", "dpx"])
def test_memetic_breeds_better_walks_than_it_starts_with(crossover):
    spec = town(80, 80, 0.3, True, 1).spec() | {"solver": {"crossover": crossover, "population": 6}}
    first, last = (solve(spec, evaluations, algorithm="memetic")["objective"] for evaluations in (6, 60))
    assert last < first


@pytest.mark.parametrize("turns", [False, True])
def test_a_town_is_walked_within_a_third_of_a_percent_of_the_bound(turns):
    streets = town(90, 70, 0.3, turns, 1)
    bound, result = lower_bound(streets, 600), solve(streets.spec(), 10_000, backend="native")
    assert result["bound"] <= result["objective"]
    assert bound <= result["objective"] <= 1.003 * bound


def test_a_large_town_fills_its_gaps_as_it_goes():
    spec = town(1100, 1100, 0.3, True, 1).spec() | {"solver": {"engine": "none"}}
    first, later = (solve(spec, evaluations, backend="native") for evaluations in (1, 8000))
    assert (later["status"], later["violations"]) == ("feasible", [])
    assert later["objective"] < 0.9 * first["objective"]


def test_both_back_ends_agree():
    spec = town(24, 20, 0.3, True, 2).spec(depot=0, vehicles=[{"id": k, "capacity": 500} for k in range(4)])
    plain, native = (solve(spec, 150, backend=backend, workers=2) for backend in ("closures", "native"))
    assert plain["routes"] == native["routes"]


def test_agents_make_districts_more_compact_and_even_than_cutting_one_walk():
    streets, shares = town(150, 150, 0.2, True, 3), (5, 5, 4, 3)
    total = sum(link["demand"] for link in streets.links)
    capacities = [1.2 * total * share / sum(shares) for share in shares]
    walk = solve(streets.spec(depot=0), 1, backend="native")["routes"][0]["walk"]
    cut_q, _, cut_off = measures(streets, cut(streets, walk, capacities, 0)[0], capacities)
    spec = streets.spec(depot=0, vehicles=[{"id": k, "capacity": each} for k, each in enumerate(capacities)])
    spec["semantics"]["districts"] = True
    routes = solve(spec, 40_000, algorithm="agents", backend="native")["routes"]
    q, _, off = measures(streets, [[s["link"] for s in route["walk"] if s["serve"]] for route in routes], capacities)
    assert q == pytest.approx(sum(route["q"] for route in routes) / len(shares))
    assert q > cut_q + 0.1
    assert off < cut_off


STAR = [f"{arm} hub {arm} 5" for arm in "abcd"]


@pytest.mark.parametrize(
    ("formula", "routes", "cost"),
    [("100 + length", 1, 140), ("length ^ 2", 4, 400), ("if(length > 20, inf, 7)", 2, 14)],
)
def test_agents_merge_and_split_as_their_formula_pays(formula, routes, cost):
    spec = spec_of(STAR, {"district_cost": formula}, depot="hub", vehicles=[{"id": k} for k in range(4)])
    result = solve(spec, algorithm="agents")
    assert (len(result["routes"]), result["objective"]) == (routes, cost)


def test_each_agent_has_its_own_cost():
    vehicles = [{"id": "dear", "rate": 3, "capacity": 4}, {"id": "cheap", "rate": 1, "capacity": 3}]
    spec = spec_of(STAR, {"district_cost": "vehicle.rate * length", "demand": 1}, depot="hub", vehicles=vehicles)
    assert {r["vehicle"]: (r["load"], r["cost"]) for r in solve(spec, algorithm="agents")["routes"]} == {
        "dear": (1, 30),
        "cheap": (3, 30),
    }


def test_districts_without_demands_or_a_depot_share_the_streets():
    routes = solve(spec_of(STAR, {"districts": True}, vehicles=[{"id": 1}, {"id": 2}]))["routes"]
    assert [(route["load"], route["length"]) for route in routes] == [(10, 20), (10, 20)]


def test_trips_depots_and_barred_vehicles():
    vehicles = [{"id": "van", "trips": math.inf, "depot": "hub"}, {"id": "cart", "trips": 1, "depot": "a"}]
    rules = {
        "demand": 1,
        "capacity": 1,
        "trip_cost": 2,
        "service_cost": 'if(link.id = "a" and vehicle.id = "van", inf)',
    }
    result = solve(spec_of(STAR, rules, vehicles=vehicles))
    assert [(r["vehicle"], r["trip"], r["walk"][0]["from"]) for r in result["routes"]] == [
        *(("van", trip, "hub") for trip in (1, 2, 3)),
        ("cart", 1, "a"),
    ]
    assert result["terms"] == {"service": 20, "travel": 20, "turns": 0, "trips": 8}


def test_a_fleet_that_is_too_small_serves_as_many_as_it_can():
    spec = spec_of(STAR, {"demand": 'if(link.id = "a", 0.3, 0.1)'}, depot="hub", vehicles=[{"id": 1, "capacity": 0.3}])
    result = solve(spec)
    assert (result["status"], [(each["link"], each["reason"]) for each in result["unassigned"]]) == (
        "incomplete",
        [("a", "capacity")],
    )
    assert "the demand is 0.6, and the vehicles take 0.3" in reconf.load(spec).warnings[0]


def test_a_run_starts_from_an_earlier_result_of_other_data():
    spec = town(40, 40, 0.3, True, 1).spec(depot=0, vehicles=[{"id": k, "capacity": 900} for k in range(4)])
    earlier = solve(spec, 5000, backend="native")
    assert solve(spec, 1, start_from=earlier)["objective"] == earlier["objective"]
    spec["data"]["vehicles"] = [{"id": k, "capacity": 600} for k in range(1, 7)]
    spec["data"]["links"][3]["id"] = "renamed"
    assert solve(spec, 1, start_from=earlier)["status"] == "feasible"


def test_memetic_refuses_a_fleet():
    with pytest.raises(reconf.SpecError, match="one walk that serves everything"):
        solve(spec_of(STAR, vehicles=[{"id": 1}, {"id": 2}]), algorithm="memetic")
