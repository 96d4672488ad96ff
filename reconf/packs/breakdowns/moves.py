"""Changes to a workshop's free tasks that can be taken back, and the tasks that are worth changing."""

from reconf.engines.shop.plan import attach, detach, rebuild, reorder
from reconf.native import Bundle, Floats, Ints, Random, below, kernel
from reconf.packs.breakdowns.ties import gather, keeps_ties
from reconf.packs.breakdowns.workshop import FREE, Workshop, reassess, save
from reconf.schedule.rules import INF
from reconf.search.orders import move_item

# The kinds of move for a critical task. Two transfers for each capable resource follow: to its time there, or before.
SWAP, TO_FRONT, FRONT_BEHIND, TRANSFER = range(4)


class Blame(Bundle):
    """Which ends the objective charges for, as far as is known. This only steers the moves."""

    offset: Floats  # by task: the highest end + offset is charged
    due: Floats  # by task: so is an end after this
    everyone: bool  # whether any task may be the cause of a cost


class Mover(Bundle):
    shop: Workshop
    blame: Blame

    # The schedule as `look` last saw it. Trials overwrite the workshop's own times.
    start: Floats
    cause: Ints
    is_critical: Ints
    critical: Ints
    criticals: int = 0

    # How to take back the last move: by one task's old place, or with `task` -1 from the arrays.
    task: int = -1
    home: int = 0
    before: int = 0
    old_order: Ints
    old_resource: Ints


@kernel
def look(mover: Mover) -> None:
    """Marks the tasks on the paths that lead to a cost or a broken rule, and lists those that are free."""
    plan, blame, timetable = mover.shop.plan, mover.blame, mover.shop.plan.timetable
    highest, last = -INF, -1
    for task in range(len(plan.order)):
        mover.start[task], mover.cause[task] = timetable.start[task], plan.cause[task]
        placed = timetable.resource[task] >= 0
        charged = blame.everyone or plan.violation[task] > 0.0 or timetable.end[task] > blame.due[task]
        mover.is_critical[task] = int(placed and charged)
        if placed and timetable.wrapup_end[task] + blame.offset[task] > highest:
            highest, last = timetable.wrapup_end[task] + blame.offset[task], task
    if last >= 0:
        mover.is_critical[last] = 1
    mover.criticals = 0
    for place in range(len(plan.order) - 1, -1, -1):
        task = plan.order[place]
        if mover.is_critical[task]:
            if mover.cause[task] >= 0:
                mover.is_critical[mover.cause[task]] = 1
            if mover.shop.state[task] == FREE:
                mover.critical[mover.criticals] = task
                mover.criticals += 1


@kernel
def kinds_of_move(mover: Mover, task: int) -> int:
    capable = mover.shop.plan.rules.capable
    choices = capable.stop[task] - capable.first[task]
    return TRANSFER + (2 * choices if choices > 1 else 0)


@kernel
def attempt_any(mover: Mover, task: int, random: Random) -> bool:
    """A move of a random kind. Transfers get half of the chances, however many there are."""
    kinds = kinds_of_move(mover, task)
    if kinds > TRANSFER and below(random, 2):
        return attempt(mover, task, TRANSFER + below(random, kinds - TRANSFER))
    return attempt(mover, task, below(random, TRANSFER))


