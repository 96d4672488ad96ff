"""The general improver's memory."""

from reconf.native import Bundle, Floats, Ints, Random, Routine, kernel
from reconf.schedule.builder.state import Builder, Genes
from reconf.schedule.rules import Lists
from reconf.schedule.timetable import Timetable
from reconf.search.clock import Clock

# The kinds of move.
SHIFT, BESIDE, SWAP, BLOCK, REVERSE, FAMILY, RESOURCE, REBUILD, MANNER, LEAVE_OUT, DELAY, ROW, BY_START = range(13)


class Snapshot(Bundle):
    """What is worth keeping of a timetable."""

    resource: Ints
    start: Floats
    end: Floats
    previous: Ints
    next: Ints
    leader: Ints
    mate: Ints
    reloaded: Ints
    rows: Ints
    first: Ints


class Repertoire(Bundle):
    """The moves that make sense for a problem."""

    weights: Floats  # by kind, before anything is learnt
    manners: Ints  # the bits to flip, each as many times as it should be drawn
    families: Lists  # by task: the tasks that links, ties and keys connect it with
    clusters: Ints  # by task: a number shared by tasks that do best side by side in the order, or -1
    anchors: Floats  # by task × anchor: times that the goal seems to care about, or NaN
    may_skip: Ints  # by task
    has_jobs: bool  # whether any task has a family
    may_hasten: bool  # whether a task may start before its best time


class Improver(Bundle):
    builder: Builder  # its genes are the candidate
    arrange: Routine
    build: Routine
    clock: Clock
    random: Random
    repertoire: Repertoire

    current: Genes
    score: Floats
    seen: Snapshot  # the schedule of `current`
    left_out: Ints  # its first `missing` are the tasks that it leaves out
    missing: int = 0

    best: Snapshot
    best_score: Floats

    # The population. Its last member is the best of the episode under way.
    members: Genes
    member_scores: Floats
    size: int = 0

    episodes: int = 0
    length: int  # of this episode, in evaluations
    spent: int = 0
    began: float = 0.0  # the round's progress at its start
    reached: float = 0.0  # and at the last evaluation
    astray: int = 0  # evaluations for which more has been broken or left out than in the episode's best
    pinning: bool = True  # whether the builder's choices of resource and rows are written back to the genes
    scattered: int = 0  # 1 if clusters and keys may be spread over the order, which some small optima need
    orderly: bool = False  # whether moves that leave the schedule as it is are refused
    restart: bool = False  # set when the builder's genes were replaced from outside
    temperature: Floats  # by place in the score
    acceptance: float = 0.0  # the share of worsening moves to accept

    # By kind of move: its chance, added to those of the kinds before it, and what it has lately cost and achieved.
    chances: Floats
    tries: Floats
    gains: Floats
    kind: int = 0  # of the candidate's first move

    moved: Ints  # its first `moved_count` are the tasks that the candidate has moved in the order
    moved_count: int = 0
    picked: Ints  # scratch
    keep: Ints
    taken: Ints


@kernel
def copy_ints(source: Ints, at: int, target: Ints, to: int, count: int) -> None:
    for k in range(count):
        target[to + k] = source[at + k]


@kernel
def copy_floats(source: Floats, at: int, target: Floats, to: int, count: int) -> None:
    for k in range(count):
        target[to + k] = source[at + k]


@kernel
def copy_genes(improver: Improver, source: Genes, member: int, target: Genes, place: int) -> None:
    """Genes may hold several members, one after another."""
    tasks, rows = len(improver.current.order), len(improver.current.rows)
    copy_ints(source.order, member * tasks, target.order, place * tasks, tasks)
    copy_ints(source.resource, member * tasks, target.resource, place * tasks, tasks)
    copy_ints(source.manner, member * tasks, target.manner, place * tasks, tasks)
    copy_floats(source.not_before, member * tasks, target.not_before, place * tasks, tasks)
    copy_ints(source.rows, member * rows, target.rows, place * rows, rows)


@kernel
def take_snapshot(timetable: Timetable, snapshot: Snapshot) -> None:
    for task in range(len(timetable.resource)):
        snapshot.resource[task], snapshot.reloaded[task] = timetable.resource[task], timetable.reloaded[task]
        snapshot.start[task], snapshot.end[task] = timetable.start[task], timetable.end[task]
        snapshot.previous[task], snapshot.next[task] = timetable.previous[task], timetable.next[task]
        snapshot.leader[task], snapshot.mate[task] = timetable.leader[task], timetable.mate[task]
    copy_ints(timetable.rows, 0, snapshot.rows, 0, len(timetable.rows))
    copy_ints(timetable.first, 0, snapshot.first, 0, len(timetable.first))
