"""Other open solvers, each behind `improve(problem, seconds, seed, found)`. Install them with `.[bench]`.

A peer calls `found` with every better plan. Its clock starts once its own model is built.
"""

from collections.abc import Callable

Tours = list[list[list[int]]]  # tours of trips of sites
Found = Callable[[float, Tours], None]  # seconds since the start, and the plan
