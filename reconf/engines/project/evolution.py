"""Evolves lists of tasks. Each child is justified: pushed as late as it will go, and then as early again."""

from reconf.engines.cycles import Cycle, phase
from reconf.engines.project.breeding import Breeder, change_option, cross, improvise, shift_task
from reconf.engines.project.decoding import Decoder, decode, straighten
from reconf.engines.project.network import Direction
from reconf.engines.project.population import Schedules, admit, beats, copy_schedule, distance, worst_of
from reconf.engines.project.profile import sort_by_segment
from reconf.native import Bundle, Floats, Ints, Random, below, chance, kernel
from reconf.schedule.costs import BROKEN, LEFT_OUT, OBJECTIVE, Costs, score_timetable
from reconf.schedule.rules import INF, Rules
from reconf.schedule.timetable import Timetable, append, empty_resource
from reconf.search.clock import Clock, running
from reconf.search.ranking import compare

EVOLVE, ADOPT, JUDGE = range(3)
SPACING = 0.4  # between members at first, as a share of that between schedules made by chance
MUTATION = 0.8  # the chance of one more shift
BACKWARD = 0.75  # the share of children that are bred as backward lists, which saves a pass
ORPHANED = 1e9  # among the broken rules, for each locked task that lacks a predecessor


class Evolution(Bundle):
    decoder: Decoder
    breeder: Breeder
    random: Random
    clock: Clock
    cycle: Cycle
    rules: Rules
    costs: Costs
    timetable: Timetable
    only_makespan: bool
    population: Schedules
    size: int = 0  # that the population is filled up to
    worst: int = 0
    diameter: float = 0.0  # the mean distance in the first population
    child: Schedules
    trial: Schedules
    best: Schedules  # with true times and order, so not fit for breeding. Its count is that of its versions
    score: Floats
    order: Ints
    unsorted: Ints


@kernel
def work(state: Evolution, job: int) -> None:
    """The one entry, so that the code which its jobs share is compiled once.

    ADOPT takes in the breeder's list, and JUDGE leaves the best schedule in the timetable and its score in `score`.
    """
    if job == EVOLVE:
        _evolve(state)
    elif job == ADOPT:
        _raise_child(state, False, -1, 0.0)
    else:
        _judge(state, state.best.by_start, state.best.start, state.best.end, state.best.option)


@kernel
def _evolve(state: Evolution) -> None:
    while running(state.clock):
        done = phase(state.cycle, state.clock)
        if done >= 1.0:
            return
        if state.population.count < state.size:
            improvise(state.breeder)
            _raise_child(state, False, -1, 0.0)
        else:
            _breed(state, state.diameter * SPACING * max(0.0, 1.0 - 1.1 * done))
        state.clock.evaluations += 1


@kernel
def _breed(state: Evolution, spacing: float) -> None:
    random, population, breeder = state.random, state.population, state.breeder
    father, rival, mother = below(random, state.size), below(random, state.size), below(random, state.size)
    father = rival if beats(population, rival, population, father) else father
    backward = chance(random, BACKWARD)
    cross(breeder, population, population.by_end if backward else population.by_start, father, mother)
    while chance(random, MUTATION):
        shift_task(breeder)
    while len(breeder.open_tasks) and chance(random, 0.6):
        change_option(breeder)
    _raise_child(state, backward, father, spacing)


@kernel
def _raise_child(state: Evolution, backward: bool, father: int, spacing: float) -> None:
    """Decodes the breeder's list, justifies it, and gives it its chance in the population."""
    decoder, network, population = state.decoder, state.decoder.network, state.population
    straighten(decoder, network.backward if backward else network.forward, state.breeder.order, state.order)
    state.child.count = 0
    if backward:
        _set_anchors(state, population, father)
    else:
        if not _pass_forward(state):
            return
        _set_anchors(state, state.child, 0)
        for k in range(network.tasks):
            state.order[k] = state.child.by_end[k]
    if decode(decoder, network.backward, state.order):
        _sort(state, network.forward, decoder.end_segment, state.trial.by_start, -1)
        for k in range(network.tasks):
            state.order[k] = state.trial.by_start[k]
        _pass_forward(state)
    if state.child.count:
        _enrol(state, spacing)


