"""The rounds that services make. Each asks the database, so any number of processes may make them."""

from collections.abc import Sequence
from datetime import timedelta
from logging import INFO
from typing import Any

import sqlalchemy as sa

from tdvrp.nightly.failures import end_silent_runs
from tdvrp.nightly.log import log
from tdvrp.nightly.session import Session


def rescue_days(session: Session) -> None:
    """Queue again what a dead or frozen worker had."""
    end_silent_runs(session)
    session.run("requeue_abandoned_jobs", patience=session.lease / 3)


def queue_due_days(session: Session) -> None:
    _log_queued("due", session.run("queue_due_days"))


def queue_stale_days(session: Session) -> None:
    settle = timedelta(minutes=session.settings.nightly.settle_minutes)
    _log_queued("stale", session.run("queue_stale_days", settle=settle, cutoff=session.cutoff))


def _log_queued(reason: str, days: Sequence[sa.Row[Any]]) -> None:
    for row in days:
        depot, day = row.depot, row.delivery_date
        log(INFO, "queued", f"{depot} {day} is {reason}.", depot=depot, date=day, reason=reason)
