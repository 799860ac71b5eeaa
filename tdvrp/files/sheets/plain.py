"""Columns so tidy that they can be taken whole. Most are, and it is several times faster."""

import re
import unicodedata
from typing import Any, cast

from tdvrp.files.sheets.layout import Cell, Field
from tdvrp.files.sheets.numbers import LARGEST, SMALLEST
from tdvrp.files.sheets.values import MAX_CODE

_NOT_A_PLAIN_NUMBER = re.compile(r"[^0-9.-]")
_MARKED_STARTS = ("\n#", "\n'", "\n=")


def plain_column(field: Field, cells: list[Cell], *, has_points: bool) -> list[Any] | None:
    """What parsing each cell would give, or None if some cell needs a closer look."""
    kinds = set(map(type, cells))
    if kinds == {str} and "" not in cells:
        texts = cast(list[str], cells)
        if field.type in ("code", "text"):
            return texts if _are_plain_texts(texts) else None
        if has_points and not _NOT_A_PLAIN_NUMBER.search("".join(texts)):
            return _in_range(field, cells)
    return _in_range(field, cells) if kinds == {float} else None


def _are_plain_texts(texts: list[str]) -> bool:
    lines = "\n" + "\n".join(texts)
    return (
        "".join(texts).isprintable()
        and not any(mark in lines for mark in (*_MARKED_STARTS, "E+"))
        and unicodedata.is_normalized("NFC", lines)
        and max(map(len, texts)) <= MAX_CODE
    )


def _in_range(field: Field, cells: list[Any]) -> list[float] | None:
    amounts = (SMALLEST if field.positive else 0, min(field.most, LARGEST))
    ranges = {"latitude": (-90, 90), "longitude": (-180, 180), "number": amounts, "minutes": amounts}
    if field.type not in ranges:
        return None
    try:
        numbers = list(map(float, cells))
    except ValueError:
        return None
    least, most = ranges[field.type]
    return numbers if all(least <= number <= most for number in numbers) else None