@kernel
def _set_anchors(state: Evolution, schedules: Schedules, k: int) -> None:
    """Work is pushed toward the finish or, if other times count, sometimes toward the ends of the last tasks."""
    tasks, following = schedules.tasks, state.decoder.network.backward.links
    finish = -INF
    for task in range(tasks):
        finish = max(finish, schedules.end[k * tasks + task])
    keeps_ends = not state.only_makespan and chance(state.random, 0.7)
    for task in range(tasks):
        stays = keeps_ends and following.first[task] == following.stop[task]
        state.decoder.anchor[task] = schedules.end[k * tasks + task] if stays else finish


@kernel
def _sort(state: Evolution, direction: Direction, segments: Ints, result: Ints, step: int) -> None:
    """Makes of the last pass a list for a pass in some direction."""
    decoder = state.decoder
    crooked = decoder.network.irregular or decoder.left_out > 0
    sort_by_segment(decoder.profile, segments, state.order, decoder.counts, state.unsorted if crooked else result, step)
    if crooked:
        straighten(decoder, direction, state.unsorted, result)


@kernel
def _pass_forward(state: Evolution) -> bool:
    """Decodes `order`, and makes it the child unless that is better. Gives false if the clock halted it."""
    decoder, network, child, trial = state.decoder, state.decoder.network, state.child, state.trial
    if not decode(decoder, network.forward, state.order):
        return False
    finish, tie_break = max(decoder.finish, state.rules.start_time), 0.0
    for task in range(network.tasks):
        if decoder.start[task] < INF and decoder.option[task] >= 0:
            tie_break += network.weight[decoder.option[task]] * decoder.end[task]
    if state.only_makespan:
        trial.fitness[LEFT_OUT], trial.fitness[OBJECTIVE], trial.fitness[BROKEN] = _missing(state), finish, 0.0
    else:
        sort_by_segment(decoder.profile, decoder.start_segment, state.order, decoder.counts, state.unsorted, 1)
        _judge(state, state.unsorted, decoder.start, decoder.end, decoder.option)
        for place in range(len(state.score)):
            trial.fitness[place] = state.score[place]
    trial.fitness[BROKEN] += ORPHANED * decoder.orphans
    trial.fitness[trial.width - 1] = tie_break
    if child.count and beats(child, 0, trial, 0):
        return True
    child.count = 1
    for place in range(trial.width):
        child.fitness[place] = trial.fitness[place]
    for task in range(network.tasks):
        child.start[task], child.end[task] = min(decoder.start[task], finish), min(decoder.end[task], finish)
        child.option[task] = decoder.option[task]
    _sort(state, network.forward, decoder.start_segment, child.by_start, 1)
    _sort(state, network.backward, decoder.end_segment, child.by_end, -1)
    _keep_if_best(state)
    return True


@kernel(inline=True)
def _missing(state: Evolution) -> float:
    missing = 0.0
    for task in range(state.rules.tasks if state.decoder.left_out else 0):
        missing += int(state.decoder.start[task] == INF and not state.rules.optional[task])
    return missing


@kernel
def _keep_if_best(state: Evolution) -> None:
    best, child, decoder = state.best, state.child, state.decoder
    if not decoder.orphans and (not best.count or compare(child.fitness, 0, best.fitness, 0, best.width - 1) < 0):
        copy_schedule(child, 0, best, 0)
        best.count += 1
        for task in range(best.tasks):
            best.start[task], best.end[task] = decoder.start[task], decoder.end[task]
        sort_by_segment(decoder.profile, decoder.start_segment, state.order, decoder.counts, best.by_start, 1)


@kernel
def _judge(state: Evolution, by_start: Ints, start: Floats, end: Floats, option: Ints) -> None:
    """Scores a schedule by the goal's formulas."""
    network, timetable = state.decoder.network, state.timetable
    for resource in range(state.rules.resources):
        empty_resource(timetable, resource)
    timetable.latest = timetable.start_time
    for k in range(network.tasks):
        task = by_start[k]
        timetable.resource[task] = -1
        if start[task] < INF:
            timetable.setup_start[task] = timetable.start[task] = start[task]
            timetable.end[task] = timetable.wrapup_end[task] = end[task]
            append(timetable, task, network.resource[option[task]], network.duration[option[task]])
    score_timetable(state.rules, state.costs, timetable, state.score)


@kernel
def _enrol(state: Evolution, spacing: float) -> None:
    population = state.population
    if population.count < state.size:
        if population.count:
            state.diameter += distance(state.child, 0, population, population.count - 1, INF) / (state.size - 1)
        copy_schedule(state.child, 0, population, population.count)
        population.count += 1
    elif not admit(population, state.child, state.worst, spacing):
        return
    state.worst = worst_of(population)
