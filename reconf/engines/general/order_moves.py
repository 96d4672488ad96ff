"""Moves on the order of the tasks. Each changes the candidate's genes, and looks at the current schedule."""

from reconf.engines.general.state import Improver
from reconf.native import below, chance, kernel, shuffle
from reconf.schedule.builder.state import SKIP
from reconf.schedule.rules import INF, hook_value


@kernel
def position_of(improver: Improver, task: int) -> int:
    order = improver.builder.genes.order
    k = 0
    while order[k] != task:
        k += 1
    return k


@kernel
def nearby(improver: Improver, position: int) -> int:
    """Another position, with every scale of distance about as likely."""
    size, random = len(improver.current.order), improver.random
    scale = size >> below(random, 6)
    distance = 1 + below(random, max(3, scale >> below(random, 2 + (size >> 7))))
    target = position + distance if chance(random, 0.5) else position - distance
    return target if 0 <= target < size else below(random, size)


@kernel
def shift(improver: Improver, source: int, target: int) -> None:
    order = improver.builder.genes.order
    task = order[source]
    for k in range(source, target):
        order[k] = order[k + 1]
    for k in range(source, target, -1):
        order[k] = order[k - 1]
    order[target] = task
    _note_moved(improver, task)


@kernel
def _note_moved(improver: Improver, task: int) -> None:
    if improver.moved_count < len(improver.moved) and improver.repertoire.clusters[task] >= 0:
        improver.moved[improver.moved_count] = task
        improver.moved_count += 1


@kernel
def gather(improver: Improver, task: int) -> None:
    """Brings the rest of a task's cluster to its side, in the order in which they were."""
    order, clusters, members = improver.builder.genes.order, improver.repertoire.clusters, improver.taken
    count = others = place = 0
    for k in range(len(order)):
        other = order[k]
        if other == task:
            place = others
        if clusters[other] == clusters[task]:
            members[count], count = other, count + 1
        else:
            order[others], others = other, others + 1
    for k in range(others - 1, place - 1, -1):
        order[k + count] = order[k]
    for k in range(count):
        order[place + k] = members[k]


@kernel
def put_beside(improver: Improver, task: int, other: int, after: bool) -> None:
    source, target = position_of(improver, task), position_of(improver, other)
    if task != other:
        shift(improver, source, target + int(after) - int(source < target))


@kernel
def is_capable(improver: Improver, task: int, resource: int) -> bool:
    capable = improver.builder.rules.capable
    low, high = capable.first[task], capable.stop[task]
    while low < high:
        middle = (low + high) >> 1
        if capable.items[middle] == resource:
            return True
        low, high = (middle + 1, high) if capable.items[middle] < resource else (low, middle)
    return False


@kernel
def send(improver: Improver, task: int, resource: int) -> None:
    """Asks for a task, and all that share its resource, to go on a resource; or with -1, wherever is best."""
    genes, mates = improver.builder.genes, improver.builder.rules.same_resource
    if resource >= 0 and not is_capable(improver, task, resource):
        return
    genes.resource[task] = resource
    for k in range(mates.first[task], mates.stop[task]):
        if resource < 0 or is_capable(improver, mates.items[k], resource):
            genes.resource[mates.items[k]] = resource


@kernel
def partner(improver: Improver, task: int) -> int:
    """A task on a resource that this one could use: near it in the order, or cheap to follow."""
    rules, seen, random, order = improver.builder.rules, improver.seen, improver.random, improver.builder.genes.order
    if rules.setup.given and not rules.setup.reads_schedule and chance(random, 0.4):
        found, least = task, INF
        for _ in range(2 + below(random, 2 + min(40, len(order) >> 2))):
            other = below(random, len(order))
            if other != task and seen.resource[other] >= 0 and is_capable(improver, task, seen.resource[other]):
                setup = hook_value(rules.setup, task, other, seen.resource[other])
                found, least = (other, setup) if setup < least else (found, least)
        if found != task:
            return found
    own = seen.resource[task] >= 0 and chance(random, 0.4)
    k, step = nearby(improver, position_of(improver, task)), 1 if chance(random, 0.5) else len(order) - 1
    for _ in range(len(order)):
        other, resource = order[k], seen.resource[order[k]]
        usable = resource >= 0 and (
            resource == seen.resource[task] or (not own and is_capable(improver, task, resource))
        )
        if usable and other != task:
            return other
        k = (k + step) % len(order)
    return order[k]


