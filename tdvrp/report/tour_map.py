"""What the page's script draws on the map."""

import logging
from collections.abc import Sequence
from typing import Any

from tdvrp.model.errors import TdvrpError
from tdvrp.report.wording import describe, miss
from tdvrp.roads import road_shape
from tdvrp.settings import RoadSettings
from tdvrp.store.clock import Clock
from tdvrp.store.dispatch import Dispatch, Row, TourSheet

Position = tuple[float, float]

# Dark enough for white figures, and none is the red of a late stop.
_COLOURS = (
    "#1f6fb5", "#d9660b", "#2b8a3e", "#8e44ad", "#0c8599", "#a8741a",
    "#c2408f", "#4c5fd5", "#6b8e14", "#8a5a44", "#0b6b55", "#5f6b7a",
)  # fmt: skip

log = logging.getLogger(__name__)


class RoadShapes:
    """Asks the road engine until it fails once, so that a dead one costs one wait."""

    def __init__(self, settings: RoadSettings) -> None:
        self._settings: RoadSettings | None = settings

    def through(self, points: Sequence[Position]) -> list[Position] | None:
        try:
            return road_shape(self._settings, points) if self._settings else None
        except TdvrpError as error:
            log.warning("The map has straight lines in place of roads. %s", error)
            self._settings = None
            return None


def colour(tour: TourSheet) -> str:
    number: int = tour.head.tour_no
    return _COLOURS[(number - 1) % len(_COLOURS)]


def map_data(plan: Dispatch, shapes: RoadShapes) -> dict[str, Any]:
    depot = (plan.head.depot_latitude, plan.head.depot_longitude)
    tours = [_tour(tour, depot, plan.clock, shapes) for tour in plan.tours]
    return {
        "depot": {"at": depot, "tip": plan.head.depot_name or plan.head.depot},
        "tours": tours,
        "unserved": [
            {"at": at, "tip": f"{order.customer_name or order.customer}\n{order.reference}: {order.detail}"}
            for order in plan.unserved
            if (at := _position(order))
        ],
        "on_roads": all(tour["on_roads"] for tour in tours),
        "unplaced": sum(_position(stop) is None for tour in plan.tours for stop in tour.stops),
    }


def _tour(tour: TourSheet, depot: Position, clock: Clock, shapes: RoadShapes) -> dict[str, Any]:
    trips = [[depot, *filter(None, map(_position, tour.stops_of(trip))), depot] for trip in tour.trips]
    roads = [shapes.through(points) for points in trips]
    return {
        "number": tour.head.tour_no,
        "colour": colour(tour),
        "tip": f"Tour {tour.head.tour_no}: {tour.head.vehicle}",
        "lines": [road or points for road, points in zip(roads, trips, strict=True)],
        "on_roads": all(roads),
        "stops": [
            {"number": number, "at": at, "miss": miss(stop), "tip": describe(stop, clock)}
            for number, stop in enumerate(tour.stops, 1)
            if (at := _position(stop))
        ],
    }


def _position(place: Row) -> Position | None:
    if place.latitude is None or place.longitude is None:
        return None
    return round(place.latitude, 6), round(place.longitude, 6)
