"""Runs this package's named queries, in binary so that packed legs arrive as they are stored."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, cast

import psycopg
from sqlalchemy import Connection


@cache
def _sql(name: str) -> bytes:
    return (files("tdvrp.roads") / "sql" / f"{name}.sql").read_bytes()


def run(connection: Connection, name: str, values: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    driver = cast(psycopg.Connection[Any], connection.connection.driver_connection)
    with driver.cursor(binary=True) as cursor:
        cursor.execute(_sql(name), values, prepare=False)
        return cursor.fetchall() if cursor.description else []