@kernel
def move_block(improver: Improver, task: int, length: int) -> None:
    """Puts a task, and those that follow it on its resource or share its batch, beside a partner."""
    seen, other = improver.seen, partner(improver, task)
    resource, after = seen.resource[other], chance(improver.random, 0.5)
    for _ in range(length):
        put_beside(improver, task, other, after)
        send(improver, task, resource)
        improver.builder.genes.manner[task] &= ~SKIP
        if seen.resource[task] < 0:
            return
        other, after = task, True
        task = seen.mate[task] if seen.mate[task] >= 0 else seen.next[seen.leader[task]]
        if task < 0:
            return


@kernel
def swap(improver: Improver, task: int) -> None:
    """Two tasks take each other's place in the order and, where they can, each other's resource."""
    genes, seen, other = improver.builder.genes, improver.seen, partner(improver, task)
    here, there = position_of(improver, task), position_of(improver, other)
    genes.order[here], genes.order[there] = other, task
    _note_moved(improver, task)
    _note_moved(improver, other)
    if seen.resource[task] != seen.resource[other]:
        send(improver, other, -1)
        send(improver, other, seen.resource[task])
        send(improver, task, seen.resource[other])
    if seen.resource[task] < 0 or chance(improver.random, 0.5):
        genes.manner[task], genes.manner[other] = genes.manner[other], genes.manner[task]
        if not improver.repertoire.may_skip[other]:
            genes.manner[other] &= ~SKIP


@kernel
def reverse(improver: Improver, task: int) -> None:
    """Reverses the tasks of one resource between this one and a partner."""
    order, resource = improver.builder.genes.order, improver.seen.resource
    here, there = position_of(improver, task), position_of(improver, partner(improver, task))
    low, high = min(here, there) + below(improver.random, 2), max(here, there)
    while low < high:
        if resource[order[low]] != resource[task]:
            low += 1
        elif resource[order[high]] != resource[task]:
            high -= 1
        else:
            order[low], order[high] = order[high], order[low]
            low, high = low + 1, high - 1


@kernel
def move_family(improver: Improver, task: int) -> None:
    """Moves a job as a whole: all its tasks to one place, or each as far as this one goes."""
    families, genes, random = improver.repertoire.families, improver.builder.genes, improver.random
    first, stop = families.first[task], families.stop[task]
    if stop - first > 30:
        first += below(random, stop - first - 30)
        stop = first + 1 + below(random, 30)
    origin = position_of(improver, task)
    target, together, freed = nearby(improver, origin), chance(random, 0.5), chance(random, 0.3)
    for k in range(first, stop):
        member = families.items[k]
        source = position_of(improver, member)
        goal = target if together else min(max(0, source + target - origin), len(genes.order) - 1)
        shift(improver, source, goal)
        target += int(together and source > goal and target + 1 < len(genes.order))
        genes.manner[member] &= ~SKIP
        if freed:
            genes.resource[member] = -1


@kernel
def rebuild(improver: Improver, task: int) -> None:
    """Leaves a few related tasks to the builder's own choices, in a new order."""
    genes, random, picked = improver.builder.genes, improver.random, improver.picked
    count, slots = min(2 + below(random, 5), len(genes.order)), improver.builder.rules.needs.slots
    picked[0] = task
    for k in range(1, count):
        picked[k] = partner(improver, picked[below(random, k)])
    shuffle(random, picked, count)
    last = not improver.builder.rules.timed or chance(random, 0.3)
    for k in range(count):
        other = picked[k]
        send(improver, other, -1)
        genes.manner[other], genes.not_before[other] = 0, -INF
        for slot in range(other * slots, (other + 1) * slots):
            genes.rows[slot] = -1
        source = position_of(improver, other)
        shift(improver, source, len(genes.order) - 1 if last else nearby(improver, source))


@kernel
def sort_by_start(improver: Improver) -> None:
    """Makes neighbours in time neighbours in the order, which rarely changes the schedule. A Shell sort."""
    order, seen = improver.builder.genes.order, improver.seen
    gap = len(order)
    while gap > 1:
        gap = max(1, gap * 4 // 9)
        for k in range(gap, len(order)):
            task, j = order[k], k
            start = seen.start[task] if seen.resource[task] >= 0 else INF
            while j >= gap and (seen.start[order[j - gap]] if seen.resource[order[j - gap]] >= 0 else INF) > start:
                order[j] = order[j - gap]
                j -= gap
            order[j] = task
