"""Legs estimated from the great circle, for want of anything better."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tdvrp.model.travel import Matrix
from tdvrp.roads.sites import Site
from tdvrp.settings import RoadSettings

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Matrix:
    """The distance between positions in degrees. Arrays broadcast."""
    return _arc_km(_on_the_sphere(latitude, longitude), _on_the_sphere(to_latitude, to_longitude))


def _on_the_sphere(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Matrix, ...]:
    north, east = np.radians(latitude), np.radians(longitude)
    return np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)


def _arc_km(origins: Sequence[Matrix], destinations: Sequence[Matrix]) -> Matrix:
    """From the chord, which leaves one arcsine a leg where the haversine takes two sines more."""
    chord = np.sqrt(sum((to - at) ** 2 for at, to in zip(origins, destinations, strict=True)))
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1)))


def estimate_unknown(km: Matrix, minutes: Matrix, sites: Sequence[Site], settings: RoadSettings) -> int:
    """Fill the NaN legs and count the estimates. A leg to a site with no position becomes infinite."""
    points = _on_the_sphere(*np.array([site.position or (np.nan, np.nan) for site in sites], float).T)
    estimated = 0
    for origin in range(len(sites)):  # a row at a time, so that no third matrix is ever held
        unknown = np.isnan(km[origin])
        if unknown.any():
            road = _arc_km([axis[origin] for axis in points], points) * settings.detour_factor
            unplaced = np.isnan(road)
            road[unplaced] = np.inf
            np.copyto(km[origin], road, where=unknown)
            np.copyto(minutes[origin], road * (60 / settings.speed_kmh), where=unknown)
            estimated += int(np.count_nonzero(unknown & ~unplaced))
    return estimated
