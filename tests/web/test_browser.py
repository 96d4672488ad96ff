"""The page in Chromium, as a planner uses it. What it did is checked in the folder, with the command line."""

import csv
import re

import pytest

from tests.support.browser import chromium
from tests.support.command import run
from tests.support.served import PATIENCE, TOKEN, until, write_spec

QUICK = "solver: {backend: closures, max_evals: 30, workers: 1}\n"
MARKUP = "<img src=x onerror=alert(1)>"
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser):
    """It fails the test if a script fails, or if anything is asked of another server."""
    opened, failures, hosts = (
        browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce"),
        [],
        set(),
    )
    opened.set_default_timeout(PATIENCE * 1000)
    opened.on("pageerror", lambda error: failures.append(error.stack))
    opened.on("request", lambda request: hosts.add(request.url.split("/")[2]))
    yield opened
    opened.close()
    assert (failures, len(hosts)) == ([], 1)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def sees(page, selector, text):
    page.locator(selector).filter(has_text=text).first.wait_for()


def centre(page, selector, text):
    """Charts are redrawn whole, so a shape is found and measured in one step."""
    find = """([selector, text]) => {
      const box = [...document.querySelectorAll(selector)].find((n) => n.textContent === text)?.getBoundingClientRect();
      return box && [box.x + box.width / 2, box.y + box.height / 2];
    }"""
    return page.wait_for_function(find, arg=[selector, text]).json_value()


