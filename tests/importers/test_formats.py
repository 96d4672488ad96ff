"""Tiny files of our own, whose optima are worked out in the comments."""

import itertools
import random
import re

import pytest

import reconf
from reconf.importers import FORMATS, import_instance


def tsplib(*sections, size=4, kind="TSP"):
    return "\n".join([f"NAME : tiny\nTYPE: {kind} (a remark)\nDIMENSION: {size}", *sections, "EOF"])


def coordinates(weight, *sites):
    lines = [f"{node} {' '.join(map(str, site))}" for node, site in enumerate(sites, 1)]
    return "\n".join([f"EDGE_WEIGHT_TYPE : {weight}", "NODE_COORD_SECTION", *lines])


def explicit(layout, numbers):
    return f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"


RECTANGLE = coordinates("EUC_2D", (0, 0), (3, 4), (0, 4), (3, 0))
PROJECT = """****
jobs (incl. supersource/sink ):  5
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
  - doubly constrained        :  0   D
****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           5
   4        1          1           5
   5        1          0
****
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------
  1      1     0       0    0
  2      1     3       2    0
  3      1     4       2    1
  4      1     2       1    1
  5      1     0       0    0
****
RESOURCEAVAILABILITIES:
  R 1  R 2
    3    2
****
"""
TINY = {
    # Round the rectangle: 3 + 4 + 3 + 4.
    "tsplib": (tsplib(RECTANGLE), 14),
    # Both must be served at time 2, so each gets a vehicle. Four legs of 1.414 count 1.4 each.
    "solomon": (
        "T1\n\nVEHICLE\nNUMBER CAPACITY\n 3 10\n\nCUSTOMER\nCUST NO. X Y\n"
        "0 0 0 0 0 50 0\n1 1 1 2 2 2 5\n2 1 -1 2 2 2 5\n",
        5.6,
    ),
    # The depot is node 2. One vehicle takes the two far customers (2 × 6), and another the near one (2 × round(1.4)).
    "vrplib": (
        tsplib(
            "CAPACITY : \t10\r",
            coordinates("EUC_2D", (1, 1), (0, 0), (5, 0), (6, 0)),
            "DEMAND_SECTION\n1 5\n2 0\n3 5\n4 5\nDEPOT_SECTION\n 2\n -1",
            kind="CVRP",
        ),
        14,
    ),
    # One load at a time, on a line: 0 → 1 → 3 → 2 → 4 → 0 is 1 + 2 + 1 + 2 + 4. Carrying both would take 8.
    "lilim": (
        "2 5 1\n0 0 0 0 0 99 0 0 0\n1 1 0 5 0 99 1 0 3\n2 2 0 5 0 99 1 0 4\n3 3 0 -5 0 99 1 1 0\n4 4 0 -5 0 99 1 2 0\n",
        [1, 10],
    ),
    # M1 has 2 + 4 to do, and need never wait.
    "jssp": ("# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n", 6),
    # The first job takes 3 + 2 at best, which leaves M1 free for the second from 3 to 5.
    "fjsp": ("2 2 1.5\n2 2 1 3 2 7 1 2 2\n1 2 1 2 2 9\n", 5),
    # Johnson's rule gives jobs 2, 1, 3. The second machine starts at 1, and has 4 + 5 + 1 to do.
    "flowshop": ("3 2 99 11 11\n3 1 4\n5 4 1\n", 11),
    # Job 2 first is on time, and leaves job 1 two late at weight 1. The other order costs 3 × 5.
    "wt": ("3 2\n1 5\n3 2\n", 2),
    # Jobs 2 and 3 cannot overlap. Job 2 first lets 4 run beside 3: 3 + 4.
    "psplib": (PROJECT, 7),
    # The first agent is cheaper but has room for two. Job 3 loses least by moving: 1 + 2 + 4.
    "gap": ("2 3\n1 2 3\n9 7 4\n2 2 2\n1 1 1\n4 2\n", 7),
}


@pytest.fixture
def imported(tmp_path):
    folders = itertools.count()

    def run(format, text, name="instance.txt", **options):
        (tmp_path / name).write_text(text)
        return import_instance(format, tmp_path / name, tmp_path / f"out{next(folders)}", **options)

    return run


def best(spec):
    result = reconf.solve(reconf.load(spec), max_evals=400, seed=1, workers=1, backend="closures")
    assert result.status != "incomplete"
    return result


