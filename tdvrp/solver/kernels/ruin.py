"""Taking a plan apart near one job: strings of stops come out, and now and then more changes."""

from tdvrp.solver.kernels.compiler import inlined, kernel, whole
from tdvrp.solver.kernels.day import NONE, Day, Record, Records
from tdvrp.solver.kernels.driving import reach
from tdvrp.solver.kernels.layout import join, unlink
from tdvrp.solver.kernels.schedule import refresh
from tdvrp.solver.kernels.state import Search, Terms, below, handle, pool_job, touch, uniform

SPLIT_STRINGS = 0.5  # the share of strings that spare some stops in their middle
KIND_CHANGES = 0.1
TAIL_PARTNERS = 20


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
    earlier_load = earlier_volume = 0.0
    while True:
        link = links[node]
        following = link.next
        if link.site != 0:
            load += day.jobs[node].quantity
            volume += day.jobs[node].volume
        else:
            if previous_reload != NONE:
                empty = link.previous == previous_reload or links[previous_reload].previous == tour.head
                fits = earlier_load + load <= kind.capacity and earlier_volume + volume <= kind.volume
                if empty or (merging and fits):
                    unlink(day, links, previous_reload)
                    handle(search, previous_reload)
                    load, volume = load + earlier_load, volume + earlier_volume
            if node == tour.tail:
                return
            previous_reload, earlier_load, earlier_volume, load, volume = node, load, volume, 0.0, 0.0
        node = following


@kernel
def mend(day: Day, search: Search, slot: int, merging: bool) -> None:
    """Refresh an edited tour, and take out stops until it is valid.

    Even a removal can break a tour, since the direct road may be slower than the detour.
    """
    links, tour = search.trial.links, search.trial.tours[slot]
    while True:
        if tour.trips != 1:
            _drop_needless_reloads(day, search, tour, merging)
        fault = refresh(day, links, tour)
        if fault == NONE:
            break
        while links[fault].site == 0:
            fault = links[tour.head].next if fault == tour.head else links[fault].previous
        _take_out(day, search, fault)
    if tour.stops == 0:
        search.trial.spare[tour.kind] += 1
        search.tally[0].vehicles -= 1


@inlined
def _remove_string(day: Day, search: Search, job: int, longest: float, spread: float) -> None:
    links, tally = search.trial.links, search.tally[0]
    tour = search.trial.tours[links[job].tour]
    touch(search, links[job].tour)
    length = int(1 + uniform(tally) * min(tour.stops, longest))
    spared = 0
    if 1 < length < tour.stops and uniform(tally) < SPLIT_STRINGS:
        spared = 1
        while length + spared < tour.stops and uniform(tally) > spread:
            spared += 1
    # Grow a run of stops around the job, by a random share to each side.
    first, node = job, links[job].next
    behind = below(tally, length + spared)
    ahead = length + spared - 1 - behind
    while ahead and node != tour.tail:
        ahead -= links[node].site != 0
        node = links[node].next
    behind += ahead
    while behind and links[first].previous != tour.head:
        first = links[first].previous
        behind -= links[first].site != 0
    spared_from = 1 + below(tally, length - 1)
    node, position = first, 0
    while position < length + spared and node != tour.tail:
        following = links[node].next
        if links[node].site != 0:
            search.ruined_in[links[node].trip] = tally.iteration
            if not spared_from <= position < spared_from + spared:
                _take_out(day, search, node)
                tour.stops -= 1
            position += 1
        node = following


@inlined
def _in_time(day: Day, links: Records, origin: int, destination: int) -> bool:
    here, there = links[origin], links[destination]
    return bool(reach(day, here.site, there.site, here.period, here.start + here.hold) <= there.deadline)


@inlined
def _graft(day: Day, links: Records, tour: Record, onto: int, first: int, last: int) -> None:
    """End a tour with the nodes from `first` to `last` of another."""
    node = first
    links[last].tour = links[onto].tour
    while node != last:
        links[node].tour = links[onto].tour
        node = links[node].next
    join(day, links, onto, first)
    join(day, links, last, tour.tail)


@kernel
def _swap_tails(day: Day, search: Search, job: int) -> None:
    """Let the job's tour go on as a nearby one did, and the other way round. Whole trips move so too."""
    links, tours, tally = search.trial.links, search.trial.tours, search.tally[0]
    partners = min(TAIL_PARTNERS, search.neighbours.shape[1])
    offset = below(tally, partners)
    at_depot = tours[links[job].tour].trips > 1 and uniform(tally) < 0.5
    for rank in range(partners):
        cut, resumes = job, search.neighbours[job, (offset + rank) % partners]
        if links[resumes].tour == NONE or links[resumes].tour == links[job].tour:
            continue
        if at_depot:
            cut = links[cut].trip
            resumes = links[links[resumes].trip].next
        other_cut, other_resumes = links[resumes].previous, links[cut].next
        if not (_in_time(day, links, cut, resumes) and _in_time(day, links, other_cut, other_resumes)):
            continue
        slot, other_slot = links[cut].tour, links[resumes].tour
        tour, other = tours[slot], tours[other_slot]
        last, other_last = links[tour.tail].previous, links[other.tail].previous
        empty = other_resumes == tour.tail
        _graft(day, links, tour, cut, resumes, other_last)
        if empty:
            join(day, links, other_cut, other.tail)
        else:
            _graft(day, links, other, other_cut, other_resumes, last)
        for changed in (slot, other_slot):
            touch(search, changed)
            _drop_needless_reloads(day, search, tours[changed], False)
            refresh(day, links, tours[changed])
        return


@kernel
def _change_kind(day: Day, search: Search, slot: int) -> None:
    """Give a tour another kind of vehicle: a spare one, or else another tour's."""
    tours, spare, tally = search.trial.tours, search.trial.spare, search.tally[0]
    old, new = tours[slot].kind, below(tally, len(day.kinds))
    if spare[new] > 0:
        spare[new] -= 1
        spare[old] += 1
    else:
        other = below(tally, tally.slots)
        if tours[other].stops == 0:
            return
        new, tours[other].kind = tours[other].kind, old
        touch(search, other)
    tours[slot].kind = new
    touch(search, slot)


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
def ruin(day: Day, search: Search, terms: Terms, seed: int) -> None:
    """Remove strings from trips near the seed, after Christiaens and Vanden Berghe."""
    links, tally = search.trial.links, search.tally[0]
    placed = tally.members - tally.absent
    longest = min(terms.string_length, placed / max(tally.vehicles, 1))
    strings = int(1 + uniform(tally) * max(4 * terms.removals / (1 + longest) - 1, 1))
    if links[seed].tour != NONE and uniform(tally) < terms.tail_swaps:
        _swap_tails(day, search, seed)
    clearing = links[seed].tour == NONE and uniform(tally) < terms.p
    for rank in range(-1 if clearing else 0, search.neighbours.shape[1]):
        job = _stop_to_displace(day, search, seed) if rank < 0 else search.neighbours[seed, rank]
        if links[job].tour != NONE and search.ruined_in[links[job].trip] != tally.iteration:
            _remove_string(day, search, job, 1e9 if rank < 0 and uniform(tally) < 0.5 else longest, terms.x)
            strings -= 1
            if strings == 0:
                break
    if len(day.kinds) > 1 and tally.touched and uniform(tally) < KIND_CHANGES:
        _change_kind(day, search, search.touched[0])
    for index in range(tally.touched):
        mend(day, search, search.touched[index], uniform(tally) < 0.5)
