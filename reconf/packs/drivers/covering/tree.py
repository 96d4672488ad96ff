"""Branch and bound on the volume algorithm's fractions. With few nodes it is a dive; with enough, a proof."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from reconf.packs.drivers.covering.cover import Indexes, margin
from reconf.packs.drivers.covering.prices import Relaxation
from reconf.packs.drivers.covering.steps import Steps

NODE = 150_000  # what the Python around one node costs, in visits
STEPS = 80  # of the volume algorithm, in a node
NOISE = 0.1
LIKELY = 0.3  # of the largest fraction: a shift with less is not taken along with others
SURE = 0.9  # a shift with this fraction always is


@dataclass(frozen=True)
class Node:
    """The parent's problem, with only some of its shifts, once others are taken."""

    parent: Relaxation
    allowed: Indexes
    taken: Indexes
    earlier: tuple[int, ...] = ()  # the ids of the shifts taken further up
    spent: float = 0.0  # on those


@dataclass
class Tree:
    """Looks for covers that cost at most `cutoff`. It tells `found` of each, which gives the next cutoff."""

    cutoff: float
    found: Callable[[Indexes], float]
    random: np.random.Generator
    boldness: float  # the share of the shifts still needed that one node may take; a proof takes one at a time
    dead_ends: int  # how many it may meet
    exhaustive: bool = field(default=True, init=False)  # whether no cover within the cutoff can have been missed

    def explore(self, root: Relaxation) -> Steps[None]:
        pending = [Node(root, np.arange(root.cover.shifts), np.empty(0, np.int64))]
        while pending and self.dead_ends > 0:
            children = yield from self._children(pending.pop())
            pending += children
            self.dead_ends -= not children
        self.exhaustive &= not pending

    def _children(self, node: Node) -> Steps[list[Node]]:
        above = node.parent.cover
        cover = above.part(node.allowed, above.times_covered(node.taken) > 0)
        earlier = (*node.earlier, *above.shift_ids[node.taken].tolist())
        spent = node.spent + float(above.cost[node.taken].sum())
        room = self.cutoff + margin(self.cutoff) - spent
        yield NODE + 2 * above.size
        if not cover.pieces and room >= 0:
            self.cutoff = self.found(np.array(earlier, np.int64))
        if not cover.pieces or not cover.choices.all():
            return []
        relaxation = node.parent.within(cover)
        reduced = yield from relaxation.climb(STEPS, ceiling=room)
        allowed = np.flatnonzero(relaxation.bound + np.maximum(reduced, 0.0) <= room)
        if not len(allowed):
            return []
        taken = surest(relaxation, allowed, self.boldness, self.random)
        self.exhaustive &= len(taken) == 1
        without = Node(relaxation, allowed[allowed != taken[0]], taken[:0], earlier, spent)
        return [without, Node(relaxation, allowed, taken, earlier, spent)]


def surest(relaxation: Relaxation, allowed: Indexes, boldness: float, random: np.random.Generator) -> Indexes:
    """The allowed shift that a relaxation wants most and, if bold, others that share no piece with it."""
    cover, fractions = relaxation.cover, relaxation.fractions
    wanted = fractions[allowed] * (1 + NOISE * random.random(len(allowed)))
    most = math.ceil(boldness * fractions.sum())
    likely = np.flatnonzero(wanted >= LIKELY * min(1.0, wanted.max()))
    covered, taken = np.zeros(cover.pieces, np.bool_), list[int]()
    for shift in allowed[likely[np.argsort(-wanted[likely], kind="stable")]].tolist():
        if taken and (not most or (len(taken) >= most and fractions[shift] < SURE)):
            break
        if not covered[pieces := cover.pieces_of(shift)].any():
            covered[pieces] = True
            taken.append(shift)
    return np.array(taken, np.int64)
