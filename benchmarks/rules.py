"""What the rules of a real fleet cost in speed: the same generated days with none of them, and with all."""

from collections.abc import Sequence

import click

from benchmarks.days import RUSH_HOURS, compile_solver, town, with_every_rule
from benchmarks.tables import print_machine, print_table
from tdvrp.files.instances import problem_from
from tdvrp.model import Options, Plan, Problem
from tdvrp.solver import solve


def speed(plans: Sequence[Plan]) -> float:
    """Iterations a second for the search, and plans a second for a construction."""
    return sum(plan.iterations or 1 for plan in plans) / sum(plan.seconds for plan in plans)


def compare(days: Sequence[Problem], options: Options, unit: str) -> list[Sequence[object]]:
    pairs = [(solve(day, options), solve(with_every_rule(day), options)) for day in days]
    plain, ruled = zip(*pairs, strict=True)
    return [
        (
            options.method,
            rules,
            f"{speed(plans):,.{0 if speed(plans) > 100 else 2}f} {unit}",
            f"{speed(plans) / speed(plain):.0%}",
            sum(plan.summary.vehicles for plan in plans),
            sum(plan.summary.unserved for plan in plans),
            sum(len(tour.breaks) for plan in plans for tour in plan.tours),
        )
        for rules, plans in (("none", plain), ("all", ruled))
    ]


@click.command(help=__doc__)
@click.option("--orders", default=200, show_default=True, type=click.IntRange(10))
@click.option("--days", "count", default=3, show_default=True, type=click.IntRange(1))
@click.option("--seconds", default=5.0, show_default=True, help="The search's time limit.")
def main(orders: int, count: int, seconds: float) -> None:
    print_machine()
    compile_solver()
    solve(with_every_rule(problem_from(town(10), RUSH_HOURS)), Options(iterations=10))
    days = [problem_from(town(orders, seed), RUSH_HOURS) for seed in range(count)]
    print_table(
        f"Totals over {count} days of {orders} orders, on one thread",
        ["method", "rules", "speed", "share", "vehicles", "unserved", "breaks"],
        compare(days, Options("mt", time_limit=600, threads=1), "plans/s")
        + compare(days, Options("search", seconds, threads=1), "iterations/s"),
    )


if __name__ == "__main__":
    main()
