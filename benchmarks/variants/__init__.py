"""Generated problems with the rules that textbooks leave out, each written twice: as a spec, and for a specialist."""

from __future__ import annotations

import random

from benchmarks.contest import Contest
from benchmarks.variants import routes, shops

VARIANTS = {
    "changeovers": ("flexible shop with changeovers", shops.changeovers),
    "lateness": ("shop with releases, lags and weighted lateness", shops.lateness),
    "calendars": ("shop with calendars and frozen work", shops.calendars),
    "fleet": ("mixed fleet with skills, fixed costs and two capacities", routes.mixed_fleet),
    "prizes": ("optional stops with prizes and windows", routes.prizes),
    "reloads": ("rounds with reloads", routes.reloads),
    "overtime": ("rounds with priced overtime", routes.overtime),
    "shipments": ("pickup and delivery", routes.shipments),
}


def variant(key: str) -> Contest:
    """The same problem every time: its name seeds it."""
    title, make = VARIANTS[key]
    spec, peer = make(random.Random(key))
    return Contest(title, f"{len(spec['data']['tasks'])} tasks", lambda: spec, peer)
