"""The rows that bear on one depot's day, in a fixed number of queries."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from tdvrp.model import check_size
from tdvrp.store import tables
from tdvrp.store.depot_days import find_depot
from tdvrp.store.sql import query

Rows = Sequence[sa.Row[Any]]


@dataclass(frozen=True)
class DayRows:
    """`customers` are those with orders, and `current_stops` those of the plan in force."""

    depot: sa.Row[Any]
    vehicles: Rows
    customers: Rows
    windows: Rows
    orders: Rows
    zone_speeds: Rows
    periods: Rows
    current_stops: Rows
    inputs: dict[str, str | None]  # hashes, by which stale_plans sees a later edit


def read_rows(connection: sa.Connection, depot_code: str, day: date) -> DayRows:
    depot = find_depot(connection, depot_code)
    orders, customers, vehicles = tables.orders, tables.customers, tables.vehicles
    windows, periods, zone_speeds = tables.time_windows, tables.speed_periods, tables.zone_speeds

    # Sorted the same on every server, since a plan depends on the order of its input.
    def rows(table: sa.Table, wanted: sa.ColumnElement[bool], by: str) -> Rows:
        key = table.c[by].collate("C") if isinstance(table.c[by].type, sa.Text) else table.c[by]
        return connection.execute(sa.select(table).where(wanted).order_by(key)).all()

    on_the_day = (orders.c.delivery_date == day) & ~orders.c.cancelled
    of_the_depot = customers.c.depot == depot_code
    is_ordered = on_the_day & orders.c.customer.in_(sa.select(customers.c.code).where(of_the_depot))
    check_size(connection.execute(sa.select(sa.func.count()).where(is_ordered)).scalar_one())
    has_orders = of_the_depot & customers.c.code.in_(sa.select(orders.c.customer).where(on_the_day))
    is_used = (periods.c.profile == depot.speed_profile) | periods.c.profile.in_(
        sa.select(zone_speeds.c.profile)
    )
    return DayRows(
        depot=depot,
        vehicles=rows(vehicles, (vehicles.c.depot == depot_code) & vehicles.c.active, "code"),
        customers=rows(customers, has_orders, "code"),
        windows=rows(windows, windows.c.customer.in_(sa.select(customers.c.code).where(has_orders)), "id"),
        orders=rows(orders, is_ordered, "reference"),
        zone_speeds=rows(zone_speeds, sa.true(), "id"),
        periods=rows(periods, is_used, "starts"),
        current_stops=read_current_stops(connection, depot_code, day),
        inputs=connection.execute(sa.select(sa.func.tdvrp.day_inputs(depot_code, day))).scalar_one(),
    )


def read_current_stops(connection: sa.Connection, depot_code: str, day: date) -> Rows:
    return connection.execute(query("current_stops"), {"depot": depot_code, "day": day}).all()
