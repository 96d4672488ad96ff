"""Generated towns: an uneven grid with some streets missing and some one-way, in which every street can be served."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

LEFT, U_TURN = 40, 150  # beside blocks of about 100
TURN_COST = f"if(link = next, {U_TURN}, if(angle > 45, {LEFT}, 0))"


@dataclass
class Town:
    nodes: list[dict[str, Any]]
    links: list[dict[str, Any]]
    turns: bool

    def spec(self, **data: Any) -> dict[str, Any]:
        semantics = {"turn_cost": TURN_COST} if self.turns else {}
        data = {"links": self.links, "nodes": self.nodes, **data}
        return {"pack": "arc-routing", "data": data, "semantics": semantics}

    def passages(self) -> list[tuple[int, int, int]]:
        """Each link's index, with the nodes from and to which it may be driven."""
        forward = [(k, link["from"], link["to"]) for k, link in enumerate(self.links)]
        return forward + [(k, end, start) for k, start, end in forward if not self.links[k]["one_way"]]

    def successions(self) -> Iterator[tuple[int, int, int]]:
        """Two passages by index, and the cost of the turn between them."""
        passages, leaving = self.passages(), defaultdict(list)
        for index, (_, start, _) in enumerate(passages):
            leaving[start].append(index)
        for one, (link, start, middle) in enumerate(passages):
            for other in leaving[middle]:
                a, b, c = (complex(self.nodes[k]["x"], self.nodes[k]["y"]) for k in (start, middle, passages[other][2]))
                left = np.angle((c - b) / (b - a), deg=True) > 45
                yield one, other, self.turns * (U_TURN if passages[other][0] == link else LEFT * int(left))


def town(links: int, required: int, one_way: float, turns: bool, seed: int) -> Town:
    """Of at least 24 links. `one_way` is about the share that are."""
    draw = random.Random(seed)
    side = math.ceil(math.sqrt(links / 1.7)) + 1
    nodes = [
        {"id": k, "x": 100 * (k % side) + draw.randint(-25, 25), "y": 100 * (k // side) + draw.randint(-25, 25)}
        for k in range(side * side)
    ]
    pairs = [(k, k + 1) for k in range(side * side) if (k + 1) % side] + [
        (k, k + side) for k in range(side * side - side)
    ]
    draw.shuffle(pairs)
    pairs = [pair if draw.random() < 0.5 else pair[::-1] for pair in _connected_choice(pairs, len(nodes), links)]
    single = np.array([draw.random() < one_way for _ in pairs])
    starts, ends = np.array(pairs).T
    arcs = (np.r_[starts, ends[~single]], np.r_[ends, starts[~single]])
    _, part = connected_components(coo_array((np.ones(len(arcs[0])), arcs), (len(nodes),) * 2), connection="strong")
    needed = set(draw.sample(range(links), required))
    rows = [
        {
            "id": f"L{k}",
            "from": start,
            "to": end,
            "cost": round(math.dist(*((nodes[n]["x"], nodes[n]["y"]) for n in (start, end))) * draw.uniform(1, 1.4)),
            "one_way": bool(single[k] and part[start] == part[end]),  # a street that would be a trap stays two-way
            "required": k in needed,
            "demand": draw.randint(20, 100) * (k in needed),
        }
        for k, (start, end) in enumerate(pairs)
    ]
    return Town(nodes, rows, turns)


def _connected_choice(pairs: list[tuple[int, int]], nodes: int, count: int) -> list[tuple[int, int]]:
    """A spanning tree, and then the first of the others."""
    leader, tree, others = list(range(nodes)), [], []

    def root(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for pair in pairs:
        one, other = map(root, pair)
        (tree if one != other else others).append(pair)
        leader[one] = other
    return (tree + others)[:count]
