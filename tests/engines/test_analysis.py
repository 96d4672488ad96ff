import random
from dataclasses import fields, replace

import pytest

from reconf.engines.analysis import LinearForm, Reach, Trend, linear_form, reach, span, trend
from reconf.schedule.splitting import goal_of
from tests.support.goals import Reading, objective_by_chance, shop, some_placements

TRENDS = {
    "makespan": "RISING",
    "sum(t.weight * late(t) for t in tasks)": "RISING",
    "sum(t.bonus * late(t) for t in tasks)": "MIXED",
    "sum(late(t) ^ 2 for t in tasks)": "RISING",
    "sum(if(end(t) > t.due, t.weight * (end(t) - t.due), 0) for t in tasks)": "RISING",
    "sum(if(end(t) <= t.due, 0, end(t) - t.due) for t in tasks)": "RISING",
    "sum(end(t) - t.due for t in tasks if end(t) > t.due)": "RISING",
    "count(t for t in tasks if end(t) > t.due)": "RISING",
    "max(end(t) - t.due for t in tasks if end(t) > t.due)": "RISING",
    "mean(end(t) - t.takes for t in tasks)": "RISING",
    "sum(max(0, max(end(t) for t in tasks if t.job = j) - 9) for j in jobs)": "RISING",
    "count(j for j in jobs if any(end(t) > t.due for t in tasks if t.job = j))": "RISING",
    "sum(t.weight for t in tasks if end(t) <= t.due)": "FALLING",
    "sum(max(0, t.due - end(t)) for t in tasks)": "FALLING",
    "sum(abs(end(t) - t.due) for t in tasks)": "MIXED",
    "max(complete(r) for r in resources) - min(complete(r) for r in resources)": "MIXED",
    "sum(busytime(r, 8, 12) for r in resources)": "MIXED",
    "sum(resourcefor(t).rate * (end(t) - start(t)) / 1h for t in tasks)": "FLAT",
    "sum(preptime(r) ^ 2 for r in resources)": "FLAT",
}

REACHES = {
    "sum(t.prices[resourcefor(t).index] for t in tasks)": Reach.ASSIGNMENT,
    "stdev(busytime(r) for r in resources)": Reach.ASSIGNMENT,
    "sum(preptime(r) for r in resources)": Reach.SEQUENCE,
    "sum(first(tasksfor(r)).takes for r in resources)": Reach.SEQUENCE,
    "sum(complete(r) for r in resources)": Reach.TIMES,
}

FORMS = {
    "sum(t.prices[resourcefor(t).index] for t in tasks)": "placed",
    "sum(if(hasvalue(resourcefor(t)), 0, 1000) for t in tasks)": "left_out",
    "sum(resourcefor(t).rate * (end(t) - start(t)) for t in tasks)": "placed",
    "sum(t.weight * end(t) for t in tasks)": "end",
    "sum(t.weight * late(t) for t in tasks)": "lateness",
    "sum(max(t.weight * (start(t) - t.due), 0) for t in dated)": "lateness",
    "sum(if(end(t) > t.due, 3 * (end(t) - t.due), 0) for t in tasks)": "lateness",
    "sum(end(t) - t.due for t in tasks if t.due < end(t))": "lateness",
    "sum(r.rate * preptime(r) + busytime(r) for r in resources)": "prep busy",
    "sum(complete(r) - start_time for r in resources)": "complete",
    "3 * sum(max(0, complete(r) - r.shift) for r in resources)": "overtime",
    "sum(r.rate * max(0, busytime(r) - 4) for r in resources)": "overtime",
    "count(r for r in resources if length(tasksfor(r)) > 0)": "used",
    "sum(if(count(tasksfor(r)) = 0, 0, r.fee) for r in resources)": "used",
    "sum(r.fee for r in resources if busytime(r) > 0)": "used",
    "sum(r.fee * min(1, length(tasksfor(r))) for r in resources)": "used",
    "sum(r.fee for r in resources if any(resourcefor(t) = r for t in tasks))": "used",
    "count(hasvalue(first(tasksfor(r))) for r in resources)": "used",
    "count(complete(r) > start_time for r in resources)": "used",
    "length(distinct(resourcefor(t) for t in tasks))": "used",
    "sum(if(length(tasksfor(r)) >= 1, r.shift + preptime(r), 0) for r in resources)": "used prep",
    "count(t for t in tasks if task_before(t).job != t.job)": "follows",
    "sum(if(hasvalue(task_after(t)), 1, t.takes) for r in resources for t in tasksfor(r))": "precedes",
    "2 * makespan + sum(preptime(r) + preptime(r) ^ 2 for r in resources)": "prep makespan residual",
}


