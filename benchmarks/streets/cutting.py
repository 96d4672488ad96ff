"""Route first, cluster second: one long walk cut into districts, which are then measured as any others are."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.streets.towns import Town

Step = dict[str, Any]


def cut(town: Town, walk: Sequence[Step], capacities: Sequence[float], depot: int) -> tuple[list[list[str]], float]:
    """The links of each district, cut where its load is nearest its share, and the length with the trips to and fro."""
    index, passages = {link["id"]: k for k, link in enumerate(town.links)}, town.passages()
    numbers = {(link, str(start)): k for k, (link, start, _) in enumerate(passages)}
    driven = [numbers[index[step["link"]], step["from"]] for step in walk]
    served = [k for k, step in enumerate(walk) if step["serve"]]
    loads = np.cumsum([town.links[index[walk[k]["link"]]]["demand"] for k in served])
    ends = [int(np.abs(loads - share * loads[-1]).argmin()) + 1 for share in np.cumsum(capacities) / sum(capacities)]
    pieces = [served[low:high] for low, high in zip([0, *ends], ends, strict=False)]

    costs = np.array([town.links[link]["cost"] for link, _, _ in passages])
    one, other, turning = np.array(list(town.successions())).T
    onward = coo_array((costs[one] + turning, (one, other)), (len(passages),) * 2).tocsr()  # start to start
    backward = coo_array((costs[other] + turning, (other, one)), (len(passages),) * 2).tocsr()  # end to end
    out = dijkstra(onward, indices=[k for k, (_, start, _) in enumerate(passages) if start == depot], min_only=True)
    home = dijkstra(backward, indices=[k for k, (_, _, end) in enumerate(passages) if end == depot], min_only=True)
    length = 0.0
    for first, *_, last in pieces:
        along = sum(onward[driven[k], driven[k + 1]] for k in range(first, last))
        length += out[driven[first]] + along + costs[driven[last]] + home[driven[last]]
    return [[walk[k]["link"] for k in piece] for piece in pieces], length


def measures(town: Town, districts: Sequence[Sequence[str]], capacities: Sequence[float]) -> tuple[float, float, float]:
    """The mean q, the least q, and how far the load furthest from its share is from it."""
    links = {link["id"]: link for link in town.links}
    degree = Counter(link[end] for link in town.links for end in ("from", "to"))
    total, q, off = sum(link["demand"] for link in town.links), [], []
    for district, capacity in zip(districts, capacities, strict=True):
        nodes = {links[id][end] for id in district for end in ("from", "to")}
        q.append(len(district) / max(1, sum(degree[node] for node in nodes) - len(district)))
        off.append(abs(sum(links[id]["demand"] for id in district) / (total * capacity / sum(capacities)) - 1))
    return statistics.mean(q), min(q), max(off)
