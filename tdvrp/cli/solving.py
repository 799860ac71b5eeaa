"""What the commands that plan have in common: their flags, live progress, and Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import click
import rich.progress
from rich.console import Console
from rich.table import Column

from tdvrp.cli.printing import plain
from tdvrp.model import METHODS, Progress, Weights

COMPILING = "Compiling the solver. This takes up to a minute, once, and is outside the time limit."
STOPPING = "Stopping with the best plan so far. Press Ctrl-C again to discard it."


def _weights(_context: click.Context, _flag: click.Parameter, texts: tuple[str, ...]) -> Any:
    vectors = []
    for text in texts:
        try:
            vectors.append(Weights(*map(float, text.split(","))))
        except (TypeError, ValueError):
            raise click.BadParameter(
                f'cannot read "{text}". Give 3 to 7 numbers, like 0.7,0.2,0.1: {", ".join(Weights._fields)}.'
            ) from None
    return tuple(vectors) or None


# Keyed by the field of Options that each sets.
FLAGS = {
    "method": click.option(
        "--method", type=click.Choice(METHODS), help="How to plan. Default: the depot's own, or search."
    ),
    "time_limit": click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Time to plan in. Default: grows with the day."
    ),
    "iterations": click.option(
        "--iterations", type=int, metavar="N", help="A budget of work for search, so that a run repeats."
    ),
    "seed": click.option("--seed", type=int, metavar="N", help="Seed of the search's random choices."),
    "threads": click.option("--threads", type=int, metavar="N", help="Default: every core."),
    "look_ahead": click.option(
        "--look-ahead",
        type=int,
        metavar="N",
        help="Candidates a construction tries at each step. Default: 5.",
    ),
    "weights": click.option(
        "--weights",
        multiple=True,
        callback=_weights,
        metavar="W,W,W",
        help=f"A construction's weight vector: 3 to 7 of {', '.join(Weights._fields)}. Repeat for several.",
    ),
}


def solver_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command `as_json`, and `flags`: the fields of Options that the user typed."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        typed = {name: value for name in FLAGS if (value := arguments.pop(name)) is not None}
        command(flags=typed, **arguments)

    decorated = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")(with_flags)
    for flag in reversed(FLAGS.values()):
        decorated = flag(decorated)
    return decorated


class Watch:
    """Hand `on_progress` and `stop` to the solver."""

    def __init__(self, label: str, bar: rich.progress.Progress) -> None:
        self.stop = threading.Event()
        self._label = label
        self._bar = bar
        self._task = bar.add_task(label, total=1.0, best="")
        self._announced = False

    def on_progress(self, progress: Progress) -> None:
        if progress.phase == "compiling" and not self._announced:
            self._announced = True
            self._bar.console.print(COMPILING)
        description = f"{self._label}: {progress.phase}"
        self._bar.update(self._task, description=description, completed=progress.done, best=_best(progress))


def _best(progress: Progress) -> str:
    if progress.vehicles is None:
        return ""
    counts = {
        "unserved": progress.unserved or None,
        "vehicle" if progress.vehicles == 1 else "vehicles": progress.vehicles,
        "late": progress.late,
        "early": progress.early,
    }
    figures = [f"{count:,} {name}" for name, count in counts.items() if count is not None]
    return ", ".join(figures if progress.cost is None else [*figures, f"cost {progress.cost:,.0f}"])


@contextmanager
def watching(label: str) -> Iterator[Watch]:
    """Shows the best plan so far on a terminal. The first Ctrl-C sets `stop`, and a second one aborts."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    bar = rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(bar_width=12),
        rich.progress.TimeElapsedColumn(Column(no_wrap=True, min_width=len("0:00:00"))),
        rich.progress.TextColumn("{task.fields[best]}"),
        console=console,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    watch = Watch(plain(label), bar)

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        watch.stop.set()
        console.print(STOPPING)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with bar:
            yield watch
    finally:
        signal.signal(signal.SIGINT, previous)
