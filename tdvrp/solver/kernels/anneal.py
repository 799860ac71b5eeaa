"""The search loop, and the entry points that load a plan into a search and read one out."""

import math

from tdvrp.model.problem import ON_TIME
from tdvrp.solver.kernels.compiler import entry, inlined, whole
from tdvrp.solver.kernels.day import NEW_TOUR, NEW_TRIP, NONE, SAME_TRIP, Day, Indexes, Records, Score
from tdvrp.solver.kernels.gaps import FEW_TOURS
from tdvrp.solver.kernels.layout import Layout, copy_tour, first_reload, lay_tour, with_tour
from tdvrp.solver.kernels.ranking import compare_missing, is_better, read_score, write_score
from tdvrp.solver.kernels.recreate import recreate
from tdvrp.solver.kernels.ruin import mend, ruin
from tdvrp.solver.kernels.state import (
    BEST,
    CURRENT,
    Search,
    Terms,
    below,
    pool_job,
    uniform,
)

FEW_ABSENT = 12  # up to this many left-out jobs are offered a place in an iteration
ABSENT_NEAR = 30
FOCUSED_FROM, FOCUS_JOBS, FOCUS_ITERATIONS = 300, 20, 50


@inlined
def _copy_missing(source: Layout, target: Layout) -> None:
    for level in range(len(source.missing)):
        target.missing[level] = source.missing[level]


@inlined
def _copy_changes(search: Search, source: Layout, target: Layout) -> None:
    tally = search.tally[0]
    for index in range(tally.touched):
        copy_tour(source, target, search.touched[index])
    for index in range(tally.handled):
        node = search.handled[index]
        target.links[node].tour = source.links[node].tour
    _copy_missing(source, target)


@inlined
def _note_presence(search: Search, job: int) -> None:
    """Keep the list of absent jobs true for this one."""
    tally, mark = search.tally[0], search.job_marks[job]
    absent = search.trial.links[job].tour == NONE
    if absent and mark.absent_at == NONE:
        search.absent[tally.absent], mark.absent_at = job, tally.absent
        tally.absent += 1
    elif not absent and mark.absent_at != NONE:
        tally.absent -= 1
        last = search.absent[mark.absent_at] = search.absent[tally.absent]
        search.job_marks[last].absent_at = mark.absent_at
        mark.absent_at = NONE


@inlined
def _is_overloaded(search: Search) -> bool:
    overloaded = False
    for slot in range(search.tally[0].slots):
        overloaded |= search.current.tours[slot].overload > 0
    return overloaded


@inlined
def _accept(day: Day, search: Search, terms: Terms) -> None:
    tally, score = search.tally[0], read_score(search.scores[CURRENT])
    for index in range(tally.touched):
        slot = search.touched[index]
        score = with_tour(with_tour(score, search.current.tours, slot, -1), search.trial.tours, slot, 1)
        if not search.tour_marks[slot].unsaved:
            search.tour_marks[slot].unsaved = True
            search.unsaved[tally.unsaved] = slot
            tally.unsaved += 1
    write_score(search.scores[CURRENT], score)
    _copy_changes(search, search.trial, search.current)
    for index in range(tally.pooled):
        _note_presence(search, search.pool[index].job)
    order = compare_missing(search.current.missing, search.best.missing)
    better = order < 0 or (
        order == 0 and is_better(day.objective, day.tolerated_late, score, read_score(search.scores[BEST]))
    )
    if better and not (terms.overload > 0 and _is_overloaded(search)):
        write_score(search.scores[BEST], score)
        _copy_missing(search.current, search.best)
        for index in range(tally.unsaved):
            copy_tour(search.current, search.best, search.unsaved[index])
            search.tour_marks[search.unsaved[index]].unsaved = False
        tally.unsaved = 0


@inlined
def _begin(search: Search) -> None:
    tally = search.tally[0]
    tally.iteration += 1
    tally.pooled = tally.handled = tally.touched = 0
    tally.vehicles = search.scores[CURRENT].vehicles


@inlined
def _troubled_stop(day: Day, search: Search, terms: Terms, otherwise: int) -> int:
    """A stop of an overloaded trip or an overlong tour or, where none may be overloaded, a late one."""
    tally, links = search.tally[0], search.trial.links
    slot, overloading = below(tally, tally.slots), terms.overload > 0
    for _ in range(min(tally.slots, 300)):
        tour = search.trial.tours[slot]
        if tour.overload > 0 if overloading else tour.late > 0:
            node, found, kind = links[tour.head].next, 0, day.kinds[tour.kind]
            while node != tour.tail:
                link = links[node]
                load = links[link.trip].peak_after if day.collecting else links[link.trip].load
                overloaded = load > kind.full or tour.duty > kind.full_duty
                if link.is_stop and (overloaded if overloading else link.ideal > link.closes + ON_TIME):
                    found += 1
                    otherwise = whole(node) if below(tally, found) == 0 else otherwise
                node = link.next
            break
        slot = slot + 1 if slot + 1 < tally.slots else 0
    return otherwise


