"""The arrays of `Rules`, against plain descriptions of the same problems."""

import math
from itertools import product

import numpy as np
import pytest

from reconf.errors import SpecError
from reconf.formula import check
from reconf.formula.native import ClosureProgram
from reconf.formula.nodes import Source
from reconf.formula.types import RowOf
from reconf.schedule.checking import check_problem
from reconf.schedule.problem import Placement
from reconf.schedule.rules import INF, SETUP, TASK, hook_value, link_value
from reconf.schedule.tabulation import Tabulation, filling, tabulation
from reconf.schedule.working_time import open_time, overlapping
from reconf.spec import load_spec
from tests.support.cases import NOBODY, SHIFTS
from tests.support.random_specs import problem_of, random_case

TASKS = [{"id": "A", "x": 1, "kind": "a"}, {"id": "B", "x": 3, "kind": "b"}, {"id": "C", "x": 7, "kind": "a"}]
VANS = [{"id": f"V{k}", "size": size, "name": f"van {k}"} for k, size in enumerate((2, 2, 5, 2))]


def spec_with(tasks=TASKS, resources=VANS, data=None, top=None, **semantics):
    tables = {"tasks": tasks, **({"resources": resources} if resources else {}), **(data or {})}
    return load_spec({"data": tables, "semantics": semantics, **(top or {})})


def rules_of(table):
    reads = {"end": lambda state, task: 0.0}
    bound = ClosureProgram(table.live, table.problem.spec.scope.epoch, None, reads).bind(None)
    return table.rules(bound.routines, bound.output)


def rules_with(native=False, **parts):
    return rules_of(Tabulation(check_problem(spec_with(**parts)), native))


def items(lists, which):
    return list(lists.items[lists.first[which] : lists.stop[which]])


def spans(lists, which):
    return [(lists.start[k], lists.end[k]) for k in range(lists.first[which], lists.stop[which])]


def given(value, default):
    return default if value is None else value


def capable_in(case):
    """By task id, worked out from the description alone."""
    own = {task.id: set(task.times) for task in case.tasks}
    pinned = {task: {on} for task, on, _ in case.frozen if on}
    pinned |= {task: {case.promised[1]} for task in (case.promised[0] if case.promised and case.promised[1] else ())}
    able = own | pinned
    for _ in case.tasks:
        for task in case.tasks:
            if task.same_resource:
                able[task.id] = able[task.same_resource] = able[task.id] & able[task.same_resource]
    return able | pinned


def random_rules(count):
    for seed in range(count):
        case = random_case(seed)
        try:
            problem = problem_of(case)
        except SpecError as error:  # random rules may contradict each other, but nothing else is wrong with them
            assert all(
                fault.place.key.endswith(("max_lag", "starts_with", "different_resource")) for fault in error.faults
            )
        else:
            yield case, rules_of(Tabulation(problem, native=False))


@pytest.fixture(scope="module")
def cases():
    found = list(random_rules(120))
    assert len(found) > 100
    return found


def placings(case, rules):
    for t, task in enumerate(case.tasks):
        for r in items(rules.capable, t):
            yield t, task, r, case.resources[r]


def test_capable_resources(cases):
    for case, rules in cases:
        able = capable_in(case)
        for t, task in enumerate(case.tasks):
            assert items(rules.capable, t) == [r for r, row in enumerate(case.resources) if row.id in able[task.id]]


def test_times_and_loads_of_tasks(cases):
    for case, rules in cases:
        for t, task, r, resource in placings(case, rules):
            assert hook_value(rules.duration, t, -1, r) == (task.times[resource.id] if case.timed else 0)
            assert hook_value(rules.release, t, -1, r) == given(task.release, -INF)
            assert hook_value(rules.latest_start, t, -1, r) == given(task.latest_start, INF)
            assert hook_value(rules.deadline, t, -1, r) == given(task.deadline, INF)
            away = [(task.away[0] or -INF, task.away[1])] if task.away else []
            assert spans(rules.barred_spans, int(hook_value(rules.barred, t, -1, r))) == away
            if rules.dimensions:
                assert (hook_value(rules.load, t, 0, r), rules.capacity[r]) == (
                    task.load,
                    given(resource.capacity, INF),
                )


def test_hooks_of_pairs(cases):
    for case, rules in cases:
        for t, task, r, _ in placings(case, rules):
            others = [(o, other.family) for o, other, on, _ in placings(case, rules) if on == r and o != t]
            for o, family in [(-1, NOBODY), *(others if case.multitasking != "ungrouped" else ())]:
                assert hook_value(rules.setup, t, o, r) == (case.setups[family][task.family] if case.setups else 0)
                assert hook_value(rules.wrapup, t, o, r) == (case.wrapups[task.family][family] if case.wrapups else 0)
                assert hook_value(rules.reload, t, o, r) == (case.reload if case.reload and o >= 0 else INF)
                assert hook_value(rules.groupable, t, o, r) == ((task.family, family) != case.apart)


