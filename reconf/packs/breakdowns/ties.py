"""The rules that tie tasks together: a shared or separate resource, and one order of `same_order` keys."""

from reconf.engines.shop.plan import Plan, suits_ties
from reconf.native import Bundle, Ints, ints, kernel
from reconf.schedule.rules import Rules


class Keys(Bundle):
    order: Ints  # the keys, as `keeps_ties` last found them on every resource
    # By key.
    waiting: Ints
    first_edge: Ints
    slot: Ints
    # By task. An edge leads from its key to the next one on its resource.
    next_edge: Ints
    edge_to: Ints
    gathered: Ints


def keys_of(rules: Rules) -> Keys:
    keys, tasks = rules.order_keys, rules.tasks
    return Keys(
        order=ints(keys),
        waiting=ints(keys),
        first_edge=ints(keys),
        slot=ints(keys),
        next_edge=ints(tasks),
        edge_to=ints(tasks),
        gathered=ints(tasks),
    )


@kernel
def keeps_ties(keys: Keys, plan: Plan) -> bool:
    resource = plan.timetable.resource
    for task in range(len(resource)):
        if resource[task] >= 0 and not suits_ties(plan.rules, resource, task, resource[task]):
            return False
    if len(keys.order) == 0:
        return True
    _list_edges(keys, plan)
    count = 0
    for key in range(len(keys.order)):
        if keys.waiting[key] == 0:
            keys.order[count] = key
            count += 1
    done = 0
    while done < count:
        edge = keys.first_edge[keys.order[done]]
        done += 1
        while edge >= 0:
            keys.waiting[keys.edge_to[edge]] -= 1
            if keys.waiting[keys.edge_to[edge]] == 0:
                keys.order[count] = keys.edge_to[edge]
                count += 1
            edge = keys.next_edge[edge]
    return count == len(keys.order)


@kernel
def _list_edges(keys: Keys, plan: Plan) -> None:
    timetable, key_of = plan.timetable, plan.rules.order_key
    for key in range(len(keys.order)):
        keys.waiting[key], keys.first_edge[key] = 0, -1
    for resource in range(len(timetable.first)):
        last, task = -1, timetable.first[resource]
        while task >= 0:
            if key_of[task] >= 0:
                if last >= 0 and key_of[last] != key_of[task]:
                    keys.edge_to[last], keys.next_edge[last] = key_of[task], keys.first_edge[key_of[last]]
                    keys.first_edge[key_of[last]] = last
                    keys.waiting[key_of[task]] += 1
                last = task
            task = timetable.next[task]


@kernel
def order_by_appearance(keys: Keys, plan: Plan) -> None:
    """Orders the keys as their first tasks come in the plan's order."""
    for key in range(len(keys.order)):
        keys.waiting[key] = 1
    count = 0
    for place in range(len(plan.order)):
        key = plan.rules.order_key[plan.order[place]]
        if key >= 0 and keys.waiting[key]:
            keys.waiting[key], keys.order[count] = 0, key
            count += 1


@kernel
def gather(keys: Keys, plan: Plan, first: int) -> None:
    """Sorts the tasks that have a key by the keys' order, from a place on. The others keep their places."""
    key_of, order = plan.rules.order_key, plan.order
    for key in range(len(keys.order)):
        keys.slot[key] = 0
    for place in range(first, len(order)):
        if key_of[order[place]] >= 0:
            keys.slot[key_of[order[place]]] += 1
    total = 0
    for k in range(len(keys.order)):
        count = keys.slot[keys.order[k]]
        keys.slot[keys.order[k]] = total
        total += count
    for place in range(first, len(order)):
        key = key_of[order[place]]
        if key >= 0:
            keys.gathered[keys.slot[key]] = order[place]
            keys.slot[key] += 1
    taken = 0
    for place in range(first, len(order)):
        if key_of[order[place]] >= 0:
            order[place] = keys.gathered[taken]
            taken += 1
