"""Finding a place for every job in a fleet that seems too small.

Jobs may be left out, each at a price that grows for as long as it is. The hard ones thus push the
easy ones out, until the easy ones find room too.
"""

from tdvrp.solver.crew import Crew, K, Worker
from tdvrp.solver.draft import Draft
from tdvrp.solver.kernels.day import Day, Indexes, Records

LONGEST_ROUND = 0.01


def insist(
    crew: Crew,
    day: Day,
    steps: Records,
    members: Indexes,
    max_vehicles: int,
    until: float,
    patience: float,
    priced: bool = False,
) -> Draft:
    """The plan that came closest to serving all members.

    It gives up after a share of the budget without coming closer: `patience`, when one job is left out.
    """
    day = day._replace(priced=priced and day.priced)
    terms = crew.terms(K("fT", 1))._replace(
        absence=K("abs", 100) * crew.unit,
        insisting=True,
        vehicle=10 * crew.unit * (max_vehicles == crew.max_vehicles),
        max_vehicles=max_vehicles,
        removals=K("frem", 10),
        string_length=K("flen", 10),
        tail_swaps=K("ftail", 0.1),
        near=int(K("fnear", 0 if len(day.jobs) <= 150 else 25)),
    )

    def prepare(worker: Worker) -> Draft:
        worker.search.job_marks["absences"] = 1
        return worker.load(day, steps, members)

    def work(worker: Worker) -> int:
        while worker.absent and worker.within(round_ends):
            worker.run_batch(terms)
        return worker.fewest_absent

    fewest = len(members) - len(crew.each(prepare)[0].steps)
    began = improved = crew.done
    leader = crew.workers[0]
    while fewest and crew.within(min(until, improved + patience / fewest)):
        # Rounds start short, since most attempts succeed at once and the others would wait for nothing.
        round_ends = crew.done + min(crew.done - began, LONGEST_ROUND) + 1e-9
        absent = crew.each(work)
        if min(absent) < fewest:
            fewest, improved = min(absent), crew.done
            leader = crew.workers[absent.index(fewest)]
        crew.report()
    return leader.best
