"""Every request here goes to the test's own server on loopback, whatever its headers claim."""

import asyncio
import importlib.util
import socket

import pytest

from reconf.errors import SpecError
from reconf.web import guard, workers
from reconf.web.refusal import Refusal
from reconf.web.server import check_access
from tests.support.command import run
from tests.support.served import TOKEN, write_spec

SECRET = "id,size\nclassified,1\n"


@pytest.fixture(scope="module")
def outside(server):
    """Files beside the served folder, and links to them from inside it."""
    around = server.folder.parent
    (around / "secret.csv").write_text(SECRET)
    (around / "secret.yaml").write_text("data: {tasks: [{id: classified}]}\n")
    for name, target in {"link.csv": "secret.csv", "link.yaml": "secret.yaml", "up": ""}.items():
        (server.folder / name).symlink_to(around / target)
    return around


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:1", 200),
        ("[::1]:1", 200),
        ("127.0.0.1", 200),
        ("other.example", 403),
        ("localhost.other.example", 403),
        ("127.0.0.1.other.example:80", 403),
        ("localhost@other.example", 403),
    ],
)
def test_host(server, host, status):
    assert {server.http.get(path, headers={"Host": host}).status_code for path in ("/", "/api/v1/runs")} == {status}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_origins_can_neither_read_nor_write(server, headers):
    assert server.http.get("/api/v1/runs", headers=headers).status_code == 403
    assert server.http.put("/api/v1/files/planted.csv", content=b"id", headers=headers).status_code == 403
    assert not (server.folder / "planted.csv").exists()
    assert server.http.get("/api/v1/runs", headers={"Origin": server.url}).status_code == 200


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "planning.example"])
def test_another_address_needs_a_token(host):
    with pytest.raises(SpecError, match="needs a token"):
        check_access(host, None)
    with pytest.raises(SpecError, match="12 or more"):
        check_access(host, "short")
    check_access(host, TOKEN)


def test_the_command_refuses_before_it_opens_a_port(tmp_path, monkeypatch):
    monkeypatch.delenv("RECONF_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it opened a port"))
    ran = run("serve", tmp_path, "--host", "0.0.0.0")
    assert (ran.status, "RECONF_TOKEN" in ran.err) == (2, True)
    assert "there is no folder" in run("serve", tmp_path / "nowhere").err
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "reconf-scheduler[web]" in run("serve", tmp_path).err


def test_a_port_that_is_taken(server):
    ran = run("serve", server.folder, "--port", server.url.rpartition(":")[2])
    assert (ran.status, "already in use" in ran.err) == (2, True)


def test_with_a_token_only_the_page_itself_is_open(guarded):
    get, right = guarded.http.get, {"Authorization": f"Bearer {TOKEN}"}
    assert [get(path).status_code for path in ("/", "/static/main.js")] == [200, 200]
    for headers in ({}, {"Authorization": f"Bearer {TOKEN}x"}, {"Cookie": f"reconf={TOKEN}"}):
        paths = ("/api/v1/runs", "/api/v1/openapi.json", "/page/folder")
        assert {get(path, headers=headers).status_code for path in paths} == {401}
    assert get("/api/v1/runs", headers=right | {"Host": "planning.example"}).status_code == 200
    assert get("/api/v1/runs", headers=right | {"Origin": "http://other.example"}).status_code == 403
    cookie = guarded.http.post("/page/session", headers=right).headers["set-cookie"]
    assert TOKEN not in cookie and "HttpOnly" in cookie and "SameSite=strict" in cookie
    assert get("/page/folder").status_code == 200


@pytest.mark.parametrize(
    "text",
    [
        "data: {tasks: ../secret.csv}",
        "data: {tasks: AROUND/secret.csv}",
        "data: {tasks: link.csv}",
        "data: {tasks: {file: up/secret.csv}}",
        "extends: ../secret.yaml",
        "extends: link.yaml",
    ],
)
def test_a_spec_cannot_read_outside_the_folder(server, outside, text):
    (server.folder / "prying.yaml").write_text(text.replace("AROUND", str(outside)))
    checked = server.post("/api/v1/check", spec="prying.yaml")
    assert (checked.status_code, "outside the folder" in checked.text) == (422, True)
    shown = (
        server.post("/page/outline", spec="prying.yaml"),
        server.post("/page/table", spec="prying.yaml", entry="tasks"),
    )
    assert [answer.status_code for answer in shown] == [200, 422]
    assert not any("classified" in answer.text for answer in shown)


def test_a_run_cannot_read_outside_the_folder(server, outside):
    (server.folder / "prying.yaml").write_text("data: {tasks: link.csv}")
    assert "outside the folder" in server.solve("prying.yaml")["errors"][0]["message"]


def test_a_request_cannot_name_a_file_outside(server, outside):
    spec = write_spec(server.folder, "honest")
    for name in ("../secret.csv", f"{outside}/secret.csv", "link.csv", "up/secret.csv", ".git/x.csv", "a\0.csv"):
        address = "/api/v1/files/" + name.replace("/", "%2F").replace("\0", "%00")
        answers = [
            server.http.get(address),
            server.http.put(address, content=b"id"),
            server.post("/api/v1/verify", spec=spec, plan=name),
            server.post("/api/v1/runs", spec=spec, **{"from": name}),
            server.post("/api/v1/check", spec=name.replace(".csv", ".yaml")),
        ]
        assert [answer.status_code for answer in answers] == [403] * 5, name
    assert (outside / "secret.csv").read_text() == SECRET
    assert "link.yaml" not in server.http.get("/page/folder").text
    assert server.http.get("/static/..%2Fguard.py").status_code == 404


@pytest.mark.parametrize("name", ["code.py", "page.html", "runs/1/run.json"])
def test_only_specs_and_tables_can_be_written(server, name):
    assert server.http.put(f"/api/v1/files/{name}", content=b"x").status_code == 403


def test_python_in_the_folder_is_never_imported(server):
    (server.folder / "xlsxwriter.py").write_text("raise SystemExit")
    assert "xlsx" in server.solve(write_spec(server.folder, "beside-code"))["result"]["formats"]


@pytest.mark.parametrize("stated", [True, False])
def test_an_upload_has_a_limit(server, stated):
    megabytes = [bytes(1_000_000)] * guard.UPLOAD_MEGABYTES + [b"x"]
    answer = server.http.put("/api/v1/files/huge.csv", content=b"".join(megabytes) if stated else iter(megabytes))
    assert (answer.status_code, "50 MB" in answer.text) == (413, True)
    assert not (server.folder / "huge.csv").exists()


def test_questions_have_a_bounded_queue_and_a_time_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "ANSWER_SECONDS", 0)
    monkeypatch.setattr(workers, "MOST_WAITING", 2)

    async def crowd():
        pool = workers.Pool(tmp_path)
        return await asyncio.gather(*(pool.call("starters") for _ in range(3)), return_exceptions=True)

    assert [error.status for error in asyncio.run(crowd()) if isinstance(error, Refusal)] == [504, 504, 429]
