"""Rows of raw cells into typed columns."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tdvrp.files.sheets.conventions import settle
from tdvrp.files.sheets.headers import column_letters, squeezed
from tdvrp.files.sheets.layout import Cell, Field, Unreadable, as_text, quoted
from tdvrp.files.sheets.numbers import parse_degrees, split_position
from tdvrp.files.sheets.plain import plain_column
from tdvrp.files.sheets.table import Table
from tdvrp.files.sheets.times import split_window
from tdvrp.files.sheets.values import PRIORITIES, parser
from tdvrp.model.errors import InputError, require

_BLANKS = " \t\r\n\v\f\x85\xa0\u202f\u205f\u3000\u2028\u2029" + "".join(map(chr, range(0x2000, 0x2010)))
_NOTHING = {"-", "\u2013", "n/a", "N/A", "NA", "null", "NULL", "None", "\\N"}


def read_columns(table: Table, rows: list[list[Cell]]) -> None:
    layout, matches = table.layout, table.header.matches
    table.sources = {name: match.column for name, match in matches.items()}
    _check_widths(table, rows)
    cells = {
        field.name: _cells(rows, table.sources[field.name], field)
        for field in layout.fields
        if field.name in matches
    }
    for field in layout.fields:
        if field.parts and field.name in cells:
            _split(table, cells, field)
    _settle_x_and_y(table, cells)
    conventions = settle(table, cells)
    for name, column in cells.items():
        field, unit = layout[name], matches[name].unit if name in matches else ""
        parse = parser(field, unit, conventions, strict=table.reading.decimal is not None)
        has_points = conventions.marks.get(name, "point") == "point"
        plain = plain_column(field, column, has_points=has_points) if field.units.get(unit, 1) == 1 else None
        table.columns[name] = plain or _convert(table, field, column, parse)
        _note_conversions(table, field, unit, column)


def _cells(rows: list[list[Cell]], column: int, field: Field) -> list[Cell]:
    raw = [row[column] if column < len(row) else "" for row in rows]
    cells = [
        cell.strip(_BLANKS) if type(cell) is str else cell if type(cell) is float else _plain(cell)
        for cell in raw
    ]
    if field.type in ("code", "text") or field.filled or _NOTHING.isdisjoint(cells):
        return cells
    return ["" if cell in _NOTHING else cell for cell in cells]


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else cell


def _check_widths(table: Table, rows: list[list[Cell]]) -> None:
    """Cells under no header are ignored aloud, unless they show that a stray separator shifted the row."""
    titles = table.header.titles
    untitled = {column for column, title in enumerate(titles) if not title} - set(table.sources.values())
    filled = set()
    for index, row in enumerate(rows):
        if len(row) > len(titles) and any(as_text(cell).strip() for cell in row[len(titles) :]):
            separator = quoted(table.sheet.separator)
            count = f"it has {len(row)} cells and the header {len(titles)}."
            table.reject(index, None, f"{count} Put quotation marks round any cell with a {separator} in it.")
        for column in untitled:
            if column < len(row) and as_text(row[column]).strip():
                filled.add(column)
    if filled:
        table.notes.append(
            f"Ignored, with no header: column {', '.join(map(column_letters, sorted(filled)))}."
        )


def _convert(table: Table, field: Field, cells: list[Cell], parse: Callable[[Cell], object]) -> list[Any]:
    """Each distinct cell is parsed once: a day's times and dates repeat."""
    values: dict[Cell, object] = {"": field.default}
    faults: dict[Cell, str] = {"": "it is empty. Fill it in."} if field.filled else {}
    for cell in set(cells) - {""}:
        try:
            values[cell] = parse(cell)
        except Unreadable as error:
            faults[cell] = str(error)
    if not faults.keys().isdisjoint(cells):
        for index, cell in enumerate(cells):
            if cell in faults:
                table.reject(index, field.name, faults[cell])
    return list(map(values.get, cells))


def _split(table: Table, cells: dict[str, list[Cell]], field: Field) -> None:
    """Turn a column of windows or positions into two, unless the sheet has those two as well."""
    whole = cells.pop(field.name)
    if all(part in cells for part in field.parts) and not table.header.matches[field.name].by_hand:
        return
    pairs = _convert(table, field, whole, split_window if field.type == "window" else split_position)
    title = squeezed(table.header.titles[table.sources[field.name]])
    parts = (
        field.parts[::-1] if field.type == "position" and title.startswith(("lon", "lng")) else field.parts
    )
    for side, part in enumerate(parts):
        cells[part] = [pair[side] if pair else "" for pair in pairs]
        table.sources[part] = table.sources[field.name]


def _settle_x_and_y(table: Table, cells: dict[str, list[Cell]]) -> None:
    """Maps put the longitude under x and many people the latitude. Only a value past 90 tells which."""
    matches = table.header.matches
    if not all(name in matches and name in cells for name in ("latitude", "longitude")):
        return
    y, x = matches["latitude"], matches["longitude"]
    if (
        y.by_hand
        or x.by_hand
        or not squeezed(table.header.titles[x.column]).removeprefix("coord").startswith("x")
    ):
        return
    x_title, y_title = table.title(x.column), table.title(y.column)
    x_size, y_size = _typical_size(cells["longitude"]), _typical_size(cells["latitude"])
    require(
        max(x_size, y_size) <= 180,
        f"{table.place()}: {x_title} and {y_title} are not degrees. Convert them to latitude and longitude.",
    )
    if (x_size > 90) == (y_size > 90):
        raise InputError(
            f"{table.place()}: {x_title} and {y_title} are ambiguous: either could be the latitude. "
            f"Settle it with --map longitude={x_title} --map latitude={y_title}, or the other way round."
        )
    if y_size > 90:
        cells["latitude"], cells["longitude"] = cells["longitude"], cells["latitude"]
        table.sources |= {"latitude": x.column, "longitude": y.column}
    longitude = table.title(table.sources["longitude"])
    table.notes.append(f"{longitude} is taken as the longitude, since it passes 90. --map settles it.")


def _typical_size(cells: list[Cell]) -> float:
    sizes = []
    for cell in cells[:1000]:
        with suppress(Unreadable):
            sizes.append(abs(parse_degrees(cell, "EW")))
    return sorted(sizes)[len(sizes) // 2] if sizes else 0


def _note_conversions(table: Table, field: Field, unit: str, cells: list[Cell]) -> None:
    title = table.title(table.sources[field.name])
    if field.type != "time" and field.units.get(unit, 1) != 1:
        table.notes.append(f"{title} is in {unit}, and is multiplied by {field.units[unit]:.6g}.")
    if field.type == "priority":
        said = {squeezed(as_text(cell)) for cell in set(cells)}
        if ranks := [f"{word} is {rank}" for word, rank in PRIORITIES.items() if word in said]:
            table.notes.append(f"In {title}, {', '.join(ranks)}. The higher is served first.")
