"""The database as the night's work uses it: single statements, and patience while it is down."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from logging import WARNING
from typing import Any, TypeVar

import sqlalchemy as sa

from tdvrp.nightly.log import log
from tdvrp.settings import Settings
from tdvrp.store.database import DATABASE_ERRORS, explain, is_outage
from tdvrp.store.embedded import EmbeddedServer
from tdvrp.store.sql import query

Result = TypeVar("Result")


@dataclass(frozen=True)
class Session:
    engine: sa.Engine
    settings: Settings

    @property
    def lease(self) -> timedelta:
        return timedelta(seconds=self.settings.nightly.stalled_seconds)

    @property
    def cutoff(self) -> timedelta:
        return timedelta(minutes=self.settings.nightly.cutoff_minutes)

    def run(self, name: str, /, **values: object) -> Sequence[sa.Row[Any]]:
        """A named query that commits by itself, so that a process which freezes is left holding no lock."""
        with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            return connection.execute(query(name), values).all()

    def patiently(self, work: Callable[[], Result], stop: threading.Event | None = None) -> Result:
        """Tries again while the server is out of reach, so `work` must be safe to repeat."""
        stop = stop or threading.Event()
        deadline = None
        while True:
            try:
                return work()
            except DATABASE_ERRORS as error:
                if not is_outage(error):
                    raise
                if deadline is None:
                    deadline = time.monotonic() + 60 * self.settings.nightly.reconnect_minutes
                    log(WARNING, "database_down", f"{explain(error)} Waiting for it.")
                if time.monotonic() >= deadline or stop.wait(0.5):
                    raise
                self.revive_server()

    def revive_server(self) -> None:
        """Only after a crash: an embedded server that someone stopped stays down."""
        server = EmbeddedServer(self.settings.database.home)
        if not self.settings.database.url and server.has_crashed():
            log(WARNING, "database_restarting", "The embedded server has crashed. Starting it again.")
            server.start()