def test_links_and_their_lags(cases):
    for case, rules in cases:
        for t, task, r, _ in placings(case, rules):
            links = items(rules.links_in, t)
            named = [
                sorted(case.tasks[rules.link_before[k]].id for k in links if rules.link_kind[k] == kind)
                for kind in range(3)
            ]
            assert named == [sorted(set(ids)) for ids in (task.after, task.starts_after, task.prerequisites)]
            for link in links:
                timed = rules.link_kind[link] < 2
                assert link in items(rules.links_out, rules.link_before[link])
                assert link_value(rules, rules.lag, link, r) == (given(task.lag, 0) if timed else 0)
                assert link_value(rules, rules.max_lag, link, r) == (given(task.max_lag, INF) if timed else INF)


def test_closed_hours(cases):
    for case, rules in cases:
        for (r, resource), hour in product(enumerate(case.resources), range(min(case.end or 60, 60))):
            shifts = SHIFTS[resource.calendar] if resource.calendar else [(0, 24)]
            on_shift = any(a <= hour % 24 < b if a < b else not b <= hour % 24 < a for a, b in shifts)
            stopped = resource.stop is not None and resource.stop[0] <= hour < resource.stop[1]
            assert (overlapping(rules.closed, r, hour, hour + 1) < 0) == (on_shift and not stopped)


def test_needs(cases):
    for case, rules in cases:
        needs = rules.needs
        users = np.zeros(len(needs.limit))
        for t, task, r, _ in placings(case, rules):
            if case.cranes:
                assert (hook_value(needs.amount, t, 0, r), needs.limit[needs.lane[0]]) == (task.cranes, case.cranes)
            if case.operators:
                crew = needs.count - 1
                lanes = items(needs.candidates, int(hook_value(needs.choice, t, crew, r)))
                skilled = [needs.lane[crew] + k for k, row in enumerate(case.operators) if task.family in row.families]
                assert set(lanes) <= set(skilled) if items(needs.same, t * needs.count + crew) else lanes == skilled
                assert hook_value(needs.amount, t, crew, r) == task.crew
                assert needs.width[crew] >= min(task.crew, len(case.operators))
                users[lanes] += task.crew > 0 and r == items(rules.capable, t)[0]
        assert (users <= needs.users).all()


def test_tables_are_as_small_as_the_fields_read_allow():
    rules = rules_with(
        duration="resource.size", setup="if(previous.kind = task.kind, 0, 5)", wrapup="if(hasvalue(next), 0, task.x)"
    )
    assert [len(hook.values) for hook in (rules.duration, rules.setup, rules.wrapup)] == [2, 3 * 2, 2 * 3]
    assert (rules.release.given, hook_value(rules.release, 2, 1, 3)) == (False, -INF)


def test_a_uniform_fleet_shares_one_list():
    rules = rules_with(tasks=[{"id": k} for k in range(500)], resources=[{"id": k} for k in range(200)], duration=1)
    assert (len(rules.capable.items), set(rules.twin)) == (200, {0})


def test_a_table_too_large_is_left_to_its_routine(monkeypatch):
    monkeypatch.setattr(tabulation, "MOST_CELLS", 1000)
    stops = [{"id": k, "x": k * k} for k in range(200)]
    table = Tabulation(check_problem(spec_with(tasks=stops, setup="abs(task.x - previous.x)", duration=1)), False)
    rules = rules_of(table)
    assert (len(table.live), rules.setup.tabled, rules.setup.reads_schedule) == (1, False, False)
    assert [hook_value(rules.setup, 5, other, 0) for other in (-1, 7)] == [0, 24]


def test_a_hook_that_reads_the_schedule_is_live():
    table = Tabulation(check_problem(spec_with(wrapup="task.x", setup="if(end(previous) > 9, 1, 2)")), False)
    assert [[variable.name for variable in formula.variables] for formula in table.live] == [
        ["task", "previous", "resource"]
    ]


