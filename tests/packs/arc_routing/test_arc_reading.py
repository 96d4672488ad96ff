"""What a spec of streets means, and what is said when it is wrong."""

import json
import math

import pytest

import reconf
from reconf.spec import load_spec
from tests.support.streets import solve, spec_of

SQUARE = ["s a b 1", "e b c 1", "n c d 1", "w d a 1"]
CORNERS = [{"id": id, "x": x, "y": y} for id, x, y in [("a", 0, 0), ("b", 9, 0), ("c", 9, 9), ("d", 0, 9)]]
METRES = 111.195  # in a thousandth of a degree, on the equator


def served(result):
    return [step["link"] for route in result["routes"] for step in route["walk"] if step["serve"]]


@pytest.mark.parametrize(("formula", "second"), [("if(angle = 90, 0, 5)", "b"), ("if(angle = -90, 0, 5)", "d")])
def test_angles_are_positive_to_the_left(formula, second):
    result = solve(spec_of(SQUARE, {"turn_cost": formula}, nodes=CORNERS, depot="a"))
    assert (result["objective"], result["routes"][0]["walk"][0]["to"]) == (4, second)


def test_the_closing_turn_counts_only_without_a_depot_to_set_out_from():
    assert solve(spec_of(SQUARE, {"turn_cost": 10}))["objective"] == 44
    assert solve(spec_of(SQUARE, {"turn_cost": 10}, depot="a"))["objective"] == 44
    assert solve(spec_of(SQUARE, {"turn_cost": 10}, depot="a", vehicles=[{"id": 1}]))["objective"] == 34


def test_a_formula_overrules_the_table_and_says_so():
    turns = [{"link": one, "next": other, "cost": 7} for one, other in ("se", "es")]
    assert solve(spec_of(SQUARE, turns=turns))["objective"] == 8  # there and back again
    assert solve(spec_of(SQUARE, {"turn_cost": "default(turn.cost, 3)"}, turns=turns))["objective"] == 20
    overruled = spec_of(SQUARE, {"turn_cost": 0}, turns=turns)
    assert (solve(overruled)["objective"], "overrules 2 of the costs" in reconf.load(overruled).warnings[0]) == (
        4,
        True,
    )


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        ([{}, {}], ["1", "2"]),
        ([{"required": True}, {}], ["1"]),
        ([{"required": False}, {}], ["2"]),
        ([{"demand": 0}, {"demand": 2}], ["2"]),
        ([{"demand": 0, "required": True}, {"demand": 2, "required": False}], ["1"]),
    ],
)
def test_which_links_are_required(cells, wanted):
    links = [{"id": k + 1, "from": k, "to": k + 1, "cost": 1, **own} for k, own in enumerate(cells)]
    assert sorted(served(solve({"pack": "arc-routing", "data": {"links": links}}))) == wanted


@pytest.mark.parametrize("depot", ["c", {"id": "c"}, {"node": "c"}, [{"id": "c"}], {"x": 8, "y": 10}])
def test_ways_to_name_the_depot(depot):
    assert (
        solve(spec_of(SQUARE, depot=depot, nodes=CORNERS, vehicles=[{"id": 1}]))["routes"][0]["walk"][0]["from"] == "c"
    )


def test_without_costs_links_are_as_long_as_their_ends_are_apart():
    links = [{"id": 1, "from": "a", "to": "c"}]
    assert solve({"pack": "arc-routing", "data": {"links": links, "nodes": CORNERS}})["objective"] == pytest.approx(
        18 * 2**0.5
    )


@pytest.mark.parametrize(
    ("links", "turns", "detail"),
    [
        (["x a p 1 one_way"], [], "link x cannot be left: x is one-way from a to p"),
        (["in p a 1 one_way optional", "x p q 1"], [], "link x cannot be reached: in is one-way from p to a"),
        (["x a p 1"], [("x", "x", "p")], "link x cannot be left: the U-turn on x at p is forbidden"),
        (
            ["in a p 1 optional", "x p q 1"],
            [("in", "x", "p")],
            "link x cannot be reached: the turn from in to x at p is forbidden",
        ),
        (
            ["in a p inf optional", "x p q 1"],
            [],
            "link x cannot be reached: in is closed, and it cannot be left: in is closed",
        ),
        (["x p q 1"], [], "link x cannot be reached: no link joins it to the"),
        (["x a c inf"], [], "link x cannot be driven"),
    ],
)
@pytest.mark.parametrize("fleet", [{}, {"depot": "c", "vehicles": [{"id": 1}]}])
def test_a_street_that_is_cut_off_is_named_with_the_cause(links, turns, detail, fleet):
    listed = (
        {"turns": [{"link": a, "next": b, "node": node, "cost": math.inf} for a, b, node in turns]} if turns else {}
    )
    spec = spec_of(SQUARE + links, **listed, **fleet)
    result = solve(spec, 20)
    (left_out,) = result["unassigned"]
    assert (result["status"], left_out["link"], left_out["reason"]) == ("incomplete", "x", "unreachable")
    assert left_out["detail"].startswith(detail)
    assert detail in reconf.load(spec).warnings[0]
    assert sorted(served(result)) == sorted("senw")


