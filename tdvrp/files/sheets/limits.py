"""How large a file may be."""

from pathlib import Path

from tdvrp.model.errors import require

MAX_FILE_MB = 100
MAX_UNPACKED_MB = 400
MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
HEADER_ROWS = 50  # the header is looked for among this many rows that are not empty


def check_extent(path: Path, rows: int, cells: int) -> None:
    require(
        rows <= MAX_ROWS + 1,
        f"{path.name} has {rows:,} rows and the limit is {MAX_ROWS:,}. Divide it into smaller files.",
    )
    require(
        cells <= MAX_CELLS,
        f"{path.name} spans {cells:,} cells and the limit is {MAX_CELLS:,}. "
        "Delete stray cells and unused columns, or divide it into smaller files.",
    )
