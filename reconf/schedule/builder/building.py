"""The loop over tasks. It goes back where a later task shows that an earlier one must wait, or must be left out."""

from reconf.native import kernel
from reconf.schedule.builder.booking import book, unbook
from reconf.schedule.builder.choosing import IN_BEST, IN_SPOT, NOTHING, choose
from reconf.schedule.builder.lanes import clear_lanes
from reconf.schedule.builder.locks import broken_locks, fixed_spot
from reconf.schedule.builder.state import SKIP, Builder, Spot, copy_choices, shop_floor
from reconf.schedule.builder.window import anchor, is_fixed
from reconf.schedule.costs import BROKEN, score_timetable
from reconf.schedule.rules import AFTER, INF, PROMISED, SLACK, STARTS_AFTER, UNGROUPED, hook_value, link_value
from reconf.schedule.timetable import empty_resource

# After this many delays on behalf of one task, the next goes past all other work. Soon after, it is given up.
PATIENCE = 40
# A build stops delaying once it has placed each task this many times on average.
MOST_EFFORT = 200


@kernel
def build(builder: Builder, reuse: int) -> None:
    """Builds and scores the schedule of `genes`, whose order is arranged.

    With `reuse`, it keeps the last schedule up to the first task that differs.
    """
    rules = builder.rules
    _start_again(builder, min(_unchanged(builder), builder.revised_from) if reuse else 0)
    while True:
        while builder.done < rules.tasks:
            _place(builder, builder.built.order[builder.done])
        if not (builder.open_ends and _close_an_end(builder)):
            break
    broken = broken_locks(builder) if shop_floor(builder) else 0
    if rules.output.failed:
        builder.revised_from = 0
    score_timetable(rules, builder.costs, builder.timetable, builder.score)
    builder.score[BROKEN] += broken


@kernel
def _unchanged(builder: Builder) -> int:
    """How many positions of the last schedule the genes would fill in the same way."""
    if len(builder.fixed) and builder.rules.order_keys:
        return 0  # the keys' order can change without any position changing
    for k in range(min(builder.done, len(builder.fixed))):
        if not _same_choices(builder, builder.fixed[k]):
            return k
    position = len(builder.fixed)
    for k in range(builder.rules.tasks):
        task = builder.genes.order[k]
        if position >= builder.done:
            break
        if not is_fixed(builder, task):
            if task != builder.built.order[position] or not _same_choices(builder, task):
                break
            position += 1
    return min(position, builder.done)


@kernel(inline=True)
def _same_choices(builder: Builder, task: int) -> bool:
    genes, built, slots = builder.genes, builder.built, builder.rules.needs.slots
    for slot in range(task * slots, (task + 1) * slots):
        if genes.rows[slot] != built.rows[slot]:
            return False
    return (
        genes.resource[task] == built.resource[task]
        and genes.manner[task] == built.manner[task]
        and genes.not_before[task] == built.not_before[task]
    )


@kernel
def _start_again(builder: Builder, keep: int) -> None:
    rules, genes = builder.rules, builder.genes
    # Taking a task out costs about a third of placing it.
    if keep * 4 <= builder.done:
        keep = 0
        _clear(builder)
    else:
        _rewind(builder, keep)
    position = len(builder.fixed)
    for k in range(rules.tasks):
        task = genes.order[k]
        if not (shop_floor(builder) and is_fixed(builder, task)):
            builder.built.order[position], builder.position[task] = task, position
            position += 1
    for k in range(keep, rules.tasks):
        task = builder.built.order[k]
        copy_choices(genes, builder.built, task, rules.needs.slots)
        if builder.revised_from < rules.tasks:
            builder.start_floor[task] = builder.end_floor[task] = -INF
            builder.delays[task] = builder.dropped[task] = builder.closing[task] = 0
    for k in range(rules.tasks - 1 if rules.order_keys else -1, -1, -1):
        if rules.order_key[genes.order[k]] >= 0:
            builder.key_rank[rules.order_key[genes.order[k]]] = k
    builder.revised_from, builder.effort = rules.tasks, 0


@kernel
def _clear(builder: Builder) -> None:
    timetable = builder.timetable
    for task in range(builder.rules.tasks):
        timetable.resource[task] = -1
    for resource in range(builder.rules.resources):
        empty_resource(timetable, resource)
        builder.cost_known[resource] = 0
    for k in range(len(builder.used)):
        builder.used[k] = 0.0
    for lane in range(len(timetable.first_slot)):
        timetable.first_slot[lane] = -1
    clear_lanes(builder.lanes)
    timetable.latest, builder.done, builder.open_ends = timetable.start_time, 0, False


@kernel
def _rewind(builder: Builder, position: int) -> None:
    while builder.done > position:
        builder.done -= 1
        task = builder.built.order[builder.done]
        if builder.timetable.resource[task] >= 0:
            builder.cost_known[builder.timetable.resource[task]] = 0
            unbook(builder, task)


