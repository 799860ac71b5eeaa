"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import cast

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tdvrp.files.sheets.layout import Cell, Sheet
from tdvrp.files.sheets.limits import MAX_UNPACKED_MB, check_extent
from tdvrp.model.errors import InputError, require

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_COLUMN = re.compile(rb' r="([A-Z]{1,3})\d+"[^<>]*(?<!/)>')
_CELL_ROW = re.compile(rb'(?s).*<(?:\w+:)?c\s[^<>]*?\br="[A-Z]+(\d+)"')
_ZERO_FORMAT = re.compile(rb'<numFmt numFmtId="(\d+)" formatCode="(00+)"')


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(path: Path, raw: bytes, wanted: str | None) -> list[Sheet]:
    """The `wanted` sheet, by name or number, or else all that are not hidden."""
    try:
        if raw.startswith(_ZIP):
            _check_archive(path, raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = []
        for name in _choose(path, book, wanted):
            found = book.get_sheet_by_name(name)
            last_row, last_column = found.end or (0, 0)
            check_extent(path, last_row + 1, (last_row + 1) * (last_column + 1))
            sheets.append(Sheet(cast(list[list[Cell]], found.to_python(skip_empty_area=False)), name))
        if raw.startswith(_ZIP):
            _restore_hidden_text(zipfile.ZipFile(io.BytesIO(raw)), sheets)
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path.name} cannot be read as a workbook ({error}). Save it again as .xlsx, with no password."
        ) from None
    return sheets


def _choose(path: Path, book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = {str(number): sheet.name for number, sheet in enumerate(sheets, 1)}
    names |= {sheet.name.strip().casefold(): sheet.name for sheet in sheets}
    listed = ", ".join(f'"{sheet.name}"' for sheet in sheets)
    require(wanted.strip().casefold() in names, f'{path.name} has no sheet "{wanted}". It has {listed}.')
    return [names[wanted.strip().casefold()]]


def _check_archive(path: Path, raw: bytes) -> None:
    """Measure before parsing: one stray cell far away would have every cell up to it allocated."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    megabytes = sum(member.file_size for member in archive.infolist()) / 1e6
    require(
        megabytes <= MAX_UNPACKED_MB,
        f"{path.name} unpacks to {megabytes:,.0f} MB and the limit is {MAX_UNPACKED_MB} MB. "
        "Save the sheet alone, or divide it into smaller files.",
    )
    for member in archive.infolist():
        with archive.open(member) as packed:
            xml = packed.read(member.file_size + 1)  # fails its checksum if the stated size was a lie
        if "worksheets/" in member.filename:
            end = max(xml.rfind(b"</c>"), xml.rfind(b":c>"))
            last = _CELL_ROW.match(xml[max(end - 200_000, 0) : max(end, 0)])
            rows = int(last[1]) if last else 0
            check_extent(path, rows, 0)
            columns = max(map(column_index, set(_FILLED_COLUMN.findall(xml))), default=0) + 1
            check_extent(path, rows, rows * columns)


def column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def _restore_hidden_text(archive: zipfile.ZipFile, sheets: list[Sheet]) -> None:
    """Bring back what Excel shows and calamine drops: errors such as #N/A, and the zeros of 00042."""
    if "xl/workbook.xml" not in archive.namelist():
        return
    digits_of = _zero_padded_styles(archive)
    rows_of = {sheet.name: sheet.rows for sheet in sheets}
    for name, xml in _sheet_texts(archive, set(rows_of)):
        marks = [b't="e"', *(b's="%d"' % style for style in digits_of)]
        if not (present := [mark for mark in marks if mark in xml]):
            continue
        pattern = rb'<c r="([A-Z]+)(\d+)"([^<>]*? (?:%b)[^<>]*)(?<!/)>' % b"|".join(present)
        for letters, number, attributes in re.findall(pattern, xml):
            rows, row, column = rows_of[name], int(number) - 1, column_index(letters)
            if row >= len(rows) or column >= len(rows[row]):
                continue
            cell, style = rows[row][column], re.search(rb' s="(\d+)"', attributes)
            if b't="e"' in attributes:
                rows[row][column] = "#ERROR!"
            elif style and isinstance(cell, int | float) and float(cell).is_integer():
                rows[row][column] = str(int(cell)).zfill(digits_of[int(style[1])])


def _zero_padded_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    styles = _member(archive, "xl/styles.xml")
    formats = dict(_ZERO_FORMAT.findall(styles))
    cell_styles = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0]
    used = [_attribute(tag, b"numFmtId").encode() for tag in re.findall(rb"<xf\b[^<>]*>", cell_styles)]
    return {style: len(formats[number]) for style, number in enumerate(used) if number in formats}


def _sheet_texts(archive: zipfile.ZipFile, names: set[str]) -> Iterator[tuple[str, bytes]]:
    links = re.findall(rb"<Relationship [^<>]*>", _member(archive, "xl/_rels/workbook.xml.rels"))
    targets = {_attribute(link, b"Id"): _attribute(link, b"Target") for link in links}
    for tag in re.findall(rb"<sheet [^<>]*>", _member(archive, "xl/workbook.xml")):
        if (name := _attribute(tag, b"name")) in names:
            target = targets.get(_attribute(tag, b"r:id"), "")
            yield name, _member(archive, target[1:] if target.startswith("/") else f"xl/{target}")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb' %b="([^"]*)"' % name, tag)
    return unescape(found[1].decode(errors="replace")) if found else ""
