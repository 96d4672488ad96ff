"""Verified designs as result keys, and as people see them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reconf.pack import Headline, Listing, View
from reconf.pack.goal import Verdict
from reconf.packs.buffers.figures import Figures
from reconf.packs.buffers.network import Network
from reconf.packs.buffers.simulation import Simulated
from reconf.report import pictures
from reconf.report.figures import counted, readable
from reconf.report.tables import Entry

_SELECTION = 15  # designs in the terminal


@dataclass(frozen=True)
class Point:
    figures: Figures
    verdict: Verdict
    simulated: Simulated | None


@dataclass(frozen=True)
class Presentation:
    ids: list[str]
    network: Network
    points: list[Point]
    pareto: bool

    def keys(self) -> dict[str, Any]:
        return {"front": [self._document(point) for point in self.points]}

    def _document(self, point: Point) -> dict[str, Any]:
        figures, simulated = point.figures, point.simulated
        document = {
            "objectives": point.verdict.terms,
            "buffer": self._by_id(figures.buffer),
            "rate": self._by_id(figures.rate),
            "throughput": figures.throughput,
            "blocking": self._by_id(figures.blocking),
        }
        if simulated:
            document["simulated"] = {**vars(simulated), "blocking": self._by_id(simulated.blocking)}
        return document

    def _by_id(self, values: Iterable[float]) -> dict[str, float]:
        return dict(zip(self.ids, values, strict=True))

    def view(self) -> View:
        return self._design_view(self.points[0]) if len(self.points) == 1 else self._front_view()

    def _design_view(self, point: Point) -> View:
        figures, arriving = point.figures, sum(self.network.arrival_rates)
        tiles = [Headline(name, readable(value)) for name, value in point.verdict.terms.items()]
        tiles.append(Headline("Throughput", readable(figures.throughput), f"of {readable(arriving)} that arrive"))
        buffers = [(name, size, str(size)) for name, size in self._by_id(figures.buffer).items()]
        blocking = [(name, share, f"{share:.1%}") for name, share in self._by_id(figures.blocking).items()]
        charts = [
            pictures.bars("Buffers", buffers, "Places, with the one in service"),
            pictures.bars("Blocking", blocking, "The share of jobs that find the station full"),
        ]
        summary = (
            f"{counted(sum(figures.buffer), 'place')} at {counted(len(self.ids), 'station')} "
            f"let {figures.throughput / arriving:.1%} of the jobs through."
        )
        return View(summary, [*tiles, *_simulation(point, "")], [self._stations(point, "Stations")], charts)

    def _front_view(self) -> View:
        names, points = list(self.points[0].verdict.terms), self.points
        values = np.array([list(point.verdict.terms.values()) for point in points])
        extra = [] if "throughput" in names else ["throughput"]
        headings = ["design", *names, *extra]
        rows: list[list[Entry]] = [
            [number, *point.verdict.terms.values(), *[point.figures.throughput] * len(extra)]
            for number, point in enumerate(points, 1)
        ]
        sizes = [f"{key} {name}" for key in ("buffer", "rate") for name in self.ids]
        whole = [[*row, *point.figures.buffer, *point.figures.rate] for row, point in zip(rows, points, strict=True)]
        note = "Spread over the front. The files that -o writes have them all, station by station."
        listings = [
            Listing("Designs", [*headings, *sizes], whole, printed=0),
            Listing("A selection", headings, [rows[row] for row in _spread(values)], note * (len(rows) > _SELECTION)),
        ]
        ends = zip(names, values.min(axis=0), values.max(axis=0), strict=True)
        tiles = [Headline(name, f"{readable(least)} to {readable(most)}") for name, least, most in ends]
        choices = []
        for number, point in enumerate(points, 1):
            stations = self._stations(point, f"Design {number}")
            choices.append(pictures.FrontPoint(list(point.verdict.terms.values()), [stations]))
            listings += [stations] if point.simulated else []
            tiles += _simulation(point, f", design {number}")
        summary = (
            f"{'A front of ' * self.pareto}{counted(len(points), 'design')} for {counted(len(self.ids), 'station')}."
        )
        return View(summary, tiles, listings, [pictures.front(names, choices)] if len(names) > 1 else [])

    def _stations(self, point: Point, title: str) -> Listing:
        figures = point.figures
        columns: dict[str, Iterable[Entry]] = {
            "station": self.ids,
            "buffer": figures.buffer,
            "rate": figures.rate,
            "load": [round(load / rate, 4) for load, rate in zip(self.network.loads, figures.rate, strict=True)],
            "blocking": [float(f"{share:.4g}") for share in figures.blocking],
            **({"simulated blocking": point.simulated.blocking} if point.simulated else {}),
        }
        return Listing(title, list(columns), list(zip(*columns.values(), strict=True)), printed=60)


def _simulation(point: Point, which: str) -> list[Headline]:
    if not (simulated := point.simulated):
        return []
    note = (
        f"± {readable(simulated.half_width)} at 95% confidence; the formulas give {readable(point.figures.throughput)}"
    )
    return [Headline(f"Simulated throughput{which}", readable(simulated.throughput), note)]


def _spread(values: Any) -> list[int]:
    """Each next row is the farthest from those before, by its ranks in the objectives."""
    ranks = values.argsort(axis=0, kind="stable").argsort(axis=0)
    chosen, distances = [0], np.full(len(values), np.inf)
    while len(chosen) < min(_SELECTION, len(values)):
        distances = np.minimum(distances, ((ranks - ranks[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(distances.argmax()))
    return sorted(chosen)
