"""The HTML report in a browser. Every test also fails on a console error, or on a request for anything else."""

import dataclasses
import re

import pytest

import reconf
from reconf.kinds import Ordinary
from reconf.report.answer import ScheduleAnswer
from reconf.report.result import Result
from reconf.solver.outcome import Outcome, Progress, Run
from tests.support import reports
from tests.support.browser import chromium
from tests.support.hand_plans import problem_from
from tests.support.reports import AWKWARD_TEXTS, SHOP, SHOP_PLAN, result_of


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        # Far from the plans' own zone, which the page must keep to.
        yield browser.new_page(viewport={"width": 1300, "height": 1400}, timezone_id="Pacific/Auckland")


@pytest.fixture
def show(tab, tmp_path):
    path, troubles = tmp_path / "plan.html", []
    listeners = {
        "console": lambda message: troubles.append(message.text),
        "pageerror": lambda error: troubles.append(error.stack),
        "request": lambda request: request.url == path.as_uri() or troubles.append(request.url),
    }

    def shown(result):
        result.write(path)
        tab.goto(path.as_uri())
        return settled(tab)

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield shown
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert troubles == []


def settled(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def texts(page, selector):
    return settled(page).locator(selector).all_text_contents()


def centre(page, selector, text):
    box = settled(page).locator(selector).get_by_text(text, exact=True).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def tooltip_at(page, point):
    page.mouse.move(*point)
    assert page.locator(".tooltip").is_visible()
    facts = zip(texts(page, ".tooltip dt"), texts(page, ".tooltip dd"), strict=True)
    return {"id": page.text_content(".tooltip strong"), **dict(facts)}


def test_a_shop_shows_its_lanes_marks_and_lists(show):
    page = show(result_of(SHOP, SHOP_PLAN))
    assert texts(page, ".status") == ["Incomplete"]
    assert texts(page, ".headlines strong") == ["450", "3 of 4", "14:00", "2 of 3"]
    assert texts(page, ".gantt .lane-name") == ["M1", "M2", "M3", "Ann", "Bob"]
    assert texts(page, "#schedule .legend > *") == ["blue", "gold", "red", "Setup", "Pause", "Closed", "Locked"]
    assert all(page.locator(f".gantt path.{mark}").count() for mark in ("setup", "pause", "closed", "locked"))
    assert texts(page, "#objective .meter") == ["finish360", "changeovers90"]
    assert texts(page, "#time-use .value") == ["100%", "50%", "0%", "17%", "8%"]
    assert texts(page, "#profiles h3") == ["craneup to 2 of 2"]
    assert texts(page, "#left-out td")[:3] == ["C", "Crown", "no capable resource"]
    assert texts(page, "#work td")[:8] == ["1", "007", "Acme", "Mon 2027-03-22", "08:00", "08:30", "09:30", "Ann"]


def test_a_bar_lies_at_its_time_on_its_lane_and_tells_about_its_task(show):
    page = show(result_of(SHOP, SHOP_PLAN))
    point = centre(page, ".gantt .tick", "13:30")[0], centre(page, ".gantt .lane-name", "M1")[1]
    assert tooltip_at(page, point) == {
        "id": "B",
        "On": "M1",
        "Setup": "Mon 22 Mar 09:30 – 10:00 (30min)",
        "Task": "Mon 22 Mar 10:00 – 14:00 (3h)",
        "Pauses": "Mon 22 Mar 12:00 – 13:00",
        "setter": "Ann",
        "Colour": "blue",
    }
    assert centre(page, ".gantt .bar-label", "Dune")[0] == pytest.approx(
        centre(page, ".gantt .tick", "10:00")[0], abs=1
    )
    page.mouse.move(point[0], centre(page, ".gantt .lane-name", "M3")[1])
    assert page.locator(".tooltip").is_hidden()


def test_the_wheel_zooms_about_the_pointer_and_dragging_pans(show):
    page = show(result_of(SHOP, SHOP_PLAN))

    def at(time):
        return centre(page, ".gantt .tick", time)[0]

    whole, eleven, hour = texts(page, ".gantt .tick"), at("11:00"), at("12:00") - at("11:00")
    y = centre(page, ".gantt .lane-name", "M3")[1]
    page.mouse.move(eleven, y)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    assert at("11:00") == pytest.approx(eleven, abs=2)
    assert at("12:00") - at("11:00") > 1.5 * hour
    page.mouse.down()
    page.mouse.move(eleven - 100, y, steps=2)
    page.mouse.up()
    assert at("11:00") == pytest.approx(eleven - 100, abs=2)
    page.get_by_label("Fit everything").click()
    assert texts(page, ".gantt .tick") == whole
    page.get_by_label("Zoom in").click()
    assert at("12:00") - at("11:00") == pytest.approx(2 * hour, abs=2)


def test_search_and_the_legend_pick_out_tasks(show):
    page = show(result_of(SHOP, SHOP_PLAN))

    def clear_labels():
        return set(texts(page, ".gantt .bar-label:not(.faded)"))

    page.fill("#search", "RED m2")
    assert (texts(page, "#found"), clear_labels()) == (["1 task"], {"Dune"})
    assert texts(page, "#work tbody button:visible") == ["D", "D"]
    page.press("#search", "Enter")
    assert len(texts(page, ".gantt path.selected")) == 1
    page.get_by_role("button", name="red", exact=True).click()
    assert clear_labels() == {"Acme", "Dune"}
    page.keyboard.press("Escape")
    assert clear_labels() == {"Acme", "Bolt", "Dune"}


def test_a_whole_name_finds_only_itself(show):
    spec = """
    data: {tasks: [{id: stop 1}, {id: stop 2}, {id: stop 3}], resources: [{id: van 1}, {id: van 2}, {id: van 12}]}
    semantics: {duration: 1}
    """
    plan = [{"task": f"stop {n}", "resource": f"van {van}", "start": 0} for n, van in enumerate((2, 1, 12), 1)]
    page = show(reconf.verify(reconf.Problem(Ordinary(problem_from(spec))), {"assignments": plan}))
    for query, found in (("Van 1", [2]), ("an 1", [2, 3]), ("12 stop", [3]), ("lorry", [])):
        page.fill("#search", query)
        assert texts(page, "#work tbody button:visible") == [f"stop {n}" for n in found]


def test_nights_are_folded_away_unless_work_goes_on_in_them(show):
    spec = """
    time: {start: 2027-03-22 08:00}
    calendars: {day: {weekly: [Mon-Fri 08:00-16:00]}}
    data: {tasks: [{id: A}, {id: B}], resources: [{id: M}]}
    semantics: {duration: 8h, calendar: day}
    """
    page = show(result_of(spec, "A M 0, B M 1440"))
    a, b = (centre(page, ".gantt .bar-label", name) for name in "AB")
    assert (a[0], tooltip_at(page, b)["id"]) == (pytest.approx(centre(page, ".gantt .tick", "12:00")[0], abs=1), "B")
    assert "00:00" not in texts(page, ".gantt .tick")
    page.get_by_label("Fold closed time").uncheck()
    assert "00:00" in texts(page, ".gantt .tick")
    assert centre(page, ".gantt .bar-label", "B")[0] > b[0] + 100
    assert "00:00" in texts(show(result_of(spec, "A M 600, B M 1440")), ".gantt .tick")


def test_the_keyboard_walks_through_the_tasks(show):
    page = show(result_of(SHOP, SHOP_PLAN))
    visited = []
    for key in ("ArrowRight", "ArrowRight", "ArrowDown"):
        page.press(".gantt", key)
        visited += texts(page, ".tooltip:visible strong")
    assert visited == ["007", "B", "D"]


def test_a_replan_shows_now_and_what_moved(show):
    page = show(result_of(SHOP, SHOP_PLAN.replace("B M1 120", "B M3 150"), earlier=SHOP_PLAN, now=60))
    assert centre(page, ".gantt .now-label", "now")[0] == pytest.approx(centre(page, ".gantt .tick", "09:00")[0], abs=1)
    assert texts(page, "#moved td")[2:] == [
        "M1",
        "Mon 2027-03-22 10:00",
        "M3",
        "10:30",
        "other resource, later",
        "30min",
    ]
    assert tooltip_at(page, centre(page, ".gantt .bar-label", "Acme"))["Locked"] == "already begun"


@pytest.mark.parametrize(
    ("day", "hours"), [("2027-03-28", [0, 1, 3, 4, 5, 6, 7]), ("2027-10-31", [0, 1, 2, 2, 3, 4, 5])]
)
def test_the_axis_follows_the_clocks(show, day, hours):
    spec = f"time: {{start: {day}, zone: Europe/Berlin}}\ndata: {{tasks: [{{id: A}}]}}\nsemantics: {{duration: 390}}"
    ticks = texts(show(result_of(spec, "A - 0")), ".gantt .tick")
    assert [int(tick[:2]) for tick in ticks if tick.endswith(":00")] == hours


def test_tasks_that_overlap_are_stacked_and_a_batch_is_framed(show):
    page = show(result_of(reports.OVEN, reports.OVEN_PLAN))
    rye, buns, tart = (centre(page, ".gantt .bar-label", name) for name in ("rye", "buns", "tart"))
    assert (rye[0], rye[1]) == pytest.approx((buns[0], tart[1]), abs=1)
    assert buns[1] > rye[1] + 15
    assert page.locator(".gantt path.batch").count() == 1


def test_the_map_has_the_route_in_order_with_north_up(show):
    page = show(result_of(reports.ROUND, reports.ROUND_PLAN))
    north, east, west = (centre(page, ".stop-number", number) for number in "123")
    assert east[0] - north[0] == pytest.approx(east[1] - north[1], abs=1)
    assert east[0] > north[0] > west[0]
    assert tooltip_at(page, east)["id"] == "east"
    assert page.get_attribute(".map .base-leg", "d").count("L") == 4  # out, back to reload, out again, and home
    assert texts(page, "#peaks .value") == ["9 of 10", "7 of 10"]


def test_latitudes_and_longitudes_keep_their_shape_across_the_date_line(show):
    spec = """
    data:
      tasks: [{id: A, lat: 60, long: 179}, {id: B, lat: 60, long: -179}, {id: C, lat: 61, long: -179}]
      resources: [{id: V}]
    semantics: {duration: 1}
    display: {location: "latlong(task.lat, task.long)"}
    """
    page = show(result_of(spec, "A V 0, B V 1, C V 2"))
    a, b, c = (centre(page, ".stop-number", number) for number in "123")
    assert b[0] - a[0] == pytest.approx(b[1] - c[1], rel=0.03)  # at 60° a degree of longitude is half as long


def test_an_assignment_has_cards_and_shows_the_overload(show):
    page = show(result_of(reports.ROOMS, reports.ROOMS_PLAN))
    assert page.locator(".gantt").count() == 0
    assert texts(page, ".board article:nth-child(2) .chip") == ["art", "music"]
    assert texts(page, "#peaks .over") == ["studio21 of 20"]
    assert texts(page, "#broken td")[0] == "capacity"
    assert tooltip_at(page, centre(page, ".board", "music"))["Breaks"] == "capacity"


def test_a_solved_plan_shows_the_search(show):
    data = {"tasks": [{"id": n, "d": n} for n in range(1, 6)], "resources": [{"id": "M"}, {"id": "N"}]}
    problem = reconf.load({"data": data, "semantics": {"duration": "task.d"}})
    page = show(reconf.solve(problem, max_evals=200, seed=1, workers=1, backend="closures"))
    assert re.search(r"\b8\b", page.text_content("#progress h3 small"))
    assert page.locator("#progress path.line").count() == 1


def test_a_search_that_gained_only_rounding_is_a_level_line(show):
    report = reports.report_of(reports.OVEN, reports.OVEN_PLAN)
    history = (Progress("searching", 0.1, 1, (40.10000000000001,)), Progress("searching", 0.2, 2, (40.1,)))
    outcome = Outcome(
        report.verdict, Run("auto", "general", "closures", 1, 1, 2, 1.0, 0.0, "time"), None, False, history
    )
    page = show(Result(ScheduleAnswer(dataclasses.replace(report, outcome=outcome))))
    assert re.fullmatch(r"M[\d.]+ ([\d.]+)H[\d.]+V\1H[\d.]+", page.get_attribute("#progress path.line", "d"))


@pytest.mark.parametrize(
    ("semantics", "plan"),
    [("{duration: 0, minimize: inf}", "A M 0"), ("{duration: 1}", ""), ("{duration: 1e15}", "A M 0")],
)
def test_plans_of_no_length_no_work_or_no_end_still_show(show, semantics, plan):
    spec = "time: {start: 2027-03-22}\ndata: {tasks: [{id: A}], resources: [{id: M}]}\ndisplay: {location: 'xy(1, 1)'}"
    page = show(result_of(f"{spec}\nsemantics: {semantics}", plan))
    assert len(texts(page, ".gantt path.bar")) == len(texts(page, ".map .stop")) == bool(plan)


def test_markup_in_names_stays_text(show):
    spec, plan = reports.awkward_case()
    page = show(reconf.verify(reconf.load(spec), plan))
    assert page.title() == page.text_content("h1") == spec["name"]
    for selector in (".gantt .bar-label", "#schedule .legend button", "#work td button"):
        assert set(texts(page, selector)) == set(AWKWARD_TEXTS)
    assert tooltip_at(page, centre(page, ".gantt .bar-label", "<b id=marked>bold</b>"))["On"] == "<b id=marked>bold</b>"
    assert page.locator("#marked").count() == 0
    assert page.locator("script").count() == 2
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'; script-src 'sha256-")
    assert "unsafe" not in policy


def test_a_large_plan_draws_only_what_is_in_sight_and_prints_every_lane(show):
    tasks, machines = range(5000), [f"M{n}" for n in range(100)]
    data = {"tasks": [{"id": f"T{n}"} for n in tasks], "resources": [{"id": name} for name in machines]}
    plan = [{"task": f"T{n}", "resource": machines[n % 100], "start": n // 100} for n in tasks]
    page = show(reconf.verify(reconf.load({"data": data, "semantics": {"duration": 1}}), {"assignments": plan}))
    assert page.locator(".gantt *").count() < 300
    assert "M99" not in texts(page, ".gantt .lane-name")
    page.fill("#search", "T4999")
    page.press("#search", "Enter")
    assert tooltip_at(page, centre(page, ".gantt .bar-label", "T4999"))["Task"] == "49 – 50 (1)"
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert texts(page, ".gantt-pages .lane-name") == machines


def test_printing_puts_the_chart_on_paper(show):
    page = show(result_of(SHOP, SHOP_PLAN))
    assert page.pdf(prefer_css_page_size=True).startswith(b"%PDF")
    assert texts(page, ".gantt-pages .lane-name") == ["M1", "M2", "M3", "Ann", "Bob"]
