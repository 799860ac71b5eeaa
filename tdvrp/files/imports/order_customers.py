"""Who each order of a list is for, where the list has no customer codes or brings new ones."""

from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa

from tdvrp.files.imports.job import Job
from tdvrp.files.imports.places import Known, is_any
from tdvrp.files.sheets.layout import quoted
from tdvrp.files.sheets.values import MAX_CODE
from tdvrp.roads.estimate import great_circle_km
from tdvrp.store import tables

_AT_THE_DEPOT_KM = 0.1


def drop_depot_row(job: Job) -> None:
    """Routing data often starts with the depot itself, as stop 0 with nothing to deliver."""
    table = job.table
    first = {name: values[0] for name, values in table.columns.items() if values}
    if first.get("quantity") or first.get("latitude") is None or first.get("longitude") is None:
        return
    codes = {str(first.get(name)).casefold() for name in ("reference", "customer", "name")}
    is_named = codes & {"depot", *(code.casefold() for code in job.depots)}
    is_there = any(
        great_circle_km(first["latitude"], first["longitude"], depot.latitude, depot.longitude)
        < _AT_THE_DEPOT_KM
        for depot in job.depots.values()
    )
    if (is_named or "0" in codes) and (is_there or first.get("quantity") == 0):
        job.notes.append(f"Row {table.numbers[0]} is taken as the depot itself, and is no order.")
        table.drop_first_row()


def customer_field(job: Job) -> str:
    table = job.table
    if "customer" in table:
        return "customer"
    name = "reference" if "reference" in table and ("latitude" in table or "name" not in table) else "name"
    job.notes.append(
        f"No column is a customer's code, so the {name} serves as one. --map customer=HEADER names one."
    )
    for index, code in enumerate(table.columns[name] if name == "name" else ()):
        if not code or "\n" in code or len(code) > MAX_CODE:
            table.reject(index, name, "it serves as the customer's code. Give a short name on one line.")
    return name


def kept_apart(
    job: Job, codes: Sequence[str], days: Sequence[date], depots: Sequence[str], known: dict[str, Known]
) -> list[str]:
    """Lists that count from 1 each day mean another place by "1". Other days' customers must not move."""
    o = tables.orders.c
    spans = sa.select(o.customer, sa.func.min(o.delivery_date), sa.func.max(o.delivery_date))
    found = job.connection.execute(spans.where(is_any(o.customer, list(known))).group_by(o.customer))
    days_of = {code: {first, last} for code, first, last in found}
    place_of = dict(known)
    apart = list(codes)
    latitudes, longitudes = job.table.columns["latitude"], job.table.column("longitude")
    for k in job.table.good():
        here = Known(depots[k], latitudes[k], longitudes[k])
        there = place_of.setdefault(codes[k], here)
        is_taken = there.depot != here.depot or days_of.setdefault(codes[k], {days[k]}) != {days[k]}
        if codes[k] in job.depots or (is_taken and there != here):
            apart[k] = f"{codes[k]}@{days[k]}"
    if example := next((new for new, old in zip(apart, codes, strict=True) if new != old), None):
        job.notes.append(
            f"Where a reference already names another place, its customer is coded like {example}."
        )
    return apart


def check_customers(
    job: Job, source: str, customers: Sequence[str], known: dict[str, Known], *, may_create: bool
) -> None:
    job.reject_depot_codes(source, customers)
    for index, code in enumerate(customers):
        if code and not may_create and code not in known:
            message = (
                f"there is no customer {quoted(code)}. Import it first, or add its position to this list."
            )
            job.table.reject(index, source, message)
