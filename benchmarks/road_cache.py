"""How long a day's matrices take: asked of a road engine, from the warm cache, and with one new customer."""

import random
import statistics
import time

import click
import sqlalchemy as sa

from benchmarks.scratch import scratch_database
from tdvrp.roads import Site, legs
from tdvrp.settings import RoadSettings

MONACO = (43.727, 7.412, 43.745, 7.432)


def seconds(sites: list[Site], settings: RoadSettings, database: sa.Engine) -> float:
    started = time.perf_counter()
    found = legs(sites, {}, settings, database)
    if found.notices:
        raise click.ClickException(" ".join(found.notices))
    return time.perf_counter() - started


@click.command(help=__doc__)
@click.argument("osrm_url")
@click.option("--customers", default=2000, show_default=True)
@click.option(
    "--box", type=float, nargs=4, default=MONACO, help="South, west, north, east. [default: Monaco]"
)
def main(osrm_url: str, customers: int, box: tuple[float, float, float, float]) -> None:
    rng, (south, west, north, east) = random.Random(0), box
    sites = [Site(str(k), rng.uniform(south, north), rng.uniform(west, east)) for k in range(customers + 2)]
    sites[0] = Site("depot", (south + north) / 2, (west + east) / 2)
    settings = RoadSettings(osrm_url=osrm_url)
    with scratch_database() as database:
        click.echo(f"first night:      {seconds(sites[:-1], settings, database):.1f} s")
        warm = statistics.median(seconds(sites[:-1], settings, database) for _ in range(5))
        click.echo(f"warm:             {warm:.2f} s (median of 5)")
        with database.connect() as connection:
            size = connection.scalar(sa.text("SELECT pg_total_relation_size('tdvrp.road_points')"))
        click.echo(f"one new customer: {seconds(sites, settings, database):.1f} s")
        click.echo(f"cache on disk:    {size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
