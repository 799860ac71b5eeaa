"""`tdvrp worker`: one more machine for the night's work."""

import click

from tdvrp.settings import load_settings


@click.command("worker")
def command() -> None:
    """Plan queued depot-days, until stopped."""
    from tdvrp.nightly.service import run_service

    run_service(load_settings(), schedules=False)
