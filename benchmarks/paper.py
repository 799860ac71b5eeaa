"""The paper's experiment: Solomon's 56 files under three speed profiles, by the three constructions."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import mean
from typing import NamedTuple

import click

from benchmarks import data
from benchmarks.checking import all_faults
from benchmarks.days import compile_solver
from benchmarks.tables import print_machine, print_table
from tdvrp.files.instances import Rules, problem_from, read_instance
from tdvrp.model import Method, Options, Summary
from tdvrp.solver import solve

METHODS: tuple[Method, ...] = ("st", "st-gh", "mt")
PROFILES = ("1a", "2a", "3a")
FIGURES = ("vehicles", "late", "early", "cost", "seconds")
# Nueangnitnaraporn and Karoonsoontawong: percent by which the second method beats st, in each of FIGURES.
PUBLISHED = {
    ("mt", "C1"): (2.22, -20.11, 4.63, 0.16, -10.22),
    ("mt", "C2"): (0, 8.33, -20.83, 0.17, -6.39),
    ("mt", "R1"): (-0.06, -15.05, -23.79, 0.07, -3.78),
    ("mt", "R2"): (0, 0, 0, 0, -1.39),
    ("mt", "RC1"): (0.92, -16.74, -56.82, -0.95, -12.07),
    ("mt", "RC2"): (0, -4.17, 0, -0.19, -1.82),
    ("st-gh", "RC1"): (1.59, 0, 0, -0.07, None),
}


class Case(NamedTuple):
    name: str
    profile: str
    method: Method
    capacity: float | None


class Result(NamedTuple):
    case: Case
    summary: Summary
    seconds: float

    def figure(self, name: str) -> float:
        return self.seconds if name == "seconds" else float(getattr(self.summary, name))


def run(case: Case) -> Result:
    [path] = data.files("solomon", case.name)
    rules = Rules(speeds=case.profile, tolerance=0.1, capacity=case.capacity)
    problem = problem_from(read_instance(path), rules)
    plan = solve(problem, Options(case.method, time_limit=600, threads=1))
    if found := all_faults(path, rules, problem, plan):
        raise click.ClickException(f"{case}: {found[0]}")
    return Result(case, plan.summary, plan.seconds)


def total(results: Sequence[Result], method: Method, figure: str) -> float:
    return sum(result.figure(figure) for result in results if result.case.method == method)


def gain(results: Sequence[Result], method: Method, figure: str, published: float | None) -> str:
    before, after = total(results, "st", figure), total(results, method, figure)
    ours = f"{100 * (before - after) / before:.2f}" if before else "-"
    return ours if published is None else f"{ours} ({published:g})"


def report(results: Sequence[Result], capacity: float | None) -> None:
    trucks = "the files' capacity" if capacity is None else f"capacity {capacity:g}"
    classes = {
        name: members
        for name in data.CLASSES
        if (members := [result for result in results if data.solomon_class(result.case.name) == name])
    } | {"all": list(results)}
    print_table(
        f"Totals over {len(results) // len(METHODS)} problems, {trucks}",
        ["class", "method", "unserved", *FIGURES[:-1], "seconds"],
        [
            (name, method, *(total(members, method, figure) for figure in ("unserved", *FIGURES)))
            for name, members in classes.items()
            for method in METHODS
        ],
    )
    for method in METHODS[1:]:
        rows = []
        for name, members in classes.items():
            in_paper = capacity is None and name != "all"
            published = PUBLISHED.get((method, name), (0, 0, 0, 0, None)) if in_paper else (None,) * 5
            rows.append(
                (name, *(gain(members, method, *pair) for pair in zip(FIGURES, published, strict=True)))
            )
        beside = "; the paper's figures in brackets" if capacity is None else ""
        print_table(f"Percent by which {method} beats st, {trucks}{beside}", ["class", *FIGURES], rows)
    headline = [result for result in results if (result.case.method, result.case.profile) == ("mt", "2a")]
    seconds = [result.seconds for result in headline]
    print(
        f"\nmt on {len(headline)} files with profile 2a, {trucks}: {total(headline, 'mt', 'vehicles'):.0f} "
        f"vehicles and a distance of {total(headline, 'mt', 'distance'):,.0f}. "
        f"A file takes {mean(seconds):.2f} s on one core, and the slowest {max(seconds):.2f} s."
    )


@click.command(help=__doc__)
@click.option("--files", "pattern", default=".*", help="A regular expression for file names, like 'R1.*'.")
@click.option("--jobs", default=1, type=click.IntRange(1), help="Problems planned side by side.")
def main(pattern: str, jobs: int) -> None:
    names = [path.stem for path in data.files("solomon", pattern)]
    if not names:
        raise click.BadParameter("no file matches.", param_hint="--files")
    print_machine()
    compile_solver()
    with ProcessPoolExecutor(jobs, initializer=compile_solver) as pool:
        for capacity in (None, 50):
            cases = [Case(n, profile, m, capacity) for n in names for profile in PROFILES for m in METHODS]
            report(list(pool.map(run, cases)), capacity)


if __name__ == "__main__":
    main()