def tour(spec, *cities):
    """The verdict on a tour. Far-apart starts leave room for any travel."""
    visits = [{"task": str(city), "resource": "V1", "start": 1e5 * at} for at, city in enumerate(cities, 1)]
    return reconf.verify(reconf.load(spec), {"assignments": visits})


def test_every_format_has_a_tiny_file():
    assert set(TINY) == set(FORMATS)


@pytest.mark.parametrize("format", TINY)
def test_optimum(imported, format):
    text, optimum = TINY[format]
    assert best(imported(format, text)).objective == optimum


@pytest.mark.parametrize(
    ("weight", "sites", "distance"),
    [
        ("EUC_2D", [(0, 0), ("1.5e+00", 2)], 3),  # 2.5 rounds up
        ("CEIL_2D", [(0, 0), (1, 1)], 2),
        ("ATT", [(0, 0), (10, 0)], 4),  # the root of 10, raised
        ("ATT", [(0, 0), (30, 10)], 10),  # the root of 100 is not raised
        ("MAN_2D", [(0, 0), (1.3, -2.3)], 4),
        ("MAX_2D", [(0, 0), (1.3, -2.3)], 2),
        ("EUC_3D", [(0, 0, 0), (2, 3, 6)], 7),
        ("MAN_3D", [(0, 0, 0), (2, 3, 6)], 11),
        ("MAX_3D", [(0, 0, 0), (2, 3, 6)], 6),
        ("GEO", [(0, -0.30), (0, 1.30)], 223),  # two degrees of the equator are 222.6 km
    ],
)
def test_distance(imported, weight, sites, distance):
    assert tour(imported("tsplib", tsplib(coordinates(weight, *sites), size=2)), 2).objective == 2 * distance


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "99 1 2 4\n1 99 8 16\n2 8 99 32\n4 16 32 99"),
        ("UPPER_ROW", "1 2 4 8 16 32"),
        ("LOWER_COL", "1 2 4 8 16 32"),
        ("LOWER_ROW", "1 2 8 4 16 32"),
        ("UPPER_COL", "1 2 8 4 16 32"),
        ("UPPER_DIAG_ROW", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_COL", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 8 0 4 16 32 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 8 0 4 16 32 0"),
    ],
)
def test_layout(imported, layout, numbers):
    spec = imported("tsplib", tsplib(explicit(layout, numbers)))
    assert [tour(spec, *order).objective for order in ((2, 3, 4), (2, 4, 3))] == [1 + 8 + 32 + 4, 1 + 16 + 32 + 2]


def test_a_row_of_an_asymmetric_matrix_is_where_the_leg_starts(imported):
    spec = imported("tsplib", tsplib(explicit("FULL_MATRIX", "9 1 2 4 9 8 16 32 9"), size=3, kind="ATSP"))
    assert (tour(spec, 2, 3).objective, tour(spec, 3, 2).objective) == (1 + 8 + 16, 2 + 32 + 4)


@pytest.mark.parametrize("edges", [[(1, 2)], [(2, 3), (5, 3)], [(2, 1), (1, 4)], [(1, 3), (2, 5)]])
def test_fixed_edges_are_used_and_cost_nothing(imported, edges):
    sites = [(0, 0), (3, 40), (0, 17), (31, 0), (12, 9)]
    fixed = "FIXED_EDGES_SECTION\n" + "".join(f"{a} {b}\n" for a, b in edges) + "-1"
    spec = imported("tsplib", tsplib(fixed, coordinates("MAN_2D", *sites), size=5))
    wanted, lengths = set(map(frozenset, edges)), []
    for order in itertools.permutations(range(2, 6)):
        legs = set(map(frozenset, itertools.pairwise((1, *order, 1))))
        if wanted <= legs:
            lengths.append(sum(abs(sites[a - 1][k] - sites[b - 1][k]) for a, b in legs - wanted for k in (0, 1)))
        else:
            assert tour(spec, *order).status == "incomplete"
    assert best(spec).objective == min(lengths)


def test_a_vehicle_must_be_back_before_the_depot_closes(imported):
    result = reconf.solve(
        reconf.load(imported("solomon", TINY["solomon"][0].replace("0 50 0", "0 8 0"))),
        max_evals=20,
        backend="closures",
    )
    assert [out.reason for out in result.unassigned] == ["time", "time"]  # 2 + 5 + 1.4 is past 8


