"""The flags that choose a depot and a day."""

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
PLAN_ID = click.IntRange(1, 2**63 - 1)


class DateType(click.ParamType):  # type: ignore[type-arg]
    name = "YYYY-MM-DD"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            day = date.fromisoformat(str(value).strip())
        except ValueError:
            self.fail(f'cannot read "{value}". Write it like 2027-01-12.', param, ctx)
        if not 1900 <= day.year <= 2399:
            self.fail(f"the year must be from 1900 to 2399, not {day.year}.", param, ctx)
        return day


date_flag = click.option(
    "--date", "day", type=DateType(), help="Day of delivery. Default: tomorrow, on the depot's clock."
)


def depot_flag(default: str) -> Callable[[Command], Command]:
    return click.option("--depot", metavar="CODE", help=f"The depot. Default: {default}.")
