"""The scheduler and the worker as processes: what they run, and how they stop."""

import os
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from logging import ERROR, INFO

from apscheduler.schedulers.background import BackgroundScheduler

from tdvrp.model.errors import TdvrpError
from tdvrp.nightly.failures import describe, hand_back_own_runs
from tdvrp.nightly.log import log, logs_written
from tdvrp.nightly.queue import LANES, Worker
from tdvrp.nightly.rounds import queue_due_days, queue_stale_days, rescue_days
from tdvrp.nightly.session import Session
from tdvrp.nightly.webhook import finish_sending
from tdvrp.nightly.workers import this_worker
from tdvrp.settings import Settings
from tdvrp.store.database import DATABASE_ERRORS, connect, is_outage, plain_errors
from tdvrp.store.roles import require_planner

RESCUE_SECONDS = 1.0
GRACE_SECONDS = 2.0
REST_FACTOR = 5  # a slow round rests this many times as long as it took, to spare the database


def run_service(settings: Settings, *, schedules: bool) -> None:
    """Plans queued days until SIGTERM or Ctrl-C. With `schedules`, it also queues those that are due."""
    with _running(settings, stopped_status=0) as (session, stop):
        rounds = {rescue_days: RESCUE_SECONDS}
        if schedules:
            rounds |= dict.fromkeys((queue_due_days, queue_stale_days), settings.nightly.poll_seconds)
        worker = Worker(session, stop)
        # An interval, since a daily trigger skips or doubles a day when the clocks change.
        scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})
        for work, seconds in rounds.items():
            scheduler.add_job(
                _Round(work, session), "interval", seconds=seconds, next_run_time=datetime.now(UTC)
            )
        scheduler.start()
        log(
            INFO, "started", f"The {'scheduler' if schedules else 'worker'} is running.", worker=this_worker()
        )
        with ThreadPoolExecutor(len(LANES)) as pool:
            lanes = [pool.submit(worker.serve, lane) for lane in LANES]
            while not stop.is_set() and not any(lane.done() for lane in lanes):
                time.sleep(0.1)
            stop.set()
        scheduler.shutdown()
        for lane in lanes:
            lane.result()
        log(INFO, "stopped", "Stopped.")


def run_once(settings: Settings) -> Counter[str]:
    """Plans what is due, stale or requested now. Counts the runs that succeeded and failed."""
    with _running(settings, stopped_status=1) as (session, stop):
        for work in (rescue_days, queue_due_days, queue_stale_days):
            work(session)
        worker = Worker(session, stop)
        for lane in reversed(LANES):
            if not stop.is_set():
                worker.drain(lane)
        if stop.is_set():
            raise TdvrpError("Stopped. The days that were not planned stay in the queue.")
    return worker.outcomes


@contextmanager
def _running(settings: Settings, stopped_status: int) -> Iterator[tuple[Session, threading.Event]]:
    session = Session(connect(settings), settings)
    stop, ended = threading.Event(), threading.Event()
    handlers = {
        number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGTERM, signal.SIGINT)
    }
    threading.Thread(target=_end_in_time, args=(session, stop, ended, stopped_status), daemon=True).start()
    try:
        with logs_written(settings.log), plain_errors():
            with session.engine.connect() as connection:
                require_planner(connection)
            yield session, stop
            finish_sending()
    finally:
        ended.set()
        stop.set()
        for number, handler in handlers.items():
            signal.signal(number, handler)
        session.engine.dispose()


def _end_in_time(session: Session, stop: threading.Event, ended: threading.Event, status: int) -> None:
    """Neither a compiling solver nor a server that does not answer may hold up a stop."""
    stop.wait()
    if ended.wait(GRACE_SECONDS):
        return

    def hand_back() -> None:
        with suppress(*DATABASE_ERRORS):
            hand_back_own_runs(session)

    last_duty = threading.Thread(target=hand_back, daemon=True)
    last_duty.start()
    last_duty.join(GRACE_SECONDS)
    log(INFO, "stopped", "Stopped without waiting for the work in hand.")
    os._exit(status)


class _Round:
    """A round that outlasts its errors, and logs each once."""

    def __init__(self, work: Callable[[Session], None], session: Session) -> None:
        self._work = work
        self._session = session
        self._rests_until = 0.0
        self._trouble: str | None = None

    def __call__(self) -> None:
        started = time.monotonic()
        if started < self._rests_until:
            return
        name = self._work.__name__
        try:
            if self._trouble:
                self._session.revive_server()
            self._work(self._session)
        except Exception as error:
            trouble = "outage" if is_outage(error) else describe(error)
            if trouble != self._trouble:
                log(ERROR, "round_failed", describe(error), round=name)
            self._trouble = trouble
        else:
            if self._trouble:
                log(INFO, "round_recovered", "The database answers again.", round=name)
            self._trouble = None
            if self._work is queue_stale_days:
                self._rests_until = started + (1 + REST_FACTOR) * (time.monotonic() - started)
