import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from tdvrp.files.instances import PROFILES, Node, Rules, parse_speeds, problem_from, read_instance
from tdvrp.model import MAX_ORDERS, Depot, InputError, SpeedProfile, Vehicle, Window

SOLOMON = """\
Liège

VEHICLE
NUMBER     CAPACITY
  2         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0     10    210     4
    1      3      4     10     20     60     5
    2      1      1     20     30     90     6
"""
VRPLIB = """\
NAME : Liège
DIMENSION : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
VEHICLES : 2
CAPACITY : 30
EDGE_WEIGHT_SECTION
0 1 2
3 0 4
5 6 0
DEMAND_SECTION
1 0
2 10
3 20
SERVICE_TIME_SECTION
1 0
2 5
3 6
TIME_WINDOW_SECTION
1 0 200
2 20 60
3 30 90
DEPOT_SECTION
1
-1
EOF
"""
CVRP = """\
NAME : plain-n3-k1
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 30
SERVICE_TIME : 7
DISTANCE : 99
NODE_COORD_SECTION
1 0.5 0
2 3.5 4
3 1.5 1
DEMAND_SECTION
1 0
2 10
3 20
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "day.txt"
        path.write_bytes(text.encode(encoding))
        return read_instance(path)

    return read


def test_solomons_format(read):
    instance = read(SOLOMON)
    assert (instance.name, instance.vehicles, instance.capacity) == ("Liège", 2, 30)
    assert instance.nodes[1] == Node("1", (3, 4), demand=10, opens=20, closes=60, service=5)
    assert instance.legs()[0].tolist() == [0, 5, math.sqrt(2)]


def test_an_asymmetric_matrix_is_read_from_row_to_column(read):
    instance = read(VRPLIB)
    assert instance.legs().tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert instance.nodes[2] == Node("3", None, demand=20, opens=30, closes=90, service=6)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("LOWER_ROW", "1 2 3"),
        ("UPPER_ROW", "1\n2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2\n3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("FULL_MATRIX", "99 1 2 1\n99 3 2 3 99"),
    ],
)
def test_matrix_layouts(read, layout, numbers):
    text = VRPLIB.replace("FULL_MATRIX", layout).replace("0 1 2\n3 0 4\n5 6 0", numbers)
    assert read(text).legs().tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_the_depot_becomes_node_0(read):
    text = VRPLIB.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n3").replace("3 20\n", "3 0\n")
    instance = read(text)
    assert [node.label for node in instance.nodes] == ["3", "1", "2"]
    assert instance.legs().tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]


def test_a_file_without_windows(read):
    instance = read(CVRP)
    problem = problem_from(instance, Rules(objective="cost"))
    assert instance.notes == ("The file's DISTANCE is not used.",)
    assert [(customer.windows, customer.service) for customer in problem.customers] == [(None, 7)] * 2
    assert (problem.travel.length(0, 1), problem.depot.loading, problem.vehicles[0].count) == (5, 0, None)
    assert problem.depot.closes > 2 * 5 + 2 * math.sqrt(2) + 14
    with pytest.raises(InputError, match="gives the depot no hours"):
        problem_from(instance, Rules(speeds="2a"))


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
@pytest.mark.parametrize(
    ("encoding", "old", "new"),
    [
        *((name, "", "") for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(("utf-8", "\n", ending) for ending in ("\r\n", "\r", " \n\n\t", "\n# a remark\n")),
        *(("utf-8", " ", space) for space in ("\t", "\xa0", "   ")),
        ("utf-8", " : ", ":"),
    ],
)
def test_a_file_reads_the_same_however_it_is_saved(read, text, encoding, old, new):
    clean, saved = read(text), read(text.replace(old, new), encoding)
    assert (saved.name, saved.nodes, saved.capacity, saved.vehicles) == ("Liège", clean.nodes, 30, 2)
    assert np.array_equal(saved.legs(), clean.legs())


BAD_FILES = [
    (SOLOMON, "10     20", "ten    20", 'line 11: cannot read "ten" as the demand'),
    (SOLOMON, "10     20", "1,5    20", 'line 11: cannot read "1,5" as the demand'),
    (SOLOMON, "10     20", "nan    20", 'line 11: cannot read "nan"'),
    (SOLOMON, "10     20", "-1     20", "line 11: the demand must be 0 or more"),
    (SOLOMON, "20     60", "60     20", "line 11: the due date 20 is before the ready time 60"),
    (SOLOMON, "90     6", "90", "line 12: the row has 6 values"),
    (SOLOMON, "    2      1 ", "    1      1 ", "line 12: node 1 is listed twice"),
    (SOLOMON, "  2         30", "", "line 10: the fleet is missing"),
    (SOLOMON, "    0      0      0      0     10    210     4\n", "", "the first node is the depot"),
    ("order,quantity\na,1\n", "", "", "neither Solomon's format nor VRPLIB's"),
    ("", "", "", "neither Solomon's format nor VRPLIB's"),
    ("PK\x03\x04\0\0", "", "", "this is not text"),
    (VRPLIB, "3 0 4", "3 0", "line 7: the matrix has only 8 numbers"),
    (VRPLIB, "3 0 4", "3 0 4 4", "line 10: the matrix has too many numbers"),
    (VRPLIB, "3 0 4", "3 0 x", 'line 9: cannot read "x" as a leg'),
    (VRPLIB, "3 0 4", "3 0 -4", "line 9: a leg must be 0 or more"),
    (VRPLIB, "3 20\n", "", "DEMAND_SECTION has 2 rows, and DIMENSION is 3"),
    (VRPLIB, "3 30 90", "4 30 90", "line 22: node 4 is not in the other sections"),
    (VRPLIB, "3 30 90", "3 90 30", "line 22: the window closes before it opens"),
    (VRPLIB, "CAPACITY : 30\n", "", "has no CAPACITY"),
    (VRPLIB, "1\n-1", "1\n2\n-1", "line 25: this is a second depot"),
    (VRPLIB, "SERVICE_TIME_SECTION", "BACKHAUL_SECTION", "line 15: BACKHAUL_SECTION is not supported"),
    (VRPLIB, "EXPLICIT", "GEO", "line 3: GEO is not supported"),
    (VRPLIB, "DIMENSION : 3", "DIMENSION : 9000000", "line 2: the file has 8,999,999 customers and the"),
]


@pytest.mark.parametrize(("text", "old", "new", "message"), BAD_FILES, ids=[case[3] for case in BAD_FILES])
def test_a_bad_file_says_where_and_what(read, text, old, new, message):
    with pytest.raises(InputError) as refusal:
        read(text.replace(old, new))
    assert "day.txt" in str(refusal.value)
    assert message in str(refusal.value)


def test_too_many_customers_are_refused_while_reading(read):
    rows = "".join(f"{number} 1 1 1 0 9 1\n" for number in range(3, MAX_ORDERS + 2))
    with pytest.raises(InputError, match=f"more than {MAX_ORDERS:,} customers"):
        read(SOLOMON + rows)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.txt", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_instance(path)


def test_the_flags_make_the_problem(read):
    instance = read(SOLOMON)
    plain = problem_from(instance)
    assert plain.depot == Depot(10, 210, loading=4, code="Liège")
    assert plain.vehicles == (Vehicle("vehicle", 30),)
    assert plain.windows(plain.orders[1]) == (Window(30, 90),)
    assert plain.travel.distance is plain.travel.free_time
    rules = Rules("1,2", tolerance=0.1, single_trip=True, capacity=25, loading_time=0, objective="cost")
    ruled = problem_from(instance, rules)
    assert ruled.vehicles == (Vehicle("vehicle", 25, count=2, max_trips=1),)
    assert ruled.travel.profiles == (SpeedProfile((10, 110), (1, 2)),)
    assert (ruled.depot.loading, ruled.tolerance) == (0, 0.1)


@pytest.mark.parametrize("speeds", ["4a", "", "1,,2", "1,0", "1,-2", "nan", "inf"])
def test_bad_speeds_are_refused(speeds):
    with pytest.raises(InputError, match="peeds"):
        parse_speeds(speeds)


def test_the_profiles_are_figliozzis(shared):
    with (shared / "data/figliozzi/speed_profiles.csv").open() as file:
        _, *rows = csv.reader(file)
    assert {name: tuple(map(float, speeds)) for name, *speeds in rows} == PROFILES


def test_ortec(shared):
    instance = read_instance(shared / "data/ortec/ORTEC-VRPTW-ASYM-cc05bba4-d1-n200-k15.txt")
    assert (len(instance.nodes), instance.vehicles, instance.in_seconds) == (201, 15, True)
    assert instance.nodes[1] == Node("2", (1646, 815), demand=7, opens=6600, closes=30600, service=600)
    assert (instance.legs()[0, 1], instance.legs()[1, 0]) == (1697, 1676)


def test_belgium(shared):
    instance = read_instance(shared / "data/belgium/belgium-road-time-tw-n500-k20.vrp")
    assert (len(instance.nodes), instance.vehicles, instance.in_degrees) == (500, 20, True)
    assert instance.nodes[1] == Node("5", (51.0769076, 3.4323446), 2, 43200, 57600, 300, name="AALTER")
    as_the_crow_flies = replace(instance, stated_legs=None).legs()
    assert as_the_crow_flies.sum() == pytest.approx(instance.legs().sum(), rel=0.005)
