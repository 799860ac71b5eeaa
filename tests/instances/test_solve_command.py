import json
import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tdvrp.cli.main import tdvrp
from tdvrp.model import METHODS

DAY = """\
[b]day
1 30
0 0 0 0 0 400 10
1 10 0 20 20 40 5
2 -10 0 20 20 40 5
3 5 5 99 0 400 5
"""


@pytest.fixture
def day(tmp_path):
    path = tmp_path / "day.txt"
    path.write_text(DAY)
    return path


def run(*arguments):
    return CliRunner().invoke(tdvrp, ["solve", *map(str, arguments)], catch_exceptions=False)


def test_json_is_as_documented(day):
    plan = json.loads(run(day, "--json", "--objective", "cost", "--iterations", 50, "--cost-time", 2).stdout)
    served = plan["tours"][0]["trips"][0]["stops"][0]["customer"]
    assert plan["summary"].pop("seconds") > 0
    assert plan == {
        "method": "search",
        "summary": {"unserved": 2, "vehicles": 1, "late": 0, "early": 0, "distance": 20}
        | {"duration": 25, "earliness": 0, "lateness": 0, "cost": 70},
        "tours": [
            {
                "trips": [
                    {
                        "departs": 10,
                        "returns": 35,
                        "stops": [{"customer": served, "arrives": 20, "starts": 20}],
                    }
                ]
            }
        ],
        "unserved": [
            {"customer": 3 - served, "reason": "no_vehicle"},
            {"customer": 3, "reason": "over_capacity"},
        ],
    }


def test_tables_show_trips_penalties_and_unserved_orders(day):
    result = run(day, "--method", "mt", "--tolerance", 1, "--look-ahead", 2, "--weights", "1,0,0")
    assert result.exit_code == 0
    for text in ("Trips", "15.00 late", "over_capacity", "[b]day, planned by mt"):
        assert text in result.stdout


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "flags",
    [
        "--speeds 2a --tolerance 0.1",
        "--speeds 1,0.8,2 --tolerance 0.3 --capacity 60 --loading-time 7 --cost-time 0.5 --cost-early 2",
        "--single-trip --cost-distance 3",
    ],
)
def test_the_outside_checker_passes_the_plan(shared, method, flags):
    problem = [shared / "data/solomon/RC105.txt", *flags.split()]
    budget = ["--iterations", 500] if method == "search" else ["--look-ahead", 1]
    plan = run(*problem, "--method", method, *budget, "--json").stdout
    checked = subprocess.run(
        [sys.executable, shared / "check_plan.py", *problem], input=plan, capture_output=True, text=True
    )
    assert (checked.returncode, checked.stderr) == (0, "")


@pytest.mark.parametrize(
    "flag", ["--tolerance=-1", "--capacity=nan", "--cost-late=inf", "--method=best", "--weights=1,2"]
)
def test_a_bad_flag_is_named(day, flag):
    result = run(day, flag)
    assert result.exit_code == 2
    assert flag.partition("=")[0] in result.stderr


@pytest.mark.parametrize(
    "flags", ["--time-limit 0", "--threads 0", "--speeds 9z", "--method mt --iterations 5"]
)
def test_a_bad_budget_or_speed_is_an_input_error(day, flags):
    result = run(day, *flags.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Error: ")


def test_a_terminal_shows_the_best_plan_so_far_and_ctrl_c_keeps_it(shared):
    file = shared / "data/solomon/R101.txt"
    command = [
        sys.executable,
        "-m",
        "tdvrp",
        "solve",
        file,
        "--time-limit",
        "60",
        "--threads",
        "1",
        "--json",
    ]
    terminal = os.environ | {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=terminal) as process:
        try:
            shown = b""
            while b" vehicles, " not in shown.partition(b"searching")[2]:
                shown += (more := os.read(process.stderr.fileno(), 4096))
                assert more, shown
            process.send_signal(signal.SIGINT)
            printed, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 0
    assert json.loads(printed)["summary"]["unserved"] == 0
