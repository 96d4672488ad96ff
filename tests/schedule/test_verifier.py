"""Each rule kept at its boundary and broken just past it, with the words that a planner reads."""

import pytest

from reconf.errors import SpecError
from reconf.schedule.checking import check_problem
from reconf.schedule.problem import Placement
from reconf.schedule.verifier import Schedule, verify
from reconf.spec import load_spec
from tests.support.hand_plans import placements_from, problem_from, verdict_for


def shop(semantics, more=""):
    return problem_from(f"""
time: {{unit: hours}}
data:
  resources: [{{id: M, skills: [cut, weld]}}, {{id: N, skills: [cut]}}]
  people: [{{id: Ann, skills: [cut, weld]}}, {{id: Bo, skills: [cut]}}]
  tasks:
    - {{id: A, takes: 2, kg: 2, skill: cut, job: x}}
    - {{id: B, takes: 3, kg: 2, skill: cut, job: y, other: A}}
    - {{id: C, takes: 1, kg: 1, skill: weld, job: x}}
{more}
semantics:
  duration: task.takes
  {semantics}
""")


DAY = "calendars: {day: {weekly: [Mon-Fri 00:00-04:00, Mon-Fri 06:00-12:00]}}"
CREW = "needs: {crew: {from: people, capability: task.skill in crew.skills%s}}"
# semantics, the rest of the spec, a plan that keeps the rule, one that breaks it, the rule, its words
RULES = [
    ("", "", "A M 0, B M 2", "A M 0, B M 1", "overlap", "B starts at 1 on M, before A ends at 2"),
    ("setup: 1", "", "A M 1, B M 4", "A M 1, B M 3", "overlap", "the setup of B begins at 2 on M, before A ends at 3"),
    ("wrapup: 1", "", "A M 0, B M 3", "A M 0, B M 2", "overlap", "before the wrapup of A ends at 3"),
    ("setup: 1", "", "A M 1", "A M 0", "time", "the setup of A begins at -1, before the schedule starts at 0"),
    ("", "", "A M 0 end=2", "A M 1 end=2", "duration", "so it ends at 3, but the plan says 2"),
    ("", "", "A M 0", "A M 0, A N 5", "plan", "A is in the plan more than once"),
    ("", "", "A M 0", "A - 0", "plan", "A has no resource"),
    ("", "", "A M 0", "A M nan", "plan", "A has no start"),
    ("capability: task.skill in resource.skills", "", "C M 0", "C N 0", "capability", 'task.skill is "weld"'),
    ("setup: if(previous.id = 'A', inf, 0)", "", "B M 0, A M 3", "A M 0, B M 2", "setup", "B may not follow A on M"),
    ("release: 2", "", "A M 2", "A M 1.9", "release", "A starts at 1.9, before its release at 2"),
    ("latest_start: 2", "", "A M 2", "A M 3", "latest_start", "must start by 2"),
    ("deadline: 4", "", "A M 2", "A M 3", "deadline", "A ends at 5, after its deadline of 4"),
    ("task_unavailable: interval(2, 4)", "", "A M 0, B M 4", "A M 1", "task_unavailable", "unavailable from 2 to 4"),
    (
        "resource_unavailable: interval(2, 4, 'service')",
        *("", "A M 0, B M 4", "A M 3", "resource_unavailable", "M is unavailable from 2 to 4 (service)"),
    ),
    ("calendar: day", DAY, "A M 2, B M 6", "A M 3", "calendar", "M is closed from 4 to 6 (calendar day)"),
    ("calendar: day\n  pausable: true", DAY, "A M 3 end=7", "A M 4", "calendar", "A starts at 4, but M is closed"),
    (
        "after: task.other",
        "",
        "A M 0, B N 2",
        "A M 0, B N 1",
        "after",
        "B starts at 1, but must wait until A ends at 2",
    ),
    ("after: task.other", "", "A M 0", "B N 1", "after", "B is in the plan, but A, which it must follow, is not"),
    ("after: task.other\n  lag: 2", "", "A M 0, B N 4", "A M 0, B N 3", "lag", "must wait 2 after A ends at 2"),
    ("after: task.other\n  max_lag: 2", "", "A M 0, B N 4", "A M 0, B N 5", "max_lag", "within 2 after A ends"),
    ("starts_after: task.other", "", "A M 1, B N 1", "A M 1, B N 0", "starts_after", "until A starts at 1"),
    ("starts_with: task.other", "", "A M 1, B N 1", "A M 1, B N 2", "starts_with", "A at 1 and B at 2"),
    ("starts_with: task.other", "", "C M 0", "A M 1", "starts_with", "all or none, but the plan leaves out B"),
    ("prerequisites: task.other", "", "A M 9, B N 0", "B M 0, A M 3", "prerequisites", "B comes before A on M"),
    ("same_resource: task.other", "", "A M 0, B M 2", "A M 0, B N 2", "same_resource", "A on M and B on N"),
    ("different_resource: task.other", "", "A M 0, B N 0", "A M 0, B M 2", "different_resource", "both are on M"),
    ("same_order: task.job", "", "A M 0, C M 2, B M 3", "A M 0, B M 2, C M 5", "same_order", "x and y are mixed on M"),
    (
        "load: task.kg\n  capacity: 3",
        *("", "A M 0, C M 2", "A M 0, B M 2, C M 5", "capacity"),
        "with B, the load on M is 4 and rises to 5, but its capacity is 3",
    ),
    (
        "load: task.kg\n  capacity: 3\n  reload: 1",
        *("", "A M 0, B M 3 reload", "A M 1 reload", "reload", "reloads before A, which is the first task on M"),
    ),
    (
        "load: task.kg\n  capacity: 3\n  multitasking: ungrouped",
        *("", "A M 0, C M 0, B M 2", "A M 0, B M 1", "capacity", "from 1 to 2, the load on M reaches 4 with A and B"),
    ),
    (
        "load: task.kg\n  capacity: 3\n  multitasking: grouped",
        *("", "A M 0, C M 0, B M 2", "A M 0, B M 0", "capacity", "with the batch of B, the load on M is 4"),
    ),
    (
        "groupable: task1.job = task2.job\n  multitasking: grouped",
        *("", "A M 0, C M 0", "B M 0, C M 0", "groupable", "may not share a batch: B with C"),
    ),
    (
        "needs: {crane: {limit: 3, amount: task.kg}}",
        *("", "A M 0, B N 2", "A M 0, B N 1", "crane", "from 1 to 2, 4 of crane is needed for A and B"),
    ),
    (
        "setup: 1\n  needs: {setter: {limit: 1, during: setup}}",
        *("", "A M 1, B N 2", "A M 1, B N 1.5", "setter", "from 0.5 to 1"),
    ),
    ("needs: {crane: {limit: 1, calendar: day}}", DAY, "A M 2", "A M 3", "crane", "but crane is closed from 4 to 6"),
    (CREW % "", "", "A M 0 crew=Bo", "A M 0", "crew", "A needs 1 as crew, but the plan gives it none"),
    (CREW % "", "", "C M 0 crew=Ann", "C M 0 crew=Bo", "crew", "Bo does not qualify as the crew of C"),
    (CREW % "", "", "A M 0 crew=Bo, B N 2 crew=Bo", "A M 0 crew=Bo, B N 1 crew=Bo", "crew", "Bo is booked more"),
    (
        CREW % ", same_resource: task.other",
        *("", "A M 0 crew=Bo, B N 2 crew=Bo", "A M 0 crew=Bo, B N 2 crew=Ann", "crew", "A has Bo while B has Ann"),
    ),
    (
        "",
        "frozen: [{task: A, resource: M, start: 2}]",
        "A M 2",
        "A M 3",
        "frozen",
        "its start at 2, but the plan starts",
    ),
    ("", "frozen: [{task: A, resource: M}]", "A M 7", "A N 7", "frozen", "A is frozen on M, but the plan has it on N"),
    ("", "frozen: [{order: [B, A], resource: M}]", "B M 0, A M 3", "A M 0, B M 2", "frozen", "A comes before B on M"),
    (
        "require: {cap: all(busytime(r) <= 4 for r in resources)}",
        *("", "B M 0, C M 3", "A M 0, B M 2", "cap", "for r = M: busytime(r) is 5, but must be at most 4"),
    ),
    ("require: {soon: 4 >= makespan}", "", "A M 2", "A M 3", "soon", "makespan is 5, but must be at most 4"),
    ("require: {some: any(assigned(t) for t in tasks)}", "", "A M 2", "", "some", "for t in tasks) does not hold"),
]


