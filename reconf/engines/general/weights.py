"""Draws the kind of each move, favouring those that have lately moved the score the most."""

from reconf.engines.general.state import Improver
from reconf.native import kernel, uniform

MEMORY = 0.97  # of the counts, at each reweighing
FLOOR = 0.25  # the worth of a kind that achieves nothing, so that it is still tried


@kernel
def draw_kind(improver: Improver) -> int:
    chances, kind = improver.chances, 0
    draw = uniform(improver.random) * chances[len(chances) - 1]
    while chances[kind] < draw:
        kind += 1
    return kind


@kernel
def reweigh(improver: Improver) -> None:
    gains, tries = 1.0, 1.0
    for kind in range(len(improver.chances)):
        gains, tries = gains + improver.gains[kind], tries + improver.tries[kind]
    total = 0.0
    for kind in range(len(improver.chances)):
        # Against the average kind, which stands in for the evidence that a rare one lacks.
        worth = (improver.gains[kind] + 3.0) / (improver.tries[kind] * gains / tries + 3.0)
        total += improver.repertoire.weights[kind] * (FLOOR + worth)
        improver.chances[kind] = total
        improver.gains[kind] *= MEMORY
        improver.tries[kind] *= MEMORY
