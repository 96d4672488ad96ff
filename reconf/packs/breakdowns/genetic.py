"""The schedules of the published algorithms: their genes, their breeding and their costs."""

from reconf.native import Bundle, Floats, Ints, Random, below, chance, kernel, shuffle
from reconf.packs.breakdowns.improving import CLIMB, aim_at_least
from reconf.packs.breakdowns.survey import PLAN, Inspector, list_breakdowns, repair, survey_plan
from reconf.packs.breakdowns.ties import gather, order_by_appearance
from reconf.packs.breakdowns.workshop import copy_score, load, save
from reconf.schedule.rules import SLACK
from reconf.search.ranking import compare
from reconf.search.repetition import Jobs, cross_at_random, next_operation, position_mutation, rewind

MUTATION = 0.1
# What a schedule's cost is.
NOMINAL, EXACT, SAMPLED = range(3)
# Where a member comes from.
AT_RANDOM, BRED, ELITE = range(3)


class Population(Bundle):
    """Two generations of `size` members each. A job is a chain of tasks, each linked to the one before."""

    inspector: Inspector
    random: Random
    measure: int
    size: int
    parents: int = 0  # the first member of the last generation
    elite: int = 0

    jobs: Jobs
    job_of: Ints  # by task
    task_of: Ints  # by operation
    home: Ints  # by task: a resource that suits its ties, or -1 to leave it out

    # By member, and then by task or by place in a score.
    genes: Ints
    resource: Ints
    order: Ints  # as decoded
    costs: Floats
    child: Ints

    # The population of breakdowns, and what each costs the member that was made last.
    broken: Ints
    time: Floats
    outcomes: Floats
    repaired: Ints  # by row of the survey


@kernel
def make_member(population: Population, member: int, origin: int) -> None:
    """Fills a place in the new generation, and finds its cost."""
    planner, offset = population.inspector.planner, member * len(population.child)
    shop = planner.mover.shop
    if origin == ELITE:
        load(shop, population.order, population.resource, population.elite * len(population.child))
    else:
        if origin == BRED:
            _breed(population, offset)
        else:
            _draw(population, offset)
        _decode(population, offset)
        aim_at_least(planner)
        population.inspector.improve_plan(CLIMB)
    save(shop.plan, population.order, population.resource, offset)
    for place in range(len(population.child)):  # what the climber has learnt is inherited
        population.genes[offset + place] = population.job_of[shop.plan.order[place]]
    _measure(population, member)


@kernel
def _draw(population: Population, offset: int) -> None:
    rules, random = population.inspector.planner.mover.shop.plan.rules, population.random
    capable, same, different = rules.capable, rules.same_resource, rules.different_resource
    for task in range(len(population.child)):
        population.child[task], population.resource[offset + task] = population.job_of[task], population.home[task]
        tied = same.stop[task] > same.first[task] or different.stop[task] > different.first[task]
        if population.home[task] >= 0 and not tied:
            choice = below(random, capable.stop[task] - capable.first[task])
            population.resource[offset + task] = capable.items[capable.first[task] + choice]
    shuffle(random, population.child, len(population.child))


@kernel
def _breed(population: Population, offset: int) -> None:
    """A task's resource comes from the parent that gave its gene, or for a tied group, the gene of its first task."""
    tasks, same = len(population.child), population.inspector.planner.mover.shop.plan.rules.same_resource
    receiver, donor = _tournament(population) * tasks, _tournament(population) * tasks
    cross_at_random(population.random, population.jobs, population.genes, receiver, donor, population.child)
    for operation in range(tasks):
        task, parent = population.task_of[operation], donor if population.jobs.implanted[operation] else receiver
        population.resource[offset + task] = population.resource[parent + task]
    for task in range(tasks):
        if same.stop[task] > same.first[task]:
            population.resource[offset + task] = population.resource[offset + same.items[same.first[task]]]
    if chance(population.random, MUTATION):
        position_mutation(population.random, population.child)


@kernel
def _tournament(population: Population) -> int:
    width = len(population.inspector.planner.target)
    one = population.parents + below(population.random, population.size)
    other = population.parents + below(population.random, population.size)
    return one if compare(population.costs, one * width, population.costs, other * width, width) <= 0 else other


@kernel
def _decode(population: Population, offset: int) -> None:
    """The semi-active schedule of the child's genes."""
    shop = population.inspector.planner.mover.shop
    rewind(population.jobs)
    for place in range(len(population.child)):
        shop.plan.order[place] = population.task_of[next_operation(population.jobs, population.child[place])]
    if len(shop.keys.order) > 0:
        order_by_appearance(shop.keys, shop.plan)
        gather(shop.keys, shop.plan, 0)
    for place in range(len(population.child)):
        population.order[offset + place] = shop.plan.order[place]
    load(shop, population.order, population.resource, offset)


@kernel
def _measure(population: Population, member: int) -> None:
    inspector, survey = population.inspector, population.inspector.survey
    width = len(inspector.planner.target)
    if population.measure == NOMINAL:
        copy_score(inspector.planner.mover.shop.score, 0, population.costs, member * width, width)
        return
    if population.measure == EXACT:
        survey_plan(inspector, CLIMB, True)
    else:
        _meet_breakdowns(population)
    copy_score(survey.scores, survey.worst * width, population.costs, member * width, width)


@kernel
def _meet_breakdowns(population: Population) -> None:
    inspector, survey = population.inspector, population.inspector.survey
    width = len(inspector.planner.target)
    list_breakdowns(inspector)
    aim_at_least(inspector.repairer)
    for row in range(survey.rows):
        population.repaired[row] = int(row == PLAN)
    for k in range(len(population.broken)):
        row = PLAN  # a breakdown after a resource's last work changes nothing
        for other in range(survey.rows - 1, PLAN, -1):
            if survey.broken[other] == population.broken[k] and survey.time[other] >= population.time[k] - SLACK:
                row = other
        if not population.repaired[row]:
            repair(inspector, row, CLIMB)
            population.repaired[row] = 1
        copy_score(survey.scores, row * width, population.outcomes, k * width, width)
        if compare(survey.scores, row * width, survey.scores, survey.worst * width, width) > 0:
            survey.worst = row
