"""Depots for the tests of the night's work, and a way to wait for what other processes do."""

import time

FAR_DAY = "2099-01-13"  # a Tuesday, never due by itself
TOMORROW = "(now() AT TIME ZONE 'UTC')::date + 1"
PATIENCE_SECONDS = 120


def depot(code="A", day=f"'{FAR_DAY}'", orders=6):
    """SQL for a depot whose tomorrow is always due, with a customer for each order."""
    return f"""
        INSERT INTO depots (code, latitude, longitude, timezone, opens, closes, method, plan_at)
        VALUES ('{code}', 50, 4, 'UTC', '06:00', '18:00', 'mt', '00:00');
        INSERT INTO vehicles (code, depot, capacity, count) VALUES ('{code} van', '{code}', 100, NULL);
        INSERT INTO customers (code, depot, latitude, longitude)
        SELECT '{code}' || n, '{code}', 50 + sin(n) / 10, 4 + cos(n * n) / 10
        FROM generate_series(1, {orders}) n;
        INSERT INTO orders (reference, customer, delivery_date, quantity)
        SELECT '{code}-' || n, '{code}' || n, {day}, 10 + n FROM generate_series(1, {orders}) n;
    """


def wait_for(condition):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return value
