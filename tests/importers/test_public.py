import csv

import pytest

import reconf
from reconf.importers import import_instance

FOLDERS = {
    "tsp": "tsplib",
    "atsp": "tsplib",
    "vrptw": "solomon",
    "cvrp": "vrplib",
    "pdptw": "lilim",
    "jssp": "jssp",
    "fjsp": "fjsp",
    "flowshop": "flowshop",
    "wt": "wt",
    "rcpsp": "psplib",
    "gap": "gap",
}


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_file_imports_and_the_smallest_checks(instances, tmp_path, folder):
    files = sorted((p for p in (instances / folder).iterdir() if p.suffix != ".csv"), key=lambda p: p.stat().st_size)
    specs = [import_instance(FOLDERS[folder], file, tmp_path / file.name, instance=1) for file in files]
    assert not any(file.stem in spec.read_text() for file, spec in zip(files, specs, strict=True))
    assert reconf.load(specs[0]).warnings == []


@pytest.mark.parametrize(("name", "length"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)])
def test_tsplibs_check_values(instances, tmp_path, name, length):
    """TSPLIB gives the length of the tour 1, 2, 3, … on these three, for checking distance functions."""
    spec = import_instance("tsplib", instances / "tsp" / f"{name}.tsp", tmp_path)
    visits = [{"task": str(city), "resource": "V1", "start": 1e5 * city} for city in range(2, int(name[-3:]) + 1)]
    assert reconf.verify(reconf.load(spec), {"assignments": visits}).objective == length


@pytest.mark.parametrize(
    ("folder", "file"),
    [
        ("tsp", "burma14.tsp"),
        ("tsp", "gr17.tsp"),
        ("atsp", "br17.atsp"),
        ("cvrp", "E-n13-k4.vrp"),
        ("jssp", "ft06"),
        ("rcpsp", "j301_1.sm"),
        ("gap", "gap1.txt"),
        ("wt", "wt40.txt"),
    ],
)
def test_known_optimum(instances, tmp_path, folder, file):
    with (instances / folder / "best.csv").open() as table:
        best = {row["name"]: float(row["best"]) for row in csv.DictReader(table)}
    optimum = next(best[name] for name in (file, f"{file}#1", file.partition(".")[0]) if name in best)
    spec = import_instance(FOLDERS[folder], instances / folder / file, tmp_path, instance=1, maximize=folder == "gap")
    problem = reconf.load(spec)
    # This is about the import, so the search gets several tries.
    found = (reconf.solve(problem, max_evals=50_000, seed=seed, workers=1, backend="native") for seed in range(1, 5))
    assert any(result.objective == optimum for result in found)
