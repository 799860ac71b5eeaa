"""Taking a plan apart near one job: strings of stops come out, and now and then more changes."""

import numpy as np

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, Day, Record, Records
from tdvrp.solver.kernels.layout import unlink
from tdvrp.solver.kernels.rearrange import change_kind, move_trip, reverse_stretch, swap_tails
from tdvrp.solver.kernels.schedule import has_time_to_spare, is_slow_to_time, refresh
from tdvrp.solver.kernels.state import Search, Terms, below, handle, pool_job, touch, uniform
from tdvrp.solver.kernels.weighing import weigh_trips

TAIL_SWAPS, REVERSALS, KIND_CHANGES = 0.3, 0.15, 0.15  # shares of the iterations
# The chance that the spared middle grows no further. With windows, stops hours apart seldom trade places.
STRING_SPREAD, SPREAD_IN_WINDOWS = 0.1, 0.4
CLEARINGS = 0.1  # how often an absent job has room made for it anywhere in the fleet


@inlined
def _take_out(day: Day, search: Search, job: int) -> None:
    unlink(day, search.trial.links, job)
    search.trial.missing[day.jobs[job].level] += 1
    pool_job(search, job)


@inlined
def _drop_needless_reloads(day: Day, search: Search, tour: Record, merging: bool) -> None:
    """Drop the reloads of empty trips and, with `merging`, those between trips that fit in one."""
    links, kind = search.trial.links, day.kinds[tour.kind]
    node, load, volume, previous_reload = links[tour.head].next, 0.0, 0.0, NONE
    earlier_load, earlier_volume, first_reload = 0.0, 0.0, True
    while True:
        link = links[node]
        following = link.next
        if link.is_stop:
            load += day.jobs[node].quantity
            volume += day.jobs[node].volume
        else:
            if previous_reload != NONE:
                # Nothing can be added to a trip that is under way.
                may_join = not (kind.loaded and first_reload)
                starts_tour = links[previous_reload].previous == tour.head
                fits = earlier_load + load <= kind.capacity and earlier_volume + volume <= kind.volume
                if link.previous == previous_reload or (may_join and (starts_tour or (merging and fits))):
                    unlink(day, links, previous_reload)
                    handle(search, previous_reload)
                    load, volume = load + earlier_load, volume + earlier_volume
                else:
                    first_reload = False
            if node == tour.tail:
                return
            previous_reload, earlier_load, earlier_volume, load, volume = node, load, volume, 0.0, 0.0
        node = following


@kernel
def mend(day: Day, search: Search, slot: int, merging: bool, hasty: bool) -> None:
    """Refresh an edited tour, and take out stops until it is valid.

    Even a removal can break a tour, since the direct road may be slower than the detour.
    """
    links, tour = search.trial.links, search.trial.tours[slot]
    while True:
        if tour.trips != 1:
            _drop_needless_reloads(day, search, tour, merging)
        rough = hasty and (has_time_to_spare(day, links, tour) or is_slow_to_time(day, tour))
        fault = refresh(day, search.trial, tour, rough)
        if fault == NONE:
            break
        if day.kinds[tour.kind].loaded and not links[fault].is_stop:
            fault = tour.tail  # later trips give way before the goods aboard
        while not links[fault].is_stop and fault != tour.first:
            fault = links[fault].previous
        while not links[fault].is_stop:
            fault = links[fault].next
        _take_out(day, search, fault)
    if tour.stops == 0:
        search.trial.spare[tour.kind] += 1
        search.tally[0].vehicles -= not day.kinds[tour.kind].running


@inlined
def _remove_string(day: Day, search: Search, terms: Terms, job: int, longest: float) -> None:
    links, tally = search.trial.links, search.tally[0]
    tour = search.trial.tours[links[job].tour]
    touch(search, links[job].tour)
    length = int(1 + uniform(tally) * min(tour.stops, longest))
    spared = 0
    if 1 < length < tour.stops and uniform(tally) < terms.splits:
        spared, spread = 1, STRING_SPREAD if day.windowless else SPREAD_IN_WINDOWS
        while length + spared < tour.stops and uniform(tally) > spread:
            spared += 1
    # Grow a run of stops around the job, by a random share to each side.
    first, node = job, links[job].next
    behind = below(tally, length + spared)
    ahead = length + spared - 1 - behind
    while ahead and node != tour.tail:
        ahead -= node < len(day.jobs)
        node = links[node].next
    behind += ahead
    while behind and links[first].previous != tour.head:
        first = links[first].previous
        behind -= first < len(day.jobs)
    spared_from = 1 + below(tally, length - 1)
    node, position = first, 0
    while position < length + spared and node != tour.tail:
        following = links[node].next
        if node < len(day.jobs):
            search.ruined_in[links[node].trip] = tally.iteration
            if not spared_from <= position < spared_from + spared:
                _take_out(day, search, node)
                tour.stops -= 1
            position += 1
        node = following


