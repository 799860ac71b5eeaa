"""Large days: time, peak memory and iterations a second, and two threads against one."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter

import click

from benchmarks import data
from benchmarks.days import RUSH_HOURS, compile_solver, town
from benchmarks.tables import print_machine, print_table
from tdvrp.files.instances import problem_from, read_instance
from tdvrp.model import Method, Options
from tdvrp.solver import solve

BELGIUM = 2750
RUNS: tuple[tuple[Method, int], ...] = (("mt", 2), ("search", 1), ("search", 2))
COLUMNS = (
    *("day", "stops", "method", "threads", "seconds", "peak MB", "iterations a second"),
    *("unserved", "vehicles", "late", "early", "cost"),
)


def measure(stops: int, options: Options) -> tuple[object, ...]:
    compile_solver()
    instance = read_instance(*data.files("belgium", ".*n2750.*")) if stops == BELGIUM else town(stops)
    problem = problem_from(instance, RUSH_HOURS)
    started = perf_counter()
    plan = solve(problem, options)
    seconds, summary = perf_counter() - started, plan.summary
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return (
        *(instance.name, len(problem.orders), options.method, options.threads, f"{seconds:.1f}", peak / 1e6),
        plan.iterations / seconds or None,
        *(summary.unserved, summary.vehicles, summary.late, summary.early, summary.cost),
    )


@click.command(help=__doc__)
@click.option(
    "--stops",
    "sizes",
    multiple=True,
    type=click.IntRange(1),
    default=(200, BELGIUM, 5000, 10_000),
    show_default=True,
    help=f"{BELGIUM} is Belgium's largest file, and any other size a generated town.",
)
@click.option("--seconds", default=30.0, show_default=True, help="The time limit.")
def main(sizes: tuple[int, ...], seconds: float) -> None:
    print_machine()
    # A process a run, so that each peak is that run's own. The first one fills the compiler's cache.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(compile_solver).result()
        rows = []
        for stops in sizes:
            for method, threads in RUNS:
                click.echo(f"{stops:,} stops, {method}, threads: {threads}", err=True)
                rows.append(pool.submit(measure, stops, Options(method, seconds, threads=threads)).result())
    print_table(f"Profile 2a, tolerance 0.1, reloads, a time limit of {seconds:g} s", COLUMNS, rows)


if __name__ == "__main__":
    main()
