"""A plan with a repair for each breakdown that can be its worst."""

from reconf.engines.shop.network import larger
from reconf.native import Bundle, Floats, Ints, Routine, kernel
from reconf.packs.breakdowns.improving import Improver, aim_at_least
from reconf.packs.breakdowns.workshop import Workshop, copy_score, hold, load, save
from reconf.schedule.rules import INF, SLACK, Spans
from reconf.search.ranking import compare

PLAN = 0  # its row
# When a breakdown meets a task. With the task, this is the key by which it is known from one plan to the next.
AT_START, BEFORE_END, BEFORE_WRAPUP_END, MOMENTS = range(4)
# What `inspect` can be asked for.
SURVEY, LAZY_SURVEY, TIGHTEN = range(3)


class Hazards(Bundle):
    """`Risks` as arrays."""

    windows: Spans  # by resource
    downtime: Floats
    tick: float
    starts_matter: bool


class Survey(Bundle):
    """A row for the plan, and then one for each breakdown, by resource and time."""

    rows: int = 0
    worst: int = PLAN
    key: Ints
    broken: Ints
    time: Floats
    row_of: Ints  # by key; out of date unless that row has that key
    scores: Floats
    # These have a stretch for each row, as long as there are tasks.
    order: Ints
    resource: Ints
    start: Floats


class Inspector(Bundle):
    planner: Improver
    repairer: Improver
    improve_plan: Routine  # `improve` for each of them, compiled once
    improve_repair: Routine
    hazards: Hazards
    survey: Survey


@kernel
def row_for(survey: Survey, key: int) -> int:
    row = survey.row_of[key]
    return row if PLAN < row < survey.rows and survey.key[row] == key else -1


@kernel
def store(survey: Survey, row: int, shop: Workshop) -> None:
    tasks, width = len(shop.state), len(shop.score)
    save(shop.plan, survey.order, survey.resource, row * tasks)
    for task in range(tasks):
        survey.start[row * tasks + task] = shop.plan.timetable.start[task]
    copy_score(shop.score, 0, survey.scores, row * width, width)


@kernel
def find_worst(survey: Survey, width: int) -> None:
    survey.worst = PLAN
    for row in range(1, survey.rows):
        if compare(survey.scores, row * width, survey.scores, survey.worst * width, width) >= 0:
            survey.worst = row


@kernel
def list_breakdowns(inspector: Inspector) -> None:
    """Begins a survey of the planner's schedule. A breakdown's time is rounded up as far as that harms it more."""
    survey, hazards, shop = inspector.survey, inspector.hazards, inspector.planner.mover.shop
    timetable, windows, tick = shop.plan.timetable, hazards.windows, hazards.tick
    store(survey, PLAN, shop)
    survey.rows, survey.worst = 1, PLAN
    for resource in range(len(hazards.downtime)):
        for window in range(windows.first[resource], windows.stop[resource]):
            opens, closes = windows.start[window], windows.end[window]
            last = larger(opens, closes - tick)
            task = timetable.first[resource]
            while task >= 0 and timetable.start[task] < closes:
                start, end, wrapup_end = timetable.start[task], timetable.end[task], timetable.wrapup_end[task]
                if hazards.starts_matter or end <= start + SLACK:
                    _add(survey, MOMENTS * task + AT_START, resource, start, opens, last)
                if end > larger(start, opens) + SLACK:
                    time = larger(opens, _just_before(start, end, tick))
                    _add(survey, MOMENTS * task + BEFORE_END, resource, time, opens, last)
                if timetable.next[task] < 0 and wrapup_end > larger(end, opens) + SLACK:
                    time = larger(opens, _just_before(end, wrapup_end, tick))
                    _add(survey, MOMENTS * task + BEFORE_WRAPUP_END, resource, time, opens, last)
                task = timetable.next[task]
            if closes < INF:
                _add(survey, MOMENTS * len(shop.state) + window, resource, last, opens, last)


@kernel
def _just_before(start: float, end: float, tick: float) -> float:
    return end - tick if end - start >= tick - SLACK else (start + end) / 2


@kernel
def _add(survey: Survey, key: int, resource: int, time: float, first: float, last: float) -> None:
    row = survey.rows
    repeated = row > 1 and survey.broken[row - 1] == resource and time <= survey.time[row - 1] + SLACK
    if first - SLACK <= time <= last + SLACK and not repeated:
        survey.key[row], survey.broken[row], survey.time[row], survey.row_of[key] = key, resource, time, row
        survey.rows += 1


@kernel
def break_down(inspector: Inspector, survey: Survey, row: int) -> None:
    """Stops the planner's schedule at a row's breakdown, for the repairer."""
    broken, planned = survey.broken[row], inspector.planner.mover.shop.plan
    hold(inspector.repairer.mover.shop, planned, broken, survey.time[row], inspector.hazards.downtime[broken])


@kernel
def repair(inspector: Inspector, row: int, patience: int) -> None:
    """Lets the plan's sequences wait for the resource, and improves on that toward the repairer's target."""
    survey, shop = inspector.survey, inspector.repairer.mover.shop
    break_down(inspector, survey, row)
    load(shop, survey.order, survey.resource, PLAN)
    inspector.improve_repair(patience)
    store(survey, row, shop)


@kernel
def rework(inspector: Inspector, survey: Survey, row: int, patience: int) -> bool:
    """Searches on from a row's repair, toward the cost of the plan. True if that made it better."""
    shop = inspector.repairer.mover.shop
    break_down(inspector, survey, row)
    load(shop, survey.order, survey.resource, row * len(shop.state))
    copy_score(survey.scores, PLAN, inspector.repairer.target, 0, len(shop.score))
    inspector.improve_repair(patience)
    gained = compare(shop.score, 0, survey.scores, row * len(shop.score), len(shop.score)) < 0
    if gained:
        store(survey, row, shop)
    return gained


@kernel
def survey_plan(inspector: Inspector, patience: int, lazy: bool) -> None:
    """Repairs every breakdown of the planner's schedule. If `lazy`, only until each is no worse than one before it."""
    survey, repairer = inspector.survey, inspector.repairer
    width = len(repairer.target)
    list_breakdowns(inspector)
    aim_at_least(repairer)
    for row in range(survey.rows - 1, PLAN, -1):
        if lazy:
            copy_score(survey.scores, survey.worst * width, repairer.target, 0, width)
        repair(inspector, row, patience)
        if compare(survey.scores, row * width, survey.scores, survey.worst * width, width) >= 0:
            survey.worst = row


@kernel
def inspect(inspector: Inspector, request: int, patience: int) -> None:
    """Surveys the plan in the first row anew, or tightens the repairs that it has."""
    load(inspector.planner.mover.shop, inspector.survey.order, inspector.survey.resource, PLAN)
    if request == TIGHTEN:
        _tighten(inspector, patience)
    else:
        survey_plan(inspector, patience, request == LAZY_SURVEY)


@kernel
def _tighten(inspector: Inspector, patience: int) -> None:
    """Reworks the worst repair of each resource for as long as that gains, since a search only minds the very worst."""
    survey, width = inspector.survey, len(inspector.repairer.target)
    first = 1
    while first < survey.rows:
        stop, worst = first, first
        while stop < survey.rows and survey.broken[stop] == survey.broken[first]:
            if compare(survey.scores, stop * width, survey.scores, worst * width, width) >= 0:
                worst = stop
            stop += 1
        if not rework(inspector, survey, worst, patience):
            first = stop
    find_worst(survey, width)