@kernel
def _go_back(builder: Builder, position: int) -> None:
    builder.revised_from = min(builder.revised_from, position)
    _rewind(builder, position)


@kernel(inline=True)
def _place(builder: Builder, task: int) -> None:
    if shop_floor(builder) and is_fixed(builder, task):
        fixed_spot(builder, task)
        found = IN_SPOT
    else:
        found = choose(builder, task) if _is_wanted(builder, task) else NOTHING
    spot = builder.best if found == IN_BEST else builder.spot
    if found != NOTHING and (shop_floor(builder) or spot.leader >= 0) and not is_fixed(builder, task):
        builder.effort += 1
        back_to = _delay_others(builder, task, spot)
        if 0 <= back_to < builder.done:
            _go_back(builder, back_to)
            return
        if back_to < 0:
            found = NOTHING
    if found != NOTHING:
        book(builder, task, spot)
        builder.cost_known[spot.resource] = 0
        if builder.traits.own_delta and found == IN_BEST:
            builder.timetable.committed[spot.resource] += builder.best_merit[2]
    builder.done += 1
    if found == NOTHING and shop_floor(builder) and not builder.dropped[task]:
        _drop_group(builder, task)


@kernel(inline=True)
def _is_wanted(builder: Builder, task: int) -> bool:
    rules = builder.rules
    if builder.genes.manner[task] & SKIP or builder.dropped[task]:
        return False
    for k in range(rules.links_in.first[task], rules.links_in.stop[task]):
        link = rules.links_in.items[k]
        if builder.timetable.resource[rules.link_before[link]] < 0 and rules.link_kind[link] != PROMISED:
            return False
    return True


@kernel
def _delay_others(builder: Builder, task: int, spot: Spot) -> int:
    """Delays the tasks that are too early for this spot. Gives the position to go on from, or -1 to give up."""
    rules, timetable = builder.rules, builder.timetable
    back_to = builder.done
    if rules.max_lag.given:
        for k in range(rules.links_in.first[task], rules.links_in.stop[task]):
            link = rules.links_in.items[k]
            if rules.link_kind[link] <= STARTS_AFTER:
                floor = spot.start - link_value(rules, rules.max_lag, link, spot.resource)
                if floor > anchor(builder, link) + SLACK:
                    of_end = rules.link_kind[link] == AFTER
                    back_to = min(back_to, _delay(builder, task, rules.link_before[link], floor, of_end))
    for k in range(rules.simultaneous.first[task], rules.simultaneous.stop[task]):
        mate = rules.simultaneous.items[k]
        if timetable.resource[mate] >= 0 and spot.start > timetable.start[mate] + SLACK:
            back_to = min(back_to, _delay(builder, task, mate, spot.start, False))
    if spot.leader >= 0 and spot.start > timetable.start[spot.leader] + SLACK:
        back_to = min(back_to, _delay(builder, task, spot.leader, spot.start, False))
    if back_to < builder.done:
        builder.delays[task] += 1
    return back_to


@kernel
def _delay(builder: Builder, task: int, other: int, floor: float, of_end: bool) -> int:
    if builder.delays[task] > PATIENCE + 8 or builder.effort > MOST_EFFORT * builder.rules.tasks:
        return -1
    if of_end:
        builder.end_floor[other] = max(builder.end_floor[other], floor)
    else:
        builder.start_floor[other] = max(builder.start_floor[other], floor)
    if builder.delays[task] == PATIENCE:
        builder.start_floor[other] = max(builder.start_floor[other], builder.timetable.latest)
    return builder.position[other]


@kernel
def _drop_group(builder: Builder, task: int) -> None:
    """A task that is left out takes with it those that are placed all or none."""
    group = builder.rules.all_or_none
    if group.first[task] == group.stop[task]:
        return
    back_to = builder.done
    for k in range(group.first[task], group.stop[task]):
        mate = group.items[k]
        builder.dropped[mate] = 1
        builder.revised_from = min(builder.revised_from, builder.position[mate])
        if builder.timetable.resource[mate] >= 0 and not is_fixed(builder, mate):
            back_to = min(back_to, builder.position[mate])
    _go_back(builder, back_to)


@kernel
def _close_an_end(builder: Builder) -> bool:
    """Goes back to a task that was placed as if another would follow, and that none does."""
    rules, timetable = builder.rules, builder.timetable
    for resource in range(0 if rules.multitasking == UNGROUPED else rules.resources):
        last = timetable.last[resource]
        if last < 0 or builder.closing[last] or is_fixed(builder, last):
            continue
        if timetable.wrapup[last] != hook_value(rules.wrapup, last, -1, resource):
            builder.closing[last] = 1
            _go_back(builder, builder.position[last])
            return True
    return False
