"""From shares to whole jobs, and from those to an order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reconf.packs.dispatch.system import Counts


def apportion(weights: NDArray[np.float64], cycle: int) -> Counts:
    """Whole numbers in proportion to the weights that add up to `cycle`. The largest remainders are rounded up."""
    exact = weights * (cycle / weights.sum())
    counts = np.floor(exact).astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: cycle - counts.sum()]] += 1
    return tuple(counts.tolist())


def billiard(counts: Sequence[int]) -> NDArray[np.int64]:
    """One cycle. Each job goes to the server with the least jobs so far for its share, the first such on a tie."""
    servers = np.repeat(np.arange(len(counts)), counts)
    earlier = np.arange(len(servers)) - (np.cumsum(counts) - counts)[servers]
    # Division rounds correctly, so equal fractions tie exactly.
    return servers[np.argsort(earlier / np.array(counts)[servers], kind="stable")]
