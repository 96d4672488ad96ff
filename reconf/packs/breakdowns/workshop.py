"""A schedule as it stands at a breakdown: the work that is held in place, and the times of the rest.

Without a breakdown nothing is held, so the same kernels time and improve both a plan and its repairs.
"""

from reconf.engines.shop.network import larger
from reconf.engines.shop.plan import Plan, rebuild
from reconf.engines.shop.timing import FLAW, barred_until, find_finishes, set_times, time_task
from reconf.native import ABSENT, Bundle, Floats, Ints, Routine, kernel
from reconf.packs.breakdowns.ties import Keys, keeps_ties
from reconf.schedule.costs import BROKEN, SHORTFALL, Costs, score_timetable
from reconf.schedule.rules import INF, SLACK
from reconf.schedule.working_time import after_work, open_time, overlapping

# What a task is at the breakdown. One that is WAITED_FOR has not begun, but comes before one that has.
FREE, WAITED_FOR, SET_UP, STARTED = range(4)
# Added to the broken rules of a schedule that cannot be used, however its repairs turn out.
UNUSABLE = 1000.0


class Workshop(Bundle):
    """The held tasks are the first `held` of the plan's order."""

    plan: Plan
    costs: Costs
    keys: Keys
    score: Floats
    timings: int = 0  # how many schedules it has timed
    is_repair: bool
    assess: Routine = ABSENT  # the kernel of that name, which takes long to compile

    opening: float  # the spec's own `now`
    time: float  # of the breakdown
    back: float = 0.0  # when the resource works again
    broken: int = -1
    hit: int = -1  # the last task to have begun on the broken resource

    held: int = 0
    state: Ints  # these three by task
    earliest: Floats  # the very start of a task that has STARTED
    began: Floats  # when its setup did


@kernel
def hold(shop: Workshop, planned: Plan, broken: int, time: float, downtime: float) -> None:
    """Stops a plan at a breakdown, or with `broken` -1 only at a time. `load` must follow."""
    was, network, rules, state = planned.timetable, planned.network, planned.rules, shop.state
    shop.broken, shop.time, shop.hit, shop.held = broken, time, -1, 0
    for place in range(len(state) - 1, -1, -1):
        task = planned.order[place]
        state[task] = FREE
        shop.earliest[task] = rules.locked_start[task] if network.pinned[task] else -INF
        if was.resource[task] < 0:
            continue
        if was.setup_start[task] < time - SLACK:
            state[task] = STARTED if was.start[task] < time - SLACK else SET_UP
            shop.earliest[task], shop.began[task] = was.start[task], was.setup_start[task]
            if shop.hit < 0 and was.resource[task] == broken:
                shop.hit = task
        else:
            waited_for = was.next[task] >= 0 and state[was.next[task]] != FREE
            for out in range(network.first_out[task], network.first_out[task + 1]):
                waited_for |= state[network.out_task[out]] != FREE
            state[task] = WAITED_FOR if waited_for else FREE
    for place in range(len(state)):
        if state[planned.order[place]] != FREE:
            task = planned.order[place]
            shop.plan.order[shop.held], shop.plan.timetable.resource[task] = task, was.resource[task]
            shop.held += 1
    if broken >= 0:
        back = after_work(rules.closed, broken, time, downtime)
        shop.back = back if back < INF else time + downtime
        if shop.hit >= 0 and state[shop.hit] == SET_UP:
            rest = open_time(rules.closed, broken, time, was.start[shop.hit])
            start = after_work(rules.closed, broken, shop.back, rest)
            shop.earliest[shop.hit] = start if start < INF else shop.back + rest


@kernel
def load(shop: Workshop, order: Ints, resource: Ints, offset: int) -> None:
    """Gives the free tasks the order and the resources that the arrays have from `offset` on, and assesses that."""
    plan, place = shop.plan, shop.held
    for k in range(len(plan.order)):
        task = order[offset + k]
        if shop.state[task] == FREE:
            plan.order[place], plan.timetable.resource[task] = task, resource[offset + task]
            place += 1
    rebuild(plan)
    shop.assess(0)


