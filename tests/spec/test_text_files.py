"""Encodings, separators and clutter in a text file make no difference to the table that is read."""

import pytest

from reconf.spec import as_sheet, limits, read_grid
from tests.support.reading import column, faults, rows, sound, with_file

CLEAN = "id,Customer Name,kg\n007,Müller,1.5\nB,Zoë,1200\n"
ROWS = [{"id": "007", "customer_name": "Müller", "kg": 1.5}, {"id": "B", "customer_name": "Zoë", "kg": 1200}]
SEMICOLONS = "id;Customer Name;kg\n007;Müller;1,5\nB;Zoë;1.200\n"

FORMS = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "title": "Orders, week 12\nExported:,2027-03-22\n\n" + CLEAN,
    "title with commas over semicolons": "Orders, week 12\nBerlin, March\n" + SEMICOLONS,
    "empty rows and columns": ",,,,\n,id,,Customer Name,kg\n,007,,Müller,1.5\n,,,,\n,B,,Zoë,1200\n\n",
    "spaces and case": ' ID , CUSTOMER\u00a0 NAME ,Kg\n 007 , "Müller" , 1.5\nB,Zoë ,1200',
    "thousands": 'id,Customer Name,kg\n007,Müller,1.5\nB,Zoë,"1,200"\n',
    "guarded zeros": CLEAN.replace("007", '="007"'),
    "repeated header": "id,Customer Name,kg\n007,Müller,1.5\nid,Customer Name,kg\nB,Zoë,1200\n",
    "total": CLEAN + "Total,,1201.5\n",
    "note": CLEAN + "\nPrinted on Monday by the office\n",
    "fenced": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_form_reads_like_the_clean_file(tmp_path, form):
    assert rows(sound(with_file(tmp_path, FORMS[form]))) == ROWS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Сергей Иванович Петров, завод металлических изделий"), ("cp932", "株式会社やまだ製作所のご注文です")],
)
def test_other_code_pages_are_read_and_the_guess_is_told(tmp_path, encoding, name):
    spec = sound(with_file(tmp_path, f'id,name\nA,"{name}"\n'.encode(encoding)))
    assert column(spec, "name") == [name]
    assert encoding in str(spec.warnings[0])


def test_a_stated_encoding_settles_it(tmp_path):
    spec = sound(with_file(tmp_path, "id\nŁódź\n".encode("cp1250"), options={"encoding": "cp1250"}))
    assert (column(spec, "id"), spec.warnings) == (["Łódź"], ())


@pytest.mark.parametrize(("content", "told"), [(FORMS["total"], "Total"), ("id,,kg\nA,note,1\n", "no heading")])
def test_whatever_is_left_out_is_warned_of(tmp_path, content, told):
    assert told in str(sound(with_file(tmp_path, content)).warnings[0])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        ("1,2\n3,4\n", ["no header"]),
        ("name,kg\nA,1\n", ["no column id", "name, kg"]),
        ("id,kg,kg\nA,1,2\n", ["two columns", "kg"]),
        ("id,Due Date,due_date\nA,1,2\n", ["both the field due_date"]),
        ("id,name,kg\nA,x,1\nB,Smith, Jones,2\n", ["line 3", "4 cells", "quotes"]),
        ('id,name\nA,"open\nB,x\nC,"y"\n', ["line 2", "quote"]),
        ("id,kg\nA,1\nB,2\nA,3\n", ["line 4", '"A" is repeated', "line 2"]),
        ("id,kg\nA,1\n,2\n", ["line 3", "no id"]),
        ("id,name\nA,ü ö ä\nB,".encode() + b"\xe9\n", ["line 3", "UTF-8"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ["text"]),
        ("<html><table></table></html>", ["web page"]),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(tmp_path, content, words):
    message = faults(with_file(tmp_path, content))
    assert all(word in message for word in words), message


def test_a_heading_keeps_the_spelling_that_formulas_use(tmp_path):
    spec = sound(with_file(tmp_path, "ID,DUEDATE,Time (min)\nA,1,2\n", uses="task.dueDate"))
    assert rows(spec) == [{"id": "A", "dueDate": 1, "time_min": 2}]


def test_dotted_headings_nest(tmp_path):
    spec = sound(with_file(tmp_path, "id,Site.X,Site.Y,times.M1,times.M2,No.\nA,3,4,5,,9\nB,,,,6,8\n"))
    assert column(spec, "site") == [{"x": 3, "y": 4}, None]
    assert column(spec, "times") == [{"M1": 5, "M2": None}, {"M1": None, "M2": 6}]
    assert column(spec, "no") == [9, 8]


@pytest.mark.parametrize(
    "content",
    [
        '[{"ID": "007", "Customer Name": "Müller", "kg": 1.5}, {"ID": "B", "Customer Name": "Zoë", "kg": 1200}]',
        '{"id": "007", "customer_name": "Müller", "kg": "1.5"}\n{"id": "B", "customer_name": "Zoë", "kg": 1200}',
        '{"orders": [{"id": "007", "customer_name": "Müller", "kg": 1.5},'
        '{"kg": 1.2e3, "id": "B", "customer_name": "Zoë"}]}',
    ],
)
def test_json(tmp_path, content):
    assert rows(sound(with_file(tmp_path, content, "t.json"))) == ROWS


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('[{"id": 1},\n]', "line 2"),
        ('[{"id": 1, "id": 2}]', "repeated"),
        ("[" * 100_000, "nesting"),
        ("[1]", "mapping"),
    ],
    ids=["comma", "key", "deep", "row"],
)
def test_broken_json(tmp_path, content, words):
    assert words in faults(with_file(tmp_path, content, "t.json"))


@pytest.mark.parametrize(("limit", "words"), [("ROWS", "3 rows"), ("CELLS", "3 cells")])
def test_limits(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 3)
    assert f"more than {words}" in faults(with_file(tmp_path, "id\nA\nB\nC\nD\nE\n"))


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "t.csv", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "100 MB" in faults(with_file(tmp_path, None))


def test_a_grid_without_a_spec(tmp_path):
    (tmp_path / "plan.csv").write_text("My plan\n\nTask;Start\nA;1,5\n")
    sheet = as_sheet(read_grid(tmp_path / "plan.csv"), {"task"})
    assert sheet.columns == {"Task": ("A",), "Start": ("1,5",)}
    assert str(sheet.place(0, "Start")).endswith("plan.csv, line 4, column Start")


def test_a_cell_that_reads_id_is_not_a_header(tmp_path):
    spec = sound(with_file(tmp_path, "state,rate\nID,4\nOR,5\n", entry="rates"))
    assert column(spec, "state", "rates") == ["ID", "OR"]