@pytest.mark.parametrize(("semantics", "more", "kept", "broken", "rule", "words"), RULES)
def test_each_rule(semantics, more, kept, broken, rule, words):
    problem = shop(semantics, more)
    assert verdict_for(problem, kept).violations == ()
    verdict = verdict_for(problem, broken)
    (violation,) = verdict.violations
    assert violation.rule == rule
    assert words in violation.detail
    assert not verdict.complete


def test_every_broken_rule_is_listed():
    verdict = verdict_for(shop("after: task.other\n  deadline: 3"), "B M 0, A M 2, C M 4")
    assert sorted(violation.rule for violation in verdict.violations) == ["after", "deadline", "deadline", "overlap"]


def test_keys_need_one_order_over_all_resources():
    tasks = ", ".join(f"{{id: {job}{n}, job: {job}}}" for job in "xyz" for n in (1, 2))
    data = f"data: {{resources: [{{id: L}}, {{id: M}}, {{id: N}}], tasks: [{tasks}]}}"
    problem = problem_from(f"{data}\nsemantics: {{duration: 1, same_order: task.job}}")
    assert verdict_for(problem, "x1 L 0, y1 L 1, y2 M 0, z1 M 1, x2 N 0, z2 N 1").complete
    (violation,) = verdict_for(problem, "x1 L 0, y1 L 1, y2 M 0, z1 M 1, z2 N 0, x2 N 1").violations
    assert all(pair in violation.detail for pair in ("x before y on L", "y before z on M", "z before x on N"))