@inlined
def _stop_to_displace(day: Day, search: Search, absent: int) -> int:
    """A stop, however far away, on a vehicle that may carry the absent job."""
    for _ in range(20):
        job = whole(search.members[below(search.tally[0], search.tally[0].members)])
        slot = search.trial.links[job].tour
        if slot != NONE and day.allowed[absent, search.trial.tours[slot].kind]:
            return job
    return absent


@inlined
def _stop_at(links: Records, tour: Record, job: int, moment: float) -> int:
    """The last stop of the job's tour that starts by this moment, or else its first."""
    node = found = job
    if links[job].start > moment:
        while node != tour.head and links[found].start > moment:
            node = links[node].previous
            found = node if links[node].is_stop else found
    else:
        while node != tour.tail and links[node].start <= moment:
            found = node if links[node].is_stop else found
            node = links[node].next
    return found


@inlined
def _moment_of(day: Day, search: Search, seed: int) -> float:
    """When the job is served, or else could be."""
    job, tally, link = day.jobs[seed], search.tally[0], search.trial.links[seed]
    window = day.windows[job.first_window + below(tally, job.end_window - job.first_window)]
    moment: float = (
        link.start
        if link.tour != NONE
        else window.earliest + uniform(tally) * (window.latest - window.earliest)
    )
    return moment


@inlined
def _rearrange(day: Day, search: Search, terms: Terms, seed: int) -> None:
    tally = search.tally[0]
    if day.reloading and uniform(tally) < terms.trip_moves:
        move_trip(day, search, seed)
    elif uniform(tally) < TAIL_SWAPS:
        swap_tails(day, search, seed)
    elif uniform(tally) < REVERSALS:
        reverse_stretch(day, search, seed)
        return
    for index in range(tally.touched):
        tour = search.trial.tours[search.touched[index]]
        _drop_needless_reloads(day, search, tour, False)
        weigh_trips(day, search.trial.links, tour)


@inlined
def ruin(day: Day, search: Search, terms: Terms, seed: int) -> None:
    """Remove strings from trips near the seed, after Christiaens and Vanden Berghe."""
    links, tally = search.trial.links, search.tally[0]
    placed = tally.members - tally.absent
    longest = min(terms.string_length, placed / max(tally.vehicles, 1))
    strings = int(1 + uniform(tally) * max(4 * terms.removals / (1 + longest) - 1, 1))
    if links[seed].tour != NONE:
        _rearrange(day, search, terms, seed)
    # Where windows bind, a stop competes with those at the same hour more than with those next door.
    same_hour, moment = uniform(tally) < terms.same_hour, _moment_of(day, search, seed)
    clearing = links[seed].tour == NONE and uniform(tally) < CLEARINGS
    for rank in range(-1 if clearing else 0, search.neighbours.shape[1]):
        job = _stop_to_displace(day, search, seed) if rank < 0 else search.neighbours[seed, rank]
        if same_hour and links[job].tour != NONE:
            if search.tour_marks[links[job].tour].ruined_in == tally.iteration:
                continue
            search.tour_marks[links[job].tour].ruined_in = tally.iteration
            job = _stop_at(links, search.trial.tours[links[job].tour], job, moment)
        if links[job].tour != NONE and search.ruined_in[links[job].trip] != tally.iteration:
            _remove_string(day, search, terms, job, np.inf if rank < 0 and uniform(tally) < 0.5 else longest)
            strings -= 1
            if strings == 0:
                break
    if len(day.kinds) > 1 and tally.touched and uniform(tally) < KIND_CHANGES:
        change_kind(day, search, search.touched[0])
    for index in range(tally.touched):
        slot = search.touched[index]
        same_kind = search.trial.tours[slot].kind == search.current.tours[slot].kind
        mend(day, search, slot, uniform(tally) < 0.5, same_kind)
