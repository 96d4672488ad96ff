import datetime as dt
import json

import pytest
import xlsxwriter

from reconf.errors import SpecError
from reconf.schedule.checking import check_problem
from reconf.schedule.plans import read_plan
from reconf.schedule.verifier import verify
from tests.support.hand_plans import spec_from

SHOP = """
data:
  resources: [{id: M}, {id: N}]
  people: [{id: Ann}, {id: "B;o"}]
  tasks: [{id: A}, {id: "=B"}, {id: "007"}, {id: "'C"}]
semantics:
  duration: 2.5
  needs: {crew: {from: people, amount: 0}}
"""
DATED = """
time: {start: 2027-03-22 08:00, zone: Europe/Berlin}
data: {resources: [{id: M}], tasks: [{id: A}, {id: B}]}
semantics: {duration: 100 / 7}
"""


@pytest.fixture
def read(tmp_path):
    def read(spec, text, name="plan.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8-sig")
        return read_plan(spec_from(spec) if isinstance(spec, str) else spec, tmp_path / name, **options)

    return read


def brief(plan):
    return [(p.task.id, p.resource and p.resource.id, p.start) for p in plan.placements]


def test_a_csv_is_sorted_by_start_and_keeps_its_ids(read):
    plan = read(SHOP, "Note,Task,Resource,Start,Crew\nx,007,M,5,Ann; B;o\n,'=B,M,0,\n,''C,M,5,\ngone,A,,,\n")
    assert brief(plan) == [("=B", "M", 0), ("007", "M", 5), ("'C", "M", 5)]
    assert [row.id for row in plan.placements[1].needs["crew"]] == ["Ann", "B;o"]
    assert (plan.tolerance, plan.notes) == (0, ())


def test_a_csv_saved_with_local_settings(read):
    plan = read(SHOP, "Week 12\n\ntask;resource;start;end;group;reload\nA;M;2,5;5;first;x\n007;N;0;;second;\n")
    assert [(p.start, p.end, p.group, p.reload) for p in plan.placements] == [(2.5, 5, 1, True), (0, None, 2, False)]
    assert brief(read(DATED, "task,resource,start\nA,M,22/03/2027 09:00\nB,M,01/04/2027 08:00\n")) == [
        ("A", "M", 60),
        ("B", "M", 10 * 1440 - 60),  # the clocks go forward in between
    ]


def test_our_result_as_a_file_or_a_mapping(read):
    entry = {"task": "007", "resource": "N", "setup_start": 1, "start": 1.5, "end": 4, "needs": {"crew": ["Ann"]}}
    result, spec = {"reconf": 1, "assignments": [entry], "unassigned": [{"task": "A"}]}, spec_from(SHOP)
    plan = read_plan(spec, result)
    assert plan == read(spec, json.dumps(result), "plan.json")
    (placement,) = plan.placements
    assert (placement.setup_start, placement.start, placement.end, repr(placement.needs)) == (
        1,
        1.5,
        4,
        "{'crew': (Ann,)}",
    )


@pytest.mark.parametrize("sheets", [("Summary", "Schedule"), ("Mine", "Notes")])
def test_a_workbook_with_date_cells(tmp_path, sheets):
    path, spec = tmp_path / "plan.xlsx", spec_from(DATED)
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name in sheets:
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["task", "resource", "start"] if name in ("Schedule", "Mine") else ["other"])
            for row, task in enumerate("AB"):
                sheet.write_row(
                    row + 1, 0, [task, "M", dt.datetime(2027, 3, 22, 8) + dt.timedelta(minutes=row * 100 / 7)]
                )
    plan = read_plan(spec, path)
    assert plan.placements[1].start == pytest.approx(100 / 7, abs=1e-4)
    assert verify(check_problem(spec), plan.placements, tolerance=plan.tolerance).complete


@pytest.mark.parametrize(("second", "complete"), [("08:14:17", True), ("08:14:16", False), ("08:14:17.1", False)])
def test_dates_may_be_rounded_as_far_as_they_are_written(read, second, complete):
    spec = spec_from(DATED)  # A ends at 08:14:17.143
    plan = read(spec, f"task,resource,start\nA,M,2027-03-22 08:00\nB,M,2027-03-22 {second}\n")
    assert verify(check_problem(spec), plan.placements, tolerance=plan.tolerance).complete == complete


def test_a_stale_end_is_explained(read):
    spec = spec_from(DATED)
    plan = read(spec, "task,resource,start,end\nA,M,2027-03-22 09:00,2027-03-22 08:14:17\n")
    (violation,) = verify(check_problem(spec), plan.placements, tolerance=plan.tolerance).violations
    assert "it ends at 2027-03-22 09:14:17, but the plan says 2027-03-22 08:14:17" in violation.detail


def test_plans_without_times_or_without_resources(read):
    untimed = "data: {resources: [{id: M}], tasks: [{id: A}, {id: B}]}\nsemantics: {minimize: 0}"
    assert brief(read(untimed, "task,resource\nB,M\nA,\n")) == [("B", "M", 0)]
    project = "data: {tasks: [{id: A}, {id: B}]}\nsemantics: {duration: 1}"
    assert brief(read(project, "task,resource,start\nB,,3\nA,,\n")) == [("B", None, 3)]


def test_all_faults_come_at_once_with_their_rows(read):
    with pytest.raises(SpecError) as raised:
        read(SHOP, "task,resource,start,crew\n7,M,0,\nA,M,soon,Anne\n007,M,,\n,N,4,\n")
    found = sorted((fault.place.line, fault.place.column, fault.message, fault.hint) for fault in raised.value.faults)
    assert [fault[:2] for fault in found] == [(2, "task"), (3, "crew"), (3, "start"), (4, "start"), (5, "task")]
    assert (found[0][3], found[1][3], found[3][2]) == ("Did you mean 007?", "Did you mean Ann?", "007 has no start")


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ('{"reconf": 2, "assignments": []}', "plan.json", "format 2"),
        ('{"reconf": 1}', "plan.json", "no list of assignments"),
        ("[1]", "plan.json", "no list of assignments"),
        ('{"assignments": [3]}', "plan.json", "not an assignment"),
        ('{"assignments": [{"task": ["A"]}]}', "plan.json", "single value"),
        ('{"assignments": ', "plan.txt", "not valid JSON"),
        ("task,resource,starts\nA,M,0\n", "plan.csv", "Rename the column starts to start"),
        ("task,resource,start\nA,M,inf\n", "plan.csv", "not a time"),
        ("task,resource,start\nA,M,2027-03-22 08:00\n", "plan.csv", "time.start is not"),
        ("", "plan.csv", "empty"),
    ],
)
def test_what_is_no_plan_is_refused(read, text, name, words):
    with pytest.raises(SpecError, match=words):
        read(SHOP, text, name)


def test_an_earlier_schedule_loses_only_what_no_longer_exists(read):
    rows = "Z,M,2027-03-22 08:00\nB,Q,2027-03-22 09:00\nA,M,2027-03-22 07:00\nA,M,2027-03-22 10:00\n"
    plan = read(DATED, f"task,resource,start\n{rows}", lenient=True)
    assert brief(plan) == [("A", "M", -60)]
    notes = "\n".join(map(str, plan.notes))
    assert all(words in notes for words in ('"Z"', '"Q"', "A is there twice", "A before time.start"))
