"""The builder's input and working memory."""

from reconf.native import Bundle, Floats, Ints, Routine, Shared, kernel
from reconf.schedule.builder.lanes import Lanes
from reconf.schedule.costs import Costs
from reconf.schedule.rules import Lists, Rules
from reconf.schedule.timetable import Timetable

# How a task is to be placed, as bits. With none set, the builder is the greedy one of the paper.
SKIP = 1  # leave it out
IF_IT_PAYS = 2  # leave it out if placing it makes the objective worse
AT_END = 4  # fill no gap
RELOAD = 8  # reload before it, though its load would fit
OWN_BATCH = 16
JOIN_BATCH = 32  # even if the batch must wait for it
FOLLOWED = 64  # another task will come next, so keep no room for the wrapup of a last task


class Genes(Bundle):
    """An order of the tasks and, by task, the choices that override the greedy ones."""

    order: Ints
    resource: Ints  # tried first; -1 leaves the choice to the builder
    manner: Ints
    not_before: Floats  # takes the place of the best time; -inf for none
    rows: Ints  # by task × slots + slot: a lane, or -1


class Window(Bundle):
    """When the task at hand may run on the resource at hand."""

    earliest: float = 0.0
    latest: float = 0.0
    earliest_end: float = 0.0
    deadline: float = 0.0
    ceiling: float = 0.0  # a later start is possible only by delaying a task that is already placed
    bars: int = 0  # its list of barred intervals; for a live hook, how many numbers it wrote
    followed: bool = False  # whether a task that must come later may be on the resource already
    shared: bool = False  # whether a task that must start with it is on the resource


class Spot(Bundle):
    """A place for the task at hand, and what it would do to its neighbours."""

    resource: int = -1
    previous: int = -1
    next: int = -1
    leader: int = -1  # of the batch that it joins, or -1
    paused: bool = False  # whether it stops while the resource is closed
    reload: bool = False
    setup: float = 0.0
    duration: float = 0.0
    wrapup: float = 0.0
    setup_start: float = 0.0
    start: float = 0.0
    end: float = 0.0
    wrapup_end: float = 0.0
    previous_wrapup: float = 0.0
    previous_end: float = 0.0  # of that wrapup
    next_setup: float = 0.0
    next_start: float = 0.0  # of that setup
    rows: Ints


class Traits(Bundle):
    """What a problem has, so that it pays for nothing else."""

    reach: int  # how many of a resource's last tasks a gap is looked for among
    neighbours: bool  # setups, wrapups or reloads
    obstacles: bool  # anything but its neighbours that a task must keep clear of
    shop_floor: bool  # any of: needs, ties, keys, locks, longest lags, pauses, reloads, negative loads
    lanes: bool
    edge_needs: bool  # needs during setup or wrapup
    lists_rows: bool  # whether a formula reads the tasks of a named row
    trips: bool  # whether load depends on the sequence
    volatile: bool  # whether a hook reads something that later placements can change
    own_delta: bool
    # Whether the goal has these parts, and they are cheap enough to guide each choice.
    task_costs: bool
    resource_costs: bool
    other_costs: bool


class Builder(Bundle):
    rules: Rules
    costs: Costs
    timetable: Timetable
    traits: Traits
    delta: Routine  # the user's own, signed so that lower is better
    twin: Ints  # by resource: the first one that neither the rules nor the goal tell apart from it
    fixed: Ints  # the tasks with a locked start, by start. They are placed before all others
    # By task, without the links of those: how many it waits for, and which wait for it.
    waits: Ints
    frees: Lists

    genes: Genes
    score: Floats
    last_of_equals: bool = False  # which of two equally good spots to keep
    hurry: Shared = 0  # set from outside when time is up: the first resource that fits will do

    # The schedule in the timetable is that of `built.order[:done]`.
    built: Genes
    position: Ints  # by task, in `built.order`
    done: int = 0
    revised_from: int = 0  # the first position that a later task has made the builder go back to
    effort: int = 0  # placements in this build
    open_ends: bool = False  # whether any task was placed as FOLLOWED

    window: Window
    spot: Spot
    best: Spot
    merit: Floats  # of `spot`: whether it delays another task, its delta by level, and a tie-breaker
    best_merit: Floats

    # By task: what going back has taught the builder.
    start_floor: Floats
    end_floor: Floats
    delays: Ints
    dropped: Ints
    closing: Ints  # 1 if it turned out to be last, though it was placed as FOLLOWED

    lanes: Lanes
    used: Floats  # by resource × dimensions + dimension
    key_rank: Ints  # by key: the place of its first task in the genes' order, which gives the keys' common order
    undo: Floats  # by task × UNDO_SIZE
    marks: Ints  # by task: t + 1 if it must precede task t on a resource, -t - 1 if it must follow it
    resource_cost: Floats  # by resource × levels + level
    cost_known: Ints  # by resource
    tried_empty: Ints  # by twin: the value of `visits` when an empty one was last tried
    visits: int = 0

    waiting: Ints  # by task; these four are scratch for `ordering`
    place: Ints
    heap: Ints
    arranged: Ints


UNDO_SIZE = 9


@kernel(inline=True)
def shop_floor(builder: Builder) -> bool:
    """The one gate to the rules beyond the paper's, so that a benchmark can compile them out and see their cost."""
    return builder.traits.shop_floor


@kernel(inline=True)
def copy_choices(source: Genes, target: Genes, task: int, slots: int) -> None:
    target.resource[task] = source.resource[task]
    target.manner[task] = source.manner[task]
    target.not_before[task] = source.not_before[task]
    for k in range(task * slots, (task + 1) * slots):
        target.rows[k] = source.rows[k]