def large_shop(broken_speed):
    """Too large for checking to evaluate whole, and its one bad cell lies off the diagonal."""
    tasks = [{"id": k, "size": k + 1, "after": k // 2 if k else None} for k in range(300)]
    machines = [{"id": k, "speed": k + 2} for k in range(80)]
    return {
        "tasks": tasks,
        "resources": machines,
        "capability": "task.size != 200 or resource.speed != 7",
        "duration": f"abs(1 / (task.size - 200 + 1000 * (resource.speed - {broken_speed})))",
    }


def test_both_back_ends_fill_the_same_tables(monkeypatch):
    monkeypatch.setattr(filling, "CLOSURE_STEPS", 50_000)
    parts = large_shop(broken_speed=7) | {"after": "task.after", "lag": "task.size * before.size + resource.speed"}
    plain, compiled = (rules_with(native, **parts) for native in (False, True))
    for name in ("duration", "lag"):
        assert getattr(plain, name).values == getattr(compiled, name).values
    assert link_value(compiled, compiled.lag, items(compiled.links_in, 9)[0], 3) == 10 * 5 + 5
    assert 5 not in items(compiled.capable, 199)


@pytest.mark.parametrize("native", [False, True])
def test_an_error_that_checking_missed_names_its_rows(native, monkeypatch):
    monkeypatch.setattr(filling, "CLOSURE_STEPS", 50_000)
    problem = check_problem(spec_with(**large_shop(broken_speed=9)))
    with pytest.raises(SpecError, match=r"division by zero, where task = 199 .*resource = 7"):
        Tabulation(problem, native)


def test_a_second_tabulation_is_the_same():
    problem = check_problem(
        spec_with(duration="if(task.x < resource.size, task.x)", load="[1, task.x]", capacity="[2, 9]")
    )
    first, second = (rules_of(Tabulation(problem, native=False)) for _ in range(2))
    assert (first.capable.items, first.load.values) == (second.capable.items, second.load.values)
    assert [hook_value(second.load, 1, dimension, 2) for dimension in range(2)] == [1, 3]


@pytest.mark.parametrize(
    ("parts", "twin"),
    [
        ({"duration": 1}, [0, 0, 0, 0]),
        ({"duration": "length([resource.name])"}, [0, 0, 0, 0]),
        ({"duration": "resource.size"}, [0, 0, 2, 0]),
        ({"load": 1, "capacity": "resource.size"}, [0, 0, 2, 0]),
        ({"capability": 'resource.id != "V0" or task.x > 1'}, [0, 1, 1, 1]),
        ({"resource_unavailable": "interval(3, resource.size)"}, [0, 0, 2, 0]),
        ({"duration": 1, "needs": {"crane": {"limit": 9, "amount": "resource.size"}}}, [0, 0, 2, 0]),
        ({"duration": 1, "top": {"frozen": [{"task": "A", "resource": "V1"}]}}, [0, 1, 0, 0]),
        ({"setup": "if(end(previous) > 1, resource.size)"}, [0, 0, 2, 0]),
        ({"duration": 1, "require": {"cap": "all(busytime(r) <= r.size for r in resources)"}}, [0, 0, 2, 0]),
        ({"duration": 1, "require": {"pin": 'resourcefor("A") != "V0"'}}, [0, 1, 2, 3]),
        ({"duration": 1, "require": {"idle": "busytime(resources[1]) = 0"}}, [0, 1, 2, 3]),
    ],
)
def test_twins(parts, twin):
    assert list(rules_with(**parts).twin) == twin


@pytest.mark.parametrize(
    ("parts", "grain"),
    [
        ({"duration": "30 * task.x", "setup": 45}, 15),
        ({"duration": "task.x / 10", "deadline": "inf"}, 0.1),
        ({"duration": "20min", "top": {"time": {"unit": "hours"}}, "release": 1}, 1 / 3),
        ({"duration": 10, "resource_unavailable": "interval(4, 30)"}, 2),
        ({"duration": "sqrt(2)"}, math.sqrt(2) / 64),
        ({}, 1),
    ],
)
def test_grain(parts, grain):
    assert rules_with(**parts).grain == pytest.approx(grain)


def test_overlapping_stops_are_joined_and_touching_ones_are_not():
    stops = "[interval(8, 9), interval(0, 2), interval(5, 8), interval(4, 6), interval(12, 11), interval(-4, -1)]"
    assert spans(rules_with(resource_unavailable=stops).closed, 0) == [(-INF, 2), (4, 8), (8, 9)]


def test_a_calendar_stays_open_long_enough_for_all_the_work_and_then_closes():
    top = {"time": {"unit": "hours"}, "calendars": {"rare": {"weekly": "Tue 08:00-10:00"}}}
    closed = rules_with(top=top, calendar="rare", pausable=True, duration="20 * task.x", release=9000).closed
    last_start, last_end = spans(closed, 0)[-1]
    assert spans(closed, 0)[:2] == [(-INF, 32), (34, 200)]
    assert last_end == INF and open_time(closed, 0, 9000, last_start) > 20 * (1 + 3 + 7)


CREW = {"crew": [{"id": "P", "kinds": ["a"]}, {"id": "Q", "kinds": ["a", "b"]}, {"id": "R", "kinds": ["b"]}]}


def test_lanes_of_pools_rows_and_overlapping_load():
    needs = {
        "power": {"limit": "[4, 6]", "amount": "[1, task.x]", "during": ["setup", "task"]},
        "fitter": {"from": "crew", "amount": "task.x"},
        "tester": {"from": "crew"},
    }
    spec = spec_with(data=CREW, duration=1, multitasking="ungrouped", load=1, capacity="resource.size", needs=needs)
    table = Tabulation(check_problem(spec), native=False)
    laid = table.needs
    assert (list(laid.declared), list(laid.lane), list(laid.width)) == ([0, 2, 3], [0, 1, 2, 2], [0, 0, 3, 1])
    assert (list(laid.limit), laid.load_lane) == ([4, 6, 1, 1, 1, 2, 2, 5, 2], 5)
    assert list(laid.during) == [SETUP | TASK, SETUP | TASK, TASK, TASK]
    assert list(laid.users) == [3, 3, 6, 6, 6, 3, 3, 3, 3]
    assert (table.row_of(3).id, table.lane_of(table.row_of(4))) == ("Q", 4)


@pytest.mark.parametrize(
    ("amount", "optional", "lanes"),
    [
        (1, False, [[1], [1], [0, 1]]),
        (1, 'task.id = "B"', [[0, 1], [1], [0, 1]]),
        ('if(task.id = "B", 2, 1)', False, [[1], [1, 2], [0, 1]]),
    ],
)
def test_shared_rows_must_suit_the_required_tasks_that_take_as_many(amount, optional, lanes):
    hand = {"from": "crew", "capability": "task.kind in hand.kinds", "same_resource": 'if(task.id = "B", "A")'}
    needs = rules_with(data=CREW, duration=1, optional=optional, needs={"hand": hand | {"amount": amount}}).needs
    assert [items(needs.candidates, int(hook_value(needs.choice, task, 0, 0))) for task in range(3)] == lanes


def test_started_work_keeps_its_resource_start_and_rows():
    spec = spec_with(data=CREW, duration=2, capability="resource.size > 2", needs={"hand": {"from": "crew"}})
    rows = {"hand": (spec.needs[0].table.rows[2],)}
    earlier = [Placement(spec.tasks.rows[1], spec.resources.rows[3], 1, needs=rows)]
    rules = rules_of(Tabulation(check_problem(spec, earlier=earlier, now=2), native=False))
    assert [items(rules.capable, task) for task in range(3)] == [[2], [3], [2]]
    assert (rules.now, rules.locked_start[1], list(rules.started), list(rules.needs.locked)) == (
        2,
        1,
        [0, 1, 0],
        [-1, 2, -1],
    )
    assert hook_value(rules.duration, 1, -1, 3) == 2


def test_any_formula_can_be_tabled_and_read_as_an_array():
    spec = spec_with(duration=1, capability="task.x != 7 or resource.size = 2")
    table = Tabulation(check_problem(spec), native=False)
    task, van = RowOf(spec.tasks), RowOf(spec.resources)
    cost = check(Source("if(t.x > 1, 10 / (5 - r.size))"), spec.scope, {"r": van, "t": task})
    assert table.by_resource(table.tabulate(cost, default=-1))[:, 1:3].tolist() == [
        [-1, -1],
        [10 / 3, INF],
        [10 / 3, -1],
    ]
    travel = check(Source("t.x - u.x"), spec.scope, {"t": task, "u": task})
    assert table.by_pair(table.tabulate(travel)).tolist() == [[0, 0, 0], [0, 2, 6], [-2, 0, 4], [-6, -4, 0]]
    assert (table.cells(travel), table.capable_array().sum()) == (12, 11)


def test_a_day_without_tasks():
    hooks = {
        "duration": 1,
        "setup": "if(task = previous, 1)",
        "load": 1,
        "capacity": 2,
        "capability": "resource.size > 2",
    }
    rules = rules_with(tasks=[], data=CREW, needs={"hand": {"from": "crew", "capability": 'hand.id = "P"'}}, **hooks)
    assert (rules.tasks, len(rules.capable.first), rules.needs.slots) == (0, 0, 0)


def test_without_resources_there_is_one_that_takes_everything():
    rules = rules_with(resources=None, duration="task.x")
    assert (rules.resources, rules.dimensions, items(rules.capable, 2)) == (1, 0, [0])
    assert hook_value(rules.duration, 2, -1, 0) == 7
