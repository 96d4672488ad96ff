"""The verifier, and the forms in which routes are written."""

import csv
import json
import math
from functools import cache
from pathlib import Path

import openpyxl
import pytest

import reconf
from tests.support.browser import chromium
from tests.support.streets import random_network, spec_of

EXAMPLE = Path(__file__).parents[3] / "examples" / "waste-collection"
SPEC = spec_of(
    ["s a b 1", "e b c 2 one_way", "n c a 4", "x b c 8 optional"],
    {"demand": 1},
    turns=[{"link": "x", "next": "n", "cost": math.inf}, {"link": "s", "next": "e", "cost": 16}],
    vehicles=[{"id": "big", "capacity": 3}, {"id": "small", "capacity": 2}],
    depot="a",
)


def verified(*routes):
    """A route is its vehicle and then steps such as `s:ab`, with a `!` if it serves."""

    def step(text):
        return {"link": text[0], "from": text[2], "to": text[3], "serve": text.endswith("!")}

    plan = [{"vehicle": vehicle, "walk": list(map(step, steps))} for vehicle, *steps in map(str.split, routes)]
    return reconf.verify(reconf.load(SPEC), {"routes": plan}).to_dict()


def test_a_sound_plan_is_priced():
    result = verified("big s:ab! e:bc! n:ca!")
    assert (result["status"], result["objective"], result["routes"][0]["q"]) == ("feasible", 23, 3 / 5)


@pytest.mark.parametrize(
    ("routes", "rule", "detail"),
    [
        (["small s:ab! e:bc! n:ca!"], "capacity", "small carries 3, and its capacity is 2"),
        (["big n:ac! e:cb s:ba!"], "one_way", "big drives e the wrong way"),
        (["big s:ab! x:bc n:ca!"], "turn_cost", "big makes the forbidden turn from x to n at c"),
        (["big s:ab! n:ca!"], "walk", "big ends s at b, but goes on with n from c"),
        (["big s:ab! e:bc!"], "depot", "big ends at c, not at a"),
        (["big s:ab! s:ba!"], "required", "big serves s, which needs no service, or no more"),
        (["big s:ab! s:ba", "big n:ac! n:ca"], "trips", "big makes 2 trips, and the limit is 1"),
    ],
)
def test_each_broken_rule_is_found(routes, rule, detail):
    assert verified(*routes)["violations"] == [{"rule": rule, "detail": detail}]


def test_work_that_is_missing_is_listed():
    result = verified("big s:ab! e:bc n:ca!")
    assert (result["status"], [each["link"] for each in result["unassigned"]]) == ("incomplete", ["e"])


@pytest.mark.parametrize(
    ("route", "message"), [("bus s:ab", "no vehicle"), ("big z:ab", "no link"), ("big s:ac", "joins a and b")]
)
def test_a_plan_of_other_streets_is_refused(route, message):
    with pytest.raises(reconf.SpecError, match=message):
        verified(route)


@cache
def town():
    problem = reconf.load(EXAMPLE / "spec.yaml")
    return problem, reconf.solve(problem, max_evals=2000, workers=1)


@pytest.mark.parametrize("seed", [None, 1, 2, 3, 4, 5, 6])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_spreadsheet_of_steps_is_read_back(tmp_path, seed, ending):
    problem = reconf.load(random_network(seed, seed % 3)) if seed else town()[0]
    result = reconf.solve(problem, max_evals=5, workers=1) if seed else town()[1]
    result.write(tmp_path / f"plan.{ending}")
    again = reconf.verify(problem, tmp_path / f"plan.{ending}").to_dict()
    assert (again["objective"], again["unassigned"]) == (result.objective, result.to_dict()["unassigned"])


def test_a_drivers_list_adds_up_and_follows_streets_by_name(tmp_path):
    result = town()[1]
    result.write(tmp_path / "plan.xlsx")
    route = result.to_dict()["routes"][0]
    rows = [
        row
        for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")[route["vehicle"]].values
        if isinstance(row[0], int)
    ]
    assert (rows[0][2:5], rows[-1][4]) == (("drive", "Depot Road", "Southern Bypass / Gasworks Lane"), "Yard")
    assert (sum(row[5] for row in rows), rows[-1][6]) == pytest.approx((route["cost"], route["load"]))
    assert len(rows) < len(route["walk"])


def test_geojson_has_closed_routes_and_every_service(tmp_path):
    result = town()[1]
    result.write(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    yard = next(
        [float(r["long"]), float(r["lat"])] for r in csv.DictReader((EXAMPLE / "banks.csv").open()) if r["id"] == "Yard"
    )
    routes = result.to_dict()["routes"]
    lines = [each["geometry"]["coordinates"] for each in features if each["properties"]["kind"] == "route"]
    assert [(line[0], line[-1]) for line in lines] == [(yard, yard)] * len(routes)
    assert len(features) - len(lines) == sum(len(r["nodes"]) + sum(s["serve"] for s in r["walk"]) for r in routes)


def test_the_map_shows_the_routes_and_keeps_text_as_text(tmp_path):
    name = "</script><b>bold"
    corners = [{"id": id, "x": x, "y": y} for id, x, y in [("a", 0, 0), ("b", 9, 0), ("c", 9, 9)]]
    vehicles = [{"id": name, "capacity": 1}, {"id": "other", "capacity": 1}]
    spec = spec_of(["s a b 1", "e b c 1"], {"demand": 1}, nodes=corners, vehicles=vehicles, depot="a")
    reconf.solve(reconf.load(spec), max_evals=5, workers=1).write(tmp_path / "plan.html")
    with chromium() as browser:
        page, errors = browser.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "plan.html").as_uri())
        assert (page.locator(".street.served").count(), page.locator(".street.idle").count()) == (2, 0)
        page.get_by_role("button", name=name).click()
        page.wait_for_selector(".street.idle", state="attached")
        assert (page.locator(".street.served.faded").count(), errors) == (1, [])
