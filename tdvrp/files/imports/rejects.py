"""The rows that an import skipped, as a file to correct and import again."""

import csv
import os
import re
from pathlib import Path

from tdvrp.files.sheets import Table
from tdvrp.files.sheets.layout import Cell, as_text
from tdvrp.model import TdvrpError

_FORMULA = re.compile(r"[=@]|[+-](?![\d.,]+$)")


def rejects_path(source: Path) -> Path:
    """Beside the source if its folder takes files, and here if not."""
    folder = source.parent if source.is_file() and os.access(source.parent, os.W_OK) else Path()
    return folder / f"{source.stem}.rejected.csv"


def write_rejects(table: Table, path: Path) -> None:
    """Two columns come first, the row's number and its faults. An import ignores both."""
    try:
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file, delimiter=table.sheet.separator or ",")
            writer.writerow(["source row", "problem", *map(_inert, table.header.titles)])
            for index, faults in sorted(table.faults.items()):
                problem = " ".join(
                    f"Column {table.title(column)}: {message}" if column >= 0 else message
                    for column, message in sorted(faults.items())
                )
                number = table.numbers[index]
                writer.writerow([number, problem, *map(_inert, table.sheet.rows[number - 1])])
    except OSError as error:
        raise TdvrpError(
            f"Cannot write the skipped rows to {path}: {error.strerror}. Nothing was imported. "
            "Name another file with --rejects."
        ) from None


def _inert(cell: Cell) -> str:
    """A spreadsheet would run text that looks like a formula."""
    text = as_text(cell)
    return f"'{text.lstrip()}" if _FORMULA.match(text.lstrip()) else text
