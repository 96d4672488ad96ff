"""Large generated specs with CSV tables. The tasks are written as they are drawn, so none is held in memory."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from random import Random

MACHINES = 100
_STEPS_A_JOB = 10
_STOPS_A_VEHICLE = 40  # its capacity holds about 50


def flexible_shop(folder: Path, tasks: int) -> Path:
    """Jobs of ten steps, each with a choice of three machines."""
    random = Random(tasks)

    def steps() -> Iterator[Sequence[object]]:
        for index in range(tasks):
            job, step = divmod(index, _STEPS_A_JOB)
            times = "; ".join(f"M{machine}: {random.randint(10, 99)}" for machine in random.sample(range(MACHINES), 3))
            yield f"J{job}-{step + 1}", f"J{job}", times, f"J{job}-{step}" if step else ""

    _write_table(folder / "steps.csv", ("id", "job", "times", "after"), steps())
    _write_table(folder / "machines.csv", ("id",), ([f"M{machine}"] for machine in range(MACHINES)))
    return _write_spec(folder, "fjsp", "tasks: steps.csv", "resources: machines.csv")


def routing(folder: Path, tasks: int) -> Path:
    """Stops spread evenly around one depot, and a fleet that grows with them."""
    random = Random(tasks)
    stops = (
        (f"S{n}", random.randint(0, 10_000), random.randint(0, 10_000), random.randint(1, 19)) for n in range(tasks)
    )
    vehicles = ((f"V{n}", 500) for n in range(math.ceil(tasks / _STOPS_A_VEHICLE)))
    _write_table(folder / "stops.csv", ("id", "site.x", "site.y", "demand"), stops)
    _write_table(folder / "vehicles.csv", ("id", "capacity"), vehicles)
    depot = "depot: {id: depot, site: {x: 5000, y: 5000}}"
    return _write_spec(folder, "vrplib", "tasks: stops.csv", "resources: vehicles.csv", depot)


def _write_table(path: Path, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(heading)
        writer.writerows(rows)


def _write_spec(folder: Path, template: str, *data: str) -> Path:
    path = folder / "spec.yaml"
    path.write_text(f"extends: {template}\ndata:\n" + "".join(f"  {entry}\n" for entry in data))
    return path
