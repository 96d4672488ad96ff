"""The arc-routing pack against proven bounds, best known results, and districts cut from one long walk.

Run from the checkout's root, on Linux or macOS: python -m benchmarks.arc_routing
It takes under six minutes. `--all` takes every public file and every crossover, and `--quick` only shows that it runs.
The bounds from HiGHS are kept in the temporary folder.
"""

from __future__ import annotations

import argparse
import csv
import hashlib
import json
import os
import statistics
import tempfile
from pathlib import Path
from typing import Any

import reconf
from benchmarks.machine import describe_machine
from benchmarks.markdown import figure, print_heading, print_row
from benchmarks.scale import measure
from benchmarks.streets.bounds import lower_bound
from benchmarks.streets.cutting import cut, measures
from benchmarks.streets.towns import Town, town
from reconf.importers.formats import import_instance

SECONDS, TOWN_SECONDS, BOUND_SECONDS = 10.0, 50.0, 15.0
# All links, required links, the share that is one-way, whether turns cost, and the seed.
WALKS = [(500, 500, 0.35, False, 1), (750, 500, 0.35, False, 2), (500, 500, 0.35, True, 3), (750, 500, 0.35, True, 4)]
MORE_WALKS = [(700, 500, 0.0, False, 5), (1500, 500, 0.2, False, 6)]
SAMPLE = 2  # by default, every second file of a set, in the order of their names
FLEET = (5, 5, 4, 4, 3, 3)  # capacities, in proportion


def percent(value: float, reference: float) -> str:
    return f"{value / reference - 1:.2%}"


def solved(spec: dict[str, Any] | Path, seconds: float, **settings: Any) -> dict[str, Any]:
    result = reconf.solve(reconf.load(spec), time=seconds, seed=1, **settings).to_dict()
    assert result["status"] != "incomplete", result["unassigned"][:1]
    return result


def bound_of(streets: Town, seconds: float) -> int:
    key = hashlib.sha256(json.dumps([streets.spec(), seconds]).encode()).hexdigest()[:20]
    path = Path(tempfile.gettempdir(), f"reconf-bound-{key}.txt")
    if not path.exists():
        path.write_text(str(lower_bound(streets, seconds)))
    return int(path.read_text())


