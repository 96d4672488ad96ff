"""Rearranges an order as little as possible so that the builder can take it from left to right."""

from reconf.native import Ints, kernel
from reconf.schedule.builder.state import Builder


@kernel
def arrange(builder: Builder, keep_keys_apart: int) -> None:
    """Puts each task after those that it follows.

    Unless told not to, it also gathers the tasks of each `same_order` key, so that none must squeeze in before another.
    """
    if len(builder.frees.items):
        _by_precedence(builder)
    if not keep_keys_apart and builder.rules.order_keys:
        _by_key(builder)
        _by_precedence(builder)


@kernel
def _by_precedence(builder: Builder) -> None:
    """Takes again and again the first task of the order that waits for no other."""
    order, frees, waiting, place = builder.genes.order, builder.frees, builder.waiting, builder.place
    for k in range(len(order)):
        task = builder.arranged[k] = order[k]
        waiting[k], place[task] = builder.waits[k], k
    done = 0
    for k in range(len(order)):
        task, freed = builder.arranged[k], 0
        while waiting[task] == 0:
            order[done], waiting[task] = task, -1
            done += 1
            for j in range(frees.first[task], frees.stop[task]):
                follower = frees.items[j]
                waiting[follower] -= 1
                if waiting[follower] == 0 and place[follower] < k:
                    freed = _push(builder.heap, freed, place[follower])
            if freed:
                task = builder.arranged[builder.heap[0]]
                freed = _pop(builder.heap, freed)


@kernel
def _by_key(builder: Builder) -> None:
    """A stable sort by the first place of each task's key. A task without one keeps its own place."""
    rules, order, first_place, offset = builder.rules, builder.genes.order, builder.heap, builder.waiting
    for k in range(rules.tasks):
        first_place[k], offset[k], builder.arranged[k] = -1, 0, order[k]
    for k in range(rules.tasks):
        key = rules.order_key[order[k]]
        if key >= 0 and first_place[key] < 0:
            first_place[key] = k
        builder.place[k] = first_place[key] if key >= 0 else k
        offset[builder.place[k]] += 1
    total = 0
    for k in range(rules.tasks):
        offset[k], total = total, total + offset[k]
    for k in range(rules.tasks):
        order[offset[builder.place[k]]] = builder.arranged[k]
        offset[builder.place[k]] += 1


@kernel(inline=True)
def _push(heap: Ints, size: int, value: int) -> int:
    k = size
    while k > 0 and heap[(k - 1) >> 1] > value:
        heap[k] = heap[(k - 1) >> 1]
        k = (k - 1) >> 1
    heap[k] = value
    return size + 1


@kernel(inline=True)
def _pop(heap: Ints, size: int) -> int:
    size -= 1
    value, k = heap[size], 0
    while 2 * k + 1 < size:
        child = 2 * k + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[k] = heap[child]
        k = child
    heap[k] = value
    return size
