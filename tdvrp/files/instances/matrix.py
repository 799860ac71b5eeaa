"""VRPLIB's EDGE_WEIGHT_SECTION, whose numbers may be wrapped over lines in any way."""

import numpy as np

from tdvrp.files.instances.lines import Line
from tdvrp.model.travel import Matrix

# Whether a triangle's rows lie below the diagonal, and whether they include it.
TRIANGLES = {
    "LOWER_ROW": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_ROW": (False, False),
    "UPPER_DIAG_ROW": (False, True),
}


class MatrixSection:
    def __init__(self, heading: Line, size: int, layout: str) -> None:
        if layout != "FULL_MATRIX" and layout not in TRIANGLES:
            raise heading.error(
                f"the format {layout} is not supported. Use FULL_MATRIX, {', '.join(TRIANGLES)}."
            )
        self.heading, self.size, self.layout = heading, size, layout
        triangle = size * (size - 1) // 2 + size * TRIANGLES[layout][1] if layout in TRIANGLES else None
        self.numbers = np.empty(size * size if triangle is None else triangle)
        self.filled = 0

    def add(self, line: Line) -> None:
        cells = line.cells
        if self.filled + len(cells) > len(self.numbers):
            raise line.error(f"the matrix has too many numbers. {self._expected()}")
        try:
            numbers = np.array(cells, dtype=np.float64)
        except ValueError:
            numbers = None
        if numbers is None or not numbers.min() >= 0:
            numbers = np.array([line.figure(cell, "a leg", least=0) for cell in cells])
        self.numbers[self.filled : self.filled + len(cells)] = numbers
        self.filled += len(cells)

    def finish(self) -> Matrix:
        if self.filled < len(self.numbers):
            raise self.heading.error(f"the matrix has only {self.filled:,} numbers. {self._expected()}")
        legs = self._mirrored() if self.layout in TRIANGLES else self.numbers.reshape(self.size, self.size)
        np.fill_diagonal(legs, 0.0)
        return legs

    def _mirrored(self) -> Matrix:
        lower, diagonal = TRIANGLES[self.layout]
        legs, used = np.empty((self.size, self.size)), 0
        for row in range(self.size):
            first, end = (0, row + diagonal) if lower else (row + 1 - diagonal, self.size)
            legs[row, first:end] = legs[first:end, row] = self.numbers[used : used + end - first]
            used += end - first
        return legs

    def _expected(self) -> str:
        return f"A {self.layout} of DIMENSION {self.size} has {len(self.numbers):,}."
