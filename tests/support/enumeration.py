"""The best schedule of a tiny case, by trying every sequence on every resource."""

import math
from itertools import accumulate, permutations, product

from tests.support.cases import NOBODY

# With these, no task gains by starting later than it can, so the sequences decide everything.
ENUMERABLE = {
    *("flexible", "zero_durations", "setups", "wrapups", "forbidden", "unavailable", "task_unavailable", "release"),
    *("deadlines", "horizon", "after", "lags", "loads", "negative_loads", "untimed"),
    *("makespan", "lateness", "total_end", "preptime", "cost", "ranks"),
}


def enumerated(case):
    """The least (tasks left out, *ranks). Six tasks take about a second."""
    assert case.features <= ENUMERABLE, case.features - ENUMERABLE
    for left_out in range(len(case.tasks) + 1):
        scores = [ranks for plan in _plans(case, left_out) if (ranks := _ranks(case, plan)) is not None]
        if scores:
            break
    return (left_out, *min(scores))


def _plans(case, left_out):
    """For each resource, its tasks in order."""
    for choices in product(*([*task.times, None] for task in case.tasks)):
        chosen = dict(zip((task.id for task in case.tasks), choices, strict=True))
        orphans = any(chosen[task.id] and not chosen[before] for task in case.tasks for before in task.after)
        if choices.count(None) == left_out and not orphans:
            yield from product(*(permutations(t for t in case.tasks if chosen[t.id] == r.id) for r in case.resources))


def _ranks(case, plan):
    steps = []
    for resource, sequence in zip(case.resources, plan, strict=True):
        if resource.capacity is not None and any(s > resource.capacity for s in accumulate(t.load for t in sequence)):
            return None
        families = [NOBODY, *(task.family for task in sequence), NOBODY]
        for place, task in enumerate(sequence):
            setup = case.setups[families[place]][task.family] if case.setups else 0
            wrapup = case.wrapups[task.family][families[place + 2]] if case.wrapups else 0
            steps.append((task, resource, sequence[place - 1].id if place else None, setup, wrapup))
    timing = None if any(step[3] == math.inf for step in steps) else _earliest(case, steps)
    if timing is None:
        return None
    end, done = timing
    terms = {
        "makespan": max(done.values(), default=0),
        "lateness": sum(task.weight * max(0, end[task.id] - task.due) for task, *_ in steps),
        "total_end": sum(end.values()),
        "preptime": sum(setup + wrapup for *_, setup, wrapup in steps),
        "cost": sum(task.costs[resource.id] for task, resource, *_ in steps),
    }
    return tuple(sum(terms[name] for name in rank) for rank in case.ranks)


def _earliest(case, steps):
    """When each task and its wrapup end, or None if a limit is missed or the sequences wait for each other."""
    end, done = {}, {}
    # Tasks of no length may wait for each other in a circle, so this raises times until they settle.
    for _ in range(4 * len(steps) + 2):
        before = dict(done)
        for task, resource, previous, setup, wrapup in steps:
            duration = task.times[resource.id]
            ready = [end.get(other, 0) + (task.lag or 0) for other in task.after]
            start = max(done.get(previous, 0) + setup, task.release or 0, *ready)
            while _meets(task.away, start, start + duration) or _meets(
                resource.stop, start - setup, start + duration + wrapup
            ):
                start += 1
            end[task.id], done[task.id] = start + duration, start + duration + wrapup
            limits = ((start, task.latest_start), (end[task.id], task.deadline), (done[task.id], case.end))
            if any(limit is not None and time > limit for time, limit in limits):
                return None
        if done == before:
            return end, done
    return None


def _meets(stop, begin, end):
    return stop is not None and begin < stop[1] and (end > stop[0] or stop[0] == 0)
