"""A problem's hard rules as arrays, for the builder and the engines.

Tasks and resources are indexes, and -1 is none. A problem without resources has one here, ungrouped and unlimited.
"""

import math

from reconf.formula.output import Output
from reconf.native import Bundle, Floats, Ints, Routine, kernel

INF = math.inf
SLACK = 1e-7  # what rounding may add to a time or a load without breaking a rule

ONE_AT_A_TIME, UNGROUPED, GROUPED = range(3)
AFTER, STARTS_AFTER, PREREQUISITE, PROMISED = range(4)
SETUP, TASK, WRAPUP = 1, 2, 4  # phases, as bits


class Lists(Bundle):
    """List k is `items[first[k]:stop[k]]`. Equal lists may share their items."""

    first: Ints
    stop: Ints
    items: Ints


class Spans(Bundle):
    """Lists of barred intervals, laid out as `Lists` are. Each is sorted, and its intervals touch at most.

    One that opens the schedule starts at -inf. A calendar that repeats is closed for good after its horizon.
    """

    first: Ints
    stop: Ints
    start: Floats
    end: Floats


class Hook(Bundle):
    """A number for each task, other (such as the previous task, or -1) and resource.

    Rows that agree in all that the formula reads share a cell of `values`. A formula that reads the schedule, or whose
    table would be too large, is left to `routine`.
    """

    given: bool  # whether the spec has it. One that is not given still gives its default
    tabled: bool
    reads_schedule: bool
    default: float  # already in `values`; the routine gives NaN in its place
    values: Floats
    by_task: Ints
    by_other: Ints  # at other + 1
    by_resource: Ints
    routine: Routine


class Needs(Bundle):
    """Pools and named rows. A pool with several limits is one need for each.

    What they take up is kept in *lanes*: one for each pool, one for each row of a table that is drawn on, and under
    `ungrouped` one for each resource and dimension of load. Each task has `slots` places for the lanes of its rows.
    """

    count: int
    slots: int
    declared: Ints  # by place in `Problem.needs`: its first need here
    during: Ints  # by need: phases
    named: Ints  # by need: 1 for rows, 0 for a pool
    lane: Ints  # by need: the pool's, or that of the table's first row
    slot: Ints  # by need: its first
    width: Ints  # by need: it has as many slots as its largest amount, up to the number of rows
    amount: Hook  # tabled; other is the need
    choice: Hook  # tabled; other is the need; gives a list of `candidates`
    candidates: Lists  # the lanes of the capable rows. Where required tasks share rows, those capable of them all
    same: Lists  # by task × count + need: the whole group, the task included, or empty
    different: Lists  # likewise, the other tasks
    limit: Floats  # by lane
    users: Ints  # by lane: at most how many (task, need) pairs could use it
    closed: Spans  # by lane
    load_lane: int  # under `ungrouped`, resource r and dimension d have the lane load_lane + r × dimensions + d
    locked: Ints  # by task × slots + slot: the lane that started work keeps, or -1


class Rules(Bundle):
    tasks: int
    resources: int
    multitasking: int
    timed: bool
    start_time: float
    end_time: float
    now: float  # `start_time` unless replanning: no setup begins earlier, but for started work
    grain: float  # a step that divides the spec's times, or a small one if none does

    # By task, ascending: where `capability` holds and `duration` has a value, for the task and all that share its
    # resource. A locked task has only its own.
    capable: Lists
    # By resource: the first one that no hard rule tells apart from it.
    twin: Ints
    duration: Hook  # default 0, or NaN when a formula that reads the schedule gives no value
    setup: Hook  # other is the previous task
    wrapup: Hook  # other is the next task
    reload: Hook  # other is the previous task; default inf
    best_time: Hook  # default -inf
    release: Hook  # default -inf
    latest_start: Hook  # default inf
    deadline: Hook  # default inf
    groupable: Hook  # other is the second task; 1 or 0, default 1
    # `task_unavailable`. Tabled, it gives a list of `barred_spans`. Otherwise its routine writes starts and ends to
    # `output`, in any order, and gives how many numbers it wrote.
    barred: Hook
    barred_spans: Spans
    closed: Spans  # by resource: its calendar and `resource_unavailable`

    dimensions: int  # 0 unless there is both a load and a capacity
    load: Hook  # tabled; other is the dimension
    capacity: Floats  # by resource × dimensions + dimension
    unloads: bool  # whether any load is negative

    link_before: Ints
    link_task: Ints
    link_kind: Ints
    links_in: Lists  # by task: the links to those that it follows
    links_out: Lists
    lag: Hook  # tabled, `by_task` is by link; default 0
    max_lag: Hook  # likewise; default inf

    # By task. A group's list holds the task too, and is empty for a task that is alone.
    same_resource: Lists
    simultaneous: Lists
    all_or_none: Lists  # the groups that those two make together
    different_resource: Lists  # the other tasks, whichever way the spec names them
    order_keys: int
    order_key: Ints  # from 0, or -1
    optional: Ints
    pausable: Ints
    locked: Ints  # 1 if its resource or its start is frozen
    locked_start: Floats  # NaN if free
    locked_reload: Ints
    started: Ints  # 1 if it is locked because it began before `now`

    needs: Needs
    output: Output  # of this thread's formulas


@kernel(inline=True)
def hook_value(hook: Hook, task: int, other: int, resource: int) -> float:
    if hook.tabled:
        return tabled_value(hook, task, other, resource)
    value = hook.routine(task, other, resource)
    return hook.default if math.isnan(value) else value


@kernel(inline=True)
def tabled_value(hook: Hook, task: int, other: int, resource: int) -> float:
    return hook.values[hook.by_task[task] + hook.by_other[other + 1] + hook.by_resource[resource]]


@kernel(inline=True)
def link_value(rules: Rules, hook: Hook, link: int, resource: int) -> float:
    """The lag or longest lag of a link, when its later task is on this resource."""
    if hook.tabled:
        return tabled_value(hook, link, -1, resource)
    return hook_value(hook, rules.link_task[link], rules.link_before[link], resource)
