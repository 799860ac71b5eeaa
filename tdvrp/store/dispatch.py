"""Stored plans arranged tour by tour, for pages and sheets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace
from typing import Any

import sqlalchemy as sa

from tdvrp.store.clock import Clock
from tdvrp.store.depot_days import current_plan_ids
from tdvrp.store.plans import StoredPlan, load_plan
from tdvrp.store.sql import query

Row = Any  # of a table or a named query, read by column name


@dataclass(frozen=True)
class TourSheet:
    """Each of `stops` also has its penalty's late_minutes, early_minutes and cause."""

    head: Row
    trips: Sequence[Row]
    stops: Sequence[Row]
    breaks: Sequence[Row]

    @property
    def fill(self) -> float | None:
        """As in the view fleet_use."""
        room = (self.head.capacity or 0) * len(self.trips)
        return self.head.delivered / room if room else None

    def stops_of(self, trip: Row) -> list[Row]:
        return [stop for stop in self.stops if stop.trip_no == trip.trip_no]


@dataclass(frozen=True)
class Dispatch:
    head: Row
    clock: Clock
    tours: Sequence[TourSheet]
    unserved: Sequence[Row]


@dataclass(frozen=True)
class Doubts:
    """What the data says now: the problems of a plan's depot and day, and which inputs have `changed`."""

    problems: Sequence[Row]
    changed: Sequence[str]


def snapshot(engine: sa.Engine) -> sa.Connection:
    """A connection that does not see plans stored while it reads."""
    return engine.connect().execution_options(isolation_level="REPEATABLE READ")


def dispatches(connection: sa.Connection, depot: str | None, day: date | None) -> list[Dispatch]:
    """The current plans: by default every depot's, for its own tomorrow. Raises if there is none."""
    return [_arrange(load_plan(connection, plan_id)) for plan_id in current_plan_ids(connection, depot, day)]


def doubts(connection: sa.Connection, plan: Dispatch) -> Doubts:
    depot_day = {"depot": plan.head.depot, "day": plan.head.delivery_date}
    changes = sa.text("SELECT changed FROM tdvrp.stale_plans WHERE plan_id = :id")
    return Doubts(
        problems=connection.execute(query("data_problems"), depot_day).all(),
        changed=connection.scalar(changes, {"id": plan.head.id}) or [],
    )


def _arrange(plan: StoredPlan) -> Dispatch:
    penalties = {_place(penalty): penalty for penalty in plan.penalties}
    stops = _by_tour(_with_penalty(stop, penalties.get(_place(stop))) for stop in plan.stops)
    trips, breaks = _by_tour(plan.trips), _by_tour(plan.breaks)
    tours = [
        TourSheet(tour, trips[tour.tour_no], stops[tour.tour_no], breaks[tour.tour_no]) for tour in plan.tours
    ]
    return Dispatch(plan.head, plan.clock, tours, plan.unserved)


def _place(row: Row) -> tuple[int, int, int]:
    return row.tour_no, row.trip_no, row.stop_no


def _with_penalty(stop: Row, penalty: Row | None) -> Row:
    missed = {"late_minutes": 0.0, "early_minutes": 0.0, "cause": None}
    if penalty:
        missed |= {f"{penalty.kind}_minutes": penalty.minutes, "cause": penalty.cause}
    return SimpleNamespace(**stop._mapping, **missed)


def _by_tour(rows: Iterable[Row]) -> dict[int, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.tour_no].append(row)
    return grouped
