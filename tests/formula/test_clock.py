"""`weekday`, `hour` and `at` against the standard library, through a year of clock changes."""

from datetime import UTC, datetime
from random import Random
from zoneinfo import ZoneInfo

import pytest

from reconf.formula import check, compile_closure
from reconf.formula.nodes import Source
from reconf.formula.scope import Epoch, Scope
from reconf.formula.types import NUMBER

FORMULA = Source('[weekday(time), hour(time), at(time, "02:15")]')


def clock(epoch):
    return compile_closure(check(FORMULA, Scope(epoch=epoch), {"time": NUMBER}), epoch)


@pytest.mark.parametrize("name", [None, "Europe/Berlin", "America/St_Johns", "Australia/Lord_Howe", "Asia/Kathmandu"])
def test_the_wall_clock(name):
    zone = name and ZoneInfo(name)
    start = datetime(2027, 1, 1, 8, tzinfo=zone or UTC).timestamp()
    evaluate, random = clock(Epoch(3600.0, start, zone)), Random(0)
    for day in range(-5, 370):
        for hours in (24.0 * day + random.randrange(96) / 4 for _ in range(4)):
            wall = datetime.fromtimestamp(start + 3600 * hours, zone or UTC)
            that_day = wall.replace(hour=2, minute=15, fold=0).timestamp()
            assert evaluate(hours) == [wall.isoweekday(), wall.hour, (that_day - start) / 3600]


def test_without_dates_time_starts_on_a_monday():
    assert clock(Epoch())(24 * 60 + 90.0) == [2, 1, 24 * 60 + 135]
