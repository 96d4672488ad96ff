"""The tasks with the resources that can do them, as flat arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reconf.native import view
from reconf.schedule.rules import Rules

if TYPE_CHECKING:
    from numpy.typing import NDArray


def capable_pairs(rules: Rules) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The task and the resource of each pair, in the order of the tasks."""
    first = view(rules.capable.first)
    counts = view(rules.capable.stop) - first
    task = np.repeat(np.arange(rules.tasks), counts)
    return task, view(rules.capable.items)[np.arange(len(task)) + (first - counts.cumsum() + counts)[task]]
