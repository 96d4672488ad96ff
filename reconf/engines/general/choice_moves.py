"""Moves that override what the builder would choose for a task."""

import math

from reconf.engines.general.order_moves import partner, send
from reconf.engines.general.state import Improver
from reconf.native import below, chance, kernel
from reconf.schedule.builder.state import JOIN_BATCH, OWN_BATCH, SKIP
from reconf.schedule.rules import INF, tabled_value


@kernel
def change_resource(improver: Improver, task: int) -> None:
    capable, random = improver.builder.rules.capable, improver.random
    count = capable.stop[task] - capable.first[task]
    if count == 0 or chance(random, 0.2):
        send(improver, task, -1)
        return
    resource, old = capable.items[capable.first[task] + below(random, count)], improver.seen.resource[task]
    send(improver, task, resource)
    if old >= 0 and chance(random, 0.1):
        # Its whole list goes along, in exchange for the other's half of the time.
        back = chance(random, 0.5)
        for other in range(len(improver.seen.resource)):
            if improver.seen.resource[other] == old:
                send(improver, other, resource)
            elif back and improver.seen.resource[other] == resource:
                send(improver, other, old)


@kernel
def change_manner(improver: Improver, task: int) -> None:
    manner, manners = improver.builder.genes.manner, improver.repertoire.manners
    bit = manners[below(improver.random, len(manners))]
    manner[task] ^= bit
    if bit & (OWN_BATCH | JOIN_BATCH):
        manner[task] &= ~((OWN_BATCH | JOIN_BATCH) ^ bit)


@kernel
def leave_out(improver: Improver, task: int) -> None:
    """Leaves out a task that is placed, or takes back one that is not, with its family."""
    manner, families = improver.builder.genes.manner, improver.repertoire.families
    if improver.seen.resource[task] >= 0:
        manner[task] |= SKIP if improver.repertoire.may_skip[task] else 0
        return
    manner[task] &= ~SKIP
    if chance(improver.random, 0.5):
        for k in range(families.first[task], families.stop[task]):
            manner[families.items[k]] &= ~SKIP


@kernel
def delay(improver: Improver, task: int) -> None:
    """Sets or clears a start, and may take the following tasks along."""
    not_before, seen, random = improver.builder.genes.not_before, improver.seen, improver.random
    if not_before[task] > -INF and (seen.resource[task] < 0 or chance(random, 0.25)):
        not_before[task] = -INF
        return
    if seen.resource[task] < 0:
        _shift_family(improver, task, _wait_for(improver, task))
        return
    start = _promising_start(improver, task)
    not_before[task], step = start, start - seen.start[task]
    if improver.repertoire.has_jobs and chance(random, 0.15):
        _shift_family(improver, task, step)
        return
    along, other = below(random, 4), seen.leader[task]
    while along:
        last, other = other, seen.previous[other] if along == 3 else seen.next[other]
        if other < 0:
            return
        not_before[other] = -INF if along == 1 else seen.start[other] + step
        apart = seen.start[last] - seen.end[other] if along == 3 else seen.start[other] - seen.end[last]
        if chance(random, 0.5 if apart > 0.0 else 0.1):
            return


@kernel
def _shift_family(improver: Improver, task: int, step: float) -> None:
    families, seen = improver.repertoire.families, improver.seen
    for k in range(families.first[task], families.stop[task]):
        if seen.resource[families.items[k]] >= 0:
            improver.builder.genes.not_before[families.items[k]] = seen.start[families.items[k]] + step


@kernel
def _wait_for(improver: Improver, task: int) -> float:
    """A delay that may let a task that is left out keep up with its family: up to its release, or past all work."""
    rules, longest = improver.builder.rules, improver.builder.timetable.latest
    if rules.release.tabled and rules.capable.first[task] < rules.capable.stop[task]:
        longest = max(longest, tabled_value(rules.release, task, -1, rules.capable.items[rules.capable.first[task]]))
    steps = min(1e9, (longest - rules.start_time) / rules.grain)
    return rules.grain * (1 + below(improver.random, 1 + int(steps)))


@kernel
def _promising_start(improver: Improver, task: int) -> float:
    """One edge of the task at an anchor or at an edge of another task; or a step from where it is."""
    seen, random, anchors = improver.seen, improver.random, improver.repertoire.anchors
    length, count = seen.end[task] - seen.start[task], len(anchors) // len(seen.start)
    kind = below(random, 3)
    if kind == 0 and count:
        anchor = anchors[task * count + below(random, count)]
        if not math.isnan(anchor):
            return anchor - length * below(random, 2)
    if kind == 1:
        families = improver.repertoire.families
        size = families.stop[task] - families.first[task]
        in_family = size > 1 and chance(random, 0.5)
        other = families.items[families.first[task] + below(random, size)] if in_family else partner(improver, task)
        if seen.resource[other] >= 0:
            return (seen.start[other] if chance(random, 0.5) else seen.end[other]) - length * below(random, 2)
    grain = improver.builder.rules.grain
    steps, scales = max(4.0, 2.0 * length / grain), 1
    while steps > 2.0 and scales < 28:
        steps, scales = steps / 2.0, scales + 1
    step = grain * (1 + below(random, 1 << below(random, scales + 1)))
    return seen.start[task] + (step if chance(random, 0.5) else -step)


@kernel
def change_row(improver: Improver, task: int) -> None:
    """Asks for another row for one slot, and may hand the old one to the nearest task that had the new."""
    needs, rows, seen, random = (
        improver.builder.rules.needs,
        improver.builder.genes.rows,
        improver.seen,
        improver.random,
    )
    need, resource = below(random, needs.count), seen.resource[task]
    if not needs.width[need]:
        return
    slot = needs.slot[need] + below(random, needs.width[need])
    lane, old = -1, seen.rows[task * needs.slots + slot]
    if resource >= 0 and chance(random, 0.85):
        which = int(tabled_value(needs.choice, task, need, resource))
        count = needs.candidates.stop[which] - needs.candidates.first[which]
        lane = needs.candidates.items[needs.candidates.first[which] + below(random, count)] if count else -1
    rows[task * needs.slots + slot] = lane
    for k in range(needs.same.first[task * needs.count + need], needs.same.stop[task * needs.count + need]):
        rows[needs.same.items[k] * needs.slots + slot] = lane
    if lane < 0 or chance(random, 0.3):
        return
    nearest, distance = -1, INF
    for other in range(len(seen.start)):
        if seen.resource[other] >= 0 and seen.rows[other * needs.slots + slot] == lane and other != task:
            apart = abs(seen.start[other] - seen.start[task])
            nearest, distance = (other, apart) if apart < distance else (nearest, distance)
    if nearest >= 0:
        rows[nearest * needs.slots + slot] = old if chance(random, 0.7) else -1
