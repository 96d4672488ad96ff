"""The four benchmark formats: on files of our own, and on the public ones."""

import csv

import pytest

import reconf
from reconf.importers.formats import import_instance
from tests.support.streets import solve

CARP = """NOMBRE : tiny
VERTICES : 3
ARISTAS_REQ : 2
ARISTAS_NOREQ : 1
VEHICULOS : 1
CAPACIDAD : 5
LISTA_ARISTAS_REQ :
( 1, 2) coste 1 demanda 3
( 2, 3) coste 2 demanda 3
LISTA_ARISTAS_NOREQ :
( 3, 1) coste 4
DEPOSITO : 1
"""
MCARP = """NODES : 3
REQ_EDGES : 1
NOREQ_EDGES : 0
REQ_ARCS : 1
NOREQ_ARCS : 1
CAPACITY : 9
DUMPING_COST : 100
LIST_REQ_EDGES :
(1,2) serv_cost 10 trav_cost 1 demand 3
LIST_REQ_ARCS :
(2,3) serv_cost 20 trav_cost 2 demand 3
LIST_NOREQ_ARCS :
(3,1) cost 4
DEPOT : 1
"""
MCGRP = """Name: tiny
#Vehicles: -1
Capacity: 9
Depot Node: 1
#Nodes: 3
#Edges: 1
#Arcs: 2
#Required N: 1
#Required E: 1
#Required A: 0
ReN. DEMAND S. COST
N3 1 50
ReE. FROM N. TO N. T. COST DEMAND S. COST
E1 1 2 1 3 60
EDGE FROM N. TO N. T. COST
ReA. FROM N. TO N. T. COST DEMAND S. COST
ARC FROM N. TO N. T. COST
NrA1 2 3 2
NrA2 3 1 4
"""
TURNS = """#Vehicles: 1
Capacity: 9
Depot: 1
#Nodes: 3
#Edges: 1
#Arcs: 2
#Nb-Turns: 3
-----NODES-----
INDEX QTY IS-REQUIRED X Y
1 0 0 0 0
2 0 0 1 0
3 2 1 1 1
-----EDGES-----
1 2 3 1 1
-----ARCS-----
2 3 0 0 2
3 1 0 0 4
-----TURNS-----
1 2 3 10 L
2 3 1 20 L
3 1 2 40 L
"""


def imported(folder, format, text):
    (folder / "file.dat").write_bytes(text.encode())
    return import_instance(format, folder / "file.dat", folder / "spec")


@pytest.mark.parametrize(
    ("format", "text", "optimum"),
    [
        ("carp", CARP, 2 + 6),
        ("mcarp", MCARP.replace("\n", "\r\n"), 100 + 10 + 20 + 4),
        ("mcgrp", MCGRP + "A remark at the end.", 7),
        ("mcgrp", MCGRP * 2, 7),
        ("mcgrp-tp", TURNS, 7 + 30),
    ],
)
def test_a_format_has_its_objective(tmp_path, format, text, optimum):
    assert solve(imported(tmp_path, format, text), 30)["objective"] == optimum


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("carp", CARP.replace("( 2, 3) coste 2 demanda 3\n", ""), "each of 2 links"),
        ("carp", CARP.replace("( 2, 3)", "( 2, 4)"), "line 9: a node should be from 1 to 3"),
        ("carp", CARP.replace("coste 4", "coste"), "line 11: this should read"),
        ("carp", MCARP, "no VERTICES"),
        ("mcarp", MCARP.replace("DEPOT : 1\n", ""), "no DEPOT"),
        ("mcgrp", MCGRP.replace("NrA1 2 3 2", "NrA1 2 3 two"), "line 18: the cost should be a number"),
        ("mcgrp", MCGRP + MCGRP.replace("Capacity: 9", "Capacity: 8"), "holds 2 instances"),
        ("mcgrp-tp", TURNS.replace("2 3 1 20", "3 2 1 20"), "no links lead"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, format, text, message):
    with pytest.raises(reconf.SpecError, match=message):
        imported(tmp_path, format, text)


@pytest.mark.parametrize("format", ["carp", "mcarp", "mcgrp", "mcgrp-tp"])
def test_public_files_are_served_whole_and_never_beat_a_proof(instances, tmp_path, format):
    listed = instances / format / "best.csv"
    rows = csv.DictReader(listed.read_text().splitlines() if listed.exists() else [])
    proven = {row["name"]: float(row["best"]) for row in rows if row["proven"] == "yes"}
    for file in sorted(set((instances / format).iterdir()) - {listed}):
        if file.stat().st_size < 12_000:
            result = solve(import_instance(format, file, tmp_path / file.stem), 4000, backend="native")
            assert result["status"] != "incomplete", file.name
            best = proven.get(file.stem, result["objective"])
            assert best <= result["objective"] <= 1.05 * best, file.name
