"""The pictures that any view can use."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from reconf.report.chart_data import chart_data, clock_data
from reconf.report.lanes import lanes_of
from reconf.report.report import Report
from reconf.report.view import Listing, Picture
from reconf.spec.timeline import Timeline

WEB = Path(__file__).with_name("web")


@dataclass(frozen=True)
class Series:
    """Series of one name share a colour and an entry in the legend."""

    name: str
    points: Sequence[Sequence[float]]  # each is x and y
    style: Literal["line", "steps", "dashed", "points"] = "line"


@dataclass(frozen=True)
class Bar:
    id: str
    start: float
    end: float
    label: str = ""
    colour: str = ""  # its entry in the legend


@dataclass(frozen=True)
class FrontPoint:
    values: Sequence[float]  # one for each objective
    details: Sequence[Listing] = ()  # of text and numbers, shown when the point is chosen
    plan: Mapping[str, Any] | None = None  # as from `plan_of`


def chart(
    title: str, series: Iterable[Series], x: str, y: str, note: str = "", wide: bool = False, log_x: bool = False
) -> Picture:
    data = {"series": [asdict(each) for each in series], "x": x, "y": y, "logX": log_x}
    return Picture(title, WEB / "chart.js", data, note, wide)


def bars(title: str, rows: Iterable[tuple[str, float, str]], note: str = "", whole: float | None = None) -> Picture:
    """Each row is a name, an amount and the text beside its bar. A full bar is `whole`, or else the most there is."""
    return Picture(title, WEB / "bars.js", {"rows": list(rows), "whole": whole}, note, wide=False)


def plan_of(report: Report) -> dict[str, Any]:
    return chart_data(report, lanes_of(report))


def plan_of_bars(timeline: Timeline, lanes: Mapping[str, Sequence[Bar]]) -> dict[str, Any]:
    """A plan for `schedule` of bars by the name of their lane, each lane's in order."""
    placed = [(lane, bar) for lane, bars in enumerate(lanes.values()) for bar in bars]
    legend = {name: at for at, name in enumerate(dict.fromkeys(bar.colour for _, bar in placed if bar.colour))}
    first, last = min((bar.start for _, bar in placed), default=0.0), max((bar.end for _, bar in placed), default=0.0)
    span, numbers = (first, max(last, first + 1e-3)), itertools.count()

    def task(lane: int, bar: Bar) -> dict[str, Any]:
        times = [bar.start, bar.start, bar.end, bar.end]
        return {
            "id": bar.id,
            "label": bar.label or bar.id,
            "lane": lane,
            "times": times,
            "colour": legend.get(bar.colour),
        }

    return {
        "timed": True,
        "hasResources": True,
        "now": None,
        "map": None,
        "closed": [[]],
        "clock": clock_data(timeline, span),
        "span": span,
        "legend": list(legend),
        "tasks": [task(*each) for each in placed],
        "lanes": [{"name": name, "closed": 0, "tasks": [next(numbers) for _ in bars]} for name, bars in lanes.items()],
    }


def schedule(title: str, plan: Mapping[str, Any], note: str = "") -> Picture:
    """A Gantt chart, or a board if there are no times, and any map. `web/README.md` describes the plan."""
    return Picture(title, WEB / "schedule.js", plan, note)


def front(names: Sequence[str], points: Iterable[FrontPoint], title: str = "Front") -> Picture:
    def details(point: FrontPoint) -> list[dict[str, Any]]:
        return [{"title": each.title, "headings": each.headings, "rows": each.rows} for each in point.details]

    entries = [{"values": point.values, "details": details(point), "plan": point.plan} for point in points]
    note = "No point beats another in every objective. Choose one to see it."
    return Picture(title, WEB / "front.js", {"names": names, "points": entries}, note)
