"""What one thread of the search works on, and its bookkeeping."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.solver.kernels.compiler import inlined, whole
from tdvrp.solver.kernels.day import NONE, SCORE, Day, Indexes, Record, Records, blank, record
from tdvrp.solver.kernels.layout import Layout, first_reload, new_layout

JOB_MARK = record(
    absent_at="i4",  # its place in `absent`
    absences="f8",  # how hard it has proved to serve
    alone="f8",  # the least that a tour of its own costs
)
TOUR_MARK = record(touched_in="i8", seen_in="i8", ruined_in="i8", unsaved="?")
POOLED = record(job="u4", key="f8")
WAY = record(
    detour="f8",
    inward="f8",  # free-flow time to the job
    onward="f8",
    bound="f8",  # the least that it can cost
)
TALLY = record(
    random="u8",
    iteration="i8",
    scan="i8",
    focus="i8",  # the job near which seeds are drawn for now
    slots="i8",  # no tour lies at or past this slot
    vehicles="i8",  # in the trial
    next_reload="i8",
    reloads_end="i8",  # no reload in use lies at or past this node
    members="i8",
    absent="i8",
    offered="i8",  # members that filling has dealt with
    pooled="i8",
    handled="i8",
    touched="i8",
    unsaved="i8",
    wide_scans="f8",
    wide_gains="f8",  # scans that found a better gap than the near ones
)
CURRENT, BEST = 0, 1


class Search(NamedTuple):
    """An iteration edits `trial`, and then copies the touched tours to `current` or back from it."""

    trial: Layout
    current: Layout
    best: Layout
    scores: Records
    neighbours: Indexes
    apart: NDArray[np.float32]  # the least time between a job and each of its neighbours, either way
    solos: Records
    job_marks: Records
    tour_marks: Records
    ruined_in: NDArray[np.int64]  # by a trip's depot node
    listed_in: NDArray[np.int64]  # the scan that last listed each gap
    members: Indexes
    absent: Indexes  # members that `current` leaves out
    pool: Records  # jobs waiting to be put back
    handled: Indexes  # nodes that entered or left a tour in this iteration
    touched: Indexes
    unsaved: Indexes  # tours in which `best` differs from `current`
    gaps: Indexes
    ways: Records  # by way of the job, for each of the gaps
    tally: Records


class Terms(NamedTuple):
    """The objective as one number: what each count weighs against cost."""

    temperature: float
    vehicle: float
    late: float
    early: float
    move: float
    max_vehicles: int
    removals: float  # the mean number of jobs that an iteration takes out
    string_length: float
    splits: float  # the share of strings that spare some stops in their middle
    near: int  # up to how many neighbours' gaps are tried; 0 to try every gap
    fresh_trips: float  # how often the first job gets a trip of its own, though a gap would be cheaper
    trip_moves: float  # the share of iterations that first move a whole trip
    same_hour: float  # the share that takes strings from around one moment, in the nearest tours
    wide: float = 0.0  # how often the gaps that are not near are tried too
    overload: float = 0.0
    relief: float = 0.0  # the share of iterations that ruin around a late stop or an overloaded tour
    absence: float = 0.0  # above 0, the search insists: a job may be left out, at this much an absence
    persists: bool = False  # insisting goes on when no job is left out
    refund: float = 0.0  # the share of the cost of empty room that is let off


def new_search(day: Day, solos: Records, neighbours: Indexes, random: np.random.Generator) -> Search:
    jobs = len(day.jobs)
    slots = max(min(int(day.kinds["count"].sum()), jobs), 1)
    trial, current, best = (new_layout(day, slots) for _ in range(3))
    nodes = len(trial.links)
    tally = blank(1, TALLY)
    tally["random"] = random.integers(2**63)
    job_marks = blank(jobs, JOB_MARK)
    job_marks["alone"] = np.inf
    alone = np.where(solos["valid"], solos["cost"], np.inf).min(axis=1)
    np.minimum.at(job_marks["alone"], day.windows["job"], alone)
    return Search(
        trial,
        current,
        best,
        scores=blank(2, SCORE),
        neighbours=neighbours,
        apart=_least_times(day, neighbours),
        solos=solos,
        job_marks=job_marks,
        tour_marks=blank(slots, TOUR_MARK),
        ruined_in=np.zeros(nodes, np.int64),
        listed_in=np.zeros(nodes, np.int64),
        members=np.zeros(jobs, np.uint32),
        absent=np.zeros(jobs, np.uint32),
        pool=blank(jobs, POOLED),
        handled=np.zeros(2 * nodes, np.uint32),
        touched=np.zeros(slots, np.uint32),
        unsaved=np.zeros(slots, np.uint32),
        gaps=np.zeros(2 * nodes, np.uint32),
        ways=blank(2 * nodes, WAY),
        tally=tally,
    )


def _least_times(day: Day, neighbours: Indexes) -> NDArray[np.float32]:
    here, there = day.jobs["site"][:, None], day.jobs["site"][neighbours]
    times = day.free_time[here, there]
    if not day.symmetric:
        times = np.minimum(times, day.free_time[there, here])
    least: NDArray[np.float32] = (day.speeds.least_pace * times).astype(np.float32)
    np.nextafter(least, np.float32(0), out=least)  # rounding must never make it longer
    return least


@inlined
def uniform(tally: Record) -> float:
    """The next number in [0, 1), from a 64-bit linear congruential generator."""
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(tally.random >> np.uint64(11))) * 2.0**-53


@inlined
def below(tally: Record, limit: int) -> int:
    return int(uniform(tally) * limit)


@inlined
def touch(search: Search, slot: int) -> None:
    tally, mark = search.tally[0], search.tour_marks[slot]
    if mark.touched_in != tally.iteration:
        mark.touched_in = tally.iteration
        search.touched[tally.touched] = slot
        tally.touched += 1


@inlined
def handle(search: Search, node: int) -> None:
    tally = search.tally[0]
    search.handled[tally.handled] = node
    tally.handled += 1


@inlined
def free_reload(day: Day, search: Search) -> int:
    tally, links, first = search.tally[0], search.trial.links, first_reload(day, search.trial)
    node = max(tally.next_reload, first)
    for _ in range(tally.reloads_end - first):
        node = node + 1 if node + 1 < tally.reloads_end else first
        if links[node].tour == NONE:
            break
    else:
        node = tally.reloads_end
        tally.reloads_end += 1
    tally.next_reload, links[node].pause = node, 0.0
    return whole(node)


@inlined
def pool_job(search: Search, job: int) -> None:
    tally = search.tally[0]
    search.pool[tally.pooled].job = job
    tally.pooled += 1
    handle(search, job)


@inlined
def weight(terms: Terms, tour: Record) -> float:
    counts = terms.vehicle * tour.vehicles + terms.late * tour.late + terms.early * tour.early
    cost = tour.cost - terms.refund * tour.idle
    total: float = cost + counts + terms.move * tour.moved + terms.overload * tour.overload
    return total
