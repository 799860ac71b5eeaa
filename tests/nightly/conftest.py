import json
import subprocess
import sys
from contextlib import contextmanager

import psycopg
import pytest

from tdvrp.nightly.session import Session
from tdvrp.settings import load_settings
from tests.depots import wait_for


class Process:
    """A real tdvrp process, and the events that it has logged."""

    def __init__(self, arguments, log):
        self.log = log
        with log.open("w") as file:
            self.popen = subprocess.Popen(
                [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=file
            )

    def events(self, name):
        lines = self.log.read_text().split("\n")[:-1]
        return [entry for entry in map(json.loads, lines) if entry["event"] == name]

    def wait_for(self, name, count=1):
        def has_logged():
            has_ended = self.popen.poll() is not None
            assert len(self.events(name)) >= count or not has_ended, self.log.read_text()
            return self.events(name)[count - 1 :]

        return wait_for(has_logged)[0]


@pytest.fixture
def spawn(tmp_path, monkeypatch):
    monkeypatch.setenv("TDVRP_LOG_FORMAT", "json")
    monkeypatch.setenv("TDVRP_LOG_LEVEL", "debug")
    monkeypatch.setenv("TDVRP_NIGHTLY_POLL_SECONDS", "0.2")
    monkeypatch.setenv("TDVRP_PLANNER_THREADS", "1")
    processes = []

    def start(*words, program=("-m", "tdvrp")):
        processes.append(Process([*program, *words], tmp_path / f"{len(processes)}.log"))
        return processes[-1]

    yield start
    for process in processes:
        process.popen.kill()
        process.popen.wait()


@pytest.fixture
def locked(database_url):
    """`with locked(table) as blocked`: holds up whoever touches the table. `blocked()` waits for one."""

    @contextmanager
    def hold(table, mode="ACCESS EXCLUSIVE"):
        with psycopg.connect(database_url) as connection:
            connection.execute(f"LOCK tdvrp.{table} IN {mode} MODE")
            waiting = (
                f"SELECT pid FROM pg_locks WHERE relation = 'tdvrp.{table}'::regclass AND NOT granted "
                "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
            )
            yield lambda: wait_for(lambda: connection.execute(waiting).fetchone())[0]

    return hold


@pytest.fixture
def session(engine):
    """Called for a session with the settings as they then are."""
    return lambda: Session(engine, load_settings())
