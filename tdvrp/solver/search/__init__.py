"""The method `search`: what the threads do with the search kernel, and when."""

from tdvrp.solver.search.phases import improve, rescue

__all__ = ["improve", "rescue"]
