"""The changes that annealing tries. Each goes by the times of the plan as it was last kept."""

from reconf.engines.shop.network import depends, larger
from reconf.engines.shop.plan import Plan, look_up, setup_time
from reconf.engines.shop.ties import keeps_ties, move_key
from reconf.engines.shop.trial import LONGEST_CHANGE, Trial, relocate
from reconf.native import Random, below, chance, kernel, uniform
from reconf.schedule.rules import AFTER, INF

# What moves: one task, a run of neighbours, two tasks that trade places, a task with the steps of its job that are in
# the way, or two jobs that trade places step by step.
TASK, RUN, PAIR, JOB, JOB_PAIR = range(5)
# Where to: a neighbouring place, any place on its resource, the same time on another resource, or any place on one.
NEAR, FAR, ACROSS, ANYWHERE = range(4)
WHERE = 4
# A kind of move is what × WHERE + where, or one of these: a key of `same_order` moves or trades places with another, or
# a task is left out, placed again, or placed instead of another.
KEY, KEY_PAIR, DROP, ADD, REPLACE = range(5 * WHERE, 5 * WHERE + 5)
KINDS = REPLACE + 1

_LONGEST_RUN = 24


@kernel
def make_move(trial: Trial, random: Random, kind: int, task: int) -> bool:
    """Tries a move of a placed task, or for ADD and REPLACE of one that is left out. False if it has none."""
    if kind < KEY:
        made = _rearrange(trial, random, kind, task)
    elif kind < DROP:
        made = _rerank(trial, random, task, kind == KEY_PAIR)
    else:
        made = _drop(trial, task) if kind == DROP else _add(trial, random, task, kind == REPLACE)
    return made and (not trial.plan.network.tied or _bring_mates(trial))


@kernel
def _bring_mates(trial: Trial) -> bool:
    """Lets the tasks that share a resource with a moved one follow it. False if any tie is broken even so."""
    plan, resource, mates = trial.plan, trial.plan.timetable.resource, trial.plan.rules.same_resource
    done = 0
    while done < trial.changes:
        task = trial.moved[done]
        done += 1
        for k in range(mates.first[task], mates.stop[task]):
            mate = mates.items[k]
            if resource[mate] == resource[task]:
                continue
            if resource[task] < 0:
                follows = _drop(trial, mate)
            elif resource[mate] >= 0:
                time = (trial.start[mate] + trial.end[mate]) / 2.0
                follows = relocate(trial, mate, resource[task], _behind(trial, resource[task], time, -1))
            else:
                follows = can_be_added(trial, mate) and relocate(trial, mate, resource[task], task)
            if not follows:
                return False
    kept = True
    for k in range(trial.changes):
        task = trial.moved[k]
        kept &= keeps_ties(trial, task) and (resource[task] < 0 or _has_predecessors(plan, task))
    return kept


@kernel
def _rerank(trial: Trial, random: Random, task: int, trading: bool) -> bool:
    """Moves a task's key past that of another task on its resource, or lets the two trade places."""
    timetable, key = trial.plan.timetable, trial.plan.rules.order_key
    resource, earlier = timetable.resource[task], chance(random, 0.5)
    other = _walk(trial, resource, task, int((timetable.count[resource] + 1.0) ** uniform(random)), earlier)
    if other < 0 or min(key[task], key[other]) < 0 or key[task] == key[other]:
        return False
    rank, other_rank = trial.key_rank[key[task]], trial.key_rank[key[other]]
    past = 0.5 * uniform(random) * (-1.0 if earlier else 1.0)
    return move_key(trial, key[task], other_rank + past) and (not trading or move_key(trial, key[other], rank))


