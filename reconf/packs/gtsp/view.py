"""A tour as a list of stops and on a map."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.pack import Headline, Listing, Picture, View
from reconf.report.figures import counted, grouped

if TYPE_CHECKING:
    from reconf.formula.values import Row
    from reconf.packs.gtsp.territory import Territory


def tour_view(territory: Territory, tour: Sequence[Row], legs: Sequence[float], length: float) -> View:
    """`legs` go from each stop to the next."""
    visited, clusters = len({territory.cluster_of[node] for node in tour}), len(territory.clusters)
    headlines = [
        Headline("Distance", grouped(length), "back to the start"),
        Headline("Clusters", f"{visited:,} of {clusters:,}", "visited", alarming=visited < clusters),
        Headline("Nodes", f"{len(territory.nodes.rows):,}", "to choose from"),
    ]
    summary = f"A round trip of {grouped(length)} through {counted(len(tour), 'stop')}."
    drawable = tour and all(territory.points[node.index] for node in tour)
    return View(summary, headlines, [_stops(territory, tour, legs)], [_map(territory, tour)] if drawable else [])


def _stops(territory: Territory, tour: Sequence[Row], legs: Sequence[float]) -> Listing:
    labelled = any(territory.labels)
    so_far = itertools.accumulate((leg if leg < math.inf else 0.0 for leg in legs), initial=0.0)
    rows: list[list[Any]] = [
        [stop, node.id, *[territory.labels[node.index]] * labelled, territory.cluster_of[node], done, leg]
        for stop, (node, done, leg) in enumerate(zip(tour, so_far, legs, strict=False), 1)
    ]
    headings = ["stop", "node", *["label"] * labelled, "cluster", "so far", "to next"]
    return Listing("Tour", headings, rows, "The last stop's next is the first.")


def _map(territory: Territory, tour: Sequence[Row]) -> Picture:
    nodes = [
        {"id": node.id, "label": label, "cluster": territory.cluster_of[node], "point": point}
        for node, label, point in zip(territory.nodes.rows, territory.labels, territory.points, strict=True)
    ]
    data = {"nodes": nodes, "tour": [node.index for node in tour], "geographic": territory.geographic}
    note = "Thin lines join each stop to the other nodes of its cluster."
    return Picture("Map", Path(__file__).with_name("tour-map.js"), data, note)
