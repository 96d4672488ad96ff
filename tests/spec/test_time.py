"""The timeline and calendars. In Berlin the clocks go forward on 28 March 2027, and back on 31 October."""

import datetime as dt
import random
from zoneinfo import ZoneInfo

import pytest

from reconf.errors import SpecError
from reconf.spec import Timeline
from tests.support.reading import faults, sound, spec_file

BERLIN = {"start": "2027-03-27 00:00", "zone": "Europe/Berlin", "unit": "hours"}


def spec_with(time, hours=None):
    return {"time": time, "data": {"tasks": []}, "calendars": {"c": hours}}


def timeline(**time):
    return sound(spec_with(time)).timeline


def test_a_date_is_the_time_elapsed():
    line = timeline(**BERLIN)
    assert line.read("2027-03-29") == 47
    assert line.read(dt.datetime(2027, 3, 27, tzinfo=dt.UTC)) == 1
    assert (line.read("08:30"), line.read(3), line.read("90 min")) == (8.5, 3, 1.5)
    assert (line.show(47), line.iso(47)) == ("2027-03-29 00:00", "2027-03-29T00:00:00+02:00")
    assert (line.show_length(25.5), line.show(float("inf"))) == ("25h 30min", "inf")


def test_without_dates_times_are_numbers():
    line = timeline(start="08:00", end=1000)
    assert (line.dated, line.start, line.end, line.show(1 / 3), line.epoch.timestamp) == (
        False,
        480,
        1000,
        "0.333",
        None,
    )


def test_a_start_with_an_offset_gives_the_zone():
    line = timeline(start="2027-03-27T08:00+02:00")
    assert (line.read("2027-03-27 09:00"), line.read("2027-03-27 07:00Z")) == (60, 60)


def test_written_times_read_back():
    line, chance = timeline(**BERLIN), random.Random(1)
    repeated = line.read("2027-10-31 02:30+02:00")
    for number in [repeated, repeated + 1, *(chance.uniform(-100, 9000) for _ in range(200))]:
        assert line.read(line.iso(number)) == pytest.approx(number, abs=1e-6 / 3600, rel=0)
        assert line.read(line.show(number)) == pytest.approx(number, abs=1 / 3600, rel=0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2027-03-28 02:30", "does not exist"),
        ("2027-10-31 02:30", "02:30.01:00"),
        ("03/04/2027", "ambiguous"),
        ("soon", "not a time"),
    ],
)
def test_a_time_is_never_guessed(text, words):
    with pytest.raises(SpecError, match=words):
        timeline(**BERLIN).read(text)


@pytest.mark.parametrize(
    ("time", "words"),
    [
        ({"start": "2027-01-01", "zone": "Berlin"}, "Did you mean Europe/Berlin?"),
        ({"start": "2027-01-01", "end": 5}, "both dates"),
        ({"end": "2027-01-01"}, "time.start"),
        ({"start": 5, "end": 5}, "not after"),
        ({"zone": "UTC"}, "without dates"),
    ],
)
def test_faults_of_time(time, words):
    assert words in faults(spec_with(time))


def test_days_are_calendar_days():
    days = sound(spec_with(BERLIN | {"start": "2027-03-27 06:00", "end": "2027-03-29"})).scope.data["days"].value
    assert [tuple(day.values()) for day in days] == [(-6, 18, "2027-03-27"), (18, 41, "2027-03-28")]
    assert "time.end" in sound(spec_with({})).scope.absent["days"]


@pytest.mark.parametrize(
    ("hours", "spans"),
    [
        ({"weekly": "Mon-Tue 08:00-12:00, 13:00-17:00"}, [(8, 12), (13, 17), (32, 36), (37, 41)]),
        ({"weekly": ["Sun-Mon 22:00-06:00"]}, [(0, 6), (22, 30)]),
        ({"weekly": ["Monday,Wed 9am-5pm"]}, [(9, 17), (57, 65)]),
        ({"weekly": ["daily 06:00-18:00", "daily 18:00-06:00"]}, [(0, 72)]),
        ({"closed": ["10..20"]}, [(0, 10), (20, 72)]),
        ({"open": ["10..20"], "closed": ["12..13"]}, [(10, 12), (13, 20)]),
    ],
)
def test_without_dates_time_zero_is_a_monday(hours, spans):
    calendar = sound(spec_with({"unit": "hours"}, hours)).calendars["c"]
    assert calendar.open_between(0, 72) == spans
    assert calendar.repeats == ("open" not in hours)


