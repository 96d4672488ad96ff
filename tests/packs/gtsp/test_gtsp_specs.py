import pytest

import reconf
from reconf.importers import import_instance
from tests.support.browser import chromium

# The best tour is the 3-4-5 triangle A, B1, C1.
PLACES = [("A", "home", 0, 0), ("B1", "b", 3, 0), ("B2", "b", 30, 0), ("C1", "c", 3, 4), ("C2", "c", 0, 40)]
NODES = [dict(zip(("id", "cluster", "x", "y"), place, strict=True)) for place in PLACES]
BARE = [{"id": id, "cluster": cluster} for id, cluster, *_ in PLACES]
ONE_WAY = {("A", "C2"), ("C2", "B2"), ("B2", "A")}
MATRIX = {a: {b: 1 if (a, b) in ONE_WAY else 9 for b, *_ in PLACES} for a, *_ in PLACES}
FILE = """NAME : tiny
TYPE : GTSP
DIMENSION : 4
GTSP_SETS : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0.2
3 3 4
4 50 50
GTSP_SET_SECTION
1 1 -1
3 2 -1
2 4
  3 -1
EOF
"""


def loaded(nodes=NODES, data=None, **sections):
    return reconf.load({"pack": "gtsp", "data": {"nodes": nodes, **(data or {})}, **sections})


def solved(problem):
    return reconf.solve(problem, backend="closures", workers=1)


def renamed(**names):
    return [{names.get(key, key): value for key, value in node.items()} for node in NODES]


@pytest.mark.parametrize(
    "nodes",
    [
        NODES,
        renamed(x="easting", y="northing"),
        [{**bare, "at": {"x": x, "y": y}} for bare, (*_, x, y) in zip(BARE, PLACES, strict=True)],
    ],
)
def test_the_distance_defaults_to_the_straight_line(nodes):
    result = solved(loaded(nodes))
    assert (result.objective, sorted(result.tour)) == (12, ["A", "B1", "C1"])


@pytest.mark.parametrize("names", [("lat", "long"), ("latitude", "longitude"), ("lat", "lng")])
def test_latitudes_give_kilometres(names):
    nodes = [{"id": k, "cluster": k, names[0]: 90 * k, names[1]: 10} for k in (0, 1)]
    assert solved(loaded(nodes)).objective == pytest.approx(20_015, abs=1)  # to the pole and back


@pytest.mark.parametrize(
    ("nodes", "data"),
    [
        (BARE, {"distances": MATRIX}),
        (NODES, {"distance": MATRIX}),
        ([{**node, "distance": MATRIX[node["id"]]} for node in BARE], {}),
    ],
)
def test_given_distances_come_before_coordinates_and_keep_their_direction(nodes, data):
    result = solved(loaded(nodes, data))
    assert (result.objective, result.tour) == (3, ["A", "C2", "B2"])


def test_a_list_of_pairs_works_as_the_error_advises(tmp_path):
    rows = (f"{a},{b},{length}" for a, row in MATRIX.items() for b, length in row.items() if a[0] != b[0])
    (tmp_path / "legs.csv").write_text("\n".join(["from,to,km", *rows]))
    data = {"distances": tmp_path / "legs.csv"}
    with pytest.raises(reconf.SpecError, match=r"distance: distances\[a.id, b.id\]"):
        loaded(NODES, data)
    assert solved(loaded(NODES, data, semantics={"distance": "distances[a.id, b.id]"})).tour == ["A", "C2", "B2"]


def test_no_nodes_make_an_empty_tour():
    result = solved(loaded([]))
    assert (result.objective, result.tour) == (0, [])


@pytest.mark.parametrize(
    ("nodes", "sections", "message"),
    [
        (BARE, {}, "nothing says how far apart"),
        (renamed(cluster="clusters"), {}, "Rename clusters to cluster"),
        ([*NODES, {"id": "D", "x": 1, "y": 1}], {}, "D.? has no cluster"),
        ([*NODES, {"id": "D", "cluster": "b; c", "x": 1, "y": 1}], {}, "D.? has several clusters"),
        ([*NODES, {"id": "D", "cluster": "c", "x": 1}], {}, "from .?D.? to .?B1.? has no value"),
        ([{**node, "lat": 1, "long": 2} for node in NODES], {}, "several places"),
        (NODES, {"data": {"distances": 5}}, "not a matrix"),
        (NODES, {"semantics": {"distance": "a.cluster"}}, "number"),
        (NODES, {"display": {"location": "node.x"}}, "should be a point"),
    ],
)
def test_bad_specs_are_refused(nodes, sections, message):
    with pytest.raises(reconf.SpecError, match=message):
        loaded(nodes, **sections)


