import pytest
import sqlalchemy as sa

from tdvrp.roads import legs, stated_roads
from tdvrp.settings import RoadSettings
from tdvrp.store import tables
from tests.roads.engines import monaco_url, stand_in  # noqa: F401


@pytest.fixture
def find_legs(engine):
    def find_legs(sites, stop=None, **settings):
        with engine.connect() as connection:
            stated = stated_roads(connection, sites)
        return legs(sites, stated, RoadSettings(**settings), engine, stop)

    return find_legs


@pytest.fixture
def store_sites(engine):
    """Stores the first site as a depot and the others as its customers, with any roads between them."""

    def store_sites(sites, roads=()):
        depot, *customers = (site._asdict() for site in sites)
        hours = {"timezone": "UTC", "opens": sa.text("'06:00'"), "closes": sa.text("'20:00'")}
        with engine.begin() as connection:
            connection.execute(tables.depots.insert().values(depot | hours))
            connection.execute(tables.customers.insert().values(depot=depot["code"]), customers)
            for road in roads:
                connection.execute(tables.roads.insert().values(road))

    return store_sites
