"""Whatever the constraints let in, the rest of the day is planned."""

import pytest

EDITS = [
    "UPDATE customers SET service_minutes = 1e14 WHERE code = 'C1'",
    "UPDATE customers SET tolerance = 1e14, late_cost_per_minute = 1e14 WHERE code = 'C1'; "
    "INSERT INTO time_windows VALUES ('C1', NULL, '01:00', '02:00')",
    "UPDATE orders SET quantity = 1e14, splittable = true WHERE reference = 'O1'",
    "UPDATE orders SET quantity = 0, priority = -2147483648 WHERE reference = 'O1'",
    "UPDATE orders SET ready_at = '168:00', window_opens = '168:00' WHERE reference = 'O1'",
    "UPDATE orders SET window_opens = '09:00', window_closes = '09:00' WHERE reference = 'O1'",
    "UPDATE roads SET km = 1e14, minutes = 1e14 WHERE destination = 'C1'",
    "UPDATE roads SET km = 0, minutes = 0",
    "DELETE FROM roads; UPDATE customers SET latitude = -90, longitude = -180 WHERE code = 'C1'",
    "DELETE FROM roads; UPDATE customers SET latitude = NULL WHERE code = 'C1'",
    "UPDATE vehicles SET count = 2147483647, max_trips = 2147483647, capacity = 1e14, fixed_cost = 1e14",
    "UPDATE vehicles SET break_after_minutes = 1, break_minutes = 0.001",
    "INSERT INTO vehicles (code, depot, capacity, shift_starts, shift_ends) "
    "VALUES ('owl', 'YARD', 1e-6, '20:00', '22:00')",
    "UPDATE depots SET closes = '168:00', time_limit_seconds = 1e-6, timezone = 'Pacific/Kiritimati'",
    "UPDATE depots SET cost_per_km = 0, late_cost_per_minute = 0, objective = 'cost'",
    "INSERT INTO speed_profiles VALUES ('P'); UPDATE depots SET speed_profile = 'P'; "
    "INSERT INTO speed_periods VALUES ('P', NULL, '07:00', 1e-6), ('P', NULL, '08:00', 1e3)",
]


@pytest.mark.parametrize("edit", EDITS)
def test_an_extreme_value_leaves_the_other_orders_served(sql, run_day, edit):
    sql(edit)
    for flags in ((), ("--method", "search", "--iterations", "50", "--threads", "1")):
        run_day("plan", *flags)
        assert sql("SELECT count(DISTINCT reference) FROM dispatch_sheet WHERE reference <> 'O1'") == [(5,)]
    run_day("check")


@pytest.mark.parametrize(("day", "hours"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_shift_keeps_its_wall_clock_when_the_clocks_change(sql, yard, run_cli, day, hours):
    sql(f"""
        UPDATE depots SET opens = '22:00', closes = '06:00';
        UPDATE orders SET delivery_date = '{day}';
        INSERT INTO time_windows VALUES ('C1', NULL, '04:00', '04:00'), ('C2', NULL, '23:30', '23:30');
    """)
    assert run_cli("plan", "--date", day).exit_code == 0
    assert sql("SELECT extract(epoch FROM closes_at - opens_at) / 3600 FROM plans") == [(hours,)]
    assert sql("""
        SELECT (starts_at AT TIME ZONE timezone - delivery_date::timestamp)::text
        FROM dispatch_sheet WHERE customer IN ('C1', 'C2') ORDER BY customer
    """) == [("1 day 04:00:00",), ("23:30:00",)]
