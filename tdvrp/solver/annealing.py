"""Cooling a plan in rounds. Threads share a large day between them, and race each other on a small one."""

import numpy as np

from tdvrp.solver.crew import Crew, K, Worker
from tdvrp.solver.draft import Draft, joined, left_out, tours_of
from tdvrp.solver.kernels.day import Indexes, Records, Score

ROUNDS = 60
JOBS_TO_SHARE, TOURS_TO_SHARE = 150, 6  # for each thread


def anneal_rounds(crew: Crew, until: float, quickly: bool = False) -> None:
    began, threads = crew.done, len(crew.workers)
    hot, cold = K("hot", 3), K("cold", 0.03)
    if quickly:
        hot = K("qhot", 0.5)
    soft = K("soft", 0) if len(crew.best.steps) == len(crew.jobs) else 0
    price = [soft] * threads

    def work(worker: Worker, index: int) -> None:
        tally = worker.search.tally
        while worker.within(round_ends):
            cooled = (worker.done - began) / (until - began)
            terms = crew.terms(hot * (cold / hot) ** cooled)
            if soft:
                terms = terms._replace(
                    absence=price[index] * crew.unit,
                    max_vehicles=crew.best.score.vehicles if crew.day.objective != 2 else terms.max_vehicles,
                )
            tally["incomplete"], before = 0, worker.iterations
            worker.run_batch(terms)
            if soft:
                price[index] *= (
                    1.05 if tally["incomplete"][0] > K("inc", 0.5) * (worker.iterations - before) else 0.95
                )
                price[index] = min(max(price[index], 1), 1000)

    crew.each(lambda worker: setattr(worker.search.job_marks, "absences", 1))
    current = crew.best
    shared = threads > 1 and len(current.steps) >= JOBS_TO_SHARE * threads
    shared = shared and current.score.vehicles >= TOURS_TO_SHARE * threads
    shared = shared and crew.max_vehicles >= len(crew.jobs)
    if not shared:
        crew.each(lambda worker: worker.load(crew.day, current.steps, crew.jobs))
    while crew.within(until):
        round_ends = min(crew.done + 1 / ROUNDS, until)
        if shared:
            crew.each(lambda worker, part: worker.load(crew.day, *part), _divide(crew, current))
        crew.each(work, range(threads))
        if shared:
            current = _merged([worker.current for worker in crew.workers])
            crew.consider(_merged([worker.best for worker in crew.workers]))
        else:
            for worker in crew.workers:
                crew.consider(worker.best)
        crew.report()


def _merged(parts: list[Draft]) -> Draft:
    return Draft(
        joined(part.steps for part in parts),
        Score(*map(sum, zip(*(part.score for part in parts), strict=True))),
    )


def _divide(crew: Crew, draft: Draft) -> list[tuple[Records, Indexes, Records]]:
    """Cut the day in bands along a random direction: for each thread its tours, jobs and vehicles."""
    day, threads, tours = crew.day, len(crew.workers), tours_of(draft.steps)
    sites, random = day.jobs["site"], crew.workers[0].random
    one, other = random.choice(sites, 2, replace=False)
    with np.errstate(invalid="ignore"):
        along = np.nan_to_num(day.free_time[one, sites] - day.free_time[other, sites], posinf=0, neginf=0)
    middles = np.array([along[tour["job"]].mean() for tour in tours])
    order = np.argsort(middles, kind="stable")
    sizes = np.array([len(tours[index]) for index in order])
    bands = (np.cumsum(sizes) - sizes / 2) * threads // sizes.sum()
    absent = left_out(day, draft.steps)
    absent_bands = bands[np.searchsorted(middles[order], along[absent]).clip(max=len(tours) - 1)]
    kinds = np.array([tours[index]["kind"][0] for index in order])
    idle, turns = (
        day.kinds["count"] - np.bincount(kinds, minlength=len(day.kinds)),
        random.permutation(threads),
    )
    parts = []
    for band, turn in enumerate(turns):
        steps = joined(tours[index] for index in order[bands == band])
        vehicles = np.bincount(kinds[bands == band], minlength=len(day.kinds)) + (idle + turn) // threads
        parts.append((steps, np.concatenate([steps["job"], absent[absent_bands == band]]), vehicles))
    return parts