@inlined
def _choose_seed(day: Day, search: Search, terms: Terms) -> int:
    """Pick the job to ruin around, and pool the absent jobs that might then find a place."""
    tally = search.tally[0]
    seed: int = search.members[below(tally, tally.members)]
    if uniform(tally) < terms.relief:
        seed = _troubled_stop(day, search, terms, seed)
    elif tally.members > FOCUSED_FROM:
        # Staying in one area for a while keeps its rows of the matrices in the processor's cache.
        if tally.iteration % FOCUS_ITERATIONS == 0:
            tally.focus = seed
        nearby = search.neighbours[tally.focus, below(tally, min(FOCUS_JOBS, search.neighbours.shape[1]))]
        seed = nearby if search.trial.links[nearby].tour != NONE else seed
    if tally.absent == 0:
        return seed
    if uniform(tally) < (0.5 if terms.absence > 0 else 0.2):
        seed = search.absent[below(tally, tally.absent)]
    if terms.absence > 0 and tally.absent <= FEW_ABSENT and tally.slots <= FEW_TOURS:
        for index in range(tally.absent):
            pool_job(search, search.absent[index])
    else:
        for rank in range(min(ABSENT_NEAR, search.neighbours.shape[1])):
            job = search.neighbours[seed, rank]
            if search.job_marks[job].absent_at != NONE and tally.pooled < FEW_ABSENT:
                pool_job(search, job)
    return seed


@entry
def anneal(day: Day, search: Search, terms: Terms, iterations: int) -> int:
    """Ruin, recreate, accept. Returns the iterations done: fewer if it insists and none is left out.

    When `filling`, the members are all absent, and each iteration takes the next of them.
    """
    tally = search.tally[0]
    for done in range(iterations):
        if tally.offered == tally.members or (tally.absent == 0 and terms.absence > 0 and not terms.persists):
            return done
        _begin(search)
        if day.filling:
            pool_job(search, search.members[tally.offered])
            tally.offered += 1
        else:
            ruin(day, search, terms, _choose_seed(day, search, terms))
        threshold = -terms.temperature * math.log(1.0 - uniform(tally))
        if recreate(day, search, terms, threshold):
            _accept(day, search, terms)
        else:
            _copy_changes(search, search.current, search.trial)
        if terms.absence > 0:
            for index in range(tally.pooled):
                mark = search.job_marks[search.pool[index].job]
                mark.absences += mark.absent_at != NONE
    return iterations


@entry
def load(day: Day, search: Search, steps: Records, members: Indexes) -> None:
    """Make these steps the current and best plan, less any stops that break a rule.

    The search may place and move the `members`. The caller has set the trial's spare vehicles to
    all that it may use, and copies the trial to the other layouts afterwards.
    """
    trial, tally = search.trial, search.tally[0]
    for node in range(len(trial.links)):
        trial.links[node].tour = NONE
    for slot in range(len(trial.tours)):
        tour = trial.tours[slot]
        tour.stops = tour.vehicles = tour.late = tour.early = tour.moved = 0
        tour.cost = tour.overload = tour.idle = 0.0
        tour.home, search.tour_marks[slot].unsaved = NONE, False
    score, first, reload = Score(0, 0, 0, 0, 0.0), 0, first_reload(day, trial)
    tally.slots = tally.unsaved = tally.absent = tally.offered = 0
    tally.members = len(members)
    while first < len(steps):
        _begin(search)
        trial.spare[steps[first].kind] -= 1
        end = lay_tour(day, trial, tally.slots, steps, first, len(steps), reload)
        for index in range(first, end):
            reload += steps[index].way == NEW_TRIP
        first = end
        mend(day, search, tally.slots, False, False)
        score = with_tour(score, trial.tours, tally.slots, 1)
        tally.slots += 1
    tally.reloads_end = 2 * reload - first_reload(day, trial)  # with as many again to spare
    for level in range(len(trial.missing)):
        trial.missing[level] = 0
    for job in range(len(day.jobs)):
        search.job_marks[job].absent_at = NONE
    for index, job in enumerate(members):
        search.members[index] = job
        _note_presence(search, job)
        trial.missing[day.jobs[job].level] += trial.links[job].tour == NONE
    write_score(search.scores[CURRENT], score)
    write_score(search.scores[BEST], score)


@entry
def read_steps(layout: Layout, steps: Records) -> int:
    """Write a layout's tours as steps, and return how many there are."""
    count = 0
    for slot in range(len(layout.tours)):
        tour, way = layout.tours[slot], NEW_TOUR
        node = layout.links[tour.head].next
        while tour.stops and node != tour.tail:
            link = layout.links[node]
            if link.is_stop:
                step = steps[count]
                step.job, step.window, step.way, step.kind, step.home = (
                    node,
                    link.window,
                    way,
                    tour.kind,
                    tour.home,
                )
                count += 1
            way = SAME_TRIP if link.is_stop else max(way, NEW_TRIP)
            node = link.next
    return count
