"""The results as a table for each row, and a drawing of quality against time."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.search.rows import ROWS
from benchmarks.search.runs import Result
from benchmarks.tables import print_table

NAMES = {"search": "tdvrp", "mt": "tdvrp mt", "pyvrp": "PyVRP", "kayros": "KAYROS"}
COLOURS = {"search": "#0b62a4", "mt": "#7a7a7a", "pyvrp": "#d9730d", "kayros": "#2c8a4b"}
TOTALS = ("unserved", "vehicles", "late", "early", "distance")


def _by_row_and_solver(results: Sequence[Result]) -> dict[str, dict[str, list[Result]]]:
    groups: dict[str, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for result in results:
        groups[result.run.row][result.run.solver].append(result)
    return groups


def print_totals(results: Sequence[Result]) -> None:
    for name, solvers in _by_row_and_solver(results).items():
        lines: list[Sequence[object]] = [
            (
                NAMES[solver],
                group[0].run.threads,
                *(sum(getattr(result.summary, figure) for result in group) for figure in TOTALS),
                sum(bool(result.faults) for result in group),
            )
            for solver, group in solvers.items()
        ]
        first = next(iter(solvers.values()))
        if published := ROWS[name].published([result.run.file for result in first]):
            source, vehicles, distance = published
            lines.append((source, None, None, vehicles, None, None, distance, None))
        title = f"{ROWS[name].title}: totals over {len(first)} files, {first[0].run.seconds:g} s each"
        print_table(title, ["solver", "threads", *TOTALS, "invalid plans"], lines)


def print_files(results: Sequence[Result]) -> None:
    for name, solvers in _by_row_and_solver(results).items():
        lines = []
        for same_file in zip(*solvers.values(), strict=True):
            file = same_file[0].run.file
            cells = [f"{result.summary.vehicles} / {result.summary.distance:,.1f}" for result in same_file]
            known = ROWS[name].published([file])
            lines.append((file, *cells, known and f"{known[1]} / {known[2]:,.1f}"))
        title = f"{ROWS[name].title}: vehicles / distance"
        print_table(title, ["file", *map(NAMES.get, solvers), "best known"], lines)


def draw(results: Sequence[Result], path: Path) -> None:
    """A line starts once the solver has a plan for every file. Rows with one solver are drawn only alone."""
    from matplotlib.figure import Figure

    rows = _by_row_and_solver(results)
    rows = {name: solvers for name, solvers in rows.items() if len(solvers) > 1} or rows
    figure = Figure(figsize=(10, 2.7 * len(rows)), layout="constrained")
    for strip, (name, solvers) in zip(
        figure.subfigures(len(rows), squeeze=False).flat, rows.items(), strict=True
    ):
        strip.suptitle(ROWS[name].title, fontsize=11)
        panels = strip.subplots(1, 2)
        for solver, group in solvers.items():
            moments = np.linspace(0, group[0].run.seconds, 101)
            totals = sum(_best_at(result, moments) for result in group)
            for panel, values in zip(panels, totals.T, strict=True):
                panel.step(moments, values, where="post", label=NAMES[solver], color=COLOURS[solver])
        for panel, label in zip(panels, ("vehicles", "cost"), strict=True):
            panel.set(xlabel="seconds a file", ylabel=f"total {label}", xlim=(0, None))
            panel.locator_params(axis="y", integer=True)
            panel.grid(alpha=0.3)
        panels[0].legend(frameon=False)
    figure.savefig(path, dpi=110)


def _best_at(result: Result, moments: np.ndarray) -> np.ndarray:
    """Vehicles and cost at each moment: NaN before the first plan, and the final plan's at the last."""
    history = np.array([(-1.0, np.nan, np.nan), *result.history])
    latest = np.searchsorted(np.maximum.accumulate(history[:, 0]), moments, side="right") - 1
    latest[-1] = len(history) - 1
    return history[latest, 1:]
