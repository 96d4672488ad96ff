"""Job shops, held against the paper's four rules and against enumeration. Neither uses anything of the product."""

import functools
import itertools
import random

import pytest

import reconf
from tests.support.command import run

ALGORITHMS = ("auto", "preschedule", "exact", "coevolution")


def job_shop(seed, jobs, machines):
    """Each step's machine and duration, by (job, step)."""
    rng = random.Random(seed)
    routes = [rng.sample(range(machines), machines) for _ in range(jobs)]
    return {(job, k): (f"M{m}", rng.randint(1, 7)) for job, route in enumerate(routes) for k, m in enumerate(route)}


def solved(steps, window, downtime, algorithm="auto", evaluations=1500, backend="closures", **solver):
    tasks = [
        {"id": f"{job}-{k}", "job": job, "machine": machine, "duration": length, "after": [f"{job}-{k - 1}"][:k]}
        for (job, k), (machine, length) in steps.items()
    ]
    spec = {
        "extends": "jobshop",
        "pack": "breakdowns",
        "data": {"tasks": tasks, "resources": [{"id": name} for name in sorted({m for m, _ in steps.values()})]},
        "semantics": {"break_window": f"interval(0, {window})", "downtime": downtime},
        "solver": {"population": 5, "generations": 3, "breakdowns": 3, "new_breakdowns": 2, **solver},
    }
    options = {"algorithm": algorithm, "max_evals": evaluations, "workers": 1, "backend": backend}
    return reconf.solve(reconf.load(spec), **options).to_dict()


def starts_of(assignments):
    return {tuple(map(int, each["task"].split("-"))): each["start"] for each in assignments}


def rescheduling_problem(steps, plan, broken, time, downtime):
    """The steps that are left, and from when each job and machine is free."""
    free = {name: time for (job, _), (machine, _) in steps.items() for name in (job, machine)}
    free[broken], done = time + downtime, 0
    for step, start in plan.items():
        machine, length = steps[step]
        if start < time:
            end = start + length + downtime * (machine == broken and start + length > time)
            done, free[step[0]], free[machine] = max(done, end), max(free[step[0]], end), max(free[machine], end)
    return frozenset(step for step, start in plan.items() if start >= time), free, done


def schedules(steps, left, free):
    """Every semi-active one."""
    if not left:
        yield {}
    for job, k in left:
        if (job, k - 1) not in left:
            machine, length = steps[job, k]
            start = max(free.get(job, 0), free.get(machine, 0))
            for rest in schedules(steps, left - {(job, k)}, free | dict.fromkeys((job, machine), start + length)):
                yield {(job, k): start, **rest}


def makespan(steps, starts):
    return max((start + steps[step][1] for step, start in starts.items()), default=0)


def all_plans(steps, window, downtime):
    """The nominal and worst cost of each, with the best repair for every machine at every whole time."""

    @functools.cache
    def best(left, free):
        return min(makespan(steps, starts) for starts in schedules(steps, left, dict(free)))

    def cost(plan, broken, time):
        left, free, done = rescheduling_problem(steps, plan, broken, time, downtime)
        return max(done, best(left, tuple(free.items())))

    breakdowns = list(itertools.product({machine for machine, _ in steps.values()}, range(window)))
    plans = [dict(plan) for plan in {frozenset(each.items()) for each in schedules(steps, frozenset(steps), {})}]
    return {(max(makespan(steps, p), *(cost(p, *each) for each in breakdowns)), makespan(steps, p)) for p in plans}


def assert_repair(steps, plan, repair, downtime):
    left, free, done = rescheduling_problem(steps, plan, repair["resource"], repair["time"], downtime)
    starts = starts_of(repair["remaining"])
    assert starts.keys() == left
    for step in sorted(starts, key=starts.get):
        (job, k), (machine, length) = step, steps[step]
        assert starts[step] >= max(free[job], free[machine], starts.get((job, k - 1), 0))
        free[job] = free[machine] = starts[step] + length
    assert repair["objective"] == max(done, makespan(steps, starts))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_repair_keeps_the_four_rules_and_every_breakdown_has_one(algorithm):
    steps, window, downtime = job_shop(3, 4, 3), 12, 5
    result = solved(steps, window, downtime, algorithm, 600)
    plan, repairs = starts_of(result["assignments"]), result["repairs"]
    for repair in repairs:
        assert_repair(steps, plan, repair, downtime)
    rounded_up = {(steps[step][0], min(start + steps[step][1], window) - 1) for step, start in plan.items()}
    assert {(each["resource"], each["time"]) for each in repairs} == rounded_up | {(f"M{m}", 11) for m in range(3)}
    assert result["objective"] == result["worst"]["objective"] == max(each["objective"] for each in repairs)
    assert result["objective"] == max(each["end"] for each in result["worst"]["assignments"])
    assert (result["nominal"], result["violations"]) == (makespan(steps, plan), [])
    for entry in result["worst_by_resource"]:
        assert entry["objective"] == max(each["objective"] for each in repairs if each["resource"] == entry["resource"])


@pytest.mark.parametrize("seed", range(4))
def test_auto_finds_the_best_worst_case_over_all_whole_times(seed):
    steps = job_shop(seed, 3, 2)
    result = solved(steps, 7, 4)
    assert (result["objective"], result["nominal"]) == min(all_plans(steps, 7, 4))


def test_the_front_is_that_of_enumeration():
    steps = job_shop(5, 3, 3)
    costs = all_plans(steps, 3, 6)
    front = sorted(a for a in costs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in costs))
    result = solved(steps, 3, 6, front=True)
    assert len(front) > 1
    assert [(point["objectives"]["worst"], point["objectives"]["nominal"]) for point in result["front"]] == front
    for point in result["front"]:
        for repair in point["repairs"]:
            assert_repair(steps, starts_of(point["assignments"]), repair, 6)


def test_a_published_algorithm_ends_after_its_generations():
    run = solved(job_shop(1, 3, 3), 8, 4, "coevolution", evaluations=None)["run"]
    assert (run["stopped_by"], run["evaluations"]) == ("generations", 5 * (1 + 3))


@pytest.mark.parametrize("algorithm", ["auto", "coevolution"])
def test_the_back_ends_agree(algorithm):
    one, other = (solved(job_shop(5, 4, 3), 10, 6, algorithm, 800, backend) for backend in ("closures", "native"))
    assert one | {"run": None} == other | {"run": None}


def test_an_imported_job_shop_needs_only_settings_and_reaches_the_papers_best(instances, tmp_path):
    assert run("import", "jssp", instances / "jssp" / "la01", "-o", tmp_path).status == 0
    hooks = ("downtime=80", "break_window=interval(0, 300)", 'can_break=resource.id != "M4"')
    settings = [
        word for text in ("pack=breakdowns", *(f"semantics.{hook}" for hook in hooks)) for word in ("--set", text)
    ]
    ran = run("solve", tmp_path / "spec.yaml", *settings, "--max-evals", 200_000, "--workers", 1, "--json")
    assert (ran.status, ran.json["objective"], ran.json["nominal"]) == (0, 689, 666)
