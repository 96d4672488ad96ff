"""What only a real process shows: signals, pipes, terminals, encodings and imports."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from reconf.cli.streams import Stream
from reconf.cli.watching import ProgressLine
from reconf.solver.outcome import Progress
from tests.support.command import QUICK

RECONF = [sys.executable, "-m", "reconf"]
CHECKOUT = Path(__file__).parents[2]


def finished(command, **options):
    return subprocess.run([*map(str, command)], capture_output=True, timeout=120, **options)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["-c", "import reconf"], {"numpy", "pydantic", "rich", "lark"}),
        (["-m", "reconf", "--help"], {"numpy", "pydantic", "lark"}),
        (["-m", "reconf", "check", "shop.yaml"], set()),
    ],
)
def test_light_commands_leave_heavy_libraries_alone(shop, arguments, unwanted):
    ran = finished([sys.executable, "-X", "importtime", *arguments], text=True)
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert ran.returncode == 0
    assert "reconf" in imported
    assert imported.isdisjoint({"numba", "llvmlite", "scipy", *unwanted})


def test_a_console_that_knows_only_ascii(shop):
    ran = finished(
        [*RECONF, "solve", shop, *QUICK, "--set", "name=Łódź"], env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert ran.returncode == 0
    assert ran.stdout.startswith(rb"\u0141\xf3d\u017a")
    assert b"####" in ran.stdout


def test_a_closed_pipe_loses_neither_the_file_nor_the_status(shop):
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([*RECONF, "solve", shop, *QUICK, "-o", "plan.json"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert json.loads(Path("plan.json").read_text())["objective"] == 70


def test_a_terminal_sees_progress_and_ctrl_c_keeps_the_best(shop):
    pty = pytest.importorskip("pty")
    with Path("orders.csv").open("a") as orders:
        orders.writelines(f"N{n},Bank,black,{7 + n % 9},2027-03-22 09:{n:02}\n" for n in range(40))
    ours, theirs = pty.openpty()
    command = [*RECONF, "solve", shop, "--time", "60", "--workers", "1", "--backend", "closures", "-o", "plan.json"]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as solving:
        os.close(theirs)
        seen = b""
        while b"\xc2\xb7 best" not in seen:
            seen += os.read(ours, 1000)
        solving.send_signal(signal.SIGINT)
        solving.send_signal(signal.SIGINT)
    os.close(ours)
    result = json.loads(Path("plan.json").read_text())
    assert (solving.returncode, result["run"]["stopped_by"], len(result["assignments"])) == (0, "interrupted", 43)


def test_without_a_terminal_only_compiling_is_announced(capsys):
    show = ProgressLine(Stream(sys.stderr))
    for progress in (Progress("compiling"), Progress("compiling"), Progress("searching", 1.0, 5, (3.0,))):
        show(progress)
    assert [line.split()[0] for line in capsys.readouterr().err.splitlines()] == ["Compiling"]


def test_the_wheel_works_outside_the_checkout(tmp_path):
    built = finished([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, CHECKOUT])
    assert built.returncode == 0, built.stderr
    target, wheel = tmp_path / "site", next(tmp_path.glob("*.whl"))
    finished([sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel], check=True)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}, "text": True, "check": True}
    where = "from reconf.shipped import shipped_folder; print(shipped_folder('specs'))"
    assert finished([sys.executable, "-c", where], **outside).stdout.startswith(str(target))
    for shipped in ("_shipped/examples/print-shop/orders.csv", "web/static/index.html", "web/static/main.js"):
        assert (target / "reconf" / shipped).is_file()
    finished([target / "bin" / "reconf", "new", "jobshop", "shop"], **outside)
    solved = finished([target / "bin" / "reconf", "solve", "shop/spec.yaml", *QUICK], **outside)
    assert "9 of 9 tasks placed" in solved.stdout