def test_setup_work_and_wrapup_all_pause():
    problem = shop("calendar: day\n  pausable: true\n  setup: 2\n  wrapup: 3", DAY)
    (booking,) = verdict_for(problem, "B M 7").bookings
    assert (booking.setup_start, booking.end, booking.wrapup_end) == (3, 10, 25)
    assert booking.pauses == ((4, 6), (12, 24))


def test_a_task_of_no_length_may_sit_on_an_edge_but_not_where_the_schedule_opens():
    problem = problem_from("""
data: {resources: [{id: M}], tasks: [{id: A}]}
semantics: {duration: 0, resource_unavailable: "[interval(0, 2), interval(4, 6), interval(9, 8)]"}""")
    allowed = [start for start in (0, 1, 2, 4, 5, 6, 8.5) if verdict_for(problem, f"A M {start}").complete]
    assert allowed == [2, 4, 6, 8.5]


def test_hooks_read_the_tasks_that_theirs_follows_whatever_the_order_of_the_plan():
    count = 3000
    tasks = [{"id": f"T{n}", "follows": f"T{n + 1}" if n < count - 1 else None} for n in range(count)]
    semantics = {"after": "task.follows", "duration": "default(end(task.follows) - start(task.follows), 2)"}
    problem = check_problem(load_spec({"data": {"tasks": tasks}, "semantics": semantics}))
    verdict = verify(problem, [Placement(task, None, 2.0 * (count - 1 - task.index)) for task in problem.tasks])
    assert (verdict.complete, verdict.ranks) == (True, (2 * count,))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ('setup_start("B") + wrapup_end("B")', 6 + 11),
        ('complete("M") + complete("N")', 11 + 4),
        ('preptime("M")', 4),
        ('busytime("M")', 5),
        ('busytime("M", 2, 8)', 2),
        ('task_before("B").takes + task_after("A").kg', 4),
        ('length(tasksfor("M")) + length(groupfor("C"))', 3),
        ('sum(busytime(p, 0, 8) * length(tasksfor(p)) for p in people if p.id = "Bo")', 3 * 2),
        ('if(resourcefor("C", "crew") = "Ann", makespan, 0)', 11),
    ],
)
def test_what_formulas_read(formula, value):
    problem = shop(f"setup: 1\n  wrapup: 1\n  {CREW % ''}\n  minimize: '{formula}'")
    verdict = verdict_for(problem, "A M 1 crew=Bo, B M 7 crew=Bo, C N 2 crew=Ann")
    assert (verdict.complete, verdict.ranks) == (True, (value,))


def test_rounding_is_forgiven_only_as_far_as_asked():
    problem = shop("")
    assert not verdict_for(problem, "A M 0, B M 1.9999995").violations
    assert verdict_for(problem, "A M 0, B M 1.9999").violations
    assert not verdict_for(problem, "A M 0, B M 1.9999", tolerance=1 / 3600).violations


def test_now_locks_what_has_begun_and_starts_nothing_else_in_the_past():
    spec = shop("").spec
    problem = check_problem(spec, earlier=placements_from(spec, "A M 0, B M 2, C M 5"), now=1.0)
    assert verdict_for(problem, "A M 0, C M 2, B N 1").complete
    assert [v.rule for v in verdict_for(problem, "A N 0, C M 0.5, B N 2").violations] == ["now", "frozen"]


