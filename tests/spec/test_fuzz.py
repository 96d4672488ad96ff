"""Any input ends in a spec or in a `SpecError` that has something to say."""

import io
import random
import re
import zipfile

import pytest
import xlsxwriter

from reconf.errors import SpecError
from reconf.spec import load_spec
from tests.support.reading import with_file

ROUNDS = 250
PIECES = [
    *",;\t|\n\"'[]{}:#&*!-.=% \0é٣²\ufeff",
    *("", "null", "n/a", "inf", "1e999", "1,234", "0", "-1", "9" * 30, "x", "yes", "2 pm", "1:30", "99999:00", "3h"),
    *(
        "03/04/2027",
        "9999-12-31",
        "0001-01-01 00:00",
        "2027-03-28 02:30",
        "1..2",
        "a: 1",
        "[]",
        "{}",
        "[[1]]",
        "{a: {}}",
    ),
    *("id", "tasks", "matrix", "list of xy", "map of tasks", "interval", "duration", "datetime", "file", "for", "*a"),
]
TABLE = 'Title\nid,due,kg,site.x,site.y,after,t\nA,22/03/2027 10:00,"1,200.5",1,2,,M1: 3\nB,2027-03-23,2,3,4,A,M2: 1h\n'
MATRIX = "from;a;b\na;0;1,5\nb;2;0\n"
JSON = (
    '[{"id": "A", "due": "2027-03-23", "kg": 1.5, "site": {"x": 1, "y": 2}, "after": ["A"]}, {"id": 2, "t": {"M": 1}}]'
)
SPEC = """\
reconf: 1
time: {unit: hours, start: 2027-03-22 08:00, end: 2027-04-01, zone: Europe/Berlin}
metadata:
  orders: {due: datetime, site: xy, step: step}
  step: {on: list of resources, takes: duration}
  m: matrix
data:
  resources: [&a {id: M, rate: {a: 1}}, {<<: *a, id: N}]
  orders:
    - {id: 1, due: 2027-03-23, site: [1, 2], step: {on: [M], takes: 2h}}
  m: {a: {a: 0, b: 1}}
  n: [[1, 2], [3, 4]]
  c: {k: 1, w: 1..2}
  tasks: {for: o in orders, fields: {id: o.id, due: o.due}}
calendars:
  day: {weekly: [Mon-Fri 08:00-12:00], closed: [2027-03-26], open: [{start: 2027-03-27 08:00, end: 2027-03-27 09:00}]}
define:
  late(t): max(0, t.due)
semantics:
  load: [n[1, 1], 2]
  deadline: 2027-03-30
  minimize: [{a: makespan}, 1]
  needs: {o: {from: resources, during: [setup]}}
  require: {r: true}
frozen: [{task: 1, resource: M, start: 5}, {order: [1]}]
solver: {time: 1, seed: 2}
"""


def mutated(text, chance):
    """Some of the text's words, values or marks replaced, dropped or doubled."""
    parts = re.findall(chance.choice([r"\w+|\W", r"[^,;\n{}\[\]:]+|\W", r"\{[^{}]*\}|\[[^\[\]]*\]|\w+|\W"]), text)
    for _ in range(chance.choice([1, 1, 2, 5])):
        at = chance.randrange(len(parts))
        lead = " " * parts[at].startswith(" ")
        parts[at] = lead + chance.choice([*chance.choices(PIECES, k=4), chance.choice(parts), parts[at] * 2])
    return "".join(parts)


def read(source):
    try:
        found = load_spec(source).faults
    except SpecError as error:
        found = error.faults
        assert found
    assert all(str(fault) for fault in found)
    return bool(found)


def test_specs(tmp_path):
    chance, path, refused = random.Random(1), tmp_path / "spec.yaml", []
    for text in (SPEC, *(mutated(SPEC, chance) for _ in range(ROUNDS))):
        path.write_text(text, encoding="utf-8")
        refused.append(read(path))
    assert not refused[0] and any(refused)


@pytest.mark.parametrize(
    ("text", "name", "entry"),
    [(TABLE, "t.csv", "tasks"), (MATRIX, "t.csv", "m"), (JSON, "t.json", "tasks")],
    ids=range(3),
)
def test_text_files(tmp_path, text, name, entry):
    chance, refused = random.Random(2), set()
    for _ in range(ROUNDS):
        content = mutated(text, chance).encode(chance.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), "replace")
        kind = chance.choice([None, None, None, "matrix", "map of number", "list of string"])
        metadata = {"m": kind} if entry == "m" else {"tasks": {"after": "list of tasks"}}
        options = {"uses": "t.due + t.kg + t.t", "metadata": metadata, "time": {"start": "2027-03-22"}}
        refused.add(read(with_file(tmp_path, content[: chance.choice([None] * 9 + [15])], name, entry, **options)))
    assert refused == {True, False}


def test_workbooks(tmp_path):
    chance, buffer, refused = random.Random(3), io.BytesIO(), set()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate([["id", "kg"], ["A", 1.5], ["B", "=1+1"]]):
            sheet.write_row(number, 0, line)
    original = zipfile.ZipFile(buffer)
    for _ in range(ROUNDS // 2):
        damaged = chance.choice(["xl/worksheets/sheet1.xml"] * 3 + ["xl/workbook.xml", "xl/styles.xml"])
        with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
            for name in original.namelist():
                text = original.read(name).decode()
                archive.writestr(name, mutated(text, chance) if name == damaged else text)
        refused.add(read(with_file(tmp_path, None, "t.xlsx")))
    assert refused == {True, False}
