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
    """The haversine distance between positions in degrees. Arrays broadcast."""
    north = np.radians(np.subtract(to_latitude, latitude))
    east = np.radians(np.subtract(to_longitude, longitude))
    narrowing = np.cos(np.radians(latitude)) * np.cos(np.radians(to_latitude))
    haversine = np.sin(north / 2) ** 2 + narrowing * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def estimate_unknown(km: Matrix, minutes: Matrix, sites: Sequence[Site], settings: RoadSettings) -> int:
    """Fill the NaN legs and count the estimates. A leg to a site with no position becomes infinite."""
    latitudes, longitudes = np.array([site.position or (np.nan, np.nan) for site in sites]).T.copy()
    estimated = 0
    for origin in range(len(sites)):  # a row at a time, so that no third matrix is ever held
        unknown = np.isnan(km[origin])
        direct = great_circle_km(
            latitudes[origin], longitudes[origin], latitudes[unknown], longitudes[unknown]
        )
        unplaced = np.isnan(direct)
        direct[unplaced] = np.inf
        km[origin, unknown] = direct * settings.detour_factor
        minutes[origin, unknown] = direct * (settings.detour_factor * 60 / settings.speed_kmh)
        estimated += len(direct) - int(np.count_nonzero(unplaced))
    return estimated
