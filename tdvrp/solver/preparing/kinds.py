"""The vehicles that a plan may use: those at the depot, by kind, and each that has begun its day."""

import math
from collections import Counter
from dataclasses import dataclass

from tdvrp.model import Problem, Vehicle
from tdvrp.model.past import Past, Standing
from tdvrp.solver.kernels.day import Record

LEAST_RATE = 1e-9  # free kilometres would leave the search nothing to steer by
DAYS_OF_GRACE = 100  # a limit that is lifted lies so many of the depot's days later


@dataclass(frozen=True, eq=False)
class Kind:
    vehicle: Vehicle
    count: int | None
    standing: Standing | None = None


def kinds_of(problem: Problem, past: Past) -> list[Kind]:
    """The constructions take the first kind that will do, so the roomiest come first."""

    def preference(vehicle: Vehicle) -> tuple[float, ...]:
        begins, ends = problem.shift(vehicle)
        hours = min(ends - begins, vehicle.max_duty)
        return -vehicle.capacity, -vehicle.volume, len(vehicle.skills), -hours, vehicle.fixed_cost

    standings = [standing for standing in past.standings.values() if not standing.off_road]
    begun = Counter(standing.behind.vehicle.code for standing in standings)
    at_depot = [
        Kind(vehicle, None if vehicle.count is None else max(vehicle.count - begun[vehicle.code], 0))
        for vehicle in sorted(problem.vehicles, key=preference)
    ]
    return at_depot + [Kind(each.behind.vehicle, 1, each) for each in standings if not each.over]


def far_off(problem: Problem) -> float:
    depot = problem.depot
    return max(depot.closes, problem.now or depot.closes) + DAYS_OF_GRACE * (depot.closes - depot.opens)


def encode_kind(problem: Problem, kind: Kind, row: Record, enough: int, nowhere: int) -> None:
    """`enough` stands for no limit on vehicles or trips."""
    vehicle = kind.vehicle
    row["count"] = enough if kind.count is None else min(kind.count, enough)
    row["max_trips"] = min(vehicle.max_trips or enough, enough)
    row["capacity"] = row["full"] = _with_rounding(vehicle.capacity)
    row["volume"] = _with_rounding(vehicle.volume)
    row["origin"], row["destination"] = vehicle.start_site, vehicle.end_site if vehicle.returns else nowhere
    row["pace"], row["max_distance"] = 1 / vehicle.speed_factor, vehicle.max_distance
    row["fixed_cost"], row["distance_rate"] = (
        vehicle.fixed_cost,
        max(problem.distance_rate(vehicle), LEAST_RATE),
    )
    row["room_rate"] = vehicle.fixed_cost / row["full"] if vehicle.max_trips == 1 and row["full"] else 0.0
    row["paid"], row["overtime_rate"] = vehicle.paid_time, vehicle.overtime_rate
    row["full_duty"] = math.inf
    _encode_hours(problem, vehicle, row)
    if kind.standing:
        _encode_standing(problem, kind.standing, row)
    row["regulated"] = min(row["max_duty"], row["break_after"], row["lunch_until"]) < math.inf


def lift_limits(problem: Problem, row: Record) -> None:
    """For one trip that is made however long it takes."""
    row["ends"], row["max_duty"], row["max_distance"], row["max_trips"] = (
        far_off(problem),
        math.inf,
        math.inf,
        1,
    )


def _encode_hours(problem: Problem, vehicle: Vehicle, row: Record) -> None:
    now = -math.inf if problem.now is None else problem.now
    opens, row["ends"] = problem.shift(vehicle)
    row["begins"] = row["opens"] = opens = max(opens, now)
    row["max_duty"] = vehicle.max_duty
    rests = vehicle.break_length > 0 and vehicle.break_after < math.inf
    row["break_after"], row["break_length"] = (
        (vehicle.break_after, vehicle.break_length) if rests else (math.inf,) * 2
    )
    row["counts_work"] = rests and vehicle.break_counts == "work"
    row["lunch_length"], row["lunch_from"] = vehicle.lunch_length, vehicle.lunch_from
    row["lunch_until"] = vehicle.lunch_until if vehicle.lunch_length > 0 else math.inf
    if vehicle.start_site and problem.travel.has_road(vehicle.start_site, 0):
        # Early enough to be at the depot as it opens, with every rest that the way there could take.
        leaves = problem.travel.departure(vehicle.start_site, 0, opens, vehicle.speed_factor)
        breaks = (opens - leaves) // vehicle.break_after if rests else 0
        lunch = vehicle.lunch_length if opens > vehicle.lunch_until else 0
        row["begins"] = max(leaves - breaks * vehicle.break_length - lunch, vehicle.shift_starts, now)


def _encode_standing(problem: Problem, standing: Standing, row: Record) -> None:
    behind, vehicle, trip = standing.behind, standing.behind.vehicle, standing.open_trip
    row["running"], row["loaded"], row["origin"] = True, bool(standing.aboard), standing.site
    row["begins"], row["driven"] = standing.leaves, standing.driven
    row["on_duty"] = standing.leaves - standing.on_duty_since
    row["max_distance"] -= behind.distance
    if vehicle.max_trips is not None:
        left = max(vehicle.max_trips - len(behind.trips), 0) + bool(standing.aboard)
        row["max_trips"] = min(row["max_trips"], left)
    if standing.had_lunch:
        row["lunch_until"] = math.inf
    row["brings_back"] = standing.by_depot
    if trip and standing.aboard:
        row["held"], row["held_volume"] = trip.aboard[-1]
        _make_room_for(standing, row)


def _make_room_for(standing: Standing, row: Record) -> None:
    """Goods that are aboard fit, whatever the figures say. Such a vehicle takes no further trip."""
    for limit, held, delivers, collects in (
        ("capacity", "held", "quantity", "collect"),
        ("volume", "held_volume", "volume", "collect_volume"),
    ):
        peak = carried = row[held] + sum(getattr(stop, delivers) for stop in standing.aboard)
        for stop in standing.aboard:
            carried += getattr(stop, collects) - getattr(stop, delivers)
            peak = max(peak, carried)
        if peak > row[limit]:
            row["max_trips"] = row["max_trips"] if peak < row[limit] + 1e-6 else 1
            row[limit] = _with_rounding(peak)
    row["full"] = row["capacity"]


def _with_rounding(limit: float) -> float:
    """Room for the error in adding up quantities such as 0.1 and 0.2."""
    return limit * (1 + 2e-13) + 1e-10
