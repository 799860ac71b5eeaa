"""Comparisons that forgive rounding and never pass a NaN."""

import math

ROUNDING = 1e-5


def exceeds(figure: float, limit: float) -> bool:
    return not figure <= limit + ROUNDING


def differs(figure: float, expected: float) -> bool:
    return not math.isclose(figure, expected, rel_tol=1e-9, abs_tol=ROUNDING)


def amount(figure: float) -> str:
    return f"{figure:,.3f}".rstrip("0").rstrip(".")