@kernel
def save(plan: Plan, order: Ints, resource: Ints, offset: int) -> None:
    for k in range(len(plan.order)):
        order[offset + k], resource[offset + k] = plan.order[k], plan.timetable.resource[k]


@kernel
def copy_score(source: Floats, start: int, target: Floats, offset: int, width: int) -> None:
    for k in range(width):
        target[offset + k] = source[start + k]


@kernel
def is_usable(shop: Workshop) -> bool:
    return shop.score[BROKEN] < UNUSABLE


@kernel
def reassess(shop: Workshop) -> None:
    """After free tasks have moved. A held task's wrapup may depend on which of them comes next."""
    shop.assess(0 if shop.plan.rules.wrapup.given else shop.held)


@kernel
def assess(shop: Workshop, first: int) -> None:
    """Times the tasks from a place in the order on, and scores the schedule."""
    plan, rules, timetable = shop.plan, shop.plan.rules, shop.plan.timetable
    for place in range(first, len(plan.order)):
        task = plan.order[place]
        resource, state = timetable.resource[task], shop.state[task]
        if resource < 0:
            plan.violation[task] = 0.0
        elif state == STARTED:
            _time_started(shop, task)
        else:
            rules.now = shop.opening if state == SET_UP else shop.back if resource == shop.broken else shop.time
            release = plan.release[task]
            plan.release[task] = larger(release, shop.earliest[task])
            time_task(plan, task)
            plan.release[task] = release
    find_finishes(plan)
    score_timetable(rules, shop.costs, timetable, shop.score)
    shop.timings += 1
    if plan.network.limited or plan.network.interrupted or plan.network.changeovers:
        violation = 0.0
        for task in range(len(plan.order)):
            violation += plan.violation[task]
        if violation > 0.0:
            shop.score[BROKEN] += 1.0 if shop.is_repair else UNUSABLE
            shop.score[SHORTFALL] += violation
    if plan.network.tied and not keeps_ties(shop.keys, plan):
        shop.score[BROKEN] += UNUSABLE


@kernel(inline=True)
def _time_started(shop: Workshop, task: int) -> None:
    plan, network = shop.plan, shop.plan.network
    set_times(plan, task, shop.earliest[task])
    plan.cause[task], plan.violation[task] = -1, 0.0
    if task == shop.hit or network.interrupted or network.limited or network.changeovers:
        plan.violation[task] = _finish_started(shop, task)


@kernel
def _finish_started(shop: Workshop, task: int) -> float:
    """Stretches a started task over its pauses, and gives by how much it breaks the rules."""
    plan, rules, timetable = shop.plan, shop.plan.rules, shop.plan.timetable
    resource, start, flaws = timetable.resource[task], timetable.start[task], plan.bad_wrapup[task]
    timetable.setup_start[task] = shop.began[task]
    if task == shop.hit or rules.pausable[task]:
        end = _done_at(shop, resource, start, plan.duration[task])
        wrapup_end = _done_at(shop, resource, end, timetable.wrapup[task]) if end < INF else INF
        if wrapup_end < INF:
            timetable.end[task], timetable.wrapup_end[task] = end, wrapup_end
        else:
            flaws += 1
    elif timetable.wrapup[task] > 0.0:
        flaws += overlapping(rules.closed, resource, timetable.end[task], timetable.wrapup_end[task]) >= 0
    if task == shop.hit and rules.barred.given:
        flaws += barred_until(plan, task) != start
    late = larger(timetable.end[task] - plan.deadline[task], timetable.wrapup_end[task] - rules.end_time)
    return FLAW * plan.network.unit * flaws + (late if late > SLACK else 0.0)


@kernel
def _done_at(shop: Workshop, resource: int, time: float, work: float) -> float:
    """When work is done that pauses while the resource is closed or broken."""
    closed = shop.plan.rules.closed
    done = after_work(closed, resource, time, work)
    if resource != shop.broken or work <= 0.0 or done <= shop.time + SLACK:
        return done
    return after_work(closed, resource, larger(time, shop.back), work - open_time(closed, resource, time, shop.time))
