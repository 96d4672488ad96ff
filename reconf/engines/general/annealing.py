"""The general improver's loop."""

from reconf.engines.general import choice_moves, order_moves
from reconf.engines.general import state as kinds
from reconf.engines.general.acceptance import accepts, cool
from reconf.engines.general.population import begin_episode, episode_best
from reconf.engines.general.state import Improver, copy_floats, copy_genes, take_snapshot
from reconf.engines.general.weights import draw_kind, reweigh
from reconf.native import below, chance, kernel
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.rules import INF
from reconf.search.clock import progress, running
from reconf.search.ranking import compare

ANOTHER_MOVE = 0.25  # the chance of adding one to a candidate


@kernel
def improve(improver: Improver) -> None:
    builder = improver.builder
    while running(improver.clock):
        reached = progress(improver.clock)
        fresh = improver.episodes == 0 or improver.spent >= improver.length or reached < improver.reached - 0.2
        improver.reached = reached
        if fresh:
            begin_episode(improver)
        elif improver.restart:
            fresh = True
        elif improver.astray > 50 + 4 * len(improver.current.order):
            fresh = True
            copy_genes(improver, improver.members, episode_best(improver), builder.genes, 0)
        else:
            propose(improver)
        improver.arrange(improver.scattered)
        improver.build(1)
        improver.clock.evaluations += 1
        improver.restart = False
        if improver.clock.evaluations & 255 == 1:
            reweigh(improver)
        if improver.spent & 15 == 0:
            cool(improver)
        improver.spent += 1
        if fresh or accepts(improver):
            _adopt(improver)
        else:
            copy_genes(improver, improver.current, 0, builder.genes, 0)
        worse = compare(
            improver.score, 0, improver.member_scores, episode_best(improver) * len(builder.score), OBJECTIVE
        )
        improver.astray = improver.astray + 1 if worse > 0 and not fresh else 0


@kernel
def propose(improver: Improver) -> None:
    random, tasks = improver.random, len(improver.current.order)
    missing = improver.missing > 0 and chance(random, 0.25)
    task = improver.left_out[below(random, improver.missing)] if missing else below(random, tasks)
    improver.moved_count = 0
    kind = improver.kind = draw_kind(improver)
    improver.tries[kind] += 1.0
    while True:
        _move(improver, kind, task)
        if not chance(random, ANOTHER_MOVE):
            break
        kind = draw_kind(improver)
        if chance(random, 0.6):
            task = order_moves.partner(improver, task)
    if not improver.scattered:
        for k in range(improver.moved_count):
            order_moves.gather(improver, improver.moved[k])


@kernel
def _move(improver: Improver, kind: int, task: int) -> None:
    if kind <= kinds.FAMILY and chance(improver.random, 0.3):
        improver.builder.genes.not_before[task] = -INF
    if kind == kinds.SHIFT:
        source = order_moves.position_of(improver, task)
        order_moves.shift(improver, source, order_moves.nearby(improver, source))
    elif kind == kinds.BESIDE or kind == kinds.BLOCK:
        length = 2 + below(improver.random, 2 << below(improver.random, 3)) if kind == kinds.BLOCK else 1
        order_moves.move_block(improver, task, length)
    elif kind == kinds.SWAP:
        order_moves.swap(improver, task)
    elif kind == kinds.REVERSE:
        order_moves.reverse(improver, task)
    elif kind == kinds.FAMILY:
        order_moves.move_family(improver, task)
    elif kind == kinds.REBUILD:
        order_moves.rebuild(improver, task)
    elif kind == kinds.BY_START:
        order_moves.sort_by_start(improver)
    elif kind == kinds.RESOURCE:
        choice_moves.change_resource(improver, task)
    elif kind == kinds.MANNER:
        choice_moves.change_manner(improver, task)
    elif kind == kinds.LEAVE_OUT:
        choice_moves.leave_out(improver, task)
    elif kind == kinds.DELAY:
        choice_moves.delay(improver, task)
    else:
        choice_moves.change_row(improver, task)


@kernel
def list_left_out(improver: Improver) -> None:
    improver.missing = 0
    for task in range(len(improver.left_out)):
        if improver.seen.resource[task] < 0:
            improver.left_out[improver.missing] = task
            improver.missing += 1


@kernel
def pin(improver: Improver) -> None:
    """Writes the builder's choices to its genes. The same schedule follows, so it may keep what it has built."""
    builder, slots = improver.builder, improver.builder.rules.needs.slots
    for task in range(builder.rules.tasks):
        if builder.timetable.resource[task] >= 0:
            builder.genes.resource[task] = builder.built.resource[task] = builder.timetable.resource[task]
            for slot in range(task * slots, (task + 1) * slots):
                builder.genes.rows[slot] = builder.built.rows[slot] = builder.timetable.rows[slot]


@kernel
def _adopt(improver: Improver) -> None:
    builder, width = improver.builder, len(improver.score)
    take_snapshot(builder.timetable, improver.seen)
    list_left_out(improver)
    if improver.pinning:
        pin(improver)
    copy_genes(improver, builder.genes, 0, improver.current, 0)
    copy_floats(builder.score, 0, improver.score, 0, width)
    member = episode_best(improver)
    if improver.spent == 1 or compare(builder.score, 0, improver.member_scores, member * width, width) < 0:
        copy_genes(improver, builder.genes, 0, improver.members, member)
        copy_floats(builder.score, 0, improver.member_scores, member * width, width)
    if improver.clock.evaluations == 1 or compare(builder.score, 0, improver.best_score, 0, width) < 0:
        take_snapshot(builder.timetable, improver.best)
        copy_floats(builder.score, 0, improver.best_score, 0, width)