def level_of(objective):
    problem = shop(objective)
    return problem, goal_of(problem).ranks[0]


def value_of(form, reading):
    problem, read = reading.problem, reading.reads

    def at(formula, task=None, other=None, resource=None):
        return reading.value(formula, task, other, resource) if formula else 0

    def excess(terms, subject, task, resource):
        return sum(
            at(e.weight, task, None, resource) * max(0, read[e.read](subject) - at(e.limit, task, None, resource))
            for e in terms
        )

    total = form.constant + form.makespan * read["makespan"]() + sum(map(reading.part, form.residual))
    for task in problem.tasks:
        if not (on := read["resourcefor"](task)):
            total += at(form.left_out, task)
            continue
        total += at(form.placed, task, None, on) + excess(form.lateness, task, task, on)
        total += at(form.start, task, None, on) * read["start"](task) + at(form.end, task, None, on) * read["end"](task)
        total += at(form.follows, task, read["task_before"](task), on)
        total += at(form.precedes, task, read["task_after"](task), on)
    for on in problem.resources:
        total += at(form.used, resource=on) * bool(read["tasksfor"](on)) + excess(form.overtime, on, None, on)
        total += at(form.prep, resource=on) * read["preptime"](on) + at(form.busy, resource=on) * read["busytime"](on)
        total += at(form.complete, resource=on) * (read["complete"](on) - 5)
    return total


def assert_form_adds_up(problem, level, seeds):
    form = linear_form(problem, level)
    for seed in seeds:
        reading = Reading(problem, some_placements(problem, seed))
        assert value_of(form, reading) == pytest.approx(reading.value(level.formula))
    return form


def assert_trend_holds(problem, level, seeds):
    """Delays each task together with all that follow it on its resource."""
    claimed, (low, high) = trend(problem, level), span(problem, level.formula)
    for seed in seeds:
        placements = some_placements(problem, seed)
        before = Reading(problem, placements).value(level.formula)
        assert low <= before <= high
        moved = random.Random(seed).choice(placements)
        later = [
            replace(p, start=p.start + 3 * (p.resource is moved.resource and p.start >= moved.start))
            for p in placements
        ]
        change = Reading(problem, later).value(level.formula) - before
        assert change < 1e-9 or Trend.RISING in claimed
        assert change > -1e-9 or Trend.FALLING in claimed
    return claimed


@pytest.mark.parametrize(("objective", "expected"), TRENDS.items())
def test_trend(objective, expected):
    assert assert_trend_holds(*level_of(objective), range(6)) is Trend[expected]


@pytest.mark.parametrize(("objective", "expected"), REACHES.items())
def test_reach(objective, expected):
    assert reach(*level_of(objective)) is expected


@pytest.mark.parametrize(("objective", "expected"), FORMS.items())
def test_linear_form(objective, expected):
    form = assert_form_adds_up(*level_of(objective), range(8))
    present = {field.name for field in fields(LinearForm) if getattr(form, field.name)}
    assert present - {"constant"} == set(expected.split())


@pytest.mark.parametrize("seed", range(1000, 1120))
def test_what_is_claimed_of_any_objective_is_true(seed):
    problem, level = level_of(objective_by_chance(random.Random(seed)))
    assert_form_adds_up(problem, level, range(3))
    assert_trend_holds(problem, level, range(3))
