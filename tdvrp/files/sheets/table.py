"""A sheet once read: typed columns, how they were read, and the cells that could not be."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tdvrp.files.sheets.headers import Header, column_letters
from tdvrp.files.sheets.layout import Layout, Reading, Sheet, quoted
from tdvrp.model import InputError


@dataclass
class Table:
    """`columns[name][index]` is a field's value in the sheet's row `numbers[index]`."""

    path: Path
    sheet: Sheet
    header: Header
    layout: Layout
    reading: Reading
    numbers: list[int] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    sources: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: dict[int, dict[int, str]] = field(default_factory=dict)  # by data row, then column

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def column(self, name: str) -> list[Any]:
        """The field's values, all None if the sheet has no column for it."""
        return self.columns.get(name) or [None] * len(self.numbers)

    def good(self) -> list[int]:
        return [index for index in range(len(self.numbers)) if index not in self.faults]

    def rows(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each good row's index, with its values by field."""
        for index in self.good():
            yield index, {name: values[index] for name, values in self.columns.items()}

    def reject(self, index: int, name: str | None, message: str) -> None:
        """Mark a cell as bad, or with no field a whole row. A cell's first fault stands."""
        self.faults.setdefault(index, {}).setdefault(self.sources.get(name or "", -1), message)

    def drop_first_row(self) -> None:
        self.numbers = self.numbers[1:]
        self.columns = {name: values[1:] for name, values in self.columns.items()}
        self.faults = {index - 1: faults for index, faults in self.faults.items() if index}

    def title(self, column: int) -> str:
        titles = self.header.titles
        return quoted(titles[column]) if column < len(titles) and titles[column] else column_letters(column)

    def place(self, index: int | None = None, column: int = -1) -> str:
        parts = [self.path.name]
        if self.sheet.name:
            parts.append(f"sheet {quoted(self.sheet.name)}")
        if index is not None:
            parts.append(f"row {self.numbers[index]}")
        if column >= 0:
            parts.append(f"column {self.title(column)}")
        return ", ".join(parts)

    def fault_lines(self) -> list[str]:
        return [
            f"{self.place(index, column)}: {message}"
            for index, faults in sorted(self.faults.items())
            for column, message in sorted(faults.items())
        ]

    def raise_faults(self, advice: str = "") -> None:
        if self.faults:
            count = (
                f"{len(self.faults):,} of the {len(self.numbers):,} rows in {self.path.name} cannot be used."
            )
            raise InputError("\n".join([f"{count} {advice}".strip(), *self.fault_lines()]))

    def describe(self) -> list[str]:
        """How each column was read, which were ignored, and everything that had to be judged."""
        fields: dict[int, list[str]] = {}
        for name, column in sorted(self.sources.items(), key=lambda source: source[1]):
            if name in self.columns:
                fields.setdefault(column, []).append(name)
        width = max((len(self.title(column)) for column in fields), default=0)
        rows = "1 row" if len(self.numbers) == 1 else f"{len(self.numbers):,} rows"
        lines = [f"{self.place()}: {rows} under the header in row {self.header.row}."]
        lines += [f"  {self.title(k):<{width}}  read as {' and '.join(names)}" for k, names in fields.items()]
        ignored = [self.title(k) for k, title in enumerate(self.header.titles) if title and k not in fields]
        if ignored:
            lines.append(f"  Ignored: {', '.join(ignored)}. To use one, add --map FIELD=HEADER.")
        return lines + [f"  {note}" for note in self.notes]
