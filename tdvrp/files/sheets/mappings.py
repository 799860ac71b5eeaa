"""A way of reading a sheet, saved as a small JSON file for the next night."""

import json
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, get_args

from tdvrp.files.sheets.headers import column_letters
from tdvrp.files.sheets.layout import DateOrder, DecimalMark, Reading, TimeUnit
from tdvrp.files.sheets.table import Table
from tdvrp.model.errors import InputError, TdvrpError, require

_CHOICES = {"decimal": get_args(DecimalMark), "date_order": get_args(DateOrder), "times": get_args(TimeUnit)}


def save_mapping(path: Path, table: Table) -> None:
    """Saves the flags given and every column as it was read, so that a renamed one is noticed."""
    titles = table.header.titles
    columns = {name: "" for name, title in table.reading.columns.items() if not title}
    for name in table.header.matches:
        column = table.sources[name]
        is_own_title = column < len(titles) and titles[column] and titles.count(titles[column]) == 1
        if name in table or not any(table.sources[part] != column for part in table.layout[name].parts):
            columns[name] = titles[column] if is_own_title else column_letters(column)
    saved = {key: value for key, value in asdict(replace(table.reading, columns=columns)).items() if value}
    try:
        path.write_text(json.dumps(saved, ensure_ascii=False, indent=2) + "\n", encoding="utf-8")
    except OSError as error:
        raise TdvrpError(f"Cannot write {path}: {error.strerror}.") from None


def load_mapping(path: Path) -> Reading:
    try:
        saved = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"--map {path}: {error.strerror}. Write FIELD=HEADER, or name a file made by --save-map."
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved mapping ({error}). Make it again with --save-map.") from None
    require(isinstance(saved, dict), f"{path} is not a saved mapping. Make it again with --save-map.")
    for key, value in saved.items():
        require(_is_valid(key, value), f"{path}: {key} cannot be {value!r}. Make it again with --save-map.")
    return Reading(**saved)


def _is_valid(key: str, value: Any) -> bool:
    if key == "columns":
        return isinstance(value, dict) and all(isinstance(title, str) for title in value.values())
    is_known = key in (field.name for field in fields(Reading))
    return is_known and isinstance(value, str) and value in _CHOICES.get(key, [value])
