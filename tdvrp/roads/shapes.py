"""The roads that a trip drives along, for the map."""

from collections.abc import Sequence

from tdvrp.roads.osrm import Osrm
from tdvrp.roads.sites import Position
from tdvrp.settings import RoadSettings

_POINTS_A_ROUTE = 100  # OSRM allows 500, but proxies cut addresses that long


def road_shape(settings: RoadSettings, points: Sequence[Position]) -> list[Position] | None:
    """The line through the points in sequence; None with no engine or no route. Raises if it is down."""
    if not settings.osrm_url or len(points) < 2:
        return None
    shape: list[Position] = []
    with Osrm(settings) as osrm:
        for start in range(0, len(points) - 1, _POINTS_A_ROUTE - 1):
            piece = osrm.route(points[start : start + _POINTS_A_ROUTE])
            if piece is None:
                return None
            shape += piece
    return shape