def test_a_failing_item_is_named_with_its_dates():
    problem = problem_from("""
time: {start: 2027-01-04 00:00, end: 2027-01-06 00:00}
data: {resources: [{id: X}], tasks: [{id: A, due: 2027-01-04 12:00}]}
semantics:
  duration: 990
  require:
    daily cap: all(busytime(r, d.start, d.end) <= 930 for r in resources for d in days)
    on time: all(end(t) <= t.due and start(t) > 0 for t in tasks)""")
    cap, late = verdict_for(problem, "A X 1440").violations
    assert cap.detail.startswith("for r = X, d = 2027-01-05")
    assert cap.detail.endswith(": busytime(r, d.start, d.end) is 990, but must be at most 930")
    assert late.detail == "for t = A: end(t) is 2027-01-05 16:30, but must be at most 2027-01-04 12:00 (t.due)"
    assert late.tasks == (problem.tasks[0],)


def test_an_error_is_the_specs_fault_unless_the_plan_may_have_caused_it():
    average = shop("minimize: 6 / count(assigned(t) for t in tasks)")
    assert "has no result for this plan" in verdict_for(average, "").violations[0].detail
    with pytest.raises(SpecError):
        verdict_for(shop("minimize: 1 / (makespan - 6)"), "A M 0, B M 2, C M 5")
    with pytest.raises(SpecError):
        verdict_for(shop("minimize: sum(end(t) + 1 / (t.kg - 2) for t in tasksfor('M'))"), "A M 0")


def test_hooks_need_no_answer_on_a_resource_that_cannot_do_the_task():
    problem = problem_from("""
data: {resources: [{id: M, speed: 2}, {id: N, speed: 0}], tasks: [{id: A}]}
semantics: {capability: resource.speed > 0, duration: 4 / resource.speed}""")
    assert [violation.rule for violation in verdict_for(problem, "A N 0").violations] == ["capability"]


def test_rows_of_another_spec_are_refused_without_a_crash():
    verdict = verify(shop(""), placements_from(shop("").spec, "A M 0"))
    assert ([violation.rule for violation in verdict.violations], len(verdict.left_out)) == (["plan"], 3)


def test_a_start_beyond_any_calendar_is_a_violation():
    assert verdict_for(shop("calendar: day\n  pausable: true", DAY), "A M 1e15").violations[0].rule == "calendar"


def test_reports_can_ask_for_closed_time_and_capacity():
    problem = shop("calendar: day\n  resource_unavailable: interval(5, 7, 'service')\n  load: 1\n  capacity: 3", DAY)
    schedule, machine = Schedule.of(problem, verdict_for(problem, "A M 0")), problem.resources[0]
    assert [stop[:3] for stop in schedule.closed(machine, 0, 20)] == [(4, 6, "day"), (6, 7, "service"), (12, 20, "day")]
    assert schedule.capacity(machine) == (3,)


def reasons(verdict):
    return {item.task.id: (item.reason, item.detail) for item in verdict.left_out}


def test_each_task_left_out_has_its_own_reason(request):
    problem = check_problem(load_spec(request.config.rootpath / "tests/cases/core/left-out.yaml"))
    found = reasons(verdict_for(problem, "A van 2, B van 5"))
    assert found["C"] == ("capacity", "on van, its load of 99 is more than the capacity of 10")
    assert found["D"][0] == "time" and "before 30" in found["D"][1] and "must start by 20" in found["D"][1]
    assert found["E"][0] == "no_capable_resource" and '"water"' in found["E"][1]
    assert found["F"] == ("predecessor", "it must follow E, which is left out")


@pytest.mark.parametrize(
    ("semantics", "more", "plan", "reason", "words"),
    [
        ("load: task.kg\n  capacity: 2", "", "A M 0, C N 0", "capacity", "as 2 of 2 is taken"),
        ("deadline: 3", "", "A M 0, C N 0", "time", "no earlier gap has room"),
        ("deadline: 3\n  needs: {crane: {limit: 1}}", "", "A M 0, C M 2", "need", "crane is taken (1 of 1) until 3"),
        ("setup: 4\n  calendar: day", DAY, "", "time", "its 7 of work never fit in"),
        ("optional: true\n  deadline: 3", "", "A M 0, C N 0", "optional", "deadline of 3"),
        ("require: {short: makespan <= 2}", "", "A M 0, C N 0", "rule", 'must also keep the rule "short"'),
        ("", "", "A M 0, C N 0", "rule", "there is room for it on M at 2"),
    ],
)
def test_why_a_task_is_left_out(semantics, more, plan, reason, words):
    verdict = verdict_for(shop(semantics, more), plan)
    assert reasons(verdict)["B"][0] == reason
    assert words in reasons(verdict)["B"][1]
    assert verdict.complete == (reason == "optional")
