"""`tdvrp scheduler`: the nightly service."""

import click

from tdvrp.model.errors import TdvrpError
from tdvrp.settings import load_settings


@click.command("scheduler")
@click.option("--once", is_flag=True, help="Plan what is due now, and exit.")
def command(once: bool) -> None:
    """Plan each depot's coming day at its plan_at, until stopped."""
    from tdvrp.nightly.service import run_once, run_service

    settings = load_settings()
    if not once:
        run_service(settings, schedules=True)
        return
    outcomes = run_once(settings)
    click.echo(f"Runs: {outcomes['succeeded']} succeeded, {outcomes['failed']} failed.")
    if outcomes["failed"]:
        if settings.log.format == "json":
            raise SystemExit(1)  # standard error stays one JSON object a line
        raise TdvrpError("Not every day was planned. See tdvrp status.")