def test_a_gap_in_the_distances_that_check_missed_stops_the_search():
    nodes = [{"id": k, "cluster": k, "x": k} for k in range(20)]
    problem = loaded(nodes, semantics={"distance": "if(a.x != 14 or b.x != 18, abs(a.x - b.x))"})
    with pytest.raises(reconf.SpecError, match=r"from .?14.? to .?18.? has no value"):
        solved(problem)


def test_likely_slips_get_warnings():
    problem = loaded([*NODES, {"id": "D", "cluster": "B", "x": 1, "y": 1}], {"minutes": MATRIX})
    assert ["nearly the same" in each or "matrix minutes" in each for each in problem.warnings].count(True) == 2


@pytest.mark.parametrize(
    ("tour", "objective", "broken"),
    [
        (["B1", "C1", "A", "B1"], 12, []),
        (["A", "B1"], 6, ["c is not visited"]),
        (["A", "B1", "B2"], 60, ["b is visited 2 times, at B1 and B2", "c is not visited"]),
    ],
)
def test_a_tour_written_by_hand_is_verified(tour, objective, broken):
    result = reconf.verify(loaded(), {"tour": tour})
    assert (result.objective, [violation.detail for violation in result.violations]) == (objective, broken)


def test_an_unknown_node_is_refused_with_its_place():
    with pytest.raises(reconf.SpecError, match=r"tour\[2\]"):
        reconf.verify(loaded(), {"tour": ["A", "B3", "C1"]})


def imported(tmp_path, text):
    (tmp_path / "tiny.gtsp").write_text(text)
    return reconf.load(import_instance("gtsp", tmp_path / "tiny.gtsp", tmp_path / "out"))


def test_an_import_has_the_files_numbers_and_whole_distances(tmp_path):
    result = solved(imported(tmp_path, FILE))
    assert (result.objective, sorted(result.tour)) == (12, ["1", "2", "3"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 2 -1", "3 2 1 -1", "node 1 is in set 1 already"),
        ("3 2 -1", "1 2 -1", "set 1 comes twice"),
        ("3 2 -1", "3 -1", "set 3 has no nodes"),
        ("2 4\n", "2\n", "node 4 is in no set"),
        ("  3 -1", "  3", "ends where a node or -1 should follow"),
        ("SETS : 3", "SETS : 4", "ends where the number of a set should follow"),
        ("TYPE : GTSP", "TYPE : TSP", "cannot be imported"),
    ],
)
def test_damaged_files_are_refused(tmp_path, old, new, message):
    with pytest.raises(reconf.SpecError, match=message):
        imported(tmp_path, FILE.replace(old, new))


@pytest.mark.parametrize(
    ("name", "best"), [("3burma14", 1805), ("4br17", 31), ("4gr17", 1309), ("6bayg29", 707), ("10att48", 5394)]
)
def test_public_files_have_their_published_optima(instances, tmp_path, name, best):
    result = solved(reconf.load(import_instance("gtsp", instances / "gtsp" / f"{name}.gtsp", tmp_path)))
    assert (result.status, result.objective) == ("optimal", best)


def test_the_map_shows_the_tour_and_keeps_names_as_text(tmp_path):
    solved(loaded(display={"label": '"<img src=x>"'})).write(tmp_path / "tour.html")
    with chromium() as browser:
        page, errors = browser.new_page(), []
        page.on("pageerror", errors.append)
        page.goto((tmp_path / "tour.html").as_uri())
        page.locator(".map").scroll_into_view_if_needed()
        box = page.locator(".map .base").bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert "<img src=x>" in page.locator(".tooltip").inner_text()
        assert page.locator(".map .tie").get_attribute("d").count("M") == 2
        assert (errors, page.locator("img").count()) == ([], 0)