@kernel
def attempt(mover: Mover, task: int, kind: int) -> bool:
    """Makes a move within a task's block or to another resource, and assesses it. False if there is no such move."""
    shop, timetable = mover.shop, mover.shop.plan.timetable
    if kind >= TRANSFER:
        capable = shop.plan.rules.capable
        return _transfer(mover, task, capable.items[capable.first[task] + (kind - TRANSFER) // 2], kind & 1)
    front, length = task, 0
    while timetable.previous[front] >= 0 and shop.state[timetable.previous[front]] == FREE:
        if mover.cause[front] != timetable.previous[front] and not (mover.blame.everyone and length == 0):
            break
        front, length = timetable.previous[front], length + 1
    if length < (1 if kind == SWAP else 2):
        return False
    if kind == FRONT_BEHIND:
        return jump(mover, front, length)
    return jump(mover, task, -1 if kind == SWAP else -length)


@kernel
def jump(mover: Mover, task: int, places: int) -> bool:
    """Moves a task past some of its neighbours: later ones, or earlier ones if `places` is negative."""
    timetable, key_of = mover.shop.plan.timetable, mover.shop.plan.rules.order_key
    passed = task
    for _ in range(abs(places)):
        other = timetable.next[passed] if places > 0 else timetable.previous[passed]
        if other < 0 or mover.shop.state[other] != FREE:
            break
        passed = other
    if passed == task:
        return False
    if key_of[task] >= 0 and key_of[passed] >= 0 and key_of[task] != key_of[passed]:
        return _move_key(mover, key_of[task], key_of[passed])
    return _place(mover, task, timetable.resource[task], passed if places > 0 else timetable.previous[passed])


@kernel
def _transfer(mover: Mover, task: int, resource: int, earlier: int) -> bool:
    shop, timetable = mover.shop, mover.shop.plan.timetable
    mates = shop.plan.rules.same_resource
    if resource == timetable.resource[task]:
        return False
    if mates.stop[task] > mates.first[task] or shop.plan.rules.order_key[task] >= 0:
        return earlier == 0 and _transfer_tied(mover, task, resource)
    before = timetable.last[resource]
    while before >= 0 and shop.state[before] == FREE and mover.start[before] >= mover.start[task]:
        before = timetable.previous[before]
    if earlier:
        if before < 0 or shop.state[before] != FREE:
            return False
        before = timetable.previous[before]
    return _place(mover, task, resource, before)


@kernel
def _place(mover: Mover, task: int, resource: int, before: int) -> bool:
    plan = mover.shop.plan
    mover.task, mover.home, mover.before = task, plan.timetable.resource[task], plan.timetable.previous[task]
    detach(plan, task)
    attach(plan, task, resource, before)
    if not reorder(plan, task):
        detach(plan, task)
        attach(plan, task, mover.home, mover.before)
        return False
    reassess(mover.shop)
    return True


@kernel
def _transfer_tied(mover: Mover, task: int, resource: int) -> bool:
    """Moves a task with all that share its resource, to where the order of the keys puts them."""
    shop, plan = mover.shop, mover.shop.plan
    mates = plan.rules.same_resource
    for k in range(mates.first[task], mates.stop[task]):
        if shop.state[mates.items[k]] != FREE:
            return False
    if not _begin_rearranging(mover):
        return False
    plan.timetable.resource[task] = resource
    for k in range(mates.first[task], mates.stop[task]):
        plan.timetable.resource[mates.items[k]] = resource
    _end_rearranging(shop)
    return True


@kernel
def _move_key(mover: Mover, key: int, other: int) -> bool:
    """Gives a key the place of another, on every resource."""
    if not _begin_rearranging(mover):
        return False
    order, source, target = mover.shop.keys.order, 0, 0
    for place in range(len(order)):
        source = place if order[place] == key else source
        target = place if order[place] == other else target
    move_item(order, source, target)
    _end_rearranging(mover.shop)
    return True


@kernel
def _begin_rearranging(mover: Mover) -> bool:
    mover.task = -1
    save(mover.shop.plan, mover.old_order, mover.old_resource, 0)
    return keeps_ties(mover.shop.keys, mover.shop.plan)


@kernel
def _end_rearranging(shop: Workshop) -> None:
    gather(shop.keys, shop.plan, shop.held)
    rebuild(shop.plan)
    reassess(shop)


@kernel
def take_back(mover: Mover) -> None:
    """Undoes the last move, but leaves its times and score."""
    plan = mover.shop.plan
    if mover.task >= 0:
        detach(plan, mover.task)
        attach(plan, mover.task, mover.home, mover.before)
        reorder(plan, mover.task)
    else:
        for k in range(len(plan.order)):
            plan.order[k], plan.timetable.resource[k] = mover.old_order[k], mover.old_resource[k]
        rebuild(plan)
