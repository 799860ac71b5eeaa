import json

import pytest

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME

    0      10         10          0          0       3000          0
    1      13         14         30         20         60         10
    2      10         22         30       2000       2100         10
"""


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.txt").write_text(SOLOMON)
    return tmp_path / "tiny.txt"


def test_an_imported_file_plans_as_it_solves(sql, run_cli, tiny):
    assert run_cli("import", "instance", tiny, "--date", "2099-01-13").exit_code == 0
    [plan] = json.loads(run_cli("plan", "--date", "2099-01-13", "--method", "mt", "--json").stdout)
    solved = json.loads(run_cli("solve", tiny, "--method", "mt", "--json").stdout)["summary"]
    assert (plan["summary"]["km"], plan["summary"]["minutes"]) == (solved["distance"], solved["duration"])
    assert sql("SELECT count(*) FROM data_problems") == [(0,)]


def test_importing_again_keeps_edits_and_changes_nothing(sql, run_cli, tiny):
    run_cli("import", "instance", tiny, "--dry-run")
    assert sql("SELECT count(*) FROM depots") == [(0,)]
    run_cli("import", "instance", tiny, "--date", "2099-01-13", "--timezone", "Asia/Bangkok")
    sql("UPDATE depots SET tolerance = 0.3")
    edits = sql("SELECT count(*) FROM audit")
    assert run_cli("import", "instance", tiny, "--date", "2099-01-13").exit_code == 0
    assert sql("SELECT count(*) FROM audit") == edits


@pytest.mark.parametrize("code", ["YARD", "C1"])
def test_a_users_own_code_is_refused(yard, run_cli, tiny, code):
    result = run_cli("import", "instance", tiny, "--depot", code)
    assert result.exit_code == 2
    assert "Give a new code with --depot" in result.stderr


def test_belgian_towns_keep_their_names_and_road_times(sql, run_cli, shared):
    run_cli("import", "instance", shared / "data/belgium/belgium-road-time-tw-n100-k10.vrp", "--depot", "BE")
    assert sql("SELECT round(latitude::numeric, 1)::text, opens::text FROM depots") == [("50.8", "07:00:00")]
    assert sql("SELECT count(name) FROM customers") == [(99,)]
    assert sql("SELECT count(*), max(minutes) BETWEEN 120 AND 300 FROM roads") == [(9900, True)]
