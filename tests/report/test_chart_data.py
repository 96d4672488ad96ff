"""The figures behind the charts, against values worked out by hand."""

import datetime as dt

import pytest

from reconf.report.chart_data import chart_data
from reconf.report.lanes import lanes_of
from tests.support import reports
from tests.support.reports import report_of


def data_of(spec, plan, **replan):
    report = report_of(spec, plan, **replan)
    return chart_data(report, lanes_of(report))


def peaks(data):
    return [(peak["name"], peak["load"], peak["limit"]) for peak in data["peaks"]]


def test_time_is_shared_out_without_pauses_or_closed_time():
    data = data_of(reports.SHOP, reports.SHOP_PLAN)
    uses = {lane["name"]: tuple(lane["use"].values()) for lane in data["lanes"]}
    assert uses == {
        "M1": (240, 60, 300),
        "M2": (120, 30, 300),
        "M3": (0, 0, 300),
        "Ann": (0, 60, 360),
        "Bob": (0, 30, 360),
    }
    assert data["closed"][data["lanes"][0]["closed"]] == ((240, 300, ""),)


def test_a_pool_is_followed_over_time():
    [crane] = data_of(reports.SHOP, reports.SHOP_PLAN)["profiles"]
    assert crane == {"name": "crane", "limit": 2, "steps": [[30, 1], [60, 2], [90, 1], [120, 2], [180, 1], [360, 0]]}


def test_load_goes_by_trip_by_batch_or_by_resource():
    assert peaks(data_of(reports.ROUND, reports.ROUND_PLAN)) == [("van, trip 1", 9, 10), ("van, trip 2", 7, 10)]
    assert peaks(data_of(reports.OVEN, reports.OVEN_PLAN)) == [("oven, batch 1", 5, 5), ("oven, batch 2", 4, 5)]
    assert peaks(data_of(reports.ROOMS, reports.ROOMS_PLAN)) == [("hall", 30, 50), ("studio", 21, 20)]


def test_the_peak_of_pickups_and_deliveries_is_not_their_sum():
    spec = """
    data: {tasks: [{id: A, kg: 4}, {id: B, kg: 3}, {id: C, kg: -7}], resources: [{id: V}]}
    semantics: {duration: 1, load: "[task.kg, 1]", capacity: "[8, 5]"}
    """
    assert peaks(data_of(spec, "A V 0, B V 1, C V 2")) == [("V", 7, 8), ("V", 3, 5)]


def test_overlapping_tasks_load_their_resource_while_they_run():
    data = data_of(reports.OVEN.replace("grouped", "ungrouped"), "rye oven 0, buns oven 10, tart oven 30")
    assert data["peaks"] == []
    assert data["profiles"][0]["steps"] == [[0, 2], [10, 5], [20, 3], [30, 4], [50, 0]]
    assert data["lanes"][0]["use"]["working"] == 50


def test_someone_held_for_setup_and_wrapup_is_free_between_them():
    spec = """
    data: {tasks: [{id: A}], resources: [{id: M}], people: [{id: Ann}]}
    semantics: {duration: 5, setup: 1, wrapup: 2, needs: {helper: {from: people, during: [setup, wrapup]}}}
    """
    _, ann = lanes_of(report_of(spec, "A M 1 helper=Ann"))
    assert [(stint.phases, stint.start, stint.end) for stint in ann.stints] == [(("setup",), 0, 1), (("wrapup",), 6, 8)]


@pytest.mark.parametrize(
    ("setup", "origin"),
    [
        ("dist(default(previous.site, depot.site), task.site)", (1, 2)),
        ("dist(default(previous.site, resource.home), task.site)", (5, 6)),
        ("if(hasvalue(previous), 1, minutes[depot.id, task])", (1, 2)),
        ("dist(depot.site, task.site) + dist(resource.home, task.site)", None),
        ("dist(previous.site, task.site)", None),
    ],
)
def test_a_round_starts_at_the_one_fixed_place_that_its_setup_names(setup, origin):
    spec = """
    metadata: {tasks: {site: xy}, resources: {home: xy}, depot: {id: string, site: xy}}
    data:
      tasks: [{id: A, site: {x: 9, y: 9}}]
      resources: [{id: V, home: {x: 5, y: 6}}]
      depot: {id: D, site: {x: 1, y: 2}}
      minutes: {D: {A: 3}}
    display: {location: task.site}
    """
    data = data_of(f'{spec}semantics: {{setup: "{setup}"}}', "A V 50")
    assert data["lanes"][0]["bases"].get("origin") == origin


def test_the_clock_has_the_moment_at_which_the_offset_changes():
    spec = "{time: {start: 2027-03-26 00:00, zone: Europe/Berlin}, data: {tasks: [{id: A}]}, semantics: {duration: 4d}}"
    clock = data_of(spec, "A - 0")["clock"]
    (_, winter), (change, summer) = clock["offsets"]
    assert (winter, summer) == (3600, 7200)
    assert clock["origin"] + change == dt.datetime(2027, 3, 28, 1, tzinfo=dt.UTC).timestamp()


def test_colours_are_listed_in_natural_order():
    spec = "{data: {tasks: [{id: J10}, {id: j3}, {id: J2}]}, semantics: {duration: 1}, display: {colour: task.id}}"
    data = data_of(spec, "J10 - 0")
    assert data["legend"] == ["J2", "j3", "J10"]
    assert [task["colour"] for task in data["tasks"]] == [2, 1, 0]
