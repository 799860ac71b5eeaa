"""Planning one depot-day, which days are due, and the queue."""

from tdvrp.nightly.planning import Planned, adopt_plan, plan_day

__all__ = ["Planned", "adopt_plan", "plan_day"]
