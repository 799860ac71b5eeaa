"""A run: the right to plan one depot-day, held as a row of `runs` and kept by a heartbeat.

A lock tied to a connection would be lost with the connection, and kept by a frozen process.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import date

import sqlalchemy as sa

from tdvrp.model.errors import TdvrpError
from tdvrp.nightly.failures import SILENT, Replaced, session_name
from tdvrp.nightly.session import Session
from tdvrp.nightly.workers import this_worker
from tdvrp.store.database import DATABASE_ERRORS
from tdvrp.store.tables import runs

BEATS_A_LEASE = 6


@dataclass(frozen=True)
class Task:
    """A depot-day to plan, and why."""

    depot: str
    day: date
    reason: str = "hand"
    attempt: int = 1
    job_id: int | None = None

    def __str__(self) -> str:
        return f"{self.depot} {self.day}"


class Run:
    def __init__(self, session: Session, task: Task, run_id: int) -> None:
        self.session = session
        self.task = task
        self.id = run_id

    @classmethod
    def start(cls, session: Session, task: Task) -> "Run | None":
        """None while another run has the day."""
        started = session.run("start_run", **asdict(task), worker=this_worker(), lease=session.lease)
        return cls(session, task, started[0].id) if started else None

    @contextmanager
    def kept_alive(self, stop: threading.Event) -> Iterator[threading.Event]:
        """Yields an event that is set once `stop` is, or once another run has taken the day."""
        halt, done = threading.Event(), threading.Event()

        def beat() -> None:
            pause = self.session.lease.total_seconds() / BEATS_A_LEASE
            while not done.wait(pause):
                with suppress(*DATABASE_ERRORS):
                    if not self._renew():
                        halt.set()

        # Apart from the heartbeat, which can hang on a server that does not answer.
        def relay() -> None:
            while not done.is_set():
                if stop.is_set():
                    halt.set()
                time.sleep(0.05)

        if stop.is_set():
            halt.set()
        for watcher in (beat, relay):
            threading.Thread(target=watcher, daemon=True).start()
        try:
            yield halt
        finally:
            done.set()

    def succeed(self, write: Callable[[sa.Connection], int]) -> int:
        """Store a plan and end the run in one transaction, unless the run was replaced. Safe to repeat."""
        own_row = (runs.c.id == self.id) & (runs.c.worker == this_worker())
        if not self._renew():
            # The connection may have dropped between an earlier commit and its answer.
            with self.session.engine.connect() as connection:
                stored: int | None = connection.scalar(sa.select(runs.c.plan_id).where(own_row))
            if stored is None:
                raise self._replaced()
            return stored
        with self.session.engine.begin() as connection:
            # Two ways out for locks held by a worker that freezes here: the server's, and a successor's.
            patience = f"{self.session.lease.total_seconds():.0f}s"
            connection.execute(
                sa.select(
                    sa.func.set_config("idle_in_transaction_session_timeout", patience, True),
                    sa.func.set_config("application_name", session_name(self.id), True),
                )
            )
            plan_id = write(connection)
            finished = runs.update().where(own_row, runs.c.status == "running").returning(runs.c.depot)
            depot = connection.scalar(
                finished.values(status="succeeded", finished_at=sa.func.clock_timestamp(), plan_id=plan_id)
            )
            if depot is None:
                raise self._replaced()
            if depot != self.task.depot:
                raise TdvrpError(f"Depot {self.task.depot} was renamed to {depot} meanwhile. Plan it again.")
        return plan_id

    def _renew(self) -> bool:
        try:
            return bool(self.session.run("renew_run", id=self.id, worker=this_worker(), silent=SILENT))
        except sa.exc.IntegrityError:
            return False

    def _replaced(self) -> Replaced:
        return Replaced(f"Another run took over {self.task} while this one was silent. This plan is dropped.")
