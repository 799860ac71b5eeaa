"""The legs that operators have typed or imported into `roads`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from tdvrp.roads import queries
from tdvrp.roads.sites import Site

_PACKED_LEG = np.dtype([("destination", ">i4"), ("km", ">f8"), ("minutes", ">f8")])

StatedRoads = dict[int, NDArray[np.void]]  # each origin's legs, by the sites' indexes


def stated_roads(connection: Connection, sites: Sequence[Site]) -> StatedRoads:
    """One query, so it belongs inside the snapshot that the day is read in."""
    rows = queries.run(connection, "stated_roads", {"codes": [site.code for site in sites]})
    return {origin: np.frombuffer(packed, _PACKED_LEG) for origin, packed in rows}