def test_ids_follow_the_file(imported):
    def pairs(format, text):
        return {(entry.task, entry.resource) for entry in best(imported(format, text)).assignments}

    assert pairs("jssp", TINY["jssp"][0]) == {("J1-1", "M0"), ("J1-2", "M1"), ("J2-1", "M1"), ("J2-2", "M0")}
    assert pairs("fjsp", "1 2 1\n2 1 1 3 1 2 2") == {("J1-1", "M1"), ("J1-2", "M2")}
    assert pairs("fjsp", "1 2\n2 1 0 3 1 1 2") == {("J1-1", "M0"), ("J1-2", "M1")}
    assert pairs("gap", TINY["gap"][0]) == {("1", "1"), ("2", "1"), ("3", "2")}


def test_several_instances(imported):
    text = "2\n1 1\n5\n1\n1\n" + TINY["gap"][0]
    assert best(imported("gap", text, instance=1)).objective == 5
    assert best(imported("gap", text, instance=2, maximize=True)).objective == 9 + 7 + 3
    assert best(imported("wt", "4 1 0\n" * 124 + "7 3 2\n", instance=125)).objective == 3 * (7 - 2)
    for instance in (None, 0, 3):
        with pytest.raises(reconf.SpecError, match=r"(?s)2 instances.*--instance, from 1 to 2"):
            imported("gap", text, instance=instance)


@pytest.mark.parametrize(
    ("format", "old", "new", "line", "words"),
    [
        ("jssp", "1 4 0 1", "1 4 2 1", 4, "a machine should be from 0 to 1, but is 2"),
        ("jssp", "0 3 1 2", "0 3 1", 3, "ends where a duration should follow"),
        ("jssp", "1 4 0 1\n", "", 3, "each of 2 jobs, but there are 1"),
        ("fjsp", "2 2 9", "2 2 nan", 3, 'should be a number, but is "nan"'),
        ("flowshop", "5 4 1", "5 -4 1", 3, "at least 0"),
        ("gap", "4 2\n", "4 2 8\n", 6, 'ended before "8"'),
        ("wt", "1 5", "1 5 6", 3, "7 numbers do not make"),
        ("psplib", "2        1          1 ", "2        3          1 ", 11, "several modes"),
        ("psplib", ":  0   N", ":  2   N", 5, "nonrenewable"),
        ("tsplib", "EUC_2D", "XRAY1", 4, "XRAY1"),
        ("tsplib", "4 3 0", "3 3 0", 9, "node 3 comes twice"),
        ("vrplib", "CAPACITY", "DISTANCE: 9\nCAPACITY", 4, "DISTANCE cannot be imported"),
        ("solomon", "2 1 -1 2 2 2", "2 1 -1 2 3 2", 11, "closes before it opens"),
        ("lilim", "99 1 1 0", "99 1 2 0", 3, "names it in turn"),
    ],
)
def test_a_malformed_file_is_refused_at_its_line(imported, tmp_path, format, old, new, line, words):
    with pytest.raises(reconf.SpecError, match=re.escape(words)) as raised:
        imported(format, TINY[format][0].replace(old, new))
    assert raised.value.faults[0].place.line == line
    assert not (tmp_path / "out0").exists()


@pytest.mark.parametrize("format", TINY)
def test_any_damage_gives_a_spec_or_an_error_with_the_file(imported, format):
    chance, refused = random.Random(format), 0
    for _ in range(60):
        words = re.split(
            r"(\s)", chance.choice([TINY[format], TINY[format], *TINY.values()])[0] * chance.choice([1, 1, 2])
        )
        words[chance.randrange(len(words))] = chance.choice(
            ["", "\n", "0", "-1", "1e999", "999999999", "x", "2.5", ":"]
        )
        try:
            imported(format, "".join(words[: chance.choice([None, chance.randrange(len(words))])]))
        except reconf.SpecError as error:
            refused += 1
            assert error.faults[0].place.file.endswith("instance.txt")
    assert refused > 20


def test_a_users_files_are_never_replaced(tmp_path):
    (tmp_path / "shop").write_text(TINY["jssp"][0])
    spec = import_instance("jssp", tmp_path / "shop", tmp_path)
    assert import_instance("jssp", tmp_path / "shop", tmp_path) == spec  # the same again harms nothing
    spec.write_text("mine")
    (tmp_path / "steps.csv").unlink()
    with pytest.raises(reconf.SpecError, match=r"already has a different spec\.yaml"):
        import_instance("jssp", tmp_path / "shop", tmp_path)
    assert spec.read_text() == "mine"
    assert not (tmp_path / "steps.csv").exists()
