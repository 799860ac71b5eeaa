"""Finds a file's sheet and header, and reads the rows under it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from tdvrp.files.sheets.columns import read_columns
from tdvrp.files.sheets.dates import is_date
from tdvrp.files.sheets.delimited import SEPARATORS, read_delimited
from tdvrp.files.sheets.encoding import decode
from tdvrp.files.sheets.headers import Header, Matcher, squeezed
from tdvrp.files.sheets.layout import Cell, Layout, Reading, Sheet, as_text, quoted
from tdvrp.files.sheets.limits import HEADER_ROWS, MAX_FILE_MB
from tdvrp.files.sheets.table import Table
from tdvrp.files.sheets.times import is_bare
from tdvrp.files.sheets.workbook import is_workbook, read_workbook
from tdvrp.model.errors import InputError, require

_TOTALS = {"total", "totals", "sum", "grandtotal", "subtotal", "summe", "รวม", "รวมทั้งหมด", "ยอดรวม"}


def read_table(path: Path, layout: Layout, reading: Reading | None = None) -> Table:
    """Bad cells are collected in the table. A file that is unreadable or ambiguous raises InputError."""
    reading = _with_field_names(reading or Reading(), layout)
    matcher = Matcher(layout, reading.columns)
    with no_garbage_collection():
        sheets, notes = _load(path, reading, matcher)
        table = _choose(path, sheets, layout, reading, matcher)
        table.notes[:0] = notes
        _check_header(table, matcher)
        _yield_dateless_columns(table)
        read_columns(table, _data_rows(table))
    return table


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """Rows hold no cycles, and looking for some among a million lists doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _with_field_names(reading: Reading, layout: Layout) -> Reading:
    """Check the fields that --map names. HEADER=FIELD is understood as well as FIELD=HEADER."""
    names = [field.name for field in layout.fields]
    columns = {}
    for left, right in reading.columns.items():
        if left not in names and right in names:
            left, right = right, left
        name = next((name for name in names if squeezed(name) == squeezed(left)), None)
        if name is None:
            raise InputError(f"--map {left}={right}: the fields of {layout.name} are {', '.join(names)}.")
        columns[name] = right
    return replace(reading, columns=columns)


def _load(path: Path, reading: Reading, matcher: Matcher) -> tuple[list[Sheet], list[str]]:
    too_large = f"{path.name} is larger than the limit of {MAX_FILE_MB} MB. Divide it into smaller files."
    try:
        require(path.stat().st_size <= MAX_FILE_MB * 1e6, too_large)
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_MB * 10**6 + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    require(len(raw) <= MAX_FILE_MB * 1e6, too_large)
    if is_workbook(raw):
        unused = reading.encoding or reading.separator
        notes = ["A workbook has no encoding or separator, so those flags do nothing."] if unused else []
        return read_workbook(path, raw, reading.sheet), notes
    require(
        not raw.lstrip().startswith(
            (b"%PDF", b"\x89PNG", b"\x1f\x8b", b"\xff\xd8", b"<?xml", b"<html", b"<!DOC")
        ),
        f"{path.name} is not a CSV or Excel file. Save it as .xlsx or as CSV UTF-8.",
    )
    text, how = decode(path, raw, reading.encoding)
    sheet = read_delimited(path, text, reading.separator, lambda rows: matcher.score(_header(rows, matcher)))
    name = next((name for name, mark in SEPARATORS.items() if mark == sheet.separator), sheet.separator)
    notes = [f"Separator: {name}. {how}"]
    return [sheet], notes + (["A text file has no sheets, so --sheet does nothing."] if reading.sheet else [])


def _is_empty(row: list[Cell]) -> bool:
    return not any(not isinstance(cell, str) or cell.strip() for cell in row)


def _header(rows: list[list[Cell]], matcher: Matcher) -> Header:
    filled = ((number, row) for number, row in enumerate(rows, 1) if not _is_empty(row))
    return matcher.best(list(islice(filled, HEADER_ROWS)))


