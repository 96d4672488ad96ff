"""Whether the general improver takes a candidate.

The user's objective has no known scale, so the cooling schedule sets the share of worsening moves to accept, and the
temperatures follow from it.
"""

import math

from reconf.engines.general.state import Improver
from reconf.native import kernel, uniform
from reconf.schedule.builder.state import SKIP, Genes
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.rules import INF
from reconf.search.ranking import differ

LAST_ACCEPTANCE = 0.002
# How strongly a temperature follows the gap between the acceptance that it gives and the one that is wanted.
GAIN = 0.25
MOST_CREDIT = 5.0  # to a kind of move for one improvement, in temperatures
# For this share of an episode, moves that change nothing are refused. They would scatter each job over the order,
# after which it can no longer be moved as a whole. Later they help, by drifting across plateaus.
ORDERLY = 0.6


@kernel
def cool(improver: Improver) -> None:
    """Over the episode, or over what is left of the round if that ends sooner. A short one starts cooler."""
    done = max(improver.spent / improver.length, (improver.reached - improver.began) / max(1e-9, 1.0 - improver.began))
    length = improver.spent / done if done > 0.0 and improver.spent > 0 else improver.length
    tasks = len(improver.current.order)
    first = min(0.25, max(0.015, 0.03 * math.sqrt(length / (tasks * tasks))))
    improver.acceptance = first * math.exp(min(1.0, done) * math.log(LAST_ACCEPTANCE / first))
    improver.orderly = done < ORDERLY and improver.repertoire.has_jobs and not improver.scattered


@kernel
def accepts(improver: Improver) -> bool:
    """By the first place in which the scores differ."""
    candidate = improver.builder.score
    for place in range(len(candidate)):
        if differ(candidate[place], improver.score[place]):
            return _accepts_change(improver, place, candidate[place] - improver.score[place])
    if improver.scattered:
        return True
    # A delay that costs nothing now stands in the way of later moves.
    if _whims(improver.builder.genes) > _whims(improver.current):
        return False
    return not improver.orderly or _changes_schedule(improver)


@kernel
def _accepts_change(improver: Improver, place: int, loss: float) -> bool:
    if abs(loss) == INF:
        return loss < 0.0
    if improver.temperature[place] == 0.0:
        improver.temperature[place] = abs(loss) / 20.0
    height = abs(loss) / improver.temperature[place]
    if loss > 0.0:
        wanted = improver.acceptance
        if place < OBJECTIVE:
            # Breaking more is a way out of a corner, but a large schedule seldom finds its way back.
            wanted *= min(0.3, 3.0 / len(improver.current.order))
        probability = math.exp(-min(700.0, height))
        improver.temperature[place] *= math.exp(GAIN * (wanted - probability))
        if uniform(improver.random) >= probability:
            return False
    improver.gains[improver.kind] += min(height, MOST_CREDIT)
    return True


@kernel
def _whims(genes: Genes) -> int:
    count = 0
    for task in range(len(genes.order)):
        count += int(genes.manner[task] & ~SKIP != 0) + int(genes.not_before[task] > -INF)
    return count


@kernel
def _changes_schedule(improver: Improver) -> bool:
    seen, timetable = improver.seen, improver.builder.timetable
    for task in range(len(seen.start)):
        if seen.start[task] != timetable.start[task] or seen.resource[task] != timetable.resource[task]:
            return True
    return False
