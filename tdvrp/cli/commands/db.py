"""`tdvrp db`: looks after the database."""

import click

from tdvrp.model.errors import require
from tdvrp.settings import Settings, load_settings
from tdvrp.store import migrate
from tdvrp.store.database import connect, database_url, reach
from tdvrp.store.embedded import EmbeddedServer


@click.group("db")
def command() -> None:
    """Look after the database."""


def _embedded(settings: Settings) -> EmbeddedServer:
    require(
        not settings.database.url,
        "This is for the embedded server, and the settings name an outside one (TDVRP_DATABASE_URL).",
    )
    return EmbeddedServer(settings.database.home)


@command.command()
def url() -> None:
    """Print the database's URL. The embedded server is started and migrated."""
    settings = load_settings()
    if not settings.database.url:
        connect(settings).dispose()
    click.echo(database_url(settings))


@command.command()
def start() -> None:
    """Start and migrate the embedded server."""
    settings = load_settings()
    server = _embedded(settings)
    connect(settings).dispose()
    click.echo(f"The server is running, with its data in {server.folders.home}.")


@command.command()
def stop() -> None:
    """Stop the embedded server."""
    was_running = _embedded(load_settings()).stop()
    click.echo("The server has stopped." if was_running else "The server was not running.")


@command.command()
def upgrade() -> None:
    """Install or upgrade the tables, the views and the queue."""
    engine = reach(load_settings())
    click.echo("The database is upgraded." if migrate.upgrade(engine) else "The database is up to date.")
    engine.dispose()