@pytest.mark.parametrize(
    ("links", "turn_cost", "cause"),
    [
        ([*(f"{link} optional" for link in SQUARE), "x a p 1 one_way"], 0, "x is one-way from a to p"),
        (["x a p 1 one_way"], 0, "x is one-way from a to p"),
        (["x a p 1"], "if(link = next, inf, 0)", "the U-turn on x at p is forbidden"),
    ],
)
def test_the_cause_is_named_when_no_street_can_be_served(links, turn_cost, cause):
    (left_out,) = solve(spec_of(links, {"turn_cost": turn_cost}), 20)["unassigned"]
    assert left_out["detail"] == f"link x cannot be left: {cause}"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (spec_of(["s a b -1"]), "the cost of s is -1"),
        (spec_of(SQUARE, {"cost": 'if(link.id = "s", 1)'}), "link e has no cost"),
        (spec_of(SQUARE, {"demand": "inf"}), "the demand of s is inf"),
        (spec_of(SQUARE, {"cost": "link.cots"}), "Did you mean cost?"),
        (spec_of(SQUARE, {"turn_cost": "abs(angle)"}), "have no coordinates"),
        (spec_of(SQUARE, {"turn_cost": -1}), "costs -1"),
        (spec_of(SQUARE, {"capacity": 5}), "capacity has no meaning without vehicles"),
        (spec_of(SQUARE, {"districts": True}), "districts has no meaning without vehicles"),
        (spec_of(SQUARE, depot="z"), 'the depot "z" is not a node'),
        (spec_of(SQUARE, depot=["a", "b"]), "there are 2 depots"),
        (spec_of(SQUARE, vehicles=[{"id": 1, "depot": "a"}, {"id": 2}]), "2 has no depot"),
        (spec_of(SQUARE, vehicles=[{"id": 1, "trips": 1.5}]), "would make 1.5 trips"),
        (spec_of(SQUARE, turns=[{"link": "s", "next": "z", "cost": 1}]), '"z"'),
        (spec_of(SQUARE, turns=[{"link": "s", "next": "n", "cost": 1}]), "s and n do not meet"),
        (spec_of(SQUARE, turns=[{"link": "s", "next": "e", "node": "a", "cost": 1}]), "They meet at b."),
        (spec_of(SQUARE, turns=[{"link": "s", "next": "e"}]), "this turn has no cost"),
        (spec_of(SQUARE, turns=[{"link": "s", "next": "e", "cost": k} for k in (1, 2)]), "has another cost"),
        (
            {"pack": "arc-routing", "data": {"links": [{"id": 1, "start": "a", "cost": 1}]}},
            "needs the columns from and to",
        ),
        ({"pack": "arc-routing", "data": {"links": [{"id": 1, "from": "a", "cost": 1}]}}, "link 1 has no to"),
    ],
)
def test_faults(spec, message):
    with pytest.raises(reconf.SpecError) as caught:
        reconf.load(spec)
    assert message in str(caught.value)


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def mapped(folder, *features, links="town.geojson", more=""):
    (folder / "town.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "spec.yaml").write_text(f"pack: arc-routing\ndata:\n  links: {links}\n{more}")
    return folder / "spec.yaml"


ALONG = feature("LineString", [[0, 0], [0.001, 0], [0.002, 0], [0.004, 0]], id="along", demand=8)
ACROSS = feature("MultiLineString", [[[0.001, 0, 55], [0.001, 0.001, 57]]], id="across", demand=1)


def test_lines_are_cut_where_they_meet_and_share_their_demand(tmp_path):
    more = "semantics:\n  turn_cost: if(link = next, 1000, abs(angle))"
    result = solve(mapped(tmp_path, ALONG, ACROSS, more=more))
    assert sorted(served(result)) == ["across", "along#1", "along#2"]
    assert result["objective"] == pytest.approx(10 * METRES + 3 * 1000 + 2 * 90, rel=1e-5)
    assert result["routes"][0]["load"] == pytest.approx(9)


def test_points_are_nodes_and_oneway_is_read_as_maps_write_it(tmp_path):
    back = feature("LineString", [[0, 0], [0.002, 0.002], [0.004, 0]], oneway="-1", demand=1)
    point = feature("Point", [0.002, 0], id="Yard")
    more = "  nodes: town.geojson#points\n  depot: Yard"
    walk = solve(mapped(tmp_path, ALONG, back, point, links="town.geojson#lines", more=more))["routes"][0]["walk"]
    assert [(step["link"], step["to"]) for step in walk] == [("along#2", "0.004 0"), ("2", "0 0"), ("along#1", "Yard")]


def test_lines_on_a_national_grid_are_measured_on_the_plane(tmp_path):
    assert solve(mapped(tmp_path, feature("LineString", [[4e5, 3e5], [400030, 300040]])))["objective"] == 100


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (feature("Polygon", [[[0, 0], [1, 0], [0, 1], [0, 0]]]), 'feature 2: a "Polygon" cannot be read'),
        (feature("LineString", [[0, 0]]), "at least two positions"),
        (feature("LineString", [[0, 0], ["east", 1]]), "a position must be two numbers"),
        (feature("LineString", [0, 0]), "a position must be two numbers"),
        (feature("Point", [0, 0]), "link 2 is not a line"),
        (feature("LineString", [[0, 0], [1, 1]], oneway="reversible"), 'oneway is "reversible"'),
        (7, "not a GeoJSON feature"),
    ],
)
def test_faults_in_geojson(tmp_path, wrong, message):
    with pytest.raises(reconf.SpecError) as caught:
        reconf.load(mapped(tmp_path, ALONG, wrong))
    assert message in str(caught.value)


def test_geojson_is_confined_like_any_other_file(tmp_path):
    (inside := tmp_path / "inside").mkdir()
    spec = mapped(tmp_path, ALONG, links="../town.geojson").rename(inside / "spec.yaml")
    assert load_spec(spec).faults == ()
    assert "outside the folder" in load_spec(spec, confine=inside).faults[0].message
