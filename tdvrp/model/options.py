"""How to plan: the method and its budget."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from tdvrp.model.errors import require

Method = Literal["st", "st-gh", "mt", "search"]
METHODS: tuple[Method, ...] = get_args(Method)
MAX_THREADS = 256
MAX_SEED = 2**63 - 1


class Weights(NamedTuple):
    """One weight vector of the constructions' generalised cost."""

    distance: float
    time: float
    urgency: float
    room: float = 0.0
    early: float = 0.5
    late: float = 0.5
    new_vehicle: float = 1e6


DEFAULT_WEIGHTS = tuple(
    Weights(distance / 10, (100 - 10 * distance - urgency) / 100, urgency / 100)
    for distance in range(2, 8)
    for urgency in (2, 5, 10, 20, 30)
)


@dataclass(frozen=True)
class Options:
    """A `time_limit` of None grows with the day, unless `iterations` is the budget.

    `threads` of None means every core. `look_ahead` and `weights` steer the constructions.
    """

    method: Method = "search"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    look_ahead: int = 5
    weights: tuple[Weights, ...] = DEFAULT_WEIGHTS

    def __post_init__(self) -> None:
        require(self.method in METHODS, f"Unknown method {self.method!r}. Use one of {', '.join(METHODS)}.")
        require(
            self.time_limit is None or 0 < self.time_limit < math.inf,
            f"The time limit must be a number of seconds above 0, not {self.time_limit}.",
        )
        require(
            self.iterations is None or self.iterations >= 0,
            f"Iterations must be 0 or more, not {self.iterations}.",
        )
        require(
            self.iterations is None or self.method == "search",
            f"Iterations are a budget for the method search; {self.method} has none. Leave them out.",
        )
        require(0 <= self.seed <= MAX_SEED, f"The seed must be from 0 to {MAX_SEED}, not {self.seed}.")
        require(
            self.threads is None or 1 <= self.threads <= MAX_THREADS,
            f"Threads must be from 1 to {MAX_THREADS}, not {self.threads}.",
        )
        require(1 <= self.look_ahead <= 1000, f"Look-ahead must be from 1 to 1000, not {self.look_ahead}.")
        require(
            len(self.weights) > 0 and all(0 <= w < math.inf for vector in self.weights for w in vector),
            "Give at least one weight vector, with weights of 0 or more.",
        )


@dataclass(frozen=True)
class Progress:
    """The best plan so far. Its figures are None until there is one, and its cost is an estimate."""

    phase: Literal["compiling", "constructing", "searching"]
    done: float = 0.0
    unserved: int | None = None
    vehicles: int | None = None
    late: int | None = None
    early: int | None = None
    cost: float | None = None