def walks(options: argparse.Namespace, scale: float) -> None:
    print(f"\nOne closed walk, {SECONDS * scale:g} s each. memetic runs on the towns with turn costs, unless --all.")
    crossovers = ("ox", "pmx", "dpx") if options.all else ("ox",)
    print_heading("links", "required", "turn costs", "bound", "auto", "above", *(f"memetic, {c}" for c in crossovers))
    for links, required, one_way, turns, seed in WALKS + MORE_WALKS * options.all:
        links, required = (links // 10, required // 10) if options.quick else (links, required)
        streets = town(links, required, one_way, turns, seed)
        bound = bound_of(streets, BOUND_SECONDS * (8 if options.all else 1))
        auto, others = solved(streets.spec(), SECONDS * scale), []
        for crossover in crossovers:
            spec = streets.spec() | {"solver": {"crossover": crossover, "algorithm": "memetic"}}
            others.append(percent(solved(spec, SECONDS * scale)["objective"], bound) if turns or options.all else "")
        proof = ", proven" * (auto["status"] == "optimal")
        own = figure(auto["objective"]) + proof
        print_row(
            links, required, "yes" if turns else "no", figure(bound), own, percent(auto["objective"], bound), *others
        )


def large_town(options: argparse.Namespace, scale: float, folder: Path) -> None:
    size = 300 if options.quick else 5000
    streets, seconds = town(size, size, 0.3, True, 1), TOWN_SECONDS * scale
    print(f"\nA town of {size:,} required links with turn costs: a whole process from CSV tables, --time {seconds:g}.")
    print_heading("plan", "outcome", "cost", "driving without serving", "seconds", "peak MB")
    capacity = round(1.06 * sum(link["demand"] for link in streets.links) / 25)
    fleet = {"vehicles": [{"id": f"V{k}", "capacity": capacity} for k in range(25)], "depot": len(streets.nodes) // 2}
    for name, rows in (("links", streets.links), ("nodes", streets.nodes)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    for name, data in [("one walk", {}), *[("25 vehicles", fleet)] * (options.all or options.quick)]:
        spec, output = folder / "town.yaml", folder / "town.json"
        spec.write_text(json.dumps(streets.spec(links="links.csv", nodes="nodes.csv", **data)))
        used = measure(["-m", "reconf", "solve", str(spec), "--time", str(seconds), "-o", str(output)], 600)
        result = json.loads(output.read_text())
        idle = f"{result['terms']['travel'] / result['objective']:.1%}"
        print_row(name, used.outcome, figure(result["objective"]), idle, f"{used.wall:.1f}", f"{used.megabytes:,.0f}")


def public_set(format: str, options: argparse.Namespace, scale: float, folder: Path) -> None:
    home = Path(options.instances, format)
    listed = home / "best.csv"
    best = {row["name"]: float(row["best"]) for row in csv.DictReader(listed.open())} if listed.exists() else {}
    files = sorted(path for path in home.iterdir() if path != listed)
    chosen = files if options.all else files[:1] if options.quick else files[1::SAMPLE]
    print(f"\n{format}: {len(chosen)} of {len(files)} files, evenly spread by name, {SECONDS * scale:g} s each.")
    print_heading("instance", "best known", "auto", "above")
    gaps = []
    for file in chosen:
        objective = solved(import_instance(format, file, folder / file.stem), SECONDS * scale)["objective"]
        known = best.get(file.stem)
        gaps += [objective / known - 1] if known else []
        print_row(
            file.stem, figure(known) if known else "", figure(objective), percent(objective, known) if known else ""
        )
    if gaps:
        print_row("mean", "", "", f"{statistics.mean(gaps):.2%}")


def districts(options: argparse.Namespace, scale: float) -> None:
    size = 120 if options.quick else 600
    streets = town(size, size, 0.2, True, 1)
    total, depot = sum(link["demand"] for link in streets.links), len(streets.nodes) // 2
    capacities = [round(1.15 * total * share / sum(FLEET)) for share in FLEET]
    print(f"\nDistricts for {len(FLEET)} unequal vehicles on {size} links, {SECONDS * scale:g} s each.")
    print_heading("method", "mean q", "least q", "load furthest from its share", "length")

    def show(method: str, parts: list[list[str]], length: float) -> None:
        mean, least, off = measures(streets, parts, capacities)
        print_row(method, f"{mean:.3f}", f"{least:.3f}", f"{off:.2%}", figure(length))

    walk = solved(streets.spec(depot=depot), SECONDS * scale)["routes"][0]["walk"]
    show("one walk, cut by load", *cut(streets, walk, capacities, depot))
    spec = streets.spec(depot=depot, vehicles=[{"id": k, "capacity": each} for k, each in enumerate(capacities)])
    spec["semantics"]["districts"] = True
    for algorithm in ("agents", "auto"):
        routes = {route["vehicle"]: route for route in solved(spec, SECONDS * scale, algorithm=algorithm)["routes"]}
        walks = (routes[str(k)]["walk"] if str(k) in routes else [] for k in range(len(FLEET)))
        parts = [[step["link"] for step in own if step["serve"]] for own in walks]
        show(algorithm, parts, sum(route["length"] for route in routes.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--instances", default=os.environ.get("RECONF_INSTANCES"), help="the folder of public files")
    parser.add_argument("--all", action="store_true", help="every file, town and crossover")
    parser.add_argument("--quick", action="store_true", help="small towns and a thirtieth of the time")
    options = parser.parse_args()
    scale = 0.03 if options.quick else 1.0
    print(describe_machine("scipy"))
    solved(town(40, 40, 0.3, True, 1).spec(), 0.1)  # so that compiling is in no figure
    with tempfile.TemporaryDirectory() as folder:
        large_town(options, scale, Path(folder))  # first, since a child's peak memory is at least its parent's
        walks(options, scale)
        districts(options, scale)
        formats = ("carp", "mcgrp", *("mcarp", "mcgrp-tp") * (options.all or options.quick))
        for format in formats if options.instances else ():
            public_set(format, options, scale, Path(folder))
        if not options.instances:
            print("\nThe public files were left out: set RECONF_INSTANCES to their folder.")


if __name__ == "__main__":
    main()
