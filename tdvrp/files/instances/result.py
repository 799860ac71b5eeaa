"""A benchmark file's plan as JSON data, in the file's own units and unrounded."""

from typing import Any

from tdvrp.model import Plan, Trip

FIGURES = ("unserved", "vehicles", "late", "early", "distance", "duration", "earliness", "lateness", "cost")


def plan_document(plan: Plan) -> dict[str, Any]:
    """`customer` counts the file's nodes from 0, the depot."""
    return {
        "method": plan.method,
        "summary": {name: getattr(plan.summary, name) for name in FIGURES} | {"seconds": plan.seconds},
        "tours": [{"trips": [_trip(trip) for trip in tour.trips]} for tour in plan.tours],
        "unserved": [{"customer": entry.order.site, "reason": entry.reason} for entry in plan.unserved],
    }


def _trip(trip: Trip) -> dict[str, Any]:
    stops = [
        {"customer": stop.order.site, "arrives": stop.arrives, "starts": stop.starts} for stop in trip.stops
    ]
    return {"departs": trip.departs, "returns": trip.returns, "stops": stops}
