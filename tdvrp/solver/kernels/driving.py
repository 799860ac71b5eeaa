"""Travel times at speeds that change in mid-leg.

Each function takes a period `near` the moment in question, and walks from there to the right one.
Along a tour that is nearly always no step at all, which beats any look-up.
"""

from tdvrp.solver.kernels.compiler import inlined
from tdvrp.solver.kernels.day import Day, Speeds


@inlined
def leg_profile(speeds: Speeds, origin: int, destination: int) -> int:
    if not speeds.zoned:
        return 0
    profile: int = speeds.zone_profiles[speeds.zones[origin], speeds.zones[destination]]
    return profile


@inlined
def period_at(speeds: Speeds, near: int, moment: float) -> int:
    if speeds.steady:
        return 0
    while moment > speeds.periods[0, near].ends:
        near += 1
    while moment < speeds.periods[0, near].starts:
        near -= 1
    return near


@inlined
def drive_on(speeds: Speeds, profile: int, near: int, leaves: float, free_time: float) -> tuple[float, int]:
    """The arrival, and its period."""
    if speeds.steady:
        return leaves + free_time, 0
    index = period_at(speeds, near, leaves)
    while True:
        period = speeds.periods[profile, index]
        arrives: float = leaves + free_time * period.pace
        if not arrives > period.ends:
            return arrives, index
        free_time -= (period.ends - leaves) * period.factor
        leaves = period.ends
        index += 1


@inlined
def drive_back(
    speeds: Speeds, profile: int, near: int, arrives: float, free_time: float
) -> tuple[float, int]:
    """The departure, and its period."""
    if speeds.steady:
        return arrives - free_time, 0
    index = period_at(speeds, near, arrives)
    while True:
        period = speeds.periods[profile, index]
        leaves: float = arrives - free_time * period.pace
        if not leaves < period.starts:
            return leaves, index
        free_time -= (arrives - period.starts) * period.factor
        arrives = period.starts
        index -= 1


@inlined
def arrival(speeds: Speeds, profile: int, near: int, leaves: float, free_time: float) -> float:
    return drive_on(speeds, profile, near, leaves, free_time)[0]


@inlined
def departure(speeds: Speeds, profile: int, near: int, arrives: float, free_time: float) -> float:
    return drive_back(speeds, profile, near, arrives, free_time)[0]


@inlined
def covered(speeds: Speeds, profile: int, near: int, since: float, until: float) -> float:
    """The free-flow time driven between two moments."""
    index, total = period_at(speeds, near, since), 0.0
    while since < until:
        period = speeds.periods[profile, index]
        total += (min(period.ends, until) - since) * period.factor
        since = period.ends
        index += 1
    return total


@inlined
def reach(day: Day, origin: int, destination: int, near: int, leaves: float, pace: float) -> float:
    """The arrival at one site from another."""
    profile = leg_profile(day.speeds, origin, destination)
    return arrival(day.speeds, profile, near, leaves, pace * day.free_time[origin, destination])