@kernel
def _rearrange(trial: Trial, random: Random, kind: int, task: int) -> bool:
    timetable = trial.plan.timetable
    what, where = kind // WHERE, kind % WHERE
    home = timetable.resource[task]
    resource = home if where < ACROSS else _other_resource(trial, random, task)
    if resource < 0:
        return False
    first, last = _run_around(trial, random, task) if what == RUN else (task, task)
    before = _choose_place(trial, random, first, last, resource, where, what)
    if what == TASK:
        return relocate(trial, task, resource, before)
    if what == RUN:
        return _move_run(trial, first, last, resource, before)
    if what == JOB:
        return _drag(trial, task, resource, before)
    other = before
    if before < 0 or (resource == home and trial.plan.position[before] < trial.plan.position[task]):
        other = timetable.next[before] if before >= 0 else timetable.first[resource]
    if other < 0 or other == task or not _can_trade(trial, task, other):
        return False
    return _trade(trial, task, other) if what == PAIR else _trade_jobs(trial, task, other)


@kernel
def _other_resource(trial: Trial, random: Random, task: int) -> int:
    """The quicker of two at random, half of the time."""
    rules = trial.plan.rules
    first, last = rules.capable.first[task], rules.capable.stop[task] - 1
    home = trial.plan.timetable.resource[task]
    if last - first < (home >= 0):
        return -1
    chosen, shortest = -1, INF
    for _ in range(1 + below(random, 2)):
        resource = rules.capable.items[first + below(random, last - first + (home < 0))]
        resource = rules.capable.items[last] if resource == home else resource
        duration = look_up(rules.duration, task, -1, resource)
        if duration < shortest:
            chosen, shortest = resource, duration
    return chosen


@kernel
def _can_do(trial: Trial, task: int, resource: int) -> bool:
    capable = trial.plan.rules.capable
    if trial.plan.timetable.resource[task] == resource:
        return True
    low, high = capable.first[task], capable.stop[task] - 1
    while low < high:
        middle = (low + high) >> 1
        if capable.items[middle] < resource:
            low = middle + 1
        else:
            high = middle
    return capable.items[low] == resource


@kernel
def _run_around(trial: Trial, random: Random, task: int) -> tuple[int, int]:
    """Neighbours of a task: mostly those that no changeover as long as a random one parts from it."""
    timetable = trial.plan.timetable
    first, last, room = task, task, 1 + below(random, _LONGEST_RUN - 1)
    parting = (
        2.0 * uniform(random) * timetable.prep[timetable.resource[task]] / timetable.count[timetable.resource[task]]
    )
    sides = below(random, 4)
    if parting <= 0.0:
        parting, room = INF, 1 + below(random, 3)
    while sides != 0 and room > 0 and timetable.previous[first] >= 0:
        if timetable.setup[first] + timetable.wrapup[timetable.previous[first]] > parting:
            break
        first, room = timetable.previous[first], room - 1
    while sides != 1 and room > 0 and timetable.next[last] >= 0:
        if timetable.wrapup[last] + timetable.setup[timetable.next[last]] > parting:
            break
        last, room = timetable.next[last], room - 1
    return first, last


@kernel
def _choose_place(trial: Trial, random: Random, first: int, last: int, resource: int, where: int, what: int) -> int:
    """The task that a run is to go behind, or -1. Among a few such places it takes that with the least changeover."""
    timetable = trial.plan.timetable
    earlier = chance(random, 0.5)
    if where >= ACROSS:
        ready = _ready(trial, first)
        before = _behind(trial, resource, ready + (trial.end[first] - ready) * uniform(random) ** 2, -1)
        if where == ANYWHERE or trial.plan.network.first_in[first] == trial.plan.network.first_in[first + 1]:
            before = _behind(trial, resource, (trial.start[first] + trial.end[first]) / 2.0, -1)
        steps = int(where == ACROSS and chance(random, 0.3))
    else:
        before, steps = timetable.previous[first] if earlier else last, 1
        while steps < 4 and chance(random, 0.3):
            steps += 1
    if where in (FAR, ANYWHERE):
        steps = int((timetable.count[resource] + 1.0) ** uniform(random) + 0.5)
    before = _walk(trial, resource, before, steps, earlier)
    if where == NEAR or what in (PAIR, JOB_PAIR) or not trial.plan.network.changeovers:
        return before
    chosen, least = before, INF
    for _ in range(1 + below(random, 2 if where == ACROSS else 8)):
        after = timetable.next[before] if before >= 0 else timetable.first[resource]
        added = setup_time(trial.plan.rules, first, before, resource)
        if after >= 0:
            added += setup_time(trial.plan.rules, after, last, resource) - timetable.setup[after]
        if added < least and before != last and after != first:
            chosen, least = before, added
        before = _walk(trial, resource, before, 1, earlier)
    return chosen


