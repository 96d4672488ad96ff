"""The public instances on which reconf is compared with the specialists. Nothing is tuned on them."""

from __future__ import annotations

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from benchmarks.contest import Answer, Contest, Limits, Peer
from benchmarks.specialists import assignment, routes, shops, tours
from reconf.importers import import_instance


@dataclass(frozen=True)
class Family:
    title: str
    format: str
    peer: str
    solve: Callable[..., Answer | None]  # takes the file, the limits, and for `file#k` the number k
    instances: str
    seeded: bool = True


FAMILIES = {  # by folder
    "jssp": Family("job shop", "jssp", shops.NAME, shops.solve_jssp, "ft10 la40 abz7 ta01 ta21 ta41 ta51 ta71"),
    "fjsp": Family(
        "flexible job shop", "fjsp", shops.NAME, shops.solve_fjsp, "mk06.txt mk10.txt mk15.txt dpp09a.txt dpp13a.txt"
    ),
    "rcpsp": Family(
        "project scheduling",
        "psplib",
        shops.NAME,
        shops.solve_psplib,
        "j3013_1.sm j6013_1.sm j6029_1.sm j1206_1.sm j12016_1.sm j12031_1.sm",
    ),
    "wt": Family(
        "weighted tardiness",
        "wt",
        shops.NAME,
        shops.solve_wt,
        "wt100.txt#1 wt100.txt#46 wt100.txt#71 wt100.txt#96 wt100.txt#121",
    ),
    "vrptw": Family(
        "routing with time windows",
        "solomon",
        routes.NAME,
        routes.solve_solomon,
        "R101.txt RC108.txt R211.txt R1_2_1.txt RC1_4_1.txt R1_10_1.txt",
    ),
    "cvrp": Family(
        "capacitated routing",
        "vrplib",
        routes.NAME,
        routes.solve_vrplib,
        "X-n101-k25.vrp X-n251-k28.vrp X-n502-k39.vrp X-n1001-k43.vrp",
    ),
    "gap": Family(
        "generalized assignment",
        "gap",
        assignment.NAME,
        assignment.solve_gap,
        "c20200 d10100 d20200 e20200 d30900",
        seeded=False,
    ),
    "tsp": Family(
        "travelling salesman",
        "tsplib",
        tours.NAME,
        tours.solve_tsplib,
        "a280.tsp pcb442.tsp rat783.tsp pr1002.tsp pr2392.tsp",
        seeded=False,
    ),
}


def panel(key: str, instances: Path, scratch: Path) -> list[Contest]:
    """The contests of one family. Their specs are imported into `scratch` when first needed."""
    with (instances / key / "best.csv").open(newline="") as file:
        known = {row["name"]: row for row in csv.DictReader(file)}
    family, contests = FAMILIES[key], []
    for name in family.instances.split():
        file_name, _, number = name.partition("#")
        path, instance = instances / key / file_name, int(number) if number else None
        best = known.get(name) or known[path.stem]
        spec = cache(partial(import_instance, family.format, path, scratch / key / name, instance=instance))
        peer = Peer(family.peer, partial(_solve, family, path, instance), family.seeded)
        contests.append(Contest(family.title, name, spec, peer, float(best["best"]), best["proven"] == "yes"))
    return contests


def _solve(family: Family, path: Path, instance: int | None, limits: Limits) -> Answer | None:
    return family.solve(path, limits) if instance is None else family.solve(path, limits, instance)
