"""One solver on one file: timed, checked, and kept as a line of JSON."""

import importlib
import json
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from benchmarks import data
from benchmarks.checking import all_faults
from benchmarks.peers import Tours
from benchmarks.search.rows import ROWS
from tdvrp.files.instances import problem_from, read_instance
from tdvrp.model import Options, Plan, Problem, Progress, Route, Summary
from tdvrp.solver import evaluate, solve

OURS = ("search", "mt")
PEERS = ("pyvrp", "kayros")

History = list[tuple[float, int, float]]  # seconds, vehicles and cost of each better plan


class Run(NamedTuple):
    row: str
    file: str
    solver: str
    seconds: float
    threads: int
    seed: int


@dataclass(frozen=True)
class Result:
    run: Run
    summary: Summary
    took: float
    iterations: int
    history: History
    faults: list[str]


def perform(run: Run) -> Result:
    row = ROWS[run.row]
    [path] = data.files(row.folder, run.file)
    problem = problem_from(read_instance(path), row.rules)
    plan, history = _ours(problem, run) if run.solver in OURS else _peer(problem, run)
    took = plan.seconds if run.solver in OURS else run.seconds
    history.append((took, plan.summary.vehicles, plan.summary.cost))
    return Result(
        run, plan.summary, took, plan.iterations, history, all_faults(path, row.rules, problem, plan)
    )


def _ours(problem: Problem, run: Run) -> tuple[Plan, History]:
    history: History = []
    started = perf_counter()

    def note(best: Progress) -> None:
        if best.vehicles is not None and best.cost is not None and not best.unserved:
            history.append((perf_counter() - started, best.vehicles, best.cost))

    options = Options(run.solver, time_limit=run.seconds, seed=run.seed, threads=run.threads)
    return solve(problem, options, on_progress=note), history


def _peer(problem: Problem, run: Run) -> tuple[Plan, History]:
    """A peer's plans are priced after its time is up, and it is judged on the best of them."""
    found: list[tuple[float, Tours]] = []
    peer = importlib.import_module(f"benchmarks.peers.{run.solver}")
    peer.improve(problem, run.seconds, run.seed, lambda seconds, tours: found.append((seconds, tours)))
    history: History = []
    best: Tours = []
    best_rank = None
    for seconds, tours in found:
        distance = sum(
            problem.travel.length(*leg) for tour in tours for trip in tour for leg in pairwise([0, *trip, 0])
        )
        rank = (0 if problem.objective == "cost" else len(tours), distance)
        if best_rank is None or rank < best_rank:
            best, best_rank = tours, rank
            history.append((seconds, len(tours), distance))
    routes = [Route("vehicle", tuple(tuple(map(str, trip)) for trip in tour)) for tour in best]
    return evaluate(problem, routes)[0], history


def append(path: Path, result: Result) -> None:
    with path.open("a") as file:
        print(json.dumps(asdict(result)), file=file)


def load(path: Path) -> dict[Run, Result]:
    """The latest result of each run."""
    results = {}
    for line in path.read_text().splitlines() if path.exists() else ():
        kept = json.loads(line)
        result = Result(**kept | {"run": Run(*kept["run"]), "summary": Summary(**kept["summary"])})
        results[result.run] = result
    return results
