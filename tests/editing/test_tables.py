import csv
import io
import json
import random
from pathlib import Path

import pytest

import reconf
from reconf import editing
from reconf.errors import SpecError


def table(spec, entry="tasks"):
    return editing.read_table(editing.open_spec(spec), entry)


def rewritten(spec, rows, entry="tasks"):
    written = editing.rewritten_table(editing.open_spec(spec), entry, rows)
    Path(written.file).write_bytes(written.content)
    return written.content


def spec_of(content):
    Path("jobs.csv").write_bytes(content)
    Path("spec.yaml").write_text("data: {tasks: jobs.csv}\nsemantics: {duration: task.hours}\n")
    return "spec.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_file_keeps_all_but_the_changed_cell(encoding, ending):
    lines = [
        "Week 12",
        "",
        "id;name;hours",
        'A; "Müller" ;1,5',
        "B;Café;2,25",
        "",
        "Exported from the office system",
        "",
    ]
    spec = spec_of(ending.join(lines).encode(encoding))
    rows = table(spec)["rows"]
    assert rows[:2] == [["id", "name", "hours"], ["A", "Müller", "1,5"]]
    rows[2][1] = 'Le "Café"; Paris'
    lines[4] = 'B;"Le ""Café""; Paris";2,25'
    assert rewritten(spec, rows) == ending.join(lines).encode(encoding)
    assert [row.fields["hours"] for row in reconf.load(spec)._checked.tasks] == [1.5, 2.25]


def edited(rows, chance, step):
    rows, at = [list(row) for row in rows], chance.randrange(1, len(rows))
    match chance.randrange(5):
        case 0 if len(rows) > 2:
            del rows[at]
        case 1:
            rows.insert(at, [f"N{step}", *["7"] * (len(rows[0]) - 1)])
        case 2:
            rows = [[*row, "" if index else f"more{step}"] for index, row in enumerate(rows)]
        case _:
            rows[at][chance.randrange(1, len(rows[0]))] = chance.choice(["a, b", 'q"', "two\nlines", "x: #y", "5"])
    return rows


def test_random_edits_of_a_file_are_what_the_csv_module_reads():
    chance, spec = random.Random(1), spec_of(b"id,note,hours\nA,x,1\nB,y,2\nC,z,3")
    rows = table(spec)["rows"]
    for step in range(30):
        rows = edited(rows, chance, step)
        assert list(csv.reader(io.StringIO(rewritten(spec, rows).decode()))) == rows


def test_random_edits_of_rows_in_the_spec_are_read_back():
    chance = random.Random(2)
    Path("spec.yaml").write_text(
        "data:\n  tasks: # work\n    - {id: A, hours: 1}\n    - id: B\n      hours: 2\n# end\n"
    )
    rows = table("spec.yaml")["rows"]
    for step in range(30):
        rows = edited(rows, chance, step)
        text = rewritten("spec.yaml", rows).decode()
        found = table("spec.yaml")["rows"]
        assert filled(found) == filled(rows)
    assert "# work" in text and "# end" in text


def filled(rows):
    return [{name: cell for name, cell in zip(rows[0], row, strict=True) if cell} for row in rows[1:]]


def test_a_row_in_the_spec_keeps_its_lists_quotes_and_comment():
    Path("spec.yaml").write_text("data:\n  tasks:\n    - {id: '007', inks: [red, blue], size: 1} # first\n")
    assert table("spec.yaml")["rows"] == [["id", "inks", "size"], ["007", "red; blue", "1"]]
    content = rewritten("spec.yaml", [["id", "inks", "size"], ["007", "red;gold", "2"]])
    assert content == b"data:\n  tasks:\n    - {id: '007', inks: [red, gold], size: 2} # first\n"


def test_a_character_that_the_file_cannot_hold_is_refused():
    spec = spec_of("id,name,hours\nA,Müller,1\n".encode("cp1252"))
    with pytest.raises(SpecError, match="this file is in cp1252, which has no Ł"):
        rewritten(spec, [["id", "name", "hours"], ["A", "Łukasz", "1"]])


def test_a_workbook_is_only_copied(example):
    spec = example("classrooms")
    before, shown = reconf.load(spec)._checked.tasks, table(spec)
    with pytest.raises(SpecError, match="never rewritten"):
        rewritten(spec, shown["rows"])
    copy = editing.table_as_csv(editing.open_spec(spec), "tasks")
    Path(copy.file).write_bytes(copy.content)
    after = reconf.load(spec, data={"tasks": {"file": copy.file, **shown["copy"]}})._checked.tasks
    assert [row.fields for row in after] == [row.fields for row in before]


def test_a_derived_table_is_shown_as_it_was_read(example):
    shown = table(example("bakery"))
    assert shown["rows"][0] == ["id", "batch", "recipe", "step"]
    assert [row[3] for row in shown["rows"][1:3]] == ["mix", "bake"]
    assert "Formulas make this table" in shown["locked"]


def test_a_dropped_workbook_shows_each_sheet(example):
    content = Path(example("classrooms")).with_name("term.xlsx").read_bytes()
    found = {table["sheet"]: (table["role"], table["matrix"]) for table in editing.preview("term.xlsx", content)}
    assert found == {
        "Classes": ("tasks", False),
        "Rooms": ("resources", False),
        "Departments": (None, False),
        "Walk": (None, True),
    }


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b'id,n\nA,"1\n', "double quote"),
        ("a.csv", b"", "this is empty"),
        ("a.xlsx", b"PK\x03\x04 damaged", "cannot be read"),
        ("a.json", b"[{", "not valid JSON"),
    ],
)
def test_a_dropped_file_that_cannot_be_read_says_why(name, content, message):
    (found,) = editing.preview(name, content)
    assert not found.get("readable")
    assert message in found["errors"][0].message


def test_geojson_shows_its_own_columns_and_rows():
    line = {"type": "LineString", "coordinates": [[0, 0], [0, 0.001]]}
    features = [{"type": "Feature", "properties": {"id": "S1", "name": "Quay"}, "geometry": line}]
    Path("streets.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    Path("spec.yaml").write_text("pack: arc-routing\ndata: {links: streets.geojson}\n")
    (dropped,) = editing.preview("streets.geojson", Path("streets.geojson").read_bytes())
    for rows in (dropped["rows"], table("spec.yaml", "links")["rows"]):
        assert [row[:2] for row in rows] == [["id", "name"], ["S1", "Quay"]]


def test_the_first_spec_for_one_table_solves():
    Path("my jobs.csv").write_text("ID,Hours,Release\nA,2,2027-03-02 08:00\nB,3,2027-03-01 08:00\n")
    written = editing.draft_spec("spec.yaml", "Week: 12", [{"entry": "tasks", "file": "my jobs.csv"}])
    Path(written.file).write_bytes(written.content)
    problem = reconf.load("spec.yaml")
    assert problem.name == "Week: 12"
    assert reconf.solve(problem, max_evals=20, workers=1, backend="closures").objective == 24 + 8 + 2
