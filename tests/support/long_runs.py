"""A spec whose search never ends by itself, and the command as a process that can be interrupted or killed."""

import contextlib
import random
import subprocess
import sys


def endless_spec(folder, tasks=14):
    """Weighted lateness on two machines, with no bound that could be reached. It reads a table beside it."""
    chance = random.Random(tasks)
    rows = (f"T{n},{chance.randint(5, 40)},{chance.randint(1, 9)},{chance.randint(10, 90)}\n" for n in range(tasks))
    (folder / "work.csv").write_text("id,minutes,weight,due\n" + "".join(rows))
    (folder / "endless.yaml").write_text(
        "data: {tasks: work.csv, resources: [{id: A}, {id: B}]}\n"
        "semantics:\n"
        "  duration: task.minutes\n"
        "  minimize: sum(t.weight * max(0, end(t) - t.due) for t in tasks)\n"
        "solver: {backend: closures, engine: none}\n"
    )
    return folder / "endless.yaml"


@contextlib.contextmanager
def started(folder, *arguments):
    command = [sys.executable, "-m", "reconf", *map(str, arguments)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()
