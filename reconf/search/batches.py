"""The confidence interval of a simulation, from the means of equal stretches of one long run."""

import statistics
from collections.abc import Sequence

BATCHES = 20
_STUDENT = 2.093  # the 97.5th percentile of Student's t with 19 degrees of freedom


def half_width(means: Sequence[float]) -> float:
    """Half the width of the 95% confidence interval, given the mean of each of the `BATCHES`."""
    return float(_STUDENT * statistics.stdev(means) / BATCHES**0.5)
