"""Bounds a task's start on one resource, from its own hooks and from the tasks already placed."""

from reconf.native import kernel
from reconf.schedule.builder.state import Builder, shop_floor
from reconf.schedule.rules import AFTER, INF, ONE_AT_A_TIME, STARTS_AFTER, hook_value, link_value


@kernel(inline=True)
def find_window(builder: Builder, task: int, resource: int) -> None:
    rules, timetable, window = builder.rules, builder.timetable, builder.window
    earliest = max(rules.now, builder.start_floor[task])
    if rules.release.given:
        earliest = max(earliest, hook_value(rules.release, task, -1, resource))
    for k in range(rules.links_in.first[task], rules.links_in.stop[task]):
        link = rules.links_in.items[k]
        before = rules.link_before[link]
        if rules.link_kind[link] <= STARTS_AFTER:
            lag = link_value(rules, rules.lag, link, resource) if rules.lag.given else 0.0
            earliest = max(earliest, anchor(builder, link) + lag)
        elif timetable.resource[before] == resource:
            builder.marks[before] = task + 1
            earliest = max(earliest, timetable.start[before])
    window.earliest, window.earliest_end, window.ceiling = earliest, -INF, INF
    window.latest = hook_value(rules.latest_start, task, -1, resource) if rules.latest_start.given else INF
    window.deadline = hook_value(rules.deadline, task, -1, resource) if rules.deadline.given else INF
    if rules.barred.given:
        window.bars = int(hook_value(rules.barred, task, -1, resource))
    if shop_floor(builder):
        window.earliest_end, window.followed, window.shared = builder.end_floor[task], False, False
        _keep_up(builder, task, resource)
        _precede_fixed(builder, task, resource)
        if rules.order_key[task] >= 0:
            _keep_key_order(builder, task, resource)


@kernel(inline=True)
def anchor(builder: Builder, link: int) -> float:
    """The moment of the earlier task from which a link's lags count."""
    before = builder.rules.link_before[link]
    return builder.timetable.end[before] if builder.rules.link_kind[link] == AFTER else builder.timetable.start[before]


@kernel(inline=True)
def is_fixed(builder: Builder, task: int) -> bool:
    return builder.position[task] < len(builder.fixed)


@kernel(inline=True)
def key_rank(builder: Builder, task: int) -> int:
    return builder.key_rank[builder.rules.order_key[task]]


@kernel
def _keep_up(builder: Builder, task: int, resource: int) -> None:
    """The rules that a task can meet by delaying another: longest lags and starting together."""
    rules, timetable, window = builder.rules, builder.timetable, builder.window
    if rules.max_lag.given:
        for k in range(rules.links_in.first[task], rules.links_in.stop[task]):
            link = rules.links_in.items[k]
            if rules.link_kind[link] <= STARTS_AFTER:
                latest = anchor(builder, link) + link_value(rules, rules.max_lag, link, resource)
                _cap(builder, rules.link_before[link], latest)
    for k in range(rules.simultaneous.first[task], rules.simultaneous.stop[task]):
        mate = rules.simultaneous.items[k]
        if mate != task and timetable.resource[mate] >= 0:
            window.earliest = max(window.earliest, timetable.start[mate])
            _cap(builder, mate, timetable.start[mate])
            if timetable.resource[mate] == resource and timetable.end[mate] > timetable.start[mate]:
                window.shared = True


@kernel(inline=True)
def _cap(builder: Builder, other: int, latest: float) -> None:
    if is_fixed(builder, other):
        builder.window.latest = min(builder.window.latest, latest)
    else:
        builder.window.ceiling = min(builder.window.ceiling, latest)


@kernel
def _precede_fixed(builder: Builder, task: int, resource: int) -> None:
    """Only a task with a locked start is placed before those that it follows."""
    rules, timetable, window = builder.rules, builder.timetable, builder.window
    for k in range(rules.links_out.first[task], rules.links_out.stop[task]):
        link = rules.links_out.items[k]
        follower = rules.link_task[link]
        theirs = timetable.resource[follower]
        if theirs < 0:
            continue
        start = timetable.start[follower]
        if rules.link_kind[link] <= STARTS_AFTER:
            latest = start - link_value(rules, rules.lag, link, theirs)
            earliest = start - link_value(rules, rules.max_lag, link, theirs)
            if rules.link_kind[link] == AFTER:
                window.deadline = min(window.deadline, latest)
                window.earliest_end = max(window.earliest_end, earliest)
            else:
                window.latest = min(window.latest, latest)
                window.earliest = max(window.earliest, earliest)
        elif theirs == resource:
            builder.marks[follower] = -task - 1
            window.latest = min(window.latest, start)
            window.followed = True


@kernel
def _keep_key_order(builder: Builder, task: int, resource: int) -> None:
    rules, timetable, window = builder.rules, builder.timetable, builder.window
    rank = key_rank(builder, task)
    leader = timetable.last[resource]
    while leader >= 0:
        other, passed = leader, False
        while other >= 0:
            if rules.order_key[other] >= 0 and key_rank(builder, other) < rank:
                window.earliest = max(window.earliest, timetable.start[other])
                passed = True
            elif rules.order_key[other] >= 0 and key_rank(builder, other) > rank:
                window.latest = min(window.latest, timetable.start[other])
                window.followed = True
            other = timetable.mate[other]
        if passed and rules.multitasking == ONE_AT_A_TIME:
            return
        leader = timetable.previous[leader]


@kernel(inline=True)
def sequence_order(builder: Builder, other: int, task: int) -> int:
    """-1 if a placed task must come before the task at hand on their resource, 1 if after it, else 0."""
    if builder.marks[other] == task + 1:
        return -1
    if not shop_floor(builder):
        return 0
    if builder.marks[other] == -task - 1:
        return 1
    if builder.rules.order_key[task] < 0 or builder.rules.order_key[other] < 0:
        return 0
    theirs, ours = key_rank(builder, other), key_rank(builder, task)
    return -1 if theirs < ours else 1 if theirs > ours else 0
