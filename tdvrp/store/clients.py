"""PostgreSQL's own programs, psql, pg_dump and pg_restore, and how they are told the database."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from psycopg.conninfo import make_conninfo

from tdvrp.model.errors import TdvrpError
from tdvrp.settings import Settings
from tdvrp.store.database import connection_parameters, database_url
from tdvrp.store.embedded.folders import bundled_programs


@dataclass(frozen=True)
class Target:
    """The password travels in the environment, since any user can read a command line."""

    argument: str
    environment: dict[str, str]

    @classmethod
    def of(cls, settings: Settings) -> "Target":
        parameters = connection_parameters(database_url(settings))
        password = parameters.pop("password", None)
        environment = dict(os.environ) | ({"PGPASSWORD": password} if password else {})
        return cls(f"--dbname={make_conninfo(**parameters)}", environment)


def program_folders(settings: Settings) -> list[Path]:
    """Best first. The bundled programs have no SSL, so for an outside server the machine's own come first."""
    bundled = [bundled_programs(), bundled_programs("pginstall18")]
    own = shutil.which("pg_dump") if settings.database.url else None
    return [Path(own).parent, *bundled] if own else bundled


def programs_for(settings: Settings, server_version: int) -> Path:
    """pg_dump refuses a server that is newer than itself."""
    for folder in program_folders(settings):
        answer = subprocess.run([folder / "pg_dump", "--version"], capture_output=True, text=True)
        version = re.search(r"\d+", answer.stdout)
        if version and int(version[0]) >= server_version:
            return folder
    raise TdvrpError(f"The server runs PostgreSQL {server_version}. Put its client programs on the PATH.")


def run_client(program: Path, target: Target, *arguments: str | Path) -> None:
    done = subprocess.run(
        [program, target.argument, "--no-password", *arguments],
        env=target.environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
    if done.returncode:
        raise TdvrpError(f"{program.name} failed, and nothing was changed: {done.stderr.strip()}")