@kernel
def _walk(trial: Trial, resource: int, before: int, steps: int, earlier: bool) -> int:
    timetable = trial.plan.timetable
    for _ in range(steps):
        if before == (-1 if earlier else timetable.last[resource]):
            break
        if earlier:
            before = timetable.previous[before]
        else:
            before = timetable.next[before] if before >= 0 else timetable.first[resource]
    return before


@kernel
def _behind(trial: Trial, resource: int, time: float, passed: int) -> int:
    """The last task of a resource that is half done at a time, or -1, taking no notice of one."""
    timetable = trial.plan.timetable
    before, task = -1, timetable.first[resource]
    while task >= 0 and (task == passed or trial.start[task] + trial.end[task] <= 2.0 * time):
        before, task = (before if task == passed else task), timetable.next[task]
    return before


@kernel
def _ready(trial: Trial, task: int) -> float:
    """About when a task could start on a free resource."""
    plan, network = trial.plan, trial.plan.network
    ready = larger(plan.rules.now, plan.release[task])
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        times = plan.timetable.end if network.kind[arc] == AFTER else plan.timetable.start
        ready = larger(ready, times[network.source[arc]] + plan.lag[arc])
    return ready


@kernel
def _move_run(trial: Trial, first: int, last: int, resource: int, before: int) -> bool:
    plan = trial.plan
    later = before >= 0 and plan.position[before] > plan.position[last]
    # From the front when it goes earlier and from the back when later, so that no task passes another of the run.
    task, final = (last, first) if later else (first, last)
    while True:
        onward = plan.timetable.previous[task] if later else plan.timetable.next[task]
        if not (_can_do(trial, task, resource) and relocate(trial, task, resource, before)):
            return False
        if task == final:
            return True
        before, task = (before if later else task), onward


@kernel
def _step_beside(trial: Trial, task: int, earlier: bool) -> int:
    """Of the placed tasks linked before a task the one that ends last, or of those after it the first to start."""
    network = trial.plan.network
    first = network.first_in if earlier else network.first_out
    chosen, nearest = -1, INF
    for k in range(first[task], first[task + 1]):
        other = network.source[k] if earlier else network.out_task[k]
        distance = -trial.end[other] if earlier else trial.start[other]
        if distance < nearest and trial.plan.timetable.resource[other] >= 0:
            chosen, nearest = other, distance
    return chosen


@kernel
def _drag(trial: Trial, task: int, resource: int, before: int) -> bool:
    """Moves a task, and before it those steps of its job that would keep it from being there."""
    plan, timetable = trial.plan, trial.plan.timetable
    edge = trial.end[before] if before >= 0 else plan.rules.now
    earlier = edge < trial.start[task]
    if not earlier and resource != timetable.resource[task]:
        edge += plan.duration[task]
    chain, count, work = trial.affected, 0, 0.0
    step = _step_beside(trial, task, earlier)
    while step >= 0 and count < LONGEST_CHANGE // 2:
        if (trial.end[step] <= edge - work) if earlier else (trial.start[step] >= edge + work):
            break
        chain[count] = step
        count, work = count + 1, work + plan.duration[step]
        step = _step_beside(trial, step, earlier)
    for k in range(count - 1, -1, -1):
        step = chain[k]
        work -= plan.duration[step]
        time = edge - work - plan.duration[step] if earlier else edge + work + plan.duration[step]
        if not relocate(trial, step, timetable.resource[step], _behind(trial, timetable.resource[step], time, step)):
            return False
    return count > 0 and relocate(trial, task, resource, before)


