import re

import pytest

from tdvrp.cli.solving import watching
from tdvrp.model import Progress


@pytest.mark.parametrize(
    ("best", "shown"),
    [
        ({"vehicles": 1, "late": 0}, "1 vehicle, 0 late"),
        ({"vehicles": 6, "late": 2, "early": 2, "cost": 14012}, "6 vehicles, 2 late, 2 early, cost 14,012"),
        (
            {"unserved": 12, "vehicles": 60, "late": 20, "early": 20, "cost": 140120},
            "12 unserved, 60 vehicles",
        ),
    ],
)
def test_a_terminal_of_80_columns_shows_the_time_and_the_best_plan(monkeypatch, capsys, best, shown):
    for name, value in {"COLUMNS": "80", "TERM": "xterm", "TTY_COMPATIBLE": "1"}.items():
        monkeypatch.setenv(name, value)
    with watching("DEMO 2027-01-12") as watch:
        watch.on_progress(Progress("searching", done=0.5, **best))
    drawn = re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", capsys.readouterr().err)
    last = [line for line in drawn.splitlines() if line.strip()][-1]
    assert re.search(r"\d:\d\d:\d\d " + shown, last), last
