"""Finding a place for every job in a fleet that seems too small.

Jobs may be left out, each at a price that grows for as long as it is. The hard ones thus push the
easy ones out, until the easy ones find room too.
"""

from functools import partial

from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.day import Day, Indexes, Records
from tdvrp.solver.search.crew import SPLITS, Crew
from tdvrp.solver.search.worker import Worker

LONGEST_ROUND, PATIENCE = 0.01, 0.3  # shares of the budget
LEAST_EFFORT = 30  # a large day may have had no real try in its share of the budget
TEMPERATURE = 0.5
TENFOLD_IN = 0.2  # an absence costs one leg at first, and grows dearer with each share of the budget
REMOVALS, STRING_LENGTH = 6.0, 4.5  # short strings from several tours make room sooner than a long one
SAME_HOUR = 0.4
FIRST_SPARE_MOVES, MORE_MOVES = 4.0, 1.1
HOPELESS, FEW_JOBS, SHORTEST_WAIT = 0.1, 5, 0.04  # with such a share of the jobs left out, patience is short
FAIR_TRY = 20  # iterations for each job: a case that is not hopeless may look so for half as long
SMALL_DAY = 150  # up to this many jobs, every gap is tried


def is_hopeless(absent: int, members: int) -> bool:
    return absent > max(HOPELESS * members, FEW_JOBS)


def prepare(
    worker: Worker,
    day: Day,
    steps: Records,
    members: Indexes,
    vehicles: Records | None = None,
    *,
    priced: bool = False,
) -> Draft:
    """Unless `priced`, duty and late or early stops count for nothing meanwhile. Hard windows still hold."""
    worker.search.job_marks["absences"] = 1
    return worker.load(day._replace(priced=priced and day.priced), steps, members, vehicles)


def press(crew: Crew, worker: Worker, max_vehicles: int, began: float, until: float) -> int:
    """Go on until every member is served, at the longest. Returns the fewest that were ever left out."""
    terms = crew.terms(TEMPERATURE)._replace(
        vehicle=0.0,
        max_vehicles=max_vehicles,
        removals=REMOVALS,
        string_length=STRING_LENGTH,
        splits=SPLITS,
        same_hour=SAME_HOUR * crew.day.lenient,
    )
    if len(crew.jobs) <= SMALL_DAY:
        terms = terms._replace(near=0)
    while worker.absent and worker.within(until):
        price = 10 ** ((worker.done - began) / TENFOLD_IN)
        worker.run_batch(terms._replace(absence=price * crew.leg))
    return int(worker.search.best.missing.sum())


def insist(
    crew: Crew,
    day: Day,
    steps: Records,
    members: Indexes,
    max_vehicles: int,
    until: float,
    patience: float,
    *,
    optional: bool = False,
) -> Draft:
    """The plan that came closest to serving all members.

    It gives up after a share of the budget without coming closer: `patience` when one job is left
    out, and less when there are more. Where success is `optional`, it is soon done with a hopeless
    case. A thread then also starts again when it has moved too many jobs from their tours in the plan
    in force, and may move more each time.
    """
    closest = crew.each(lambda worker: prepare(worker, day, steps, members))[0]
    fewest = len(members) - len(closest.steps)
    began = improved = crew.done
    needed_moves, spare_moves = closest.score.moved + fewest, FIRST_SPARE_MOVES
    if optional and day.lenient:
        patience *= 2  # soft windows leave many ways to go on, and so a stall says less
    if not fewest:
        crew.workers[0].done += 1e-3  # or a caller that keeps asking would never run out of budget
    while fewest and crew.within(until):
        stalled = crew.done - improved
        waits, least_effort = patience, LEAST_EFFORT * patience
        if optional and is_hopeless(fewest, len(members)):
            waits, least_effort = min(patience, SHORTEST_WAIT), FAIR_TRY
        if stalled > waits / fewest**0.7 and crew.effort(stalled) > least_effort:
            break
        # Rounds start short, since most attempts succeed at once and the others would wait for nothing.
        pauses = crew.done + min(crew.done - began, LONGEST_ROUND) + 1e-9
        absent = crew.each(partial(press, crew, max_vehicles=max_vehicles, began=began, until=pauses))
        if min(absent) < fewest:
            fewest, improved = min(absent), crew.done
            closest = crew.workers[absent.index(fewest)].best
        for worker in crew.workers if optional and crew.replanning else ():
            if worker.current.score.moved > needed_moves + spare_moves:
                prepare(worker, day, steps, members)
                spare_moves *= MORE_MOVES
    return closest