@kernel
def _can_trade(trial: Trial, task: int, other: int) -> bool:
    resource = trial.plan.timetable.resource
    return _can_do(trial, task, resource[other]) and _can_do(trial, other, resource[task])


@kernel
def _trade(trial: Trial, task: int, other: int) -> bool:
    plan, timetable = trial.plan, trial.plan.timetable
    if plan.position[other] < plan.position[task]:
        task, other = other, task
    resource, before = timetable.resource[task], timetable.previous[task]
    return relocate(trial, task, timetable.resource[other], other) and relocate(trial, other, resource, before)


@kernel
def _trade_jobs(trial: Trial, task: int, other: int) -> bool:
    traded = 0
    for side in range(2):
        one, two = task, other
        while traded < LONGEST_CHANGE:
            one, two = _step_beside(trial, one, side == 0), _step_beside(trial, two, side == 0)
            if one < 0 or two < 0 or one == two or not _can_trade(trial, one, two):
                break
            if not _trade(trial, one, two):
                return False
            traded += 1
    return traded > 0 and _trade(trial, task, other)


@kernel
def _drop(trial: Trial, task: int) -> bool:
    """Leaves out a task, and all that cannot do without it."""
    network = trial.plan.network
    done = trial.changes
    if not relocate(trial, task, -1, -1):
        return False
    while done < trial.changes:
        task = trial.moved[done]
        done += 1
        if network.pinned[task]:
            return False
        for out in range(network.first_out[task], network.first_out[task + 1]):
            follower = network.out_task[out]
            if depends(network, network.out_arc[out]) and not relocate(trial, follower, -1, -1):
                return False
    return True


@kernel
def _has_predecessors(plan: Plan, task: int) -> bool:
    network, placed = plan.network, True
    for arc in range(network.first_in[task], network.first_in[task + 1]):
        placed &= plan.timetable.resource[network.source[arc]] >= 0 or not depends(network, arc)
    return placed


@kernel
def can_be_added(trial: Trial, task: int) -> bool:
    plan, capable = trial.plan, trial.plan.rules.capable
    return (
        plan.timetable.resource[task] < 0 and capable.stop[task] > capable.first[task] and _has_predecessors(plan, task)
    )


@kernel
def _add(trial: Trial, random: Random, task: int, replacing: bool) -> bool:
    """Places a task that was left out, if `replacing` instead of another, and mostly the rest of its job too."""
    plan, network, timetable = trial.plan, trial.plan.network, trial.plan.timetable
    time, whole = -INF, chance(random, 0.7)
    while task >= 0:
        resource = _other_resource(trial, random, task)
        if resource < 0:
            return False
        ready = larger(time, look_up(plan.rules.release, task, -1, resource))
        before = _behind(trial, resource, larger(ready, _ready(trial, task)), -1)
        if time == -INF:
            before = _walk(trial, resource, before, below(random, timetable.count[resource] + 1), False)
        if replacing and before >= 0:
            ousted, before = before, timetable.previous[before]
            if not (_drop(trial, ousted) and can_be_added(trial, task)):
                return False
        replacing = False
        if not relocate(trial, task, resource, before):
            return False
        time = larger(larger(ready, plan.rules.now), trial.end[before] if before >= 0 else -INF) + plan.duration[task]
        added, task = task, -1
        for out in range(network.first_out[added], network.first_out[added + 1]):
            if whole and can_be_added(trial, network.out_task[out]):
                task = network.out_task[out]
    return True
