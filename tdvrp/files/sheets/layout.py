"""What a sheet should hold, and what the user has said about reading it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Literal, NamedTuple

Cell = str | float | date | time | timedelta
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
TimeUnit = Literal["clock", "hours", "minutes", "seconds", "hhmm", "days"]
FieldType = Literal[
    "code", "text", "list", "flag", "weekdays",
    "number", "minutes", "whole", "count", "priority",
    "latitude", "longitude", "position",
    "date", "time", "window",
]  # fmt: skip


class Unreadable(ValueError):
    """A cell that cannot be read. The message says what to write."""


class Sheet(NamedTuple):
    """Raw cells, from row 1 and column A. A text file has a separator and no name."""

    rows: list[list[Cell]]
    name: str = ""
    separator: str = ""


@dataclass(frozen=True)
class Field:
    """A column that a sheet may have, under its name or one of its `synonyms`, the likeliest first.

    `units` gives the factor for each unit that a header may name. An empty cell is `default`,
    or a fault if the field must be `filled`. A window or a position is read into its two `parts`.
    """

    name: str
    type: FieldType = "text"
    synonyms: tuple[str, ...] = ()
    filled: bool = False
    default: object = None
    positive: bool = False
    most: float = math.inf
    units: Mapping[str, float] = field(default_factory=dict)
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    """A kind of sheet. It `needs` a column for one field of each group; `telling` ones mark its sheet."""

    name: str
    fields: tuple[Field, ...]
    needs: tuple[tuple[str, ...], ...] = ()
    telling: tuple[str, ...] = ()
    prefers_short_sheet: bool = False

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


@dataclass(frozen=True)
class Reading:
    """The flags that settle what a file leaves open. `columns` holds a header, or "", for a field."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    times: TimeUnit | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


def as_text(cell: Cell) -> str:
    """The cell as its owner sees it: Excel keeps the code 17 as the number 17.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and with nothing that a terminal would obey."""
    text = as_text(cell)
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f'"{shown}{"…" if len(text) > 60 else ""}"'