def test_yaml_may_cut_a_shift_at_its_comma(tmp_path):
    text = "time: {unit: hours}\ndata: {tasks: []}\ncalendars: {c: {weekly: [%s]}}"
    calendar = sound(spec_file(tmp_path, text % "Tue 08:00-12:00, 13:00-17:00")).calendars["c"]
    assert calendar.open_between(0, 168) == [(32, 36), (37, 41)]
    assert '"Mon" has no hours' in faults(spec_file(tmp_path, text % "Mon, Wed 08:00-12:00"))


@pytest.mark.parametrize("start", ["2027-03-24", "2027-10-27"])
def test_a_calendar_agrees_with_the_wall_clock_every_quarter_hour(start):
    first = dt.date.fromisoformat(start)
    closed, extra = first + dt.timedelta(days=2), first + dt.timedelta(days=3)
    weekly = ["Mon-Fri 08:00-16:00", "Sat-Sun 22:00-06:00"]
    hours = {"weekly": weekly, "closed": [closed], "open": [f"{extra} 10:00-12:00"]}
    calendar = sound(spec_with(BERLIN | {"start": start}, hours)).calendars["c"]
    spans, zone = calendar.open_between(0, 240), ZoneInfo("Europe/Berlin")
    origin = dt.datetime.combine(first, dt.time(), zone).timestamp()
    for quarter in range(960):
        now = dt.datetime.fromtimestamp(origin + quarter * 900, zone)
        day, hour = now.weekday(), now.hour
        shift = (day < 5 and 8 <= hour < 16) or (day >= 5 and hour >= 22) or (day in (6, 0) and hour < 6)
        expected = (shift and now.date() != closed) or (now.date() == extra and 10 <= hour < 12)
        assert any(a <= quarter / 4 < b for a, b in spans) == expected, now
    assert calendar.last_exception == 84


def test_a_shift_that_starts_in_the_skipped_hour_starts_when_the_clocks_change():
    calendar = sound(spec_with(BERLIN, {"weekly": "Sun 02:30-04:00"})).calendars["c"]
    assert calendar.open_between(0, 48) == [(26, 27)]


def test_an_interval_that_ends_on_a_bare_date_says_what_it_means():
    spec = sound(spec_with(BERLIN, {"closed": "2027-12-24..2027-12-26"}))
    assert "leaves out 2027-12-26" in str(spec.warnings[0])


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        ({}, "the calendar c never opens"),
        ({"weekly": "Wed 08:00-12:00"}, "never opens between"),
        ({"weekly": "Sat 08:00-12:00", "closed": "2027-03-27"}, "never opens"),
        ({"weekly": "Mnd 08:00-12:00"}, "not a day"),
        ({"weekly": "Sat 9-5"}, "24-hour clock"),
        ({"weekly": "Sat 08:00-25:00"}, "not a range of hours"),
        ({"closed": "2027-03-29 10:00..2027-03-28 10:00"}, "after its start"),
    ],
)
def test_faults_of_calendars(hours, words):
    assert words in faults(spec_with(BERLIN | {"end": "2027-03-30"}, hours))


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"])
def test_noon_on_every_day_of_a_year_is_the_time_that_has_passed(zone):
    origin = dt.datetime(2027, 1, 1, tzinfo=dt.UTC)
    line = Timeline("seconds", origin=origin, zone=ZoneInfo(zone))
    for noon in (dt.datetime(2027, 1, 1, 12) + dt.timedelta(days) for days in range(365)):
        assert line.number(noon) == noon.replace(tzinfo=line.zone).timestamp() - origin.timestamp()