def _choose(path: Path, sheets: list[Sheet], layout: Layout, reading: Reading, matcher: Matcher) -> Table:
    def rank(table: Table) -> tuple[bool, bool, int, int]:
        usable = len(table.sheet.rows) > table.header.row and not matcher.lacks(table.header)
        shortness = -len(table.sheet.rows) if layout.prefers_short_sheet else 0
        is_named = layout.name.rstrip("s") in squeezed(table.sheet.name)
        return usable, is_named, shortness, matcher.score(table.header)

    tables = [Table(path, sheet, _header(sheet.rows, matcher), layout, reading) for sheet in sheets]
    tables = [table for table in tables if table.header.row]
    require(bool(tables), f"{path.name} is empty. It needs a header row, and the {layout.name} under it.")
    best = max(tables, key=rank)
    equals = [quoted(table.sheet.name) for table in tables if rank(table) == rank(best)]
    require(
        len(equals) == 1 or not rank(best)[0],
        f"{path.name} is ambiguous: the sheets {', '.join(equals)} all look like {layout.name}. "
        f"Choose one with --sheet {equals[0]}.",
    )
    if others := [quoted(table.sheet.name) for table in tables if table is not best]:
        best.notes.append(f"Sheets not read: {', '.join(others)}. --sheet chooses another.")
    return best


def _check_header(table: Table, matcher: Matcher) -> None:
    header = table.header
    found = ", ".join([quoted(title) for title in header.titles if title][:40])
    for name, title in table.reading.columns.items():
        require(
            not title or name in header.matches,
            f'{table.place()} has no column "{title}" for --map {name}. Row {header.row} has {found}.',
        )
    for group in matcher.lacks(header):
        raise InputError(
            f"{table.place()} has no column for {' or '.join(group)}. Row {header.row} has {found}. "
            f"Name the column with --map {group[0]}=HEADER."
        )
    titles = [header.titles[match.column] for match in header.matches.values()]
    require(
        not any(is_bare(title) and title not in table.reading.columns.values() for title in titles),
        f"{table.place()}: row {header.row} holds data, not headers. Add a header row above it.",
    )
    for name, rival in header.rivals.items():
        chosen = header.matches[name]
        require(
            rival.rank != chosen.rank,
            f"{table.place()} is ambiguous: {table.title(chosen.column)} and {table.title(rival.column)} "
            f"could both be {name}. Choose one by its header or letter, as in --map {name}=C.",
        )
        title = table.title(rival.column)
        table.notes.append(f"{title} could also be {name}. To use it, add --map {name}={title}.")


def _yield_dateless_columns(table: Table) -> None:
    """A "due date" that holds times of day is a window's end: another field may take such a column."""
    header, layout = table.header, table.layout
    for name, match in header.matches.items():
        if layout[name].type == "date" and not match.by_hand:
            below = table.sheet.rows[header.row : header.row + HEADER_ROWS]
            cells = [cell for row in below for cell in row[match.column : match.column + 1] if cell != ""]
            others = Matcher(layout, {**table.reading.columns, name: ""})
            without = others.best([(header.row, table.sheet.rows[header.row - 1])])
            is_wanted = any(other.column == match.column for other in without.matches.values())
            if is_wanted and cells and not any(map(is_date, cells)):
                table.header = without


def _data_rows(table: Table) -> list[list[Cell]]:
    """The rows under the header, but for empty ones, totals and repeats of the header."""
    header_row = table.sheet.rows[table.header.row - 1]
    rows = []
    for number, row in enumerate(table.sheet.rows[table.header.row :], table.header.row + 1):
        if ("" in row or len(row) < len(header_row) or as_text(row[0]).isspace()) and _is_no_data(
            table, number, row
        ):
            continue
        if row != header_row:
            table.numbers.append(number)
            rows.append(row)
    return rows


def _is_no_data(table: Table, number: int, row: list[Cell]) -> bool:
    texts = [text for cell in row if (text := as_text(cell).strip())]
    if not texts:
        return True
    is_total = texts[0].rstrip(": ").replace(" ", "").casefold() in _TOTALS and not any(
        map(str.isalpha, "".join(texts[1:]))
    )
    if is_total and number > len(table.sheet.rows) - HEADER_ROWS and not _has_position(table, row):
        table.notes.append(f"Row {number} is a total, and is left out.")
        return True
    return False


def _has_position(table: Table, row: list[Cell]) -> bool:
    match = table.header.matches.get("latitude")
    return match is not None and match.column < len(row) and row[match.column] != ""