def hold(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.locator(".consequences:not(.stale)").wait_for()


def test_from_dropped_files_to_a_download(page, server):
    page.goto(server.url)
    page.get_by_text("Drop your CSV files").wait_for()
    orders = f"ID;Customer;Size\nA;{MARKUP};3\nB;Müller;5\nC;Town hall;1,5\nD;Gym;4\n"
    page.evaluate(DROP, {"orders.csv": orders, "machines.csv": "id\nM\nN\n"})
    sees(page, ".reading", "separator semicolon")
    assert page.locator(".reading th").all_inner_texts()[:3] == ["ID\nstring", "Customer\nstring", "Size\nnumber"]
    assert page.get_by_label("Use of machines.csv").input_value() == "resources"
    assert page.locator("dialog img").count() == 0
    press(page, "Continue")

    duration = page.get_by_label("duration", exact=True)
    duration.fill("10 * task.sise")
    sees(page, ".field .errors", "Did you mean size?")
    assert page.locator(".wrong").inner_text() == "sise"
    duration.press("Backspace")
    duration.press("Backspace")
    duration.press("z")
    sees(page, ".completion", "size")
    duration.press("Enter")
    sees(page, ".samples tr", re.compile(r"^C15$"))

    open_tab(page, "YAML")
    editor, spec = page.get_by_label("The spec as YAML"), server.folder / "orders/spec.yaml"
    assert "  duration: 10 * task.size # how long each task takes\n" in editor.input_value()
    editor.fill(editor.input_value() + QUICK)
    open_tab(page, "Data")
    page.get_by_label("Size, row 3").fill("2")
    press(page, "Solve")
    # Of 30, 50, 20 and 40, the best halves are 70 each.
    sees(page, ".headline", re.compile(r"^Makespan70"))
    sees(page, ".card header", "Drag it")
    assert spec.with_name("orders.csv").read_text(encoding="utf-8") == orders.replace("1,5", "2")

    page.mouse.click(*centre(page, ".bar-label", "A"))
    sees(page, ".inspector .lead", "A runs on")
    press(page, "Pin here")
    sees(page, ".inspector button", "Unpin")
    first = server.http.get("/api/v1/runs", params={"spec": "orders/spec.yaml"}).json()[0]["id"]
    before = {work["task"]: work for work in server.http.get(f"/api/v1/runs/{first}/result").json()["assignments"]}

    # B goes to A's machine, where it starts at 40 and ends at 90.
    (x, y), lane = centre(page, ".bar-label", "B"), centre(page, ".lane-name", before["A"]["resource"])[1]
    step = (centre(page, ".tick", "40")[0] - centre(page, ".tick", "20")[0]) / 20
    start = max(40, before["A"]["end"])
    hold(page, (x, y), (x + (start - before["B"]["start"]) * step, lane))
    assert f"+{start + 50 - 70}" in page.locator(".tooltip").inner_text()
    assert ("before" in page.locator(".tooltip").inner_text()) == (before["D"]["end"] > start)
    page.mouse.up()
    sees(page, ".dock", "1 task moved by hand")
    press(page, "Pin and replan")
    page.wait_for_url(f"**run={first + 1}")
    sees(page, ".card header", "Drag it")

    press(page, "Download")
    with page.expect_download() as download:
        page.get_by_role("menuitem", name="CSV").click()
    download.value.save_as(plan := server.folder.parent / download.value.suggested_filename)
    rows = csv.DictReader(plan.read_text("utf-8-sig").splitlines())
    placed = {row["task"]: (row["resource"], float(row["start"])) for row in rows}
    assert placed["A"] == (before["A"]["resource"], before["A"]["start"])
    assert placed["B"] == (before["A"]["resource"], start)
    verified = run("verify", spec, plan, "--json").json
    assert (verified["status"], verified["objective"]) == ("feasible", start + 50)

    open_tab(page, "Compare")
    sees(page, ".figures tr", f"Objective70{start + 50}+{start - 20}")
    assert page.locator(".gantt").count() == 2


def test_a_change_made_meanwhile_is_asked_about(page, server):
    spec = write_spec(server.folder, "shared")
    jobs = server.folder / "shared/jobs.csv"
    page.goto(f"{server.url}/#spec={spec}&tab=data")
    page.get_by_label("size, row 1").wait_for()
    jobs.write_text("id,size\nZ,9\n")
    page.get_by_label("size, row 1").fill("7")
    press(page, "Drop my change")
    until(lambda: page.get_by_label("id, row 1").input_value() == "Z")
    assert jobs.read_text() == "id,size\nZ,9\n"
    jobs.write_text("id,size\nY,1\n")
    page.get_by_label("size, row 1").fill("8")
    press(page, "Save my change over it")
    until(lambda: jobs.read_text() == "id,size\nZ,8\n")


def test_stopping_keeps_the_best_plan_and_a_board_can_be_rearranged(page, server):
    (server.folder / "board.yaml").write_text(
        f"data:\n  tasks: [{{id: A}}, {{id: '{MARKUP}'}}]\n  resources: [{{id: M, cost: 1}}, {{id: N, cost: 5}}]\n"
        "semantics:\n  minimize:\n    - sum(resourcefor(t).cost for t in tasks)\n    - count(tasksfor('N'))\n"
        "solver: {backend: closures, time: 3600, workers: 1}\n"
    )
    page.goto(f"{server.url}/#spec=board.yaml&tab=plan")
    press(page, "Solve now")
    sees(page, ".searching", "the best so far is below")
    press(page, "Stop")
    sees(page, ".card header", "Drag it")
    hold(page, centre(page, ".chip", MARKUP), centre(page, ".board h3", "N0 tasks"))
    assert "+4" in page.locator(".tooltip").inner_text()
    page.mouse.up()
    press(page, "Keep as a new run")
    sees(page, ".headline", re.compile(r"^Rank 16minimized"))
    assert page.locator("main img").count() == 0
    kept, stopped = server.http.get("/api/v1/runs", params={"spec": "board.yaml"}).json()
    assert (stopped["state"], kept["adjusts"], kept["result"]["objective"]) == ("cancelled", stopped["id"], [6, 1])


def test_with_a_token_a_front_is_shown_in_its_frame(page, guarded):
    spec = guarded.folder / write_spec(guarded.folder, "front")
    goals = "  pareto:\n    done: makespan\n    on N: count(tasksfor('N'))\n"
    spec.write_text(spec.read_text().partition("  minimize")[0] + goals + QUICK)
    page.goto(f"{guarded.url}/#spec=front/spec.yaml&tab=rules")
    page.get_by_label("Token").fill("not-the-right-token")
    press(page, "Open")
    sees(page, "[role=alert]", "not the token")
    page.get_by_label("Token").fill(TOKEN)
    press(page, "Open")
    assert page.get_by_label("done", exact=True).input_value() == "makespan"
    press(page, "Solve")
    page.get_by_role("button", name="Download").wait_for()
    page.frame_locator("iframe.report").locator(".front .point").first.wait_for()
    assert page.evaluate("document.querySelector('iframe').contentDocument") is None
