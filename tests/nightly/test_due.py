"""Which days are due, at moments that the tests name."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.depots import depot


def due(sql, moment):
    return [str(day) for (day,) in sql(f"SELECT delivery_date FROM due_days('{moment}') ORDER BY 1")]


def test_a_day_is_due_from_plan_at_until_its_depot_closes(sql):
    sql(depot(day="'2027-01-12'") + "UPDATE depots SET timezone = 'Asia/Bangkok', plan_at = '22:00'")
    assert due(sql, "2027-01-11 21:59:59+07") == []
    assert due(sql, "2027-01-11 22:00+07") == due(sql, "2027-01-12 17:59+07") == ["2027-01-12"]
    assert due(sql, "2027-01-12 18:00+07") == []
    sql("UPDATE depots SET opens = '20:00', closes = '04:00', days_ahead = 3")
    assert due(sql, "2027-01-09 21:59+07") == due(sql, "2027-01-13 04:00+07") == []
    assert due(sql, "2027-01-09 22:00+07") == due(sql, "2027-01-13 03:59+07") == ["2027-01-12"]


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE orders SET cancelled = true",
        "UPDATE depots SET active = false",
        "INSERT INTO plans (depot, delivery_date, method) VALUES ('A', '2027-01-12', 'mt')",
    ],
)
def test_days_that_need_no_plan(sql, edit):
    sql(depot(day="'2027-01-12'"))
    assert due(sql, "2027-01-11 23:00Z") == ["2027-01-12"]
    sql(edit)
    assert due(sql, "2027-01-11 23:00Z") == []


@pytest.mark.parametrize(
    ("zone", "change", "plan_at"),
    [
        ("Europe/Brussels", date(2027, 3, 28), "02:30"),
        ("Europe/Brussels", date(2027, 10, 31), "02:30"),
        ("America/Santiago", date(2027, 9, 5), "00:10"),
        ("Pacific/Kiritimati", date(2027, 1, 1), "23:50"),
        ("Pacific/Pago_Pago", date(2027, 1, 1), "00:00"),
    ],
)
def test_the_wall_clock_decides_even_when_it_jumps(sql, zone, change, plan_at):
    days = [change + timedelta(later) for later in range(-3, 5)]
    sql(depot(orders=1) + f"UPDATE depots SET timezone = '{zone}', plan_at = '{plan_at}'")
    sql("INSERT INTO orders VALUES " + ", ".join(f"('X', 'A1', '{day}', 1)" for day in days))
    start = datetime(change.year, change.month, change.day, tzinfo=UTC) - timedelta(hours=12)
    for moment in (start + timedelta(minutes=20 * step) for step in range(108)):
        wall = f"{moment.astimezone(ZoneInfo(zone)):%F %R}"
        expected = [str(day) for day in days if f"{day - timedelta(1)} {plan_at}" <= wall < f"{day} 18:00"]
        assert due(sql, moment) == expected, wall
