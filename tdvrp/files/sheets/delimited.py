"""Text files: the separator, and the rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import cast

from tdvrp.files.sheets.layout import Cell, Sheet
from tdvrp.files.sheets.limits import HEADER_ROWS, check_extent
from tdvrp.model.errors import InputError, require

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}
_BINARY = re.compile("[\x00-\x08]")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(
    path: Path, text: str, separator: str | None, fit: Callable[[list[list[Cell]]], int]
) -> Sheet:
    """Unless it is named, the separator is the one under which the first rows `fit` best."""
    require(
        len(_BINARY.findall(text.rstrip("\0")[:4000])) < 3,
        f"{path.name} is not a CSV or Excel file. Save it as .xlsx or as CSV UTF-8.",
    )
    text = text.rstrip("\0\x1a")
    if hint := _EXCEL_HINT.match(text):
        separator, text = separator or hint[1], text[hint.end() :]
    lines = max(text.count("\n"), text.count("\r"))
    check_extent(path, lines, 0)

    def rank(candidate: str) -> tuple[int, int]:
        try:
            first = list(islice(filter(any, _rows(text[:100_000], candidate)), HEADER_ROWS))
        except csv.Error:
            return -1, 0
        return fit(cast(list[list[Cell]], first)), sum(len(row) > 1 for row in first)

    separator = SEPARATORS.get(separator or "", separator) or max(SEPARATORS.values(), key=rank)
    require(
        len(separator) == 1 and separator not in '"\r\n',
        f"--separator takes one character, or one of {', '.join(SEPARATORS)}.",
    )
    check_extent(path, lines, lines + text.count(separator))
    rows: list[list[str]] = []
    try:
        for row in _rows(text, separator):
            rows.append(row)
    except csv.Error:
        raise _unclosed(path, len(rows) + 1) from None
    if len(rows) <= lines and '"' in text:
        _check_quotes(path, rows, separator)
    return Sheet(cast(list[list[Cell]], rows), separator=separator)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != " ")


def _check_quotes(path: Path, rows: list[list[str]], separator: str) -> None:
    """A quote left open swallows the rows after it, which would otherwise vanish unnoticed."""
    width = max(map(len, rows[:HEADER_ROWS]), default=0)
    for number, row in enumerate(rows, 1):
        joined = "".join(row)
        if "\n" in joined or "\r" in joined:
            for cell in row:
                later_lines = cell.splitlines()[1:]
                swallowed = [line for line in later_lines if line.count(separator) >= max(width - 1, 1)]
                if swallowed and (len(row) < width or any(map(str.isdigit, swallowed[0]))):
                    raise _unclosed(path, number)


def _unclosed(path: Path, row: int) -> InputError:
    return InputError(
        f'{path.name}, row {row}: a cell runs on without end. Close or remove the quotation mark (") in it.'
    )
